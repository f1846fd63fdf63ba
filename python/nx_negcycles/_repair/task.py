"""A graph and the costs of changing it, and the engine's answers in the user's terms."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import networkx as nx

from .._deadline import check_deadline
from .._graphs.exact import KINDS, Unit, divide, exactly
from .._graphs.input import AnyGraph, Column, Copy, read_weighted, warn_of_missing
from .._graphs.snapshot import Weight
from .._native import Numbers
from .._search.query import Query
from .._search.search import Search
from .._text import brief

#: What a repair may do with an edge or a node, as the engine takes it.
FIXED, CHANGEABLE, REMOVED = range(3)


class Repair(NamedTuple):
    """A change after which a graph has no negative cycle.

    Attributes
    ----------
    edges : dict
        The rise in weight of each edge that rises. A float is rounded up so far that adding it in
        floating point leaves no negative cycle.
    nodes : list
        The nodes to remove, in the graph's order.
    cost : number
    potential : dict
        A number for each node that stays, with ``potential[v] - potential[u] <= weight + rise`` on
        every edge between them. For a schedule these are times that work. The lowest is 0.
    """

    edges: dict[tuple[Any, ...], Any]
    nodes: list[Any]
    cost: Any
    potential: dict[Any, Any]


Repair.__module__ = "nx_negcycles"


class Task:
    """An *item* is the position of an edge, or of a node if the repair is `by_nodes`."""

    def __init__(self, G: AnyGraph, weight: Weight, cost: Any, *, by_nodes: bool) -> None:
        of_edges = Column(cost, "cost", 1, is_numeric=False, is_optional=True)
        others = [] if by_nodes or cost is None else [of_edges]
        self.graph, copy = read_weighted(G, weight, others, shows_all=True)
        self.by_nodes = by_nodes
        self._problem = Search.posing(self.graph, Query()).problem
        count = len(self.graph.nodes if by_nodes else self.graph.edges)
        self._numbers, self._unit = self._read_costs(copy, cost, count)
        #: The scaled cost of each item, or None where it is fixed.
        self.costs: list[Any] = self._numbers.integers() if self._numbers else [1] * count
        self.standings = bytes([CHANGEABLE]) * count
        if self._numbers:
            self.standings = bytes([FIXED if one is None else CHANGEABLE for one in self.costs])

    def _read_costs(self, copy: Copy, cost: Any, count: int) -> tuple[Numbers | None, Unit]:
        graph = self.graph
        if cost is None or not count:
            return None, Unit()
        if self.by_nodes:
            values = copy.of_nodes(cost, 1)
        else:
            values = copy.columns[0].objects() if copy.columns[0].is_found else None
        if values is None:
            warn_of_missing(cost, "cost", 1, "node" if self.by_nodes else "edge")
            return None, Unit()
        name = graph.name_node if self.by_nodes else graph.name_edge
        if callable(cost) and any(value is None for value in values):
            at = next(at for at, value in enumerate(values) if value is None)
            raise TypeError(f"the cost None of {name(at)} is not a real number")
        numbers, unit = exactly(values, 1, name, "cost")
        scaled = numbers.integers()
        if unit.tick:
            at = next((at for at, one in enumerate(scaled) if one is not None), 0)
            raise TypeError(f"the cost {brief(values[at])} of {name(at)} is not a real number")
        if (negative := numbers.first_negative()) is not None or 0 in scaled:
            at = scaled.index(0) if negative is None else negative
            raise ValueError(f"the cost {brief(values[at])} of {name(at)} must be above 0")
        return numbers, unit

    def conflicts(self, removed: Collection[int]) -> list[list[int]]:
        """The changeable items of some negative cycles that avoid these, with none in common.

        Without those items too, no negative cycle is left.
        """
        standings = _changed(self.standings, removed, REMOVED)
        conflicts = self._problem.conflicts(self.by_nodes, standings, check_deadline)
        if conflicts and not conflicts[-1]:
            changeable = [at for at, cost in enumerate(self.costs) if cost is not None]
            self._rises(self._without(changeable), None)  # This raises, with the fixed cycle.
        return conflicts

    def least_amount(self) -> Repair:
        rises, potentials = self._rises(self.standings, self._numbers)
        total = sum(self.costs[edge] * rise for edge, rise in rises)
        weights, costs = self.graph.unit, self._unit
        if weights.tick:
            cost = weights.tick.nearest(total * weights.size * costs.size)
        else:
            kind = max(weights.kind, costs.kind, key=KINDS.index)
            cost = Unit(kind, weights.denominator * costs.denominator)(total)
        return self._repair(rises, [], cost, potentials)

    def changing(self, items: Collection[int]) -> Repair:
        """The repair that changes only these items, which must hit every negative cycle."""
        if self.by_nodes:
            _, potentials = self._rises(self._without(items), None)
            return self._repair([], sorted(items), self._unit(self.cost_of(items)), potentials)
        standings = _changed(bytes([FIXED]) * len(self.costs), items, CHANGEABLE)
        rises, potentials = self._rises(standings, None)
        cost = self._unit(self.cost_of([edge for edge, _ in rises]))
        return self._repair(rises, [], cost, potentials)

    def cost_of(self, items: Collection[int]) -> int:
        return sum(self.costs[item] for item in items)

    def _without(self, items: Collection[int]) -> bytes:
        """The standings of the edges, if these items are removed and all else is fixed."""
        edges = self.graph.edges
        if not self.by_nodes:
            return _changed(bytes([FIXED]) * len(edges), items, REMOVED)
        gone = set(items)
        staying = edges.among([node for node in range(len(self.costs)) if node not in gone])
        return _changed(bytes([REMOVED]) * len(edges), staying, FIXED)

    def _rises(
        self, standings: bytes, costs: Numbers | None
    ) -> tuple[list[tuple[int, int]], list[int]]:
        check_deadline()
        rises, potentials, fixed = self._problem.least_rises(standings, costs, check_deadline)
        if fixed:
            cycle = [self.graph.edge(edge)[0] for edge in self.graph.turned(fixed)]
            error = nx.NetworkXUnfeasible(
                f"the negative cycle {brief(cycle)} cannot be changed: the cost of each of its "
                f"{'nodes' if self.by_nodes else 'edges'} is inf"
            )
            error.cycle = cycle  # type: ignore[attr-defined]
            raise error
        return rises, potentials

    def _repair(
        self, rises: list[tuple[int, int]], removed: list[int], cost: Any, potentials: Sequence[int]
    ) -> Repair:
        graph, unit = self.graph, self.graph.unit
        if unit.kind is float:
            weights = graph.values([edge for edge, _ in rises])
            amounts = [
                _float_rise(weight, rise * unit.size)
                for weight, (_, rise) in zip(weights, rises, strict=True)
            ]
        else:
            amounts = [unit(rise) for _, rise in rises]
        potential = dict(zip(graph.nodes, potentials, strict=True))
        nodes = [graph.nodes[node] for node in removed]
        for node in nodes:
            del potential[node]
        if (lowest := min(potential.values(), default=0)) or not unit.is_int:
            potential = {node: unit(value - lowest) for node, value in potential.items()}
        edges = dict(zip((graph.edge(edge) for edge, _ in rises), amounts, strict=True))
        return Repair(edges, nodes, cost, potential)


def _changed(standings: bytes, items: Collection[int], standing: int) -> bytes:
    changed = bytearray(standings)
    for item in items:
        changed[item] = standing
    return bytes(changed)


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
