//! A sort that can pause, since sorting millions of cycles must not hold up Ctrl-C or a time-out.

use std::cmp::Ordering;
use std::ops::Range;

/// Quicksort on an explicit stack. It finishes the items from left to right.
#[derive(Default)]
pub(crate) struct Quicksort {
    /// The ranges that are still to be sorted, the leftmost last.
    ranges: Vec<Range<usize>>,
    /// While the last is being partitioned around its first item: the items not yet placed.
    unplaced: Option<Range<usize>>,
}

impl Quicksort {
    pub fn new(len: usize) -> Self {
        let mut sort = Self::default();
        sort.restart(len);
        sort
    }

    /// Turns to another `len` items.
    pub fn restart(&mut self, len: usize) {
        self.ranges.clear();
        self.ranges.push(0..len);
        self.unplaced = None;
    }

    pub fn is_done(&self) -> bool {
        self.ranges.is_empty()
    }

    /// Goes on for about `work` comparisons. Returns how many of the first items are in place.
    pub fn advance<T>(
        &mut self,
        items: &mut [T],
        work: usize,
        order: impl Fn(&T, &T) -> Ordering,
    ) -> usize {
        let mut done = 0;
        while done < work
            && let Some(range) = self.ranges.last().cloned()
        {
            if range.len() <= work / 16 + 2 {
                done += 1 + 8 * range.len();
                items[range].sort_unstable_by(&order);
                self.ranges.pop();
                continue;
            }
            let Range { mut start, mut end } = self.unplaced.take().unwrap_or_else(|| {
                let mut samples = [1, 2, 3].map(|quarter| range.start + range.len() * quarter / 4);
                for at in [0, 1, 0] {
                    if order(&items[samples[at]], &items[samples[at + 1]]).is_gt() {
                        samples.swap(at, at + 1);
                    }
                }
                items.swap(range.start, samples[1]);
                range.start + 1..range.end
            });
            while start < end && done < work {
                // Equal items go to either side in turn, so that many of them still divide evenly.
                let side = order(&items[start], &items[range.start]);
                if side.is_lt() || (side.is_eq() && done % 2 == 0) {
                    start += 1;
                } else {
                    end -= 1;
                    items.swap(start, end);
                }
                done += 1;
            }
            if start < end {
                self.unplaced = Some(start..end);
            } else {
                items.swap(range.start, start - 1);
                self.ranges.pop();
                self.ranges.extend([start..range.end, range.start..start - 1]);
            }
        }
        self.ranges.last().map_or(items.len(), |range| range.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_items_in_place_are_always_the_least() {
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (len, most, work) = (rng.usize(..500), rng.u32(1..999), rng.usize(1..99));
            let mut items: Vec<u32> = (0..len).map(|_| rng.u32(..most)).collect();
            let (mut sorted, mut sort, mut placed) = (items.clone(), Quicksort::new(len), 0);
            sorted.sort_unstable();
            while placed < len {
                placed = sort.advance(&mut items, work, u32::cmp);
                assert_eq!(items[..placed], sorted[..placed], "seed {seed}");
            }
        }
    }
}
