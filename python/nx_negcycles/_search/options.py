"""Checks on the arguments of the public functions."""

import math
import numbers
import os
import sys
import time
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from networkx.utils import create_py_random_state

from .._graphs.exact import divide, exact_ratio
from .._text import brief

#: More threads than this would only cost memory.
_MAX_WORKERS = 1024


def finite(name: str, value: object, allowed: str, low: float, high: float) -> Fraction:
    """`value` exactly, if it is a finite number from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return Fraction(value)
    problem = f"{name} must be {allowed}, not {brief(value)}"
    if isinstance(value, bool):
        raise TypeError(problem)
    try:
        ratio = exact_ratio(value)
    except TypeError:
        raise TypeError(problem) from None
    except ValueError as error:
        raise ValueError(f"{name}={brief(value)} {error}") from None
    if not (isinstance(ratio, tuple) and low <= Fraction(*ratio) <= high):
        raise ValueError(problem)
    return Fraction(*ratio)


def whole(name: str, value: object, lowest: int, allowed: str | None = None) -> int:
    """`value` as an int that fits a machine word, if it is a whole number of at least `lowest`."""
    allowed = allowed or f"a whole number of at least {lowest}"
    number = finite(name, value, allowed, lowest, math.inf)
    if number.denominator != 1:
        raise ValueError(f"{name} must be {allowed}, not {brief(value)}")
    return min(int(number), sys.maxsize)


def one_of(name: str, value: Any, allowed: tuple[str | None, ...]) -> Any:
    if not isinstance(value, str | None) or value not in allowed:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, allowed))}, not {brief(value)}"
        )
    return value


def engine_seed(seed: Any) -> int:
    """A seed for the engine, drawn from anything that networkx takes as a seed."""
    try:
        source = create_py_random_state(int(seed) if isinstance(seed, numbers.Integral) else seed)
    except ValueError:
        raise ValueError(
            f"seed must be None, an int or a random number generator, not {brief(seed)}"
        ) from None
    # Each kind of generator has this method, which gives 53 random bits.
    return int(source.random() * 2**53)


@dataclass(frozen=True)
class Run:
    """How to run a search, and what it is to deliver."""

    workers: int = 1
    timeout: float | None = None
    progress: bool = False
    with_weight: bool = False
    order: str | None = None
    #: Only this many of the best cycles, or only those of one part.
    best: int | None = None
    part: Any = None
    #: "node" or "edge", for only cycles enough to give each its own.
    one_for_each: str | None = None
    #: "all" or "by_edge", for counts in place of cycles.
    counting: str | None = None
    #: The size and the seed of a sample, in place of all cycles.
    sample: tuple[int, int] | None = None
    #: When the call began. The timeout counts from then, so it covers copying the graph.
    started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @classmethod
    def checked(
        cls,
        workers: object,
        timeout: object,
        progress: object,
        with_weight: object = False,
        order: object = None,
        value: str = "weight",
    ) -> "Run":
        """`value` is what cycles may be ordered by, beside their length."""
        if isinstance(workers, numbers.Integral) and workers == -1:
            workers = _usable_cores()
        threads = whole("workers", workers, 1, "a whole number of at least 1, or -1 for all cores")
        seconds = None
        if timeout is not None and not (isinstance(timeout, float) and timeout == math.inf):
            limit = finite("timeout", timeout, "None or at least 0 seconds", 0, math.inf)
            seconds = divide(limit.numerator, limit.denominator)
        return cls(
            min(threads, _MAX_WORKERS),
            seconds,
            bool(progress),
            bool(with_weight),
            one_of("order", order, (None, value, "length")),
        )


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
