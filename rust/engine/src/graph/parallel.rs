//! The edges that join the same two nodes, in order of weight.

use super::{Adjacency, Edges, NONE};
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

/// For each edge, the next heavier one between the same two nodes, or `NONE`. It is empty if no
/// edges are parallel.
#[derive(Default)]
pub(crate) struct ParallelEdges(Vec<u32>);

impl ParallelEdges {
    pub fn new<W: Ord>(edges: &Edges, weights: &[W], meter: &mut Meter) -> Result<Self, Halted> {
        let by_tail = edges.tails.iter().copied().zip(0..);
        let mut out = Adjacency::group(edges.node_count, by_tail, meter)?;
        let (mut heavier, head) = (Vec::new(), |edge: u32| edges.heads[edge as usize]);
        for node in out.nodes() {
            let range = out.range(node);
            meter.charge(range.len())?;
            let leaving = &mut out.items[range];
            sort_ids(leaving, |edge| (edges.heads[edge], &weights[edge]));
            for pair in leaving.windows(2).filter(|pair| head(pair[0]) == head(pair[1])) {
                heavier.resize(edges.tails.len(), NONE);
                heavier[pair[0] as usize] = pair[1];
            }
        }
        Ok(Self(heavier))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The next heavier edge that is parallel to this one.
    #[inline]
    pub fn heavier(&self, edge: u32) -> Option<u32> {
        Some(self.0[edge as usize]).filter(|&next| next != NONE)
    }

    /// This edge and the heavier ones that are parallel to it.
    #[inline]
    pub fn upwards(&self, edge: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(edge), |&edge| self.heavier(edge))
    }
}
