"""A query's nodes and edges, as positions in one copy of a graph."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import networkx as nx

from .._graphs.snapshot import Structure
from .._text import brief
from .options import Query

#: Whether the user's graph has an edge, which its copy lacks if the weight hid it.
HasEdge = Callable[..., bool]


class Question(NamedTuple):
    """A query but for its threshold and its order, as the engine takes it."""

    length_bound: int | None
    min_length: int
    through: list[int] | None
    through_edges: list[int] | None
    as_edges: bool
    algorithm: str
    without: tuple[str, ...]

    @classmethod
    def of(
        cls, query: Query, graph: Structure, *, as_edges: bool, has_edge: HasEdge | None = None
    ) -> "Question":
        nodes = None if query.through is None else node_positions(query.through, graph)
        edges = None
        if query.through_edges is not None:
            edges = _edge_positions(query.through_edges, graph, as_edges, has_edge)
        lengths = query.length_bound, query.min_length
        return cls(*lengths, nodes, edges, as_edges, query.algorithm, query.without)


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def node_positions(through: Any, graph: Structure) -> list[int]:
    """Where the `through` nodes stand, in the order in which they lead a cycle."""
    is_several = _is_collection(through) and graph.position(through) is None
    positions = []
    for node in through if is_several else [through]:
        if (found := graph.position(node)) is None:
            within = f" (from {brief(through)})" if isinstance(through, tuple) else ""
            raise nx.NodeNotFound(f"through: node {brief(node)}{within} is not in G")
        positions.append(found)
    # A set's order changes with the hash seed, so the graph's order stands in for it.
    unordered = isinstance(through, set | frozenset)
    return sorted(positions) if unordered else list(dict.fromkeys(positions))


def _edge_positions(
    through_edges: Any, graph: Structure, as_edges: bool, has_edge: HasEdge | None
) -> list[int]:
    forms = "(u, v) or (u, v, key)" if as_edges else "(u, v)"
    problem = f"through_edges must be a collection of {forms}"
    if not _is_collection(through_edges):
        raise TypeError(f"{problem}, not {brief(through_edges)}")
    edges, pairs = [], []
    for item in through_edges:
        if not _is_collection(item):
            raise TypeError(f"{problem}, but holds {brief(item)}; put a single edge in a list")
        if len(edge := tuple(item)) not in (2, 2 + as_edges):
            raise ValueError(f"{problem}, but holds {brief(item)}")
        tail, head = map(graph.position, edge[:2])
        if tail is None or head is None or (len(edge) == 3 and graph.keys is None):
            raise _not_in_graph(edge)
        edges.append(edge)
        pairs.append((tail, head))
    positions = []
    for edge, parallel in zip(edges, graph.edges.between(pairs), strict=True):
        found = [at for at in parallel if len(edge) == 2 or graph.edge(at)[2:] == edge[2:]]
        if not found and not (has_edge and has_edge(*edge)):
            raise _not_in_graph(edge)
        positions += found
    return positions


def _not_in_graph(edge: tuple[Any, ...]) -> nx.NetworkXError:
    return nx.NetworkXError(f"through_edges: edge {brief(edge)} is not in G")
