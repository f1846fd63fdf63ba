"""One search: the path from checked arguments to an iterator, shared by every public function."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from decimal import MAX_EMAX, ROUND_DOWN, Context
from functools import partial
from typing import Any, Self

from .._deadline import Overdue, deadline
from .._graphs.input import AnyGraph
from .._graphs.snapshot import Snapshot, Structure, Weight
from .._native import Edges, Problem
from .arrow import Columns
from .iterator import CycleIterator
from .options import Run
from .progress import ProgressBar
from .query import Query


class Search:
    """A graph and a query, which can be listed any number of times.

    `pose` makes the engine's problem. It is called again when the search is unpickled.
    """

    def __init__(
        self, graph: Snapshot, pose: Callable[[], Problem], *, as_edges: bool, value: str = "weight"
    ) -> None:
        self._arguments = graph, pose, as_edges, value
        self.graph = graph
        self.problem = pose()
        self._columns = Columns(graph, self.problem, as_edges, value)

    @classmethod
    def of_graph(
        cls, G: AnyGraph, weight: Weight, query: Query, run: Run | None = None
    ) -> "Search":
        def make() -> "Search":
            graph, copy = query.read(G, weight)
            return cls.posing(graph, query.located(copy))

        return cls.in_time(make, run) if run else make()

    @classmethod
    def in_time(cls, make: Callable[[], "Search"], run: Run) -> "Search":
        """What `make` returns. If the time runs out first, a search of nothing stands in, which
        raises when it is run, as any other that is overdue would."""
        try:
            with deadline(run.started, run.timeout):
                return make()
        except Overdue:
            return cls.posing(Structure([], Edges(0, [], []), None).weighted([]), Query())

    @classmethod
    def posing(cls, graph: Snapshot, query: Query) -> Self:
        """The search for a query that has been located in `graph`."""
        threshold = query.scaled_threshold(graph)
        pose = partial(Problem, graph.edges, graph.numbers, threshold, query)
        return cls(graph, pose, as_edges=query.as_edges)

    def __reduce__(self) -> tuple[Any, ...]:
        graph, pose, as_edges, value = self._arguments
        return partial(Search, as_edges=as_edges, value=value), (graph, pose)

    def cycles(self, run: Run) -> CycleIterator[Any]:
        progress = ProgressBar() if run.progress else None
        cycles: CycleIterator[Any] = CycleIterator(self.problem, self.graph, run, progress)
        cycles._columns = self._columns
        if progress and (run.counting or run.sample):
            progress.known_count = cycles._known_count
        return cycles

    def count(self, run: Run) -> int:
        """The number of cycles. A time-out has the number that are known by then as `best`."""
        cycles = self.cycles(replace(run, counting="all"))
        with _counting(cycles), _best_on_timeout(cycles._known_count):
            cycles._count()
        return cycles._known_count()

    def count_by_edge(self, run: Run) -> dict[Any, int]:
        """The number of cycles on each edge that lies on any."""
        cycles = self.cycles(replace(run, counting="by_edge"))
        with _counting(cycles), _best_on_timeout(lambda: None):
            cycles._count()
        return {self.graph.edge(at): count for at, count in cycles._take_counts_by_edge()}

    def sample(self, run: Run, k: int, seed: int) -> list[Any]:
        """`k` independent uniform draws of ``(cycle, value)``, or none if there is no cycle."""
        cycles = self.cycles(replace(run, with_weight=True, sample=(k, seed)))
        with _counting(cycles), _best_on_timeout(lambda: None):
            return list(cycles) if k else []

    def best(self, run: Run, k: int) -> list[Any]:
        """The `k` best ``(cycle, value)``, best first. A time-out has those so far as `best`."""
        found: list[Any] = []
        cycles = self.cycles(replace(run, with_weight=True, best=k))
        with closing(cycles), _best_on_timeout(lambda: found):
            found.extend(cycles if k else [])
        return found

    def witnesses(self, run: Run, item: str) -> dict[Any, Any]:
        """A ``(cycle, value)`` for each "node" or "edge". A time-out has those so far as `best`."""
        found: list[Any] = []
        key = self.graph.nodes.__getitem__ if item == "node" else self.graph.edge

        def settled() -> dict[Any, Any]:
            return {key(at): found[own] for at, own in cycles._settled() if own < len(found)}

        cycles = self.cycles(replace(run, with_weight=True, one_for_each=item))
        with closing(cycles), _best_on_timeout(settled):
            found.extend(cycles)
        return settled()


@contextmanager
def _best_on_timeout(best: Callable[[], object]) -> Iterator[None]:
    """Gives a `TimeoutError` from its body the attribute ``best``."""
    try:
        yield
    except TimeoutError as error:
        error.best = best()  # type: ignore[attr-defined]
        raise


@contextmanager
def _counting(cycles: CycleIterator[Any]) -> Iterator[None]:
    """Closes a search that counts, and has its time-out say how far it came and what may help."""
    with closing(cycles):
        try:
            yield
        except TimeoutError as error:
            if known := cycles._known_count():
                about = Context(prec=6, rounding=ROUND_DOWN, Emax=MAX_EMAX).create_decimal(known)
                error.args = (
                    f"{error}; there are at least {about:g} cycles, and docs/performance.md says "
                    "which graphs can be counted without listing them",
                )
            raise
