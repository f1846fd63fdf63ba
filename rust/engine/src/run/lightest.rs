//! The k lightest cycles, by branch and bound.
//!
//! The main search lowers its threshold to the k-th best weight so far. That is slow if its first
//! cycles are poor, for it then improves them by small steps. So a share of the work goes to
//! [`Probes`].
//!
//! Two more searches only supply *incumbents*, the good cycles that lower the threshold early and
//! are the answer after a time-out: a scout while there is none, and the plan's guesses.
//!
//! The gain rule cannot follow a threshold that falls, and prunes far less above 0. So a positive
//! threshold comes into play only once the negative cycles have proved too few.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::listing::Listing;
use super::probes::Probes;
use super::ranking::Ranking;
use super::scout::Scout;
use super::side_search::SideSearch;
use super::source::Source;
use super::stats::Stats;
use crate::exact::weight::Sum;
use crate::question::problem::Problem;
use crate::question::query::Algorithm;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::input::Subquery;
use crate::search::tuning::{MAIN_SHARE, Mechanism, RANKED_RESCUE_SHARE, RESCUE_SHARE};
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
    probes: Probes,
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
            probes: Probes::new(),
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

    /// Starts the main search afresh.
    fn begin(&mut self) {
        self.ceiling = if self.is_past_zero { self.cutoff() } else { self.cutoff().min(0.into()) };
        self.main = self.main.within(Subquery::below(self.ceiling.clone()));
        self.stage = Stage::Searching;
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

    /// Takes in cycles of its problem that were found elsewhere, as incumbents, and returns `true`.
    /// If it is busy with other cycles or has ended its search, it returns `false` instead.
    pub(crate) fn offer(&mut self, cycles: &Batch) -> Result<bool, OutOfMemory> {
        let is_ready = self.stage == Stage::Searching && !self.ranking.has_chore();
        if is_ready {
            self.ranking.absorb(cycles)?;
        }
        Ok(is_ready)
    }

    /// How many of the cycles that it holds are within this `distance` of the weight that it searches below.
    /// Its weights must not be big integers.
    pub(crate) fn count_near_ceiling(&self, distance: i128) -> usize {
        let Some(ceiling) = self.ceiling.to_i128() else { return 0 };
        let near = Sum::Small(ceiling - distance)..=Sum::Small(ceiling + distance);
        self.ranking.weights().filter(|weight| near.contains(weight)).count()
    }

    /// Whether it has stopped searching, and only delivers.
    pub(crate) fn is_delivering(&self) -> bool {
        self.stage == Stage::Delivering
    }

    /// Ends the searches and their threads.
    fn settle(&mut self, stage: Stage) {
        self.spent = self.stats();
        (self.main, self.scout, self.stage) =
            (self.main.within(Subquery::ALL), Scout::new(), stage);
        self.probes = Probes::new();
        self.guesses = SideSearch::new(Mechanism::Patching, MAIN_SHARE);
    }

    /// Searches for a short time, and returns whether the cycles it holds are known to be the best.
    fn search(&mut self, poll: Poll) -> Result<Status, Stopped> {
        let mut status = Status::Paused;
        let rescue_share =
            if self.ranking.is_first_round() { RANKED_RESCUE_SHARE } else { RESCUE_SHARE };
        if self.ranking.is_empty() && self.scout.is_due(&self.main, self.main.search_work()) {
            self.scout.advance(&self.main, &mut self.batch, poll)?;
        } else if self.is_guess_due() {
            self.guesses.advance(&mut self.batch, poll)?;
        } else if self.probes.is_due(&self.main, true, rescue_share)
            && let Some(probed) = self.probes.advance(
                &self.main,
                self.ranking.floor(),
                &self.ceiling,
                &mut self.batch,
                poll,
            )?
        {
            status = probed;
        } else {
            status = self.main.advance(&mut self.batch, poll)?;
        }
        self.absorb()?;
        Ok(status)
    }

    /// The first guess takes one assignment problem, which the main search would soon solve too. So
    /// none of the work up to that guess counts against their share. They only wait until the main
    /// search has read the graph a few times.
    fn is_guess_due(&self) -> bool {
        let (tuning, work) = (&self.problem.query().tuning, self.main.search_work());
        let reading = MAIN_SHARE * self.problem.edges().tails.len() as u64;
        self.guesses.is_running()
            && match self.guesses.stats().effort.uses(Mechanism::Patching) {
                0 => self.guesses.is_due(work.saturating_sub(reading), u64::MAX, tuning),
                _ => self.guesses.is_due(work, 0, tuning),
            }
    }

    fn absorb(&mut self) -> Result<(), OutOfMemory> {
        self.spent.counted += self.batch.len() as u64;
        self.ranking.absorb(&self.batch)
    }

    fn lower_ceiling(&mut self) {
        if let Some(cutoff) = self.ranking.cutoff().filter(|new| *new < self.ceiling) {
            self.main.tighten(&cutoff);
            self.probes.search.tighten(&cutoff);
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
        let sides = [&self.probes.search, &self.guesses, &self.scout.search];
        sides.iter().fold(self.spent + self.main.stats(), |sum, side| sum + side.stats())
    }

    fn cut_short(&mut self) -> bool {
        self.settle(Stage::Delivering);
        true
    }
}
