"""One negative cycle for each node or edge that lies on any."""

from collections.abc import Iterable
from typing import Any

from .._graphs.exact import Threshold
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Weight
from .budgets import Budgets
from .options import Run
from .query import Query
from .search import Search


def negative_cycles_by_node(
    G: AnyGraph,
    *,
    order: str | None = None,
    weight: Weight = "weight",
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    threshold: Threshold = 0,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> dict[Any, tuple[list[Any], Any]]:
    """Return the nodes that lie on a negative cycle, each with one such cycle.

    The other parameters are those of :func:`simple_negative_cycles`.

    Parameters
    ----------
    order : {"weight", "length"}, optional
        Give each node a lightest cycle, or a shortest. By default it is any.

    Returns
    -------
    dict of node to (cycle, weight)
        In `G`'s order. Several nodes may share one list.

    Raises
    ------
    TimeoutError
        If `timeout` runs out. Its attribute ``best`` has the entries that are settled.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 2), (2, 3, 1)])
    >>> nxn.negative_cycles_by_node(G, order="weight")
    {0: ([0, 1], -3), 1: ([0, 1], -3), 2: ([0, 1, 2], -1)}
    """
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(workers, timeout, progress, order=order)
    return Search.of_graph(G, weight, query, run).witnesses(run, "node")


def negative_cycles_by_edge(
    G: AnyGraph,
    *,
    order: str | None = None,
    weight: Weight = "weight",
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    threshold: Threshold = 0,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> dict[tuple[Any, ...], tuple[list[Any], Any]]:
    """Return the edges that lie on a negative cycle, each with one such cycle.

    It is :func:`negative_cycles_by_node` for the cycles of :func:`simple_negative_edge_cycles`.

    Returns
    -------
    dict of edge to (edge cycle, weight)
        In `G`'s order. Several edges may share one list.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 9)])
    >>> list(nxn.negative_cycles_by_edge(G))
    [(0, 1), (1, 0)]
    """
    query = Query.checked(
        length_bound,
        min_length,
        through,
        through_edges,
        threshold,
        algorithm,
        budgets,
        as_edges=True,
    )
    run = Run.checked(workers, timeout, progress, order=order)
    return Search.of_graph(G, weight, query, run).witnesses(run, "edge")
