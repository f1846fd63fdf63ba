"""Graphs whose edges came with named attributes: which of them hold the numbers."""

import math
from decimal import Decimal
from typing import Any

import networkx as nx

from .._graphs.snapshot import Graph
from .._text import brief, name_edge
from . import columns
from .base import Options, ReadError, build_graph, option
from .numerals import Numerals


def with_values(G: Graph, options: Options, defaults: dict[str, Any] | None = None) -> Graph:
    """`G` with exact numbers under the names that the options imply."""
    defaults = {name: value for name, value in (defaults or {}).items() if value not in (None, "")}
    present = {key for *_, data in G.edges(data=True) for key in data} | set(defaults)
    names, place = sorted(map(str, present)), "the edge attributes"
    chosen = {} if (name := _value_name(names, options)) is None else {options.attribute: name}
    extras = columns.extras(names, options, place)
    chosen |= {attribute: names[at] for attribute, at in extras.items()}
    columns.warn_of_unused(names, [names.index(name) for name in chosen.values()], options)
    numeric = [
        name for attribute, name in chosen.items() if attribute != "key" or options.key is None
    ]
    values = (
        data.get(name, defaults.get(name)) for *_, data in G.edges(data=True) for name in numeric
    )
    texts = ((0, value.strip()) for value in values if isinstance(value, str))
    numerals = Numerals.infer(texts, options.decimal, ".")
    for u, v, data in G.edges(data=True):
        for attribute, name in chosen.items():
            if (value := data.get(name, defaults.get(name))) not in (None, ""):
                is_key = attribute == "key" and options.key is not None
                data[attribute] = (
                    value if is_key else _exact(value, name_edge((u, v)), numerals, options.rates)
                )
            elif name in data:
                data[attribute] = None
    if options.key is None or not G.is_directed():
        return G
    return build_graph(list(G.edges(data=True)), list(G), keyed=True)


def as_declared(G: Graph, edge_count: int, *, is_multigraph: bool) -> Graph:
    """A parsed multigraph, as a plain graph if it should be one and can. No edge may be lost."""
    if G.number_of_edges() < edge_count:
        raise ReadError("two edges between the same nodes have the same key or id")
    if is_multigraph or not G.is_multigraph():
        return G
    plain: Graph = (nx.DiGraph if G.is_directed() else nx.Graph)(G)
    return G if plain.number_of_edges() < edge_count else plain


def _value_name(names: list[str], options: Options) -> str | None:
    """The edge attribute that holds the value."""
    taken = ("id", "networkx_key", options.key, *(name for _, name in options.further_numbers))
    names = [name for name in names if name not in taken or name == options.weight]
    if not names and options.weight is None:
        return None
    wanted = Options(source=1, target=2, weight=options.weight, rates=options.rates)
    chosen = columns.choose(["", "", *names], wanted, "the edge attributes", has_index=False).value
    if chosen is None:
        raise ReadError(f"the edges have no attribute for {option('weight')}")
    return names[chosen - 2]


def _exact(value: object, place: str, numerals: Numerals, rates: bool) -> object:
    """Where networkx made a float of the text, its shortest repr is that text, up to 15 digits."""
    if isinstance(value, int):
        return value
    if isinstance(value, float | Decimal) and (
        math.isfinite(value) or (rates and math.isnan(value))
    ):
        return Decimal(str(value))
    if not isinstance(value, str | float | Decimal):
        raise ReadError(f"{place}: {brief(value)} is not a number")
    return numerals.read(str(value).strip(), place)
