//! The cover bound: the cheapest set of disjoint cycles is an assignment problem.
//!
//! Every node picks a successor, and a node that picks itself stays out of the cover at the cost
//! of its prize. One cycle is one such assignment, so the duals bound them all from below.

use std::collections::VecDeque;

use crate::exact::weight::{Weight, total};
use crate::graph::{Graph, NONE};
use crate::paths::frontier::Frontier;
use crate::search::tuning::{DISTANCE_PASSES, SETTLE_WORK};
use crate::support::meter::{Halted, Meter};

/// An assignment problem, in the form of feasible duals and a partial matching of tight arcs.
///
/// The duals are feasible between any two augmentations, so the solver may stop early: the bound
/// is then weaker, but still a bound.
#[derive(Default)]
pub(in crate::tuned) struct Cover<W: Ord> {
    /// The arcs, weighted by slack.
    pub slacks: Graph<W>,
    pub prizes: Vec<W>,
    /// The matching. On entry it may be any guess that names no node twice.
    pub predecessors: Vec<u32>,
    /// The value of the duals.
    pub floor: W,
    /// How much each node's out-arcs have fallen and its in-arcs have risen in this solve.
    out_duals: Vec<W>,
    in_duals: Vec<W>,
    successors: Vec<u32>,
    reached_from: Vec<u32>,
    frontier: Frontier<W>,
}

impl<W: Weight> Cover<W> {
    pub fn new(slacks: Graph<W>, prizes: Vec<W>, predecessors: Vec<u32>, floor: W) -> Self {
        Self { slacks, prizes, predecessors, floor, ..Self::default() }
    }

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
        self.keep_tight_matches(root, meter)?;
        for node in self.slacks.nodes() {
            if self.successors[node as usize] == NONE
                && meter.work() < until
                && !self.augment(node, root, threshold.minus(&self.floor), meter)?
            {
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
        if root != NONE {
            // The root is on every cycle, so its prize is never missed.
            self.prizes[root as usize] = W::zero();
        }
        debug_assert!(self.prizes.iter().all(|prize| !prize.is_negative()));
        debug_assert!(self.slacks.items.iter().all(|link| !link.weight.is_negative()));
        Ok(self.floor < *threshold)
    }

    /// If no negative cycle avoids node 0, replaces all prizes by potentials: the exact distances
    /// back to that node, by Bellman-Ford. Returns whether that quickly succeeded.
    pub fn drop_prizes(&mut self, meter: &mut Meter) -> Result<bool, Halted> {
        let Self { slacks, prizes, floor, predecessors, .. } = self;
        let (into, all) = (slacks.reversed(|link| link.head, meter)?, total(&*prizes));
        let (mut back, mut queued) = (vec![None; prizes.len()], vec![false; prizes.len()]);
        let (mut queue, mut allowed) = (VecDeque::from([0]), DISTANCE_PASSES * slacks.items.len());
        while let Some(head) = queue.pop_front() {
            meter.charge(4 + 2 * into.of(head).len())?;
            let rest: W = back[head as usize].clone().filter(|_| head != 0).unwrap_or_default();
            // Only a walk round a negative cycle can gain more than all prizes.
            if rest.plus(&all).is_negative() || allowed < into.of(head).len() {
                return Ok(false);
            }
            (allowed, queued[head as usize]) = (allowed - into.of(head).len(), false);
            for &(tail, at) in into.of(head) {
                let tail = tail as usize;
                let walk = rest.plus(&slacks.items[at as usize].weight).minus(&prizes[tail]);
                if back[tail].as_ref().is_none_or(|known| walk < *known) {
                    back[tail] = Some(walk);
                    if tail != 0 && !std::mem::replace(&mut queued[tail], true) {
                        queue.push_back(tail as u32);
                    }
                }
            }
        }
        let Some(shortest) = back[0].replace(W::zero()) else { return Ok(false) };
        slacks.retain(
            |_| true,
            |tail, _, link| {
                let (Some(from), Some(to)) = (&back[tail as usize], &back[link.head as usize])
                else {
                    return false;
                };
                let from = if tail == 0 { &shortest } else { from };
                link.weight = link.weight.minus(&prizes[tail as usize]).plus(to).minus(from);
                true
            },
        );
        *floor = floor.plus(&all).plus(&shortest);
        prizes.fill(W::zero());
        // Staying out of the cover is now free, so that is a tight match for every other node.
        predecessors.iter_mut().zip(0..).for_each(|(before, node)| *before = node);
        Ok(true)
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
            let tight = if guess == NONE {
                false
            } else if guess == node {
                node != root && self.prizes[node as usize].is_zero()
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

    /// Gives `start` a successor along a shortest alternating path, if there is one shorter than
    /// `limit`. The root cannot stay put.
    fn augment(
        &mut self,
        start: u32,
        root: u32,
        mut limit: W,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        self.frontier.reset(self.slacks.node_count());
        let (mut tail, mut distance) = (start, W::zero());
        let mut end = loop {
            let links = self.slacks.of(tail);
            meter.charge(SETTLE_WORK + 2 * links.len())?;
            let base = distance.minus(&self.out_duals[tail as usize]);
            let stay = (tail != root).then(|| (tail, &self.prizes[tail as usize]));
            for (head, cost) in links.iter().map(|link| (link.head, &link.weight)).chain(stay) {
                let reach = base.plus(cost).plus(&self.in_duals[head as usize]);
                if reach < limit && self.frontier.offer(head, reach.clone()) {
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
