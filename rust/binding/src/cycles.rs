//! The iterator.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use negcycles::{Batch, Lightest, Listing, Source, Stats};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::columns::{Buffer, Columns, Layout};
use crate::driver::{Driver, Gauges, NoiseWatch};
use crate::lists::ListMaker;
use crate::parts::{PlainPart, to_part};
use crate::problem::Problem;

struct Open {
    driver: Driver,
    lists: ListMaker,
    batch: Batch,
    /// The first cycle of the batch that is not yet delivered.
    cursor: usize,
    columns: Option<Columns>,
}

impl Open {
    /// Whether some cycles are in an Arrow batch that is not yet delivered.
    fn has_columns(&self) -> bool {
        self.columns.as_ref().is_some_and(|columns| columns.len() > 0)
    }
}

/// The native base of `CycleIterator`.
#[pyclass(frozen, subclass, module = "nx_negcycles._native")]
pub struct Cycles {
    /// `None` once closed or used up.
    state: Mutex<Option<Open>>,
    gauges: Gauges,
    /// The thread that is searching, and so may be running a signal handler.
    searcher: Mutex<Option<ThreadId>>,
}

impl Cycles {
    #[inline(always)]
    fn lock(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, Option<Open>>> {
        if !self.gauges.closed.load(Relaxed)
            && let Ok(state) = self.state.try_lock()
        {
            return Ok(state);
        }
        self.lock_slowly(py)
    }

    #[cold]
    fn lock_slowly(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, Option<Open>>> {
        loop {
            match self.state.try_lock() {
                Ok(mut state) => {
                    self.close_if_asked(py, &mut state)?;
                    return Ok(state);
                }
                Err(TryLockError::WouldBlock) => self.wait_for_turn(py)?,
                Err(TryLockError::Poisoned(_)) => {
                    return Err(PyRuntimeError::new_err(
                        "the search failed earlier, so the listing is incomplete",
                    ));
                }
            }
        }
    }

    /// Blocking on the lock instead would keep Ctrl-C from this thread.
    #[cold]
    fn wait_for_turn(&self, py: Python<'_>) -> PyResult<()> {
        if *self.searcher() == Some(thread::current().id()) {
            return Err(PyValueError::new_err("the iterator is already executing"));
        }
        py.detach(|| thread::sleep(Duration::from_micros(100)));
        py.check_signals()
    }

    fn searcher(&self) -> MutexGuard<'_, Option<ThreadId>> {
        self.searcher.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn close_if_asked(&self, py: Python<'_>, state: &mut Option<Open>) -> PyResult<()> {
        if self.gauges.closed.load(Relaxed)
            && let Some(mut open) = state.take()
        {
            open.driver.close(py, &self.gauges)?;
        }
        Ok(())
    }

    /// Runs `work`, which calls back into Python, while on record as the searcher.
    fn as_searcher<T>(&self, work: impl FnOnce() -> T) -> T {
        *self.searcher() = Some(thread::current().id());
        let outcome = work();
        *self.searcher() = None;
        outcome
    }

    /// Fetches the next batch, or closes the iterator if there is none.
    #[cold]
    fn refill(&self, py: Python<'_>, state: &mut Option<Open>) -> PyResult<()> {
        let Some(open) = state else { return Ok(()) };
        let Open { driver, batch, cursor, .. } = open;
        *cursor = 0;
        self.as_searcher(|| {
            let searched = driver.search(py, &self.gauges, batch, |batch| !batch.is_empty());
            searched.and(driver.warn_of_noise(py, batch))
        })?;
        self.gauges.closed.fetch_or(open.batch.is_empty() && !open.has_columns(), Relaxed);
        self.close_if_asked(py, state)
    }
}

#[pymethods]
impl Cycles {
    #[new]
    #[pyo3(signature = (problem, graph, *, with_weight, workers, timeout, progress, part, best))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        problem: &Problem,
        graph: &Bound<'_, PyAny>,
        with_weight: bool,
        workers: usize,
        timeout: Option<f64>,
        progress: Option<Py<PyAny>>,
        part: Option<PlainPart>,
        best: Option<usize>,
    ) -> PyResult<Self> {
        let listing = match part {
            Some(part) => Listing::of_part(problem.0.clone(), to_part(part)),
            None => Listing::new(problem.0.clone()),
        };
        let listing = listing.with_workers(workers);
        let source: Box<dyn Source> = match best {
            Some(k) => Box::new(Lightest::new(listing, k)),
            None => Box::new(listing),
        };
        let precision: Option<u32> = graph.getattr("unit")?.getattr("precision")?.extract()?;
        let warn = graph.getattr("warn_of_noise")?.unbind();
        let noise = precision.map(|precision| NoiseWatch { precision, warn });
        let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let open = Open {
            driver: Driver::new(problem.0.clone(), source, timeout, noise, progress),
            lists: ListMaker::new(graph, with_weight)?,
            batch: Batch::default(),
            cursor: 0,
            columns: None,
        };
        Ok(Self {
            state: Mutex::new(Some(open)),
            gauges: Gauges::default(),
            searcher: Mutex::new(None),
        })
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut state = self.lock(py)?;
        while let Some(open) = &mut *state {
            if let Some(cycle) = open.batch.get(open.cursor) {
                let weight = || open.batch.weight(open.cursor);
                let item = open.lists.item(py, &open.driver.problem, cycle, weight)?;
                open.cursor += 1;
                self.gauges.count(1);
                return Ok(Some(item));
            }
            if open.has_columns() {
                return Err(PyValueError::new_err(
                    "the iterator is in the middle of an Arrow batch",
                ));
            }
            self.refill(py, &mut state)?;
        }
        Ok(None)
    }

    /// Stop the search and free its memory and threads. The iterator then yields nothing more.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.gauges.closed.store(true, Relaxed);
        // A thread that is searching sees the flag and closes the iterator itself.
        self.state.try_lock().map_or(Ok(()), |mut state| self.close_if_asked(py, &mut state))
    }

