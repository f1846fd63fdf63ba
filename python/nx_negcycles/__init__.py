"""List every simple negative cycle of a directed graph, lazily and exactly."""

from ._draw import draw_cycles
from ._graphs.table import EdgeTable, from_edge_table
from ._io import ReadError, read_graph
from ._markets.arbitrage import arbitrage_cycles
from ._markets.monitors import ArbitrageMonitor, CycleMonitor
from ._markets.quotes import from_quotes
from ._native import VERSION as _VERSION
from ._parts import split_search
from ._repair import Repair, repair_negative_cycles
from ._search.cycles import (
    count_negative_cycles,
    most_negative_cycles,
    simple_negative_cycles,
    simple_negative_edge_cycles,
)
from ._search.iterator import CycleIterator
from ._search.mean import minimum_mean_cycle
from ._search.witnesses import negative_cycles_by_edge, negative_cycles_by_node

from . import distributed  # isort: skip

__version__ = _VERSION

__all__ = [
    "ArbitrageMonitor",
    "CycleIterator",
    "CycleMonitor",
    "EdgeTable",
    "ReadError",
    "Repair",
    "arbitrage_cycles",
    "count_negative_cycles",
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
    "simple_negative_cycles",
    "simple_negative_edge_cycles",
    "split_search",
]
