"""The pricing step of column generation."""

from collections.abc import Mapping
from typing import Any

from .. import _native
from .._deadline import deadline
from .._graphs.exact import Threshold
from .._graphs.input import AnyGraph, directed
from .._graphs.snapshot import Weight
from .._text import brief, warn
from .budgets import Budgets
from .options import Run, whole
from .prices import NodePrices, PriceReader
from .query import Query


class Pricer:
    """Finds cycles of negative reduced weight in one graph, again and again as the prices change.

    It copies `G` once, and keeps what its searches learn. Its parameters mean what they do in
    :func:`simple_negative_cycles`.

    Examples
    --------
    >>> G = nx.complete_graph(["depot", "a", "b"], nx.DiGraph)
    >>> nx.set_edge_attributes(G, 10, "weight")
    >>> pricer = nxn.Pricer(G, through="depot", length_bound=2)
    >>> pricer.cycles({"a": 25, "b": 15})
    [(['depot', 'a'], -5)]
    >>> pricer.cycles({"a": 20, "b": 15})
    []
    """

    def __init__(
        self,
        G: AnyGraph,
        *,
        weight: Weight = "weight",
        length_bound: int | None = None,
        min_length: int | None = None,
        through: Any = None,
        budgets: Budgets | None = None,
    ) -> None:
        as_edges = directed(G).is_multigraph()
        query = Query.checked(length_bound, min_length, through, budgets=budgets, as_edges=as_edges)
        self._set_up(G, weight, query)

    def _set_up(self, G: AnyGraph, weight: Weight, query: Query) -> None:
        graph, copy = query.read(G, weight)
        self._graph, self._reader = graph, PriceReader(graph, copy)
        problem = _native.Problem(graph.edges, graph.numbers, 0, query.located(copy))
        self._engine = _native.Pricer(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Pricer cannot be pickled or copied; make another from the graph")

    def cycles(
        self,
        prices: NodePrices,
        k: int = 1,
        *,
        edge_prices: Mapping[Any, Any] | None = None,
        threshold: Threshold = 0,
        best: bool = False,
        timeout: float | None = None,
    ) -> list[tuple[list[Any], Any]]:
        """Return up to `k` cycles whose reduced weight is below `threshold`, and none only if there
        is none.

        A cycle's reduced weight is its weight less the prices of its nodes and edges, exactly. A
        price of ``-inf`` hides its node or edge for this call.

        Parameters
        ----------
        prices : mapping, sequence or array
            From nodes to numbers, with 0 where missing, or one number for each node in G's order.
        k : int
            How many cycles to return at most. It is at least 1.
        edge_prices : mapping, optional
            From ``(u, v)`` or ``(u, v, key)`` to numbers. On a multigraph the first form prices
            each of the parallel edges.
        threshold : number
            With a solver's float prices, pass a small negative one, such as -1e-6.
        best : bool
            Whether to return the `k` lightest. Otherwise the cycles are good and varied, which
            mostly takes far less time.
        timeout : float, optional
            In seconds.

        Returns
        -------
        list of (cycle, reduced weight)
            Lightest first. A cycle is a list of nodes, or on a multigraph or an EdgeTable a list
            of ``(u, v, key)``.

        Raises
        ------
        TimeoutError
            If `timeout` runs out. Its attribute ``best`` has cycles found so far, if any. The
            pricer is then as it was before the call.
        """
        k, run = whole("k", k, 1), Run.checked(1, timeout, False)
        query = Query.checked(None, None, None, threshold=threshold)
        found: list[tuple[list[Any], Any]] = []
        try:
            with deadline(run.started, run.timeout):
                scaled = self._reader.scaled(prices, edge_prices, query)
            is_noise = self._engine.price(self._graph, scaled, k, bool(best), run, found)
        except TimeoutError as error:
            error.best = found  # type: ignore[attr-defined]
            raise
        if is_noise:
            warn(
                f"the lightest cycle found, {brief(found[0][0])}, is negative only within the "
                "rounding noise of its float weights and prices, so a loop that adds it may never "
                "end; pass a small negative threshold= (such as -1e-6)"
            )
        return found
