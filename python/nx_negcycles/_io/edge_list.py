"""Edge lists: one edge a row, with or without a header, and with whatever stands above it."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from .._graphs.snapshot import Graph
from .._text import brief, warn
from . import columns
from .base import Edge, Fit, Options, ReadError, Row, build_graph, option
from .counts import check_counts, may_end_the_list, take_count_line
from .numerals import BLANKS, Numerals, is_numeral, value_of
from .rows import MAX_PREAMBLE, is_comment, is_remark, watched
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

    @property
    def values(self) -> list[int]:
        """The columns that hold an edge's value."""
        return [at for at in self.bounds or [self.columns.value] if at is not None]

    def numbers(self, options: Options) -> dict[str, int]:
        """The further columns that must hold numbers."""
        return {
            name: at for name, at in self.extras.items() if name != "key" or options.key is None
        }

    def kept(self) -> dict[str, int]:
        """Those that a graph keeps for its user if they hold numbers."""
        return {
            name: at
            for name, at in columns.kept_anyway(self.names).items()
            if at not in self.columns
        }

    def attributes(self, options: Options) -> list[str]:
        """The attributes that get each value."""
        is_rate = self.columns.value is not None and columns.is_rate(self.names[self.columns.value])
        return [options.attribute, *["rate"] * is_rate]

    def __str__(self) -> str:
        def name(at: int) -> str:
            return brief(self.names[at]) if self.names[at] else f"column {at + 1}"

        values = " and ".join(map(name, self.values)) or "no values"
        kind = "ranges" if self.bounds else "edges"
        return (
            f"{kind} from {name(self.columns.source)} to {name(self.columns.target)} with {values}"
        )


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
        prices = fields["bid"], fields["ask"]
        body = [row for row in body if not is_remark(row, len(names), prices)]
        return Quotes(Row(header.line, names), fields, body)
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
        if (
            not header
            and (options.source, options.weight) == (None, None)
            and width - has_index - len(taken) > 3
        ):
            raise _neither_edges_nor_matrix(body, width)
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
    layout = Layout(names, chosen, bounds, extras, counts, body)
    labels = targets if chosen.source == 0 else ()
    body = [row for row in body if not is_remark(row, len(names), layout.values, labels)]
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
    return layout._replace(body=body)


def _neither_edges_nor_matrix(body: list[Row], width: int) -> ReadError:
    """Names what is wrong with rows that have no header and more cells than an edge has."""
    rows = [row for row in body if not is_comment(row)] or body
    odd = next((row for row in rows if len(row.cells) != width), None)
    problem = (
        f"line {rows[0].line}: there is no header, and {len(rows)} rows of {width} cells make "
        "no square matrix"
    )
    if odd:
        problem = (
            f"line {odd.line} has {len(odd.cells)} cells where others have {width}, and there "
            "is no header"
        )
    flags = f"{option('source')}, {option('target')} and {option('weight')}"
    return ReadError(f"{problem}; if each row is one edge, give its columns by number with {flags}")


def read_edge_list(rows: list[Row], delimiter: str, options: Options) -> Graph:
    layout = find_layout(rows, options)
    if isinstance(layout, Quotes):
        check_widths(layout.body, len(layout.header.cells), delimiter)
        return read_quotes(*layout, usual_mark(delimiter), options)
    options.describe(str(layout))
    body = layout.body
    if body:
        marker = body[-1] if may_end_the_list(body[-1], layout.counts, options) else None
        rest = body[:-1] if marker else body
        nodes = {cell for row in rest for cell in row.cells[:2]}
        if check_counts(layout.counts, body[0], marker, len(rest), nodes, options):
            body = rest
    check_widths(body, len(layout.names), delimiter)

    def cells(wanted: Iterable[int]) -> Iterable[tuple[int, str]]:
        return ((row.line, row.cell(at)) for row in body for at in wanted)

    required = [*layout.values, *layout.numbers(options).values()]
    numerals = Numerals.infer(cells(required), options.decimal, usual_mark(delimiter))
    readers = column_readers(layout, numerals, lambda at: cells([at]), options)
    attributes, edges = layout.attributes(options), []
    for row in watched(body, options.progress):
        edge = read_edge(row, layout.columns, numerals, attributes, options.rates)
        for name, (at, read) in readers.items():
            if (value := read(row.cell(at), f"line {row.line}")) is not None:
                edge[2][name] = value
        edges += range_edges(row, edge, layout.bounds, numerals) if layout.bounds else [edge]
    return build_graph(edges, keyed=options.key is not None)


def column_readers(
    layout: Layout,
    numerals: Numerals,
    cells: Callable[[int], Iterable[tuple[int, str]]],
    options: Options,
) -> dict[str, tuple[int, Callable[[str, str], Any]]]:
    """For each further attribute, its column and a function of a cell and its place that gives its
    value or None. `cells` gives a column's cells with their lines."""

    def if_a_number(own: Numerals) -> Callable[[str, str], Any]:
        def read(cell: str, place: str) -> Any:
            with suppress(ReadError):
                return own.read(cell, place)

        return read

    def unless_blank(cell: str, place: str) -> Any:
        return None if cell.casefold() in BLANKS else numerals.read(cell, place)

    readers: dict[str, tuple[int, Callable[[str, str], Any]]] = {}
    for name, at in layout.kept().items():
        # Nobody has asked for this column, so if its decimal mark is in doubt it is left out.
        with suppress(ReadError):
            own = numerals if numerals.is_sure else Numerals.infer(cells(at), None, numerals.mark)
            readers[name] = at, if_a_number(own)
    for name, at in layout.numbers(options).items():
        readers[name] = at, numerals.read if name == options.transit else unless_blank
    if options.key is not None:
        readers["key"] = layout.extras["key"], lambda cell, _: str(cell)
    return readers


def check_widths(body: list[Row], width: int, delimiter: str) -> None:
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
    body = rows[first:] if not all(is_remark(row, width, range(2, width)) for row in rows) else []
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


def read_edge(
    row: Row, chosen: columns.Columns, numerals: Numerals, attributes: list[str], rates: bool
) -> Edge:
    place = f"line {row.line}"
    source, target, value = map(row.cell, chosen)
    needed = {"source": source, "target": target, "weight": value or rates or chosen.value is None}
    for role, present in needed.items():
        if not present:
            raise ReadError(f"{place}: the {role} is missing from {brief(row.cells)}")
    source, target = str(source), str(target)
    if chosen.value is None or (rates and value.casefold() in BLANKS):
        return source, target, {}
    return source, target, dict.fromkeys(attributes, numerals.read(value, place))
