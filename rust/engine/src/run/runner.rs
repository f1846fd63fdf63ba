//! Runs one search, a slice at a time.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_bigint::BigInt;

use super::planner::Planner;
use super::pool::{Briefing, Pool, Tally, Unfinished, WorkerState};
use super::sieve::Sieve;
use super::source::Source;
use super::stats::{Stats, Tested};
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::input::Subquery;
use crate::search::task::{Contender, Part, Portion, Task};
use crate::search::tuning::LOAD_WORK;
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::memory::has_room_for_workers;
use crate::support::meter::{Meter, Poll};

/// The work that takes a few times as long as starting threads.
const SOLO_WORK: u64 = 1 << 16;

/// Which cycles to list, and with how many threads.
#[derive(Clone)]
pub(super) struct Setup {
    pub planner: Arc<Planner>,
    pub subquery: Subquery,
    pub workers: usize,
    /// The work to do before threads are worth starting.
    pub solo_work: u64,
}

impl Setup {
    /// All cycles, on the calling thread.
    pub fn new(planner: Arc<Planner>) -> Self {
        Self { planner, subquery: Subquery::ALL, workers: 1, solo_work: SOLO_WORK }
    }
}

enum State {
    /// With the tasks of a part, or `None` for all.
    Unplanned(Option<Vec<Task>>),
    /// The search has no threads: not yet, or not since they were recalled.
    Alone(Unfinished),
    Threads(Pool),
    Planless(Box<dyn Search>),
    /// These cycles have passed the sieve already.
    Listed(Batch),
    Done,
}

pub(super) struct Runner {
    pub setup: Setup,
    contender: Contender,
    /// Which of the planner's ready cycles are still to be delivered. The end may lie beyond them.
    ready: Range<usize>,
    state: State,
    tally: Option<Tally>,
    /// It starts at one cycle and doubles, so that the first is not held back.
    batch_size: usize,
    sieve: Sieve,
    /// The threshold, if it has fallen since the runner was made.
    threshold: Option<BigInt>,
    stats: Stats,
    /// The work up to the end of planning, once that is over.
    planned_at: Option<u64>,
    /// The last lower bound that the search has told of. See [`Search::floor`](crate::search::Search::floor).
    pub floor: Option<BigInt>,
}

impl Runner {
    pub fn new(setup: Setup, contender: Contender) -> Self {
        Self {
            setup,
            contender,
            ready: 0..usize::MAX,
            state: State::Unplanned(None),
            tally: None,
            batch_size: 1,
            sieve: Sieve::default(),
            threshold: None,
            stats: Stats::default(),
            planned_at: None,
            floor: None,
        }
    }

    pub fn of_part(planner: Arc<Planner>, part: Part) -> Self {
        let (mut setup, mut cycles) = (Setup::new(planner), Batch::default());
        match part {
            Part::Searching(Portion { contender, lengths, ready, tasks }) => {
                setup.subquery = Subquery::of_lengths(*lengths.start(), *lengths.end());
                Self { ready, state: State::Unplanned(Some(tasks)), ..Self::new(setup, contender) }
            }
            Part::Listed(listed) => {
                listed
                    .iter()
                    .for_each(|cycle| cycles.push(cycle, setup.planner.problem().weight(cycle)));
                let whole = Self::new(setup, Contender::Filtering).without_ready();
                Self { state: State::Listed(cycles), ..whole }
            }
        }
    }

    /// For a search that needs no plan and has no tasks.
    pub fn of_search(setup: Setup, search: Box<dyn Search>) -> Self {
        let whole = Self::new(setup, Contender::Filtering).without_ready();
        Self { state: State::Planless(search), ..whole }
    }

    /// The same, for a search that leaves the ready cycles to another.
    pub fn without_ready(self) -> Self {
        Self { ready: 0..0, ..self }
    }

