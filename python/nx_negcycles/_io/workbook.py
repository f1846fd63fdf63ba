"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .._extras import require
from .._text import brief, warn
from .base import Options, ReadError, Row, option
from .refusals import not_read
from .stream import check_expansion
from .values import rows_of_values

#: The most cells in a sheet, counting the empty ones before the last of each row.
MAX_CELLS = 2**25


def workbook_rows(data: bytes, options: Options) -> list[Row]:
    """The rows of the chosen sheet, or of the first that has data."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ReadError(f"not a valid workbook: {error}") from None
    members = archive.infolist()
    if not (index := [one for one in members if one.filename.endswith("workbook.xml")]):
        if any(one.filename.endswith(".npy") for one in members):
            raise not_read("an archive of NumPy arrays")
        raise ReadError("this zip archive is no xlsx workbook; unpack it, or save the table as CSV")
    # No member is read past the size that it declares.
    check_expansion(sum(member.file_size for member in members), len(data))
    load = require("openpyxl", "reading a workbook").load_workbook
    try:
        with warnings.catch_warnings(action="ignore"):  # It warns of styles and the like.
            # One has each formula's last result, and the other shows where there is a formula.
            books = [
                load(io.BytesIO(data), read_only=True, data_only=flag) for flag in (True, False)
            ]
            names = _chosen([sheet.title for sheet in books[0].worksheets], options.sheet)
            filled = [
                name
                for name in names
                if any(cell.value is not None for row in _cells(books[1][name]) for cell in row)
            ]
            rows = []
            if filled:
                results, formulas = (book[filled[0]] for book in books)
                is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(index[0])))
                values = dict(_checked(results, formulas, is_stale))
                _spread_merged(values, archive.read(results._worksheet_path))
                rows = rows_of_values(values.items())
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises many kinds on a malformed file.
        raise ReadError(f"not a valid workbook: {type(error).__name__}: {error}") from error
    if len(filled) > 1:
        warn(
            f"the sheet {brief(filled[0])} is read and {brief(filled[1:])} left out; "
            f"{option('sheet')} chooses"
        )
    return rows


def _chosen(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    if sheet in names:
        return [str(sheet)]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return [names[int(sheet) - 1]]
    raise ReadError(f"no sheet {brief(sheet)} for {option('sheet')}; there are {brief(names)}")


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # The declared ones may be wrong either way.
    cells = 0
    for row in sheet.iter_rows():
        if (cells := cells + 1 + len(row)) > MAX_CELLS:
            raise ReadError(
                f"the sheet {brief(sheet.title)} has more than the limit of {MAX_CELLS} cells"
            )
        yield row


def _checked(results: Any, formulas: Any, is_stale: bool) -> Iterator[tuple[int, list[Any]]]:
    """Each row that holds anything. The workbook `is_stale` if it asks to be calculated on loading,
    as those do that a program has written. Such a program may put 0 for a result."""
    for line, (cells, sources) in enumerate(zip(_cells(results), _cells(formulas), strict=True), 1):
        for cell, source in zip(cells, sources, strict=True):
            # A spreadsheet saves a result of empty text as text without a value.
            is_missing = cell.value is None and cell.data_type not in ("s", "str")
            if source.data_type == "f" and (is_missing or (is_stale and cell.value in (0, None))):
                formula = getattr(source.value, "text", source.value)
                raise ReadError(
                    f"line {line}: the formula {brief(formula)} has no saved result; open the "
                    "workbook in a spreadsheet and save it"
                )
        if any(cell.value is not None for cell in cells):
            yield line, [cell.value for cell in cells]


def _spread_merged(rows: dict[int, list[Any]], sheet: bytes) -> None:
    """A number in merged cells holds for each of them. Text there is a title or a caption."""
    boundaries = require("openpyxl.utils", "reading a workbook").range_boundaries
    width, height = max(map(len, rows.values()), default=0), max(rows, default=0)
    for cells in re.findall(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', sheet):
        left, top, right, bottom = boundaries(cells.decode())
        first = rows.get(top, [])[left - 1 : left]
        if first and isinstance(first[0], int | float):
            for row in filter(None, map(rows.get, range(top, min(bottom, height) + 1))):
                row += [None] * (width - len(row))
                row[left - 1 : right] = first * (min(right, width) - left + 1)
