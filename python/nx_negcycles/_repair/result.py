"""A repair, and the engine's integers as the numbers that it holds."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from .._graphs.durations import Tick
from .._graphs.exact import KINDS, Unit, divide
from .._graphs.snapshot import Snapshot
from .._text import warn
from .terms import Limits


class Repair(NamedTuple):
    """A change after which a graph has no negative cycle.

    Attributes
    ----------
    edges : dict
        The rise in weight of each edge that rises. A float is rounded up so far that adding it in
        floating point leaves no negative cycle, unless that would take it past its `max_rise`.
    nodes : list
        The nodes to remove, in the graph's order.
    cost : number
    potential : dict
        A number for each node that stays, with ``potential[v] - potential[u] <= weight + rise`` on
        every edge between them. Floats are rounded, and so can miss that by a rounding error.

        If each edge is the rule ``t[v] - t[u] <= weight``, these are the *latest* times that work:
        no event could be later unless the last one were. The earliest of them is 0.
    """

    edges: dict[tuple[Any, ...], Any]
    nodes: list[Any]
    cost: Any
    potential: dict[Any, Any]


Repair.__module__ = "nx_negcycles"


def rises_by_edge(
    graph: Snapshot, limits: Limits, rises: list[tuple[int, int]]
) -> dict[tuple[Any, ...], Any]:
    """The engine's rises, by the user's edges and in the user's kind of number."""
    unit = limits.unit
    if unit.kind is not float:
        return {graph.edge(edge): unit(rise) for edge, rise in rises}
    amounts = {}
    for weight, (edge, rise) in zip(graph.values([edge for edge, _ in rises]), rises, strict=True):
        amount = _float_rise(weight, rise * unit.size)
        if edge in limits.scaled and amount > (limit := limits.scaled[edge] * unit.size):
            amount = rounded if (rounded := divide(*limit.as_integer_ratio())) == limit else limit
        amounts[graph.edge(edge)] = amount
    return amounts


def potential_by_node(
    graph: Snapshot, unit: Unit, potentials: Sequence[int], removed: Sequence[int]
) -> dict[Any, Any]:
    """The potential of each node that stays, such that the lowest is 0."""
    potential = dict(zip(graph.nodes, potentials, strict=True))
    for node in removed:
        del potential[graph.nodes[node]]
    if (lowest := min(potential.values(), default=0)) or not unit.is_int:
        potential = {node: unit(value - lowest) for node, value in potential.items()}
    return potential


def cost_of_amounts(total: int, weights: Unit, costs: Unit) -> Any:
    """A sum of scaled costs times scaled rises, in the units of those two."""
    if not weights.tick:
        kind = max(weights.kind, costs.kind, key=KINDS.index)
        return Unit(kind, weights.denominator * costs.denominator)(total)
    seconds = total * weights.size * costs.size
    # Python's own durations reach much further than nanoseconds in 64 bits do.
    for tick in weights.tick, Tick():
        with suppress(OverflowError):
            return tick.nearest(seconds)
    warn(
        "the cost of the repair is too large for a duration, so it is given as a number of seconds"
    )
    return seconds.numerator if seconds.denominator == 1 else seconds


def float_below(scaled: int, unit: Unit) -> int:
    """A scaled number, rounded down to a float if it is within their range."""
    rounded = -_round_up(-scaled * unit.size)
    return math.floor(Fraction(rounded) / unit.size) if math.isfinite(rounded) else scaled


def _float_rise(weight: Any, rise: Fraction) -> Any:
    """A float that takes `weight` at least this far, whether it is added exactly or as a float."""
    exact = Fraction(weight)
    # Rounding never takes a sum below a float that the exact sum has reached.
    target = _round_up(exact + rise)
    if math.isinf(target):
        return math.inf if target > 0 else rise
    rounded = divide(exact.numerator, exact.denominator)
    start = min(exact, Fraction(rounded)) if math.isfinite(rounded) else exact
    return _round_up(Fraction(target) - start)


def _round_up(value: Fraction) -> float:
    nearest = divide(value.numerator, value.denominator)
    return math.nextafter(nearest, math.inf) if nearest < value else nearest
