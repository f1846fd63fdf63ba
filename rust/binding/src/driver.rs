//! Runs a listing away from the interpreter, minding signals, the time limit and the progress bar.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use negcycles::{Batch, Problem, Source, Stats, Status, Stopped};
use pyo3::exceptions::{PyRuntimeError, PyTimeoutError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

/// The longest that detached work goes without letting signal handlers run.
const PULSE: Duration = Duration::from_millis(20);

/// Returns to the interpreter at intervals.
pub struct Pulse(Instant);

impl Default for Pulse {
    fn default() -> Self {
        Self(Instant::now())
    }
}

impl Pulse {
    /// If it is time, runs the signal handlers and then `also`.
    pub fn beat(&mut self, also: impl FnOnce(Python) -> PyResult<()>) -> PyResult<()> {
        if self.0.elapsed() < PULSE {
            return Ok(());
        }
        let outcome = Python::try_attach(|py| py.check_signals().and_then(|()| also(py)));
        self.0 = Instant::now();
        outcome.unwrap_or(Ok(()))
    }
}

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

    /// The engine's figures, and the time spent searching.
    pub fn cost(&self) -> (Stats, Duration) {
        *self.cost.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why a listing ended early. It is raised again on every later call, so that a cut-off listing
/// never looks complete.
enum Failure {
    Timeout(Duration),
    Workers(String),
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
    listing: Option<Box<dyn Source>>,
    failure: Option<Failure>,
    timeout: Option<Duration>,
    spent: Duration,
    pub noise: Option<NoiseWatch>,
    /// Has the methods `show(cycles)` and `close(cycles)`.
    progress: Option<Py<PyAny>>,
}

impl Driver {
    pub fn new(
        problem: Arc<Problem>,
        listing: Box<dyn Source>,
        timeout: Option<Duration>,
        noise: Option<NoiseWatch>,
        progress: Option<Py<PyAny>>,
    ) -> Self {
        Self {
            problem,
            listing: Some(listing),
            failure: None,
            timeout,
            spent: Duration::ZERO,
            noise,
            progress,
        }
    }

    /// Searches, handing each batch to `take`, until that returns `true` or the listing ends.
    ///
    /// After an error `batch` holds the last one handed over, and nothing else has been skipped.
    pub fn search(
        &mut self,
        py: Python<'_>,
        gauges: &Gauges,
        batch: &mut Batch,
        mut take: impl FnMut(&Batch) -> bool + Send,
    ) -> PyResult<()> {
        batch.clear();
        let progress = &self.progress;
        let show = |py: Python| match progress {
            Some(bar) => bar.call_method1(py, "show", (gauges.cycles.load(Relaxed),)).map(drop),
            None => Ok(()),
        };
        py.check_signals()?;
        show(py)?;
        if let Some(listing) = &mut self.listing {
            let (started, spent, timeout) = (Instant::now(), self.spent, self.timeout);
            // Workers search while the consumer is away, so their time counts if it is more.
            let searched = |stats: Stats| (spent + started.elapsed()).max(stats.worker_time);
            let (mut pulse, mut signal) = (Pulse::default(), Ok(()));
            let (ended, failure) = py.detach(|| {
                loop {
                    let stats = listing.stats();
                    *gauges.cost.lock().unwrap_or_else(PoisonError::into_inner) =
                        (stats, searched(stats));
                    let expired = || timeout.filter(|&timeout| searched(stats) >= timeout);
                    let mut poll = || {
                        if signal.is_ok() {
                            signal = pulse.beat(show);
                        }
                        signal.is_err() || gauges.closed.load(Relaxed) || expired().is_some()
                    };
                    let outcome = if poll() {
                        Err(Stopped::Halted)
                    } else {
                        listing.advance(batch, &mut poll)
                    };
                    gauges.count(listing.stats().counted - stats.counted);
                    match outcome {
                        Ok(status) if take(batch) || status == Status::Done => {
                            return (status == Status::Done, None);
                        }
                        Ok(_) => batch.clear(),
                        Err(Stopped::Halted) => return (false, expired().map(Failure::Timeout)),
                        Err(Stopped::Failed(cause)) => {
                            return (false, Some(Failure::Workers(cause)));
                        }
                    }
                }
            });
            let stats = listing.stats();
            self.spent = searched(stats);
            *gauges.cost.lock().unwrap_or_else(PoisonError::into_inner) = (stats, self.spent);
            if ended || failure.is_some() {
                (self.listing, self.failure) = (None, failure);
            }
            signal?;
        }
        if batch.is_empty() && (self.listing.is_none() || gauges.closed.load(Relaxed)) {
            self.close(py, gauges)?;
        }
        match &self.failure {
            None => Ok(()),
            Some(Failure::Workers(cause)) => Err(PyRuntimeError::new_err(cause.clone())),
            Some(Failure::Timeout(limit)) => Err(PyTimeoutError::new_err(format!(
                "the search passed its timeout of {} s, so the listing is incomplete",
                limit.as_secs_f64()
            ))),
        }
    }

    /// Searches to the end, and only counts the cycles.
    pub fn count(&mut self, py: Python<'_>, gauges: &Gauges, batch: &mut Batch) -> PyResult<()> {
        let problem = self.problem.clone();
        while let Some(listing) = &mut self.listing {
            let precision = self.noise.as_ref().map(|watch| watch.precision);
            listing.count_only(precision);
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

    /// Whether there will be no more batches.
    pub fn has_ended(&self) -> bool {
        self.listing.is_none()
    }

    /// Stops the threads, frees the search and finishes the progress bar.
    pub fn close(&mut self, py: Python<'_>, gauges: &Gauges) -> PyResult<()> {
        self.listing = None;
        match self.progress.take() {
            Some(bar) => bar.call_method1(py, "close", (gauges.cycles.load(Relaxed),)).map(drop),
            None => Ok(()),
        }
    }

    /// Gives the one warning, if a cycle of this batch calls for it.
    pub fn warn_of_noise(&mut self, py: Python<'_>, batch: &Batch) -> PyResult<()> {
        let noisy = self
            .noise
            .as_ref()
            .and_then(|watch| batch.first_within_noise(self.problem.weights(), watch.precision));
        if let Some(cycle) = noisy
            && let Some(watch) = self.noise.take()
        {
            watch.warn.call1(py, (cycle,))?;
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.progress)?;
        visit.call(self.noise.as_ref().map(|watch| &watch.warn))
    }
}
