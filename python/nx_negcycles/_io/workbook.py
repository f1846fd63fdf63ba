"""Excel workbooks, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .._extras import require
from .._text import brief, warn
from .base import Options, ReadError, Row, option
from .stream import check_expansion
from .values import rows_of_values

#: The most cells in a sheet, counting the empty ones before the last of each row.
MAX_CELLS = 2**25


def workbook_rows(data: bytes, options: Options) -> list[Row]:
    """The rows of the chosen sheet, or of the first that has data."""
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ReadError(f"not a valid workbook: {error}") from None
    if not any(member.filename.endswith("workbook.xml") for member in members):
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
                if any(any(cell is not None for cell in row) for row in _values(books[1][name]))
            ]
            rows = rows_of_values(_checked(*(book[filled[0]] for book in books))) if filled else []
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


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # The declared ones may be wrong either way.
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        if (cells := cells + 1 + len(row)) > MAX_CELLS:
            raise ReadError(
                f"the sheet {brief(sheet.title)} has more than the limit of {MAX_CELLS} cells"
            )
        yield row


def _checked(results: Any, formulas: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    for line, (values, sources) in enumerate(
        zip(_values(results), _values(formulas), strict=True), 1
    ):
        if values.count(None) == len(values) == sources.count(None):
            continue
        # A formula whose result is empty text has no value either, but was saved by a spreadsheet.
        for value, source in zip(values, sources, strict=True):
            if value is None and source is not None and '""' not in str(source):
                raise ReadError(
                    f"line {line}: the formula {brief(source)} has no saved result; open the "
                    "workbook in a spreadsheet and save it"
                )
        yield line, values
