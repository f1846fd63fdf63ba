//! The cover bound: the cheapest set of disjoint cycles is an assignment problem.
//!
//! Every node picks a successor, and a node that picks itself stays out of the cover at the cost
//! of its prize. One cycle is one such assignment, so the duals bound them all from below.

use crate::frontier::Frontier;
use crate::graph::{Graph, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::{Weight, total};

/// Whether the cover bound is worth solving for cycles of at most `length` arcs. It counts on
/// collecting every prize, so it is weak if they are far more than such a cycle has nodes. For the
/// shortest cycles the hop table is close to exact without it.
pub(super) fn is_worth_solving(prized_count: usize, length: usize) -> bool {
    length > 4 && prized_count / 4 <= length
}

/// An assignment problem, in the form of feasible duals and a partial matching of tight arcs.
///
/// The duals are feasible between any two augmentations, so the solver may stop early: the bound
/// is then weaker, but still a bound.
#[derive(Default)]
pub(super) struct Cover<W: Ord> {
    /// The arcs, weighted by slack.
    pub slacks: Graph<W>,
    pub prizes: Vec<W>,
    /// The matching. On entry it may be any guess that names no node twice.
    pub predecessors: Vec<u32>,
    /// The value of the duals.
    pub floor: W,
    /// How much each node's out-arcs have fallen and its in-arcs have risen in this solve.
    out_duals: Vec<W>,
    pub in_duals: Vec<W>,
    successors: Vec<u32>,
    reached_from: Vec<u32>,
    frontier: Frontier<W>,
}

impl<W: Weight> Cover<W> {
    /// Raises the floor by the Hungarian method, until the duals are optimal or the meter reads
    /// `until`, and updates slacks and prizes. O(m log n) for each unmatched node.
    ///
    /// The node `root`, unless it is `NONE`, must be in the cover. Returns `false`, leaving no
    /// valid state, when no cover weighs less than `threshold`.
    pub fn solve(
        &mut self,
        root: u32,
        threshold: &W,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        // A prize that a path passes by weakens the bound below it. Solving without the root first
        // leaves no more prizes than the other cycles need, and none if there are none.
        self.keep_tight_matches(root, meter)?;
        let all_stay = total(&self.prizes).plus(&W::one());
        for node in self.slacks.nodes().filter(|&node| node != root) {
            if self.successors[node as usize] == NONE {
                self.augment(node, root, all_stay.clone(), meter)?;
                if meter.work() >= until {
                    break;
                }
            }
        }
        if root != NONE {
            self.admit(root, meter)?;
            if !self.augment(root, root, threshold.minus(&self.floor), meter)? {
                return Ok(false);
            }
        }
        for tail in self.slacks.nodes() {
            let (arcs, tail) = (self.slacks.range(tail), tail as usize);
            meter.charge(arcs.len())?;
            let fall = &self.out_duals[tail];
            for link in &mut self.slacks.items[arcs] {
                link.weight = link.weight.minus(fall).plus(&self.in_duals[link.head as usize]);
            }
            self.prizes[tail] = self.prizes[tail].minus(fall).plus(&self.in_duals[tail]);
        }
        Ok(self.floor < *threshold)
    }

    fn keep_tight_matches(&mut self, root: u32, meter: &mut Meter) -> Result<(), Halted> {
        let count = self.slacks.node_count();
        for duals in [&mut self.out_duals, &mut self.in_duals] {
            duals.clear();
            duals.resize(count, W::zero());
        }
        self.reached_from.resize(count, NONE);
        self.successors.clear();
        self.successors.resize(count, NONE);
        for node in self.slacks.nodes() {
            let guess = self.predecessors[node as usize];
            let tight = if guess == NONE || guess == root || node == root {
                false
            } else if guess == node {
                self.prizes[node as usize].is_zero()
            } else {
                meter.charge(self.slacks.of(guess).len())?;
                self.slacks.of(guess).iter().any(|link| link.head == node && link.weight.is_zero())
            };
            if tight {
                self.successors[guess as usize] = node;
            } else {
                self.predecessors[node as usize] = NONE;
            }
        }
        Ok(())
    }

    /// Lifts the arcs into `root` that fell below 0 while it was left out.
    fn admit(&mut self, root: u32, meter: &mut Meter) -> Result<(), Halted> {
        let mut lift = W::zero();
        for (tail, fall) in
            self.slacks.nodes().zip(&self.out_duals).filter(|(_, fall)| !fall.is_zero())
        {
            meter.charge(self.slacks.of(tail).len())?;
            if let Some(link) = self.slacks.of(tail).iter().find(|link| link.head == root) {
                lift = lift.max(fall.minus(&link.weight));
            }
        }
        self.floor = self.floor.minus(&lift);
        self.in_duals[root as usize] = lift;
        Ok(())
    }

    /// Gives `start` a successor along a shortest alternating path, if there is one shorter than
    /// `limit`. Only the root's own path may lead to the root, which cannot stay put.
    fn augment(
        &mut self,
        start: u32,
        root: u32,
        mut limit: W,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let avoided = if start == root { NONE } else { root };
        self.frontier.reset(self.slacks.node_count());
        let (mut tail, mut distance) = (start, W::zero());
        let mut end = loop {
            let links = self.slacks.of(tail);
            meter.charge(4 + links.len())?;
            let base = distance.minus(&self.out_duals[tail as usize]);
            let stay = (tail != root).then(|| (tail, &self.prizes[tail as usize]));
            for (head, cost) in links.iter().map(|link| (link.head, &link.weight)).chain(stay) {
                let reach = base.plus(cost).plus(&self.in_duals[head as usize]);
                if reach < limit && head != avoided && self.frontier.offer(head, reach.clone()) {
                    self.reached_from[head as usize] = tail;
                    if self.predecessors[head as usize] == NONE {
                        limit = reach;
                    }
                }
            }
            let Some((head, reach)) = self.frontier.settle() else { return Ok(false) };
            (tail, distance) = (self.predecessors[head as usize], reach);
            if tail == NONE {
                break head;
            }
        };

        for (head, reach) in self.frontier.settled().filter(|&(head, _)| head != end) {
            let (change, tail) = (distance.minus(reach), self.predecessors[head as usize] as usize);
            self.in_duals[head as usize] = self.in_duals[head as usize].plus(&change);
            self.out_duals[tail] = self.out_duals[tail].plus(&change);
        }
        self.out_duals[start as usize] = self.out_duals[start as usize].plus(&distance);
        self.floor = self.floor.plus(&distance);
        while end != NONE {
            let tail = self.reached_from[end as usize];
            self.predecessors[end as usize] = tail;
            end = std::mem::replace(&mut self.successors[tail as usize], end);
        }
        Ok(true)
    }
}
