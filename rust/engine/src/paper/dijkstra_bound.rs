//! The upper bound, equation 10.

use super::subgraph::Subgraph;
use crate::exact::weight::Weight;
use crate::paths::frontier::Frontier;
use crate::support::meter::{Halted, Meter};

/// Dijkstra's method, run although arcs may be negative. It settles each node once, so its path
/// is simple, though not always the lightest. O(m log n) a run.
pub(super) struct DijkstraBound<W: Ord> {
    frontier: Frontier<W>,
    /// `(node, arc)` by which each node was last offered.
    reached_by: Vec<(u32, u32)>,
}

impl<W: Weight> DijkstraBound<W> {
    pub fn new(node_count: usize) -> Self {
        Self { frontier: Frontier::default(), reached_by: vec![(0, 0); node_count] }
    }

    /// The weight and the arcs of a completion `π̄(F, R)`, if there is any.
    pub fn completion(
        &mut self,
        subgraph: &Subgraph<W>,
        meter: &mut Meter,
    ) -> Result<Option<(W, Vec<u32>)>, Halted> {
        self.frontier.reset(self.reached_by.len());
        self.frontier.offer(subgraph.terminal, W::zero());
        while let Some((mut node, distance)) = self.frontier.settle() {
            if node == subgraph.initial {
                let mut arcs = Vec::new();
                while node != subgraph.terminal {
                    let (before, arc) = self.reached_by[node as usize];
                    arcs.push(arc);
                    node = before;
                }
                arcs.reverse();
                return Ok(Some((distance, arcs)));
            }
            meter.charge(1 + subgraph.graph.of(node).len())?;
            for (arc, link) in subgraph.arcs_from(node) {
                if self.frontier.offer(link.head, distance.plus(&link.weight)) {
                    self.reached_by[link.head as usize] = (node, arc);
                }
            }
        }
        Ok(None)
    }
}
