//! The k best of the cycles seen so far: the lightest, or in a market the most profitable.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::exact::weight::Sum;
use crate::question::problem::Problem;
use crate::search::batch::Batch;
use crate::support::memory::{Headroom, OutOfMemory, discard};
use crate::support::quicksort::Quicksort;

/// What a cycle takes in memory beside its edges and the digits of its weight, at most.
const OVERHEAD: usize = 32;
/// What a hash set takes for each cycle, at most: a slot of 17 bytes, in a table 7/16 full.
const TIE_BYTES: usize = 40;

/// The work of one step of a chore, in comparisons or moves of cycles. In a market a comparison may
/// need exact products, so there a step has fewer, by the second number.
const CHORE_STEP: usize = 1 << 17;
const EXACT_MARKUP: usize = 1 << 7;

#[derive(Clone, PartialEq, Eq)]
struct Entry {
    weight: Sum,
    /// It breaks ties with no look at the edges, which are elsewhere in memory.
    hash: u64,
    edges: Box<[u32]>,
}

/// Long work, which is done a step at a time. No more cycles are taken in until it is over.
enum Chore {
    /// The cycles of this batch from `next` on are still to be taken in.
    Absorb { batch: Batch, next: usize },
    /// The cycles before `read` have been moved into place, or found to be repeats.
    Sort { sort: Quicksort, read: usize },
    /// These cycles of the last round go into the ties.
    Remember(Vec<Entry>),
}

/// It holds O(k) cycles, and takes O(log k) time for each on average.
pub(crate) struct Ranking {
    problem: Arc<Problem>,
    k: usize,
    /// The first `sorted` are in order and distinct, and the first `delivered` of those are out.
    cycles: Vec<Entry>,
    sorted: usize,
    delivered: usize,
    chore: Option<Chore>,
    /// The last cycle of earlier rounds, and all of theirs that tie with it. They stay out, as do
    /// all better ones.
    last: Option<Entry>,
    ties: FxHashSet<Box<[u32]>>,
    headroom: Headroom,
}

/// The order of two cycles, in which they may tie.
#[inline]
fn order(problem: &Problem, a: (&Sum, &[u32]), b: (&Sum, &[u32])) -> Ordering {
    problem.rates().map_or_else(|| a.0.cmp(b.0), |rates| rates.order(a, b))
}

fn parts(entry: &Entry) -> (&Sum, &[u32]) {
    (&entry.weight, &entry.edges)
}

impl Drop for Ranking {
    fn drop(&mut self) {
        let remembered =
            if let Some(Chore::Remember(cycles)) = &self.chore { cycles.len() } else { 0 };
        let count = self.cycles.len() + self.ties.len() + remembered;
        discard(
            count,
            (std::mem::take(&mut self.cycles), std::mem::take(&mut self.ties), self.chore.take()),
        );
    }
}

impl Ranking {
    pub fn new(problem: Arc<Problem>, k: usize) -> Self {
        let (cycles, ties, headroom) = Default::default();
        Self {
            problem,
            k,
            cycles,
            sorted: 0,
            delivered: 0,
            chore: None,
            last: None,
            ties,
            headroom,
        }
    }

    /// `k`, if it holds that many cycles, so that there may be more.
    pub fn full_size(&self) -> Option<usize> {
        self.is_full().then_some(self.k)
    }

    fn is_full(&self) -> bool {
        self.sorted == self.k
    }

    pub fn is_first_round(&self) -> bool {
        self.last.is_none()
    }

    /// Whether it has seen no cycle, in this round or before.
    pub fn is_empty(&self) -> bool {
        self.cycles.is_empty() && self.last.is_none()
    }

    /// A weight below which all cycles have been delivered in earlier rounds.
    pub fn floor(&self) -> Option<BigInt> {
        self.last.as_ref().map(|entry| BigInt::from(entry.weight.clone()) - self.tolerance())
    }

    /// Those of the cycles that it holds, in any order.
    pub fn weights(&self) -> impl Iterator<Item = &Sum> {
        self.cycles.iter().map(|entry| &entry.weight)
    }

    fn kth(&self) -> Option<&Entry> {
        self.cycles[..self.sorted].last().filter(|_| self.is_full())
    }

    /// A weight that every cycle which can still matter is below.
    pub fn cutoff(&self) -> Option<BigInt> {
        let margin = || self.problem.rates().map_or(0, |rates| rates.margin());
        self.kth().map(|entry| BigInt::from(entry.weight.clone()) + margin())
    }

    /// Takes in cycles, which may have come before.
    pub fn absorb(&mut self, batch: &Batch) -> Result<(), OutOfMemory> {
        let each = OVERHEAD + self.problem.weights().span_bits() as usize / 8;
        let wanted = self.cycles.len() + batch.len();
        if wanted > self.cycles.capacity() {
            // The vector doubles, and a sort moves the third that it drops to another.
            let doubling = size_of::<Entry>() * (wanted + wanted / 2);
            self.headroom.reserve(doubling, || self.cycles.try_reserve(batch.len()))?;
        }
        self.headroom
            .claim(size_of_val(batch.edges()) + (size_of::<Entry>() + each) * batch.len())?;
        let end = batch.len().min(self.step());
        self.take_in(batch, 0..end);
        if end < batch.len() {
            self.chore = Some(Chore::Absorb { batch: batch.clone(), next: end });
        }
        Ok(())
    }

