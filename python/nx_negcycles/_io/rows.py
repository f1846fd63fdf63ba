"""From text to rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from .base import ReadError, Row, option
from .numerals import is_numeral

#: A header is looked for in this many rows.
MAX_PREAMBLE = 50

#: In order of preference. A space stands for any run of white space.
_DELIMITERS = "\t;|, "
_SAMPLE_LINES = 200
#: A quoted label, a tuple as networkx writes one, or a word.
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\([^()]*\)(?!\S)|[^ \t]+)')
_INVISIBLE = "\u200b\u200e\u200f\u2060"


def split_rows(text: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that hold anything, without empty cells at their ends, and the delimiter."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):  # As Excel writes it.
        lines[0], delimiter = "", delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(lines)
    rows = list(_split(lines, delimiter))
    # A table that was placed further right in a spreadsheet has empty columns before it.
    indent = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(line, cells[indent:]) for line, cells in rows] if indent else rows, delimiter


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "%"))


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    for line, cells in _words(lines) if delimiter == " " else _fields(lines, delimiter):
        cells = [cell.strip().strip(_INVISIBLE) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def _words(lines: list[str]) -> Iterator[Row]:
    for line, text in enumerate(lines, 1):
        words = [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(text)]
        # A comment may follow an edge.
        yield Row(line, words[: words.index("#", 3)] if "#" in words[3:] else words)


def _fields(lines: list[str], delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are harmless, and a quote in a comment opens nothing.
    padding = re.compile(f'(?<=") +(?={re.escape(delimiter)}|$)')
    tidied = (
        (text.replace('"', "") if text.startswith("# ") else padding.sub("", text)) + "\n"
        for text in lines
    )
    reader = csv.reader(tidied, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(
            f"line {line}: a quote is not closed, or a cell is too long ({error})"
        ) from None


def _find_delimiter(lines: list[str]) -> str:
    """The one under which most lines look like an edge: two labels, and a number after them."""
    sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))

    def count(delimiter: str) -> tuple[int, int]:
        rows: list[Row] = []
        for text in sample:
            try:
                rows += (row for row in _split([text], delimiter) if not text.startswith("# "))
            except ReadError:
                continue
        edges = sum(len(row.cells) >= 3 and any(map(_is_value, row.cells)) for row in rows)
        return edges, sum(len(row.cells) >= 2 for row in rows)

    counts = {delimiter: count(delimiter) for delimiter in _DELIMITERS}
    for measure in (0, 1):
        # Titles and labels hold spaces and commas too, so those must win clearly.
        most = max(count[measure] for count in counts.values())
        for delimiter in _DELIMITERS:
            if most and 2 * counts[delimiter][measure] > most:
                return delimiter
    if any(not text.lstrip().startswith(("#", "%")) for text in sample):
        raise ReadError(
            f"no line has two cells; name what separates them with {option('delimiter')}"
        )
    return " "


def _is_value(cell: str) -> bool:
    return cell.startswith("{") or is_numeral(cell)
