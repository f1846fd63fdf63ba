//! The k lightest cycles, by branch and bound.

use std::collections::BinaryHeap;

use super::listing::Listing;
use crate::batch::Batch;
use crate::weight::Sum;

/// Keeps the `k` lightest cycles that a listing has given, in O(k) cycles of memory.
pub struct Lightest {
    k: usize,
    heap: BinaryHeap<(Sum, Vec<u32>)>,
}

impl Lightest {
    /// None yet.
    pub fn new(k: usize) -> Self {
        Self { k, heap: BinaryHeap::new() }
    }

    /// Takes in a batch from `listing`. Once it holds `k` cycles, only lighter ones than the
    /// heaviest of them matter, so that weight becomes the listing's threshold.
    pub fn absorb(&mut self, batch: &Batch, listing: &mut Listing) {
        for (index, cycle) in batch.iter().enumerate() {
            let weight = batch.weight(index);
            if self.heap.len() < self.k {
                self.heap.push((weight, cycle.to_vec()));
            } else if let Some(mut heaviest) =
                self.heap.peek_mut().filter(|heaviest| weight < heaviest.0)
            {
                *heaviest = (weight, cycle.to_vec());
            }
        }
        if let Some((weight, _)) = self.heap.peek().filter(|_| self.heap.len() == self.k) {
            listing.tighten(&weight.clone().into());
        }
    }

    /// The cycles, lightest first.
    pub fn into_sorted(self) -> Batch {
        let mut batch = Batch::default();
        self.heap.into_sorted_vec().into_iter().for_each(|(sum, cycle)| batch.push(&cycle, sum));
        batch
    }
}
