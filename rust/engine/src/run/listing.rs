//! Runs a search, a slice at a time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;

use super::budget_race::BudgetRace;
use super::parallel_edges::{ParallelEdges, Tested};
use super::parts::Part;
use super::pool::{Orders, Pool, Tally};
use super::source::{Source, Stopped};
use super::stats::Stats;
use crate::question::problem::Problem;
use crate::question::query::Subquery;
use crate::search::batch::Batch;
use crate::search::task::Task;
use crate::search::tuning::LOAD_WORK;
use crate::search::{Plan, Search, Slice, Status};
use crate::support::meter::{Halted, Meter, Poll};

/// The most cycles in a batch.
pub(super) const MAX_BATCH: usize = 1 << 13;
/// The work that takes a few times as long as starting threads.
const SOLO_WORK: u64 = 1 << 16;

enum State {
    /// With the tasks of a part, or `None` for all.
    Unplanned(Option<Vec<Task>>),
    Running {
        plan: Arc<dyn Plan>,
        search: Box<dyn Search>,
        tasks: VecDeque<Task>,
        /// Whether `search` is within a task.
        loaded: bool,
        work: u64,
    },
    Threads(Pool),
    Done,
}

/// A lazy listing of a problem's cycles.
pub struct Listing {
    problem: Arc<Problem>,
    /// Which of the problem's ready cycles are still to be delivered. The end may lie beyond them.
    ready: Range<usize>,
    state: State,
    workers: usize,
    tally: Option<Tally>,
    /// The work to do before threads are worth starting.
    solo_work: u64,
    /// It starts at one cycle and doubles, so that the first is not held back.
    batch_size: usize,
    parallel_edges: ParallelEdges,
    subquery: Subquery,
    /// The threshold, if it has fallen since the listing was made.
    threshold: Option<BigInt>,
    stats: Stats,
    /// The work up to the end of planning, once that is over.
    planned_at: Option<u64>,
    race: Option<Box<BudgetRace>>,
}

impl Listing {
    /// All cycles of the problem, on the calling thread, in an order that the problem fixes.
    pub fn new(problem: Arc<Problem>) -> Self {
        Self {
            race: problem.has_budget_race().then(Box::default),
            problem,
            ready: 0..usize::MAX,
            state: State::Unplanned(None),
            workers: 1,
            tally: None,
            solo_work: SOLO_WORK,
            batch_size: 1,
            parallel_edges: ParallelEdges::default(),
            subquery: Subquery::ALL,
            threshold: None,
            stats: Stats::default(),
            planned_at: None,
        }
    }

    /// The cycles of one part that [`split`](super::split) made of this problem.
    pub fn of_part(problem: Arc<Problem>, part: Part) -> Self {
        let problem = problem.by_labels().unwrap_or(&problem).clone();
        Self { ready: part.ready, state: State::Unplanned(Some(part.tasks)), ..Self::new(problem) }
    }

    /// Uses this many threads, once the search has proved large enough to pay for them.
    pub fn with_workers(self, workers: usize) -> Self {
        Self { workers, ..self }
    }

    /// Starts the threads however small the search. For tests.
    pub fn eagerly(self) -> Self {
        Self { solo_work: 0, ..self }
    }

    /// A new listing of some of the problem's cycles, with as many workers.
    pub(super) fn within(&self, subquery: Subquery) -> Self {
        Self { subquery, ..self.of(self.problem.clone()) }
    }

    /// A new listing of another problem, with as many workers.
    pub(super) fn of(&self, problem: Arc<Problem>) -> Self {
        Self { workers: self.workers, solo_work: self.solo_work, ..Self::new(problem) }
    }

    /// A search on one thread beside this one, which leaves the ready cycles to it.
    pub(super) fn beside(&self, subquery: Subquery) -> Self {
        Self { ready: 0..0, workers: 1, race: None, ..self.within(subquery) }
    }