    /// The numbers of edges that it looks for, beside the query's own limits.
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.setup.subquery.min_length..=self.setup.subquery.length
    }

    /// Begins again within these `lengths`, if they leave out any that it looks for. Returns whether
    /// it has, and so may repeat cycles.
    pub fn restart_within(&mut self, lengths: RangeInclusive<usize>) -> bool {
        let (problem, subquery) = (self.setup.planner.problem(), &mut self.setup.subquery);
        let is_tighter = *lengths.end() < subquery.length.min(problem.longest())
            || *lengths.start() > subquery.min_length.max(problem.query().min_length).max(2);
        if is_tighter {
            // A least length that rules nothing out would still keep `tested` from counting rejections.
            if *lengths.start() > 2 {
                subquery.min_length = subquery.min_length.max(*lengths.start());
            }
            subquery.length = subquery.length.min(*lengths.end());
            (self.state, self.ready) = (State::Unplanned(None), 0..usize::MAX);
            self.sieve.clear();
        }
        is_tighter
    }

    /// Frees the search and its threads. It has no more cycles.
    pub fn stop(&mut self) {
        (self.state, self.ready) = (State::Done, 0..0);
        self.sieve.clear();
    }

    pub fn has_threads(&self) -> bool {
        matches!(self.state, State::Threads(_))
    }

    /// Asks its threads to end, which they do within the next few slices. It starts new ones if it
    /// is advanced after that.
    pub fn recall_threads(&self) {
        if let State::Threads(pool) = &self.state {
            pool.recall();
        }
    }

    pub fn tested(&self) -> Tested {
        // A search for the cycles of one length rejects the shorter ones, which are not unwanted.
        let is_whole =
            self.setup.subquery.min_length <= self.setup.planner.problem().query().min_length;
        let rejected = if is_whole { self.stats.effort.rejected } else { 0 };
        Tested { failed: self.sieve.tested.failed + rejected, ..self.sieve.tested }
    }

    pub fn work(&self) -> u64 {
        self.stats.effort.work
    }

    /// The work since the plan was made, which is 0 until then.
    pub fn search_work(&self) -> u64 {
        self.planned_at.map_or(0, |work| self.work() - work)
    }

    /// Lowers the threshold, and goes back to small batches so that it can soon fall again.
    /// Cycles found under the old threshold may still come.
    pub fn tighten(&mut self, threshold: &BigInt) {
        self.batch_size = self.batch_size.min(64);
        self.threshold = self.threshold.iter().chain([threshold]).min().cloned();
        match &mut self.state {
            State::Alone(unfinished) => {
                unfinished.states.iter_mut().for_each(|one| one.search.tighten(threshold))
            }
            State::Threads(pool) => pool.tighten(threshold),
            State::Planless(search) => search.tighten(threshold),
            State::Unplanned(_) | State::Listed(_) | State::Done => {}
        }
    }

    /// Puts the search's next cycles in the sieve, which is empty unless they come from threads.
    fn search(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let Setup { planner, subquery, workers, solo_work } = &self.setup;
        let has_earned_threads = *workers > 1 && self.search_work() >= *solo_work;
        let (out, slice_work) = (&mut self.sieve.waiting, planner.problem().query().tuning.slice);
        match &mut self.state {
            _ if !self.ready.is_empty() => {
                let ready = planner.ready(self.contender, meter)?;
                self.ready.end = self.ready.end.min(ready.len());
                let end = self.ready.end.min(self.ready.start + self.batch_size);
                out.append(ready, std::mem::replace(&mut self.ready.start, end)..end);
                out.retain(|cycle, _| {
                    (subquery.min_length..=subquery.length).contains(&cycle.len())
                });
            }
            State::Unplanned(tasks) => {
                let is_first = !planner.has_plan(self.contender);
                let plan = planner.plan(self.contender, meter)?;
                if is_first {
                    self.stats.effort += plan.effort();
                    self.stats.effort += planner.problem().effort();
                }
                let tasks = tasks.take().unwrap_or_else(|| plan.roots()).into();
                let mut state =
                    WorkerState { search: plan.clone().search(subquery), has_task: false };
                self.threshold.iter().for_each(|threshold| state.search.tighten(threshold));
                self.state = State::Alone(Unfinished { plan, states: vec![state], tasks });
                self.planned_at = Some(self.stats.effort.work + meter.work());
            }
            State::Alone(_) if has_earned_threads && has_room_for_workers(*workers) => {
                if let State::Alone(unfinished) = std::mem::replace(&mut self.state, State::Done) {
                    // Each report wakes the consumer, so mere counts are sent less often.
                    let until = if self.tally.is_some() { 16 * slice_work } else { slice_work };
                    let briefing = Briefing {
                        subquery: subquery.clone(),
                        workers: *workers,
                        report_after: Slice { cycles: MAX_BATCH, until },
                        tally: self.tally,
                    };
                    let pool = Pool::start(planner.problem(), unfinished, briefing);
                    self.threshold.iter().for_each(|threshold| pool.tighten(threshold));
                    self.state = State::Threads(pool);
                }
            }
            State::Alone(unfinished) => {
                let slice = Slice { cycles: self.batch_size, until: meter.work() + slice_work };
                let status = run_alone(unfinished, out, slice, meter);
                self.stats.effort += unfinished.states[0].search.take_effort();
                self.floor = unfinished.states[0].search.floor().or(self.floor.take());
                if status? == Status::Done {
                    self.state = State::Done;
                }
            }
            State::Threads(pool) => {
                if let Some(unfinished) = pool.receive(out, &mut self.stats, &mut self.floor)? {
                    self.state =
                        if unfinished.is_done() { State::Done } else { State::Alone(unfinished) };
                }
            }
            State::Planless(search) => {
                let slice = Slice { cycles: self.batch_size, until: meter.work() + slice_work };
                if search.run(out, slice, meter)? == Status::Done {
                    self.state = State::Done;
                }
            }
            State::Listed(_) | State::Done => {}
        }
        Ok(())
    }
}

