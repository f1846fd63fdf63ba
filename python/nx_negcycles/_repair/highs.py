"""A model for HiGHS, whose columns and rows are added as they are needed."""

import math
from collections.abc import Hashable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from .._deadline import Overdue, check_deadline
from .._extras import require


class Model:
    """It minimises over *choices*, which are 0 or 1 and have a cost, and over free columns, which
    have none. Each column has a name, which is an int for a choice and anything else for a free
    column.

    HiGHS runs on a thread of its own, which leaves the caller's free for Ctrl-C and the deadline.
    That is a plain thread, since the executors of `concurrent.futures` stop working when the main
    thread ends.
    """

    def __init__(self) -> None:
        self._highspy = require("highspy", "a repair")
        self._highs = self._highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        # These spend longer than a small model takes. Older versions refuse them, to no harm.
        options |= {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._columns: dict[Hashable, int] = {}
        self._rows: list[tuple[float, Mapping[Any, int]]] = []
        self._is_stopped = False
        for event in (self._highs.cbMipInterrupt, self._highs.cbSimplexInterrupt):
            event.subscribe(self._on_interrupt_check)
        #: True asks the thread for a solve, and False ends it. It reports None or an error for each
        #: solve.
        self._requests: SimpleQueue[bool] = SimpleQueue()
        self._reports: SimpleQueue[BaseException | None] = SimpleQueue()
        self._thread: Thread | None = None

    def close(self) -> None:
        """A solve under way stops at its next chance, which this does not wait for."""
        self._is_stopped = True
        self._requests.put(False)

    def require(self, least: int, coefficients: Mapping[Any, int]) -> None:
        """Adds the row that these columns, times their coefficients, come to at least `least`."""
        self._rows.append((least, coefficients))

    def choices(self) -> list[int]:
        """The choices that are in any row."""
        self._pass_rows()
        return [name for name in self._columns if isinstance(name, int)]

    def cheapest(self, costs: Mapping[int, float]) -> set[int]:
        """The cheapest choices that satisfy every row. One that has no cost here is ruled out."""
        highs, choices = self._highs, self.choices()
        columns, count = [self._columns[choice] for choice in choices], len(choices)
        highs.changeColsCost(count, columns, [costs.get(choice, 0.0) for choice in choices])
        highs.changeColsBounds(count, columns, [0.0] * count, [float(c in costs) for c in choices])
        # The linear relaxation starts from its last basis, and is often whole already.
        values = self._solve(columns, "kContinuous")
        if any(1e-9 < value < 1 - 1e-9 for value in values):
            # HiGHS would take the fractional solution for a hint, and spend long on completing it.
            highs.clearSolver()
            values = self._solve(columns, "kInteger")
        return {choice for choice, value in zip(choices, values, strict=True) if value > 0.5}

    def _pass_rows(self) -> None:
        """Hands the new rows and their new columns to HiGHS, which is far quicker in bulk."""
        rows, self._rows, columns, known = self._rows, [], self._columns, len(self._columns)
        starts, entries, values = list[int](), list[int](), list[float]()
        for _, coefficients in rows:
            starts.append(len(entries))
            entries += [columns.setdefault(name, len(columns)) for name in coefficients]
            values += map(float, coefficients.values())
        count, free = len(columns) - known, math.inf
        self._highs.addCols(count, [0.0] * count, [-free] * count, [free] * count, 0, [], [], [])
        lowest, highest = [float(least) for least, _ in rows], [math.inf] * len(rows)
        self._highs.addRows(len(rows), lowest, highest, len(entries), starts, entries, values)

    def _solve(self, columns: list[int], kind: str) -> list[float]:
        highs, kinds = self._highs, [getattr(self._highspy.HighsVarType, kind)] * len(columns)
        highs.changeColsIntegrality(len(columns), columns, kinds)
        self._run()
        if (status := highs.getModelStatus()) != self._highspy.HighsModelStatus.kOptimal:
            check_deadline()
            raise RuntimeError(
                f"HiGHS could not find a repair: {highs.modelStatusToString(status)}"
            )
        values = highs.getSolution().col_value
        return [values[column] for column in columns]

    def _run(self) -> None:
        if self._thread is None:
            thread = Thread(target=self._serve, name="nx_negcycles HiGHS")
            try:
                thread.start()
            except RuntimeError:
                # Some versions of Python start no thread once the main one has ended.
                self._highs.run()
                return
            self._thread = thread
        self._requests.put(True)
        while True:
            with suppress(Empty):
                if error := self._reports.get(timeout=0.02):
                    raise error
                return
            check_deadline()

    def _serve(self) -> None:
        while self._requests.get():
            try:
                self._highs.run()
                self._reports.put(None)
            except BaseException as error:
                self._reports.put(error)

    def _on_interrupt_check(self, event: Any) -> None:
        """Tells HiGHS whether to stop. It minds the deadline itself if no thread could be
        started."""
        try:
            check_deadline()
        except Overdue:
            self._is_stopped = True
        event.data_in.user_interrupt = self._is_stopped
