//! The wanted cycles that a call has found, and a varied choice among them.
//!
//! The lightest cycles are mostly small changes of one another, and a master problem gains little from
//! the second of two such. So they are chosen one at a time, each by its *gain*, which is how far it is
//! below the threshold, divided by one more than the mean number of chosen cycles at its nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::reduced::ReducedWeights;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{Mechanism, READING_WORK, SORT_WORK};
use crate::support::memory::{Headroom, OutOfMemory};
use crate::support::meter::{Halted, Meter};

/// What a candidate takes beside its edges, here and in the choice, with room for vectors that double.
const CANDIDATE_BYTES: usize = 160;

#[derive(Default)]
pub(super) struct CandidateSet {
    /// With their narrow weights.
    pub cycles: Batch,
    weights: Vec<i64>,
    /// A cycle with the hash of a candidate counts as a repeat. If it is not, the answer still has a cycle.
    /// The lightest cycles cannot be lost so, since a call for those ranks the exact search's directly.
    hashes: FxHashSet<u64>,
    headroom: Headroom,
}

impl CandidateSet {
    pub fn len(&self) -> usize {
        self.cycles.len()
    }

    /// Takes in those of some simple cycles that are wanted and new, and returns the work of that.
    pub fn admit<'a>(
        &mut self,
        found: impl Iterator<Item = &'a [u32]>,
        reduced: &ReducedWeights,
    ) -> Result<u64, OutOfMemory> {
        let (mut cycle, mut work) = (Vec::new(), 0);
        for edges in found {
            edges.clone_into(&mut cycle);
            work += (READING_WORK * cycle.len()) as u64;
            self.headroom.claim(CANDIDATE_BYTES + 2 * size_of_val(edges))?;
            if let Some(weight) = reduced.narrow_weight(&cycle)
                && reduced.is_below(&cycle, weight)
                && reduced.pricer.rotate_and_test(&mut cycle)
                && self.hashes.insert(FxBuildHasher.hash_one(&cycle))
            {
                self.cycles.push(&cycle, weight.widen());
                self.weights.push(weight);
            }
        }
        Ok(work)
    }

    /// The positions of `k` of them, or of all if there are fewer. The lightest is among them.
    pub fn choose(
        &self,
        k: usize,
        reduced: &ReducedWeights,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Vec<usize>, Halted> {
        if self.len() <= k {
            return Ok((0..self.len()).collect());
        }
        let problem = reduced.pricer.problem();
        let is_varied = problem.query().tuning.uses(Mechanism::Variety);
        if is_varied {
            effort.count(Mechanism::Variety);
        }
        // Gains from a threshold far above every candidate would all be alike.
        let heaviest = self.weights.iter().fold(-1, |most, &weight| most.max(weight));
        let ceiling = reduced.narrow_threshold.min(heaviest + 1);
        // A depot is on every route, and says nothing of how alike they are.
        let depots = usize::from(problem.query().through.is_some());
        let nodes = |index| {
            let edges = self.cycles.get(index).unwrap_or_default().iter().skip(depots);
            edges.map(|&edge| problem.edges().tails[edge as usize] as usize)
        };
        // Positive floats are in the order of their bits.
        let score = |index: usize, crowding: f64| {
            (((ceiling - self.weights[index]) as f64 / (1.0 + crowding)).to_bits(), Reverse(index))
        };
        let mut waiting = BinaryHeap::from_iter((0..self.len()).map(|index| score(index, 0.0)));
        let (mut chosen, mut uses) = (Vec::new(), vec![0_u64; problem.edges().node_count]);
        // Scores only fall. So one that is still the highest when it is brought up to date is the highest.
        while chosen.len() < k
            && let Some((_, Reverse(index))) = waiting.pop()
        {
            let length = nodes(index).len();
            meter.charge(SORT_WORK + length)?;
            let crowding = nodes(index).map(|node| uses[node]).sum::<u64>() as f64;
            let current = score(index, crowding / length.max(1) as f64);
            if waiting.peek().is_some_and(|next| *next > current) {
                waiting.push(current);
            } else {
                chosen.push(index);
                nodes(index).for_each(|node| uses[node] += u64::from(is_varied));
            }
        }
        Ok(chosen)
    }
}
