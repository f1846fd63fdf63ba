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
    /// Whether any cycles will do, so that it may stop soon after its first.
    may_stop: bool,
    /// The work at which it does so, once it has found one.
    stop_at: Option<u64>,
    is_cut_short: bool,
}

impl ExactSearch {
    /// A search for the `k` lightest cycles if `is_best`, and otherwise for up to `k` good ones.
    pub fn new(
        reduced: &ReducedWeights,
        notebook: &Arc<Notebook>,
        k: usize,
        is_best: bool,
    ) -> Result<Self, OutOfMemory> {
        let is_rounded = reduced.rounding.is_some();
        if is_rounded && !reduced.pricer.problem().query().tuning.uses(Mechanism::RoundedWeights) {
            return Self::unrounded(reduced, notebook, k, is_best, reduced.threshold.clone());
        }
        let k = if is_rounded { k.saturating_add(SPARE_CYCLES) } else { k };
        Ok(Self {
            is_narrow: true,
            is_rounded,
            ..Self::of(reduced.narrow_problem(), notebook, k, is_best)
        })
    }

    /// The same on the exact weights, however wide, for the cycles below a `limit`.
    pub fn unrounded(
        reduced: &ReducedWeights,
        notebook: &Arc<Notebook>,
        k: usize,
        is_best: bool,
        limit: BigInt,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self::of(reduced.exact_problem(limit)?, notebook, k, is_best))
    }

    fn of(problem: Problem, notebook: &Arc<Notebook>, k: usize, is_best: bool) -> Self {
        let notebook = problem.query().tuning.uses(Mechanism::Recall).then(|| notebook.clone());
        let planner = Planner::with_notebook(Arc::new(problem), notebook);
        Self {
            lightest: Lightest::new(Listing::new(planner), k),
            is_narrow: false,
            is_rounded: false,
            room: k,
            last: None,
            may_stop: !is_best,
            stop_at: None,
            is_cut_short: false,
        }
    }

    /// Lowers its threshold by cycles that are known already, with their narrow weights. Returns
    /// whether it has dealt with them. If not, they can be offered again later.
    pub fn offer(&mut self, cycles: &Batch) -> Result<bool, OutOfMemory> {
        if self.is_narrow { self.lightest.offer(cycles) } else { Ok(true) }
    }

    /// Whether it will end after a short time.
    pub fn is_ending(&self) -> bool {
        self.stop_at.is_some() || self.lightest.is_delivering()
    }

    /// Once it has ended: whether its rounding may have kept it from delivering a cycle that it
    /// should have, whose exact weight is below the `limit`. Its last weight then tells, since it
    /// has delivered all the cycles that are lighter than that.
    pub fn may_have_missed(&self, limit: &BigInt, reduced: &ReducedWeights) -> bool {
        let Some(rounding) = reduced.rounding.as_ref().filter(|_| self.is_rounded) else {
            return false;
        };
        let is_short_of_limit = self.last < Some(rounding.ceiling(limit).into());
        self.is_cut_short || (self.room == 0 && is_short_of_limit)
    }
}

impl Source for ExactSearch {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        let Stats { effort, counted, .. } = self.lightest.stats();
        if self.may_stop && counted > 0 && !self.lightest.is_delivering() {
            let stop_at = self.stop_at.get_or_insert(OVERTIME_FACTOR * effort.work);
            if effort.work >= *stop_at {
                self.cut_short();
            }
        }
        let status = self.lightest.advance(out, poll)?;
        self.room -= out.len();
        if !out.is_empty() {
            self.last = Some(out.weight(out.len() - 1).into());
        }
        Ok(status)
    }

    fn stats(&self) -> Stats {
        let mut stats = Stats { counted: 0, ..self.lightest.stats() };
        if self.is_rounded {
            stats.effort.count(Mechanism::RoundedWeights);
        }
        stats
    }

    fn cut_short(&mut self) -> bool {
        self.is_cut_short = true;
        self.lightest.cut_short()
    }
}
