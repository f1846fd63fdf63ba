"""Durations as whole numbers of ticks, and back."""

import sys
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Self

#: The seconds in each of NumPy's units that has a fixed length. Each divides all before it.
_SECONDS = {
    **{"W": Fraction(604800), "D": Fraction(86400), "h": Fraction(3600), "m": Fraction(60)},
    **{unit: Fraction(1, 1000**at) for at, unit in enumerate(("s", "ms", "us", "ns", "ps", "fs"))},
    "as": Fraction(1, 10**18),
}
_MICROSECONDS = {unit: int(seconds * 10**6) for unit, seconds in _SECONDS.items()}
#: The modules that have a kind of duration. A sum is of the last among the graph's weights.
_MODULES = ("datetime", "numpy", "pandas")
#: The most units in a duration of NumPy, pandas or Arrow. -2**63 would fit too, but means NaT.
MAX_TICKS = 2**63 - 1


def is_duration(value: object) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return isinstance(value, timedelta) or (kind == "m" and getattr(value, "ndim", 1) == 0)


@dataclass(frozen=True)
class Tick:
    """A unit of time, and the module whose durations count in it."""

    unit: str = "us"
    module: str = "datetime"

    @classmethod
    def of_arrow(cls, unit: str) -> Self:
        """Python's own durations cannot hold nanoseconds."""
        if unit != "ns":
            return cls(unit)
        return cls(unit, "pandas" if find_spec("pandas") else "numpy")

    @property
    def seconds(self) -> Fraction:
        return _SECONDS[self.unit]

    def shared_with(self, other: "Tick") -> "Tick":
        unit = min(self.unit, other.unit, key=_SECONDS.__getitem__)
        module = max(self.module, other.module, key=_MODULES.index)
        return Tick(unit, "numpy" if _SECONDS[unit] < _SECONDS["ns"] else module)

    def duration(self, ticks: int) -> Any:
        if self.module == "datetime":
            try:
                return timedelta(microseconds=ticks * _MICROSECONDS[self.unit])
            except OverflowError:
                raise self.too_long(ticks, "Python's timedelta", "999,999,999 days") from None
        if abs(ticks) > MAX_TICKS:
            raise self.too_long(
                ticks, "NumPy's timedelta64" if self.module == "numpy" else "pandas' Timedelta"
            )
        if "numpy" not in sys.modules and not find_spec("numpy"):
            raise ImportError(
                "Python's durations hold no nanoseconds; install NumPy or pandas for these"
            )
        duration = import_module("numpy").timedelta64(ticks, self.unit)
        return duration if self.module == "numpy" else import_module("pandas").Timedelta(duration)

    def too_long(self, ticks: int, holder: str, most: str = "2**63 - 1 of them") -> OverflowError:
        return OverflowError(
            f"a duration of {ticks} {self.unit} is too long for {holder}, which holds at most "
            f"{most}; give the durations in a coarser unit, or as plain numbers"
        )

    def nearest(self, seconds: Fraction) -> Any:
        """The duration in this unit if it is exact, and otherwise to a microsecond or better."""
        tick = self.shared_with(Tick()) if seconds % self.seconds else self
        return tick.duration(round(seconds / tick.seconds))


def ticks_of(duration: Any) -> tuple[int, Tick]:
    """An error's message completes a sentence that begins with the value."""
    if isinstance(duration, timedelta) and not hasattr(duration, "asm8"):
        return duration // timedelta(microseconds=1), Tick()
    module = "pandas" if isinstance(duration, timedelta) else "numpy"
    duration, numpy = getattr(duration, "asm8", duration), import_module("numpy")
    unit, step = numpy.datetime_data(duration.dtype)
    if numpy.isnat(duration):
        raise ValueError("is not allowed; use a duration or inf")
    if unit not in _SECONDS:
        raise TypeError("has no fixed length; give it in weeks or a smaller unit")
    return int(duration.astype("int64")) * step, Tick(unit, module)


def seconds_of(duration: Any) -> Fraction:
    ticks, tick = ticks_of(duration)
    return ticks * tick.seconds
