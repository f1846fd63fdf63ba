"""JSON: networkx's node-link form, and the forms that come down to rows."""

import json
import re
from decimal import Decimal
from itertools import accumulate
from typing import Any

import networkx as nx

from .._graphs.snapshot import Graph
from .._markets.quotes import fields_among
from .._text import brief
from . import columns
from .attributes import as_declared, with_values
from .base import Options, ReadError
from .layouts import read_rows
from .values import read_records, rows_of_values

#: The most arrays and objects inside one another.
MAX_DEPTH = 100

_NOT_A_BRACKET = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[^"\[\]{}]++', re.DOTALL)
_SPACE = re.compile(r"\s*")


def read_json(text: str, options: Options) -> Graph:
    documents = _parse(text)
    if len(documents) > 1 and any(map(_is_node_link, documents)):
        raise ReadError(f"the file holds {len(documents)} graphs; save each in a file of its own")
    data = documents[0] if len(documents) == 1 else documents
    try:
        return _read(data, options)
    except ReadError as error:
        # Records are numbered, since one line may hold them all.
        raise ReadError(re.sub(r"\bline (?=\d)", "record ", str(error))) from None


def _parse(text: str) -> list[Any]:
    """The one document, or those of JSON Lines. Numbers stay exact."""
    steps = (1 if bracket in "[{" else -1 for bracket in _NOT_A_BRACKET.sub("", text))
    if any(depth > MAX_DEPTH for depth in accumulate(steps)):
        raise ReadError(f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels")
    decoder = json.JSONDecoder(
        parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object
    )
    documents, at = [], 0
    try:
        while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except (ValueError, ArithmeticError) as error:
        raise ReadError(f"not valid JSON: {error}") from None
    return documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        name = next(name for name, value in pairs if mapping.pop(name, pairs) is pairs)
        raise ValueError(f"the name {brief(name)} comes twice in one object")
    return mapping


def _is_node_link(data: Any) -> bool:
    return isinstance(data, dict) and any(
        isinstance(data.get(name), list) for name in ("edges", "links")
    )


def _all(values: Any, kind: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _read(data: Any, options: Options) -> Graph:
    if _is_node_link(data):
        return _node_link(data, options)
    if isinstance(data, list) and _all(data, list):
        return read_rows(rows_of_values(enumerate(data, 1)), "", options)
    if isinstance(data, list) and _all(data, dict):
        return read_records(data, options)
    if isinstance(data, dict):
        parts: list[Any] = [value for value in data.values() if isinstance(value, dict | list)]
        is_header = columns.is_header(list(data), options) or "bid" in fields_among(tuple(data))
        if is_header and not (
            parts and _all(parts, dict) and any(data.keys() & part for part in parts)
        ):
            return read_records(_records_of_columns(data) if parts else [data], options)
        if _all(data.values(), dict):
            if any({"bid", "ask"} & fields_among(tuple(part)).keys() for part in parts):
                return read_records([_with_symbol(*item) for item in data.items()], options)
            if len(parts) > 1 or not any(
                isinstance(v, dict) and "bid" in fields_among(tuple(v))
                for part in parts
                for v in part.values()
            ):
                return _adjacency(data, options)
        if len(parts) == 1:  # Many services wrap their answer.
            return _read(parts[0], options)
    raise ReadError(
        "this JSON is not a node-link graph, a list of records or rows, a mapping of tickers or a "
        "mapping of mappings"
    )


def _with_symbol(symbol: str, ticker: dict[str, Any]) -> dict[str, Any]:
    name = fields_among(tuple(ticker)).get("symbol", "symbol")
    return ticker | {name: ticker.get(name) or symbol}


def _records_of_columns(data: dict[str, Any]) -> list[dict[str, Any]]:
    """Each column is a list, or as pandas writes it a mapping from the index."""
    records: dict[str, dict[str, Any]] = {}
    for name, column in data.items():
        if not isinstance(column, dict | list):
            raise ReadError(f"the column {brief(name)} is not a list")
        for row, value in column.items() if isinstance(column, dict) else enumerate(column):
            records.setdefault(str(row), {})[name] = value
    return list(records.values())


def _adjacency(data: dict[str, Any], options: Options) -> Graph:
    """``{u: {v: value}}``, where the value may be attributes, or keys with attributes."""
    G: Graph = nx.MultiDiGraph()
    G.add_nodes_from(data)
    is_keyed = False
    for u, row in data.items():
        for v, value in row.items():
            has_keys = isinstance(value, dict) and bool(value) and _all(value.values(), dict)
            is_keyed |= has_keys
            for key, one in value.items() if has_keys else [(0, value)]:
                if one is not None:
                    named = str(options.weight or options.attribute)
                    edge: Any = (u, v, key, one if isinstance(one, dict) else {named: one})
                    G.add_edges_from([edge])
    return with_values(as_declared(G, G.number_of_edges(), is_multigraph=is_keyed), options)


def _node_link(data: dict[str, Any], options: Options) -> Graph:
    name, *others = (name for name in ("edges", "links") if data.get(name) or name in data)
    if others:
        raise ReadError("the graph has both edges and links; keep one of them")
    if not all(
        isinstance(edge, dict) and {"source", "target"} <= edge.keys() for edge in data[name]
    ):
        if data.get("directed") is False:
            raise ReadError("the graph is undirected; declare it as directed")
        return _read(data[name], options)
    nodes = data.get("nodes")
    nodes = [
        node if isinstance(node, dict) else {"id": node}
        for node in (nodes if isinstance(nodes, list) else [])
    ]
    try:
        parsed = nx.node_link_graph(
            data | {"multigraph": True, "nodes": nodes}, directed=True, edges=name
        )
    except (KeyError, TypeError, ValueError, nx.NetworkXError) as error:
        raise ReadError(f"not a valid node-link graph: {type(error).__name__}: {error}") from None
    G = as_declared(parsed, len(data[name]), is_multigraph=bool(data.get("multigraph")))
    return with_values(G, options)
