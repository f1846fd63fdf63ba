"""Counting and sampling negative cycles, where possible without visiting them."""

from collections.abc import Iterable
from typing import Any

from .._graphs.exact import Threshold
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Weight
from .budgets import Budgets
from .options import Run, engine_seed, whole
from .query import Query
from .search import Search


def count_negative_cycles(
    G: AnyGraph,
    *,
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
) -> int:
    """Return how many cycles :func:`simple_negative_cycles` would yield, without making lists.

    The parameters are those of that function. The count is exact, however large.

    Raises
    ------
    TimeoutError
        If `timeout` runs out. Its attribute ``best`` is the count so far, which is a lower bound.

    Notes
    -----
    Two searches race. One visits every cycle. The other counts paths together if they have the same
    endings, which can count a schedule's quadrillions of conflicts at once. It gives up rather
    than hold more than about 700 MB, and does not run under `budgets`.

    See Also
    --------
    count_negative_cycles_by_edge, sample_negative_cycles

    Examples
    --------
    >>> G = nx.complete_graph(5, nx.DiGraph)
    >>> nx.set_edge_attributes(G, -1, "weight")
    >>> nxn.count_negative_cycles(G), nxn.count_negative_cycles(G, length_bound=2)
    (84, 10)
    """
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(workers, timeout, progress)
    return Search.of_graph(G, weight, query, run).count(run)


def count_negative_cycles_by_edge(
    G: AnyGraph,
    *,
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
) -> dict[tuple[Any, ...], int]:
    """Return how many cycles of :func:`simple_negative_edge_cycles` use each edge.

    The parameters are those of that function, and the method is that of
    :func:`count_negative_cycles`. On a multigraph each choice of parallel edges is its own cycle.

    Returns
    -------
    dict of edge to int
        The edges that lie on any such cycle, in `G`'s order.

    Raises
    ------
    TimeoutError
        If `timeout` runs out. Its attribute ``best`` is None, since partial counts would mislead.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 2), (2, 3, 1)])
    >>> nxn.count_negative_cycles_by_edge(G)
    {(0, 1): 2, (1, 0): 1, (1, 2): 1, (2, 0): 1}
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
    run = Run.checked(workers, timeout, progress)
    return Search.of_graph(G, weight, query, run).count_by_edge(run)


def sample_negative_cycles(
    G: AnyGraph,
    k: int,
    *,
    seed: Any = None,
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
) -> list[tuple[list[Any], Any]]:
    """Draw `k` cycles of :func:`simple_negative_cycles`, uniformly and independently.

    The other parameters are those of that function. It has to count the cycles, so it takes about
    as long as :func:`count_negative_cycles`.

    Parameters
    ----------
    k : int
        The number of draws. A cycle may be drawn more than once.
    seed : int, random_state or None, optional (default=None)
        The source of randomness, as in networkx. With one worker, a seed gives the same sample on
        every run.

    Returns
    -------
    list of (cycle, weight)
        It is empty if there is no such cycle.

    Raises
    ------
    TimeoutError
        If `timeout` runs out. Its attribute ``best`` is None, since a sample of only some of the
        cycles would mislead.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 9)])
    >>> nxn.sample_negative_cycles(G, 2, seed=1)
    [([0, 1], -3), ([0, 1], -3)]
    """
    k = whole("k", k, 0)
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(workers, timeout, progress)
    seed = engine_seed(seed)
    return Search.of_graph(G, weight, query, run).sample(run, k, seed)
