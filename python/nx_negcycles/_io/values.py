"""Rows of typed values, as JSON, workbooks and Parquet hold them, turned into rows of cells."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import networkx as nx

from .._graphs.snapshot import Graph
from .._text import brief
from . import columns
from .base import Options, ReadError, Row
from .edge_list import read_edge_list
from .numerals import Typed
from .rows import tidy_rows
from .two_sided import quote_fields


def rows_of_values(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    """Each value as a cell. A number keeps its exact value."""
    return tidy_rows(Row(line, list(map(_text, values))) for line, values in rows)


def read_records(records: Sequence[Mapping[str, Any]], options: Options) -> Graph:
    """One edge or quote each. Nodes that were all integers stay so."""
    names = list(dict.fromkeys(name for record in records for name in record))
    nested = {name for one in records for name in one if isinstance(one[name], dict | list)}
    names = [name for name in names if name not in nested]
    if nested and not (columns.is_header(names, options) or quote_fields(names, options)):
        raise ReadError(
            f"the records hold nested values under {brief(sorted(nested))}, and their other "
            "fields, "
            f"{brief(names)}, name no source and target; flatten them to one record an edge"
        )
    table: list[list[Any]] = [names, *([record.get(name) for name in names] for record in records)]
    G = read_edge_list(rows_of_values(enumerate(table)), "", options)
    texts = {value for row in table[1:] for value in row if isinstance(value, str)}
    if all(
        node.lstrip("-").isdecimal() and node not in texts and node == str(int(node)) for node in G
    ):
        return nx.relabel_nodes(G, int)
    return G


def _text(value: object) -> str:
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return "" if value != value else Typed(value)
    return "" if value is None else str(value)
