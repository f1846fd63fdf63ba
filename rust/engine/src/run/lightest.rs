//! The k lightest cycles, by branch and bound.
//!
//! The main search lowers its threshold to the k-th best weight so far. That is slow if its first
//! cycles are poor, for it then improves them by small steps. So a fixed share of the work goes to
//! *probes*: searches under a threshold that rises from a lower bound. They are quick while that is
//! below the answer, and the first to pass it finds the best cycles among few others.
//!
//! Two more searches only supply *incumbents*, the good cycles that lower the threshold early and
//! are the answer after a time-out: a scout while there is none, and the plan's guesses.
//!
//! The gain rule cannot follow a threshold that falls, and prunes far less above 0. So a positive
//! threshold comes into play only once the negative cycles have proved too few.

use std::sync::Arc;

use num_bigint::BigInt;

use super::listing::Listing;
use super::ranking::Ranking;
use super::scout::Scout;
use super::side_search::SideSearch;
use super::source::Source;
use super::stats::Stats;
use crate::question::problem::Problem;
use crate::question::query::Algorithm;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::input::Subquery;
use crate::search::tuning::{MAIN_SHARE, Mechanism, PROBE_GROWTH};
use crate::search::{Status, Stopped};
use crate::support::memory::OutOfMemory;
use crate::support::meter::Poll;

/// A search for the `k` lightest cycles, in O(k) cycles of memory.
pub struct Lightest {
    problem: Arc<Problem>,
    main: Listing,
    ranking: Ranking,
    /// No cycle this heavy is sought.
    ceiling: BigInt,
    /// Whether the negative cycles have proved too few.
    is_past_zero: bool,
    /// Whether more rounds follow, so that it may deliver fewer than `k`.
    is_round: bool,
    /// `None` until the first probe, and if the plan has no lower bound to start from.
    ladder: Option<Ladder>,
    probes: SideSearch,
    scout: Scout,
    /// It runs from the start, until they run out or the first round ends.
    guesses: SideSearch,
    /// The cost of the earlier rounds, and the cycles that all rounds have ranked.
    spent: Stats,
    stage: Stage,
    batch: Batch,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Searching,
    /// The search is over, but may have to go on above 0 once its cycles are sorted.
    Sorting,
    Delivering,
}

/// The thresholds of the probes. Each step is sized to about double the work.
struct Ladder {
    /// All cycles below this have been seen.
    floor: BigInt,
    step: BigInt,
    /// The work of the last probe that ended, and the most that the next may take.
    last_work: u64,
    allowance: u64,
    /// The work of all probes before the current one.
    earlier_work: u64,
}

impl Ladder {
    fn next_threshold(&mut self, ceiling: &BigInt) -> BigInt {
        self.step = self.step.clone().min((ceiling - &self.floor) / 2).max(1.into());
        &self.floor + &self.step
    }

    fn climb(&mut self, work: u64) {
        self.floor += &self.step;
        if work <= 2 * self.last_work {
            self.step *= 2;
        }
        (self.last_work, self.allowance) = (work, self.allowance.max(PROBE_GROWTH * work));
    }

    /// After a probe that overran. Once no step is small enough, the allowance is what was too small.
    fn back_off(&mut self, ceiling: &BigInt) {
        self.step /= PROBE_GROWTH;
        if self.step == BigInt::ZERO {
            (self.step, self.allowance) = (ceiling - &self.floor, PROBE_GROWTH * self.allowance);
        }
    }
}

impl Lightest {
    /// Ranks the cycles of a listing that has not begun.
    pub fn new(main: Listing, k: usize) -> Self {
        let problem = main.problem().clone();
        let mut guesses = SideSearch::new(Mechanism::Patching, MAIN_SHARE);
        if problem.query().algorithm == Algorithm::Auto {
            guesses.begin(main.beside(Subquery { guesses: true, ..Subquery::ALL }));
        }
        let mut lightest = Self {
            scout: Scout::new(),
            guesses,
            ceiling: BigInt::ZERO,
            is_past_zero: false,
            is_round: false,
            ranking: Ranking::new(problem.clone(), k),
            problem,
            main,
            ladder: None,
            probes: SideSearch::new(Mechanism::Probes, MAIN_SHARE),
            spent: Stats::default(),
            stage: Stage::Searching,
            batch: Batch::default(),
        };
        lightest.begin();
        lightest
    }

    /// The weight that every cycle which can still matter is below.
    fn cutoff(&self) -> BigInt {
        let threshold = self.problem.query().threshold.clone();
        self.ranking.cutoff().into_iter().fold(threshold, Ord::min)
    }

    /// Starts the main search and the probes afresh.
    fn begin(&mut self) {
        self.ceiling = if self.is_past_zero { self.cutoff() } else { self.cutoff().min(0.into()) };
        self.main = self.main.within(Subquery::below(self.ceiling.clone()));
        (self.ladder, self.stage) = (None, Stage::Searching);
    }

    /// The first of several rounds. It may end early, once it has all the negative cycles.
    pub(super) fn first_round(main: Listing, k: usize) -> Self {
        Self { is_round: true, ..Self::new(main, k) }
    }

    /// How many cycles the round has found, unless there can be no more.
    pub(super) fn full_size(&self) -> Option<usize> {
        self.ranking.full_size()
    }

    /// Once all are delivered, goes on to the `k` best of the rest.
    pub(super) fn next_round(&mut self, k: usize) -> Result<(), OutOfMemory> {
        self.ranking.next_round(k)?;
        self.begin();
        Ok(())
    }

