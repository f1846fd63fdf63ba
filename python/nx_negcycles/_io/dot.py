"""Graphviz's DOT, through pydot and networkx."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx

from .._extras import require
from .attributes import as_declared
from .base import ReadError

_DOT = re.compile(
    r'(?:\s|//.*\n|#.*\n|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph(?:\s+(?:"[^"]*"|[\w.]+))?\s*\{',
    re.IGNORECASE,
)
#: Attributes that only say how an edge looks.
_STYLES = re.compile(
    r".*(color|style|font\w+|port)|arrow\w+|penwidth|pos|lp|dir|constraint|tooltip"
)


def is_dot(text: str) -> bool:
    return _DOT.match(text[: 2**16]) is not None


def parse_dot(text: str) -> Any:
    """networkx reads only the edges at the top level, and no defaults, so the file is made flat."""
    pydot = require("pydot", "reading DOT")
    # pydot prints a syntax error, and returns None.
    with (
        contextlib.redirect_stdout(io.StringIO()) as said,
        warnings.catch_warnings(action="ignore"),
    ):
        graphs = pydot.graph_from_dot_data(text)
    if not graphs:
        raise ReadError(f"not valid dot: {said.getvalue().strip().rpartition(chr(10))[2]}")
    if len(graphs) > 1:
        raise ReadError(f"the file holds {len(graphs)} graphs; save each in a file of its own")
    flat = pydot.Dot(graph_type=graphs[0].get_type(), strict=graphs[0].obj_dict["strict"])
    names: dict[str, int] = {}
    for tail, head, attributes in _edges(graphs[0].obj_dict, {}):
        ends = (str(names.setdefault(name, len(names))) for name in (tail, head))
        flat.add_edge(pydot.Edge(*ends))
        flat.obj_dict["edges"][str(names[tail]), str(names[head])][-1]["attributes"] = attributes
    G = nx.relabel_nodes(
        nx.nx_pydot.from_pydot(flat), {str(at): name for name, at in names.items()}
    )
    return as_declared(G, G.number_of_edges(), is_multigraph=False)


def _statements(graph: Mapping[str, Any]) -> list[Any]:
    groups = (group for kind in ("nodes", "edges", "subgraphs") for group in graph[kind].values())
    return sorted((one for group in groups for one in group), key=lambda one: one["sequence"])


def _edges(graph: Mapping[str, Any], defaults: dict[str, str]) -> Iterator[tuple[str, str, Any]]:
    for one in _statements(graph):
        given = one["attributes"].items()
        attributes = {_unquoted(k): _unquoted(str(v)) for k, v in given if not _STYLES.fullmatch(k)}
        if one["type"] == "edge":
            for end in one["points"]:
                yield from () if isinstance(end, str) else _edges(end, defaults)
            tails, heads = (dict.fromkeys(_names(end)) for end in one["points"])
            yield from ((tail, head, defaults | attributes) for tail in tails for head in heads)
        elif one["type"] != "node":
            yield from _edges(one, defaults)
        elif one["name"] == "edge":
            defaults = defaults | attributes


def _names(end: Any) -> Iterator[str]:
    """The nodes at one end of an edge: one, without its port, or all those of a subgraph."""
    if isinstance(end, str):
        name = re.match(r'"(?:[^"\\]|\\.)*"|[^:]*', end, re.DOTALL)
        yield _unquoted(name[0] if name else end)
        return
    for one in _statements(end):
        if one["type"] == "edge":
            yield from (name for point in one["points"] for name in _names(point))
        elif one["type"] != "node":
            yield from _names(one)
        elif one["name"] not in ("node", "edge", "graph"):
            yield from _names(one["name"])


def _unquoted(text: str) -> str:
    return text[1:-1].replace('\\"', '"') if text.startswith('"') else text
