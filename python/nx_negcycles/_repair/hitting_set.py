"""The fewest edges or nodes, as an implicit hitting set.

The cheapest way to hit the cycles found so far is a lower bound. It is the answer if it leaves no
negative cycle. Otherwise it is completed greedily, which finds more cycles and a valid repair.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import closing
from heapq import heapify, heappop, heappush

from .._deadline import check_deadline
from .result import Repair
from .solver import Solver
from .task import Conflict, Outcome, Task


class HittingSet:
    def __init__(self, task: Task, show: Callable[[str], object]) -> None:
        self._task = task
        self._show = show
        self._smallest_cost = min(filter(None, task.costs), default=1)
        #: The conflicts so far, and those that hold each item.
        self._conflicts: list[Conflict] = []
        self._holding: defaultdict[int, list[int]] = defaultdict(list)
        #: The items and the outcome of the cheapest valid repair so far.
        self._best: tuple[list[int], Outcome] | None = None

    def best(self) -> Repair | None:
        """The cheapest valid repair so far."""
        if not (self._best or self._task.by_nodes) and (outcome := self._task.any_rises()):
            self._best = [edge for edge, _ in outcome.rises], outcome
        return self._best and self._repair(*self._best)

    def _repair(self, items: list[int], outcome: Outcome) -> Repair:
        task = self._task
        return task.repair(outcome, items * task.by_nodes, task.cost_unit(task.cost_of(items)))

    def run(self) -> Repair:
        task, known = self._task, 0
        with closing(Solver(task)) as solver:
            items, outcome = self._improved(set())
            while best_cost := task.cost_of(items):
                chosen = solver.cheapest(self._conflicts[known:], outcome, best_cost)
                known = len(self._conflicts)
                self._show(f"{known} conflicts, cost {task.cost_unit(best_cost)}")
                if task.cost_of(chosen) < best_cost:
                    items, outcome = self._improved(chosen)
                if task.cost_of(items) <= task.cost_of(chosen):
                    break
        return self._repair(items, outcome)

    def _improved(self, chosen: set[int]) -> tuple[list[int], Outcome]:
        """The cheapest repair so far, once these items have been completed to one."""
        task, complete = self._task, self._completed(chosen)
        if self._best is None or task.cost_of(complete) < task.cost_of(self._best[0]):
            outcome = task.changing(complete)
            items = sorted(complete) if task.by_nodes else [edge for edge, _ in outcome.rises]
            self._best = items, outcome
            if outcome.timeout:
                raise outcome.timeout
        return self._best

    def _completed(self, chosen: set[int]) -> set[int]:
        """These items, and more until changing them all leaves no negative cycle."""
        items = chosen
        while found := self._task.conflicts(items):
            for conflict in found:
                for item in conflict.items:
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
            return -hits * self._smallest_cost / costs[item], -len(holding[item]), item

        queue = [
            rank(item) for item in {item for at in unhit for item in self._conflicts[at].items}
        ]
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
