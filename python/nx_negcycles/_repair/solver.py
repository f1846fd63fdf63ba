"""The cheapest items that could break the conflicts so far, as an integer program.

Each conflict gives a *row*, or constraint: one of its items must change. A cycle *lacks* the amount
by which it is negative. Where an edge's limit is less than that, one change is not enough, and such
rows alone would take a great many rounds. So the edges of those cycles also get the rows that their
ends' potentials must satisfy, which cover every other cycle that those edges form.

All rows hold for every repair, so the solution is a lower bound. The caller checks it exactly.
"""

import math
from itertools import pairwise

from .._text import warn
from .highs import Model
from .task import CHANGEABLE, Conflict, Outcome, Task

#: HiGHS tells whole costs apart up to this size, and larger ones are scaled down to it.
_MOST_COST = 2**40
#: The rows of limits count in whole steps, and divide what a cycle lacks into at most this many.
_MOST_STEPS = 10**5
#: A row with a number larger than this is left out, since HiGHS could not be trusted with it.
_MOST_COEFFICIENT = 10**8


class Solver:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._model = Model()
        self._limit_rows: _LimitRows | None = None
        self._has_warned = False

    def close(self) -> None:
        self._model.close()

    def cheapest(self, conflicts: list[Conflict], best: Outcome, best_cost: int) -> set[int]:
        """The cheapest items for these conflicts and all earlier ones, given the best repair so
        far."""
        task, model = self._task, self._model
        for conflict in conflicts:
            model.require(1, dict.fromkeys(conflict.items, 1))
        if task.limits.scaled:
            self._limit_rows = self._limit_rows or _LimitRows(task, model, best)
            self._limit_rows.add([conflict.edges for conflict in conflicts])
        # An item that costs more than a whole repair is in no cheapest one, and must not set the
        # scale.
        items = [item for item in model.choices() if task.costs[item] <= best_cost]
        return model.cheapest(self._scaled({item: task.costs[item] for item in items}))

    def _scaled(self, costs: dict[int, int]) -> dict[int, float]:
        """Whole numbers if they fit. Their differences are then far above HiGHS's tolerances."""
        distinct = sorted({0, *costs.values()})
        unit = math.gcd(*distinct)
        if distinct[-1] <= unit * _MOST_COST:
            return {item: cost // unit for item, cost in costs.items()}
        # Floats often differ by a mere rounding, so of those only the least is compared with 0.
        compared = distinct[:2] if self._task.cost_unit.kind is float else distinct
        finest = min(higher - lower for lower, higher in pairwise(compared))
        if finest * _MOST_COST < distinct[-1] and not self._has_warned:
            self._has_warned = True
            small, large = map(self._task.cost_unit, (finest, distinct[-1]))
            warn(
                f"the costs lie too far apart for HiGHS, which cannot see a difference of {small} "
                f"beside a cost of {large}; the repair is valid, but may not be the cheapest. "
                "Round the costs, or use inf for what must not change"
            )
        return {item: cost * _MOST_COST / distinct[-1] for item, cost in costs.items()}


class _LimitRows:
    """The rows for cycles that one edge at its limit may not mend.

    HiGHS needs small numbers. So weights and limits are counted in whole steps, and are rounded up.
    That excludes no valid repair.
    """

    def __init__(self, task: Task, model: Model, known: Outcome) -> None:
        self._task, self._model = task, model
        #: The potentials of a known repair. The weights are small once those have reduced them.
        self._potentials = known.potentials
        #: No cycle lacks more than that repair's total rise, so no edge needs to rise further.
        self._enough = sum(rise for _, rise in known.rises)
        self._divisor = math.gcd(*filter(None, task.weights), *task.limits.scaled.values())
        #: The step of all rows over potentials, once there are any, and the edges that have one.
        self._step = 0
        self._edges: set[int] = set()

    def add(self, cycles: list[list[int]]) -> None:
        task, binding = self._task, []
        for cycle in cycles:
            lack = -sum(task.weights[edge] for edge in cycle)
            limits = {e: self._limit(e) for e in cycle if task.standings[e] == CHANGEABLE}
            if min(limits.values()) < lack:
                binding.append((lack, cycle))
                # The chosen edges must make up the lack, and none can do more than all of it.
                step = self._step_for(lack)
                shares = {edge: _steps(min(limit, lack), step) for edge, limit in limits.items()}
                self._model.require(_steps(lack, step), shares)
        if binding and not self._step:
            self._step = self._step_for(max(lack for lack, _ in binding))
        for _, cycle in binding:
            for edge in cycle:
                self._add_potential_row(edge)

    def _add_potential_row(self, edge: int) -> None:
        """``potential[head] - potential[tail] <= weight + limit * chosen``, unless it has that."""
        task, (tail, head) = self._task, self._task.graph.edges.ends(edge)
        if edge in self._edges or tail == head:
            return
        self._edges.add(edge)
        reduced = task.weights[edge] + self._potentials[tail] - self._potentials[head]
        row: dict[object, int] = {("potential", tail): 1, ("potential", head): -1}
        if task.standings[edge] == CHANGEABLE:
            row[edge] = _steps(self._limit(edge), self._step)
        weight = _steps(reduced, self._step)
        if max(abs(weight), *row.values()) <= _MOST_COEFFICIENT:
            self._model.require(-weight, row)

    def _limit(self, edge: int) -> int:
        return min(self._task.limits.scaled.get(edge, self._enough), self._enough)

    def _step_for(self, lack: int) -> int:
        return self._divisor * _steps(lack, self._divisor * _MOST_STEPS)


def _steps(amount: int, step: int) -> int:
    """The amount in steps, rounded up."""
    return -(-amount // step)
