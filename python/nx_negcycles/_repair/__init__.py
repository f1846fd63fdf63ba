"""The cheapest change after which a graph has no negative cycle."""

from collections.abc import Callable, Hashable
from contextlib import ExitStack
from typing import Any

from .._deadline import Overdue, deadline
from .._extras import require
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Weight
from .._search.options import Run, one_of
from .._search.progress import rounds_bar
from .hitting_set import HittingSet
from .result import Repair
from .task import Task

__all__ = ["MINIMIZE", "Repair", "repair_negative_cycles"]

MINIMIZE = ("amount", "edges", "nodes")


def repair_negative_cycles(
    G: AnyGraph,
    *,
    weight: Weight = "weight",
    minimize: str = "amount",
    cost: Hashable | Callable[..., Any] = None,
    max_rise: Hashable | Callable[..., Any] = None,
    timeout: float | None = None,
    progress: bool = False,
) -> Repair:
    """Return the cheapest change after which `G` has no negative cycle.

    `G` itself is not changed.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
    weight : string or function, optional (default="weight")
        As for :func:`simple_negative_edge_cycles`.
    minimize : {"amount", "edges", "nodes"}, optional (default="amount")
        "amount" raises weights, at each edge's cost times its rise. "edges" raises weights, at
        the costs of the edges that rise; those then rise by the least total. "nodes" removes nodes,
        at their costs. The last two need the extra ``repair``.
    cost : string or function, optional
        An attribute, which counts as 1 where missing, or a function that is called as `weight`
        is; for nodes, ``f(node, data)``. It is above 0, and ``inf`` keeps an edge or node as it is.
    max_rise : string or function, optional
        The most that an edge may rise, in the unit of the weights and at least 0. It is an
        attribute, or a function that is called as `weight` is. Where it is missing, None or ``inf``
        there is no limit. It cannot go with ``minimize="nodes"``.
    timeout : float, optional
        Seconds after which it raises ``TimeoutError``. Its attribute ``best`` is the cheapest
        valid repair so far, or None.
    progress : bool, optional (default=False)
        Show a tqdm bar on stderr.

    Returns
    -------
    Repair

    Raises
    ------
    NetworkXUnfeasible
        If some negative cycle cannot be changed, or is still negative with its edges at their
        limits. Its attribute ``cycle`` has that cycle's nodes.
    TypeError, ValueError
        If a cost is 0, negative or not a number, or a limit is negative, NaN or in the wrong unit.

    Warns
    -----
    UserWarning
        If the costs in conflicts lie too far apart for HiGHS to be sure of the cheapest.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, -4), (1, 0, 1), (1, 2, 1), (2, 0, 2)])
    >>> repair = nxn.repair_negative_cycles(G, minimize="edges")
    >>> repair.edges, repair.cost
    ({(0, 1): 3}, 1)
    >>> G.edges[0, 1]["most"] = 2
    >>> nxn.repair_negative_cycles(G, max_rise="most").edges
    {(0, 1): 1, (1, 0): 2}

    Notes
    -----
    "amount" is exact. The answer of the other two is checked exactly to be a repair; that it is
    the cheapest rests on HiGHS, which computes in floating point.
    """
    one_of("minimize", minimize, MINIMIZE)
    run = Run.checked(1, timeout, progress)
    if minimize == "nodes" and max_rise is not None:
        raise ValueError("max_rise cannot go with minimize='nodes', which raises no edge")
    if minimize != "amount":
        require("highspy", f"minimize={minimize!r}")
    repair, search = None, None
    with ExitStack() as stack:
        stack.enter_context(deadline(run.started, run.timeout))
        show = stack.enter_context(rounds_bar()) if progress else lambda _: None
        try:
            task = Task(G, weight, cost, max_rise, by_nodes=minimize == "nodes")
            if minimize != "amount":
                search = HittingSet(task, show)
                return search.run()
            repair, halt = task.least_amount()
            if halt:
                raise halt
            return repair
        except Overdue as error:
            error.best = search.best() if search else repair  # type: ignore[attr-defined]
            raise
