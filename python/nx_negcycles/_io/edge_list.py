"""Edge lists: one edge a row, with or without a header, and with whatever stands above it."""

from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

from .._graphs.snapshot import Graph
from .._text import brief, warn
from . import columns
from .base import Edge, Fit, Options, ReadError, Row, build_graph, option
from .counts import check_counts, take_count_line
from .numerals import BLANKS, Numerals, is_numeral, value_of
from .rows import MAX_PREAMBLE, is_comment, watched
from .two_sided import quote_fields, range_edges, read_quotes


class Layout(NamedTuple):
    """What the columns of an edge list hold, and which rows are edges."""

    names: list[str]
    columns: columns.Columns
    #: The columns of a least and a greatest difference, which then stand for the value.
    bounds: tuple[int, int] | None
    #: Further columns, by the attribute that each fills.
    extras: dict[str, int]
    counts: list[Row]
    body: list[Row]


class Quotes(NamedTuple):
    """The same for rows of bids and asks."""

    header: Row
    fields: dict[str, int]
    body: list[Row]


def usual_mark(delimiter: str) -> str:
    """The decimal mark that goes with a delimiter."""
    return "," if delimiter == ";" else "."


def fit_as_edges(rows: list[Row]) -> Fit:
    """How well rows with no header suit an edge list, going by their first two columns."""
    sources, targets = ({row.cell(at) for row in rows[:1000]} for at in (0, 1))
    numbers = [number for cell in sources | targets if (number := value_of(cell)) is not None]
    if "" in sources | targets or (sources != targets and not all(map(_is_whole, numbers))):
        return Fit.NO
    width = len(rows[0].cells)
    if width > 3 or any(number < 0 for number in numbers):
        return Fit.POSSIBLY
    # Two rows of two are a matrix only if they cannot be edges.
    return Fit.WELL if width == 3 else Fit.BEST


def _is_whole(number: Any) -> bool:
    return bool(abs(number) < 10**30 and number == int(number))


def find_layout(rows: list[Row], options: Options) -> Layout | Quotes:
    above, header, body = _divide(rows, options)
    if not body and not header:
        raise ReadError("the file holds no edges")
    width = _usual_width(body) if body else 0
    names = header.cells if header else [""] * width
    if not header and width == 2 and columns.names_a_value(body[0].cells[-1]):
        raise ReadError(
            f"line {body[0].line}: the source or target is missing from {brief(body[0].cells)}"
        )
    counts_rows = _counts_rows(body)
    if header and counts_rows and width == len(names) + 1:  # The index column has no name.
        names = ["", *names]
    if header and (fields := quote_fields(names, options)):
        return Quotes(Row(header.line, names), fields, [row for row in body if not is_comment(row)])
    if header:
        has_index = len(names) > 3 and columns.names_an_index(names[0])
    else:
        # The third of four columns is a weight, unless it mostly holds text.
        numbers = sum(is_numeral(cell) for row in body[:1000] for cell in row.cells[2:3])
        has_index = counts_rows and width == 4 and 2 * numbers < len(body[:1000])
    place = f"line {(header or body[0]).line}"
    extras, bounds = columns.extras(names, options, place), columns.bounds(names, options)
    if bounds and columns.is_header(names, options):
        chosen = columns.Columns(*columns.ends(names, options, place), None)
    else:
        taken = [*extras.values(), *(bounds or ())]
        chosen = columns.choose(names, options, place, has_index=has_index, taken=taken)
        chosen = chosen._replace(value=None) if bounds else chosen
    columns.warn_of_unused(names, [*chosen, *extras.values(), *(bounds or ())], options)

    sources, targets = ({row.cell(at) for row in body} for at in chosen[:2])
    above, counts = take_count_line(above) if not header else (above, [])
    for row in above:
        # A title names no node. A row that does is a faulty edge, and is reported as one.
        fills_columns = header is None and len(row.cells) == len(names) and all(row.cells)
        if fills_columns or _is_edge_like(row, chosen, len(names), sources | targets):
            raise ReadError(f"line {row.line}: expected an edge or a title, not {brief(row.cells)}")
    body = [row for row in body if not _is_remark(row, chosen, len(names), targets)]
    is_told = options.format == "edges" or options.target is not None
    pairs = [Row(row.line, [row.cell(at) for at in chosen[:2]]) for row in body[:1000]]
    if (
        not is_told
        and sources.isdisjoint(targets)
        and all(all(row.cells) for row in pairs)
        and pairs
        and fit_as_edges(pairs) == Fit.NO
    ):
        raise ReadError(
            f"{place}: columns {chosen.source + 1} and {chosen.target + 1} would be the nodes, but "
            f"hold values and share no label; choose columns with {option('source')} and "
            f"{option('target')}, or another {option('format')}"
        )
    return Layout(names, chosen, bounds, extras, counts, body)


