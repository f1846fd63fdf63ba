//! Cycles on their way out of the engine.

use std::ops::Range;

use num_bigint::BigInt;

use crate::exact::weight::{Sum, Weights};

/// Runs of up to this many edges are copied as one block, with no call and no loop.
pub(crate) const BLOCK: usize = 16;

/// The most cycles that are delivered at once.
pub(crate) const MAX_BATCH: usize = 1 << 13;

/// A flat list of cycles, each a sequence of edge ids, and their weights.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Batch {
    edges: Vec<u32>,
    ends: Vec<usize>,
    /// One of these two holds all the weights.
    small: Vec<i128>,
    big: Vec<BigInt>,
}

impl Batch {
    /// The number of cycles.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no cycles.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The edges of the cycle at `index`, if there is one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u32]> {
        let end = *self.ends.get(index)?;
        Some(&self.edges[self.start(index)..end])
    }

    /// The weight of the cycle at `index`.
    #[inline]
    pub fn weight(&self, index: usize) -> Sum {
        self.small.get(index).map_or_else(|| Sum::Big(self.big[index].clone()), |&w| Sum::Small(w))
    }

    /// The cycles in order.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..).map_while(|index| self.get(index))
    }

    /// The edges of all cycles, one after another.
    pub fn edges(&self) -> &[u32] {
        &self.edges
    }

    /// Where in [`edges`](Self::edges) the cycle at `index` starts, or the one before it ends.
    #[inline]
    pub fn start(&self, index: usize) -> usize {
        if index == 0 { 0 } else { self.ends[index - 1] }
    }

    /// The first cycle that is negative only by as much as rounding each of the `weights` to
    /// `precision` significant bits could explain.
    pub fn first_within_noise(&self, weights: &Weights, precision: u32) -> Option<&[u32]> {
        let is_noise =
            |&(index, cycle): &_| weights.is_noise(cycle, &self.weight(index), precision);
        self.iter().enumerate().find(is_noise).map(|(_, cycle)| cycle)
    }

    /// Forgets all cycles but keeps the memory.
    pub fn clear(&mut self) {
        self.edges.clear();
        self.ends.clear();
        self.small.clear();
        self.big.clear();
    }

    pub(crate) fn push(&mut self, cycle: &[u32], weight: Sum) {
        self.push_rotated(cycle, cycle.len(), 0, weight);
    }

    /// Appends the cycle `edges[..length]`, turned to start at position `lead`. It is quickest if
    /// a [`BLOCK`] of any other edges follows.
    #[inline(always)]
    pub(crate) fn push_rotated(&mut self, edges: &[u32], length: usize, lead: usize, weight: Sum) {
        let end = self.edges.len() + length;
        if let Some((first, second)) =
            edges[lead..].first_chunk::<BLOCK>().zip(edges.first_chunk::<BLOCK>())
            && length <= BLOCK
        {
            self.edges.extend_from_slice(first);
            self.edges.truncate(end - lead);
            self.edges.extend_from_slice(second);
            self.edges.truncate(end);
        } else {
            self.edges.extend_from_slice(&edges[lead..length]);
            self.edges.extend_from_slice(&edges[..lead]);
        }
        self.ends.push(end);
        match weight {
            Sum::Small(weight) => self.small.push(weight),
            Sum::Big(weight) => self.big.push(weight),
        }
    }

    /// Forgets the first `count` cycles.
    pub fn drop_first(&mut self, count: usize) {
        let edges = self.start(count);
        self.edges.drain(..edges);
        self.ends.drain(..count);
        self.ends.iter_mut().for_each(|end| *end -= edges);
        self.small.drain(..count.min(self.small.len()));
        self.big.drain(..count.min(self.big.len()));
    }

    /// Drops the cycles that fail a test of their edges and weight. Each is tested once.
    pub(crate) fn retain(&mut self, mut is_kept: impl FnMut(&[u32], &Sum) -> bool) {
        let mut passes = |&(index, cycle): &(usize, &[u32])| is_kept(cycle, &self.weight(index));
        let Some(first) = self.iter().enumerate().position(|one| !passes(&one)) else { return };
        let mut kept = Self::default();
        kept.append(self, 0..first);
        for (index, cycle) in self.iter().enumerate().skip(first + 1).filter(passes) {
            kept.push(cycle, self.weight(index));
        }
        *self = kept;
    }

    /// Appends the cycles of `other` that are at these `indices`.
    pub fn append(&mut self, other: &Self, indices: Range<usize>) {
        let (start, end) = (other.start(indices.start), other.start(indices.end));
        let ends = other.ends[indices.clone()].iter();
        self.ends.extend(ends.map(|end| self.edges.len() + end - start));
        self.edges.extend_from_slice(&other.edges[start..end]);
        self.small.extend_from_slice(other.small.get(indices.clone()).unwrap_or_default());
        self.big.extend_from_slice(other.big.get(indices).unwrap_or_default());
    }

    /// Whether it holds `cycles` cycles, or as many edges as sit well in a processor's cache.
    #[inline]
    pub(crate) fn is_full(&self, cycles: usize) -> bool {
        self.len() >= cycles || self.edges.len() >= 1 << 16
    }
}
