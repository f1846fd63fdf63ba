"""The cycle of least mean weight."""

from typing import Any

import networkx as nx

from .._deadline import check_deadline, deadline
from .._graphs.exact import divide
from .._graphs.input import AnyGraph, Column, directed, read, read_weighted, weight_column
from .._graphs.snapshot import Snapshot, Weight
from .._text import brief
from .options import Run
from .query import Query
from .search import Search


def minimum_mean_cycle(
    G: AnyGraph,
    *,
    weight: Weight = "weight",
    transit: Weight | None = None,
    timeout: float | None = None,
) -> tuple[list[Any], Any]:
    """Return the cycle of least weight per edge, or per unit of transit time, and that mean.

    If the weights are constraints, minus the mean is how much each must give for all conflicts to
    go. It is exact, and is found by Howard's policy iteration [1]_.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
        Each parallel edge counts with its own weight and transit time.
    weight : string or function, optional (default="weight")
        As for :func:`simple_negative_edge_cycles`.
    transit : string or function, optional
        The same, for a time of at least 0. Without it each edge takes 1.
    timeout : float, optional
        Seconds after which it raises ``TimeoutError``.

    Returns
    -------
    cycle : list of nodes
        It starts at the earliest in `G`'s order.
    mean : Fraction, float or duration
        The correctly rounded float, if any weight or time is a float. A duration over a
        plain time is a duration, rounded to a microsecond or better. Times that are durations
        count in seconds.

    Raises
    ------
    NetworkXNoCycle
        If there is no cycle. One that takes no time and weighs at least 0 does not count.
    NetworkXUnbounded
        If a negative cycle takes no time.
    TypeError, ValueError
        If a weight or time is NaN or not a number, or a time is negative.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 3), (1, 2, 1), (2, 0, 1)])
    >>> nxn.minimum_mean_cycle(G)
    ([0, 1, 2], Fraction(-2, 3))

    References
    ----------
    .. [1] R. A. Howard, "Dynamic Programming and Markov Processes", MIT Press, 1960.
    """
    run = Run.checked(1, timeout, False)
    with deadline(run.started, run.timeout):
        graph, edges, mean = least_mean(G, weight, transit)
    return [graph.edge(edge)[0] for edge in edges], mean


def least_mean(
    G: AnyGraph, weight: Weight, transit: Weight | None
) -> tuple[Snapshot, list[int], Any]:
    """A copy of the graph, the positions of the cycle's edges in it, and the mean."""
    if transit is None:
        (graph, _), times = read_weighted(G, weight), None
    else:
        graph, times = _read_with_transit(G, weight, transit)
        if (edge := times.numbers.first_negative()) is not None:
            (value,) = times.values([edge])
            raise ValueError(f"the transit {brief(value)} of {times.name_edge(edge)} is negative")
    check_deadline()
    problem = Search.posing(graph, Query()).problem
    found = problem.least_mean(times.numbers if times else None, check_deadline)
    if found is None:
        raise nx.NetworkXNoCycle(f"G has no cycle{' that takes any time' * bool(times)}")
    edges, total, time = found
    edges = graph.turned(edges)
    if not time:
        cycle = [graph.edge(edge)[0] for edge in edges]
        raise nx.NetworkXUnbounded(f"the cycle {brief(cycle)} is negative and takes no time")
    mean = total * graph.unit.size / (time * times.unit.size if times else time)
    if graph.unit.tick and not (times and times.unit.tick):
        return graph, edges, graph.unit.tick.nearest(mean)
    is_float = any(part.unit.kind is float for part in (graph, times) if part)
    return graph, edges, divide(mean.numerator, mean.denominator) if is_float else mean


def _read_with_transit(G: AnyGraph, weight: Weight, transit: Weight) -> tuple[Snapshot, Snapshot]:
    """Two snapshots with the same edges, of their weights and of their transit times."""
    copy = read(directed(G), [weight_column(weight), Column(transit, "transit", 1)])
    weights, transits = copy.columns
    weights.warn_if_missing(1)
    transits.warn_if_missing(1)
    times = transits.exact()
    if isinstance(transits.items, list) and None in (scaled := times.numbers.to_list()):
        # An edge that its transit time hides has no weight either.
        pairs = zip(weights.objects(), scaled, strict=True)
        return copy.structure.weighted([None if time is None else w for w, time in pairs]), times
    return weights.exact(), times
