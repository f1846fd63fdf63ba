"""Graphs that change, and the cycles that each change brings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeAlias

import networkx as nx

from .._graphs.exact import KINDS, UNROUNDED, Number, exact_ratio
from .._graphs.input import AnyGraph, Copy, directed, read, weight_column
from .._graphs.snapshot import Structure, Weight
from .._graphs.table import EdgeTable
from .._native import Edges, Monitor, read_values
from .._search.options import Run
from .._search.query import Query
from .._search.search import Search
from .._text import brief
from .arbitrage import market_search
from .values import MIN_PROFIT, Terms, convert

Item: TypeAlias = tuple[list[tuple[Any, ...]], Any]


class _Monitor:
    """What the two monitors share. Only that of a market has `terms`."""

    def __init__(self, G: AnyGraph, value: Weight, query: Query, terms: Terms | None) -> None:
        self._value, self._terms = value, terms
        self._keyed = directed(G).is_multigraph()
        changes, fees, nodes = self._read(G, has_fee=lambda edge: False)
        self._query = replace(query, as_edges=True).located(
            Copy(Structure(nodes, Edges(0, [], []), None))
        )
        limit = terms.goal if terms else query.threshold
        self._live = Monitor(
            keyed=self._keyed,
            query=self._query,
            limit=None if limit is None else limit.as_integer_ratio(),
            fee=terms.fee.as_integer_ratio() if terms else None,
            convert=convert,
            total=_total,
        )
        self._live.apply(changes, fees, nodes)

    def update(self, changes: Iterable[tuple[Any, ...]] | AnyGraph) -> Iterator[Item]:
        """Apply all the changes, and return the wanted cycles that use any of these edges.

        Parameters
        ----------
        changes : iterable of tuples, or graph
            ``(u, v, value)``, or ``(u, v, key, value)`` if the monitor is of a multigraph. New
            nodes and edges are added, None removes an edge, and the last of repeats wins.

        Returns
        -------
        iterator of (edges, value)
            Unless it is finished, it raises ``RuntimeError`` after the next update.

        Raises
        ------
        TypeError, ValueError
            If a change is faulty. Then none of them is applied.
        """
        if isinstance(changes, nx.Graph | EdgeTable):
            self._live.apply(*self._read(changes, self._live.has_fee))
        else:
            self._live.apply(changes)
        return self._live.news() or self._search(only_news=True)

    def cycles(self) -> Iterator[Item]:
        """Return an iterator of all the wanted cycles, as things stand."""
        return self._search(only_news=False)

    def _search(self, *, only_news: bool) -> Iterator[Item]:
        nodes, edges, keys, values, fees, changed = self._live.export()
        structure = Structure(nodes, edges, keys)
        required = changed if only_news and len(changed) < len(edges) else None
        query = replace(self._query, through_edges=required)
        if self._terms:
            search, _ = market_search(structure, values, fees, self._terms, query)
        else:
            graph = structure.weighted(read_values(values) or values)
            # A monitor never warns of rounding noise, since it would do so again at each update.
            graph.unit = replace(graph.unit, precision=None)
            search = Search.posing(graph, query)
        return self._live.until_next_update(search.cycles(Run(with_weight=True)))

    def _read(
        self, G: AnyGraph, has_fee: Callable[[Any], bool]
    ) -> tuple[list[Any], list[Any] | None, list[Any]]:
        """A graph's edges as changes, their fees, and its nodes. `has_fee` tells the edges
        that have a fee already."""
        value, is_multigraph = self._value, directed(G).is_multigraph()
        if self._keyed and not is_multigraph:
            raise TypeError(
                f"this monitor needs a key for each edge; the changes are {brief(str(G))}"
            )
        if callable(value) and is_multigraph and not self._keyed:
            value = partial(_without_key, value)
        weights = [weight_column(value)._replace(is_numeric=False)]
        copy = read(G, self._terms.columns(value, 0) if self._terms else weights)
        structure, (values, *fees) = copy.structure, copy.columns
        if is_multigraph and not self._keyed:
            if structure.edges.parallel_ranks():
                raise TypeError(
                    "this monitor has no keys, so it cannot take parallel edges; the changes are "
                    f"{brief(str(G))}"
                )
            structure = Structure(structure.labels, structure.edges, None)
        values.warn_if_missing("no market" if self._terms else 1)
        pairs = zip(structure.all_edges(), values.objects(), strict=True)
        changes = [(*edge, value) for edge, value in pairs]
        if fees and not fees[0].is_found and not all(map(has_fee, structure.all_edges())):
            fees[0].warn_if_missing(0, "new fee")
        return changes, fees[0].objects() if fees else None, structure.nodes


def _without_key(function: Callable[..., Any], u: Any, v: Any, keyed: dict[Any, Any]) -> Any:
    """Calls a function that expects no multigraph on one edge of a multigraph."""
    return function(u, v, *keyed.values())


def _total(values: list[Any], kind: int) -> Number:
    """The exact sum of weights among which there is no float, as one of `KINDS`."""
    if KINDS[kind] is Decimal:
        decimals = (value if isinstance(value, Decimal) else int(value) for value in values)
        return reduce(UNROUNDED.add, decimals, Decimal(0))
    ratios: Any = map(exact_ratio, values)
    total = sum((Fraction(*ratio) for ratio in ratios), Fraction(0))
    return int(total) if KINDS[kind] is int else total


class CycleMonitor(_Monitor):
    """A graph whose weights change, and the negative cycles that each change brings.

    Its items are exactly those of :func:`simple_negative_edge_cycles` with ``with_weight=True``,
    whose parameters it takes. `G` is copied, and never changed. Under a short `length_bound`, an
    update costs in proportion to the neighbourhood of its edges.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([(0, 1, 2), (1, 2, 2), (2, 0, 2)])
    >>> monitor = nxn.CycleMonitor(G, length_bound=3)
    >>> list(monitor.update([(1, 2, -5)]))
    [([(0, 1), (1, 2), (2, 0)], -1)]
    >>> list(monitor.update([(2, 0, None)])), list(monitor.cycles())
    ([], [])
    """

    def __init__(
        self,
        G: AnyGraph,
        *,
        weight: Weight = "weight",
        length_bound: int,
        min_length: int | None = None,
        through: Any = None,
        threshold: Number = 0,
    ) -> None:
        query = Query.checked(length_bound, min_length, through, threshold=threshold)
        if query.is_threshold_duration:
            raise TypeError("a monitor's threshold and weights must be numbers, not durations")
        super().__init__(G, weight, query, None)


class ArbitrageMonitor(_Monitor):
    """A market whose rates change, and the arbitrage that each change brings.

    Its items are exactly those of :func:`arbitrage_cycles`, whose parameters it takes. `G` is
    copied, and never changed. A rate of 0 or NaN closes a market. An edge keeps its fee until a
    graph brings a new one, or None removes the edge.

    Examples
    --------
    >>> quotes = [{"symbol": "EUR/USD", "bid": 1.0, "ask": 1.25}]
    >>> monitor = nxn.ArbitrageMonitor(nxn.from_quotes(quotes), length_bound=4)
    >>> tick = [{"symbol": "USD/EUR", "bid": 1.5, "ask": 2.0}]
    >>> list(monitor.update(nxn.from_quotes(tick)))
    [([('EUR', 'USD', 'EUR/USD'), ('USD', 'EUR', 'USD/EUR')], 0.5)]
    """

    def __init__(
        self,
        G: AnyGraph,
        *,
        rate: Weight = "rate",
        fee: Number | str = 0,
        min_profit: Number = MIN_PROFIT,
        length_bound: int,
        min_length: int | None = None,
        through: Any = None,
    ) -> None:
        query = Query.checked(length_bound, min_length, through)
        super().__init__(G, rate, query, Terms.checked(fee, min_profit))