    /// A new listing of the same cycles by the label search.
    pub(super) fn by_labels(&self) -> Self {
        let problem = self.problem.by_labels().unwrap_or(&self.problem);
        let (subquery, threshold) = (self.subquery.clone(), self.threshold.clone());
        Self { subquery, threshold, ..self.of(problem.clone()) }
    }

    /// Begins again within the length that the budgets allow, if that is a tighter bound. Returns
    /// whether it has, and so may repeat cycles.
    pub(super) fn restart_shorter(&mut self) -> bool {
        let problem = &self.problem;
        let implied = problem.resources().map_or(usize::MAX, |all| all.most_edges(problem.edges()));
        let is_tighter = implied < self.subquery.length.min(problem.longest());
        if is_tighter {
            (self.subquery.length, self.state) = (implied, State::Unplanned(None));
            self.ready = 0..usize::MAX;
            self.parallel_edges.clear();
        }
        is_tighter
    }

    pub(super) fn is_ranked(&self) -> bool {
        self.subquery.is_ranked()
    }

    /// Its work, apart from that of the label search which it races.
    pub(super) fn own_work(&self) -> u64 {
        self.stats.effort.work
    }

    pub(super) fn tested(&self) -> Tested {
        self.parallel_edges.tested
    }

    /// The work since the plan was made, which is 0 until then.
    pub(super) fn search_work(&self) -> u64 {
        self.planned_at.map_or(0, |work| self.stats.effort.work - work)
    }

    /// Whether it may have delivered more than the ready cycles.
    pub(super) fn has_searched(&self) -> bool {
        self.search_work() > 0 || self.race.as_ref().is_some_and(|race| race.labels.is_some())
    }

    pub(super) fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// Lowers the threshold, and goes back to small batches so that it can soon fall again.
    /// Cycles found under the old threshold may still come.
    pub(super) fn tighten(&mut self, threshold: &BigInt) {
        self.batch_size = self.batch_size.min(64);
        self.threshold = self.threshold.iter().chain([threshold]).min().cloned();
        if let Some(labels) = self.race.as_mut().and_then(|race| race.labels.as_mut()) {
            labels.tighten(threshold);
        }
        match &mut self.state {
            State::Running { search, .. } => search.tighten(threshold),
            State::Threads(pool) => pool.tighten(threshold),
            State::Unplanned(_) | State::Done => {}
        }
    }

    fn search(&mut self, out: &mut Batch, meter: &mut Meter) -> Result<(), Stopped> {
        let slice_work = self.problem.query().tuning.slice;
        match &mut self.state {
            _ if !self.ready.is_empty() => {
                let ready = self.problem.ready(meter)?;
                self.ready.end = self.ready.end.min(ready.len());
                let end = self.ready.end.min(self.ready.start + self.batch_size);
                out.append(ready, std::mem::replace(&mut self.ready.start, end)..end);
                let Subquery { min_length, length, .. } = self.subquery;
                out.retain(|cycle, _| (min_length..=length).contains(&cycle.len()));
            }
            State::Unplanned(tasks) => {
                let (is_first, plan) = (!self.problem.has_plan(), self.problem.plan(meter)?);
                if is_first {
                    self.stats.effort += plan.effort();
                }
                let tasks = tasks.take().unwrap_or_else(|| plan.roots()).into();
                let mut search = plan.clone().search(&self.subquery);
                self.threshold.iter().for_each(|threshold| search.tighten(threshold));
                self.state = State::Running { plan, search, tasks, loaded: false, work: 0 };
                self.planned_at = Some(self.stats.effort.work + meter.work());
            }
            State::Running { work, .. } if self.workers > 1 && *work >= self.solo_work => {
                if let State::Running { plan, search, tasks, loaded, .. } =
                    std::mem::replace(&mut self.state, State::Done)
                {
                    // Each report wakes the consumer, so mere counts are sent less often.
                    let until = if self.tally.is_some() { 16 * slice_work } else { slice_work };
                    let report_after = Slice { cycles: MAX_BATCH, until };
                    let orders = Orders {
                        subquery: self.subquery.clone(),
                        workers: self.workers,
                        report_after,
                        tally: self.tally,
                    };
                    let busy = loaded.then_some(search);
                    let pool = Pool::start(&self.problem, plan, busy, tasks, orders);
                    self.threshold.iter().for_each(|threshold| pool.tighten(threshold));
                    self.state = State::Threads(pool);
                }
            }
            State::Running { search, tasks, loaded, work, .. } => {
                let slice = Slice { cycles: self.batch_size, until: meter.work() + slice_work };
                let status = run_tasks(&mut **search, tasks, loaded, out, slice, meter);
                *work += meter.work();
                self.stats.effort += search.take_effort();
                if status? == Status::Done {
                    self.state = State::Done;
                }
            }
            State::Threads(pool) => {
                if pool.receive(out, &mut self.stats).map_err(Stopped::Failed)? == Status::Done {
                    self.state = State::Done;
                }
            }
            State::Done => {}
        }
        Ok(())
    }

