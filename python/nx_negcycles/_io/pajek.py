"""Pajek's networks, through networkx."""

import re
from typing import Any

import networkx as nx

from .._text import brief
from .attributes import as_declared
from .base import ReadError, Row, relabelled
from .rows import is_comment, split_rows, whole_numbers

_PAJEK = re.compile(r"(?:\s|%.*\n|\*network.*\n)*+\*vertices\s+\d", re.IGNORECASE)


def is_pajek(text: str) -> bool:
    return _PAJEK.match(text[: 2**16]) is not None


def parse_pajek(text: str) -> Any:
    """networkx takes all that follows the first list of lines to be of one kind, and a faulty
    weight to be none. So it gets one list, whose values travel as text."""
    labels: dict[str, str] = {}
    #: The tail, the head, the value and whether the line is directed.
    lines: list[tuple[int, int, str, bool]] = []
    section, size, matrix_rows = "", 0, 0
    for row in split_rows(text, " ")[0]:
        if row.cells[0].startswith("*"):
            section, matrix_rows = row.cells[0].casefold(), 0
            if section == "*vertices" and not size:
                size = _vertices(row, row.cells[1:2], 2**31)[0]
            elif section not in (
                "*network",
                "*arcs",
                "*edges",
                "*arcslist",
                "*edgeslist",
                "*matrix",
            ):
                raise ReadError(
                    f"line {row.line}: Pajek's section {brief(row.cells[0])} is not read here"
                )
        elif is_comment(row):
            continue
        elif section == "*vertices":
            labels[str(_vertices(row, row.cells[:1], size)[0])] = row.cell(1) or row.cells[0]
        elif section == "*matrix":
            matrix_rows += 1
            if len(row.cells) != size or matrix_rows > size:
                raise ReadError(f"line {row.line}: expected a matrix of {size} by {size} values")
            values = enumerate(row.cells, 1)
            lines += [(matrix_rows, at, cell, True) for at, cell in values if cell.strip("-0.")]
        elif section.endswith("list"):
            tail, *heads = _vertices(row, row.cells, size)
            lines += [(tail, head, "1", section == "*arcslist") for head in heads]
        else:
            tail, head = _vertices(row, [row.cell(0), row.cell(1)], size)
            # Without a value, a word such as `c` goes on to say how the line is drawn.
            value = "1" if row.cell(2)[:1].isalpha() and row.cell(3) else row.cell(2)
            lines.append((tail, head, value or "1", section == "*arcs"))
    is_directed = any(line[3] for line in lines) or not lines
    if is_directed:
        lines += [(v, u, value, True) for u, v, value, one_way in lines if not one_way and u != v]
    nodes = sorted({*map(int, labels), *(end for line in lines for end in line[:2])})
    G = nx.parse_pajek(
        [f"*vertices {len(nodes)}", *(f"{node} {node}" for node in nodes)]
        + ["*arcs" if is_directed else "*edges"]
        + [f"{u} {v} 1 line {at}" for at, (u, v, _, _) in enumerate(lines)]
    )
    for *_, data in G.edges(data=True):
        data["weight"] = lines[int(data.pop("line"))][2]
    G = as_declared(G, len(lines), is_multigraph=False)
    return relabelled(G, {node: labels.get(node, node) for node in G})


def _vertices(row: Row, cells: list[str], size: int) -> list[int]:
    numbers = whole_numbers(Row(row.line, cells))
    if not numbers or not 1 <= min(numbers) <= max(numbers) <= size:
        raise ReadError(
            f"line {row.line}: expected numbers of vertices up to {size}, not {brief(row.cells)}"
        )
    return numbers
