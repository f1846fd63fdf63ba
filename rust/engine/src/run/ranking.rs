//! The k lightest of the cycles seen so far.

use crate::batch::Batch;
use crate::weight::Sum;

/// It holds O(k) cycles, and takes O(log k) time for each on average.
pub(super) struct Ranking {
    k: usize,
    /// The first `sorted` are in order and distinct. The rest have come since.
    cycles: Vec<(Sum, Box<[u32]>)>,
    sorted: usize,
}

impl Ranking {
    pub fn new(k: usize) -> Self {
        Self { k, cycles: Vec::new(), sorted: 0 }
    }

    /// A weight that `k` cycles are known not to exceed. Only lighter ones can still matter.
    pub fn cutoff(&self) -> Option<&Sum> {
        self.cycles[..self.sorted].get(self.k.checked_sub(1)?).map(|(weight, _)| weight)
    }

    /// Takes in cycles, which may have come before.
    pub fn absorb(&mut self, batch: &Batch) {
        for (index, cycle) in batch.iter().enumerate() {
            let weight = batch.weight(index);
            if self.cutoff().is_none_or(|cutoff| weight < *cutoff) {
                self.cycles.push((weight, cycle.into()));
            }
        }
        if self.cycles.len() >= self.k && self.cycles.len() > self.sorted + self.sorted / 4 {
            self.sort();
        }
    }

    fn sort(&mut self) {
        self.cycles.sort_unstable();
        self.cycles.dedup();
        self.cycles.truncate(self.k);
        self.sorted = self.cycles.len();
    }

    /// The cycles, lightest first.
    pub fn take_sorted(&mut self) -> Batch {
        self.sort();
        let mut batch = Batch::default();
        self.sorted = 0;
        self.cycles.drain(..).for_each(|(weight, cycle)| batch.push(&cycle, weight));
        batch
    }
}
