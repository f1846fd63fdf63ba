//! The exact search of one call. It is a search for the k lightest cycles.
//!
//! On rounded weights it looks for a few spare cycles too. They show whether rounding can have changed
//! the answer, in which case the call makes another search on the exact weights.

use std::sync::Arc;

use num_bigint::BigInt;

use super::reduced::ReducedWeights;
use crate::labels::notebook::Notebook;
use crate::question::problem::Problem;
use crate::run::{Lightest, Listing, Planner, Source, Stats};
use crate::search::batch::Batch;
use crate::search::tuning::{Mechanism, OVERTIME_FACTOR, SPARE_CYCLES};
use crate::search::{Status, Stopped};
use crate::support::memory::OutOfMemory;
use crate::support::meter::Poll;

pub(super) struct ExactSearch {
    lightest: Lightest,
    /// Whether its weights are the narrow ones.
    is_narrow: bool,
    /// It has one if those are rounded.
    tie_watch: Option<TieWatch>,
    /// How many more cycles it may deliver.
    room: usize,
    /// The weight of the last cycle that it has delivered.
    last: Option<BigInt>,
    /// The work at which it stops, even if it has not proved its cycles the lightest.
    stop_at: Option<u64>,
    is_cut_short: bool,
}

/// Rounding takes more off a cycle the longer it is. So among cycles whose exact weights tie, a search on
/// rounded weights looks for the longest, which can take for ever. This notices that.
struct TieWatch {
    /// Rounding takes less than this off any cycle.
    error: i128,
    /// The work at which it next looks. That doubles each time.
    next_look: u64,
    /// Whether it saw ties when it last looked.
    saw_ties: bool,
}

impl TieWatch {
    /// Whether the search has held more ties than it has spare cycles for about half of its work.
    fn is_stuck(&mut self, lightest: &Lightest) -> bool {
        let work = lightest.stats().effort.work;
        if work < self.next_look {
            return false;
        }
        self.next_look = 2 * work;
        let sees_ties = lightest.count_near_ceiling(self.error) > SPARE_CYCLES;
        std::mem::replace(&mut self.saw_ties, sees_ties) && sees_ties
    }
}

impl ExactSearch {
    /// A search for the `k` lightest cycles in the narrow weights.
    pub fn new(
        reduced: &ReducedWeights,
        notebook: &Arc<Notebook>,
        k: usize,
    ) -> Result<Self, OutOfMemory> {
        let (own, mut k, mut tie_watch) = (reduced.pricer.problem(), k, None);
        if let Some(rounding) = &reduced.rounding {
            if !own.query().tuning.uses(Mechanism::RoundedWeights) {
                return Self::unrounded(reduced, notebook, k, reduced.threshold.clone());
            }
            let error = rounding.most_error(own.longest());
            tie_watch = Some(TieWatch { error, next_look: 0, saw_ties: false });
            k = k.saturating_add(SPARE_CYCLES);
        }
        Ok(Self { is_narrow: true, tie_watch, ..Self::of(reduced.narrow_problem(), notebook, k) })
    }

    /// The same in the exact weights, however wide, for the cycles below a `limit`.
    pub fn unrounded(
        reduced: &ReducedWeights,
        notebook: &Arc<Notebook>,
        k: usize,
        limit: BigInt,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self::of(reduced.exact_problem(limit)?, notebook, k))
    }

    fn of(problem: Problem, notebook: &Arc<Notebook>, k: usize) -> Self {
        let notebook = problem.query().tuning.uses(Mechanism::Recall).then(|| notebook.clone());
        let planner = Planner::with_notebook(Arc::new(problem), notebook);
        Self {
            lightest: Lightest::new(Listing::new(planner), k),
            is_narrow: false,
            tie_watch: None,
            room: k,
            last: None,
            stop_at: None,
            is_cut_short: false,
        }
    }

    /// Lowers its threshold by cycles that are known already, with their narrow weights. Returns
    /// whether it has dealt with them. If not, they can be offered again later.
    pub fn offer(&mut self, cycles: &Batch) -> Result<bool, OutOfMemory> {
        if self.is_narrow { self.lightest.offer(cycles) } else { Ok(true) }
    }

    /// Tells it that any `count` cycles will do. If it has found that many, it will stop after a while.
    pub fn settle_for(&mut self, count: usize) {
        let Stats { effort, counted, .. } = self.lightest.stats();
        if counted >= count as u64 {
            self.stop_at.get_or_insert(OVERTIME_FACTOR * effort.work);
        }
    }

    /// Stops searching. It still delivers the cycles that it has.
    pub fn stop(&mut self) {
        if !self.lightest.is_delivering() {
            self.is_cut_short = self.lightest.cut_short();
        }
    }

    /// Whether it has stopped searching, or is due to.
    pub fn is_ending(&self) -> bool {
        self.stop_at.is_some() || self.lightest.is_delivering()
    }

    /// Once it has ended: whether rounding may have kept it from delivering a cycle whose exact weight
    /// is below the `limit`.
    ///
    /// Such a cycle has a rounded weight below the limit's ceiling. A search that has run to its end has
    /// delivered it, if it had room for more cycles or its last one is not below that ceiling.
    pub fn may_have_missed(&self, limit: &BigInt, reduced: &ReducedWeights) -> bool {
        reduced.rounding.as_ref().filter(|_| self.tie_watch.is_some()).is_some_and(|rounding| {
            let is_short_of_limit = self.last < Some(rounding.ceiling(limit).into());
            self.is_cut_short || (self.room == 0 && is_short_of_limit)
        })
    }

    /// As [`Source::advance`]. It delivers only at its end, lightest first.
    pub fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        let is_stuck = self.tie_watch.as_mut().is_some_and(|watch| watch.is_stuck(&self.lightest));
        if is_stuck || self.stop_at.is_some_and(|work| self.stats().effort.work >= work) {
            self.stop();
        }
        let status = self.lightest.advance(out, poll)?;
        self.room -= out.len();
        if !out.is_empty() {
            self.last = Some(out.weight(out.len() - 1).into());
        }
        Ok(status)
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats { counted: 0, ..self.lightest.stats() };
        if self.tie_watch.is_some() {
            stats.effort.count(Mechanism::RoundedWeights);
        }
        stats
    }
}
