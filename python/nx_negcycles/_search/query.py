"""Which cycles are wanted."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import networkx as nx

from .._graphs.durations import is_duration, seconds_of
from .._graphs.exact import Unit
from .._graphs.input import AnyGraph, Column, Copy, read_weighted
from .._graphs.snapshot import Snapshot, Structure, Weight
from .._text import brief
from .budgets import Budget, ScaledBudget, checked_budgets, is_infinity, scaled_budgets
from .options import finite, one_of, whole

ALGORITHMS = ("auto", "all_nc_prime", "all_nc")


@dataclass(frozen=True)
class Query:
    """Which cycles are wanted, and how to search for them."""

    length_bound: int | None = None
    min_length: int = 0
    #: These two are as they were given, until `located` turns them into positions.
    through: Any = None
    through_edges: Any = None
    #: None stands for infinity. A duration is in seconds.
    threshold: Fraction | None = Fraction(0)
    algorithm: str = "auto"
    #: Whether each choice of parallel edges is a cycle of its own.
    as_edges: bool = False
    #: The mechanisms of the tuned search that a test or benchmark switches off.
    without: tuple[str, ...] = ()
    is_threshold_duration: bool = False
    #: The budgets with their limits checked, and as `located` scales them.
    budgets: tuple[Budget, ...] = ()
    scaled_budgets: tuple[ScaledBudget, ...] = ()

    @classmethod
    def checked(
        cls,
        length_bound: object,
        min_length: object,
        through: object,
        through_edges: object = None,
        threshold: object = 0,
        algorithm: object = "auto",
        budgets: object = None,
        *,
        as_edges: bool = False,
    ) -> Self:
        limit = None
        if is_timed := is_duration(threshold):
            try:
                limit = seconds_of(threshold)
            except (TypeError, ValueError):
                raise ValueError(f"threshold={brief(threshold)} has no fixed length") from None
        elif not is_infinity(threshold):
            limit = finite("threshold", threshold, "a number or inf", -math.inf, math.inf)
        return cls(
            None if length_bound is None else whole("length_bound", length_bound, 0),
            0 if min_length is None else whole("min_length", min_length, 0),
            through,
            through_edges,
            limit,
            one_of("algorithm", algorithm, ALGORITHMS),
            as_edges,
            is_threshold_duration=is_timed,
            budgets=checked_budgets(budgets),
        )

    @property
    def columns(self) -> list[Column]:
        """What it needs to know of each edge, beside the weight."""
        return [budget.column for budget in self.budgets]

    def read(self, G: AnyGraph, weight: Weight) -> tuple[Snapshot, Copy]:
        """The exact weights of `G`, and a copy of it with its `columns`."""
        return read_weighted(
            G, weight, self.columns, per_key=self.as_edges, shows_all=bool(self.budgets)
        )

    def located(self, copy: Copy) -> Self:
        """The same query as the engine takes it, with positions in a copy with its `columns`."""
        nodes, edges = self.through, self.through_edges
        if nodes is not None:
            nodes = _node_positions(nodes, copy.structure)
        if edges is not None:
            each = copy.edge_positions(_through_edges(edges, self.as_edges), "through_edges")
            edges = [at for parallel in each for at in parallel]
        budgets = scaled_budgets(copy, self.budgets, nodes)
        return replace(self, through=nodes, through_edges=edges, scaled_budgets=budgets)

    def scaled_threshold(self, graph: Snapshot) -> int | None:
        """The threshold in the unit of the weights."""
        return self.threshold_in(graph.unit, graph.numbers.is_blank)

    def threshold_in(self, unit: Unit, are_weights_blank: Callable[[], bool]) -> int | None:
        """The threshold in this unit of weights. It must be a duration if they are and a number if
        they are not, unless it is 0 or inf. Beside blank weights, which are all 0 or inf, it may be
        a duration too."""
        is_mixed = self.is_threshold_duration != bool(unit.tick)
        if self.threshold and is_mixed and (unit.tick or not are_weights_blank()):
            kinds = "durations" if unit.tick else "plain numbers"
            raise TypeError(f"the weights are {kinds}, so threshold must be one too, or 0 or inf")
        return None if self.threshold is None else unit.ceiling(self.threshold)


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _node_positions(through: Any, graph: Structure) -> list[int]:
    """Where the `through` nodes stand, in the order in which they lead a cycle."""
    is_several = _is_collection(through) and graph.position(through) is None
    positions = []
    for node in through if is_several else [through]:
        if (found := graph.position(node)) is None:
            within = f" (from {brief(through)})" if isinstance(through, tuple) else ""
            raise nx.NodeNotFound(f"through: node {brief(node)}{within} is not in G")
        positions.append(found)
    # A set's order changes with the hash seed, so the graph's order stands in for it.
    unordered = isinstance(through, set | frozenset)
    return sorted(positions) if unordered else list(dict.fromkeys(positions))


def _through_edges(given: Any, as_edges: bool) -> list[tuple[Any, ...]]:
    forms = "(u, v) or (u, v, key)" if as_edges else "(u, v)"
    problem = f"through_edges must be a collection of {forms}"
    if not _is_collection(given):
        raise TypeError(f"{problem}, not {brief(given)}")
    edges = []
    for item in given:
        if not _is_collection(item):
            raise TypeError(f"{problem}, but holds {brief(item)}; put a single edge in a list")
        if len(edge := tuple(item)) not in (2, 2 + as_edges):
            raise ValueError(f"{problem}, but holds {brief(item)}")
        edges.append(edge)
    return edges
