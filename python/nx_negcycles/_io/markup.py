"""GraphML, GEXF and GML, through networkx."""

import io
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from .._graphs.snapshot import Graph
from .attributes import as_declared, with_values
from .base import Options, ReadError, relabelled

_GEXF_NAMESPACE = "http://www.gexf.net/1.2draft"
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_GML = re.compile(
    r'(?:\s*(?:#.*\n|(?:Creator|Version)\s+(?:"[^"]*"|\S+)\s))*+\s*graph\s*\[', re.IGNORECASE
)


def is_gml(text: str) -> bool:
    return _GML.match(text[: 2**16]) is not None


def read_parsed(format: str, parse: Callable[[str], Any], text: str, options: Options) -> Graph:
    """The graph that `parse` makes with one of networkx's readers, with exact numbers."""
    try:
        G: Graph = parse(text)
    except (ImportError, MemoryError, ReadError):
        raise
    except Exception as error:  # networkx's parsers raise many kinds on a malformed file.
        raise ReadError(f"not valid {format}: {type(error).__name__}: {error}") from error
    defaults = G.graph.get("edge_default") if format in ("graphml", "gexf") else None
    return with_values(G, options, defaults if isinstance(defaults, dict) else None)


def _without_namespace(text: str, tag: str) -> ElementTree.Element:
    # The text is already decoded, so the declaration no longer applies.
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    own = root.tag.removesuffix(tag)
    for element in root.iter():
        element.tag = element.tag.removeprefix(own)
    return root


def parse_gexf(text: str) -> Any:
    """Every version is read as 1.2, which all versions of networkx know."""
    root = _without_namespace(text, "gexf")
    root.attrib = {"xmlns": _GEXF_NAMESPACE, "version": "1.2"}
    edges = list(root.iter("edge"))
    for number, edge in enumerate(edges):
        # networkx would merge parallel edges that have no id, or the same one.
        edge.set("id", str(number))
    G = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    G = as_declared(G, len(edges), is_multigraph=G.is_multigraph())
    return relabelled(G, dict(G.nodes(data="label")))


def parse_graphml(text: str) -> Any:
    """networkx reads one graph's top level in one namespace, so the file is made into that."""
    root = _without_namespace(text, "graphml")
    if len(graphs := root.findall("graph")) != 1:
        count = "two" if len(graphs) == 2 else len(graphs)
        raise ReadError(f"the file holds {count} graphs; save each in a file of its own")
    (top,) = graphs
    for graph in list(top.iter("graph"))[1:]:
        for edge in graph.findall("edge"):
            edge.attrib.setdefault(
                "directed",
                str(graph.get("edgedefault", top.get("edgedefault")) == "directed").lower(),
            )
        top.extend(child for child in list(graph) if child.tag in ("node", "edge", "hyperedge"))
    for holder in top:
        holder.attrib.pop("yfiles.foldertype", None)
        for graph in holder.findall("graph"):
            holder.remove(graph)
    for key in root.findall("key"):
        if "yfiles.type" not in key.attrib:
            key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        for default in key.findall("default"):
            if not (default.text or "").strip():
                key.remove(default)
        # A key is for all kinds of element unless it says otherwise.
        if key.get("for", "all") == "all":
            key.set("for", "edge")
    root.set("xmlns", _NAMESPACE)
    G = nx.parse_graphml(ElementTree.tostring(root, encoding="unicode"))
    return as_declared(G, len(top.findall("edge")), is_multigraph=G.is_multigraph())


def parse_gml(text: str) -> Any:
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    # networkx would read 1e-3 as the integer 1 and a key `e`.
    text = re.sub(
        r'"[^"]*"|(?<=\s)([-+]?\d+)([eE][-+]?\d+)\b',
        lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0],
        text,
    )
    try:
        G = nx.parse_gml(text, label="id")
    except nx.NetworkXError as error:
        if "is duplicated" not in str(error) or not (start := _GML.match(text)):
            raise
        # igraph writes parallel edges without declaring a multigraph.
        G = nx.parse_gml(f"{start[0]} multigraph 1 {text[start.end() :]}", label="id")
    return relabelled(G, dict(G.nodes(data="label")))
