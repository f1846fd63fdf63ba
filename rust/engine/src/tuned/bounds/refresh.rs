//! A refresh: contract the path, drop what no wanted cycle can use, and solve the duals again.
//!
//! Old duals stay valid as a path grows, but they get weak: they count on prizes that the path has
//! passed by and on ways back that it blocks.

use super::cover::Cover;
use super::residual::Residual;
use super::subproblem::Subproblem;
use super::subtours::Ascent;
use super::{moats, tours};
use crate::exact::weight::{Weight, total};
use crate::graph::{Link, NONE};
use crate::paths::frontier::Frontier;
use crate::search::effort::Effort;
use crate::search::tuning::{MOAT_EFFORT, Mechanism, SETTLE_WORK, Tuning};
use crate::support::meter::{Halted, Meter};
use crate::tuned::view::{Multipliers, Step, View, sort_by_slack};

/// What a refresh may spend, and what its ascent has spent.
pub(in crate::tuned) struct Allowance {
    /// To find the nodes in reach: the work of listing tours, if they may be listed, and failing
    /// that, the arcs to read.
    pub tour_work: Option<u64>,
    pub arcs: usize,
    /// The work for moats. They get `MOAT_EFFORT` for each arc even if this is less.
    pub moat_work: u64,
    /// To find better multipliers.
    pub ascent_work: u64,
    pub spent_on_ascent: u64,
}

pub(in crate::tuned) enum Outcome<W> {
    /// It holds no wanted cycle.
    Empty,
    /// More arcs are in reach than the refresh was allowed to read.
    TooLarge,
    Narrowed(View<W>),
}

/// Scratch space for refreshes.
#[derive(Default)]
pub(in crate::tuned) struct Refresher<W: Ord> {
    /// Finds the nodes in reach. It is as large as the component, and the rest only as they are.
    scout: Frontier<W>,
    positions: Vec<u32>,
    /// The subproblem. A link's `edge` is the position of its step in the old view.
    cover: Cover<W>,
    residual: Residual<W>,
    /// For each of its nodes, that of the component, and a lower bound on the slack back to the path.
    nodes: Vec<u32>,
    way_back: Vec<W>,
    multipliers: Option<Multipliers>,
    ascent: Ascent,
}

