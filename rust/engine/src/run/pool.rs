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
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Subquery;
use crate::search::task::Task;
use crate::search::tuning::LOAD_WORK;
use crate::search::{Plan, Search, Slice, Status, Stopped};
use crate::support::memory::widen_margin_of_worker;

/// How long the consumer waits for a report before it returns to its caller.
const WAIT: Duration = Duration::from_millis(5);

/// One worker's search.
pub(super) struct WorkerState {
    pub search: Box<dyn Search>,
    /// Whether it is within a task.
    pub has_task: bool,
}

/// All that is left to do of a search, while no threads run it.
pub(super) struct Unfinished {
    pub plan: Arc<dyn Plan>,
    pub states: Vec<WorkerState>,
    pub tasks: VecDeque<Task>,
}

impl Unfinished {
    pub fn is_done(&self) -> bool {
        self.tasks.is_empty() && !self.states.iter().any(|state| state.has_task)
    }
}

/// What the workers are to do.
#[derive(Clone)]
pub(super) struct Briefing {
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
    floor: Option<BigInt>,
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
    /// The workers are to end at once, whatever is lost.
    stop: AtomicBool,
    /// They are to end after their next report, so that they can go on later.
    is_recalled: AtomicBool,
    failure: Mutex<Option<Stopped>>,
    /// Delivered batches, whose memory the workers use again.
    spares: Mutex<Vec<Batch>>,
    workers: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn recall(&self) {
        let _queue = lock(&self.queue);
        self.is_recalled.store(true, Relaxed);
        self.queue_changed.notify_all();
    }

    fn stop(&self) {
        self.stop.store(true, Relaxed);
        self.recall();
    }

    fn fail(&self, cause: Stopped) {
        lock(&self.failure).get_or_insert(cause);
        self.stop();
    }

    /// Waits for a task. There will be no more once all workers wait.
    fn wait_for_task(&self) -> Option<Task> {
        let mut queue = lock(&self.queue);
        queue.idle += 1;
        while !self.is_recalled.load(Relaxed) {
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
    briefing: Briefing,
    reports: Sender<Report>,
}

impl Worker {
    /// Returns when there is no work left, or when it is recalled.
    fn work(&self, WorkerState { search, has_task }: &mut WorkerState) -> Result<(), Stopped> {
        let (shared, &Briefing { report_after, tally, .. }) = (&self.shared, &self.briefing);
        let turn = self.problem.query().tuning.turn;
        let mut poll = || shared.stop.load(Relaxed);
        loop {
            if !*has_task {
                let Some(task) = shared.wait_for_task() else { return Ok(()) };
                search.load(&task);
                *has_task = true;
            }
            let (started, mut cycles) =
                (Instant::now(), lock(&shared.spares).pop().unwrap_or_default());
            let meter = &mut self.problem.meter(&mut poll);
            let (mut counted, mut tally) = (0, tally);
            while *has_task && !report_after.is_over(&cycles, meter) {
                let slice = Slice { until: meter.work() + turn, ..report_after };
                let status = search.run(&mut cycles, slice, meter)?;
                let noisy = |bits| cycles.first_within_noise(self.problem.weights(), bits);
                tally = tally.filter(|tally| tally.precision.and_then(noisy).is_none());
                if tally.is_some() {
                    counted += cycles.len() as u64;
                    cycles.clear();
                }
                if status == Status::Paused {
                    shared.exchange(&mut **search);
                    continue;
                }
                let next = lock(&shared.queue).tasks.pop_front();
                next.iter().for_each(|task| search.load(task));
                *has_task = next.is_some();
                meter.charge(LOAD_WORK)?;
            }
            let (mut effort, time) = (search.take_effort(), started.elapsed());
            effort.work = meter.work();
            // The channel is bounded, so a slow consumer holds the workers back here.
            let sent =
                self.reports.send(Report { cycles, counted, effort, floor: search.floor(), time });
            if sent.is_err() || shared.is_recalled.load(Relaxed) {
                return Ok(());
            }
        }
    }

    /// The body of a thread. A failure is on record before the worker, and so its end of the
    /// channel, is dropped.
    fn run(self, plan: Arc<dyn Plan>, state: Option<WorkerState>) -> Option<WorkerState> {
        widen_margin_of_worker();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let new =
                || WorkerState { search: plan.search(&self.briefing.subquery), has_task: false };
            let mut state = state.unwrap_or_else(new);
            self.work(&mut state).map(|()| state)
        }));
        let outcome = outcome.unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
            Err(Stopped::Failed(format!("a worker thread failed: {text}")))
        });
        outcome.map_err(|cause| self.shared.fail(cause)).ok()
    }
}

