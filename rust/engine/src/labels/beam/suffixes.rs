//! The ways back to the root along the seeds of a splice.

use std::ops::Range;

use super::tree::{PathTree, Signature};
use crate::budgets::usage::Dominance;
use crate::labels::amounts::Amounts;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// A copy of what a splice reads of a suffix. Those of one node lie together, so scanning them is quick.
#[derive(Clone, Copy)]
pub(super) struct Suffix<const N: usize> {
    pub weight: i64,
    used: Amounts<N>,
    pub signature: Signature,
    /// Its position in the tree.
    pub path: u32,
    node: u32,
    /// The least first amount of it and of the lighter ones of its node.
    least: i32,
}

pub(super) struct Suffixes<const N: usize> {
    /// Its direction is the opposite of the beam's.
    pub tree: PathTree<N>,
    /// By node, and then lightest first.
    sorted: Vec<Suffix<N>>,
}

impl<const N: usize> Suffixes<N> {
    /// None of the paths of the tree can be looked up until [`Self::sort`] has run.
    pub fn new(tree: PathTree<N>) -> Self {
        Self { tree, sorted: Vec::new() }
    }

    /// Puts the paths of the tree in order. Each node that has any is passed to `note`, with their range
    /// and the weight of the lightest.
    pub fn sort(
        &mut self,
        mut note: impl FnMut(u32, Range<u32>, i64),
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        outlay.claim(size_of::<Suffix<N>>() * self.tree.paths.len())?;
        let paths = self.tree.paths.iter().zip(0..).skip(1);
        self.sorted.extend(paths.map(|(one, path)| Suffix {
            weight: one.weight,
            used: one.used,
            signature: one.signature,
            path,
            node: one.node,
            least: one.used.first(),
        }));
        self.sorted.sort_unstable_by_key(|suffix| (suffix.node, suffix.weight));
        let mut end = 0;
        for group in self.sorted.chunk_by_mut(|a, b| a.node == b.node) {
            for at in 1..group.len() {
                group[at].least = group[at].least.min(group[at - 1].least);
            }
            end += group.len() as u32;
            note(group[0].node, end - group.len() as u32..end, group[0].weight);
        }
        Ok(())
    }

    /// The lightest in a node's `range` that weighs less than the `slack`, fits the `room` and passes a test.
    #[inline(always)]
    pub fn lightest(
        &self,
        range: &Range<u32>,
        slack: i64,
        room: Amounts<N>,
        is_allowed: impl Fn(&Suffix<N>) -> bool,
        outlay: &mut Outlay,
    ) -> Option<&Suffix<N>> {
        let all = &self.sorted[range.start as usize..range.end as usize];
        let first = all.partition_point(|suffix| suffix.least > room.first());
        all[first..].iter().take_while(|suffix| suffix.weight < slack).find(|suffix| {
            outlay.work += 1;
            suffix.used.is_within(&room) && is_allowed(suffix)
        })
    }
}
