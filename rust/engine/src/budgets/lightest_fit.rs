//! Among the choices of parallel edges for a cycle, the lightest that keeps to the budgets.
//!
//! That is a knapsack problem. Position by position, this keeps the choices for the start of the
//! cycle that no other dominates. They can be exponentially many, so it can pause after each one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;

use smallvec::SmallVec;

use super::bundle::Bundle;
use super::choice_bound::ChoiceBound;
use super::front::Front;
use super::usage::Dominance;
use crate::exact::weight::Weight;
use crate::search::tuning::CHOICE_WORK;
use crate::support::memory::{OutOfMemory, discard};
use crate::support::outlay::Outlay;

/// The running total of each resource.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Totals<A>(SmallVec<[A; 3]>);

impl<A: Weight> Dominance for Totals<A> {
    #[inline]
    fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(ours, theirs)| ours.is_within(theirs))
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(ours, theirs)| ours.meet(theirs)).collect())
    }
}

/// The last edge of a choice, and the choice for the positions before that it extends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pick {
    edge: u32,
    parent: usize,
}

/// A choice that is still to be compared with the others. Its fields are in the order of sorting.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<W, A> {
    first_total: A,
    weight: W,
    /// The first of these is 0, as the front wants it.
    used: Totals<A>,
    pick: Pick,
}

/// Leaves out the choices whose bound is above a `surcharge`.
pub(super) struct Cap<W> {
    pub bound: ChoiceBound,
    /// The weight of the cycle's lightest edges.
    pub base: W,
    pub surcharge: f64,
    pub has_cut: bool,
}

impl<W: Weight> Cap<W> {
    #[inline]
    fn admits<A: Weight>(&mut self, chosen: usize, weight: &W, used: &[A]) -> bool {
        let is_cut = self.bound.after(chosen, &weight.minus(&self.base), used) > self.surcharge;
        self.has_cut |= is_cut;
        !is_cut
    }
}

#[derive(Default)]
pub(super) struct LightestFit<W: Weight, A: Weight> {
    /// The choices up to the position before the current one, and those kept so far for the current
    /// one. Each has its totals, and its weight with the lightest edges at all later positions.
    /// They are in order of their first total.
    shorter: Vec<(W, Totals<A>)>,
    longer: Vec<(W, Totals<A>)>,
    /// For each position so far, how its choices were made.
    picks: Vec<Vec<Pick>>,
    /// For each edge of the current position, the next shorter choice that it extends. Taking the
    /// least of these again and again gives all extensions in order, with no sort.
    candidates: BinaryHeap<Reverse<Candidate<W, A>>>,
    front: Front<W, Totals<A>>,
    /// The weight and the index of the lightest choice for the current position.
    lightest: Option<(W, usize)>,
}

impl<W: Weight, A: Weight> LightestFit<W, A> {
    /// For a cycle whose lightest edges have this `weight`, under at least one resource.
    pub fn new(weight: W, resource_count: usize) -> Self {
        let mut fit = Self::default();
        fit.longer.push((weight, Totals(SmallVec::from_elem(A::zero(), resource_count))));
        fit
    }

    /// Does a little work, and returns whether there is more to do.
    pub fn step(
        &mut self,
        bundle: &Bundle<W, A>,
        cap: Option<&mut Cap<W>>,
        outlay: &mut Outlay,
    ) -> Result<bool, OutOfMemory> {
        let Some(Reverse(candidate)) = self.candidates.pop() else {
            return Ok(self.next_position(bundle, cap, outlay));
        };
        let Candidate { first_total, weight, mut used, pick } = candidate;
        self.offer(bundle, cap, Pick { parent: pick.parent + 1, ..pick }, outlay);
        if self.front.dominates(&weight, &used, outlay) {
            return Ok(true);
        }
        // Both the front and the list hold a copy, whose digits may be on the heap.
        outlay.claim(2 * (weight.heap_bytes() + used.0.len() * (32 + first_total.heap_bytes())))?;
        self.front.insert(weight.clone(), used.clone(), outlay)?;
        if self.lightest.as_ref().is_none_or(|(lightest, _)| weight < *lightest) {
            self.lightest = Some((weight.clone(), self.longer.len()));
        }
        used.0[0] = first_total;
        outlay.push(&mut self.longer, (weight, used))?;
        let position = self.picks.len() - 1;
        outlay.push(&mut self.picks[position], pick)?;
        Ok(true)
    }

    /// Returns whether there is another position, and a choice to extend to it.
    fn next_position(
        &mut self,
        bundle: &Bundle<W, A>,
        mut cap: Option<&mut Cap<W>>,
        outlay: &mut Outlay,
    ) -> bool {
        let next = bundle.cycle.get(self.picks.len()).filter(|_| !self.longer.is_empty());
        let Some(&lightest_edge) = next else { return false };
        discard(self.longer.len(), (take(&mut self.shorter), take(&mut self.front)));
        (self.shorter, self.lightest) = (take(&mut self.longer), None);
        self.picks.push(Vec::new());
        for edge in bundle.parallel.upwards(lightest_edge) {
            self.offer(bundle, cap.as_deref_mut(), Pick { edge, parent: 0 }, outlay);
        }
        true
    }

    /// Queues the first extension by this edge, from this parent on, that can be completed.
    fn offer(
        &mut self,
        bundle: &Bundle<W, A>,
        mut cap: Option<&mut Cap<W>>,
        from: Pick,
        outlay: &mut Outlay,
    ) {
        let Bundle { corridor, threshold, .. } = bundle;
        let (position, edge) = (self.picks.len() - 1, from.edge);
        let surcharge = bundle.surcharge(position, edge);
        for (parent, (weight, used)) in self.shorter.iter().enumerate().skip(from.parent) {
            outlay.work += CHOICE_WORK;
            let weight = weight.plus(&surcharge);
            if weight < **threshold
                && let Some(used) =
                    corridor.arrive(&used.0, position, edge).collect::<Option<SmallVec<_>>>()
                && cap.as_mut().is_none_or(|cap| cap.admits(position + 1, &weight, &used))
            {
                let (mut used, pick) = (Totals(used), Pick { edge, parent });
                let first_total = take(&mut used.0[0]);
                return self.candidates.push(Reverse(Candidate {
                    first_total,
                    weight,
                    used,
                    pick,
                }));
            }
        }
    }

    /// Once there is no more to do: the edges and their weight, if any choice fits.
    pub fn answer(&self) -> Option<(Vec<u32>, W)> {
        let (weight, mut index) = self.lightest.clone()?;
        let mut edges = vec![0; self.picks.len()];
        for (edge, picks) in edges.iter_mut().zip(&self.picks).rev() {
            Pick { edge: *edge, parent: index } = picks[index];
        }
        Some((edges, weight))
    }
}

impl<W: Weight, A: Weight> Drop for LightestFit<W, A> {
    fn drop(&mut self) {
        let Self { shorter, longer, picks, front, .. } = self;
        let count = shorter.len() + longer.len();
        discard(count, (take(shorter), take(longer), take(picks), take(front)));
    }
}
