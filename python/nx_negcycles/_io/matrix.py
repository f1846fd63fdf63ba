"""Labelled matrices: a row of labels, then a label and its values on each row."""

from itertools import islice
from typing import NamedTuple

from .._graphs.snapshot import Graph
from .._text import brief, warn
from . import columns
from .base import Options, ReadError, Row, build_graph, option
from .numerals import BLANKS, Numerals, is_numeral
from .rows import MAX_PREAMBLE, is_comment, is_remark, watched

_CORNERS = {
    "from": "row-to-column",
    "fromto": "row-to-column",
    "to": "column-to-row",
    "tofrom": "column-to-row",
}


_CAPTIONS = {
    "from": "row-to-column",
    "source": "row-to-column",
    "to": "column-to-row",
    "target": "column-to-row",
}


class Matrix(NamedTuple):
    """A row of labels and the rows below it."""

    header: Row
    body: list[Row]
    #: Which way the edges run, if captions say so.
    direction: str | None
    #: The rows of values as they were in the file.
    original: list[Row]


def as_labelled_matrix(rows: list[Row], options: Options, *, insist: bool) -> Matrix | None:
    """The matrix among these rows. To `insist` is to take the first wide row as its header."""
    rows, direction = _without_captions(rows)
    rows = _labels_first(rows)
    wide = (at for at, row in enumerate(rows) if len(row.cells) > 1 and not is_comment(row))
    at = next(wide, None) if insist else _find_header(rows, options)
    return None if at is None else Matrix(rows[at], rows[at + 1 :], direction, rows[at + 1 :])


def _without_captions(rows: list[Row]) -> tuple[list[Row], str | None]:
    """A spreadsheet may say "To" above the columns, and "From" in a column beside the rows."""
    direction = None
    for at, (_, cells) in enumerate(rows[:MAX_PREAMBLE]):
        if cells[1:] and not any(cells[:-1]) and (across := _caption(cells[-1])):
            direction = "column-to-row" if across == "row-to-column" else "row-to-column"
            rows = rows[at + 1 :]
            break
    beside = list(islice((row.cells[0] for row in rows if row.cells[0] and len(row.cells) > 1), 2))
    if len(beside) == 1 and len(rows) > 2 and (down := _caption(beside[0])):
        return [Row(line, cells[1:]) for line, cells in rows if cells[1:]], down
    return rows, direction


def _caption(cell: str) -> str | None:
    """The direction that a caption such as "From currency" gives, if it stands beside the rows."""
    return _CAPTIONS.get(columns.plain(cell.split(" ")[0]))


def _labels_first(rows: list[Row]) -> list[Row]:
    """The rows, with a matrix's column of labels moved to the front if it stands elsewhere."""
    header = rows[0].cells if rows else []
    at = header.index("") if "" in header else len(header)
    names = set(header) - {""}
    if (
        at == 0
        or len(rows) != len(names) + 1
        or names != {"".join(row.cells[at : at + 1]) for row in rows[1:]}
    ):
        return rows
    return [
        Row(line, ["".join(cells[at : at + 1]), *cells[:at], *cells[at + 1 :]])
        for line, cells in rows
    ]


def _find_header(rows: list[Row], options: Options) -> int | None:
    """The index of the row whose labels are those that begin the rows below it."""
    for at, row in enumerate(rows[:MAX_PREAMBLE]):
        if columns.is_header(row.cells, options) and not _has_number(row.cells):
            return None
        # What stands above a header is a title. A like row of numbers there is an edge.
        above = (other for other in rows[:at] if not is_comment(other))
        if any(len(other.cells) == len(row.cells) and _has_number(other.cells) for other in above):
            continue
        # A longer table than this is no matrix, and need not be looked through.
        below = rows[at + 1 : at + 2 * len(row.cells) + 9]
        if _heads_a_matrix(row.cells, _without_comments(below, row)):
            return at
    return None


def _without_comments(rows: list[Row], header: Row) -> list[Row]:
    labels = {cell.casefold() for cell in header.cells}
    known = {row.cells[0] for row in rows if row.cells[0].casefold() in labels}
    return [row for row in rows if not is_remark(row, len(header.cells), (), known)]


