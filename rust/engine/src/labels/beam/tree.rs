//! Simple paths from the root in one direction, each of which is an earlier one and one more leg.

use rustc_hash::FxHashMap;

use crate::graph::NONE;
use crate::labels::amounts::Amounts;
use crate::labels::legs::Leg;
use crate::labels::rooted::Rooted;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// The nodes of a path apart from the root, each as the bit of its id modulo the number of bits. Paths
/// with no bit in common share no node. On a graph with no more nodes than bits, the reverse holds too.
pub(super) type Signature = u128;

/// The position of the path that has no leg.
pub(super) const EMPTY_PATH: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct TreePath<const N: usize> {
    pub weight: i64,
    pub used: Amounts<N>,
    pub signature: Signature,
    /// The node at which it ends.
    pub node: u32,
    /// Its last edge.
    pub edge: u32,
    /// The position of the path without that edge.
    pub parent: u32,
}

pub(super) struct PathTree<const N: usize> {
    pub is_forward: bool,
    pub paths: Vec<TreePath<N>>,
}

impl<const N: usize> PathTree<N> {
    pub fn new(rooted: &Rooted<i64, N>, is_forward: bool) -> Self {
        let (node, used) = (rooted.start, rooted.departure(is_forward));
        let empty = TreePath { weight: 0, used, signature: 0, node, edge: NONE, parent: NONE };
        Self { is_forward, paths: vec![empty] }
    }

    /// Adds the path that goes on from `parent` by a leg to a new node, if the budgets allow that.
    /// Returns its position.
    #[inline]
    pub fn extend(
        &mut self,
        rooted: &Rooted<i64, N>,
        parent: u32,
        leg: &Leg<i64, N>,
        weights: &[i64],
        outlay: &mut Outlay,
    ) -> Result<Option<u32>, OutOfMemory> {
        let before = &self.paths[parent as usize];
        let Some(used) = rooted.after(before.used, leg, self.is_forward) else { return Ok(None) };
        let path = TreePath {
            weight: before.weight + weights[leg.own_edge as usize],
            used,
            signature: before.signature | 1 << (leg.head % Signature::BITS),
            node: leg.head,
            edge: leg.own_edge,
            parent,
        };
        outlay.push(&mut self.paths, path)?;
        Ok(Some(self.paths.len() as u32 - 1))
    }

    /// Adds every part of these cycles that begins at the root and does not return to it, each once.
    /// `positions` has the legs of each edge, backwards and forwards.
    pub fn follow(
        &mut self,
        rooted: &Rooted<i64, N>,
        cycles: &[&[u32]],
        positions: &[[u32; 2]],
        weights: &[i64],
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let (is_forward, legs) = (self.is_forward, &rooted.direction(self.is_forward).legs.items);
        let edge_count = cycles.iter().map(|cycle| cycle.len()).sum();
        let mut children = FxHashMap::default();
        outlay
            .reserve(size_of::<TreePath<N>>() * edge_count, || children.try_reserve(edge_count))?;
        outlay.work += edge_count;
        for cycle in cycles {
            let mut path = EMPTY_PATH;
            for step in 0..cycle.len() - 1 {
                let edge = cycle[if is_forward { step } else { cycle.len() - 1 - step }];
                let child = children.entry((path, edge)).or_insert(None);
                if child.is_none() {
                    let leg = &legs[positions[edge as usize][usize::from(is_forward)] as usize];
                    *child = self.extend(rooted, path, leg, weights, outlay)?;
                }
                let Some(longer) = *child else { break };
                path = longer;
            }
        }
        Ok(())
    }

    /// A path and all that it extends, longest first and without the empty one.
    #[inline]
    pub fn back_from(&self, path: u32) -> impl Iterator<Item = &TreePath<N>> {
        let parent = |path: &&TreePath<N>| self.paths.get(path.parent as usize);
        std::iter::successors(self.paths.get(path as usize), parent)
            .take_while(|path| path.parent != NONE)
    }
}
