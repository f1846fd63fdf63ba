//! Worker threads. They share nothing but a queue of tasks, which busy ones refill on demand.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, never};
use num_bigint::BigInt;

use super::stats::Stats;
use crate::question::problem::Problem;
use crate::question::query::Subquery;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::task::Task;
use crate::search::tuning::LOAD_WORK;
use crate::search::{Plan, Search, Slice, Status};

/// How long the consumer waits for a report before it returns to its caller.
const WAIT: Duration = Duration::from_millis(5);

/// What the workers are to do.
#[derive(Clone)]
pub(super) struct Orders {
    pub subquery: Subquery,
    pub workers: usize,
    /// The size and the work of one report.
    pub report_after: Slice,
    pub tally: Option<Tally>,
}

/// Cycles are only counted, unless one is within the rounding noise of this many bits.
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub precision: Option<u32>,
}

struct Report {
    cycles: Batch,
    counted: u64,
    effort: Effort,
    time: Duration,
}

struct Queue {
    tasks: VecDeque<Task>,
    /// The workers that have no task.
    idle: usize,
    threshold: Option<BigInt>,
}

struct Shared {
    queue: Mutex<Queue>,
    queue_changed: Condvar,
    stop: AtomicBool,
    failure: Mutex<Option<String>>,
    /// Delivered batches, whose memory the workers use again.
    spares: Mutex<Vec<Batch>>,
    workers: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn stop(&self) {
        let _queue = lock(&self.queue);
        self.stop.store(true, Relaxed);
        self.queue_changed.notify_all();
    }

    fn fail(&self, cause: String) {
        lock(&self.failure).get_or_insert(cause);
        self.stop();
    }

