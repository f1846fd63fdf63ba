//! How much may be spent on neighbourhoods.

use crate::tuning::{Mechanism, Tuning};

/// Keeps their work within a fixed multiple of the waste of the search that they serve, and one
/// burst more. A search that wastes little never starts on them.
#[derive(Default)]
pub(in crate::tuned) struct Credit {
    /// The waste at which the work so far is paid for.
    paid_at: i64,
}

impl Credit {
    /// For a search that begins at this waste.
    pub fn new(waste: i64, tuning: &Tuning) -> Self {
        let is_on = tuning.uses(Mechanism::Neighbourhoods);
        Self { paid_at: if is_on { waste + tuning.burst as i64 } else { i64::MAX } }
    }

    /// The work that they may do now, if they hold this many states.
    #[inline(always)]
    pub fn allowance(&self, waste: i64, states: usize, tuning: &Tuning) -> u64 {
        if waste >= self.paid_at && states < tuning.max_states { tuning.burst } else { 0 }
    }

    #[inline(always)]
    pub fn book(&mut self, work: u64, tuning: &Tuning) {
        self.paid_at += (work / tuning.bound_share) as i64;
    }
}
