"""A copy of a graph in the engine's terms, with the labels that turn answers back into its own."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx

from .._native import Edges, Numbers
from .._text import brief, name_edge, warn
from .exact import Unit, scale

if TYPE_CHECKING:
    Graph: TypeAlias = nx.Graph[Any]
else:
    Graph = nx.Graph

#: An attribute name, or a function of ``(u, v, data)``.
Weight: TypeAlias = Hashable | Callable[[Any, Any, Any], Any]


@dataclass
class Structure:
    """Nodes and edges, each known to the engine by its position."""

    #: A list of the nodes, or an Arrow array that becomes one only if it must.
    labels: Any
    edges: Edges
    #: The key of each edge, on a multigraph.
    keys: Sequence[Any] | None

    @cached_property
    def nodes(self) -> list[Any]:
        nodes: list[Any] = self.labels if isinstance(self.labels, list) else self.labels.to_pylist()
        return nodes

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def position(self, node: object) -> int | None:
        """Where a node stands, if it is one."""
        try:
            return self._positions.get(node)
        except TypeError:  # It is unhashable.
            return None

    def edge(self, edge: int) -> tuple[Any, ...]:
        """``(u, v)``, or ``(u, v, key)`` on a multigraph."""
        ends = tuple(self.nodes[end] for end in self.edges.ends(edge))
        return ends if self.keys is None else (*ends, self.keys[edge])

    def all_edges(self) -> Iterator[tuple[Any, ...]]:
        ends = [map(self.nodes.__getitem__, side) for side in self.edges.to_lists()]
        return zip(*ends, *([] if self.keys is None else [self.keys]), strict=True)

    def turned(self, cycle: list[int]) -> list[int]:
        """A cycle of edges, turned to start at its earliest node."""
        tails = [self.edges.ends(edge)[0] for edge in cycle]
        lead = tails.index(min(tails))
        return cycle[lead:] + cycle[:lead]

    def name_node(self, node: int) -> str:
        return f"node {brief(self.nodes[node])}"

    def name_edge(self, edge: int) -> str:
        return name_edge(self.edge(edge))

    def weighted(
        self, values: Numbers | Sequence[Any], unit: Unit | None = None, role: str = "weight"
    ) -> "Snapshot":
        """This structure with one weight for each edge."""
        if not isinstance(values, Numbers):
            values, unit = scale(values, self.name_edge, role)
        return Snapshot(self.labels, self.edges, self.keys, values, unit or Unit.of(values))


@dataclass
class Snapshot(Structure):
    """A structure with exact weights."""

    numbers: Numbers
    unit: Unit

    def values(self, edges: Sequence[int] | None = None) -> list[Any]:
        """The exact weight of these edges or of all; None or inf where it is hidden."""
        values = (self.numbers if edges is None else self.numbers.take(edges)).to_list()
        if self.unit.is_int or self.numbers.binary_places() is not None:
            return values
        if self.unit.kind is not float:
            return [None if value is None else self.unit(value) for value in values]

        def unscale(value: int) -> Any:
            rounded, exact = self.unit(value), Fraction(value, self.unit.denominator)
            return rounded if rounded == exact else exact

        return [None if value is None else unscale(value) for value in values]

    def warn_of_noise(self, cycle: Iterable[int]) -> None:
        nodes = [self.edge(edge)[0] for edge in cycle]
        warn(
            f"the cycle {brief(nodes)} is negative only within the rounding noise of its float "
            "weights, and others may be too; to leave such cycles out, pass a small negative "
            "threshold= (such as -1e-12) or give the weights as Decimal"
        )
