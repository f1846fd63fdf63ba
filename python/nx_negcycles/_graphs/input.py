"""The graphs that the public functions accept."""

from typing import Any, TypeAlias

import networkx as nx

from .._text import brief, warn
from .snapshot import Graph, Snapshot, Structure, Weight, read_edges
from .table import EdgeTable

AnyGraph: TypeAlias = Graph | EdgeTable


def read_weights(G: AnyGraph, weight: Weight, *, per_key: bool = False) -> Snapshot:
    """A snapshot of a directed graph, in which a missing weight counts as 1."""
    G = _directed(G, weight, "weight")
    if isinstance(G, EdgeTable):
        return G._snapshot
    structure, values, found = read_edges(G, weight, per_key=per_key, default=1, numeric=True)
    if not found and weight is not None and len(structure.edges):
        warn(f"no edge has the attribute {brief(weight)}, so every weight counts as 1")
    return structure.weighted(values)


def read_rates(G: AnyGraph, rate: Weight) -> tuple[Structure, list[Any]]:
    """A directed graph's structure and its edges' rates, unchecked; None where one is missing."""
    G = _directed(G, rate, "rate")
    if isinstance(G, EdgeTable):
        return G._snapshot, G._snapshot.values()
    structure, values, _ = read_edges(G, rate, per_key=True, default=None, numeric=False)
    return structure, values if isinstance(values, list) else values.to_list()


def _directed(G: object, column: Weight, default: str) -> AnyGraph:
    if isinstance(G, EdgeTable):
        if callable(column):
            return G._to_networkx()
        if column not in (default, G._weight):
            raise ValueError(
                f"this EdgeTable holds only the column {brief(G._weight)}, not {brief(column)}; "
                "choose the column in from_edge_table(weight=...)"
            )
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
