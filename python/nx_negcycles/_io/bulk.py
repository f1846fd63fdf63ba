"""Long edge lists, with little or no Python for each row.

The first rows show the layout, by the same rules as for any edge list. The engine then reads the
rows that are plain, and hands each odd one back to be read by those rules too.
"""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any

from .._graphs.exact import KINDS, Unit, scale
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Snapshot, Structure
from .._graphs.table import EdgeTable
from .._native import Numbers, scan_edges
from .base import Options, ReadError, Row, build_graph, warn_of_lookalikes
from .counts import check_counts, may_end_the_list
from .edge_list import Layout, check_widths, column_readers, find_layout, read_edge, usual_mark
from .layouts import find_matrix
from .numerals import Numerals
from .rows import is_remark, split_rows

#: The lines that show the layout. A file with no more is not worth the short cut.
_HEAD = re.compile(r"(?:[^\n]*+\n){1000}")
#: Past this many odd rows and one in the second number of all, the general reader is quicker.
_ODD_ROWS = 1000, 8


class _Unsuited(Exception):
    """The file is left to the general reader."""


class _OtherMark(Exception):
    """A late row has shown that the decimal mark is not the usual one."""


def read_in_bulk(text: str, options: Options, *, compact: bool, keyed: bool) -> AnyGraph | None:
    """A table if `compact`, whose parallel edges get keys only if `keyed`, and otherwise a graph.
    None if the file needs the general reader."""
    if not (head := _HEAD.match(text)):
        return None
    try:
        rows, delimiter = split_rows(head[0], options.delimiter)
        layout = None if find_matrix(rows, options) else find_layout(rows, options)
        if not isinstance(layout, Layout) or layout.columns.value is None or not layout.body:
            return None
        wanted = [*layout.values, *layout.numbers(options).values()]
        cells = ((row.line, row.cell(at)) for row in layout.body for at in wanted)
        numerals = Numerals.infer(cells, options.decimal, usual_mark(delimiter))
    except ReadError:
        return None
    # The engine knows nothing of a table that was placed further right in a spreadsheet.
    if not delimiter.isascii() or rows != split_rows(head[0], delimiter, trim=False)[0]:
        return None
    with suppress(_Unsuited):
        try:
            scan = _Scan(text, delimiter, layout, numerals, options, compact)
        except _OtherMark as other:
            scan = _Scan(text, delimiter, layout, other.args[0], options, compact)
        options.describe(str(layout))
        return scan.table(keyed) if compact else scan.graph()
    return None