    /// Ends the searches and their threads.
    fn settle(&mut self, stage: Stage) {
        self.spent = self.stats();
        (self.main, self.scout, self.stage) =
            (self.main.within(Subquery::ALL), Scout::new(), stage);
        self.probes = SideSearch::new(Mechanism::Probes, MAIN_SHARE);
        self.guesses = SideSearch::new(Mechanism::Patching, MAIN_SHARE);
    }

    /// Searches for a short time, and returns whether the cycles it holds are known to be the best.
    fn search(&mut self, poll: Poll) -> Result<Status, Stopped> {
        let (tuning, work) = (&self.problem.query().tuning, self.main.search_work());
        let mut status = Status::Paused;
        if self.ranking.is_empty() && self.scout.is_due(&self.main) {
            self.scout.advance(&self.main, &mut self.batch, poll)?;
        } else if self.is_guess_due() {
            self.guesses.advance(&mut self.batch, poll)?;
        } else if self.probes.is_due(work, 0, tuning)
            && let Some(status) = self.advance_probe(poll)?
        {
            self.absorb()?;
            return Ok(self.judge_probe(status));
        } else {
            status = self.main.advance(&mut self.batch, poll)?;
        }
        self.absorb()?;
        Ok(status)
    }

    /// The first guess takes one assignment problem, which the main search would soon solve too. So
    /// it is free, once the main search has read the graph a few times.
    fn is_guess_due(&self) -> bool {
        let (tuning, work) = (&self.problem.query().tuning, self.main.search_work());
        let reading = MAIN_SHARE * self.problem.edges().tails.len() as u64;
        self.guesses.is_running()
            && match self.guesses.stats().effort.uses(Mechanism::Patching) {
                0 => self.guesses.is_due(work.saturating_sub(reading), u64::MAX, tuning),
                _ => self.guesses.is_due(work, 0, tuning),
            }
    }

    /// Runs a probe for a short time, if the plan has a lower bound to start from.
    fn advance_probe(&mut self, poll: Poll) -> Result<Option<Status>, Stopped> {
        if self.ladder.is_none() {
            let floor = self.main.plan(&mut self.problem.meter(poll))?.floor();
            let floor = floor.map(|floor| self.ranking.floor().into_iter().fold(floor, Ord::max));
            self.ladder = floor.map(|floor| Ladder {
                step: &self.ceiling - &floor,
                floor,
                last_work: 0,
                allowance: self.problem.query().tuning.turn,
                earlier_work: 0,
            });
        }
        let Some(ladder) = &mut self.ladder else { return Ok(None) };
        if !self.probes.is_running() {
            ladder.earlier_work = self.probes.work();
            let below = Subquery::below(ladder.next_threshold(&self.ceiling));
            self.probes.begin(self.main.within(below));
            self.probes.count_use();
        }
        self.probes.advance(&mut self.batch, poll).map(Some)
    }

    /// Ends the probe if it is done or has overrun its allowance.
    fn judge_probe(&mut self, status: Status) -> Status {
        let Some(ladder) = &mut self.ladder else { return Status::Paused };
        let work = self.probes.work() - ladder.earlier_work;
        match status {
            Status::Done => ladder.climb(work),
            Status::Paused if work > ladder.allowance => ladder.back_off(&self.ceiling),
            Status::Paused => return Status::Paused,
        }
        self.probes.stop();
        if ladder.floor >= self.ceiling { Status::Done } else { Status::Paused }
    }

    fn absorb(&mut self) -> Result<(), OutOfMemory> {
        self.spent.counted += self.batch.len() as u64;
        self.ranking.absorb(&self.batch)
    }

    fn lower_ceiling(&mut self) {
        if let Some(cutoff) = self.ranking.cutoff().filter(|new| *new < self.ceiling) {
            self.main.tighten(&cutoff);
            self.probes.tighten(&cutoff);
            self.guesses.tighten(&cutoff);
            self.ceiling = cutoff;
        }
    }
}

impl Source for Lightest {
    /// Delivers nothing until the end, and then the best cycles, lightest first.
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if self.ranking.has_chore() {
            self.ranking.do_chore();
            self.lower_ceiling();
        }
        if self.stage != Stage::Searching {
            self.ranking.start_sort();
        }
        match self.stage {
            // The cycles that are in place can go out while the rest are sorted.
            Stage::Delivering if self.ranking.deliver(out, MAX_BATCH) => return Ok(Status::Done),
            Stage::Delivering => {}
            _ if self.ranking.has_chore() => {}
            Stage::Searching => {
                if self.search(poll)? == Status::Done {
                    self.settle(Stage::Sorting);
                }
            }
            Stage::Sorting => {
                self.stage = Stage::Delivering;
                if !self.is_past_zero && self.cutoff() > BigInt::ZERO {
                    self.is_past_zero = true;
                    if !(self.is_round && self.ranking.end_below_zero()) {
                        self.begin();
                    }
                }
            }
        }
        Ok(Status::Paused)
    }

    fn stats(&self) -> Stats {
        let sides = [&self.probes, &self.guesses, &self.scout.search];
        sides.iter().fold(self.spent + self.main.stats(), |sum, side| sum + side.stats())
    }

    fn cut_short(&mut self) -> bool {
        self.settle(Stage::Delivering);
        true
    }
}
