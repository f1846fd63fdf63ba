"""The cheapest items that hit some conflicts, by HiGHS."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import accumulate
from typing import Any

from .._deadline import check_deadline
from .._extras import require

#: Costs are given as multiples of the least. HiGHS takes far larger ones for infinite.
_MOST = 10**15


class Solver:
    """One model, which gains a row for each conflict and a column for each item in any."""

    def __init__(self, costs: Sequence[Any]) -> None:
        self._highspy = require("highspy", "a repair")
        self._costs = costs
        self._least = min(filter(None, costs), default=1)
        self._columns: dict[int, int] = {}
        self._model = self._highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        # These spend longer than a small model takes. Older versions refuse them, to no harm.
        options |= {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False}
        for name, value in options.items():
            self._model.setOptionValue(name, value)
        self._is_stopped = False
        for event in (self._model.cbMipInterrupt, self._model.cbSimplexInterrupt):
            event.subscribe(self._answer)
        # HiGHS runs on a thread of its own, which leaves this one free for Ctrl-C and the deadline.
        self._thread = ThreadPoolExecutor(1)

    def _answer(self, event: Any) -> None:
        event.data_in.user_interrupt = self._is_stopped

    def close(self) -> None:
        """A solve under way stops at its next chance, which this does not wait for."""
        self._is_stopped = True
        self._thread.shutdown(wait=False)

    def cheapest(self, conflicts: list[list[int]]) -> set[int]:
        """The cheapest items that hit these conflicts and all earlier ones."""
        model, columns = self._model, self._columns
        known = len(columns)
        entries = [columns.setdefault(item, len(columns)) for one in conflicts for item in one]
        items = list(columns)
        costs = [
            min(self._costs[item], _MOST * self._least) / self._least for item in items[known:]
        ]
        count, rows = len(costs), len(conflicts)
        model.addCols(count, costs, [0.0] * count, [1.0] * count, 0, [], [], [])
        starts = [0, *accumulate(map(len, conflicts))][:-1]
        unbounded = [self._highspy.kHighsInf] * rows
        model.addRows(
            rows, [1.0] * rows, unbounded, len(entries), starts, entries, [1.0] * len(entries)
        )

        # The linear relaxation starts from its last basis, and is often whole already.
        values = self._solve("kContinuous")
        if any(1e-6 < value < 1 - 1e-6 for value in values):
            values = self._solve("kInteger")
        return {item for item, value in zip(items, values, strict=True) if value > 0.5}

    def _solve(self, kind: str) -> list[float]:
        model, count = self._model, len(self._columns)
        kinds = [getattr(self._highspy.HighsVarType, kind)] * count
        model.changeColsIntegrality(count, list(range(count)), kinds)
        running = self._thread.submit(model.run)
        while not wait([running], timeout=0.02).done:
            check_deadline()
        running.result()
        if (status := model.getModelStatus()) != self._highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(
                f"HiGHS could not find a repair: {model.modelStatusToString(status)}"
            )
        values: list[float] = model.getSolution().col_value
        return values
