"""From text to rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from .base import ReadError, Row, option
from .numerals import BLANKS, is_numeral

_Item = TypeVar("_Item")

#: A header is looked for in this many rows.
MAX_PREAMBLE = 50

#: In order of preference. A space stands for any run of white space.
_DELIMITERS = "\t;|, "
_SAMPLE_LINES = 200
#: A quoted label, a tuple as networkx writes one, or a word.
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\([^()]*\)(?!\S)|[^ \t]+)')
#: A long run of empty rows, which is skipped without a look at each.
_GAP = re.compile(r"\n[\s,;|]{64,}\n")
_WHOLE = re.compile(r"-?[0-9]{1,18}")
_INVISIBLE = "\u200b\u200e\u200f\u2060"


def split_rows(
    text: str,
    delimiter: str | None,
    progress: Callable[[float], object] | None = None,
    *,
    trim: bool = True,
) -> tuple[list[Row], str]:
    """The rows that hold anything, as `tidy_rows` leaves them, and the delimiter."""
    numbers, lines = _lines(text)
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):  # As Excel writes it.
        lines[0], delimiter = "", delimiter or declared[1]
    delimiter = delimiter or _find_delimiter(lines)
    rows = _split(watched(lines, progress), numbers, delimiter)
    return tidy_rows(rows, trim=trim), delimiter


def tidy_rows(rows: Iterable[Row], *, trim: bool = True) -> list[Row]:
    """Without padding, empty rows and empty cells at the ends of rows, and if `trim` is set,
    without the empty columns before a table that was placed further right in a spreadsheet."""
    kept = []
    for line, cells in rows:
        cells = [cell.strip().strip(_INVISIBLE) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(Row(line, cells))
    if not trim or any(row.cells[0] for row in kept):
        return kept
    indent = min((next(at for at, cell in enumerate(row.cells) if cell) for row in kept), default=0)
    return [Row(line, cells[indent:]) for line, cells in kept]


def watched(items: Sequence[_Item], progress: Callable[[float], object] | None) -> Iterator[_Item]:
    """The items, with a report now and then of the share that has gone by."""
    for start in range(0, len(items), 2**13):
        if progress:
            progress(start / len(items))
        yield from items[start : start + 2**13]


def whole_numbers(row: Row) -> list[int] | None:
    """The row's cells as integers, if they all are."""
    return list(map(int, row.cells)) if all(map(_WHOLE.fullmatch, row.cells)) else None


def _lines(text: str) -> tuple[list[int], list[str]]:
    """The lines outside long gaps, and their numbers."""
    numbers: list[int] = []
    lines: list[str] = []
    start, first = 0, 1
    for end, after in [*(gap.span() for gap in _GAP.finditer(text)), (len(text), len(text))]:
        block = text[start:end].split("\n")
        lines += block
        numbers += range(first, first + len(block))
        start, first = after, first + len(block) - 1 + text.count("\n", end, after)
    return numbers, lines


def is_comment(row: Row) -> bool:
    """Whether the row begins as a comment does. A spreadsheet's #N/A is a cell without a value."""
    return row.cells[0].startswith(("#", "%")) and row.cells[0].casefold() not in BLANKS


def is_remark(row: Row, width: int, values: Collection[int], labels: Container[str] = ()) -> bool:
    """Whether the row is only a comment. It is data if it fits the table and has a number in a
    column of `values`, or if it begins with one of the `labels`, which other rows lead to."""
    if not is_comment(row) or row.cells[0] in labels:
        return False
    is_bare_mark = not row.cells[0].strip("#%")
    return (
        is_bare_mark or len(row.cells) > width or not any(is_numeral(row.cell(at)) for at in values)
    )


def _split(lines: Iterable[str], numbers: list[int], delimiter: str) -> Iterator[Row]:
    return _words(lines, numbers) if delimiter == " " else _fields(lines, numbers, delimiter)


def _words(lines: Iterable[str], numbers: list[int]) -> Iterator[Row]:
    for line, text in zip(numbers, lines, strict=True):
        words = [quoted.replace('""', '"') or bare for quoted, bare in _WORD.findall(text)]
        # A comment may follow an edge.
        yield Row(line, words[: words.index("#", 3)] if "#" in words[3:] else words)


def _fields(lines: Iterable[str], numbers: list[int], delimiter: str) -> Iterator[Row]:
    # Spaces after a closing quote are harmless, and a quote in a comment opens nothing.
    padding = re.compile(f'(?<=") +(?={re.escape(delimiter)}|$)')
    tidied = (
        (text.replace('"', "") if text.startswith("# ") else padding.sub("", text)) + "\n"
        for text in lines
    )
    reader = csv.reader(tidied, delimiter=delimiter, skipinitialspace=True, strict=True)
    at = 0
    try:
        for cells in reader:
            yield Row(numbers[at], cells)
            at = reader.line_num
    except csv.Error as error:
        raise ReadError(
            f"line {numbers[at]}: a quote is not closed, or a cell is too long ({error})"
        ) from None


def _find_delimiter(lines: list[str]) -> str:
    """The one under which most lines look like an edge: two labels, and a number after them."""
    sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))

    def count(delimiter: str) -> tuple[int, int]:
        rows: list[Row] = []
        for text in (text for text in sample if not text.startswith("# ")):
            try:
                rows += tidy_rows(_split([text], [1], delimiter), trim=False)
            except ReadError:
                continue
        edges = sum(len(row.cells) >= 3 and any(map(_is_value, row.cells)) for row in rows)
        return edges, sum(len(row.cells) >= 2 for row in rows)

    if _mixes_white_space(sample):
        return " "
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


def _mixes_white_space(lines: list[str]) -> bool:
    """Whether the rows line up only if a space between two numbers counts as a tab."""
    lines = [line for line in lines if not line.startswith(("#", "%")) and len(line.split()) > 2]
    cells = [cell.split() for line in lines for cell in line.split("\t")]
    return (
        any("\t" in line for line in lines)
        and len({len(line.split()) for line in lines}) == 1
        and len({len(line.strip().split("\t")) for line in lines}) > 1
        and all(len(words) < 2 or all(map(is_numeral, words[1:])) for words in cells)
    )


def _is_value(cell: str) -> bool:
    return cell.startswith("{") or is_numeral(cell)
