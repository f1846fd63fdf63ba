//! A quick test that a rule cannot have listed a cycle.
//!
//! The rule that is behind in the race has mostly listed a few cycles that all begin alike. Only a
//! cycle with one of their first edges needs the slower look at that rule's scope.

use crate::tuning::FOOTPRINT_SLOTS;

/// The first edges of some cycles. Edges share slots, so it may seem to hold more, but never fewer.
#[derive(Clone)]
pub(in crate::tuned) struct Footprint([bool; FOOTPRINT_SLOTS]);

impl Footprint {
    pub const NONE: Self = Self([false; FOOTPRINT_SLOTS]);
    pub const ALL: Self = Self([true; FOOTPRINT_SLOTS]);

    #[inline(always)]
    pub fn add(&mut self, cycle: &[u32]) {
        self.0[cycle[0] as usize % FOOTPRINT_SLOTS] = true;
    }

    /// Whether this may be one of the cycles that were added, in any rotation.
    #[inline(always)]
    pub fn may_hold(&self, cycle: &[u32]) -> bool {
        cycle.iter().any(|&edge| self.0[edge as usize % FOOTPRINT_SLOTS])
    }
}
