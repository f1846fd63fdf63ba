"""Budgets and time windows, from the user's attributes to integers in one unit."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._graphs import attributes
from .._graphs.durations import is_duration
from .._graphs.exact import Number, Unit, exact_ratio, scale
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Amounts, Structure
from .._graphs.table import EdgeTable
from .._native import Numbers
from .._text import brief
from .options import finite

Budgets: TypeAlias = Mapping[Any, Any]
_Column: TypeAlias = tuple[Numbers, Unit]


class ScaledBudget(NamedTuple):
    """A budget as the engine takes it. None stands for infinity."""

    #: With the factor that brings them to the unit of the others.
    edge_amounts: tuple[Numbers, int] | None
    node_amounts: list[int | None]
    limit: int | list[tuple[int, int | None]]


def checked_budgets(budgets: object) -> dict[Hashable, Number | str]:
    if budgets is None:
        return {}
    if not isinstance(budgets, Mapping):
        raise TypeError(f"budgets must map names to limits, not {brief(budgets)}")
    for name, limit in budgets.items():
        if callable(name):
            raise TypeError(f"budgets must be keyed by attribute names, not {brief(name)}")
        if not (isinstance(limit, str) or is_duration(limit) or is_infinity(limit)):
            allowed = "a number of at least 0, or the name of a node attribute"
            finite(f"the limit of budget {brief(name)}", limit, allowed, 0, math.inf)
    return dict(budgets)


def is_infinity(value: Any) -> bool:
    try:
        return exact_ratio(value) == math.inf
    except (TypeError, ValueError):
        return False


def scaled_budgets(
    G: AnyGraph, graph: Structure, budgets: Budgets, through: Sequence[int] | None, amounts: Amounts
) -> tuple[ScaledBudget, ...]:
    """`graph` is the copy of `G`, with which some `amounts` may have been read already.

    A budget with no limit is checked, and left out.
    """
    scaled = []
    for name, limit in budgets.items():
        if isinstance(limit, str) and len(through or ()) != 1:
            raise ValueError(
                f"the windows of budget {brief(name)} count from one node, so through must be "
                f"exactly one node, not {len(through) if through else 'none'}"
            )
        is_read = name in amounts and not isinstance(G, EdgeTable)
        of_edges = amounts[name] if is_read else attributes.of_edges(G, graph, name, 0)
        if len(graph.edges) and (budget := _scaled(G, graph, name, limit, of_edges)):
            scaled.append(budget)
    return tuple(scaled)


def _scaled(
    G: AnyGraph, graph: Structure, name: Hashable, limit: Any, known: list[Any] | None
) -> ScaledBudget | None:
    role = f"{brief(name)} amount"
    of_edges = _amounts(known, graph.name_edge, role)
    of_nodes = _amounts(attributes.of_nodes(G, name, 0), graph.name_node, role)
    if not (of_edges or of_nodes):
        raise ValueError(f"budgets: no edge or node has the attribute {brief(name)}")
    if isinstance(limit, str):
        limits = _windows(G, graph, limit)
    elif is_infinity(limit):
        return None
    else:
        limits = scale([limit], lambda _: f"budget {brief(name)}", "limit")
        if limits[0].first_negative() is not None:
            raise ValueError(f"the limit of budget {brief(name)} is negative: {brief(limit)}")

    columns = [column for column in (of_edges, of_nodes, limits) if column]
    if len({unit.tick is None for numbers, unit in columns if not numbers.is_blank()}) > 1:
        raise TypeError(f"budget {brief(name)} mixes durations with plain numbers")
    denominator = math.lcm(*(unit.size.denominator for _, unit in columns))

    def integers(numbers: Numbers, unit: Unit) -> list[Any]:
        factor = int(unit.size * denominator)
        return [value and value * factor for value in numbers.integers()]

    bounds = integers(*limits)
    return ScaledBudget(
        of_edges and (of_edges[0], int(of_edges[1].size * denominator)),
        integers(*of_nodes) if of_nodes else [],
        _ordered(G, graph, limit, bounds) if isinstance(limit, str) else bounds[0],
    )


def _amounts(values: list[Any] | None, name: Callable[[int], str], role: str) -> _Column | None:
    if values is None:
        return None
    numbers, unit = attributes.exactly(values, 0, name, role)
    if (at := numbers.first_negative()) is not None:
        raise ValueError(f"the {role} {brief(values[at])} of {name(at)} is negative")
    return numbers, unit


def _windows(G: AnyGraph, graph: Structure, name: str) -> _Column:
    """The earliest and the latest time of each node, in turn."""
    if (windows := attributes.of_nodes(G, name, None)) is None:
        raise ValueError(f"budgets: no node has the attribute {brief(name)}, for its window")
    times: list[Any] = []
    for at, window in enumerate(windows):
        try:
            earliest, latest = (0, math.inf) if window is None else window
        except (TypeError, ValueError):
            problem = f"the window {brief(window)} of {graph.name_node(at)}"
            raise ValueError(f"{problem} is not a pair (earliest, latest)") from None
        times += earliest, latest
    return attributes.exactly(times, math.nan, lambda at: graph.name_node(at // 2), "window time")


def _ordered(
    G: AnyGraph, graph: Structure, name: str, times: list[Any]
) -> list[tuple[int, int | None]]:
    windows = list(zip(times[::2], times[1::2], strict=True))
    for at, (earliest, latest) in enumerate(windows):
        if earliest is None or (latest is not None and latest < earliest):
            given = (attributes.of_nodes(G, name, None) or [])[at]
            fault = "never starts" if earliest is None else "ends before it starts"
            raise ValueError(f"the window {brief(given)} of {graph.name_node(at)} {fault}")
    return windows
