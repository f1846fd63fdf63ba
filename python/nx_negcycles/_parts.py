"""A search in parts, for other processes.

Pickled parts name this module when they check their version, so it must keep its place.
"""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ._graphs.exact import Threshold
from ._graphs.input import AnyGraph
from ._graphs.snapshot import Weight
from ._native import VERSION
from ._search.budgets import Budgets
from ._search.iterator import CycleIterator
from ._search.options import Run, whole
from ._search.query import Query
from ._search.search import Search
from ._version import SameVersion

if TYPE_CHECKING:
    from ._native import _Part


def split_search(
    G: AnyGraph,
    parts: int,
    *,
    weight: Weight = "weight",
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    threshold: Threshold = 0,
    with_weight: bool = False,
    algorithm: str = "auto",
    timeout: float | None = None,
) -> list["SearchPart"]:
    """Divide :func:`simple_negative_cycles` into parts of about equal work.

    The other parameters are those of that function, but for `order`; `timeout` applies to each run
    of a part.

    Parameters
    ----------
    parts : int
        The most parts to make. A tiny search gives fewer, but always at least one.

    Returns
    -------
    list of iterables
        Together they yield every cycle once. ``iter(part)`` is a new :class:`CycleIterator` with
        the same cycles each time. A part can be pickled to travel between processes of one
        version of this package, which is checked on loading. It is not a storage format.

    Examples
    --------
    >>> G = nx.complete_graph(8, nx.DiGraph)
    >>> nx.set_edge_attributes(G, -1, "weight")
    >>> sum(len(list(part)) for part in nxn.split_search(G, 4))
    16064
    """
    count = whole("parts", parts, 1)
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(1, timeout, False, with_weight)
    search = Search.of_graph(G, weight, query)
    listing = Listing(search, run)
    return [SearchPart(Share(tasks), listing) for tasks in search.problem.split(count)]


def _check_version(version: str) -> SameVersion:
    return SameVersion("search part", "split_search()", version)


class _Version:
    """Parts of every version are checked by the function above, so that each can refuse the
    others."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _check_version, (VERSION,)


class Listing:
    """What the parts of one search have in common."""

    def __init__(self, search: Search, run: Run) -> None:
        self.version = _Version()  # First, so that it is checked before the rest is loaded.
        self.search = search
        self.run = run


class Share:
    """The subproblems of one part. As an object they are opaque to Dask, which unpacks tuples."""

    def __init__(self, tasks: "_Part") -> None:
        self.tasks = tasks


class SearchPart:
    """One part of a search: an iterable that can be run again and pickled."""

    def __init__(self, share: Share, listing: Listing) -> None:
        self._listing = listing
        self._share = share

    def __iter__(self) -> CycleIterator[Any]:
        run = replace(self._listing.run, part=self._share.tasks, started=time.perf_counter())
        return self._listing.search.cycles(run)
