"""Further attributes of a graph that has been copied already, such as costs and amounts."""

from collections.abc import Callable, Hashable, Iterable
from itertools import repeat
from operator import contains
from typing import Any

from .._native import Numbers, read_values
from .exact import Unit, scale
from .input import AnyGraph, directed
from .snapshot import Structure, Weight, read_edges
from .table import EdgeTable


def for_functions(
    G: AnyGraph, weight: Weight, others: Iterable[object] = (), default: str = "weight"
) -> tuple[AnyGraph, Weight]:
    """The graph and its weight, as a networkx graph with every column if any is a function."""
    if not isinstance(G := directed(G), EdgeTable) or not any(map(callable, (weight, *others))):
        return G, weight
    weight = weight if callable(weight) else G._own_column(weight, default)
    return G._to_networkx(also=list(G._columns)), weight


def of_edges(G: AnyGraph, graph: Structure, name: Weight, default: object) -> list[Any] | None:
    """The value of each edge of `graph`, which is a copy of `G` with its parallel edges.

    It is None if no edge has the attribute.
    """
    if isinstance(G, EdgeTable):
        if name != G._weight and name not in G._columns:
            return None
        return [default if value is None else value for value in G._values(name, keep_nan=True)]
    whole, values, found = read_edges(G, name, per_key=True, default=default, numeric=False)
    assert isinstance(values, list)
    if len(values) > len(graph.edges):  # The copy lacks the edges that their weights hide.
        of_edge = dict(zip(whole.all_edges(), values, strict=True))
        values = [of_edge[edge] for edge in graph.all_edges()]
    return values if found else None


def of_nodes(G: AnyGraph, name: Hashable, default: object) -> list[Any] | None:
    """The value of each node, or None if no node has the attribute."""
    nodes: Any = () if isinstance(G, EdgeTable) else G._node.values()  # type: ignore[attr-defined]
    if not any(map(contains, nodes, repeat(name))):
        return None
    return [data.get(name, default) for data in nodes]


def exactly(
    values: list[Any], default: object, name: Callable[[int], str], role: str
) -> tuple[Numbers, Unit]:
    """The values as exact numbers, among which one that is infinite is hidden."""
    if (numbers := read_values(values)) is not None:
        return numbers, Unit.of(numbers)
    return scale([default if value is None else value for value in values], name, role)
