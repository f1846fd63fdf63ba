//! The iterator.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use negcycles::{Batch, Lightest, Listing};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::columns::Columns;
use crate::driver::{Driver, Gauges, NoiseWatch, first_noisy};
use crate::lists::ListMaker;
use crate::problem::{PlainPart, Problem, to_part};

struct Open {
    driver: Driver,
    lists: ListMaker,
    batch: Batch,
    /// The first cycle of the batch that is not yet delivered.
    cursor: usize,
    columns: Columns,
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
    #[inline]
    fn lock(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, Option<Open>>> {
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

    #[inline]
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
        let Some(Open { driver, batch, cursor, columns, .. }) = state else { return Ok(()) };
        *cursor = 0;
        self.as_searcher(|| {
            let searched = driver.search(py, &self.gauges, batch, |batch, _| !batch.is_empty());
            searched.and(driver.warn_of_noise(py, batch))
        })?;
        self.gauges.closed.fetch_or(batch.is_empty() && columns.len() == 0, Relaxed);
        self.close_if_asked(py, state)
    }
}

#[pymethods]
impl Cycles {
    #[new]
    #[pyo3(signature = (problem, graph, *, with_weight, workers, timeout, progress, part))]
    fn new(
        problem: &Problem,
        graph: &Bound<'_, PyAny>,
        with_weight: bool,
        workers: usize,
        timeout: Option<f64>,
        progress: Option<Py<PyAny>>,
        part: Option<PlainPart>,
    ) -> PyResult<Self> {
        let listing = match part {
            Some(part) => Listing::of_part(problem.0.clone(), to_part(part)),
            None => Listing::new(problem.0.clone()),
        };
        let precision: Option<u32> = graph.getattr("unit")?.getattr("precision")?.extract()?;
        let warn = graph.getattr("warn_of_noise")?.unbind();
        let noise = precision.map(|precision| NoiseWatch { precision, warn });
        let timeout = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let open = Open {
            driver: Driver::new(
                problem.0.clone(),
                listing.with_workers(workers),
                timeout,
                noise,
                progress,
            ),
            lists: ListMaker::new(graph, with_weight)?,
            batch: Batch::default(),
            cursor: 0,
            columns: Columns::default(),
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
                let item = open.lists.item(py, &open.driver.problem, cycle)?;
                open.cursor += 1;
                self.gauges.count(1);
                return Ok(Some(item));
            }
            if open.columns.len() > 0 {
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
        let (stats, time) = self.gauges.cost();
        (self.gauges.cycles.load(Relaxed), stats.subproblems, stats.bounds, time.as_secs_f64())
    }

    /// Counts the cycles of a fresh iterator.
    fn _count(&self, py: Python<'_>) -> PyResult<u64> {
        if let Some(Open { driver, batch, .. }) = &mut *self.lock(py)? {
            let problem = driver.problem.clone();
            while !driver.has_ended() {
                let precision = driver.noise.as_ref().map(|watch| watch.precision);
                driver.search(py, &self.gauges, batch, |batch, _| {
                    self.gauges.count(batch.len());
                    precision.is_some_and(|bits| first_noisy(&problem, batch, bits).is_some())
                })?;
                driver.warn_of_noise(py, batch)?;
            }
        }
        Ok(self.gauges.cycles.load(Relaxed))
    }

    /// Makes a fresh iterator yield only its `k` lightest cycles, lightest first.
    fn _keep_lightest(&self, py: Python<'_>, k: usize) -> PyResult<()> {
        let mut state = self.lock(py)?;
        let Some(Open { driver, batch, .. }) = &mut *state else { return Ok(()) };
        let mut lightest = Lightest::new(driver.problem.clone(), k);
        driver.search(py, &self.gauges, batch, |batch, listing| {
            self.gauges.count(batch.len());
            lightest.absorb(batch, listing);
            false
        })?;
        driver.close(py, &self.gauges)?;
        *batch = lightest.into_sorted();
        driver.warn_of_noise(py, batch)
    }

    /// The next `size` cycles or fewer, as [`Columns::take`] returns them, or `None` at the end.
    /// If an error comes first, the cycles gathered so far wait for the next call.
    fn _columns<'py>(
        &self,
        py: Python<'py>,
        size: usize,
        weight_bytes: usize,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut state = self.lock(py)?;
        while let Some(Open { driver, lists, batch, cursor, columns }) = &mut *state {
            while let Some(cycle) = batch.get(*cursor).filter(|_| !columns.is_full(size)) {
                columns.push(cycle);
                *cursor += 1;
            }
            if columns.is_full(size) || (columns.len() > 0 && driver.has_ended()) {
                self.gauges.count(columns.len());
                return columns.take(py, &driver.problem, &lists.unit, weight_bytes).map(Some);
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
