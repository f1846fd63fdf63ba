//! Subtours: Lagrangian multipliers against the cycles of the cover that avoid the path.
//!
//! A wanted cycle holds the path. So within any set of other nodes it uses no more arcs than it
//! visits nodes, even if one of them, the set's *anchor*, is not counted. Charging a multiplier for
//! each such arc, and paying it back as a prize at each such node, therefore makes no cycle heavier.
//! The length bound works alike. Any multipliers give a bound; subgradient steps look for good ones,
//! as Held and Karp did for tours. One run of such steps is an *ascent*.

use super::cover::Cover;
use super::subproblem::Subproblem;
use crate::exact::weight::Weight;
use crate::graph::Link;
use crate::search::tuning::{ARCS_PER_NODE, JOINED_COVERS, SETTLE_WORK, STEP_HALVINGS, Tuning};
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;
use crate::tuned::view::Multipliers;

/// No gap, first slack or step of an ascent is larger, nor is its work, so no sum can overflow.
const MAX: i64 = 1 << 30;

/// An assignment problem in coarser units, whose floor starts at 0.
#[derive(Default)]
pub(in crate::tuned) struct Ascent {
    cover: Cover<i64>,
    /// Each node's group, in a union-find forest that joins the cycles of the last few covers.
    groups: Vec<u32>,
    inside: Vec<bool>,
}

impl Ascent {
    /// The work that an ascent from this cover needs.
    pub(super) fn cost<W: Weight>(cover: &Cover<W>, tuning: &Tuning) -> u64 {
        let size = cover.slacks.items.len() + ARCS_PER_NODE * cover.prizes.len();
        (tuning.ascent_work_per_arc * size as u64).clamp(1, MAX as u64)
    }

