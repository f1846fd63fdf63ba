//! A quick test that a rule cannot have listed a cycle.
//!
//! The rule that is behind in the race has mostly listed a few cycles that all begin alike. Only a
//! cycle with one of their first edges needs the slower look at that rule's scope.

use crate::search::tuning::FIRST_EDGE_SLOTS;

/// The first edges of some cycles. Edges share slots, so it may seem to hold more, but never fewer.
pub(in crate::tuned) struct FirstEdges([bool; FIRST_EDGE_SLOTS]);

impl Default for FirstEdges {
    fn default() -> Self {
        Self([false; FIRST_EDGE_SLOTS])
    }
}

impl FirstEdges {
    /// A scope that has been divided lacks cycles that it never saw, so any edge may begin them.
    pub const ALL: Self = Self([true; FIRST_EDGE_SLOTS]);

    pub fn of(edges: &[u32]) -> Self {
        let mut first_edges = Self::default();
        edges.iter().for_each(|&edge| first_edges.add(edge));
        first_edges
    }

    pub fn is_empty(&self) -> bool {
        self.0 == [false; FIRST_EDGE_SLOTS]
    }

    /// An edge for each slot in use.
    pub fn edges(&self) -> Vec<u32> {
        (0..).zip(self.0).filter_map(|(edge, is_used)| is_used.then_some(edge)).collect()
    }

    #[inline(always)]
    pub fn add(&mut self, edge: u32) {
        self.0[edge as usize % FIRST_EDGE_SLOTS] = true;
    }

    /// Whether this may be one of the cycles that were added, in any rotation.
    #[inline(always)]
    pub fn may_hold(&self, cycle: &[u32]) -> bool {
        cycle.iter().any(|&edge| self.0[edge as usize % FIRST_EDGE_SLOTS])
    }
}