    fn step(&self) -> usize {
        CHORE_STEP / if self.problem.rates().is_some() { EXACT_MARKUP } else { 1 }
    }

    fn take_in(&mut self, batch: &Batch, indices: Range<usize>) {
        for (index, cycle) in indices.clone().filter_map(|index| Some((index, batch.get(index)?))) {
            let weight = batch.weight(index);
            let beside = |other| order(&self.problem, (&weight, cycle), parts(other));
            let is_new = self.last.as_ref().is_none_or(|last| match beside(last) {
                Ordering::Equal => !self.ties.contains(cycle),
                other => other.is_gt(),
            });
            if is_new && self.kth().is_none_or(|kth| beside(kth).is_lt()) {
                self.cycles.push(Entry {
                    weight,
                    hash: FxBuildHasher.hash_one(cycle),
                    edges: cycle.into(),
                });
            }
        }
        let is_due =
            self.cycles.len() >= self.k && self.cycles.len() > self.sorted + self.sorted / 2;
        if is_due && indices.end == batch.len() {
            self.start_sort();
        }
    }

    /// Begins to put the cycles in order, and to drop the repeats and all after the `k` best.
    pub fn start_sort(&mut self) {
        if self.chore.is_none() && self.sorted < self.cycles.len() {
            self.chore = Some(Chore::Sort { sort: Quicksort::new(self.cycles.len()), read: 0 });
            self.sorted = 0;
        }
    }

    pub fn has_chore(&self) -> bool {
        self.chore.is_some()
    }

    /// Does a few milliseconds of its chore.
    pub fn do_chore(&mut self) {
        let work = self.step();
        if let Some(Chore::Absorb { batch, next }) =
            self.chore.take_if(|chore| matches!(chore, Chore::Absorb { .. }))
        {
            let end = batch.len().min(next + work);
            self.take_in(&batch, next..end);
            if end < batch.len() {
                self.chore = Some(Chore::Absorb { batch, next: end });
            }
            return;
        }
        let Self { problem, cycles, sorted, .. } = self;
        match &mut self.chore {
            None | Some(Chore::Absorb { .. }) => {}
            Some(Chore::Remember(rest)) => {
                let first = rest.len().saturating_sub(CHORE_STEP);
                self.ties.extend(rest.drain(first..).map(|entry| entry.edges));
                self.chore.take_if(|_| first == 0);
            }
            Some(Chore::Sort { sort, read }) => {
                let placed = sort.advance(cycles, work, |a, b| {
                    let by_rank = order(problem, parts(a), parts(b));
                    by_rank.then(a.hash.cmp(&b.hash)).then_with(|| a.edges.cmp(&b.edges))
                });
                for at in std::mem::replace(read, placed)..placed {
                    if *sorted < self.k && cycles[..*sorted].last() != Some(&cycles[at]) {
                        cycles.swap(*sorted, at);
                        *sorted += 1;
                    }
                }
                if *sorted == self.k || placed == cycles.len() {
                    discard(cycles.len() - *sorted, Vec::from_iter(cycles.drain(*sorted..)));
                    self.chore = None;
                }
            }
        }
    }

    /// Ends the round with those of its sorted cycles that surely come before all of weight 0 or
    /// more, if there are any. Returns whether there are.
    pub fn end_below_zero(&mut self) -> bool {
        let below = BigInt::from(-self.tolerance());
        let count = self.cycles.partition_point(|entry| BigInt::from(entry.weight.clone()) < below);
        if count > 0 {
            self.cycles.truncate(count);
            (self.k, self.sorted) = (count, count);
        }
        count > 0
    }

    /// In a market, how far the order of weights may differ from that of profits.
    fn tolerance(&self) -> i128 {
        self.problem.rates().map_or(0, |rates| rates.tolerance())
    }

    /// Fills `out` with the next of the sorted cycles, and returns whether those were the last.
    pub fn deliver(&mut self, out: &mut Batch, max_cycles: usize) -> bool {
        if matches!(self.chore, Some(Chore::Absorb { .. })) {
            return false;
        }
        while self.delivered < self.sorted && !out.is_full(max_cycles) {
            let Entry { weight, edges, .. } = &self.cycles[self.delivered];
            out.push(edges, weight.clone());
            self.delivered += 1;
        }
        self.delivered == self.sorted && self.chore.is_none()
    }

    /// Goes on to the `k` best cycles after those delivered.
    pub fn next_round(&mut self, k: usize) -> Result<(), OutOfMemory> {
        if let Some(last) = self.cycles.last().cloned() {
            let ties = |other: &Entry| order(&self.problem, parts(other), parts(&last)).is_eq();
            if !self.last.as_ref().is_some_and(ties) {
                discard(self.ties.len(), std::mem::take(&mut self.ties));
            }
            let first = self.cycles.partition_point(|other| !ties(other));
            let more = self.cycles.len() - first;
            let table = TIE_BYTES * (self.ties.len() + more);
            self.headroom.reserve(table, || self.ties.try_reserve(more))?;
            self.headroom.claim(size_of::<Entry>() * more)?;
            self.chore = Some(Chore::Remember(self.cycles.split_off(first)));
            discard(first, std::mem::take(&mut self.cycles));
            self.last = Some(last);
        }
        (self.k, self.sorted, self.delivered) = (k, 0, 0);
        Ok(())
    }
}
