"""The prices of one call, from the user's numbers to integers in one unit with the weights."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from .._deadline import checking_deadline
from .._graphs.durations import is_duration
from .._graphs.exact import Unit, exact_ratio, exactly
from .._graphs.input import Copy
from .._graphs.snapshot import Snapshot
from .._native import Numbers, read_values
from .._text import brief, name_edge
from .query import Query

NodePrices: TypeAlias = Mapping[Any, Any] | Iterable[Any]


class ScaledPrices(NamedTuple):
    """A call's prices and threshold, as the engine takes them."""

    #: The prices of the nodes in order, and then one for each of the `edges`.
    numbers: Numbers
    edges: list[int]
    #: The positions of the numbers that stand for minus infinity.
    hidden: list[int]
    #: These bring the prices and the weights to the `unit`.
    price_factor: int
    weight_factor: int
    threshold: int | None
    unit: Unit


class PriceReader:
    """Reads prices for one graph. It holds nothing that the user can change."""

    def __init__(self, graph: Snapshot, copy: Copy) -> None:
        self._graph = graph
        self._are_weights_blank = graph.numbers.is_blank()
        #: A cache of where edges stand. An edge that its weight hides stands nowhere.
        self._positions: dict[Any, list[int]] = {edge: [] for edge in copy.hidden_edges()}

    def scaled(self, prices: NodePrices, edge_prices: Any, query: Query) -> ScaledPrices:
        graph, values, edges = self._graph, self._of_nodes(prices), []
        if edge_prices is not None:
            for edge, price in self._of_edges(edge_prices):
                edges.append(edge)
                values.append(price)

        def name(at: int) -> str:
            beyond = at - len(graph.nodes)
            return graph.name_node(at) if beyond < 0 else graph.name_edge(edges[beyond])

        numbers, own_unit, hidden = _exact_prices(values, name)
        are_prices_blank = numbers.is_blank()
        if bool(own_unit.tick) == bool(graph.unit.tick):
            unit = graph.unit.shared_with(own_unit)
        elif are_prices_blank:
            unit = graph.unit
        elif own_unit.tick and self._are_weights_blank:
            unit = own_unit
        else:
            at = next(at for at, price in enumerate(numbers.integers()) if price)
            kinds = "durations" if graph.unit.tick else "plain numbers"
            raise TypeError(
                f"the weights are {kinds}, so the price {brief(values[at])} of {name(at)} must be "
                "one too, or 0 or -inf"
            )
        return ScaledPrices(
            numbers,
            edges,
            hidden,
            int(own_unit.size / unit.size),
            int(graph.unit.size / unit.size),
            query.threshold_in(unit, lambda: self._are_weights_blank and are_prices_blank),
            unit,
        )

    def _of_nodes(self, prices: Any) -> list[Any]:
        """A new list with the price of each node."""
        count = len(self._graph.nodes)
        if hasattr(prices, "columns"):
            raise TypeError("prices is a table; pass one of its columns")
        # A pandas Series is no Mapping, but its labels say which price is whose.
        if hasattr(prices, "items"):
            values = [0] * count
            for node, price in checking_deadline(_items(prices, "prices")):
                if (at := self._graph.position(node)) is None:
                    hint = "; edges go in edge_prices" if isinstance(node, tuple) else ""
                    raise nx.NodeNotFound(f"prices: node {brief(node)} is not in G{hint}")
                values[at] = price
            return values
        is_single = not isinstance(prices, Iterable) or getattr(prices, "ndim", 1) == 0
        if is_single or isinstance(prices, str | bytes | Set):
            raise TypeError(
                "prices must map nodes to numbers, or be a sequence in G's order of nodes, "
                f"not {brief(prices)}"
            )
        if len(values := _as_list(prices)) != count:
            hint = "; a depot needs a price too, such as 0" if len(values) == count - 1 else ""
            raise ValueError(f"prices has length {len(values)}, but G has {count} nodes{hint}")
        return values

    def _of_edges(self, prices: Any) -> Iterable[tuple[int, Any]]:
        """The position of each edge that has a price, with that price."""
        if not hasattr(prices, "items"):
            raise TypeError(f"edge_prices must map edges to numbers, not {brief(prices)}")
        items, known = _items(prices, "edge_prices"), self._positions
        if new := [edge for edge, _ in checking_deadline(items) if edge not in known]:
            found = Copy(self._graph).edge_positions(new, "edge_prices")
            known.update(zip(new, found, strict=True))
        for edge, price in checking_deadline(items):
            if not known[edge]:
                # The price changes nothing, but a bad one is still an error.
                _exact_prices([price], partial(_name_of, edge))
            for at in known[edge]:
                yield at, price


def _name_of(edge: tuple[Any, ...], _: int) -> str:
    return name_edge(edge)


def _items(prices: Any, argument: str) -> list[tuple[Any, Any]]:
    """Those of a mapping, or of a pandas Series, in which a label can come twice."""
    items = list(prices.items())
    if not isinstance(prices, Mapping):
        for label, count in Counter(label for label, _ in items).most_common(1):
            if count > 1:
                raise ValueError(f"{argument} has {count} prices for {brief(label)}")
    return items


def _as_list(prices: Any) -> list[Any]:
    if hasattr(prices, "to_pylist"):  # The items of an Arrow array are not numbers.
        return list(prices.to_pylist())
    # NumPy makes plain numbers far faster than it iterates. For other types that would lose the
    # unit of a duration, or the precision of a short float.
    is_plain = str(getattr(prices, "dtype", None)) in ("int64", "float64")
    return list(prices.tolist() if is_plain else prices)


def _exact_prices(values: list[Any], name: Callable[[int], str]) -> tuple[Numbers, Unit, list[int]]:
    """The prices with 0 in place of each -inf, and the positions of those."""
    if (numbers := read_values(values)) is not None:
        return numbers, Unit.of(numbers), []
    hidden = []
    for at, value in enumerate(checking_deadline(values)):
        try:
            ratio = None if is_duration(value) else exact_ratio(value)
            if ratio == -math.inf:
                hidden.append(at)
                values[at] = 0
            elif isinstance(ratio, float):
                raise ValueError("is not allowed; use a finite number, or -inf to hide it")
        except (TypeError, ValueError) as error:
            raise type(error)(f"the price {brief(value)} of {name(at)} {error}") from None
    return *exactly(values, None, name, "price"), hidden