class _Scan:
    """The rows of a file, as columns."""

    def __init__(
        self,
        text: str,
        delimiter: str,
        layout: Layout,
        numerals: Numerals,
        options: Options,
        compact: bool,
    ) -> None:
        self.delimiter, self.layout, self.numerals, self.options = (
            delimiter,
            layout,
            numerals,
            options,
        )
        #: The values of the odd rows by edge, and the first cells of those taken for comments.
        self.odd: dict[int, Any] = {}
        self.remarks: set[str] = set()
        end = text.rfind("\n", 0, len(text.rstrip()))
        marker = None
        with suppress(ReadError):
            rows = self._rows(text.count("\n", 0, end) + 2, text[end + 1 :])
            marker = next(
                (row for row in rows if may_end_the_list(row, layout.counts, options)), None
            )
        further = {
            *layout.extras.values(),
            *([] if compact else [*layout.kept().values(), *layout.values]),
        }
        self.labels, self.edges, self.numbers, self.places, cells = scan_edges(
            text[:end] if marker else text,
            layout.body[0].line,
            delimiter,
            numerals.mark,
            len(layout.names),
            [*layout.columns[:2], *layout.values, *further],
            self._read_odd,
            options.progress,
        )
        self.cells = dict(zip(further, cells, strict=True))
        for at in layout.numbers(options).values():
            self._check_mark(self._column(at))
        if layout.columns.source == 0 and self.remarks and not self.remarks.isdisjoint(self.labels):
            raise _Unsuited  # An edge leads to such a cell, so its row is faulty.
        is_marked = check_counts(
            layout.counts, layout.body[0], marker, len(self.edges), self.labels, options
        )
        if marker and not is_marked:
            raise _Unsuited

    def _rows(self, line: int, text: str) -> list[Row]:
        return [Row(line, row.cells) for row in split_rows(text, self.delimiter, trim=False)[0]]

    def _column(self, at: int) -> Iterable[tuple[int, str]]:
        return ((0, cell) for cell in dict.fromkeys(self.cells.get(at, ())))

    def _check_mark(self, cells: Iterable[tuple[int, str]]) -> None:
        if not self.numerals.is_sure:
            try:
                shown = Numerals.infer(cells, None, self.numerals.mark)
            except ReadError:
                raise _Unsuited from None  # A later cell may yet settle the doubt.
            if shown.mark != self.numerals.mark:
                raise _OtherMark(shown)

    def _read_odd(self, line: int, text: str, edge: int) -> list[str] | None:
        layout, width = self.layout, len(self.layout.names)
        try:
            rows = self._rows(line, text)
        except ReadError:
            raise _Unsuited from None
        if len(rows) > 1 or len(self.odd) > _ODD_ROWS[0] + edge // _ODD_ROWS[1]:
            raise _Unsuited
        if not rows or rows[0].cells in (layout.names, layout.names[1:]):
            return None
        if is_remark(row := rows[0], width, layout.values):
            self.remarks.add(row.cells[0])
            return None
        check_widths(rows, width, self.delimiter)
        self._check_mark((line, row.cell(at)) for at in layout.values)
        *_, data = read_edge(row, layout.columns, self.numerals, ["value"], self.options.rates)
        self.odd[edge] = data.get("value")
        return [row.cell(at) for at in range(width)]

    def _attributes(self) -> dict[str, list[Any]]:
        """The values of each further column, with None where there is none."""
        readers = column_readers(self.layout, self.numerals, self._column, self.options)
        try:
            return {
                name: list(map(cache(lambda cell, read=read: read(cell, "")), self.cells[at]))
                for name, (at, read) in readers.items()
                if at in self.cells
            }
        except ReadError:
            raise _Unsuited from None  # The general reader knows the line.

    def graph(self) -> AnyGraph:
        read = cache(lambda cell: self.numerals.read(cell, ""))
        cells, names = self.cells[self.layout.values[0]], self.layout.attributes(self.options)
        values = (self.odd[at] if at in self.odd else read(cell) for at, cell in enumerate(cells))
        data = [{} if value is None else dict.fromkeys(names, value) for value in values]
        for name, column in self._attributes().items():
            for attributes, value in zip(data, column, strict=True):
                if value is not None:
                    attributes[name] = value
        tails, heads = (map(self.labels.__getitem__, ends) for ends in self.edges.to_lists())
        edges = list(zip(tails, heads, data, strict=True))
        return build_graph(edges, keyed=self.options.key is not None)

    def table(self, keyed: bool) -> EdgeTable:
        others = self._attributes()
        keys = others.pop("key") if self.options.key is not None else None
        if keys and (
            not all(keys) or len({*zip(*self.edges.to_lists(), keys, strict=True)}) < len(keys)
        ):
            raise _Unsuited
        warn_of_lookalikes(self.labels)
        structure = Structure(
            self.labels, self.edges, keys or (self.edges.parallel_ranks() if keyed else None)
        )
        unit = Unit() if self.places is None else Unit(Decimal, 10**self.places)
        snapshot = structure.weighted(self.numbers, unit)
        if self.odd and self.options.rates and Decimal("inf") in self.odd.values():
            raise _Unsuited  # A table would take that rate for no market.
        return EdgeTable(_with_values(snapshot, self.odd), self.options.attribute, others)


def _with_values(snapshot: Snapshot, values: dict[int, Any]) -> Snapshot:
    """The snapshot with these values at some of its edges, in a unit that holds them all."""
    if not values:
        return snapshot
    edges, old = list(values), snapshot.unit
    numbers, new = scale(list(values.values()), lambda at: snapshot.name_edge(edges[at]), "weight")
    unit = Unit(
        max(old.kind, new.kind, key=KINDS.index), math.lcm(old.denominator, new.denominator)
    )
    scaled = snapshot.numbers.to_list()
    if (factor := unit.denominator // old.denominator) > 1:
        scaled = [factor * value for value in scaled]
    for edge, value in zip(edges, numbers.to_list(), strict=True):
        scaled[edge] = value and value * (unit.denominator // new.denominator)
    return snapshot.weighted(Numbers(scaled, floats=False), unit)