pub(super) struct Pool {
    plan: Arc<dyn Plan>,
    shared: Arc<Shared>,
    reports: Receiver<Report>,
    threads: Vec<JoinHandle<Option<WorkerState>>>,
    /// A forked child inherits the pool but none of its threads.
    process: u32,
}

impl Pool {
    /// Starts the threads. Each takes up where an earlier worker left off, or else begins afresh.
    pub fn start(problem: &Arc<Problem>, unfinished: Unfinished, briefing: Briefing) -> Self {
        let (Unfinished { plan, mut states, tasks }, workers) = (unfinished, briefing.workers);
        let shared = Arc::new(Shared {
            queue: Mutex::new(Queue { tasks, idle: 0, threshold: None }),
            queue_changed: Condvar::new(),
            stop: AtomicBool::new(false),
            is_recalled: AtomicBool::new(false),
            failure: Mutex::new(None),
            spares: Mutex::default(),
            workers,
        });
        let (sender, reports) = bounded(2 * workers);
        let mut threads = Vec::new();
        for _ in 0..workers {
            let worker = Worker {
                shared: shared.clone(),
                problem: problem.clone(),
                briefing: briefing.clone(),
                reports: sender.clone(),
            };
            let (plan, state) = (plan.clone(), states.pop());
            match Builder::new().name("negcycles".into()).spawn(move || worker.run(plan, state)) {
                Ok(thread) => threads.push(thread),
                Err(error) => {
                    let cause = format!("could not start {workers} worker threads: {error}");
                    shared.fail(Stopped::Failed(cause));
                    break;
                }
            }
        }
        Self { plan, shared, reports, threads, process: std::process::id() }
    }

    /// Waits briefly for the next report, and adds its cycles to `out`. After the
    /// last report it returns what the threads have left undone.
    pub fn receive(
        &mut self,
        out: &mut Batch,
        stats: &mut Stats,
        floor: &mut Option<BigInt>,
    ) -> Result<Option<Unfinished>, Stopped> {
        if self.process != std::process::id() {
            return Err(Stopped::Failed(
                "this listing's worker threads were left behind by a fork; start a new one".into(),
            ));
        }
        let report = self.reports.recv_timeout(WAIT);
        if let Some(cause) = lock(&self.shared.failure).clone() {
            return Err(cause);
        }
        match report {
            Ok(report) => {
                if out.is_empty() {
                    lock(&self.shared.spares).push(std::mem::replace(out, report.cycles));
                } else {
                    out.append(&report.cycles, 0..report.cycles.len());
                }
                stats.effort += report.effort;
                *floor = report.floor.or(floor.take());
                stats.counted += report.counted;
                stats.worker_time += report.time / self.shared.workers as u32;
                Ok(None)
            }
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                let states = self.threads.drain(..).filter_map(|one| one.join().ok()?).collect();
                let tasks = std::mem::take(&mut lock(&self.shared.queue).tasks);
                Ok(Some(Unfinished { plan: self.plan.clone(), states, tasks }))
            }
        }
    }

    pub fn is_recalled(&self) -> bool {
        self.shared.is_recalled.load(Relaxed)
    }

    /// Asks the threads to end after their next report.
    pub fn recall(&self) {
        // In a forked child a lock may have been copied while it was held.
        if self.process == std::process::id() {
            self.shared.recall();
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
    use crate::run::planner::Planner;
    use crate::{Contender, Edges, Query, Weights};

    #[test]
    fn a_worker_that_panics_fails_the_listing() {
        let edges = Edges { node_count: 2, tails: vec![0, 1], heads: vec![1, 0] };
        let problem =
            Problem::new(Arc::new(edges), Weights::from_ints(vec![1, 1], 2), Query::default());
        let planner = Planner::new(problem);
        let problem = planner.problem();
        let plan = planner.plan(Contender::Filtering, &mut problem.meter(&mut || false)).unwrap();
        let unfinished = Unfinished { plan, states: Vec::new(), tasks: [Task::root(7)].into() };
        let briefing = Briefing {
            subquery: Subquery::ALL,
            workers: 3,
            report_after: Slice { cycles: 1, until: 1 },
            tally: None,
        };
        let mut pool = Pool::start(problem, unfinished, briefing);
        let mut outcomes = std::iter::repeat_with(|| {
            pool.receive(&mut Batch::default(), &mut Stats::default(), &mut None)
        });
        let end = outcomes.find(|outcome| !matches!(outcome, Ok(None))).unwrap();
        let Err(Stopped::Failed(cause)) = end else { panic!("the listing has not failed") };
        assert!(cause.starts_with("a worker thread failed: index out of bounds"));
    }
}