impl<W: Weight> Refresher<W> {
    /// It changes nothing outside itself, so it may be halted.
    pub fn refresh(
        &mut self,
        sub: &Subproblem<W>,
        allowance: &mut Allowance,
        tuning: &Tuning,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Outcome<W>, Halted> {
        let mut region = None;
        if let Some((limit, work)) = sub.prefix_limit.as_ref().zip(allowance.tour_work) {
            let until = meter.work() + work;
            region = tours::region(sub, limit, &mut self.scout, until, meter)?;
            region.iter().for_each(|_| effort.count(Mechanism::Tours));
        }
        if region.is_none() {
            region = self.region(sub, allowance.arcs, meter)?;
        }
        let Some(region) = region else { return Ok(Outcome::TooLarge) };
        effort.count(Mechanism::Refresh);
        effort.bounds += 1;
        self.contract(sub, &region, meter)?;
        if !self.shrink(sub, allowance, tuning, effort, meter)? {
            return Ok(Outcome::Empty);
        }
        self.assemble(sub, meter).map(Outcome::Narrowed)
    }

    /// The nodes that the path can reach without using up the gap, the tip first.
    fn region(
        &mut self,
        sub: &Subproblem<W>,
        mut max_arcs: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<u32>>, Halted> {
        let (gap, mut region) = (sub.threshold.minus(sub.bound), Vec::new());
        self.scout.reset(sub.view.steps.node_count());
        self.scout.offer(sub.tip, W::zero());
        while let Some((node, distance)) = self.scout.settle() {
            region.push(node);
            let arcs = sub.for_each_step(node, |_, step| {
                if step.head != sub.root {
                    self.scout.offer_below(&gap, step.head, distance.plus(&step.slack));
                }
            });
            meter.charge(SETTLE_WORK + 2 * arcs)?;
            let Some(left) = max_arcs.checked_sub(arcs) else { return Ok(None) };
            max_arcs = left;
        }
        Ok(Some(region))
    }

    /// Poses the region's assignment problem, with the old duals and matching as a warm start.
    /// Duals that hold multipliers would stay too weak, so those give way to the component's own.
    fn contract(
        &mut self,
        sub: &Subproblem<W>,
        region: &[u32],
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let Self { cover, positions, nodes, .. } = self;
        positions.resize(positions.len().max(sub.view.steps.node_count()), NONE);
        region.iter().zip(0..).for_each(|(&node, at)| positions[node as usize] = at);
        positions[sub.root as usize] = 0;
        nodes.clear();
        cover.slacks.clear();
        cover.prizes.clear();
        cover.predecessors.clear();
        let (mut work, is_warm) = (0, sub.view.multipliers.is_none());
        self.multipliers = sub.view.multipliers.as_ref().map(|old| old.renumbered(positions));
        for (&node, &stands_for) in region.iter().zip([sub.root].iter().chain(&region[1..])) {
            let prize =
                if is_warm { &sub.view.prizes[node as usize] } else { sub.first_prize(node) };
            work += 2 * sub.for_each_step(node, |edge, step| {
                let head = positions[step.head as usize];
                if head != NONE {
                    let weight = if is_warm { step.slack.clone() } else { step.weight.plus(prize) };
                    cover.slacks.items.push(Link { head, edge, weight });
                }
            });
            cover.slacks.end_node();
            nodes.push(sub.view.nodes[stands_for as usize]);
            cover.prizes.push(prize.clone());
            cover.predecessors.push(match sub.view.predecessors[stands_for as usize] {
                before if before == NONE || (before == sub.root && before != sub.tip) => NONE,
                before => positions[before as usize],
            });
        }
        region.iter().chain([&sub.root]).for_each(|&node| positions[node as usize] = NONE);
        let at_tip = std::mem::take(&mut cover.prizes[0]);
        // The prizes out of reach are missed for certain.
        let all_missed =
            if is_warm { sub.bound.plus(&sub.free_prizes) } else { sub.weight.minus(&at_tip) };
        cover.floor = all_missed.minus(&total(&cover.prizes));
        meter.charge(work)
    }

    /// Raises the floor and drops arcs. Returns whether a wanted cycle may be left.
    fn shrink(
        &mut self,
        sub: &Subproblem<W>,
        allowance: &mut Allowance,
        tuning: &Tuning,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let (cover, allowed) = (&mut self.cover, allowance.ascent_work);
        let prized = cover.prizes.iter().filter(|prize| prize.is_positive()).count();
        // Without prizes the slacks are exact, and there is no cover left to solve.
        let is_exact = tuning.uses(Mechanism::Endings) && cover.drop_prizes(meter)?;
        let may_ascend = self.multipliers.is_some() || Ascent::cost(cover, tuning) <= allowed;
        let solves = !is_exact && (tuning.uses_cover(prized, sub.hops) || may_ascend);
        if solves {
            effort.count(Mechanism::Cover);
            if !cover.solve(0, sub.threshold, u64::MAX, meter)? {
                return Ok(false);
            }
        }
        let moat_work = (solves && tuning.uses(Mechanism::Moats)).then_some(allowance.moat_work);
        if !self.drop_arcs(sub, moat_work, effort, meter)? {
            return Ok(false);
        }
        // Inherited multipliers are built in again even if there is no work to spare for them.
        let work = Some(Ascent::cost(&self.cover, tuning)).filter(|&cost| cost <= allowed);
        let known = self.multipliers.take().or_else(|| work.map(|_| Multipliers::default()));
        let Some(known) = known.filter(|_| solves) else { return Ok(true) };
        effort.count(Mechanism::Subtours);
        let before = meter.work();
        self.multipliers =
            self.ascent.run(&mut self.cover, known, sub, work.unwrap_or(0), meter)?;
        allowance.spent_on_ascent = work.map_or(0, |_| meter.work() - before);
        Ok(self.cover.floor < *sub.threshold && self.drop_arcs(sub, None, effort, meter)?)
    }

    /// Drops the arcs out of reach, and those behind moats if it has `moat_work`. Returns whether any cycle is left.
    fn drop_arcs(
        &mut self,
        sub: &Subproblem<W>,
        moat_work: Option<u64>,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let Self { cover, residual, way_back, .. } = self;
        let mut keep = vec![true; cover.slacks.items.len()];
        residual.load(&cover.slacks, sub.threshold.minus(&cover.floor), meter)?;
        residual.drop_out_of_reach(&mut keep, meter)?;
        way_back.clone_from(&residual.back);
        if let Some(work) = moat_work {
            effort.count(Mechanism::Moats);
            moats::dig(residual, &cover.prizes, work.max(MOAT_EFFORT * keep.len() as u64), meter)?;
            residual.drop_out_of_reach(&mut keep, meter)?;
        }
        self.compact(&keep, meter)?;
        Ok(self.cover.floor < *sub.threshold && !self.cover.slacks.of(0).is_empty())
    }

    /// Keeps these arcs and their nodes. The floor gains the prizes of the other nodes.
    fn compact(&mut self, keep: &[bool], meter: &mut Meter) -> Result<(), Halted> {
        let Cover { slacks, prizes, predecessors, floor, .. } = &mut self.cover;
        meter.charge(2 * keep.len() + 4 * prizes.len())?;
        let mut count = 0;
        let mut number = |node: u32| {
            let stays = node == 0 || keep[slacks.range(node)].contains(&true);
            count += u32::from(stays);
            if stays { count - 1 } else { NONE }
        };
        let ids: Vec<u32> = slacks.nodes().map(&mut number).collect();
        slacks.retain(
            |node| ids[node as usize] != NONE,
            |_, at, link| {
                link.head = ids[link.head as usize];
                keep[at] && link.head != NONE
            },
        );
        for (node, &id) in ids.iter().enumerate() {
            if id == NONE {
                *floor = floor.plus(&prizes[node]);
            } else {
                prizes.swap(id as usize, node);
                self.way_back.swap(id as usize, node);
                self.nodes.swap(id as usize, node);
                predecessors[id as usize] = *ids.get(predecessors[node] as usize).unwrap_or(&NONE);
            }
        }
        self.multipliers = self.multipliers.take().map(|old| old.renumbered(&ids));
        prizes.truncate(count as usize);
        self.nodes.truncate(count as usize);
        predecessors.truncate(count as usize);
        Ok(())
    }

    /// Each node's least slack back to the path becomes its potential, which changes no cycle. An
    /// arc's slack then includes what it adds to the cheapest return, so that the descent sees a
    /// detour at its first arc.
    fn assemble(&mut self, sub: &Subproblem<W>, meter: &mut Meter) -> Result<View<W>, Halted> {
        let Cover { slacks, prizes, predecessors, floor, .. } = &self.cover;
        meter.charge(8 * slacks.items.len())?;
        let way_back = &self.way_back;
        let mut steps = slacks.map(|link, _| Step {
            head: link.head,
            slack: link.weight.plus(&way_back[link.head as usize]),
            ..sub.view.steps.items[link.edge as usize].clone()
        });
        for node in slacks.nodes() {
            let arcs = &mut steps.items[slacks.range(node)];
            arcs.iter_mut()
                .for_each(|step| step.slack = step.slack.minus(&way_back[node as usize]));
            sort_by_slack(arcs);
        }
        debug_assert!(steps.items.iter().all(|step| !step.slack.is_negative()));
        let nodes = self.nodes.clone();
        let (prizes, predecessors, floor) = (prizes.clone(), predecessors.clone(), floor.clone());
        let (total_prize, multipliers) = (total(&prizes), self.multipliers.take());
        Ok(View { steps, nodes, prizes, total_prize, floor, predecessors, multipliers })
    }
}
