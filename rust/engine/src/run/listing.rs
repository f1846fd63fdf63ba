//! A problem's cycles, by one search or by a race between two.

use std::sync::Arc;

use num_bigint::BigInt;

use super::budget_race::BudgetRace;
use super::planner::Planner;
use super::runner::{Runner, Setup};
use super::source::Source;
use super::stats::Stats;
use crate::question::problem::Problem;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::task::{Contender, Part};
use crate::search::tuning::FULLY_SHARED_WORK;
use crate::search::{Plan, Status, Stopped};
use crate::support::meter::{Halted, Meter, Poll};

enum Course {
    Single(Box<Runner>),
    Race(Box<BudgetRace>),
}

/// A lazy listing of a problem's cycles.
pub struct Listing(Course);

impl Listing {
    /// All cycles of the problem, on the calling thread, in an order that the problem fixes.
    pub fn new(planner: Arc<Planner>) -> Self {
        Self::set_up(Setup::new(planner))
    }

    fn set_up(setup: Setup) -> Self {
        match setup.planner.has_race() {
            true => Self(Course::Race(Box::new(BudgetRace::new(setup)))),
            false => Self::single(Runner::new(setup, Contender::Filtering)),
        }
    }

    fn single(runner: Runner) -> Self {
        Self(Course::Single(Box::new(runner)))
    }

    /// The cycles of one part that [`split`](crate::split) made of this problem.
    pub fn of_part(planner: Arc<Planner>, part: Part) -> Self {
        Self::single(Runner::of_part(planner, part))
    }

    /// Uses this many threads, once the search has proved large enough to pay for them.
    pub fn with_workers(self, workers: usize) -> Self {
        self.changing(|setup| setup.workers = workers)
    }

    /// How much of this work earns a side search its share. It has only the calling thread, so in a
    /// long search a share of all the workers' work would keep them waiting.
    pub(super) fn earning(&self, work: u64) -> u64 {
        let in_full = work.min(FULLY_SHARED_WORK);
        in_full + (work - in_full) / self.workers() as u64
    }

    /// The most threads that it will use.
    pub(super) fn workers(&self) -> usize {
        self.main().setup.workers.max(1)
    }

    /// Starts the threads however small the search. For tests.
    pub fn eagerly(self) -> Self {
        self.changing(|setup| setup.solo_work = 0)
    }

    fn changing(mut self, change: impl Fn(&mut Setup)) -> Self {
        match &mut self.0 {
            Course::Single(runner) => change(&mut runner.setup),
            Course::Race(race) => {
                change(&mut race.filtering.setup);
                change(&mut race.labels.setup);
            }
        }
        self
    }

    /// A new listing of some of the problem's cycles, with as many workers.
    pub(super) fn within(&self, subquery: Subquery) -> Self {
        Self::set_up(Setup { subquery, ..self.main().setup.clone() })
    }

    /// A new listing of another problem, with as many workers.
    pub(super) fn of(&self, problem: Problem) -> Self {
        let (planner, subquery) = (Planner::new(problem), Subquery::ALL);
        Self::set_up(Setup { planner, subquery, ..self.main().setup })
    }

    /// A search on one thread beside this one, which leaves the ready cycles to it and runs no race.
    pub(super) fn beside(&self, subquery: Subquery) -> Self {
        let setup = Setup { subquery, workers: 1, ..self.main().setup.clone() };
        Self::single(Runner::new(setup, Contender::Filtering).without_ready())
    }

    /// A listing of the planner's harvest, if it has one that nobody has taken.
    pub(super) fn take_harvest(&self) -> Option<Self> {
        let setup = &self.main().setup;
        let harvest = setup.planner.take_harvest()?;
        Some(Self::single(Runner::of_search(setup.clone(), harvest)))
    }

    /// Its race, if it has one.
    pub(super) fn race(&self) -> Option<&BudgetRace> {
        if let Course::Race(race) = &self.0 { Some(race) } else { None }
    }

    /// The runner of a single search, or that of the filtering search in a race.
    fn main(&self) -> &Runner {
        match &self.0 {
            Course::Single(runner) => runner,
            Course::Race(race) => &race.filtering,
        }
    }

    pub(super) fn problem(&self) -> &Arc<Problem> {
        self.main().setup.planner.problem()
    }

    /// The plan of the search that the query names.
    pub(super) fn plan(&self, meter: &mut Meter) -> Result<Arc<dyn Plan>, Halted> {
        self.main().setup.planner.plan(Contender::Filtering, meter)
    }

    /// Whether that search has found a cycle before its plan was made.
    pub(super) fn has_ready(&self) -> bool {
        self.main().setup.planner.has_ready(Contender::Filtering)
    }

    /// That search's work since its plan was made, which is 0 until then.
    pub(super) fn search_work(&self) -> u64 {
        self.main().search_work()
    }

    /// The share of that search's cycles that have broken a limit which it does not prune by.
    pub(super) fn failing(&self) -> f64 {
        self.main().tested().failing()
    }

    /// The work of all its searches since their plans were made.
    pub(super) fn all_search_work(&self) -> u64 {
        match &self.0 {
            Course::Single(runner) => runner.search_work(),
            Course::Race(race) => race.search_work(),
        }
    }

    /// Whether it may have delivered more than the ready cycles.
    pub(super) fn has_searched(&self) -> bool {
        self.search_work() > 0 || self.race().is_some_and(|race| race.labels.work() > 0)
    }

    /// Lowers the threshold. Cycles found under the old one may still come.
    pub(super) fn tighten(&mut self, threshold: &BigInt) {
        match &mut self.0 {
            Course::Single(runner) => runner.tighten(threshold),
            Course::Race(race) => race.tighten(threshold),
        }
    }

    fn source(&mut self) -> &mut dyn Source {
        match &mut self.0 {
            Course::Single(runner) => &mut **runner,
            Course::Race(race) => &mut **race,
        }
    }
}

impl Source for Listing {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        self.source().advance(out, poll)
    }

    fn stats(&self) -> Stats {
        match &self.0 {
            Course::Single(runner) => runner.stats(),
            Course::Race(race) => race.stats(),
        }
    }

    fn count_only(&mut self, precision: Option<u32>) {
        self.source().count_only(precision);
    }
}
