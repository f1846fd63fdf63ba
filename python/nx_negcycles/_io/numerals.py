"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Self

from .._graphs.exact import MAX_DIGITS, Number
from .._text import brief
from .base import ReadError, option

#: Far more than any real number needs, and few enough to convert at once.
_MAX_LENGTH = 4000

_PLAIN = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?[0-9]{1,99}\.[0-9]{1,99}")
_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"))
_SPACES = re.compile("[ \u00a0\u2009\u202f'\u2019]")
_CURRENCY = re.compile("^([-+(]?)[$€£¥]\\s?|\\s?[$€£¥](?=\\)?$)")
_FRACTION = re.compile(r"[-+]?[0-9]+/0*[1-9][0-9]*")
_SPECIAL = re.compile(r"[-+]?(inf(inity)?|nan)", re.IGNORECASE)


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{separator} ][0-9]{{3}})+"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


#: By decimal mark. The other mark, or a space, may group thousands.
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}

#: How tools write a cell that has no value.
BLANKS = frozenset(["", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "none", "null"])


class Typed(str):
    """A cell that came as a number, from a workbook, JSON or Parquet. Its text serves as a label,
    and is never parsed."""

    number: Number

    def __new__(cls, value: int | float | Decimal) -> Self:
        cell = super().__new__(cls, str(value))
        # The shortest text that gives a float is what was typed, up to 15 digits.
        cell.number = Decimal(cell) if isinstance(value, float) else value
        return cell

    def strip(self, chars: str | None = None, /) -> Self:
        return self


def _tidy(text: str) -> str:
    """Without currency signs, and with a plain leading minus."""
    if len(text) > _MAX_LENGTH:
        return ""
    text = _SPACES.sub(" ", _CURRENCY.sub(r"\1", text.translate(_SIGNS))).strip()
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text.endswith("-") else text


def is_numeral(text: str) -> bool:
    """Whether `text` is a number under either decimal mark."""
    if isinstance(text, Typed):
        return True
    text = _tidy(text)
    return any(form.fullmatch(text) for form in (*_PATTERNS.values(), _FRACTION, _SPECIAL))


def value_of(cell: str) -> Number | None:
    """About what a cell holds under either decimal mark, or None if that is no number."""
    for mark in ".,":
        with suppress(ReadError):
            return Numerals(mark).read(cell, "")
    return None


class Numerals:
    """Reads the numbers of one file, which all use one decimal mark."""

    def __init__(self, mark: str, *, because: str = "") -> None:
        self.mark = mark
        self._because = because
        #: Whether an option or a cell has shown the mark, so that it is more than the usual one.
        self.is_sure = bool(because)

    @classmethod
    def infer(cls, cells: Iterable[tuple[int, str]], given: str | None, usual: str) -> "Numerals":
        """Finds the mark from `(line, text)` cells: `usual`, unless they show otherwise. A cell
        that has no line has 0 for it."""
        if given:
            return cls(given, because=f" with {given!r} as the decimal mark")
        doubtful = None
        for line, cell in cells:
            if ("." not in cell and "," not in cell) or isinstance(cell, Typed):
                continue
            fitting = [mark for mark, form in _PATTERNS.items() if form.fullmatch(_tidy(cell))]
            if len(fitting) == 1:
                where = f"on line {line}" if line else f"in {brief(cell)}"
                reason = f" with {fitting[0]!r} as the decimal mark, as {where}"
                return cls(fitting[0], because=f"{reason}; {option('decimal')} sets it")
            if fitting and usual not in cell:
                doubtful = doubtful or (line, cell)
        if doubtful:
            place = f"line {doubtful[0]}: " if doubtful[0] else ""
            raise ReadError(
                f"{place}the mark in {brief(doubtful[1])} could separate decimals or "
                f"thousands; give the decimal mark with {option('decimal')}"
            )
        return cls(usual)

    def read(self, cell: str, place: str) -> Number:
        """An int, a Decimal or a Fraction. `place` begins the message if it is none of them."""
        if isinstance(cell, Typed):
            return _within_limits(cell.number, cell, place)
        if _PLAIN.fullmatch(cell):
            return int(cell)
        if self.mark == "." and _DECIMAL.fullmatch(cell):
            return Decimal(cell)
        text = _tidy(cell)
        if _FRACTION.fullmatch(text):
            return Fraction(text)
        if text.lower().lstrip("+") in ("inf", "infinity"):
            return Decimal("Infinity")
        if not _PATTERNS[self.mark].fullmatch(text):
            because = self._because if is_numeral(cell) and not _SPECIAL.fullmatch(text) else ""
            raise ReadError(f"{place}: {brief(cell)} is not a finite number{because}")
        text = re.sub(f"[^-+0-9eE{self.mark}]", "", text).replace(",", ".")
        if text.lstrip("+-").isdigit():
            return int(text)
        try:
            return _within_limits(Decimal(text), cell, place)
        except InvalidOperation:
            raise _too_long(cell, place) from None


def _within_limits(number: Number, cell: str, place: str) -> Number:
    if isinstance(number, Decimal):
        if not number.is_finite() and number != Decimal("Infinity"):
            raise ReadError(f"{place}: {brief(cell)} is not a finite number")
        if abs(number.adjusted()) > MAX_DIGITS:
            raise _too_long(cell, place)
    return number


def _too_long(cell: str, place: str) -> ReadError:
    return ReadError(f"{place}: {brief(cell)} has more than the limit of {MAX_DIGITS} digits")
