//! The nodes of its cluster that a path can still use.
//!
//! Two paths seldom have visited the same nodes. But a node that is out of reach is no more use than
//! one that has been visited, and once both kinds are dropped, many paths are left with the same set.

use smallvec::{SmallVec, smallvec};

use super::rooted_graph::{Cluster, RootedGraph};
use crate::exact::weight::{Weight, total};
use crate::paths::frontier::Frontier;
use crate::search::tuning::{NARROWING_ARC_WORK, SETTLE_WORK};
use crate::support::meter::{Halted, Meter};

/// Some nodes of one cluster, each by its offset from the cluster's first node.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NodeSet(SmallVec<[u64; 2]>);

impl NodeSet {
    /// None of the nodes of a cluster of this size.
    fn empty(size: usize) -> Self {
        Self(smallvec![0; size.div_ceil(64)])
    }

    /// All nodes of a cluster of this size.
    pub fn full(size: usize) -> Self {
        let bits_from = |first: usize| u64::MAX >> 64_usize.saturating_sub(size - first);
        Self((0..size).step_by(64).map(bits_from).collect())
    }

    /// The same set without this node.
    #[inline]
    pub fn without(mut self, offset: u32) -> Self {
        self.0[offset as usize / 64] &= !(1 << (offset % 64));
        self
    }

    /// Any offset may be asked for.
    #[inline]
    pub fn contains(&self, offset: u32) -> bool {
        self.0.get(offset as usize / 64).is_some_and(|word| word >> (offset % 64) & 1 != 0)
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The sum of the prizes of its nodes.
    pub fn prizes<W: Weight>(&self, cluster: &Cluster<W>) -> W {
        total(
            cluster
                .prizes
                .iter()
                .filter(|(offset, _)| self.contains(*offset))
                .map(|(_, prize)| prize),
        )
    }

    /// About the memory that it takes beyond its own size.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        if self.0.spilled() { 16 + 8 * self.0.capacity() } else { 0 }
    }
}

/// Finds the nodes that an ending can use, and keeps its scratch space between calls.
#[derive(Default)]
pub(super) struct Narrower<W: Ord> {
    /// The least slack from the path's last node to each node.
    there: Frontier<W>,
    /// The least slack from each node out of the cluster.
    out: Frontier<W>,
}

impl<W: Weight> Narrower<W> {
    /// Those of the `usable` nodes that a path at `node` can reach and then leave the cluster from,
    /// with less slack than `room` in all. No ending within that slack visits any other.
    pub fn narrow(
        &mut self,
        graph: &RootedGraph<W>,
        node: u32,
        usable: &NodeSet,
        room: &W,
        meter: &mut Meter,
    ) -> Result<NodeSet, Halted> {
        let (Self { there, out }, nodes) = (self, &graph.cluster_of(node).nodes);
        let offset_of = |node: u32| node.wrapping_sub(nodes.start);
        there.reset(nodes.len());
        out.reset(nodes.len());
        there.offer(offset_of(node), W::zero());
        while let Some((offset, slack)) = there.settle() {
            let tail = nodes.start + offset;
            meter.charge(SETTLE_WORK + NARROWING_ARC_WORK * graph.slacks.of(tail).len())?;
            for link in
                graph.slacks.of(tail).iter().filter(|link| usable.contains(offset_of(link.head)))
            {
                there.offer_below(room, offset_of(link.head), slack.plus(&link.weight));
            }
            if let Some(exit) = graph.exits[tail as usize].as_ref().filter(|_| tail != node) {
                out.offer_below(&room.minus(&slack), offset, exit.clone());
            }
        }
        let mut kept = NodeSet::empty(nodes.len());
        while let Some((offset, slack)) = out.settle() {
            let arcs = graph.into.of(nodes.start + offset);
            meter.charge(SETTLE_WORK + NARROWING_ARC_WORK * arcs.len())?;
            kept.0[offset as usize / 64] |= 1 << (offset % 64);
            for &(tail, at) in arcs.iter().filter(|(tail, _)| usable.contains(offset_of(*tail))) {
                if let Some(before) = there.distance(offset_of(tail)) {
                    let slack = slack.plus(&graph.slacks.items[at as usize].weight);
                    out.offer_below(&room.minus(before), offset_of(tail), slack);
                }
            }
        }
        Ok(kept)
    }

    /// After a narrowing, the least slack out of the cluster from a node that it has kept.
    #[inline]
    pub fn way_out(&self, offset: u32) -> Option<&W> {
        self.out.distance(offset)
    }
}
