//! How much work may go to the multipliers of subtours.
//!
//! An ascent costs as much as dozens of refreshes, so it waits until the search has earned it. All
//! ascents together take a fixed multiple of that work, and no single one more than a turn.

use crate::search::tuning::{CHEAP_WORK, Mechanism, TURN_DIVISOR, Tuning};

#[derive(Default)]
pub(in crate::tuned) struct Fund {
    /// The work of all refreshes so far, and the part of it that went to ascents.
    refreshes: u64,
    ascents: u64,
    /// The edges of the cycles delivered so far.
    pub edges: u64,
}

impl Fund {
    /// What the next ascent may cost.
    pub fn allowance(&self, waste: i64, tuning: &Tuning) -> u64 {
        let is_on = tuning.uses(Mechanism::Subtours) && tuning.uses(Mechanism::Cover);
        let work = waste.max(0) as u64 + self.refreshes;
        let earned = (work - self.ascents).saturating_sub(CHEAP_WORK * self.edges);
        let left = (tuning.bound_share * earned).saturating_sub(self.ascents);
        if is_on { left.min(work / TURN_DIVISOR as u64) } else { 0 }
    }

    pub fn book(&mut self, refresh: u64, ascent: u64) {
        (self.refreshes, self.ascents) = (self.refreshes + refresh, self.ascents + ascent);
    }
}