def _heads_a_matrix(header: list[str], below: list[Row]) -> bool:
    """A near fit counts, so that a slip in one label is reported as that."""
    corner, *labels = (cell.casefold() for cell in header)
    firsts = {row.cells[0].casefold() for row in below}
    fit = len(firsts & {corner, *labels}) / max(len(labels), len(below), 1)
    if not corner:
        is_numbered_edge_list = labels == ["0", "1", "2"] and firsts != set(labels)  # From pandas.
        return fit >= 0.5 and not is_numbered_edge_list
    # With text in the corner the row could be an edge, if it has a number for the weight.
    if len(labels) < 2 or is_numeral(corner) or not any(_has_number(r.cells[1:]) for r in below):
        return False
    if _has_number(labels):
        return firsts == set(labels) and (len(labels) > 2 or columns.plain(corner) in _CORNERS)
    # A corner that gives the direction, or a square of numbers, allows for more slips.
    is_square = len(below) == len(labels) > 2 and all(_has_number(r.cells[1:2]) for r in below)
    return fit >= (0.5 if is_square or columns.plain(corner) in ("fromto", "tofrom") else 0.75)


def _has_number(cells: list[str]) -> bool:
    return any(map(is_numeral, cells))


def read_matrix(matrix: Matrix, delimiter: str, options: Options) -> Graph:
    header = matrix.header
    for role, name in [("key", options.key), *options.further_numbers]:
        if name is not None:
            raise ReadError(f"a matrix has no further column for {option(role)}")
    options.describe("a matrix")
    body = _without_comments(matrix.body, header)
    # Between white space, an empty corner cannot be seen.
    firsts = {row.cells[0].casefold() for row in body}
    has_corner = header.cells[0].casefold() not in firsts
    corner, labels = (header.cells[0], header.cells[1:]) if has_corner else ("", header.cells)
    # A last column of remarks has no row of its own, and no number in it.
    remarks = [cell for row in body for cell in row.cells[len(labels) :]]
    if (
        len(labels) == len(body) + 1
        and labels[-1].casefold() not in firsts
        and not _has_number(remarks)
    ):
        labels = labels[:-1]
        body = [Row(line, cells[: len(labels) + 1]) for line, cells in body]
    labels = _match_labels(Row(header.line, labels), body, strict=options.format != "matrix")
    labels = list(map(str, labels))
    transposed = _direction(matrix.direction, corner, options) == "column-to-row"

    cells = ((row.line, cell) for row in body for cell in row.cells[1:])
    numerals = Numerals.infer(cells, options.decimal, "," if delimiter == ";" else ".")
    edges = []
    for line, (label, *values) in watched(body, options.progress):
        if len(values) > len(labels) or (delimiter == " " and len(values) < len(labels)):
            raise ReadError(f"line {line}: expected {len(labels)} values, found {len(values)}")
        for other, cell in zip(labels, values, strict=False):
            if cell.casefold() not in BLANKS:
                value = numerals.read(cell, f"line {line}, column {brief(other)}")
                ends = (other, str(label)) if transposed else (str(label), other)
                edges.append((*ends, {options.attribute: value, "rate": value}))
    return build_graph(edges, labels)


def _match_labels(header: Row, body: list[Row], *, strict: bool) -> list[str]:
    """The column labels, spelled as the rows spell them where only the case differs."""
    lines: dict[str, int] = {}
    for line, (label, *_) in body:
        if not label or label in lines:
            raise ReadError(f"line {line}: the row's label {brief(label)} is empty or repeated")
        lines[label] = line
    spelling = {label.casefold(): label for label in lines}
    labels = [
        cell if cell in lines else spelling.get(cell.casefold(), cell) for cell in header.cells
    ]
    if len(set(labels)) < len(labels) or "" in labels:
        raise ReadError(f"line {header.line}: a column's label is empty or repeated")
    unmatched = [(line, label, "column") for label, line in lines.items() if label not in labels]
    unmatched += [(header.line, label, "row") for label in labels if label not in lines]
    if strict and unmatched:
        line, label, missing = unmatched[0]
        raise ReadError(
            f"line {line}: the matrix has no {missing} for {brief(label)}; if that is intended, "
            f"set {option('format')} to matrix"
        )
    return labels


def _direction(captioned: str | None, corner: str, options: Options) -> str:
    """By the option, by captions, or by a corner such as ``from/to``: rows, then columns."""
    direction = options.direction or captioned or _CORNERS.get(columns.plain(corner))
    if direction is None:
        warn(
            "the matrix is read from row to column; the other way, every cycle is reversed. "
            f"{option('direction')} says which is meant"
        )
    return direction or "row-to-column"
