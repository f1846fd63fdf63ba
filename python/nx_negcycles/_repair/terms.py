"""What each change costs, and how far each edge may rise."""

import math
from numbers import Number
from typing import Any, NamedTuple

from .._deadline import checking_deadline
from .._graphs.durations import is_duration
from .._graphs.exact import Unit, exactly
from .._graphs.input import Column, Copy, Values, warn_of_missing
from .._graphs.snapshot import Snapshot
from .._native import Numbers
from .._text import brief, warn


def optional_column(name: Any, role: str, default: object) -> Column:
    return Column(name, role, default, is_numeric=False, is_optional=True)


def read_costs(copy: Copy, cost: Any, *, by_nodes: bool) -> tuple[Numbers | None, Unit]:
    """The cost of each node or edge, unless all count as 1. Those of edges are the first column."""
    graph = copy.structure
    if cost is None or not len(graph.nodes if by_nodes else graph.edges):
        return None, Unit()
    if by_nodes:
        values = copy.of_nodes(cost, 1)
    else:
        values = copy.columns[0].objects() if copy.columns[0].is_found else None
    if values is None:
        warn_of_missing(cost, "cost", 1, "node" if by_nodes else "edge")
        return None, Unit()
    name = graph.name_node if by_nodes else graph.name_edge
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


class Limits(NamedTuple):
    """The limits on rises."""

    #: The unit of the weights, or a finer one if a limit needs that.
    unit: Unit
    #: The limit of each edge that has one, as a multiple of that unit.
    scaled: dict[int, int]


def read_limits(graph: Snapshot, column: Values) -> Limits:
    source = column.column.name
    if not column.is_found and (isinstance(source, Number) or is_duration(source)):
        raise TypeError(
            f"max_rise must be an attribute or a function, not {brief(source)}; for the same limit "
            "on every edge, pass a function that returns it"
        )
    column.warn_if_missing(math.inf)
    given = column.objects() if column.is_found else []
    edges = [edge for edge, value in enumerate(checking_deadline(given)) if value is not None]
    if callable(source) and given and not edges:
        keyed = "; on a multigraph or a table it is given {key: attributes}" * bool(graph.keys)
        warn(f"max_rise returned None for every edge, so no rise has a limit{keyed}")

    def name(at: int) -> str:
        return graph.name_edge(edges[at])

    def fault(at: int, problem: str) -> str:
        return f"the max_rise {brief(given[edges[at]])} of {name(at)} {problem}"

    numbers, unit = exactly([given[edge] for edge in edges], None, name, "max_rise")
    if (negative := numbers.first_negative()) is not None:
        raise ValueError(fault(negative, "must be at least 0"))
    limits = {at: limit for at, limit in enumerate(numbers.integers()) if limit is not None}
    # 0 and inf go with durations and with plain numbers, both as limits and as weights.
    if unit.tick and not graph.unit.tick and not graph.numbers.is_blank():
        at = next(at for at in limits if is_duration(given[edges[at]]))
        raise TypeError(fault(at, "is a duration, but the weights are plain numbers"))
    if graph.unit.tick and not unit.tick and any(limits.values()):
        at = next(at for at, limit in limits.items() if limit)
        raise TypeError(fault(at, "is a plain number, but the weights are durations"))

    # A limit such as 2.0 does not turn the rises of whole weights into floats.
    shared = graph.unit
    if (math.gcd(*limits.values()) * unit.size / shared.size).denominator != 1:
        shared = shared.shared_with(unit) if bool(shared.tick) == bool(unit.tick) else unit
    above, below = (unit.size / shared.size).as_integer_ratio()
    return Limits(shared, {edges[at]: own * above // below for at, own in limits.items()})
