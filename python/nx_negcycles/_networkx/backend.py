"""The ``negcycles`` backend, as networkx's dispatcher loads it."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import networkx as nx

from .._graphs.input import AnyGraph, read, weight_column
from .._graphs.snapshot import Graph, Snapshot, Weight
from .._graphs.table import EdgeTable
from .._search import cycles
from .._search.query import Query
from .._search.search import Search
from .dispatch import BACKEND


class LiveGraph:
    """A networkx graph, not copied: its weights are read anew on each call.

    networkx caches converted graphs and does not notice ``G[u][v]["weight"] = x``, so a copy
    would give stale answers.
    """

    __networkx_backend__ = BACKEND

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()


def convert_from_nx(graph: Graph, *args: object, **kwargs: object) -> LiveGraph:
    return LiveGraph(graph)


def convert_to_nx(result: object, *, name: str | None = None) -> object:
    if isinstance(result, EdgeTable):
        G: Any = result._to_networkx()
        # On a table the default attribute means its column of values, whatever that is called.
        for *_, data in G.edges(data=True):
            data["weight"] = data[result._weight]
        return G
    return result.graph if isinstance(result, LiveGraph) else result


def _unwrap(G: LiveGraph | AnyGraph) -> AnyGraph:
    if not isinstance(G, LiveGraph):
        return G
    # Caching the wrapper saves nothing, and would make networkx warn of staleness next time.
    cache = getattr(G.graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop(BACKEND, None)
    return G.graph


def _snapshot(G: LiveGraph | AnyGraph, weight: Weight) -> Snapshot:
    """An undirected edge becomes an arc each way, as in networkx's Bellman-Ford."""
    return read(_unwrap(G), [weight_column(weight)], per_key=False).columns[0].exact()


def simple_negative_cycles(G: LiveGraph | AnyGraph, **options: Any) -> Any:
    return inspect.unwrap(cycles.simple_negative_cycles)(_unwrap(G), **options)


def _or_networkx(function: Callable[..., Any]) -> Callable[..., Any]:
    """Leaves a call to networkx if a weight has no exact sum. It may never meet that weight."""

    @functools.wraps(function)
    def answer(G: LiveGraph | AnyGraph, *args: Any, **kwargs: Any) -> Any:
        try:
            return function(G, *args, **kwargs)
        except (TypeError, ValueError) as error:
            if not isinstance(G, LiveGraph):
                raise
            try:
                return getattr(nx, function.__name__)(G.graph, *args, **kwargs, backend="networkx")
            except (TypeError, ValueError):
                raise error from None  # Ours names the edge.

    return answer


@_or_networkx
def negative_edge_cycle(
    G: LiveGraph | AnyGraph, weight: Weight = "weight", heuristic: bool = True
) -> bool:
    return Search.posing(_snapshot(G, weight), Query()).problem.any_negative_cycle(None) is not None


@_or_networkx
def find_negative_cycle(
    G: LiveGraph | AnyGraph, source: Any, weight: Weight = "weight"
) -> list[Any]:
    graph = _snapshot(G, weight)
    if (start := graph.position(source)) is None:
        raise nx.NodeNotFound(f"Source {source} not in G")
    cycle = Search.posing(graph, Query()).problem.any_negative_cycle(start)
    if cycle is None:
        raise nx.NetworkXError("No negative cycles detected.")
    # Start where networkx does: with the edge back to the node at which the search entered the
    # cycle, except that it sees a cycle of two edges from that node itself.
    if len(cycle) > 2:
        cycle = cycle[-1:] + cycle[:-1]
    return [graph.nodes[node] for node in cycle + cycle[:1]]
