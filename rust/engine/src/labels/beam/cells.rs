//! The steps that a beam may take next: the lightest few for each node and bucket of the first amount.

use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// Divides the range of the first amount into equal buckets.
#[derive(Clone, Copy, Default)]
pub(super) struct Buckets {
    pub count: usize,
    /// The buckets in one unit of the amount, times `2^32`.
    scale: u64,
}

impl Buckets {
    /// For amounts from 0 to the `limit`.
    pub fn new(count: usize, limit: i32) -> Self {
        Self { count, scale: ((count as u64) << 32) / (limit as u64 + 1) }
    }

    #[inline(always)]
    fn of(self, amount: i32) -> usize {
        ((amount as u64 * self.scale) >> 32) as usize
    }
}

/// A path of the tree, and one more leg.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    /// The weight of both together.
    pub weight: i64,
    pub path: u32,
    /// The position of the leg.
    pub leg: u32,
}

const VACANT: Extension = Extension { weight: i64::MAX, path: 0, leg: 0 };

/// A cell for each node and bucket. Emptying them takes time only for those that were filled.
#[derive(Default)]
pub(super) struct Cells {
    buckets: Buckets,
    /// The most extensions in one cell.
    width: usize,
    /// The places of one cell after another, each with its lightest extension first.
    places: Vec<Extension>,
    /// For each bucket, where in `places` its filled cells begin.
    filled: Vec<Vec<usize>>,
}

impl Cells {
    /// Empties the cells, and gives them another shape.
    pub fn reset(
        &mut self,
        node_count: usize,
        buckets: Buckets,
        width: usize,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        for first in self.filled.iter_mut().flat_map(|cells| cells.drain(..)) {
            self.places[first..first + self.width].fill(VACANT);
        }
        let more = (node_count * buckets.count * width).saturating_sub(self.places.len());
        outlay.claim(more * size_of::<Extension>())?;
        self.places.resize(self.places.len() + more, VACANT);
        self.filled.resize_with(buckets.count, Vec::new);
        (self.buckets, self.width) = (buckets, width);
        Ok(())
    }

    /// Takes an extension that ends at `node` with this first `amount`, if its cell has a place that
    /// is vacant or holds a heavier one.
    #[inline(always)]
    pub fn offer(&mut self, node: u32, amount: i32, extension: Extension) {
        let bucket = self.buckets.of(amount);
        let first = (node as usize * self.buckets.count + bucket) * self.width;
        let cell = &mut self.places[first..first + self.width];
        let mut at = cell.len() - 1;
        if extension.weight >= cell[at].weight {
            return;
        }
        if cell[0].weight == VACANT.weight {
            self.filled[bucket].push(first);
        }
        while at > 0 && extension.weight < cell[at - 1].weight {
            cell[at] = cell[at - 1];
            at -= 1;
        }
        cell[at] = extension;
    }

    /// Moves the extensions of one bucket to the end of `out`.
    pub fn take(&mut self, bucket: usize, out: &mut Vec<Extension>) {
        for first in self.filled[bucket].drain(..) {
            let cell = &mut self.places[first..first + self.width];
            out.extend(cell.iter().take_while(|extension| extension.weight < VACANT.weight));
            cell.fill(VACANT);
        }
    }
}
