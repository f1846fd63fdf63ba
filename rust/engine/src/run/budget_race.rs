//! Under budgets, two searches race, and the first to finish ends the listing.
//!
//! The tuned search disregards the budgets, and its cycles are tested afterwards. That is the faster
//! way if they leave out few. The label search prunes by them, and gets more of the work the more
//! of the tuned search's cycles fail. While none has, it gets only a share of the fruitless work.
//! At the first that fails, the tuned search begins again within the length that the budgets allow.
//! Until then that bound would only slow it.

use rustc_hash::FxHashSet;

use super::listing::Listing;
use super::source::{Source, Stopped};
use super::stats::Stats;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::support::meter::Poll;

/// The label search's work for each unit of the tuned search's: at least, and if every cycle fails.
const SHARES: (f64, f64) = (0.25, 31.0);
/// The work of planning the label search, for each edge.
const PLAN_WORK: f64 = 4.0;

#[derive(Default)]
pub(super) struct BudgetRace {
    pub labels: Option<Listing>,
    /// The work of the tuned search's slices that gave no cycle.
    fruitless: u64,
    /// The cycles delivered during the race. They are not hashed until one could come again.
    held: FxHashSet<Box<[u32]>>,
    unhashed: Batch,
    held_edges: usize,
    may_repeat: bool,
    has_seen_failure: bool,
    /// The cycles that the label search has found.
    found: u64,
    /// Once too many cycles are held, only the search that has found more for its work goes on.
    is_won_by_labels: Option<bool>,
}

impl BudgetRace {
    /// Runs a slice of the `tuned` listing or of its own.
    pub fn advance(
        &mut self,
        tuned: &mut Listing,
        out: &mut Batch,
        poll: Poll,
    ) -> Result<Status, Stopped> {
        if tuned.tested().failed > 0
            && self.is_won_by_labels.is_none()
            && !std::mem::replace(&mut self.has_seen_failure, true)
        {
            // The label search keeps the old bound: to count edges would keep its labels from
            // beating each other.
            self.labels.get_or_insert_with(|| tuned.by_labels());
            self.may_repeat |= tuned.restart_shorter();
        }
        let before = tuned.own_work();
        let uses_labels = self.is_won_by_labels.unwrap_or_else(|| self.are_labels_due(tuned));
        let status = if uses_labels {
            self.labels.get_or_insert_with(|| tuned.by_labels()).advance(out, poll)?
        } else {
            tuned.advance_alone(out, poll)?
        };
        if out.is_empty() {
            self.fruitless += tuned.own_work() - before;
        } else if !tuned.is_ranked() {
            self.found += if uses_labels { out.len() as u64 } else { 0 };
            self.may_repeat |= uses_labels;
            self.drop_repeats(out);
            if self.held_edges > tuned.problem().query().tuning.max_held_edges {
                let rate = |found: u64, work: u64| found as f64 / (work + 1) as f64;
                let labels = rate(self.found, self.stats().effort.work);
                self.is_won_by_labels.get_or_insert(labels > rate(tuned.tested().kept, before));
            }
        }
        Ok(status)
    }

    fn are_labels_due(&self, tuned: &Listing) -> bool {
        let (tested, work) = (tuned.tested(), self.stats().effort.work as f64);
        let failing = tested.failed as f64 / (tested.failed + tested.kept).max(1) as f64;
        let earned = (SHARES.0 * self.fruitless as f64)
            .max(SHARES.1 * failing * failing * tuned.own_work() as f64);
        work + PLAN_WORK * (tuned.problem().edges().tails.len() as f64) < earned
    }

    fn drop_repeats(&mut self, out: &mut Batch) {
        let is_racing = self.is_won_by_labels.is_none();
        self.held_edges += if is_racing { out.edges().len() } else { 0 };
        if !self.may_repeat {
            self.unhashed.append(out, 0..if is_racing { out.len() } else { 0 });
            return;
        }
        self.held.extend(std::mem::take(&mut self.unhashed).iter().map(Box::from));
        out.retain(|cycle, _| {
            if is_racing { self.held.insert(cycle.into()) } else { !self.held.contains(cycle) }
        });
    }

    pub fn stats(&self) -> Stats {
        self.labels.as_ref().map(Listing::stats).unwrap_or_default()
    }
}
