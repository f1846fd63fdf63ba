//! How many of a state's paths have used each amount of slack.

use super::ledger::{Ledger, MergingError};
use crate::exact::count::Count;
use crate::exact::weight::Weight;
use crate::search::tuning::{BIN_WORK, CACHED_BINS, UNCACHED_BIN_WORK};

/// The bytes that the allocator takes for each block, beyond those that are asked for.
const BLOCK_OVERHEAD: usize = 16;

pub(super) struct Bin<W> {
    pub slack: W,
    pub count: Count,
}

/// The number of paths for each amount of slack. It has a bin only for the amounts that occur, so the
/// unit of the weights makes no difference.
#[derive(Default)]
pub(super) struct Histogram<W> {
    pub bins: Vec<Bin<W>>,
    /// This many bins at the front are in order of slack, with no slack twice.
    sorted: usize,
    /// About the most memory that the numbers of one bin take from the heap.
    heap_bytes_each: usize,
}

impl<W: Weight> Histogram<W> {
    /// The histogram of one path that has used no slack.
    pub fn of_empty_path() -> Self {
        let bins = vec![Bin { slack: W::zero(), count: Count::ONE }];
        Self { bins, sorted: 1, heap_bytes_each: 0 }
    }

    pub fn bytes(&self) -> usize {
        let own = size_of::<Bin<W>>() * self.bins.capacity();
        own + BLOCK_OVERHEAD.min(own) + self.heap_bytes_each * self.bins.len()
    }

    /// The work of going through this many of its bins.
    pub fn work_for(&self, bins: usize) -> usize {
        let each = if self.bins.len() > CACHED_BINS { UNCACHED_BIN_WORK } else { BIN_WORK };
        bins * (each + self.heap_bytes_each)
    }

    /// Adds the paths of the first `bins` bins of `other`, each with `added` more slack.
    pub fn add(
        &mut self,
        other: &Self,
        bins: usize,
        added: &W,
        ledger: &mut Ledger,
    ) -> Result<(), MergingError> {
        let (before, heap_bytes_each) =
            (self.bytes(), self.heap_bytes_each.max(other.heap_bytes_each + added.heap_bytes()));
        // The vector may double, and the sort needs room of its own.
        ledger.admit((self.bins.len() + bins) * (3 * size_of::<Bin<W>>() + heap_bytes_each))?;
        self.heap_bytes_each = heap_bytes_each;
        let more = other.bins[..bins].iter().map(|bin| (bin.slack.plus(added), &bin.count));
        if self.bins.is_empty() {
            let bins = more.map(|(slack, count)| Bin { slack, count: count.clone() });
            self.bins = bins.collect();
            self.sorted = self.bins.len();
        } else {
            let mut at = 0;
            for (slack, count) in more {
                at += gallop(&self.bins[at..self.sorted], &slack);
                match self.bins[..self.sorted].get_mut(at).filter(|bin| bin.slack == slack) {
                    Some(bin) => bin.count += count,
                    None => self.bins.push(Bin { slack, count: count.clone() }),
                }
            }
        }
        // Sorting after every addition would take quadratic time in a state that gets a few bins from each
        // of many others.
        if self.bins.len() > 2 * self.sorted {
            self.merge_bins();
        }
        ledger.held = ledger.held + self.bytes() - before;
        Ok(())
    }

    /// Puts it in order once all its paths have come, and keeps at most `max_bins` bins of least slack.
    pub fn complete(&mut self, max_bins: usize, ledger: &mut Ledger) -> Result<(), MergingError> {
        let before = self.bytes();
        ledger.admit(before)?;
        self.merge_bins();
        self.bins.truncate(max_bins);
        self.bins.shrink_to_fit();
        let paths = self.paths_in(self.bins.len());
        let slack_bytes = self.bins.last().map_or(0, |bin| bin.slack.heap_bytes());
        (self.sorted, self.heap_bytes_each) = (self.bins.len(), slack_bytes + paths.heap_bytes());
        ledger.held = ledger.held + self.bytes() - before;
        Ok(())
    }

    fn merge_bins(&mut self) {
        if self.sorted < self.bins.len() {
            // Each addition is in order, and the stable sort merges such runs in linear time.
            self.bins.sort_by(|a, b| a.slack.cmp(&b.slack));
            self.bins.dedup_by(|bin, kept| {
                let is_same = bin.slack == kept.slack;
                if is_same {
                    kept.count += &bin.count;
                }
                is_same
            });
            self.sorted = self.bins.len();
        }
    }

    /// How many bins have less slack than `limit`. It must be complete.
    pub fn bins_below(&self, limit: &W) -> usize {
        self.bins.partition_point(|bin| bin.slack < *limit)
    }

    /// The number of paths in the first `bins` bins.
    pub fn paths_in(&self, bins: usize) -> Count {
        let mut paths = Count::ZERO;
        self.bins[..bins].iter().for_each(|bin| paths += &bin.count);
        paths
    }

    /// The count for this slack, if it has a bin. It must be complete.
    pub fn count_at(&self, slack: &W) -> Option<&Count> {
        self.bins
            .get(self.bins_below(slack))
            .filter(|bin| bin.slack == *slack)
            .map(|bin| &bin.count)
    }
}

/// How many of these bins, which are in order, have less slack than `limit`. It takes time in the
/// logarithm of that number, which is most often 0 or 1.
#[inline]
pub(super) fn gallop<W: Ord>(bins: &[Bin<W>], limit: &W) -> usize {
    let (mut below, mut stride) = (0, 1);
    while bins.get(below + stride - 1).is_some_and(|bin| bin.slack < *limit) {
        (below, stride) = (below + stride, 2 * stride);
    }
    let unsure = &bins[below..bins.len().min(below + stride - 1)];
    below + unsure.partition_point(|bin| bin.slack < *limit)
}
