"""List every simple negative cycle of a directed graph, lazily and exactly."""

import importlib as _importlib
import typing as _typing

from ._graphs.table import EdgeTable, from_edge_table
from ._native import VERSION as _VERSION
from ._parts import split_search
from ._repair import Repair, repair_negative_cycles
from ._search.counts import (
    count_negative_cycles,
    count_negative_cycles_by_edge,
    sample_negative_cycles,
)
from ._search.cycles import (
    most_negative_cycles,
    simple_negative_cycles,
    simple_negative_edge_cycles,
)
from ._search.iterator import CycleIterator
from ._search.mean import minimum_mean_cycle
from ._search.pricer import Pricer
from ._search.witnesses import negative_cycles_by_edge, negative_cycles_by_node

from . import distributed  # isort: skip

if _typing.TYPE_CHECKING:
    from ._draw import draw_cycles
    from ._io import ReadError, read_graph
    from ._markets.arbitrage import arbitrage_cycles
    from ._markets.monitors import ArbitrageMonitor, CycleMonitor
    from ._markets.quotes import from_quotes
else:
    # These modules would double the time of an import, so they wait for their first use.
    _MODULE_OF = {
        "ArbitrageMonitor": "._markets.monitors",
        "CycleMonitor": "._markets.monitors",
        "ReadError": "._io",
        "arbitrage_cycles": "._markets.arbitrage",
        "draw_cycles": "._draw",
        "from_quotes": "._markets.quotes",
        "read_graph": "._io",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(_MODULE_OF[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULE_OF})


__version__ = _VERSION

__all__ = [
    "ArbitrageMonitor",
    "CycleIterator",
    "CycleMonitor",
    "EdgeTable",
    "Pricer",
    "ReadError",
    "Repair",
    "arbitrage_cycles",
    "count_negative_cycles",
    "count_negative_cycles_by_edge",
    "distributed",
    "draw_cycles",
    "from_edge_table",
    "from_quotes",
    "minimum_mean_cycle",
    "most_negative_cycles",
    "negative_cycles_by_edge",
    "negative_cycles_by_node",
    "read_graph",
    "repair_negative_cycles",
    "sample_negative_cycles",
    "simple_negative_cycles",
    "simple_negative_edge_cycles",
    "split_search",
]
