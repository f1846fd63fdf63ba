"""The cheapest items that could break the conflicts so far, as an integer program.

Each conflict needs one of its items to change. Where an edge's limit is less than what its cycle
lacks, one is not enough, and such rows alone would take a great many rounds. So the edges of those
cycles also get the rows of a model over potentials, which covers every other cycle that they form.

All rows hold for every repair, so the solution is a lower bound. The caller checks it exactly.
"""

import math
from collections.abc import Iterable
from itertools import pairwise

from .._text import warn
from .highs import Model
from .task import CHANGEABLE, Conflict, Outcome, Task

#: HiGHS tells whole costs apart up to this size, and larger ones are scaled down to it.
_MOST_COST = 2**40
#: Rows count rises in whole steps, of which no cycle lacks more than this many.
_MOST_STEPS = 10**5


class Solver:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._model = Model()
        self._potential_rows: _PotentialRows | None = None
        self._has_warned = False

    def close(self) -> None:
        self._model.close()

    def cheapest(self, conflicts: Iterable[Conflict], best: Outcome, least: int) -> set[int]:
        """The cheapest items for these conflicts and all earlier ones, given the `best` repair so
        far, which costs `least`."""
        task, model = self._task, self._model
        if task.limits.scaled:
            self._potential_rows = self._potential_rows or _PotentialRows(task, model, best)
        for conflict in conflicts:
            model.require(1, dict.fromkeys(conflict.items, 1))
            if self._potential_rows:
                self._potential_rows.add(conflict.edges)
        # An item that costs more than a whole repair is in no cheapest one, and must not set the
        # scale.
        costs = {item: task.costs[item] for item in model.choices() if task.costs[item] <= least}
        return model.cheapest(self._scaled(costs))

    def _scaled(self, costs: dict[int, int]) -> dict[int, float]:
        """Whole numbers if they fit. Their differences are then far above HiGHS's tolerances."""
        distinct = sorted({0, *costs.values()})
        unit = math.gcd(*distinct)
        if distinct[-1] <= unit * _MOST_COST:
            return {item: cost // unit for item, cost in costs.items()}
        # Floats that differ only in their last digits were not meant to differ.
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


class _PotentialRows:
    """The rows ``potential[head] - potential[tail] <= weight + limit * chosen`` of some edges.

    HiGHS needs small numbers. So the weights are reduced by the potentials of a known repair, and
    are counted in whole steps. They and the limits are rounded up, which lets no fewer repairs
    pass.
    """

    def __init__(self, task: Task, model: Model, known: Outcome) -> None:
        self._task, self._model, self._potentials = task, model, known.potentials
        #: No cycle lacks more than the known repair's total rise, so no edge needs to rise further.
        self._enough = sum(rise for _, rise in known.rises)
        common = math.gcd(*filter(None, task.weights), *task.limits.scaled.values())
        self._step = common * -(-self._enough // (common * _MOST_STEPS))
        self._edges: set[int] = set()

    def add(self, cycle: list[int]) -> None:
        """Adds the rows of a negative cycle, unless any one of its changeable edges could mend
        it."""
        task, (tails, heads) = self._task, self._task.ends
        lack = -sum(task.weights[edge] for edge in cycle)
        changeable = [edge for edge in cycle if task.standings[edge] == CHANGEABLE]
        limits = {edge: task.limits.scaled.get(edge, self._enough) for edge in changeable}
        if min(limits.values()) >= lack:
            return
        # The limits of the chosen edges must make up the lack, and none can do more than all of it.
        shares = {edge: self._steps(min(limit, lack)) for edge, limit in limits.items()}
        self._model.require(self._steps(lack), shares)
        for edge in (edge for edge in cycle if edge not in self._edges and len(cycle) > 1):
            self._edges.add(edge)
            tail, head = tails[edge], heads[edge]
            reduced = task.weights[edge] + self._potentials[tail] - self._potentials[head]
            row: dict[object, int] = {("potential", tail): 1, ("potential", head): -1}
            if edge in limits:
                row[edge] = self._steps(min(limits[edge], self._enough))
            self._model.require(-self._steps(reduced), row)

    def _steps(self, amount: int) -> int:
        """Rounded up."""
        return -(-amount // self._step)
