"""A graph and the terms on which it may change, as the engine takes them.

A limit on an edge's rise becomes a *limit arc*: a fixed edge beside it, which weighs what the edge
would weigh at its limit. No potentials can then climb along the edge by more than that.
"""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from .._deadline import check_deadline
from .._graphs.input import AnyGraph, read_weighted
from .._graphs.snapshot import Weight
from .._native import Edges, Numbers, Problem
from .._search.query import Query
from .._text import brief
from .result import Repair, cost_of_amounts, float_below, potential_by_node, rises_by_edge
from .terms import Limits, optional_column, read_costs, read_limits

#: What a repair may do with an edge or a node, as the engine takes it.
FIXED, CHANGEABLE, REMOVED = range(3)


class Conflict(NamedTuple):
    """A negative cycle that a repair must break."""

    #: Its items that have not been changed yet, and can be. At least one of them must be.
    items: list[int]
    #: All its edges, whether or not they can be changed.
    edges: list[int]


class Outcome(NamedTuple):
    """A repair in the engine's integers."""

    rises: list[tuple[int, int]]
    potentials: list[int]
    #: The time-out, if one came before the engine had proved these rises the cheapest.
    timeout: TimeoutError | None


class Task:
    """An *item* is the position of an edge, or of a node if the repair is `by_nodes`."""

    def __init__(
        self, G: AnyGraph, weight: Weight, cost: Any, max_rise: Any, *, by_nodes: bool
    ) -> None:
        columns = [] if by_nodes or cost is None else [optional_column(cost, "cost", 1)]
        columns += [] if max_rise is None else [optional_column(max_rise, "max_rise", None)]
        self.graph, copy = read_weighted(G, weight, columns, shows_all=True)
        self.by_nodes = by_nodes
        count = len(self.graph.nodes if by_nodes else self.graph.edges)
        self._cost_numbers, self.cost_unit = read_costs(copy, cost, by_nodes=by_nodes)
        #: The scaled cost of each item, or None where it is fixed.
        self.costs: list[Any] = self._cost_numbers.integers() if self._cost_numbers else [1] * count
        self.standings = bytes([CHANGEABLE]) * count
        if self._cost_numbers:
            self.standings = bytes([FIXED if one is None else CHANGEABLE for one in self.costs])
        self.limits = Limits(self.graph.unit, {})
        if max_rise is not None:
            self.limits = read_limits(self.graph, copy.columns[-1])
        #: The edge that each limit arc stands beside. The arcs come after the graph's own edges.
        self._limited: list[int] = []
        if self.limits.scaled:
            self._add_limit_arcs()
        at_limits = [self.weights[edge] + self.limits.scaled[edge] for edge in self._limited]
        self._problem = self._problem_with(at_limits)
        #: The same with limits that floats can reach, if those are tighter.
        self._float_problem = None
        if self._limited and self.limits.unit.kind is float:
            below = (float_below(weight, self.limits.unit) for weight in at_limits)
            reachable = list(map(max, below, (self.weights[edge] for edge in self._limited)))
            if reachable != at_limits:
                self._float_problem = self._problem_with(reachable)

    def _add_limit_arcs(self) -> None:
        limits, weights = self.limits.scaled, self.weights
        self.standings = _with_standing(self.standings, [e for e in limits if not limits[e]], FIXED)
        limited = [e for e in limits if self.standings[e] == CHANGEABLE and weights[e] is not None]
        self._limited, self.standings = limited, self.standings + bytes([FIXED]) * len(limited)
        if self._cost_numbers:
            self._cost_numbers = self._cost_numbers.take([*range(len(weights)), *limited])

    def _problem_with(self, limit_weights: list[int]) -> Problem:
        """The engine's problem, given the weight of each limit arc."""
        if not self.limits.scaled:
            return Problem(self.graph.edges, self.graph.numbers, 0, Query())
        sides = self.graph.edges.to_lists()
        ends = ([*side, *(side[edge] for edge in self._limited)] for side in sides)
        weights = Numbers([*self.weights, *limit_weights], floats=False)
        return Problem(Edges(len(self.graph.nodes), *ends), weights, 0, Query())

    @cached_property
    def weights(self) -> list[Any]:
        """The weight of each edge in the unit of the limits, or None where it is hidden."""
        factor = int(self.graph.unit.size / self.limits.unit.size)
        return [weight and weight * factor for weight in self.graph.numbers.integers()]

    def conflicts(self, changed: Collection[int]) -> list[Conflict]:
        """Some cycles that are negative although these items are removed, or raised to their
        limits.

        No two have an item in common. If all their items are changed too, no negative cycle is
        left.
        """
        standings, conflicts = _with_standing(self.standings, changed, REMOVED), []
        for cycle in self._problem.conflicts(self.by_nodes, standings, check_deadline):
            owners = [self.graph.edges.ends(edge)[0] for edge in cycle] if self.by_nodes else cycle
            if not (items := [item for item in owners if standings[item] == CHANGEABLE]):
                raise self._unfeasible(cycle)
            conflicts.append(Conflict(items, self._own_edges(cycle)))
        return conflicts

    def least_amount(self) -> tuple[Repair, TimeoutError | None]:
        """The cheapest rises. After a time-out, the cheapest so far and that error."""
        outcome = self._least_rises(self.standings, self._cost_numbers)
        total = sum(self.costs[edge] * rise for edge, rise in outcome.rises)
        # A rise may be too long for a duration too. That error comes before any warning of the
        # cost.
        repair = self.repair(outcome, [], None)
        cost = cost_of_amounts(total, self.limits.unit, self.cost_unit)
        return repair._replace(cost=cost), outcome.timeout

    def changing(self, items: Collection[int]) -> Outcome:
        """The outcome of changing only these items, which must be enough for a repair."""
        edges = self.graph.edges
        if self.by_nodes:
            gone = set(items)
            staying = edges.among([node for node in range(len(self.costs)) if node not in gone])
            return self._least_rises(
                _with_standing(bytes([REMOVED]) * len(edges), staying, FIXED), None
            )
        return self._least_rises(
            _with_standing(bytes([FIXED]) * len(self.standings), items, CHANGEABLE), None
        )

    def any_rises(self) -> Outcome | None:
        """After the deadline: a repair by edges, if the engine has one by the time that it is
        halted."""
        with suppress(TimeoutError):
            *_, fixed = found = self._problem.least_rises(self.standings, None, check_deadline)
            return None if fixed else Outcome(*found[:3])
        return None

    def cost_of(self, items: Collection[int]) -> int:
        return sum(self.costs[item] for item in items)

    def repair(self, outcome: Outcome, removed: list[int], cost: Any) -> Repair:
        graph, limits = self.graph, self.limits
        potential = potential_by_node(graph, limits.unit, outcome.potentials, removed)
        nodes = [graph.nodes[node] for node in removed]
        return Repair(rises_by_edge(graph, limits, outcome.rises), nodes, cost, potential)

    def _least_rises(self, standings: bytes, costs: Numbers | None) -> Outcome:
        """With floats it stays a rounding short of the limits if it can, so that adding the rises
        in floating point is enough too."""
        for problem in filter(None, (self._float_problem, self._problem)):
            check_deadline()
            rises, potentials, timeout, fixed = problem.least_rises(
                standings, costs, check_deadline
            )
            if not fixed:
                return Outcome(rises, potentials, timeout)
        raise self._unfeasible(fixed)

    def _own_edges(self, cycle: list[int]) -> list[int]:
        """The same cycle, with each limit arc replaced by the edge that it stands beside."""
        count = len(self.graph.edges)
        return [edge if edge < count else self._limited[edge - count] for edge in cycle]

    def _unfeasible(self, cycle: list[int]) -> nx.NetworkXUnfeasible:
        edges = self.graph.turned(self._own_edges(cycle))
        nodes = [self.graph.edge(edge)[0] for edge in edges]
        reason = f"changed: the cost of each of its {'nodes' if self.by_nodes else 'edges'} is inf"
        if any(edge in self.limits.scaled and self.costs[edge] is not None for edge in edges):
            rises = (self.limits.scaled.get(e, 0) for e in edges if self.costs[e] is not None)
            lack = self.limits.unit(-sum(self.weights[edge] for edge in edges) - sum(rises))
            reason = f"changed enough: it still lacks {lack} when its edges rise by their max_rise"
        error = nx.NetworkXUnfeasible(f"the negative cycle {brief(nodes)} cannot be {reason}")
        error.cycle = nodes  # type: ignore[attr-defined]
        return error


def _with_standing(standings: bytes, items: Collection[int], standing: int) -> bytes:
    changed = bytearray(standings)
    for item in items:
        changed[item] = standing
    return bytes(changed)
