"""JSON: networkx's node-link form, and the forms that come down to rows."""

import json
import re
from collections.abc import Callable, Iterator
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
#: Usual fields of a ticker, which would be odd names for nodes.
_FIELDS = ("last", "price", "high", "low", "volume", "vol", "open", "close", "timestamp")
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
    tables = dict(_tables(data, "", options))
    if len(tables) > 1:
        raise ReadError(
            f"the JSON holds {len(tables)} tables, under {brief(list(tables))}; save the one that "
            "is meant in a file of its own"
        )
    if tables:
        return tables.popitem()[1]()
    if not (isinstance(data, dict) and _all(data.values(), dict)):
        found = f"an object with {brief(list(data))}" if isinstance(data, dict) else brief(data)
        raise ReadError(
            "this JSON is not a node-link graph, a list of records or rows, a mapping of "
            "tickers or "
            f"a mapping of mappings, and holds none of them; it is {found}"
        )
    _refuse_fields(data)
    return _adjacency(data, options)


def _tables(data: Any, path: str, options: Options) -> Iterator[tuple[str, Callable[[], Graph]]]:
    """Each table within `data`, as its place and a way to read it. Many services wrap their
    answer."""
    if read := _reader(data, options):
        yield path, read
    elif isinstance(data, dict):
        for name, value in data.items():
            yield from _tables(value, f"{path}.{name}".lstrip("."), options)


def _reader(data: Any, options: Options) -> Callable[[], Graph] | None:
    """A way to read `data`, if it is plainly a table."""
    if _is_node_link(data):
        return lambda: _node_link(data, options)
    if not data or not isinstance(data, list | dict):
        return None
    if isinstance(data, list):
        if _all(data, list):
            return lambda: read_rows(rows_of_values(enumerate(data, 1)), "", options)
        return (lambda: read_records(data, options)) if _all(data, dict) else None
    parts = [value for value in data.values() if isinstance(value, dict | list)]
    is_mappings = _all(data.values(), dict)
    # In a graph's adjacency some inner key is a node that has a row of its own.
    if is_mappings and any(not data.keys().isdisjoint(part) for part in parts):
        return lambda: _adjacency(data, options)
    if _names_fields(data, options):
        name = fields_among(tuple(data)).get("bid")
        is_one = (
            not isinstance(data[name], dict | list)
            if name
            else not _all(data.values(), dict | list)
        )
        return lambda: read_records([data] if is_one else _records_of_columns(data), options)
    if is_mappings and sum(_is_record(part, options) for part in parts) * 2 > len(parts):
        return lambda: read_records([_with_symbol(*item) for item in data.items()], options)
    return None


def _names_fields(data: dict[str, Any], options: Options) -> bool:
    """Whether the keys name the fields of an edge or of a quote."""
    return columns.is_header(list(data), options) or bool(
        {"bid", "ask"} & fields_among(tuple(data)).keys()
    )


def _is_record(data: Any, options: Options) -> bool:
    return _names_fields(data, options) and not _all(data.values(), dict | list)


def _refuse_fields(data: dict[str, Any]) -> None:
    """Here no inner key has a row of its own. If the rows also share one, those keys are fields."""
    rows = [row for row in data.values() if row]
    shared = [name for name in (rows[0] if rows else ()) if all(name in row for row in rows)]
    if (len(rows) > 1 and shared) or any(
        name.casefold() in _FIELDS for row in rows for name in row
    ):
        raise ReadError(
            f"the inner keys, such as {brief((shared or list(rows[0]))[:5])}, look like fields and "
            "not like nodes, since none is an outer key too. Quotes need a bid and an ask; "
            "if these "
            "are nodes, give one of them an empty mapping of its own"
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
    options.describe("a mapping from sources to targets")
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
    options.describe("a node-link graph")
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
