"""GraphML and GML, through networkx."""

import math
import re
from decimal import Decimal
from typing import Any

import networkx as nx

from .._graphs.snapshot import Graph
from .._text import brief
from . import columns
from .base import Options, ReadError, option
from .numerals import Numerals

_GML = re.compile(
    r'(?:\s*(?:#.*\n|(?:Creator|Version)\s+(?:"[^"]*"|\S+)\s))*+\s*graph\s*\[', re.IGNORECASE
)


def is_gml(text: str) -> bool:
    return _GML.match(text[: 2**16]) is not None


def read_markup(text: str, format: str, options: Options) -> Graph:
    try:
        G: Graph = _parse_gml(text) if format == "gml" else _parse_graphml(text)
    except ImportError:
        raise
    except Exception as error:  # networkx's parsers raise many kinds on a malformed file.
        raise ReadError(f"not valid {format}: {type(error).__name__}: {error}") from error
    defaults = G.graph.get("edge_default") if format == "graphml" else None
    defaults = defaults if isinstance(defaults, dict) else {}
    name = _attribute(
        {key for *_, data in G.edges(data=True) for key in data} | set(defaults), options
    )
    for u, v, data in G.edges(data=True):
        if name and (value := data.get(name, defaults.get(name))) is not None:
            data[options.attribute] = _exact(value, f"edge ({brief(u)}, {brief(v)})", options.rates)
    return G


def _parse_graphml(text: str) -> Any:
    # The text is already decoded, so the declaration no longer applies.
    return nx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*>", "", text))


def _parse_gml(text: str) -> Any:
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    # networkx would read 1e-3 as the integer 1 and a key `e`.
    text = re.sub(
        r'"[^"]*"|(?<=\s)([-+]?\d+)([eE][-+]?\d+)\b',
        lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0],
        text,
    )
    G = nx.parse_gml(text, label="id")
    labels = dict(G.nodes(data="label"))
    is_labelled = None not in labels.values() and len(set(labels.values())) == len(G)
    return nx.relabel_nodes(G, labels) if is_labelled else G


def _attribute(present: set[str], options: Options) -> str | None:
    """The edge attribute that holds the value."""
    names = sorted(present - {"id"}, key=str)
    if not names and options.weight is None:
        return None
    wanted = Options(source=1, target=2, weight=options.weight, rates=options.rates)
    chosen = columns.choose(["", "", *names], wanted, "the edge attributes", has_index=False).value
    if chosen is None:
        raise ReadError(f"the edges have no attribute for {option('weight')}")
    return names[chosen - 2]


def _exact(value: object, place: str, rates: bool) -> object:
    """networkx made a float of the text. Its shortest repr is that text, up to 15 digits."""
    if isinstance(value, int):
        return value
    if isinstance(value, float) and (math.isfinite(value) or (rates and math.isnan(value))):
        return Decimal(repr(value))
    return Numerals(".").read(str(value).strip(), place)
