//! The cycles that have gone out, for when two searches list the same ones.

use rustc_hash::FxHashSet;

use crate::search::batch::Batch;

#[derive(Default)]
pub(super) struct Delivered {
    hashed: FxHashSet<Box<[u32]>>,
    /// Cycles are not hashed until one could come again.
    unhashed: Batch,
    /// The edges of all that were recorded, and the most in one cycle.
    edge_count: usize,
    longest: usize,
    is_closed: bool,
}

impl Delivered {
    pub fn is_empty(&self) -> bool {
        self.hashed.is_empty() && self.unhashed.is_empty()
    }

    /// Whether the cycles recorded have more than this many edges in all.
    pub fn exceeds(&self, edge_count: usize) -> bool {
        self.edge_count > edge_count
    }

    /// Remembers these cycles, unless it is closed.
    pub fn record(&mut self, cycles: &Batch) {
        if !self.is_closed {
            self.unhashed.append(cycles, 0..cycles.len());
            self.edge_count += cycles.edges().len();
            self.longest = cycles.iter().map(<[u32]>::len).fold(self.longest, Ord::max);
        }
    }

    /// Stops recording, and from now on forgets each cycle that it drops as a repeat. That is right once
    /// only one search goes on, since that meets no cycle twice.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// Takes the cycles that it remembers out of a batch.
    pub fn drop_repeats(&mut self, cycles: &mut Batch) {
        if self.is_empty() || cycles.is_empty() {
            return;
        }
        self.hashed.extend(std::mem::take(&mut self.unhashed).iter().map(Box::from));
        cycles.retain(|cycle, _| match self.is_closed {
            _ if cycle.len() > self.longest => true,
            true => !self.hashed.remove(cycle),
            false => !self.hashed.contains(cycle),
        });
    }
}