    /// `(cycles, subproblems, bounds, seconds)`.
    fn _stats(&self) -> (u64, u64, u64, f64) {
        let (Stats { effort, .. }, time) = self.gauges.cost();
        (self.gauges.cycles.load(Relaxed), effort.subproblems, effort.bounds, time.as_secs_f64())
    }

    /// All counted work, for tests and benchmarks.
    fn _work(&self) -> u64 {
        self.gauges.cost().0.effort.work
    }

    /// Counts the cycles of a fresh iterator.
    fn _count(&self, py: Python<'_>) -> PyResult<u64> {
        if let Some(Open { driver, batch, .. }) = &mut *self.lock(py)? {
            driver.count(py, &self.gauges, batch)?;
        }
        Ok(self.gauges.cycles.load(Relaxed))
    }

    /// The next `size` cycles or fewer, as [`Columns::take`] returns them, or `None` at the end.
    /// If an error comes first, the cycles gathered so far wait for the next call.
    fn _columns(&self, size: usize, layout: &Bound<'_, PyAny>) -> PyResult<Option<[Buffer; 4]>> {
        let py = layout.py();
        let mut state = self.lock(py)?;
        while let Some(Open { driver, lists, batch, cursor, columns }) = &mut *state {
            let columns = match columns {
                Some(columns) => columns,
                none => none.insert(Columns::new(layout.extract::<Layout>()?, &driver.problem)),
            };
            let end = batch.len().min(cursor.saturating_add(size.saturating_sub(columns.len())));
            columns.reserve(size, &driver.problem);
            columns.append(py, batch, *cursor..end, &driver.problem, &lists.unit)?;
            *cursor = end;
            if columns.is_full(size) || (columns.len() > 0 && driver.has_ended()) {
                self.gauges.count(columns.len() as u64);
                return Ok(Some(columns.take()));
            }
            self.refill(py, &mut state)?;
        }
        Ok(None)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        // While it is locked somebody is using it, so it is not garbage.
        if let Ok(Some(open)) = self.state.try_lock().as_deref() {
            open.driver.traverse(&visit)?;
            open.lists.traverse(&visit)?;
        }
        Ok(())
    }

    fn __clear__(&self) {
        let open = self.state.try_lock().ok().and_then(|mut state| state.take());
        drop(open);
    }
}
