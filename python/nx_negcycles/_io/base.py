"""What the readers share: their options, their error and how they build a graph."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from .._graphs.snapshot import Graph
from .._text import brief, warn

#: ``(source, target, attributes)``.
Edge: TypeAlias = tuple[Any, Any, dict[str, Any]]


class ReadError(ValueError):
    """A file does not hold a graph, or could be read in more than one way.

    The message names the line, and the option that settles the matter if there is one.
    """

    __module__ = "nx_negcycles"


class Row(NamedTuple):
    """The cells of one record, and the line on which it starts."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Options:
    """The options of `read_graph`."""

    format: str | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    rates: bool = False
    direction: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                names = ", ".join(map(repr, allowed))
                raise ValueError(f"{name} must be one of {names}, not {brief(value)}")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {brief(self.delimiter)}")

    @property
    def attribute(self) -> str:
        """The edge attribute that holds each value."""
        return "rate" if self.rates else "weight"


CHOICES = {
    "format": ("edges", "matrix", "dimacs", "parquet", "graphml", "gml"),
    "direction": ("row-to-column", "column-to-row"),
    "decimal": (".", ","),
}


def option(name: str) -> str:
    """How a message names an option, for users of the command and of `read_graph` alike."""
    return f"--{'input-format' if name == 'format' else name} ({name}=)"


def build_graph(edges: Sequence[Edge], nodes: Sequence[Any] = ()) -> Graph:
    """A DiGraph, or a MultiDiGraph if a pair of nodes comes twice."""
    repeated = len({edge[:2] for edge in edges}) < len(edges)
    G: Graph = nx.MultiDiGraph() if repeated else nx.DiGraph()
    G.add_nodes_from(nodes)
    G.add_edges_from(edges)
    _warn_of_lookalikes(G)
    return G


def _warn_of_lookalikes(G: Graph) -> None:
    """Labels stay as typed, so a slip in one makes a second node and breaks its cycles."""
    seen: dict[str, str] = {}
    for label in (node for node in G if isinstance(node, str)):
        twin = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if twin != label:
            warn(f"{brief(twin)} and {brief(label)} look alike, but are read as different nodes")
            return
