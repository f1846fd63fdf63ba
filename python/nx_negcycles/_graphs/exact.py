"""Exact arithmetic: any mix of numbers becomes integers over one denominator, and back."""

import decimal
import math
import numbers
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from .._deadline import checking_deadline
from .._native import Numbers, read_values
from .._text import brief
from .durations import Tick, is_duration, ticks_of

Number: TypeAlias = int | float | Fraction | Decimal
Threshold: TypeAlias = Number | timedelta
Ratio: TypeAlias = tuple[int, int]

#: The most bits in one scaled weight, and in all of them together.
MAX_BITS = 2**20
MAX_TOTAL_BITS = 2**33
MAX_DIGITS = int(MAX_BITS * math.log10(2))

#: The kinds of number, by rank. A sum is of the highest kind among the graph's weights.
KINDS: tuple[type[Number], ...] = (int, Decimal, Fraction, float)

_ADVICE = dict.fromkeys(("weight", "transit"), ", or inf to hide the edge")
_ADVICE["max_rise"] = ", or inf for no limit"
_MISSING = dict.fromkeys(("weight", "transit"), ", and a missing value counts as 1")

UNROUNDED = decimal.Context(prec=decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


@dataclass(frozen=True)
class Unit:
    """Turns a sum of scaled weights back into the kind of number that the weights were."""

    kind: type[Number] = int
    denominator: int = 1
    #: The significant bits of the weights, if they were rounded to floats.
    precision: int | None = None
    #: What the integers count, if the weights were durations.
    tick: Tick | None = None

    @classmethod
    def of(cls, values: Numbers, precision: int = sys.float_info.mant_dig) -> "Unit":
        places = values.binary_places()
        return cls() if places is None else cls(float, 1 << places, precision)

    @property
    def is_int(self) -> bool:
        return self.kind is int and self.tick is None

    @property
    def size(self) -> Fraction:
        """The true value of a scaled 1. That of a duration is in seconds."""
        return self.tick.seconds if self.tick else Fraction(1, self.denominator)

    @property
    def float_factor(self) -> float | None:
        """One over the denominator, if the weights are floats and that is one too."""
        places = self.denominator.bit_length() - 1
        exact = self.kind is float and self.denominator == 1 << places and places <= 1074
        return math.ldexp(1, -places) if exact else None

    @property
    def decimal_places(self) -> int:
        return round(math.log10(self.denominator))

    def __call__(self, total: int) -> Any:
        if self.tick:
            return self.tick.duration(total)
        if self.kind is float:
            return divide(total, self.denominator)
        if self.kind is Decimal:
            return Decimal(total).scaleb(-self.decimal_places, UNROUNDED)
        return total if self.is_int else Fraction(total, self.denominator)

    def shared_with(self, other: "Unit") -> "Unit":
        """The unit of sums of both kinds of number. Either both are durations, or neither is."""
        if self.tick and other.tick:
            return Unit(tick=self.tick.shared_with(other.tick))
        return Unit(
            max(self.kind, other.kind, key=KINDS.index),
            math.lcm(self.denominator, other.denominator),
            min(filter(None, (self.precision, other.precision)), default=None),
        )

    def ceiling(self, value: Fraction) -> int:
        """The integer that a scaled sum is below exactly when its true value is below `value`."""
        return math.ceil(value / self.size) if value else 0


def divide(numerator: int, denominator: int) -> float:
    """The correctly rounded quotient, which may be infinite."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def exact_ratio(value: Any) -> Ratio | float:
    """`value` as (numerator, denominator), or as a float if it is infinite or NaN.

    An error's message completes a sentence that begins with the value.
    """
    if isinstance(value, Decimal):
        if not value.is_finite():
            return math.nan if value.is_nan() else float(value)
        # Checked before the power of ten is computed, which could take hours.
        if value and max(value.adjusted(), _places(value)) > MAX_DIGITS:
            raise ValueError(f"needs more than the limit of {MAX_BITS} bits to be exact")
        return value.as_integer_ratio()
    dtype_kind = getattr(getattr(value, "dtype", None), "kind", None)
    if isinstance(value, numbers.Rational) and dtype_kind != "m":  # NumPy calls durations integers.
        return int(value.numerator), int(value.denominator)
    if dtype_kind == "b" and value.ndim == 0:
        return int(value), 1
    if not (isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio")):
        raise TypeError("is not a real number")
    try:
        numerator, denominator = value.as_integer_ratio()
    except (OverflowError, ValueError):
        return float(value)
    return int(numerator), int(denominator)


def scale(
    values: Sequence[Any], name_edge: Callable[[int], str], role: str
) -> tuple[Numbers, Unit]:
    """The weights as integers over their common denominator; None and +inf hide an edge."""
    if any(map(is_duration, {type(value): value for value in values}.values())):
        return _scale_durations(values, name_edge, role)
    ratios: list[Ratio | None] = []
    denominator, places = 1, 0
    types: set[type] = set()
    # The bits of the largest weight's whole part, and its edge.
    whole_bits, largest = 0, 0
    for edge, value in enumerate(checking_deadline(values)):
        try:
            ratio = math.inf if value is None else exact_ratio(value)
            if ratio == math.inf:
                ratios.append(None)
                continue
            if not isinstance(ratio, tuple):
                raise ValueError(f"is not allowed; use a finite number{_ADVICE.get(role, '')}")
        except (TypeError, ValueError) as error:
            raise type(error)(f"the {role} {brief(value)} of {name_edge(edge)} {error}") from None
        ratios.append(ratio)
        types.add(type(value))
        if isinstance(value, Decimal) and value:
            places = max(places, _places(value))
        if denominator % ratio[1]:
            denominator = math.lcm(denominator, ratio[1])
            largest = edge
        if (bits := ratio[0].bit_length() - ratio[1].bit_length() + 1) > whole_bits:
            whole_bits, largest = bits, edge
        bits = whole_bits + denominator.bit_length()
        if bits > MAX_BITS or bits * len(values) > MAX_TOTAL_BITS:
            raise ValueError(
                f"with the {role} {brief(values[largest])} of {name_edge(largest)}, exact sums "
                f"need {bits} bits for each of {len(values)} edges; the limit is {MAX_BITS} "
                f"for each and {MAX_TOTAL_BITS} in all"
            )
    unit = _common_unit(types, denominator, places)
    scaled = [ratio and ratio[0] * (unit.denominator // ratio[1]) for ratio in ratios]
    return Numbers(scaled, floats=False), unit


def exactly(
    values: list[Any], for_none: object, name: Callable[[int], str], role: str
) -> tuple[Numbers, Unit]:
    """Like `scale`, with `for_none` in place of each None, and quick for plain ints and floats."""
    if (numbers := read_values(values)) is not None:
        return numbers, Unit.of(numbers)
    return scale([for_none if value is None else value for value in values], name, role)


def _scale_durations(
    values: Sequence[Any], name_edge: Callable[[int], str], role: str
) -> tuple[Numbers, Unit]:
    """Like `scale`, for durations, which become counts of the finest unit among them."""
    counted: list[tuple[int | None, Tick | None]] = []
    for edge, value in enumerate(checking_deadline(values)):
        try:
            if is_duration(value):
                counted.append(ticks_of(value))
            elif value is None or (ratio := exact_ratio(value)) == math.inf:
                counted.append((None, None))
            elif ratio == (0, 1):
                counted.append((0, None))
            else:
                other = name_edge(next(at for at, one in enumerate(values) if is_duration(one)))
                raise TypeError(
                    f"is a plain number among durations, such as that of {other}; only 0 "
                    f"and inf may be{_MISSING.get(role, '') if value == 1 else ''}"
                )
        except (TypeError, ValueError) as error:
            raise type(error)(f"the {role} {brief(value)} of {name_edge(edge)} {error}") from None
    ticks = {tick for _, tick in counted if tick}
    finest = reduce(Tick.shared_with, ticks)
    factors = {tick: int(tick.seconds / finest.seconds) for tick in ticks}
    scaled = [count * factors[tick] if count and tick else count for count, tick in counted]
    return Numbers(scaled, floats=False), Unit(tick=finest)


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)


def kind_of(number_type: type) -> type[Number]:
    """Which of `KINDS` a type of number counts as."""
    if issubclass(number_type, Decimal):
        return Decimal
    if issubclass(number_type, numbers.Integral) or not issubclass(number_type, numbers.Real):
        return int
    return Fraction if issubclass(number_type, numbers.Rational) else float


def _common_unit(types: set[type], denominator: int, places: int) -> Unit:
    kind = max(map(kind_of, types), key=KINDS.index, default=int)
    if kind is float:
        narrow = {"float16": 11, "float32": 24}
        bits = min(narrow.get(one.__name__, sys.float_info.mant_dig) for one in types)
        return Unit(float, denominator, bits)
    return Unit(kind, 10**places if kind is Decimal else denominator)
