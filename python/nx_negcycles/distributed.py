"""Searching on a Dask cluster. Needs the ``dask`` extra."""

from __future__ import annotations

from typing import Any

from . import _extras, _parts
from ._graphs import input as _input
from ._search import options as _options

__all__ = ["negative_cycles_bag"]


def negative_cycles_bag(G: _input.AnyGraph, *, npartitions: int = 64, **options: Any) -> Any:
    """Return the cycles of :func:`~nx_negcycles.simple_negative_cycles` as a lazy Dask bag.

    The search is divided at the call, and runs when the bag is computed. Each worker gets the
    graph once. Cycles stream through a chain such as ``bag.map(...).to_textfiles(...)`` or
    ``bag.count()``, so a partition need not fit in memory.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
    npartitions : int, optional (default=64)
        The most partitions to make. A few for each core is a good number.
    **options
        Those of :func:`~nx_negcycles.split_search`.

    Returns
    -------
    dask.bag.Bag

    Examples
    --------
    >>> G = nx.complete_graph(5, nx.DiGraph)
    >>> nx.set_edge_attributes(G, -1, "weight")
    >>> nxn.distributed.negative_cycles_bag(G).count().compute(scheduler="threads")
    84
    """
    dask = _extras.require("dask", "negative_cycles_bag()")
    bag = _extras.require("dask.bag", "negative_cycles_bag()")
    parts = _parts.split_search(G, _options.whole("npartitions", npartitions, 1), **options)
    # One key holds what the parts have in common, so it travels to each worker once.
    listing = dask.delayed(parts[0]._listing, traverse=False)
    shares = bag.from_sequence([part._share for part in parts], partition_size=1)
    return shares.map(_parts.SearchPart, listing).flatten()