    /// Waits for a task. There will be no more once all workers wait.
    fn wait_for_task(&self) -> Option<Task> {
        let mut queue = lock(&self.queue);
        queue.idle += 1;
        while !self.stop.load(Relaxed) {
            if let Some(task) = queue.tasks.pop_front() {
                queue.idle -= 1;
                return Some(task);
            }
            if queue.idle == self.workers {
                self.queue_changed.notify_all();
                break;
            }
            queue = self.queue_changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Takes up the latest threshold, and feeds the idle workers from this search.
    fn exchange(&self, search: &mut dyn Search) {
        let mut queue = lock(&self.queue);
        queue.threshold.iter().for_each(|threshold| search.tighten(threshold));
        while queue.tasks.len() < queue.idle {
            let Some(task) = search.share() else { break };
            queue.tasks.push_back(task);
            self.queue_changed.notify_one();
        }
    }
}

struct Worker {
    shared: Arc<Shared>,
    problem: Arc<Problem>,
    search: Box<dyn Search>,
    orders: Orders,
    reports: Sender<Report>,
}

impl Worker {
    /// Returns when there is no work left, or nobody to report to.
    fn work(mut self, mut loaded: bool) -> Option<()> {
        let (shared, &Orders { report_after, tally, .. }) = (&self.shared, &self.orders);
        let turn = self.problem.query().tuning.turn;
        let mut poll = || shared.stop.load(Relaxed);
        loop {
            if !loaded {
                self.search.load(&shared.wait_for_task()?);
                loaded = true;
            }
            let (started, mut cycles) =
                (Instant::now(), lock(&shared.spares).pop().unwrap_or_default());
            let meter = &mut self.problem.meter(&mut poll);
            let (mut counted, mut tally) = (0, tally);
            while loaded && !report_after.is_over(&cycles, meter) {
                let slice = Slice { until: meter.work() + turn, ..report_after };
                let status = self.search.run(&mut cycles, slice, meter).ok()?;
                let noisy = |bits| cycles.first_within_noise(self.problem.weights(), bits);
                tally = tally.filter(|tally| tally.precision.and_then(noisy).is_none());
                if tally.is_some() {
                    counted += cycles.len() as u64;
                    cycles.clear();
                }
                if status == Status::Paused {
                    shared.exchange(&mut *self.search);
                    continue;
                }
                let next = lock(&shared.queue).tasks.pop_front();
                next.iter().for_each(|task| self.search.load(task));
                loaded = next.is_some();
                meter.charge(LOAD_WORK).ok()?;
            }
            let (mut effort, time) = (self.search.take_effort(), started.elapsed());
            effort.work = meter.work();
            // The channel is bounded, so a slow consumer holds the workers back here.
            self.reports.send(Report { cycles, counted, effort, time }).ok()?;
        }
    }
}

pub(super) struct Pool {
    shared: Arc<Shared>,
    reports: Receiver<Report>,
    threads: Vec<JoinHandle<()>>,
    /// A forked child inherits the pool but none of its threads.
    process: u32,
}

impl Pool {
    /// Starts the threads on `tasks`. One goes on with `busy`, a search in mid-task.
    pub fn start(
        problem: &Arc<Problem>,
        plan: Arc<dyn Plan>,
        mut busy: Option<Box<dyn Search>>,
        tasks: VecDeque<Task>,
        orders: Orders,
    ) -> Self {
        let workers = orders.workers;
        let shared = Arc::new(Shared {
            queue: Mutex::new(Queue { tasks, idle: 0, threshold: None }),
            queue_changed: Condvar::new(),
            stop: AtomicBool::new(false),
            failure: Mutex::new(None),
            spares: Mutex::default(),
            workers,
        });
        let (sender, reports) = bounded(2 * workers);
        let mut threads = Vec::new();
        for _ in 0..workers {
            let (own, problem, plan) = (shared.clone(), problem.clone(), plan.clone());
            let (busy, reports, orders) = (busy.take(), sender.clone(), orders.clone());
            let thread = Builder::new().name("negcycles".into()).spawn(move || {
                // `reports` outlives the worker, so a failure is on record before the channel
                // closes.
                let outcome = catch_unwind(AssertUnwindSafe(|| {
                    let (loaded, search) =
                        (busy.is_some(), busy.unwrap_or_else(|| plan.search(&orders.subquery)));
                    Worker {
                        shared: own.clone(),
                        problem,
                        search,
                        orders,
                        reports: reports.clone(),
                    }
                    .work(loaded)
                }));
                if let Err(panic) = outcome {
                    let text = panic.downcast_ref::<String>().map(String::as_str);
                    let text =
                        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
                    own.fail(format!("a worker thread failed: {text}"));
                }
            });
            match thread {
                Ok(thread) => threads.push(thread),
                Err(error) => {
                    shared.fail(format!("could not start {workers} worker threads: {error}"));
                    break;
                }
            }
        }
        Self { shared, reports, threads, process: std::process::id() }
    }

    /// Waits briefly for the next report, and puts its cycles in `out`, which is empty.
    pub fn receive(&mut self, out: &mut Batch, stats: &mut Stats) -> Result<Status, String> {
        if self.process != std::process::id() {
            return Err(
                "this listing's worker threads were left behind by a fork; start a new one".into(),
            );
        }
        let report = self.reports.recv_timeout(WAIT);
        if let Some(cause) = lock(&self.shared.failure).clone() {
            return Err(cause);
        }
        match report {
            Ok(report) => {
                lock(&self.shared.spares).push(std::mem::replace(out, report.cycles));
                stats.effort += report.effort;
                stats.counted += report.counted;
                stats.worker_time += report.time / self.shared.workers as u32;
                Ok(Status::Paused)
            }
            Err(RecvTimeoutError::Timeout) => Ok(Status::Paused),
            Err(RecvTimeoutError::Disconnected) => Ok(Status::Done),
        }
    }

    pub fn tighten(&self, threshold: &BigInt) {
        lock(&self.shared.queue).threshold = Some(threshold.clone());
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let (reports, threads) =
            (std::mem::replace(&mut self.reports, never()), std::mem::take(&mut self.threads));
        if self.process != std::process::id() {
            // Locks may have been copied while held, and there is nobody to join.
            std::mem::forget((reports, threads));
            return;
        }
        self.shared.stop();
        drop(reports);
        for thread in threads {
            // A worker's panic was caught and recorded in the thread itself.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edges, Query, Weights};

    #[test]
    fn a_worker_that_panics_fails_the_listing() {
        let edges = Edges { node_count: 2, tails: vec![0, 1], heads: vec![1, 0] };
        let problem =
            Problem::new(Arc::new(edges), Weights::from_ints(vec![1, 1], 2), Query::default());
        let plan = problem.plan(&mut problem.meter(&mut || false)).unwrap();
        let unknown_root = [Task::root(7)].into();
        let orders = Orders {
            subquery: Subquery::ALL,
            workers: 3,
            report_after: Slice { cycles: 1, until: 1 },
            tally: None,
        };
        let mut pool = Pool::start(&Arc::new(problem), plan, None, unknown_root, orders);
        let mut outcomes =
            std::iter::repeat_with(|| pool.receive(&mut Batch::default(), &mut Stats::default()));
        let end = outcomes.find(|outcome| *outcome != Ok(Status::Paused)).unwrap();
        assert!(end.unwrap_err().starts_with("a worker thread failed: index out of bounds"));
    }
}
