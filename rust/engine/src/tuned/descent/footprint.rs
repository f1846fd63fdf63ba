//! A quick test that a rule cannot have listed a cycle.
//!
//! The rule that is behind in the race has mostly listed a few cycles that all begin alike. Only a
//! cycle with one of their first edges needs the slower look at that rule's scope.

use crate::search::tuning::FOOTPRINT_SLOTS;

/// The first edges of some cycles. Edges share slots, so it may seem to hold more, but never fewer.
pub(in crate::tuned) struct Footprint([bool; FOOTPRINT_SLOTS]);

impl Footprint {
    /// That of a scope which has been divided, since it lacks cycles that it never saw.
    pub const ALL: Self = Self([true; FOOTPRINT_SLOTS]);

    pub fn of(edges: &[u32]) -> Self {
        let mut footprint = Self([false; FOOTPRINT_SLOTS]);
        edges.iter().for_each(|&edge| footprint.add(edge));
        footprint
    }

    pub fn is_empty(&self) -> bool {
        self.0 == [false; FOOTPRINT_SLOTS]
    }

    /// An edge for each slot in use.
    pub fn edges(&self) -> Vec<u32> {
        (0..).zip(self.0).filter_map(|(edge, is_used)| is_used.then_some(edge)).collect()
    }

    #[inline(always)]
    pub fn add(&mut self, edge: u32) {
        self.0[edge as usize % FOOTPRINT_SLOTS] = true;
    }

    /// Whether this may be one of the cycles that were added, in any rotation.
    #[inline(always)]
    pub fn may_hold(&self, cycle: &[u32]) -> bool {
        cycle.iter().any(|&edge| self.0[edge as usize % FOOTPRINT_SLOTS])
    }
}
