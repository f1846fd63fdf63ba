"""A cycle as the text that its picture shows."""

import math
import numbers
import textwrap
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from .._graphs.durations import is_duration, seconds_of
from .._graphs.exact import Unit, divide
from .._graphs.input import read_weighted
from .._graphs.snapshot import Weight
from .._text import brief, printable

#: Longer names of nodes would not be readable.
_MAX_LABEL = 16
#: The width and the most lines of an edge's label.
_NOTE_SHAPE = 14, 4
#: A title is taken for a profit only if fees of at most this share of each trade explain it.
_MOST_FEE = 0.1


class Step(NamedTuple):
    """A node and the edge out of it, or a stretch of those that is folded away."""

    node: str
    label: str
    is_marked: bool = False
    is_folded: bool = False


@dataclass
class _Values:
    """The exact weights of a cycle's edges, or their exchange rates."""

    #: On a multigraph each has its key.
    edges: list[Any]
    scaled: list[int]
    unit: Unit
    are_rates: bool

    def total(self, positions: Sequence[int]) -> Any:
        """The sum of some weights, or the product of some rates."""
        if self.are_rates:
            return math.prod(self.scaled[at] * self.unit.size for at in positions)
        return self.unit(sum(self.scaled[at] for at in positions))

    def whole(self) -> Any:
        """The cycle's weight, or its profit."""
        total = self.total(range(len(self.scaled)))
        return total - 1 if self.are_rates else total


@dataclass
class Ring:
    title: str
    edges: list[Any]
    steps: list[Step]
    values: _Values | None

    def subtotal(self, positions: Sequence[int]) -> str:
        """The label that stands for the edges at these positions."""
        if self.values is None:
            return ""
        times = "\N{MULTIPLICATION SIGN}" * self.values.are_rates
        return f"{times}{_number(self.values.total(positions))}\nin all"


def ring_of(
    G: Any,
    cycle: Sequence[Any],
    title: Any,
    weight: Weight,
    label: Hashable,
    marked: Collection[Any],
) -> Ring:
    """`title` is the number that the cycle came with, or None."""
    edges = _edges_of(G, cycle)
    values = _values_to_show(G.subgraph(edge[0] for edge in edges), edges, title, weight)
    if values:
        edges, title = values.edges, values.whole() if title is None else title
    steps = []
    for at, edge in enumerate(edges):
        lines = [_number(values.unit(values.scaled[at])) if values else ""]
        is_named = label is not None and len(edge) == 2 + G.is_multigraph()
        if is_named and (note := G.edges[edge].get(label)) is not None:
            lines += textwrap.wrap(
                printable(str(note)), _NOTE_SHAPE[0], max_lines=_NOTE_SHAPE[1], placeholder="…"
            )
        steps.append(Step(_label(edge[0]), "\n".join(lines), edge in marked or edge[:2] in marked))
    text = f"{_float(100 * title):.4g}%" if values and values.are_rates else _number(title)
    return Ring(text, edges, steps, values)


def _edges_of(G: Any, cycle: Sequence[Any]) -> list[Any]:
    edges = list(cycle)
    if all(node in G for node in cycle) or not all(isinstance(edge, tuple) for edge in cycle):
        edges = list(zip(edges, edges[1:] + edges[:1], strict=True))
    for edge, following in zip(edges, edges[1:] + edges[:1], strict=True):
        if not (len(edge) in (2, 2 + G.is_multigraph()) and G.has_edge(*edge)):
            raise ValueError(f"{brief(cycle)} is not a cycle of G: it has no edge {brief(edge)}")
        if edge[1] != following[0]:
            raise ValueError(f"{brief(cycle)} is not a cycle: it breaks off after {brief(edge)}")
    return edges


def _values_to_show(G: Any, edges: list[Any], title: Any, weight: Weight) -> _Values | None:
    """The cycle's rates if it is one of arbitrage, and otherwise its weights if it has any.

    A profit is a plain float like any other. So a title counts as a profit if it is not the sum or
    the mean of the weights, and is what the rates would gain after some fee. With no title, the
    rates are shown if they were asked for or if there are no weights.
    """

    def any_has(name: Weight) -> bool:
        return callable(name) or any(name in data for *_, data in G.edges(data=True))

    rate = "rate" if weight == "weight" and any_has("rate") else weight
    weights = rates = None
    if any_has(weight) or (title is None and rate == weight):
        weights = _read(G, edges, weight, are_rates=False)
    if any_has(rate):
        with suppress(TypeError, ValueError):
            rates = _read(G, edges, rate, are_rates=True)
    if rates is None or rates.unit.tick or min(rates.scaled) <= 0 or is_duration(title):
        return weights or (None if title is not None else _read(G, edges, weight, are_rates=False))
    if title is None:
        return rates if weight == "rate" or not weights else weights
    if weights and not weights.unit.tick:
        whole = _float(weights.whole())
        if any(math.isclose(_float(title) * count, whole) for count in (1, len(edges))):
            return weights
    net, gross = 1 + _float(title), _float(rates.whole() + 1)
    is_profit = gross * (1 - _MOST_FEE) ** len(edges) <= net <= gross * (1 + 1e-9)
    return rates if is_profit else weights


def _read(G: Any, edges: list[Any], name: Weight, *, are_rates: bool) -> _Values:
    """Where a key is not given, it takes the lightest edge, or the one with the best rate."""
    snapshot, _ = read_weighted(G, name, per_key=len(edges[0]) == 3)
    known: dict[tuple[Any, ...], tuple[int, tuple[Any, ...]]] = {}
    for edge, value in zip(snapshot.all_edges(), snapshot.numbers.integers(), strict=True):
        if value is not None:
            known[edge] = value, edge
            other, _ = known.setdefault(edge[:2], known[edge])
            if value > other if are_rates else value < other:
                known[edge[:2]] = value, edge
    if hidden := [edge for edge in edges if edge not in known]:
        raise ValueError(f"the edge {brief(hidden[0])} is hidden by its weight")
    scaled, keyed = zip(*(known[edge] for edge in edges), strict=True)
    return _Values(list(keyed), list(scaled), snapshot.unit, are_rates)


def _float(value: Any) -> float:
    if isinstance(value, numbers.Integral):
        value = Fraction(int(value))
    return value if isinstance(value, float) else divide(*value.as_integer_ratio())


def _label(node: object) -> str:
    text = printable(str(node))
    return text if len(text) <= _MAX_LABEL else f"{text[: _MAX_LABEL - 6]}…{text[-5:]}"


def _number(value: Any) -> str:
    if is_duration(value):
        seconds = seconds_of(value)
        sizes = {"d": 86400, "h": 3600, "min": 60, "s": 1}
        name = next((name for name, size in sizes.items() if seconds % size == 0), "s")
        return f"{_number(seconds / sizes[name])} {name}"
    return f"{_float(value):.6g}"
