"""The fewest edges or nodes, as an implicit hitting set.

The cheapest way to hit the cycles found so far is a lower bound. It is the answer if no negative
cycle avoids it. Otherwise it is completed greedily, which finds more cycles and a valid repair.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import closing
from heapq import heapify, heappop, heappush

from .._deadline import check_deadline
from .solver import Solver
from .task import Repair, Task


class HittingSet:
    def __init__(self, task: Task, show: Callable[[str], object]) -> None:
        self._task = task
        self._show = show
        self._least = min(filter(None, task.costs), default=1)
        #: The conflicts so far, and those that hold each item.
        self._conflicts: list[list[int]] = []
        self._holding: defaultdict[int, list[int]] = defaultdict(list)
        #: The cheapest valid repair so far.
        self.best: Repair | None = None

    def run(self) -> Repair:
        with closing(Solver(self._task.costs)) as solver:
            return self._run(solver)

    def _run(self, solver: Solver) -> Repair:
        task, least = self._task, None
        chosen: set[int] = set()
        while True:
            known = len(self._conflicts)
            complete = self._completed(chosen)
            if self.best is None or least is None or task.cost_of(complete) < least:
                self.best, least = task.changing(complete), task.cost_of(complete)
            if least <= task.cost_of(chosen):
                return self.best
            chosen = solver.cheapest(self._conflicts[known:])
            self._show(f"{len(self._conflicts)} conflicts, cost {self.best.cost}")
            if least <= task.cost_of(chosen):
                return self.best

    def _completed(self, chosen: set[int]) -> set[int]:
        """These items, and more until no negative cycle avoids them."""
        items = chosen
        while found := self._task.conflicts(items):
            for conflict in found:
                for item in conflict:
                    self._holding[item].append(len(self._conflicts))
                self._conflicts.append(conflict)
            items = self._greedy(items)
        return items

    def _greedy(self, given: Iterable[int]) -> set[int]:
        """Adds the item that hits the most open conflicts for its cost, until all are hit."""
        items, costs, holding = set(given), self._task.costs, self._holding
        unhit = set(range(len(self._conflicts))).difference(*(holding[item] for item in items))

        def rank(item: int) -> tuple[float, int, int]:
            hits = len(unhit.intersection(holding[item]))
            return -hits * self._least / costs[item], -len(holding[item]), item

        queue = [rank(item) for item in {item for at in unhit for item in self._conflicts[at]}]
        heapify(queue)
        while unhit:
            check_deadline()
            *_, item = old = heappop(queue)
            if (new := rank(item)) != old:
                heappush(queue, new)
            elif not unhit.isdisjoint(holding[item]):
                items.add(item)
                unhit.difference_update(holding[item])
        return items
