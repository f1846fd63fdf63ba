"""Checks on the arguments of the public functions."""

import math
import numbers
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import networkx as nx

from .._graphs.exact import divide, exact_ratio
from .._text import brief

ALGORITHMS = ("auto", "all_nc_prime", "all_nc")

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


@dataclass(frozen=True)
class Query:
    """Which cycles are wanted, and how to search for them."""

    length_bound: int | None = None
    threshold: Fraction = Fraction(0)
    algorithm: str = "auto"
    #: The mechanisms of the tuned search that a test or benchmark switches off.
    without: tuple[str, ...] = ()

    @classmethod
    def checked(cls, length_bound: object, threshold: object, algorithm: str) -> "Query":
        if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
            names = ", ".join(map(repr, ALGORITHMS))
            raise ValueError(f"algorithm must be one of {names}, not {brief(algorithm)}")
        return cls(
            None if length_bound is None else whole("length_bound", length_bound, 0),
            finite("threshold", threshold, "a finite number of at most 0", -math.inf, 0),
            algorithm,
        )


@dataclass(frozen=True)
class Run:
    """How to run a search."""

    workers: int = 1
    timeout: float | None = None
    progress: bool = False

    @classmethod
    def checked(cls, workers: object, timeout: object, progress: object) -> "Run":
        if isinstance(workers, numbers.Integral) and workers == -1:
            workers = _usable_cores()
        threads = whole("workers", workers, 1, "a whole number of at least 1, or -1 for all cores")
        seconds = None
        if timeout is not None and not (isinstance(timeout, float) and timeout == math.inf):
            limit = finite("timeout", timeout, "None or at least 0 seconds", 0, math.inf)
            seconds = divide(limit.numerator, limit.denominator)
        return cls(min(threads, _MAX_WORKERS), seconds, bool(progress))


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def positions_of(through: Any, nodes: list[Any]) -> list[int]:
    """Where in `nodes` the `through` nodes stand, in the order in which they lead a cycle."""
    index = dict(zip(nodes, range(len(nodes)), strict=True))

    def position(node: object) -> int | None:
        try:
            return index.get(node)
        except TypeError:  # Unhashable, so not a node.
            return None

    is_collection = isinstance(through, Iterable) and not isinstance(through, str | bytes)
    positions = []
    for node in through if is_collection and position(through) is None else [through]:
        if (found := position(node)) is None:
            within = f" (from {brief(through)})" if isinstance(through, tuple) else ""
            raise nx.NodeNotFound(f"through: node {brief(node)}{within} is not in G")
        positions.append(found)
    # A set's order changes with the hash seed, so the graph's order stands in for it.
    unordered = isinstance(through, set | frozenset)
    return sorted(positions) if unordered else list(dict.fromkeys(positions))
