"""One search: the path from checked arguments to an iterator, shared by every public function."""

from contextlib import closing
from typing import TYPE_CHECKING, Any

from .._graphs.snapshot import Snapshot
from .._native import Problem
from .iterator import CycleIterator
from .options import Query, Run, positions_of
from .progress import ProgressBar

if TYPE_CHECKING:
    from .._native import _Part


class Search:
    """A graph and a query, which can be listed any number of times and pickled."""

    def __init__(
        self, graph: Snapshot, query: Query, through: Any = None, *, as_edges: bool = False
    ) -> None:
        self.graph = graph
        self.query = query
        self.through = None if through is None else positions_of(through, graph.nodes)
        self.as_edges = as_edges
        self.problem = self._pose()

    def _pose(self) -> Problem:
        return Problem(
            self.graph.edges,
            self.graph.numbers,
            threshold=self.graph.unit.ceiling(self.query.threshold),
            length_bound=self.query.length_bound,
            through=self.through,
            every_parallel_edge=self.as_edges,
            algorithm=self.query.algorithm,
            without=self.query.without,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "problem"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.problem = self._pose()

    def cycles(
        self,
        run: Run,
        *,
        with_weight: bool = False,
        part: "_Part | None" = None,
        best: int | None = None,
    ) -> CycleIterator[Any]:
        cycles: CycleIterator[Any] = CycleIterator(
            self.problem,
            self.graph,
            with_weight=bool(with_weight),
            workers=run.workers,
            timeout=run.timeout,
            progress=ProgressBar() if run.progress else None,
            part=part,
            best=best,
        )
        cycles._search = self
        return cycles

    def count(self, run: Run) -> int:
        with closing(self.cycles(run)) as cycles:
            return cycles._count()

    def lightest(self, run: Run, k: int) -> list[Any]:
        """The `k` lightest ``(cycle, weight)``, lightest first."""
        with closing(self.cycles(run, with_weight=True, best=k)) as cycles:
            return list(cycles) if k else []
