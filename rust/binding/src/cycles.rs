//! The iterator.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use negcycles::{
    Batch, ByLength, ByWeight, Counting, Counts, Inquiry, Item, Lightest, Listing, Preference,
    Scouted, Settled, Source, Stats, Witnesses,
};
use num_bigint::{BigInt, BigUint};
use pyo3::exceptions::{PyRuntimeError, PyStopIteration, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::columns::Layout;
use crate::driver::{Driver, Gauges, NoiseWatch, Run};
use crate::lists::ListMaker;
use crate::memory::{make_room, memory_error};
use crate::parts::to_part;
use crate::problem::Problem;

/// The bytes that an edge takes on its way into a record batch, with room for vectors that double.
const ARROW_BYTES_PER_EDGE: usize = 32;
/// The bytes that an edge and its count take as Python objects, beside the digits of the count.
const BYTES_PER_COUNTED_EDGE: usize = 160;

struct Open {
    driver: Driver,
    lists: ListMaker,
    /// Cycles stay here until they are delivered, in whichever form, so no error can lose them.
    batch: Batch,
    /// The first of them that is not yet delivered.
    cursor: usize,
}

/// The native base of `CycleIterator`.
#[pyclass(frozen, subclass, module = "nx_negcycles._native")]
pub struct Cycles {
    /// `None` once closed or used up.
    state: Mutex<Option<Open>>,
    gauges: Gauges,
    /// The thread that is searching, and so may be running a signal handler.
    searcher: Mutex<Option<ThreadId>>,
    /// The process that last searched. A forked child inherits a held lock, but not its holder.
    process: AtomicU32,
    settled: Settled,
    counts: Arc<Mutex<Counts>>,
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
        if self.process.load(Relaxed) != std::process::id() {
            return Err(PyRuntimeError::new_err(
                "another thread was using this iterator at the fork, so it cannot go on; start a new one",
            ));
        }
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
        self.process.store(std::process::id(), Relaxed);
        *self.searcher() = Some(thread::current().id());
        let outcome = work();
        *self.searcher() = None;
        outcome
    }

    /// Fetches the next batch, or closes the iterator if there is none.
    #[cold]
    fn refill(&self, py: Python<'_>, state: &mut Option<Open>) -> PyResult<()> {
        let Some(open) = state else { return Ok(()) };
        open.cursor = 0;
        self.as_searcher(|| open.driver.fetch(py, &self.gauges, &mut open.batch))?;
        self.gauges.closed.fetch_or(open.batch.is_empty(), Relaxed);
        self.close_if_asked(py, state)
    }

    /// Fetches cycles until those that wait fill a record batch, or there are no more.
    fn gather(&self, py: Python<'_>, open: &mut Open, layout: &Layout) -> PyResult<()> {
        let Open { driver, lists, batch, cursor } = open;
        let mut more = Batch::default();
        while batch.len() - *cursor < layout.max_cycles
            && batch.edges().len() - batch.start(*cursor) < layout.max_edges
            && !self.gauges.closed.load(Relaxed)
        {
            if *cursor > 0 {
                batch.drop_first(std::mem::take(cursor));
            }
            lists
                .headroom
                .claim(ARROW_BYTES_PER_EDGE * batch.edges().len())
                .map_err(memory_error)?;
            let has_ended = driver.has_ended();
            // What has been found comes before any failure, which the driver will repeat.
            if has_ended && !batch.is_empty() {
                break;
            }
            let outcome = driver.fetch(py, &self.gauges, &mut more);
            batch.append(&more, 0..more.len());
            if has_ended || (outcome.is_err() && !driver.has_failed()) {
                return outcome;
            }
        }
        Ok(())
    }
}

