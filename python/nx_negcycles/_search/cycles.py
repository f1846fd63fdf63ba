"""Listing and ranking negative cycles."""

from collections.abc import Iterable
from typing import Any, Literal, overload

from .._graphs.exact import Threshold
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Weight
from .._networkx.dispatch import dispatchable
from .budgets import Budgets
from .iterator import CycleIterator
from .options import Run, whole
from .query import Query
from .search import Search


@overload
def simple_negative_cycles(
    G: AnyGraph,
    *,
    weight: Weight = ...,
    length_bound: int | None = ...,
    min_length: int | None = ...,
    through: Any = ...,
    through_edges: Iterable[Any] | None = ...,
    budgets: Budgets | None = ...,
    threshold: Threshold = ...,
    order: str | None = ...,
    with_weight: Literal[False] = ...,
    algorithm: str = ...,
    workers: int = ...,
    timeout: float | None = ...,
    progress: bool = ...,
    backend: str | None = ...,
    **backend_kwargs: Any,
) -> CycleIterator[list[Any]]: ...
@overload
def simple_negative_cycles(
    G: AnyGraph, *, with_weight: bool, **options: Any
) -> CycleIterator[Any]: ...
@dispatchable
def simple_negative_cycles(
    G: AnyGraph,
    *,
    weight: Weight = "weight",
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    threshold: Threshold = 0,
    order: str | None = None,
    with_weight: bool = False,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> CycleIterator[Any]:
    """Yield each simple cycle of negative weight, once.

    The arguments are checked and `G` is copied at the call. The answer is that of exact
    arithmetic on the weights as given.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
        On a multigraph a cycle of nodes comes once, and weighs what its lightest edges weigh.
    weight : string or function, optional (default="weight")
        An edge attribute, which counts as 1 where missing, or ``f(u, v, data)``. As in networkx,
        on a multigraph `data` maps keys to attributes. Under `budgets` it holds one key at a time,
        since each edge then needs its own weight. None or ``inf`` hides an edge.
    length_bound : int, optional
        Only cycles of at most this many edges.
    min_length : int, optional
        Only cycles of at least this many edges. 3 leaves out there-and-back.
    through : node or collection of nodes, optional
        Only cycles that hold one of these nodes. Each starts at the first listed that it holds.
    through_edges : collection of (u, v), optional
        Only cycles that use one of these edges. With `through`, both must hold.
    budgets : dict, optional
        Only cycles that keep to these limits. Each key is an attribute of edges, of nodes or of
        both, with amounts of at least 0. A number limits the cycle's total, and a pair
        ``(lowest, highest)`` limits it on both sides. A string names a node attribute
        ``(earliest, latest)``, a window for the running total from the one `through` node. On a
        multigraph a cycle comes at its lightest choice of edges that fits.
    threshold : number or duration, optional (default=0)
        Only cycles that weigh strictly less than this. Above 0 it asks for near misses too, and
        ``inf`` for every cycle.
    order : {"weight", "length"}, optional
        Lightest first, or fewest edges first. Either is still lazy.
    with_weight : bool, optional (default=False)
        Yield ``(cycle, weight)``.
    algorithm : {"auto", "all_nc_prime", "all_nc"}, optional (default="auto")
        The tuned search, or one of the two in [1]_. All give the same cycles.
    workers : int, optional (default=1)
        The number of threads, or -1 for all cores. With 1 the order is always the same.
    timeout : float, optional
        Seconds inside this package, after which the iterator raises ``TimeoutError``.
    progress : bool, optional (default=False)
        Show a tqdm bar on stderr.

    Returns
    -------
    CycleIterator
        Of lists of nodes. The first node is not repeated, and is the earliest in `G`'s order.

    Raises
    ------
    NetworkXNotImplemented
        If `G` is undirected.
    NodeNotFound
        If a `through` node is not in `G`.
    NetworkXError
        If one of `through_edges` is not in `G`.
    TypeError, ValueError
        If a weight is NaN, ``-inf`` or not a number, or an argument is out of range.

    Warns
    -----
    UserWarning
        Once, if a cycle is negative only within the rounding noise of its floats.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 2), (2, 1, 0)])
    >>> sorted(nxn.simple_negative_cycles(G))
    [[0, 1], [0, 1, 2]]
    >>> list(nxn.simple_negative_cycles(G, through=2, with_weight=True))
    [([2, 0, 1], -1)]

    Notes
    -----
    With no options, or only ``order="length"``, the first cycle or the end comes in polynomial
    time. No such promise is possible for later ones: deciding whether there is one more is
    NP-complete [2]_.

    See Also
    --------
    simple_negative_edge_cycles, count_negative_cycles, most_negative_cycles

    References
    ----------
    .. [1] T. Yamada and H. Kinoshita, "Finding all the negative cycles in a directed graph",
       Discrete Applied Mathematics 118 (2002) 279-291.
    .. [2] L. Khachiyan, E. Boros, K. Borys, K. Elbassioni and V. Gurvich, "Generating all
       vertices of a polyhedron is hard".
    """
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(workers, timeout, progress, with_weight, order)
    return Search.of_graph(G, weight, query, run).cycles(run)


def simple_negative_edge_cycles(
    G: AnyGraph,
    *,
    weight: Weight = "weight",
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    threshold: Threshold = 0,
    order: str | None = None,
    with_weight: bool = False,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> CycleIterator[Any]:
    """Yield each simple negative cycle as a list of edges.

    On a multigraph every negative choice of parallel edges is its own cycle, and a weight
    function is called for each edge alone, with ``{key: attributes}``. The parameters are those
    of :func:`simple_negative_cycles`, and `through_edges` may hold ``(u, v, key)`` too.

    Returns
    -------
    CycleIterator
        Of lists of ``(u, v)``, or of ``(u, v, key)`` on a multigraph or an EdgeTable.

    Examples
    --------
    >>> G = nx.MultiDiGraph()
    >>> _ = G.add_weighted_edges_from([(0, 1, -3), (0, 1, -2), (0, 1, 5), (1, 0, 1)])
    >>> list(nxn.simple_negative_edge_cycles(G))
    [[(0, 1, 0), (1, 0, 0)], [(0, 1, 1), (1, 0, 0)]]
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
    run = Run.checked(workers, timeout, progress, with_weight, order)
    return Search.of_graph(G, weight, query, run).cycles(run)


def most_negative_cycles(
    G: AnyGraph,
    k: int,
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
) -> list[tuple[list[Any], Any]]:
    """Return the `k` lightest negative cycles, exactly.

    The search tightens its threshold as it goes and holds only `k` cycles. The other parameters
    are those of :func:`simple_negative_cycles`.

    Parameters
    ----------
    k : int
        How many cycles to return at most. A tie for the last place is broken arbitrarily.

    Returns
    -------
    list of (cycle, weight)
        Lightest first.

    Raises
    ------
    TimeoutError
        If `timeout` runs out. Its attribute ``best`` is the list so far, or as much of its
        start as can be made within half a second.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 2)])
    >>> nxn.most_negative_cycles(G, 1)
    [([0, 1], -3)]
    """
    k = whole("k", k, 0)
    query = Query.checked(
        length_bound, min_length, through, through_edges, threshold, algorithm, budgets
    )
    run = Run.checked(workers, timeout, progress)
    return Search.of_graph(G, weight, query, run).best(run, k)
