"""Rows of typed values, as JSON, workbooks and Parquet hold them, turned into rows of cells."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import networkx as nx

from .._graphs.snapshot import Graph
from .base import Options, Row
from .edge_list import read_edge_list
from .rows import tidy_rows


def rows_of_values(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    """Each value as the text that reads back to it."""
    return tidy_rows(Row(line, list(map(_text, values))) for line, values in rows)


def read_records(records: Sequence[Mapping[str, Any]], options: Options) -> Graph:
    """One edge or quote each. Nodes that were all integers stay so."""
    names = list(dict.fromkeys(name for record in records for name in record))
    table: list[list[Any]] = [names, *([record.get(name) for name in names] for record in records)]
    G = read_edge_list(rows_of_values(enumerate(table)), "", options)
    texts = {value for row in table[1:] for value in row if isinstance(value, str)}
    if all(
        node.lstrip("-").isdecimal() and node not in texts and node == str(int(node)) for node in G
    ):
        return nx.relabel_nodes(G, int)
    return G


def _text(value: object) -> str:
    is_nan = isinstance(value, float | Decimal) and str(value).lower() == "nan"
    return "" if value is None or is_nan else str(value)