def read_edge_list(rows: list[Row], delimiter: str, options: Options) -> Graph:
    layout = find_layout(rows, options)
    if isinstance(layout, Quotes):
        _check_widths(layout.body, len(layout.header.cells), delimiter)
        return read_quotes(*layout, usual_mark(delimiter), options)
    names, chosen, bounds, extras, counts, body = layout
    body = check_counts(counts, body, options)
    _check_widths(body, len(names), delimiter)
    cells = ((row.line, row.cell(at)) for row in body for at in bounds or [chosen.value])
    numerals = Numerals.infer(cells, options.decimal, usual_mark(delimiter))
    attributes = [options.attribute]
    if chosen.value is not None and columns.is_rate(names[chosen.value]):
        attributes.append("rate")
    kept = {name: at for name, at in columns.kept_anyway(names).items() if at not in chosen}
    edges: list[Edge] = []
    for row in watched(body, options.progress):
        edge = _edge(row, chosen, numerals, attributes, options.rates)
        for name, at in kept.items():
            with suppress(ReadError):
                edge[2][name] = numerals.read(row.cell(at), "")
        for name, at in extras.items():
            if name == "key" and options.key is not None:
                edge[2][name] = row.cell(at)
            elif name == options.transit or row.cell(at).casefold() not in BLANKS:
                edge[2][name] = numerals.read(row.cell(at), f"line {row.line}")
        edges += range_edges(row, edge, bounds, numerals) if bounds else [edge]
    return build_graph(edges, keyed=options.key is not None)


def _check_widths(body: list[Row], width: int, delimiter: str) -> None:
    for line, cells in body:
        # Between white space an empty cell cannot be seen, and would shift the others.
        if len(cells) > width or (delimiter == " " and len(cells) < width):
            raise ReadError(
                f"line {line}: expected {width} cells, found {len(cells)}: {brief(cells)}"
            )


def _divide(rows: list[Row], options: Options) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the header and the rows of edges."""
    for at, row in enumerate(rows[:MAX_PREAMBLE]):
        header = Row(row.line, row.cells[1:]) if row.cells[0] == "#" else row
        is_header = columns.is_header(header.cells, options) or quote_fields(header.cells, options)
        if is_header and not any(map(is_numeral, header.cells)):
            # A file that was joined from several repeats its header.
            body = [other for other in rows[at + 1 :] if other.cells != row.cells]
            if not is_comment(row) or len(header.cells) == _usual_width(body or [header]):
                return [row for row in rows[:at] if not is_comment(row)], header, body

    width = _usual_width(rows) if rows else 0

    def is_data(row: Row) -> bool:
        valued = width < 3 or any(map(is_numeral, row.cells[2:])) or is_numeral(row.cells[0])
        return len(row.cells) == width and valued and row.cells[0] != "#"

    first = next((at for at, row in enumerate(rows) if is_data(row)), 0)
    above = [row for row in rows[:first] if not is_comment(row)]
    body = rows[first:] if not all(map(is_comment, rows)) else []
    if above and len(above[-1].cells) == width and _could_be_names(above[-1], body):
        header = above.pop()
        if None in (options.source, options.target):
            flags = f"{option('source')} and {option('target')}"
            warn(
                f"line {header.line} is taken as a header, {brief(header.cells)}, whose source "
                f"comes before its target; {flags} choose other columns"
            )
        return above, header, body
    return above, None, body


def _usual_width(rows: list[Row]) -> int:
    """The most common number of cells, among the rows that hold a number if any do."""
    sample = [row for row in rows[:1000] if not is_comment(row)] or rows
    numeric = [row for row in sample if any(map(is_numeral, row.cells[2:]))]
    return Counter(len(row.cells) for row in reversed(numeric or sample)).most_common(1)[0][0]


def _could_be_names(row: Row, body: list[Row]) -> bool:
    cells = {cell for other in body for cell in other.cells}
    last = row.cells[-1]
    return cells.isdisjoint(row.cells) and last[0].isalpha() and last.casefold() not in BLANKS


def _counts_rows(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows if not is_comment(row)]
    return any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))


def _is_edge_like(row: Row, chosen: columns.Columns, width: int, labels: set[str]) -> bool:
    ends = [row.cells[at] for at in chosen[:2] if at < len(row.cells)]
    known = sum(end in labels for end in ends)
    return known == 2 or (known == 1 and len(row.cells) == width)


def _is_remark(row: Row, chosen: columns.Columns, width: int, targets: set[str]) -> bool:
    """Whether the row is a comment, and not an edge from a label such as ``#1``."""
    if not is_comment(row):
        return False
    if chosen.source == 0 and row.cells[0] in targets:
        return False
    # Nothing leads to such a label, so as an edge it would lie on no cycle.
    return chosen.source == 0 or len(row.cells) != width or row.cells[0][1:2] in ("", " ")


def _edge(
    row: Row, chosen: columns.Columns, numerals: Numerals, attributes: list[str], rates: bool
) -> Edge:
    place = f"line {row.line}"
    source, target, value = map(row.cell, chosen)
    needed = {"source": source, "target": target, "weight": value or rates or chosen.value is None}
    for role, present in needed.items():
        if not present:
            raise ReadError(f"{place}: the {role} is missing from {brief(row.cells)}")
    if chosen.value is None or (rates and value.casefold() in BLANKS):
        return source, target, {}
    return source, target, dict.fromkeys(attributes, numerals.read(value, place))
