//! When to ask the neighbourhoods, and how much work they may do.
//!
//! Their work stays within a fixed multiple of the waste of the search that they serve, and one
//! burst more, so a search that wastes little never starts on them. While they cut nothing they are
//! asked ever more rarely, since even a known answer costs about as much as a step, and their
//! multiple shrinks by as much.

use super::account::Account;
use crate::search::tuning::{MAX_SKIPS, MISSES_PER_SKIP, Tuning};

#[derive(Default)]
pub(in crate::tuned) struct NeighbourhoodPace {
    account: Account,
    /// The questions in a row that have cut nothing, and the steps to pass over before the next.
    misses: u32,
    skips: u32,
}

impl NeighbourhoodPace {
    /// For a search that begins at this waste.
    pub fn new(waste: i64, tuning: &Tuning) -> Self {
        Self { account: Account::opening_at(waste + tuning.burst as i64), ..Self::default() }
    }

    /// The work that they may do at this step, if they are to be asked. They hold `states` states.
    #[inline(always)]
    pub fn allowance(&mut self, waste: i64, states: usize, tuning: &Tuning) -> Option<u64> {
        if self.skips > 0 {
            self.skips -= 1;
            return None;
        }
        let may_grow = self.account.balance(waste) >= 0 && states < tuning.max_states;
        (may_grow || states > 0).then_some(if may_grow { tuning.burst } else { 0 })
    }

    #[inline(always)]
    pub fn book(&mut self, work: u64, is_cut: bool, tuning: &Tuning) {
        self.misses = if is_cut { 0 } else { self.misses.saturating_add(1) };
        self.skips = (self.misses / MISSES_PER_SKIP).min(MAX_SKIPS);
        self.account.spend(work * u64::from(1 + self.skips) / tuning.bound_share);
    }
}
