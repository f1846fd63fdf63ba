//! The exact search of one call, which is that for the k lightest cycles.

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
    /// Whether its weights are the narrow ones, and whether those are rounded.
    is_narrow: bool,
    is_rounded: bool,
    /// How many more cycles it may deliver, and the weight of the last that it has delivered.
    room: usize,
    last: Option<BigInt>,
    /// The work at which it stops, even if it has not proved its cycles the lightest.
    stop_at: Option<u64>,
    is_cut_short: bool,
}

impl ExactSearch {
    /// A search for the `k` lightest cycles in the narrow weights.
    pub fn new(
        reduced: &ReducedWeights,
        notebook: &Arc<Notebook>,
        k: usize,
    ) -> Result<Self, OutOfMemory> {
        let is_rounded = reduced.rounding.is_some();
        if is_rounded && !reduced.pricer.problem().query().tuning.uses(Mechanism::RoundedWeights) {
            return Self::unrounded(reduced, notebook, k, reduced.threshold.clone());
        }
        let k = if is_rounded { k.saturating_add(SPARE_CYCLES) } else { k };
        Ok(Self { is_narrow: true, is_rounded, ..Self::of(reduced.narrow_problem(), notebook, k) })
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
            is_rounded: false,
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

    /// Tells it that any cycles will do. If it has found one, it will stop after a while.
    pub fn settle_for_any(&mut self) {
        let Stats { effort, counted, .. } = self.lightest.stats();
        if counted > 0 {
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

    /// Once it has ended: whether cycles that are only rounded below the `limit` may have taken the place
    /// of one whose exact weight is below it. Not if it had room left, or went on to the limit itself.
    pub fn may_have_missed(&self, limit: &BigInt, reduced: &ReducedWeights) -> bool {
        reduced.rounding.as_ref().filter(|_| self.is_rounded).is_some_and(|rounding| {
            let is_short_of_limit = self.last < Some(rounding.ceiling(limit).into());
            self.is_cut_short || (self.room == 0 && is_short_of_limit)
        })
    }

    /// As [`Source::advance`]. It delivers only at its end, lightest first.
    pub fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if self.stop_at.is_some_and(|work| self.stats().effort.work >= work) {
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
        if self.is_rounded {
            stats.effort.count(Mechanism::RoundedWeights);
        }
        stats
    }
}
