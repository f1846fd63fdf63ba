"""Long edge lists, straight into a compact table.

The first rows show the layout, by the same rules as for any edge list. The engine then reads the
rows that are plain. If one is not, the file is left to the general reader.
"""

import re
from decimal import Decimal
from functools import cache

from .._graphs.exact import Unit
from .._graphs.snapshot import Structure
from .._graphs.table import EdgeTable
from .._native import scan_edges
from .base import Options, ReadError, Row, warn_of_lookalikes
from .edge_list import Layout, find_layout, read_edge_list, usual_mark
from .layouts import find_matrix
from .numerals import BLANKS, Numerals
from .rows import split_rows, whole_numbers

#: The lines that show the layout. A file with no more is not worth the short cut.
_HEAD = re.compile(r"(?:[^\n]*+\n){1000}")


def read_in_bulk(text: str, options: Options, *, keyed: bool) -> EdgeTable | None:
    """None if the file needs the general reader. Parallel edges get keys only if `keyed`."""
    if not (head := _HEAD.match(text)):
        return None
    try:
        rows, delimiter = split_rows(head[0], options.delimiter)
        layout = None if find_matrix(rows, options) else find_layout(rows, options)
        if not isinstance(layout, Layout) or layout.columns.value is None or not layout.body:
            return None
        (source, target, value), extras, first = layout.columns, layout.extras, layout.body[0].line
        numerals = Numerals.infer(
            ((row.line, row.cell(value)) for row in layout.body),
            options.decimal,
            usual_mark(delimiter),
        )
    except ReadError:
        return None
    if not delimiter.isascii():
        return None
    wanted = [source, target, layout.columns.value, *extras.values()]
    scanned = scan_edges(
        text, first, delimiter, numerals.mark, len(layout.names), wanted, options.progress
    )
    if isinstance(scanned, int):
        # If that row is faulty, there is no need to read all the others to say so.
        odd = _rows_at(text, scanned, delimiter) if scanned > rows[-1].line else []
        if not layout.counts and not any('"' in cell for row in odd for cell in row.cells):
            read_edge_list(rows + odd, delimiter, options)
        return None
    labels, edges, numbers, places, cells = scanned
    announced = [count for row in layout.counts for count in whole_numbers(row) or []]
    if (announced and len(edges) not in announced) or labels[-1] == "-1":
        return None
    columns = dict(zip(extras, cells, strict=True))
    keys = columns.pop("key", None) if options.key is not None else None
    read = cache(lambda cell: None if cell.casefold() in BLANKS else numerals.read(cell, ""))
    try:
        others = {
            name: list(map(read, columns[name]))
            for name in (options.fee, options.transit)
            if name is not None
        }
    except ReadError:
        return None
    if keys and (
        not all(keys) or len({(*edges.ends(at), key) for at, key in enumerate(keys)}) < len(keys)
    ):
        return None
    warn_of_lookalikes(labels)
    structure = Structure(labels, edges, keys or (edges.parallel_ranks() if keyed else None))
    unit = Unit() if places is None else Unit(Decimal, 10**places)
    return EdgeTable(structure.weighted(numbers, unit), options.attribute, others)


def _rows_at(text: str, line: int, delimiter: str) -> list[Row]:
    found = re.match(rf"(?:[^\n]*+\n){{{line - 1}}}+([^\n]*)", text)
    try:
        return (
            [Row(line, row.cells) for row in split_rows(found[1], delimiter, trim=False)[0]]
            if found
            else []
        )
    except ReadError:
        return []
