//! Runs a source of cycles away from the interpreter. Every way out of a search goes through here,
//! and so keeps the same promises: Ctrl-C loses nothing, and a cut-off listing never looks complete.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use negcycles::{Batch, OutOfMemory, Problem, Source, Stats, Status, Stopped};
use pyo3::exceptions::{PyRuntimeError, PyTimeoutError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::memory::{MemoryWatch, memory_error};
use crate::parts::PlainPart;
use crate::signals::Pulse;

/// What other threads may see and set while one is searching.
#[derive(Default)]
pub struct Gauges {
    pub cycles: AtomicU64,
    pub closed: AtomicBool,
    cost: Mutex<(Stats, Duration)>,
}

impl Gauges {
    /// Only the thread that holds the iterator counts, so this needs no atomic addition.
    #[inline]
    pub fn count(&self, cycles: u64) {
        self.cycles.store(self.cycles.load(Relaxed) + cycles, Relaxed);
    }

    /// The engine's figures, and the time spent searching. The lock is only ever taken while
    /// attached to the interpreter, so a fork never copies it while it is held.
    pub fn cost(&self) -> (Stats, Duration) {
        *self.cost.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, _: Python<'_>, stats: Stats, time: Duration) {
        *self.cost.lock().unwrap_or_else(PoisonError::into_inner) = (stats, time);
    }
}

/// How to run a search, as Python's `Run` has it.
#[derive(FromPyObject)]
pub struct Run {
    pub workers: usize,
    timeout: Option<f64>,
    /// The seconds of the timeout that have gone already.
    elapsed: f64,
    pub with_weight: bool,
    pub order: Option<String>,
    pub best: Option<usize>,
    pub one_for_each: Option<String>,
    pub counting: Option<String>,
    pub sample: Option<(usize, u64)>,
    pub part: Option<PlainPart>,
}

/// After a time-out, how long a ranking may go on to sort and deliver the best cycles so far.
const GRACE: Duration = Duration::from_millis(400);

/// Why a listing ended early. It is raised again on every later call.
enum Failure {
    Timeout(Duration),
    Workers(String),
    Memory,
}

/// Warns once about a cycle within rounding noise.
pub struct NoiseWatch {
    /// The significant bits of the weights.
    pub precision: u32,
    /// Called with the cycle's edges.
    pub warn: Py<PyAny>,
}

pub struct Driver {
    pub problem: Arc<Problem>,
    /// `None` once it has ended.
    source: Option<Box<dyn Source>>,
    failure: Option<Failure>,
    timeout: Option<Duration>,
    /// The time spent inside the package, which under a timeout includes that of making objects.
    spent: Duration,
    memory: MemoryWatch,
    noise: Option<NoiseWatch>,
    /// Has the methods `show(cycles)` and `close(cycles)`.
    progress: Option<Py<PyAny>>,
}

impl Driver {
    pub fn new(
        problem: Arc<Problem>,
        source: Box<dyn Source>,
        run: &Run,
        noise: Option<NoiseWatch>,
        progress: Option<Py<PyAny>>,
    ) -> Self {
        let memory = MemoryWatch::new(problem.working_bytes().saturating_mul(run.workers));
        let duration = |seconds| Duration::try_from_secs_f64(seconds).ok();
        Self {
            problem,
            source: Some(source),
            failure: None,
            timeout: run.timeout.and_then(duration),
            spent: duration(run.elapsed).unwrap_or_default(),
            memory,
            noise,
            progress,
        }
    }

    /// Replaces `batch` with the next cycles, of which there are none only at the end. After an
    /// error it may hold cycles too, and nothing has been skipped.
    pub fn fetch(&mut self, py: Python<'_>, gauges: &Gauges, batch: &mut Batch) -> PyResult<()> {
        let searched = self.search(py, gauges, batch, |batch| !batch.is_empty());
        searched.and(self.warn_of_noise(py, batch))
    }

    /// Searches to the end, and only counts the cycles.
    pub fn count(&mut self, py: Python<'_>, gauges: &Gauges, batch: &mut Batch) -> PyResult<()> {
        let problem = self.problem.clone();
        while let Some(source) = &mut self.source {
            let precision = self.noise.as_ref().map(|watch| watch.precision);
            source.count_only(precision);
            self.search(py, gauges, batch, |batch| {
                gauges.count(batch.len() as u64);
                precision
                    .and_then(|bits| batch.first_within_noise(problem.weights(), bits))
                    .is_some()
            })?;
            self.warn_of_noise(py, batch)?;
        }
        Ok(())
    }

    /// Runs `work` on behalf of the consumer. Its time counts towards the timeout.
    #[inline(always)]
    pub fn timed<T>(&mut self, work: impl FnOnce(&Problem) -> T) -> T {
        let started = self.timeout.is_some().then(Instant::now);
        let outcome = work(&self.problem);
        started.into_iter().for_each(|started| self.spent += started.elapsed());
        outcome
    }

    /// Whether there will be no more cycles, because all have come or because it has failed.
    pub fn has_ended(&self) -> bool {
        self.source.is_none()
    }

    /// Whether it was cut off, which every later call will say.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// Stops the threads, frees the search and finishes the progress bar.
    pub fn close(&mut self, py: Python<'_>, gauges: &Gauges) -> PyResult<()> {
        self.source = None;
        match self.progress.take() {
            Some(bar) => bar.call_method1(py, "close", (gauges.cycles.load(Relaxed),)).map(drop),
            None => Ok(()),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.progress)?;
        visit.call(self.noise.as_ref().map(|watch| &watch.warn))
    }

    /// Searches, handing each batch to `take`, until that returns `true` or the listing ends.
    fn search(
        &mut self,
        py: Python<'_>,
        gauges: &Gauges,
        batch: &mut Batch,
        mut take: impl FnMut(&Batch) -> bool + Send,
    ) -> PyResult<()> {
        batch.clear();
        py.check_signals()?;
        let Self { source, failure, timeout, spent, memory, progress, .. } = self;
        let show = |py: Python| match &*progress {
            Some(bar) => bar.call_method1(py, "show", (gauges.cycles.load(Relaxed),)).map(drop),
            None => Ok(()),
        };
        show(py)?;
        if let Some(running) = source {
            let (started, before) = (Instant::now(), *spent);
            // Workers search while the consumer is away, so their time counts if it is more.
            let searched = |stats: Stats| (before + started.elapsed()).max(stats.worker_time);
            let mut signal = Ok(());
            let has_ended = py.detach(|| {
                let mut pulse = Pulse::default();
                loop {
                    let stats = running.stats();
                    let is_late = |limit: &Duration| searched(stats) >= *limit;
                    let mut has_room = true;
                    let mut poll = || {
                        if signal.is_ok() {
                            signal = pulse.beat(|py| {
                                gauges.record(py, stats, searched(stats));
                                show(py)
                            });
                        }
                        has_room = has_room && memory.check().is_ok();
                        signal.is_err()
                            || !has_room
                            || gauges.closed.load(Relaxed)
                            || timeout.as_ref().is_some_and(is_late)
                    };
                    let outcome = if poll() {
                        Err(Stopped::Halted)
                    } else {
                        running.advance(batch, &mut poll)
                    };
                    gauges.count(running.stats().counted - stats.counted);
                    *failure = Some(match outcome {
                        Ok(status) if take(batch) || status == Status::Done => {
                            return status == Status::Done;
                        }
                        Ok(_) => {
                            batch.clear();
                            continue;
                        }
                        Err(Stopped::Halted) if !has_room => Failure::Memory,
                        Err(Stopped::Halted) => match timeout.filter(is_late) {
                            Some(_) if failure.is_some() => return true,
                            Some(limit) => Failure::Timeout(limit),
                            None => return false,
                        },
                        Err(Stopped::Failed(cause)) => Failure::Workers(cause),
                        Err(Stopped::OutOfMemory) => Failure::Memory,
                    });
                    // A ranking delivers the best that it has before the time-out is raised.
                    if !(matches!(failure, Some(Failure::Timeout(_))) && running.cut_short()) {
                        return true;
                    }
                    *timeout = Some(searched(stats) + GRACE);
                }
            });
            *spent = searched(running.stats());
            gauges.record(py, running.stats(), *spent);
            source.take_if(|_| has_ended);
            signal?;
        }
        if !batch.is_empty() {
            return Ok(());
        }
        if self.source.is_none() || gauges.closed.load(Relaxed) {
            self.close(py, gauges)?;
        }
        match &self.failure {
            None => Ok(()),
            Some(Failure::Workers(cause)) => Err(PyRuntimeError::new_err(cause.clone())),
            Some(Failure::Memory) => Err(memory_error(OutOfMemory)),
            Some(Failure::Timeout(limit)) => Err(PyTimeoutError::new_err(format!(
                "the search passed its timeout of {} s, so the listing is incomplete",
                limit.as_secs_f64()
            ))),
        }
    }

    /// Gives the one warning, if a cycle of this batch calls for it.
    fn warn_of_noise(&mut self, py: Python<'_>, batch: &Batch) -> PyResult<()> {
        let weights = self.problem.weights();
        let noisy = self
            .noise
            .as_ref()
            .and_then(|watch| batch.first_within_noise(weights, watch.precision));
        if let Some(cycle) = noisy
            && let Some(watch) = self.noise.take()
        {
            watch.warn.call1(py, (cycle,))?;
        }
        Ok(())
    }
}