    /// Spends about `work` on the `multipliers`. If they then raise the floor of the solved `cover`,
    /// they are built into it and returned. Rounding is downwards, so the bound stays a bound.
    pub(super) fn run<W: Weight>(
        &mut self,
        cover: &mut Cover<W>,
        mut multipliers: Multipliers,
        sub: &Subproblem<W>,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Multipliers>, Halted> {
        // The unit rests on the widest gap in the component, so that its views share multipliers.
        let unit =
            sub.whole.total_prize.plus(sub.threshold.max(&W::zero())) / W::from(MAX) + W::one();
        let down = |value: &W| (value.clone() / unit.clone()).to_i64().map_or(MAX, |v| v.min(MAX));
        let gap = down(&(sub.threshold.minus(&cover.floor) - W::one())) + 1;
        debug_assert!(gap <= MAX);
        let coarse = |link: &Link<W>, _| Link {
            head: link.head,
            edge: link.edge,
            weight: down(&link.weight),
        };
        self.cover.slacks = cover.slacks.map(coarse);
        self.cover.prizes = cover.prizes.iter().map(down).collect();
        self.cover.predecessors.clone_from(&cover.predecessors);
        self.cover.floor = 0;
        let hops = sub.hops.min(cover.prizes.len()) as i64;
        if !self.climb(&mut multipliers, gap, hops, work, meter)? {
            cover.floor = sub.threshold.clone();
            return Ok(None);
        }
        let Cover { slacks, prizes, predecessors, floor: rise @ 1.., .. } = &self.cover else {
            return Ok(None);
        };
        // More than the gap would cut no more, and might overflow.
        let up = |value: i64| W::from(value.min(gap)) * unit.clone();
        cover.slacks.items.iter_mut().zip(&slacks.items).for_each(|(a, b)| a.weight = up(b.weight));
        cover.prizes = prizes.iter().copied().map(up).collect();
        cover.predecessors.clone_from(predecessors);
        cover.floor = cover.floor.plus(&up(*rise));
        Ok(Some(multipliers))
    }

    /// Returns whether the floor has stayed below `gap`.
    fn climb(
        &mut self,
        Multipliers { sets, per_arc }: &mut Multipliers,
        gap: i64,
        hops: i64,
        work: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let (start, count) = (meter.work(), self.cover.prizes.len());
        self.inside = vec![false; count];
        let first_step = if work > 0 { self.first_step(gap) } else { 0 };
        for (set, &multiplier) in &*sets {
            self.charge_set(set, |_| multiplier, meter)?;
        }
        let (mut change, mut round) = (*per_arc, 0);
        loop {
            self.charge_arcs(change, hops, meter)?;
            let is_open = self.cover.solve(0, &gap, u64::MAX, meter)?;
            let spent = meter.work() - start;
            if !is_open || spent >= work {
                return Ok(is_open);
            }
            let step = (first_step >> (STEP_HALVINGS * spent / work)).max(1);
            if round % JOINED_COVERS == 0 {
                self.groups = (0..count as u32).collect();
            }
            self.for_each_subtour(|set| _ = sets.entry(set.to_vec()).or_default());
            meter.charge(SETTLE_WORK * count)?;
            for (set, multiplier) in &mut *sets {
                let rise = |excess: i64| (step * excess).clamp(-*multiplier, MAX - *multiplier);
                *multiplier += self.charge_set(set, rise, meter)?;
            }
            sets.retain(|_, multiplier| *multiplier > 0);
            let used = self.cover.predecessors.iter().zip(0..).filter(|&(&a, b)| a != b).count();
            change = (step * (used as i64 - hops).signum()).clamp(-*per_arc, MAX - *per_arc);
            *per_arc += change;
            round += 1;
        }
    }

    /// Half of the slack that the cheapest few arcs for each node stay below, or of the gap.
    fn first_step(&self, gap: i64) -> i64 {
        let mut slacks: Vec<i64> = self.cover.slacks.items.iter().map(|link| link.weight).collect();
        let rank = (ARCS_PER_NODE * self.cover.prizes.len()).min(slacks.len() - 1);
        (*slacks.select_nth_unstable(rank).1).min(gap) / 2
    }

    /// Joins the nodes of each of the cover's cycles, and visits the groups that avoid the path. The
    /// node with the largest prize comes first, as the anchor.
    fn for_each_subtour(&mut self, mut visit: impl FnMut(&[u32])) {
        let Self { cover, groups, .. } = self;
        let find = |groups: &mut [u32], mut node: u32| {
            while groups[node as usize] != node {
                groups[node as usize] = groups[groups[node as usize] as usize];
                node = groups[node as usize];
            }
            node
        };
        for (&before, node) in cover.predecessors.iter().zip(0..) {
            let (a, b) = (find(groups, before), find(groups, node));
            groups[a.max(b) as usize] = a.min(b);
        }
        (0..groups.len()).for_each(|node| groups[node] = groups[groups[node] as usize]);
        let mut nodes = Vec::from_iter(cover.slacks.nodes().filter(|&at| groups[at as usize] != 0));
        sort_ids(&mut nodes, |node| (groups[node], node));
        let sets = nodes.chunk_by_mut(|&a, &b| groups[a as usize] == groups[b as usize]);
        for set in sets.filter(|set| set.len() > 1) {
            let anchor = (0..set.len()).max_by_key(|&at| cover.prizes[set[at] as usize]);
            set[..=anchor.unwrap_or(0)].rotate_right(1);
            visit(set);
        }
    }

    /// Raises the multiplier of a set, by an amount that depends on how far the cover breaks its
    /// rule, and returns that amount.
    fn charge_set(
        &mut self,
        set: &[u32],
        rise: impl Fn(i64) -> i64,
        meter: &mut Meter,
    ) -> Result<i64, Halted> {
        let Self { cover: Cover { slacks, prizes, predecessors, floor, .. }, inside, .. } = self;
        set.iter().for_each(|&node| inside[node as usize] = true);
        let is_entry =
            |node: &&u32| inside.get(predecessors[**node as usize] as usize) == Some(&false);
        let visits_anchor = predecessors[set[0] as usize] != set[0];
        let rise = rise(i64::from(visits_anchor) - set.iter().filter(is_entry).count() as i64);
        let mut work = 3 * set.len();
        for &node in set.iter().filter(|_| rise != 0) {
            let arcs = slacks.range(node);
            work += arcs.len();
            for link in &mut slacks.items[arcs] {
                link.weight += rise * i64::from(inside[link.head as usize]);
            }
        }
        set[1..].iter().for_each(|&node| prizes[node as usize] += rise);
        *floor -= rise * (set.len() as i64 - 1);
        set.iter().for_each(|&node| inside[node as usize] = false);
        meter.charge(work).map(|()| rise)
    }

    /// Raises the multiplier of the length bound, and makes the duals feasible again: what all of
    /// a node's choices cost goes into the floor.
    fn charge_arcs(&mut self, rise: i64, hops: i64, meter: &mut Meter) -> Result<(), Halted> {
        let Cover { slacks, prizes, floor, .. } = &mut self.cover;
        *floor -= rise * hops;
        for (tail, prize) in slacks.nodes().zip(prizes) {
            let arcs = slacks.range(tail);
            let costs = slacks.of(tail).iter().map(|link| link.weight + rise);
            let least = costs.chain((tail != 0).then_some(*prize)).min().unwrap_or(0);
            slacks.items[arcs].iter_mut().for_each(|link| link.weight += rise - least);
            (*prize, *floor) = (*prize - least, *floor + least);
        }
        meter.charge(2 * slacks.items.len())
    }
}
