//! The k best of the cycles seen so far: the lightest, or in a market the most profitable.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::sync::Arc;

use num_bigint::BigInt;

use crate::exact::weight::Sum;
use crate::question::problem::Problem;
use crate::search::batch::Batch;
use crate::support::memory::{Headroom, OutOfMemory};

/// What a cycle takes in memory beside its edges and the digits of its weight, at most.
const OVERHEAD: usize = 32;
/// What a hash set takes for each cycle, at most: a slot of 17 bytes, in a table 7/16 full.
const TIE_BYTES: usize = 40;

type Entry = (Sum, Box<[u32]>);

/// It holds O(k) cycles, and takes O(log k) time for each on average.
pub(super) struct Ranking {
    problem: Arc<Problem>,
    k: usize,
    /// The first `sorted` are in order and distinct, and the first `delivered` of those are out.
    cycles: Vec<Entry>,
    sorted: usize,
    delivered: usize,
    /// The last cycle of earlier rounds, and all of theirs that tie with it. They stay out, as do
    /// all better ones.
    last: Option<Entry>,
    ties: HashSet<Box<[u32]>>,
    headroom: Headroom,
}

/// The order of two cycles, in which they may tie.
#[inline]
fn order(problem: &Problem, a: (&Sum, &[u32]), b: (&Sum, &[u32])) -> Ordering {
    problem.rates().map_or_else(|| a.0.cmp(b.0), |rates| rates.order(a, b))
}

fn parts((weight, cycle): &Entry) -> (&Sum, &[u32]) {
    (weight, cycle)
}

impl Ranking {
    pub fn new(problem: Arc<Problem>, k: usize) -> Self {
        let (cycles, ties, headroom) = Default::default();
        Self { problem, k, cycles, sorted: 0, delivered: 0, last: None, ties, headroom }
    }

    /// `k`, if it holds that many cycles, so that there may be more.
    pub fn full_size(&self) -> Option<usize> {
        self.is_full().then_some(self.k)
    }

    fn is_full(&self) -> bool {
        self.sorted == self.k
    }

    /// Whether it has seen no cycle, in this round or before.
    pub fn is_empty(&self) -> bool {
        self.cycles.is_empty() && self.last.is_none()
    }

    /// A weight below which all cycles have been delivered in earlier rounds.
    pub fn floor(&self) -> Option<BigInt> {
        self.last.as_ref().map(|(weight, _)| BigInt::from(weight.clone()) - self.tolerance())
    }

    fn kth(&self) -> Option<&Entry> {
        self.cycles[..self.sorted].last().filter(|_| self.is_full())
    }

    /// A weight that every cycle which can still matter is below.
    pub fn cutoff(&self) -> Option<BigInt> {
        let margin = || self.problem.rates().map_or(0, |rates| rates.margin());
        self.kth().map(|(weight, _)| BigInt::from(weight.clone()) + margin())
    }

    /// Takes in cycles, which may have come before.
    pub fn absorb(&mut self, batch: &Batch) -> Result<(), OutOfMemory> {
        let each = OVERHEAD + self.problem.weights().span_bits() as usize / 8;
        let wanted = self.cycles.len() + batch.len();
        if wanted > self.cycles.capacity() {
            let doubling = size_of::<Entry>() * wanted;
            self.headroom.reserve(doubling, || self.cycles.try_reserve(batch.len()))?;
        }
        self.headroom
            .claim(size_of_val(batch.edges()) + (size_of::<Entry>() + each) * batch.len())?;
        for (index, cycle) in batch.iter().enumerate() {
            let weight = batch.weight(index);
            let beside = |other| order(&self.problem, (&weight, cycle), parts(other));
            let is_new = self.last.as_ref().is_none_or(|last| match beside(last) {
                Ordering::Equal => !self.ties.contains(cycle),
                other => other.is_gt(),
            });
            if is_new && self.kth().is_none_or(|kth| beside(kth).is_lt()) {
                self.cycles.push((weight, cycle.into()));
            }
        }
        if self.cycles.len() >= self.k && self.cycles.len() > self.sorted + self.sorted / 2 {
            self.sort();
        }
        Ok(())
    }

    pub fn sort(&mut self) {
        let problem = &*self.problem;
        let by_rank = |a: &Entry, b: &Entry| match a.1 == b.1 {
            true => Ordering::Equal,
            false => order(problem, parts(a), parts(b)).then_with(|| a.1.cmp(&b.1)),
        };
        match problem.rates() {
            Some(_) => self.cycles.sort_unstable_by(by_rank),
            None => self.cycles.sort_unstable(),
        }
        self.cycles.dedup();
        self.cycles.truncate(self.k);
        self.sorted = self.cycles.len();
    }

    /// Ends the round with those of its sorted cycles that surely come before all of weight 0 or
    /// more, if there are any. Returns whether there are.
    pub fn end_below_zero(&mut self) -> bool {
        let below = BigInt::from(-self.tolerance());
        let count = self
            .cycles
            .iter()
            .take_while(|(weight, _)| BigInt::from(weight.clone()) < below)
            .count();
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
        while self.delivered < self.sorted && !out.is_full(max_cycles) {
            let (weight, cycle) = &self.cycles[self.delivered];
            out.push(cycle, weight.clone());
            self.delivered += 1;
        }
        self.delivered == self.sorted
    }

    /// Goes on to the `k` best cycles after those delivered.
    pub fn next_round(&mut self, k: usize) -> Result<(), OutOfMemory> {
        if let Some(last) = self.cycles.last().cloned() {
            let ties = |other: &Entry| order(&self.problem, parts(other), parts(&last)).is_eq();
            if !self.last.as_ref().is_some_and(ties) {
                self.ties.clear();
            }
            let first = self.cycles.partition_point(|other| !ties(other));
            let more = self.cycles.len() - first;
            let table = TIE_BYTES * (self.ties.len() + more);
            self.headroom.reserve(table, || self.ties.try_reserve(more))?;
            self.ties.extend(self.cycles.drain(..).skip(first).map(|(_, cycle)| cycle));
            self.last = Some(last);
        }
        (self.k, self.sorted, self.delivered) = (k, 0, 0);
        Ok(())
    }
}
