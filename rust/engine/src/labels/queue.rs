//! The labels that wait in a pass: the least first amount first, and among those the lightest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use rustc_hash::FxHashMap;

use super::table::Label;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::support::memory::{OutOfMemory, discard};
use crate::support::outlay::Outlay;
use crate::support::quicksort::Quicksort;

/// What a bucket takes in the map and in the heap of keys once those have doubled, at most.
const BUCKET_BYTES: usize = 160;

/// The last leg of a walk.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    pub node: u32,
    /// The position of the leg.
    pub leg: u32,
    /// The kept label that it extends, or `NONE` at the root.
    pub parent: u32,
    pub length: u32,
}

pub(super) type Waiting<W, const N: usize> = (Label<W, N>, Trace);

pub(super) struct LabelQueue<W: Weight, const N: usize> {
    /// A bucket for each first amount, and those amounts.
    buckets: FxHashMap<i32, Vec<Waiting<W, N>>>,
    amounts: BinaryHeap<Reverse<i32>>,
    /// The bucket that is being emptied. Once the `sort` is done, its lightest label is last.
    current: Vec<Waiting<W, N>>,
    sort: Quicksort,
    /// While a bucket is opened: for each node, the position of its lightest label there, or `NONE`.
    lightest: Vec<u32>,
    len: usize,
}

impl<W: Weight, const N: usize> LabelQueue<W, N> {
    pub fn new(node_count: usize) -> Self {
        let (buckets, amounts, current, sort) = Default::default();
        Self { buckets, amounts, current, sort, lightest: vec![NONE; node_count], len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        discard(take(&mut self.len), (take(&mut self.buckets), take(&mut self.current)));
        (self.amounts, self.sort) = Default::default();
    }

    #[inline(always)]
    pub fn push(&mut self, waiting: Waiting<W, N>, outlay: &mut Outlay) -> Result<(), OutOfMemory> {
        let (amount, buckets) = (waiting.0.used.first(), &mut self.buckets);
        if buckets.len() == buckets.capacity() {
            outlay.reserve(BUCKET_BYTES * buckets.len(), || buckets.try_reserve(1))?;
        }
        outlay.claim(waiting.0.weight.heap_bytes())?;
        let bucket = buckets.entry(amount).or_default();
        if bucket.is_empty() {
            self.amounts.push(Reverse(amount));
            // Where amounts are fine-grained, most buckets never get a second label.
            outlay.reserve(size_of::<Waiting<W, N>>(), || bucket.try_reserve_exact(1))?;
        }
        self.len += 1;
        outlay.push(bucket, waiting)
    }

    /// The next label, or `None` if it has only done about `max_work` towards finding that.
    #[inline(always)]
    pub fn pop(&mut self, max_work: usize, outlay: &mut Outlay) -> Option<Waiting<W, N>> {
        if self.sort.is_done()
            && let Some(next) = self.current.pop()
        {
            self.len -= 1;
            return Some(next);
        }
        if self.sort.is_done() {
            self.open_bucket(outlay);
        }
        outlay.work += self.current.len().min(max_work);
        self.sort.advance(&mut self.current, max_work, |(a, _), (b, _)| {
            (&b.weight, b.seen).cmp(&(&a.weight, a.seen))
        });
        None
    }

    /// Turns to the next bucket. Most of its labels are dominated by the lightest of their own node,
    /// and those are dropped before they cost any sorting.
    fn open_bucket(&mut self, outlay: &mut Outlay) {
        let Some(Reverse(amount)) = self.amounts.pop() else { return };
        let (mut bucket, lightest) =
            (self.buckets.remove(&amount).unwrap_or_default(), &mut self.lightest);
        outlay.work += bucket.len();
        // The lightest label of each node moves to the front.
        let mut leaders = 0;
        for at in 0..bucket.len() {
            let known = &mut lightest[bucket[at].1.node as usize];
            if *known == NONE {
                *known = leaders as u32;
                bucket.swap(leaders, at);
                leaders += 1;
            } else if bucket[at].0.weight < bucket[*known as usize].0.weight {
                bucket.swap(*known as usize, at);
            }
        }
        let mut kept = leaders;
        for at in leaders..bucket.len() {
            let (label, trace) = &bucket[at];
            if !bucket[lightest[trace.node as usize] as usize].0.is_as_free_as(label) {
                bucket.swap(kept, at);
                kept += 1;
            }
        }
        bucket[..leaders].iter().for_each(|(_, trace)| lightest[trace.node as usize] = NONE);
        self.len -= bucket.len() - kept;
        bucket.truncate(kept);
        self.sort.restart(kept);
        self.current = bucket;
    }
}

impl<W: Weight, const N: usize> Drop for LabelQueue<W, N> {
    fn drop(&mut self) {
        self.clear();
    }
}
