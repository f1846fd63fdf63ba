//! A cycle of nodes with all its parallel edges, among which a choice is to be made.

use super::corridor::Corridor;
use crate::exact::weight::Weight;
use crate::graph::parallel::ParallelEdges;

pub(crate) struct Bundle<'a, W, A> {
    /// Its lightest edges.
    pub cycle: &'a [u32],
    pub parallel: &'a ParallelEdges,
    pub weights: &'a [W],
    /// It must have been set up for this cycle.
    pub corridor: &'a Corridor<A>,
    /// Only a choice that weighs less is wanted. It may fall from one step to the next.
    pub threshold: &'a W,
}

impl<W: Weight, A> Bundle<'_, W, A> {
    /// How much more an edge weighs than the lightest at its position.
    #[inline]
    pub fn surcharge(&self, position: usize, edge: u32) -> W {
        self.weights[edge as usize].minus(&self.weights[self.cycle[position] as usize])
    }
}