impl Source for Runner {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if let State::Listed(cycles) = &mut self.state {
            std::mem::swap(out, cycles);
            return Ok(Status::Done);
        }
        let planner = self.setup.planner.clone();
        let (query, meter) = (planner.problem().query(), &mut planner.problem().meter(poll));
        // Threads that have been recalled can end only once their cycles are taken off them.
        let is_ending = matches!(&self.state, State::Threads(pool) if pool.is_recalled());
        let mut outcome =
            if self.sieve.waiting.is_empty() || is_ending { self.search(meter) } else { Ok(()) };
        if !self.sieve.waiting.is_empty() && matches!(outcome, Ok(()) | Err(Stopped::Halted)) {
            let thresholds = self.threshold.iter().chain(&self.setup.subquery.threshold);
            let threshold = thresholds.fold(&query.threshold, Ord::min);
            let slice = Slice { cycles: self.batch_size, until: meter.work() + query.tuning.slice };
            outcome = self.sieve.sift(&planner, threshold, out, slice, meter).and(outcome);
            self.stats.effort += std::mem::take(&mut self.sieve.effort);
            self.batch_size = MAX_BATCH.min(2 * self.batch_size);
        }
        self.stats.effort.work += meter.work();
        // Cycles found before a halt are delivered, and the halt is left for the poll to repeat.
        if let Err(stopped) = outcome
            && (out.is_empty() || stopped != Stopped::Halted)
        {
            out.clear();
            return Err(stopped);
        }
        let is_done = matches!(self.state, State::Done) && self.sieve.waiting.is_empty();
        Ok(if is_done { Status::Done } else { Status::Paused })
    }

    fn stats(&self) -> Stats {
        self.stats
    }

    fn count_only(&mut self, precision: Option<u32>) {
        let problem = self.setup.planner.problem();
        let needs_no_sieve = !problem.query().every_parallel_edge && problem.resources().is_empty();
        self.tally = needs_no_sieve.then_some(Tally { precision });
    }
}

/// Runs a search that has never had threads, and so has the state of one worker.
fn run_alone(
    unfinished: &mut Unfinished,
    out: &mut Batch,
    slice: Slice,
    meter: &mut Meter,
) -> Result<Status, Stopped> {
    let WorkerState { search, has_task } = &mut unfinished.states[0];
    while !slice.is_over(out, meter) {
        if !*has_task {
            let Some(task) = unfinished.tasks.pop_front() else { return Ok(Status::Done) };
            search.load(&task);
            *has_task = true;
            meter.charge(LOAD_WORK)?;
        }
        *has_task = search.run(out, slice, meter)? == Status::Paused;
    }
    Ok(Status::Paused)
}
