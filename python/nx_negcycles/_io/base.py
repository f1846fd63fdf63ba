"""What the readers share: their options, their error and how they build a graph."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from .._graphs.snapshot import Graph
from .._text import brief, name_edge, warn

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

    def cell(self, at: int | None) -> str:
        """The cell in a column, which is empty past the row's end."""
        return self.cells[at] if at is not None and at < len(self.cells) else ""


class Fit(IntEnum):
    """How well one way of reading suits some rows."""

    NO = 0
    POSSIBLY = 1
    WELL = 2
    BEST = 3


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
    sheet: str | int | None = None
    quote_first: bool = False
    #: Further columns to read.
    key: str | int | None = None
    fee: str | None = None
    transit: str | None = None
    budgets: tuple[str, ...] = ()
    max_rise: str | None = None
    cost: str | None = None
    #: Called now and then with the share of a long step that is done.
    progress: Callable[[float], object] | None = field(default=None, compare=False)
    #: Told in a few words how the file is being read, such as "a matrix".
    describe: Callable[[str], object] = field(default=lambda layout: None, compare=False)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                names = ", ".join(map(repr, allowed))
                raise ValueError(f"{name} must be one of {names}, not {brief(value)}")
        for role, name in self.further_numbers:
            if not isinstance(name, str):
                raise TypeError(f"{role} must be the name of a column, not {brief(name)}")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {brief(self.delimiter)}")

    @property
    def further_numbers(self) -> list[tuple[str, str]]:
        """The further columns of numbers, each after the option that names it."""
        single = [(role, getattr(self, role)) for role in ("fee", "transit", "cost", "max_rise")]
        given = [(role, name) for role, name in single if name is not None]
        return given + [("budgets", name) for name in self.budgets]

    @property
    def attribute(self) -> str:
        """The edge attribute that holds each value."""
        return "rate" if self.rates else "weight"


CHOICES = {
    "format": (
        *("edges", "matrix", "dimacs", "parquet", "graphml", "gml", "json", "xlsx", "mtx"),
        *("dot", "gexf", "pajek"),
    ),
    "direction": ("row-to-column", "column-to-row"),
    "decimal": (".", ","),
}


def option(name: str) -> str:
    """How a message names an option, for users of the command and of `read_graph` alike."""
    flag = {"format": "input-format", "budgets": "budget"}.get(name, name.replace("_", "-"))
    return f"--{flag} ({name}=)"


def relabelled(G: Graph, labels: dict[Any, Any]) -> Graph:
    """`G` with these labels for its nodes, if every node has one of its own."""
    is_labelled = None not in labels.values() and len(set(labels.values())) == len(G)
    return nx.relabel_nodes(G, labels) if is_labelled else G


def build_graph(edges: Sequence[Edge], nodes: Sequence[Any] = (), *, keyed: bool = False) -> Graph:
    """A DiGraph, or a MultiDiGraph if a pair of nodes comes twice or the edges are `keyed`.

    Then each one's attribute "key" becomes its key.
    """
    repeated = len({edge[:2] for edge in edges}) < len(edges)
    G: Any = nx.MultiDiGraph() if repeated or keyed else nx.DiGraph()
    G.add_nodes_from(nodes)
    for u, v, data in edges if keyed else ():
        key = data.pop("key", None)
        if key in (None, "") or isinstance(key, list | dict) or G.has_edge(u, v, key):
            raise ReadError(
                f"the key of {name_edge((u, v, key))} is missing or repeated; {option('key')} must "
                "name a column that tells parallel edges apart"
            )
        G.add_edges_from([(u, v, key, data)])
    if not keyed:
        G.add_edges_from(edges)
    warn_of_lookalikes(G)
    graph: Graph = G
    return graph


def warn_of_lookalikes(nodes: Iterable[Any]) -> None:
    """Labels stay as typed, so a slip in one makes a second node and breaks its cycles."""
    labels = [node for node in nodes if isinstance(node, str)]
    # All at once is far quicker, and mostly shows that there is nothing to look for.
    together = "\0".join(labels) + "\0"
    plain = unicodedata.normalize("NFKC", together).casefold()
    # A full stop at the end makes a slip too, and so do the zeros of a float such as 1.0.
    plain = re.sub(r"\.(?:(?<=\d\.)0+|\.*)\0", "\0", plain)
    if plain == together or len(set(plain.split("\0"))) > len(labels):
        return
    seen: dict[str, str] = {}
    for label, key in zip(labels, plain.split("\0"), strict=False):
        twin = seen.setdefault(key, label)
        if twin != label:
            warn(f"{brief(twin)} and {brief(label)} look alike, but are read as different nodes")
            return
