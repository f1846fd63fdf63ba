"""The graphs that the public functions accept."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import networkx as nx

from .._native import Numbers, read_values
from .._text import brief, warn
from .snapshot import Amounts, Graph, Snapshot, Structure, Weight, read_edges
from .table import EdgeTable

AnyGraph: TypeAlias = Graph | EdgeTable


def read_weights(
    G: AnyGraph, weight: Weight, *, per_key: bool = False, amounts: Amounts | None = None
) -> Snapshot:
    """A snapshot of a directed graph, in which a missing weight counts as 1.

    A networkx graph fills in the `amounts` too.
    """
    G = _for_column(G, weight, "weight")
    if isinstance(G, EdgeTable):
        return G._snapshot
    structure, values = _read(G, weight, "weight", per_key=per_key, amounts=amounts)
    return structure.weighted(values)


def read_with_transit(G: AnyGraph, weight: Weight, transit: Weight) -> tuple[Snapshot, Snapshot]:
    """Two snapshots with the same edges, of their weights and of their transit times."""
    if isinstance(G, EdgeTable) and callable(transit):
        weight = weight if callable(weight) else G._own_column(weight)
        G = G._to_networkx()
    if isinstance(G, EdgeTable) and not callable(weight):
        G._own_column(weight)
        structure: Structure = G._snapshot
        weights, times = G._snapshot, G._values(transit)
        if numbers := read_values(times):
            return G._snapshot, structure.weighted(numbers)
        return _aligned(structure, weights.values(), times)
    if isinstance(G := directed(G), EdgeTable):
        G = G._to_networkx(also=[transit])
    structure, first = _read(G, weight, "weight", per_key=True)
    other, second = _read(G, transit, "transit", per_key=True)
    if (
        isinstance(first, Numbers)
        and isinstance(second, Numbers)
        and structure.edges.equals(other.edges)
        and structure.keys == other.keys
    ):
        return structure.weighted(first), structure.weighted(second)
    # Reading numbers leaves hidden edges out, so the two would not line up.
    (structure, first, _), (_, second, _) = (
        read_edges(G, name, per_key=True, default=1, numeric=False) for name in (weight, transit)
    )
    return _aligned(structure, first, second)


def _aligned(structure: Structure, weights: Any, times: Any) -> tuple[Snapshot, Snapshot]:
    """An edge that its transit time hides has no weight either."""
    timed = structure.weighted(times, role="transit")
    scaled = zip(weights, timed.numbers.to_list(), strict=True)
    return structure.weighted([None if time is None else weight for weight, time in scaled]), timed


def read_rates(G: AnyGraph, rate: Weight, fee: Hashable) -> tuple[Structure, Any, list[Any] | None]:
    """A directed graph's structure, and its edges' rates and fees, unchecked.

    A missing one is None. The rates of a table stay in its snapshot, which is returned for them.
    """
    G = _for_column(G, rate, "rate", also=[fee] if fee else [])
    if isinstance(G, EdgeTable):
        return G._snapshot, G._snapshot, G._values(fee) if fee else None
    structure, rates, found = read_edges(G, rate, per_key=True, default=None, numeric=False)
    if not found and len(structure.edges):
        warn_of_missing(rate, "rate", "no market")
    fees: Any = None
    if fee:
        _, fees, found = read_edges(G, fee, per_key=True, default=None, numeric=False)
        if not found and len(structure.edges):
            warn_of_missing(fee, "fee", 0)
    return structure, rates, fees


def warn_of_missing(name: Hashable, role: str, default: object, owner: str = "edge") -> None:
    """A slip in an attribute's name would otherwise change the answer in silence."""
    warn(f"no {owner} has the attribute {brief(name)}, so every {role} counts as {default}")


def _read(
    G: Graph, name: Weight, role: str, *, per_key: bool, amounts: Amounts | None = None
) -> tuple[Structure, Any]:
    structure, values, found = read_edges(
        G, name, per_key=per_key, default=1, numeric=True, amounts=amounts
    )
    if not found and name is not None and len(structure.edges):
        warn_of_missing(name, role, 1)
    return structure, values


def _for_column(
    G: AnyGraph, column: Weight, default: str, also: Sequence[Hashable] = ()
) -> AnyGraph:
    """A table stays one unless `column` is a function, which needs a networkx graph."""
    if not isinstance(G, EdgeTable):
        return directed(G)
    if callable(column):
        return G._to_networkx(also=also)
    G._own_column(column, default)
    return G


def directed(G: object) -> AnyGraph:
    """`G` itself, if it is a directed graph or a table."""
    if isinstance(G, EdgeTable):
        return G
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"G must be a networkx graph or an EdgeTable, not {type(G).__name__}; "
            "from_edge_table() reads a table of edges"
        )
    if not G.is_directed():
        raise nx.NetworkXNotImplemented(
            "not implemented for undirected type; use G.to_directed(), in which each negative "
            "edge is itself a negative cycle"
        )
    return G