#[pymethods]
impl Cycles {
    #[new]
    fn new(
        problem: &Problem,
        graph: &Bound<'_, PyAny>,
        mut run: Run,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let is_part = run.part.is_some();
        let listing = match run.part.take() {
            Some(part) => Listing::of_part(problem.0.clone(), to_part(part)),
            None => Listing::new(problem.0.clone()),
        };
        let listing = listing.with_workers(run.workers);
        let (mut settled, mut counts) = Default::default();
        let inquiry = match (run.sample, run.counting.as_deref()) {
            (Some((size, seed)), _) => Some(Inquiry::Sample { size, seed }),
            (_, Some("by_edge")) => Some(Inquiry::CountByEdge),
            (_, counting) => counting.map(|_| Inquiry::Count),
        };
        let source: Box<dyn Source> =
            match (inquiry, &run.one_for_each, run.best, run.order.as_deref()) {
                (Some(inquiry), ..) => {
                    let counting;
                    (counting, counts) = Counting::new(listing, inquiry);
                    Box::new(counting)
                }
                (_, Some(item), _, order) => {
                    let item = if item == "node" { Item::Node } else { Item::Edge };
                    let preference = match order {
                        None => Preference::Any,
                        Some("length") => Preference::Shortest,
                        Some(_) => Preference::Lightest,
                    };
                    let witnesses;
                    (witnesses, settled) = Witnesses::new(listing, item, preference);
                    Box::new(witnesses)
                }
                (.., Some(k), _) => Box::new(Lightest::new(listing, k)),
                (.., Some("length")) => Box::new(ByLength::new(listing)),
                (.., Some(_)) => Box::new(ByWeight::new(listing)),
                (.., None) if is_part => Box::new(listing),
                (.., None) => Box::new(Scouted::new(listing)),
            };
        let precision: Option<u32> = graph.getattr("unit")?.getattr("precision")?.extract()?;
        // Above 0 the threshold is not where rounding noise could decide.
        let precision = precision.filter(|_| problem.engine().query().threshold <= BigInt::ZERO);
        let warn = graph.getattr("warn_of_noise")?.unbind();
        let noise = precision.map(|precision| NoiseWatch { precision, warn });
        let open = Open {
            driver: Driver::new(problem.engine().clone(), source, &run, noise, progress),
            lists: ListMaker::new(graph, graph.getattr("unit")?.extract()?, run.with_weight),
            batch: Batch::default(),
            cursor: 0,
        };
        Ok(Self {
            state: Mutex::new(Some(open)),
            gauges: Gauges::default(),
            searcher: Mutex::new(None),
            process: std::process::id().into(),
            settled,
            counts,
        })
    }

    /// With `one_for_each`: the settled items in order, and the position of each one's cycle.
    fn _settled(&self) -> Vec<(u32, u32)> {
        let mut settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner).clone();
        settled.sort_unstable();
        settled
    }

    /// With `counting` or `sample`: the number of cycles that there are known to be.
    fn _known_count(&self) -> BigUint {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).cycles.clone()
    }

    /// With `counting="by_edge"`, once it has ended: the edges that are on any cycle, in order, each
    /// with its count. It gives them only once.
    fn _take_counts_by_edge(&self) -> PyResult<Vec<(u32, BigUint)>> {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes =
            |(_, count): &(u32, BigUint)| BYTES_PER_COUNTED_EDGE + count.bits() as usize / 7;
        make_room(counts.by_edge.iter().map(bytes).sum(), 1)?;
        Ok(std::mem::take(&mut counts.by_edge))
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut state = self.lock(py)?;
        while let Some(open) = &mut *state {
            if let Some(cycle) = open.batch.get(open.cursor) {
                let weight = || open.batch.weight(open.cursor);
                let item =
                    open.driver.timed(|problem| open.lists.item(py, problem, cycle, weight))?;
                open.cursor += 1;
                self.gauges.count(1);
                return Ok(Some(item));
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

    /// Runs a fresh iterator to its end, and returns the number of its cycles. With `counting` it
    /// delivers no cycles, and `_known_count` has their number.
    fn _count(&self, py: Python<'_>) -> PyResult<u64> {
        if let Some(Open { driver, batch, .. }) = &mut *self.lock(py)? {
            driver.count(py, &self.gauges, batch)?;
        }
        Ok(self.gauges.cycles.load(Relaxed))
    }

    /// What `convert` makes of the buffers of the next record batch. Its cycles count as delivered
    /// only once that has succeeded, and no Python code runs after that.
    fn _next_batch<'py>(
        &self,
        layout: &Layout,
        convert: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = convert.py();
        let mut state = self.lock(py)?;
        if let Some(open) = &mut *state {
            self.as_searcher(|| self.gather(py, open, layout))?;
            let Open { driver, lists, batch, cursor } = open;
            let span = layout.span(batch, *cursor);
            if !span.is_empty() && !self.gauges.closed.load(Relaxed) {
                let make = |problem: &_| {
                    convert.call1((layout.buffers(
                        py,
                        batch,
                        span.clone(),
                        problem,
                        &lists.unit,
                    )?,))
                };
                let record_batch = self.as_searcher(|| driver.timed(make))?;
                *cursor = span.end;
                self.gauges.count(span.len() as u64);
                return Ok(record_batch);
            }
        }
        self.gauges.closed.store(true, Relaxed);
        self.close_if_asked(py, &mut state)?;
        Err(PyStopIteration::new_err(()))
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
