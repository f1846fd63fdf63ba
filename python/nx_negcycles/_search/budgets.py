"""Budgets and time windows, from the user's attributes to integers in one unit."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._graphs.durations import is_duration
from .._graphs.exact import Unit, exact_ratio, exactly, scale
from .._graphs.input import Column, Copy, Values
from .._native import Numbers
from .._text import brief
from .options import finite

Budgets: TypeAlias = Mapping[Any, Any]
_Exact: TypeAlias = tuple[Numbers, Unit]

_ALLOWED = "a number of at least 0, a pair (lowest, highest), or the name of a node attribute"


class Budget(NamedTuple):
    """A budget whose limit has been checked."""

    name: Hashable
    #: The lowest and the highest total, or the name of the nodes' windows.
    limit: _Exact | str

    @property
    def column(self) -> Column:
        return Column(self.name, f"{brief(self.name)} amount", 0, is_optional=True)


class ScaledBudget(NamedTuple):
    """A budget as the engine takes it. Among amounts and times, None stands for infinity."""

    #: With the factor that brings them to the unit of the others.
    edge_amounts: tuple[Numbers, int] | None
    node_amounts: list[int | None]
    at_least: int | None = None
    at_most: int | None = None
    #: The node at which cycles start, and the window of each node.
    windows: tuple[int, list[tuple[int, int | None]]] | None = None


def checked_budgets(budgets: object) -> tuple[Budget, ...]:
    if budgets is None:
        return ()
    if not isinstance(budgets, Mapping):
        raise TypeError(f"budgets must map names to limits, not {brief(budgets)}")
    for name in filter(callable, budgets):
        raise TypeError(f"budgets must be keyed by attribute names, not {brief(name)}")
    return tuple(
        Budget(name, limit if isinstance(limit, str) else _checked_totals(name, limit))
        for name, limit in budgets.items()
    )


def _checked_totals(name: Hashable, limit: Any) -> _Exact:
    """The lowest and the highest total that a number or a pair allows."""
    owner = f"budget {brief(name)}"
    if isinstance(limit, tuple | list) or getattr(limit, "ndim", 0) == 1:
        if len(limit) != 2:
            raise ValueError(f"the limit of {owner} must be {_ALLOWED}, not {brief(limit)}")
        lowest, highest = limit
        if not is_duration(lowest):
            finite(
                f"the lower limit of {owner}", lowest, "a finite number of at least 0", 0, math.inf
            )
        called, allowed = "upper limit", "a number of at least 0, or inf"
    else:
        lowest, highest, called, allowed = 0, limit, "limit", _ALLOWED
    if not (is_duration(highest) or is_infinity(highest)):
        finite(f"the {called} of {owner}", highest, allowed, 0, math.inf)
    numbers, unit = scale([lowest, highest], lambda _: owner, "limit")
    if numbers.first_negative() is not None:
        raise ValueError(f"the limit of {owner} is negative: {brief(limit)}")
    least, most = numbers.integers()
    if most is not None and most < least:
        raise ValueError(
            f"the limits {brief(limit)} of {owner} are the wrong way round; the lower comes first"
        )
    return numbers, unit


def is_infinity(value: Any) -> bool:
    try:
        return exact_ratio(value) == math.inf
    except (TypeError, ValueError):
        return False


def scaled_budgets(
    copy: Copy, budgets: Sequence[Budget], through: Sequence[int] | None
) -> tuple[ScaledBudget, ...]:
    """The columns of the `copy` are those of the budgets. One with no limit is checked, and left
    out."""
    scaled = []
    for budget, of_edges in zip(budgets, copy.columns, strict=True):
        if isinstance(budget.limit, str) and len(through or ()) != 1:
            raise ValueError(
                f"the windows of budget {brief(budget.name)} count from one node, so through must "
                f"be exactly one node, not {len(through) if through else 'none'}"
            )
        if len(copy.structure.edges) and (one := _scaled(copy, budget, of_edges, through or ())):
            scaled.append(one)
    return tuple(scaled)


def _scaled(
    copy: Copy, budget: Budget, edge_values: Values, through: Sequence[int]
) -> ScaledBudget | None:
    (name, limit), graph, role = budget, copy.structure, budget.column.role
    of_edges = of_nodes = None
    if edge_values.is_found:
        exact = edge_values.exact()
        of_edges = exact.numbers, exact.unit
        _refuse_negative(exact.numbers, edge_values.objects, graph.name_edge, role)
    if node_values := copy.of_nodes(name, 0):
        of_nodes = exactly(node_values, 0, graph.name_node, role)
        _refuse_negative(of_nodes[0], node_values.copy, graph.name_node, role)
    if not (of_edges or of_nodes):
        raise ValueError(f"budgets: no edge or node has the attribute {brief(name)}")
    limits = _window_times(copy, limit) if isinstance(limit, str) else limit
    if not isinstance(limit, str) and limits[0].integers() == [0, None]:
        return None

    columns = [column for column in (of_edges, of_nodes, limits) if column]
    if len({unit.tick is None for numbers, unit in columns if not numbers.is_blank()}) > 1:
        raise TypeError(f"budget {brief(name)} mixes durations with plain numbers")
    denominator = math.lcm(*(unit.size.denominator for _, unit in columns))

    def integers(numbers: Numbers, unit: Unit) -> list[Any]:
        factor = int(unit.size * denominator)
        return [value and value * factor for value in numbers.integers()]

    bounds = integers(*limits)
    amounts = ScaledBudget(
        of_edges and (of_edges[0], int(of_edges[1].size * denominator)),
        integers(*of_nodes) if of_nodes else [],
    )
    if isinstance(limit, str):
        return amounts._replace(windows=(through[0], _paired(copy, limit, bounds)))
    return amounts._replace(at_least=bounds[0] or None, at_most=bounds[1])


def _refuse_negative(
    numbers: Numbers, given: Callable[[], list[Any]], name: Callable[[int], str], role: str
) -> None:
    if (at := numbers.first_negative()) is not None:
        raise ValueError(f"the {role} {brief(given()[at])} of {name(at)} is negative")


def _window_times(copy: Copy, name: str) -> _Exact:
    """The earliest and the latest time of each node, in turn."""
    if (windows := copy.of_nodes(name, None)) is None:
        raise ValueError(f"budgets: no node has the attribute {brief(name)}, for its window")
    times: list[Any] = []
    for at, window in enumerate(windows):
        try:
            earliest, latest = (0, math.inf) if window is None else window
        except (TypeError, ValueError):
            problem = f"the window {brief(window)} of {copy.structure.name_node(at)}"
            raise ValueError(f"{problem} is not a pair (earliest, latest)") from None
        times += earliest, latest
    return exactly(times, math.nan, lambda at: copy.structure.name_node(at // 2), "window time")


def _paired(copy: Copy, name: str, times: list[Any]) -> list[tuple[int, int | None]]:
    """Those times as a window for each node, if every window is in order."""
    windows = list(zip(times[::2], times[1::2], strict=True))
    for at, (earliest, latest) in enumerate(windows):
        if earliest is None or (latest is not None and latest < earliest):
            given = (copy.of_nodes(name, None) or [])[at]
            fault = "never starts" if earliest is None else "ends before it starts"
            raise ValueError(f"the window {brief(given)} of {copy.structure.name_node(at)} {fault}")
    return windows