    /// [`Source::advance`], with no race.
    pub(super) fn advance_alone(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        let problem = self.problem.clone();
        let meter = &mut problem.meter(poll);
        let (heavier, failed) = (problem.heavier(meter)?, self.tested().failed);
        let status = if heavier.is_empty() {
            let searched = self.search(out, meter);
            self.parallel_edges.tested.keep_fitting(&problem, out);
            searched
        } else {
            let mut edges = std::mem::take(&mut self.parallel_edges);
            let searched =
                if edges.is_empty() { self.search(&mut edges.lightest, meter) } else { Ok(()) };
            let thresholds = self.threshold.iter().chain(&self.subquery.threshold);
            let threshold = thresholds.fold(&problem.query().threshold, Ord::min);
            let expanded = edges.expand(&problem, heavier, threshold, out, self.batch_size, meter);
            self.parallel_edges = edges;
            searched.and(expanded.map_err(Stopped::from))
        };
        let has_found = !out.is_empty();
        let has_tested = self.tested().failed > failed;
        if let Some(rates) = problem.rates() {
            out.retain(|cycle, weight| rates.admit(cycle, weight));
        }
        self.stats.effort.work += meter.work();
        // Cycles found before a halt are delivered, and the halt is left for the poll to repeat.
        if !has_found {
            status?;
        }
        if has_found || has_tested {
            self.batch_size = MAX_BATCH.min(2 * self.batch_size);
        }
        let expanding = !self.parallel_edges.is_empty();
        Ok(if matches!(self.state, State::Done) && !expanding {
            Status::Done
        } else {
            Status::Paused
        })
    }
}

impl Source for Listing {
    fn stats(&self) -> Stats {
        self.race.iter().fold(self.stats, |sum, race| sum + race.stats())
    }

    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        let Some(mut race) = self.race.take() else { return self.advance_alone(out, poll) };
        let status = race.advance(self, out, poll);
        match status {
            Ok(Status::Done) => {
                self.stats += race.stats();
                (self.state, self.ready) = (State::Done, 0..0);
                self.parallel_edges.clear();
            }
            _ => self.race = Some(race),
        }
        status
    }

    fn count_only(&mut self, precision: Option<u32>) {
        let is_final =
            !self.problem.query().every_parallel_edge && self.problem.resources().is_none();
        self.tally = is_final.then_some(Tally { precision });
    }
}

fn run_tasks(
    search: &mut dyn Search,
    tasks: &mut VecDeque<Task>,
    loaded: &mut bool,
    out: &mut Batch,
    slice: Slice,
    meter: &mut Meter,
) -> Result<Status, Halted> {
    while !slice.is_over(out, meter) {
        if !*loaded {
            let Some(task) = tasks.pop_front() else { return Ok(Status::Done) };
            search.load(&task);
            *loaded = true;
            meter.charge(LOAD_WORK)?;
        }
        *loaded = search.run(out, slice, meter)? == Status::Paused;
    }
    Ok(Status::Paused)
}
