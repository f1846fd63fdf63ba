//! How much work may go to the multipliers of subtours.
//!
//! An ascent costs as much as dozens of refreshes, so it waits until the search has earned it. All
//! ascents together take a fixed multiple of that work, and no single one more than a turn.

use super::account::Account;
use crate::search::tuning::{CHEAP_WORK, TURN_DIVISOR, Tuning};

#[derive(Default)]
pub(in crate::tuned) struct AscentPace {
    account: Account,
    /// The work of refreshes, apart from their ascents. It counts as income, like waste.
    refreshes: u64,
    ascents: u64,
    /// The edges of the cycles delivered so far.
    edges: u64,
}

impl AscentPace {
    /// What the next ascent may cost.
    pub fn allowance(&self, waste: i64, tuning: &Tuning) -> u64 {
        let work = waste.max(0) as u64 + self.refreshes;
        let income = work.saturating_sub(CHEAP_WORK * self.edges) as i64;
        let left = tuning.bound_share * self.account.balance(income).max(0) as u64;
        left.min((work + self.ascents) / TURN_DIVISOR as u64)
    }

    /// Books a refresh: the work of its ascent, and the rest.
    pub fn book(&mut self, ascent: u64, rest: u64, tuning: &Tuning) {
        self.account.spend(ascent / tuning.bound_share);
        (self.ascents, self.refreshes) = (self.ascents + ascent, self.refreshes + rest);
    }

    /// Books cycles with this many edges in all.
    pub fn book_cycles(&mut self, edges: usize) {
        self.edges += edges as u64;
    }
}
