//! Makes a new view for one subproblem: only what can still complete its path, with fresh duals.
//!
//! That is the [`region`] in reach, or the nodes on [`tours`] of the prized nodes.

mod region;
mod tours;

use std::sync::Arc;

use self::region::Region;
pub(super) use self::region::Subproblem;
use self::tours::Tours;
use super::level::Level;
use crate::frontier::Frontier;
use crate::graph::{Link, NONE};
use crate::meter::{Halted, Meter};
use crate::tuned::cover::{Cover, is_worth_solving};
use crate::tuned::tables::hops::HopTable;
use crate::tuned::tables::masks::Masks;
use crate::tuned::trail::Rules;
use crate::tuned::view::{Step, View};
use crate::weight::{Weight, total};

/// The work that a refresh may take.
pub(super) struct Terms {
    /// For listing tours, if they are to be tried first. They hold under the gain rule only.
    pub tours: Option<u64>,
    /// For finding what is in reach otherwise. Beyond it the refresh is given up.
    pub allowance: u64,
    /// For the cover and for the hop table, which are left unfinished beyond it. With `None`,
    /// the refresh only looks for a dead end.
    pub budget: Option<u64>,
}

pub(super) enum Outcome<W> {
    /// The terms did not allow more.
    Undecided,
    /// The subproblem holds no wanted cycle.
    Empty,
    Narrowed {
        /// In its view, node 0 is the whole path, contracted.
        level: Box<Level<W>>,
        /// What it took, without tours that were given up.
        work: u64,
        on_tours: bool,
    },
}

/// Scratch space, reused so that a refresh costs in proportion to what it reaches.
#[derive(Default)]
pub(super) struct Refresher<W: Ord> {
    frontier: Frontier<W>,
    cover: Cover<W>,
    region: Region,
}

impl<W: Weight> Refresher<W> {
    pub fn refresh(
        &mut self,
        sub: &Subproblem<W>,
        rules: &Rules<W>,
        Terms { tours, allowance, budget }: Terms,
        meter: &mut Meter,
    ) -> Result<Outcome<W>, Halted> {
        let gap = rules.threshold.minus(&sub.bound);
        let until = |meter: &Meter| meter.work().saturating_add(allowance);
        let use_cover = sub.hops.is_none_or(|hops| is_worth_solving(sub.view.prized_count, hops));
        let (Self { region, frontier, .. }, begun) = (&mut *self, meter.work());
        let on_tours = match tours.map(|budget| begun + budget) {
            Some(until) => Tours::find(region, sub, &rules.threshold, frontier, until, meter)?,
            None => false,
        };
        let begun = if on_tours { begun } else { meter.work() };
        let in_reach = on_tours
            || (use_cover && region.within_slack(sub, &gap, frontier, until(meter), meter)?)
            || region.within_hops(sub, until(meter), meter)?
            || (!use_cover && region.within_slack(sub, &gap, frontier, until(meter), meter)?);
        if !in_reach {
            return Ok(Outcome::Undecided);
        }
        self.contract(sub, &gap, meter)?;
        if self.cover.slacks.items.iter().all(|link| link.head != 0) {
            return Ok(Outcome::Empty);
        }
        let Some(budget) = budget else { return Ok(Outcome::Undecided) };
        let budget = budget + 8 * self.cover.slacks.items.len() as u64;
        if use_cover && !self.cover.solve(0, &rules.threshold, meter.work() + budget, meter)? {
            return Ok(Outcome::Empty);
        }
        self.include_way_back(&rules.threshold, meter)?;
        let kept = self.within_round_trip(&rules.threshold, meter)?;
        let Some(mut view) = self.assemble(sub, &kept, rules, meter)? else {
            return Ok(Outcome::Empty);
        };
        view.masks = Masks::new(&view, &rules.threshold);
        let hops = sub.hops.filter(|&hops| hops < view.labels.len());
        let hops = hops.map(|hops| hop_table(&view, hops - 1, budget, meter)).transpose()?;
        let level = Level { hops, ..Level::new(Arc::new(view), sub.depth, sub.tip) };
        Ok(Outcome::Narrowed { level: Box::new(level), work: meter.work() - begun, on_tours })
    }

    /// Poses the region's assignment problem, with the old duals and matching as a warm start.
    /// A link's `edge` is the position of its step in the old view.
    fn contract(&mut self, sub: &Subproblem<W>, gap: &W, meter: &mut Meter) -> Result<(), Halted> {
        let Self { cover, region: Region { nodes: region, positions: in_region }, .. } = self;
        cover.slacks.clear();
        cover.prizes.clear();
        cover.predecessors.clear();
        for &node in region.iter() {
            let looked_at = sub.for_each_step(node, |edge, step| {
                let head = in_region[step.head as usize];
                if head != NONE && step.slack < *gap {
                    cover.slacks.items.push(Link { head, edge, weight: step.slack.clone() });
                }
            });
            meter.charge(4 + looked_at)?;
            cover.slacks.end_node();
            cover.prizes.push(sub.view.prizes[node as usize].clone());
            cover.predecessors.push(match sub.view.predecessors[node as usize] {
                before if before == sub.tip => 0,
                before if before == NONE || before == sub.root => NONE,
                before => in_region[before as usize],
            });
        }
        cover.prizes[0] = W::zero();
        // The prizes out of reach are missed for certain.
        cover.floor = sub.bound.plus(&sub.free_prizes).minus(&total(&cover.prizes));
        Ok(())
    }

    /// Makes each node's least slack back to the root its potential. An arc's slack then includes
    /// what it adds to the cheapest return, so the descent leaves a dead end at its first arc.
    /// An arc with no return within the gap gets all of the gap.
    fn include_way_back(&mut self, threshold: &W, meter: &mut Meter) -> Result<(), Halted> {
        let (gap, slacks) = (threshold.minus(&self.cover.floor), &mut self.cover.slacks);
        let into = slacks.reversed(|link| link.head, meter)?;
        self.frontier.reset(slacks.node_count());
        self.frontier.offer(0, W::zero());
        while let Some((head, distance)) = self.frontier.settle() {
            meter.charge(4 + into.of(head).len())?;
            for &(tail, at) in into.of(head) {
                let distance = distance.plus(&slacks.items[at as usize].weight);
                self.frontier.offer_below(&gap, tail, distance);
            }
        }
        for (tail, back_from_tail) in self.frontier.settled() {
            let arcs = slacks.range(tail);
            meter.charge(arcs.len())?;
            for link in &mut slacks.items[arcs] {
                link.weight = match self.frontier.distance(link.head) {
                    Some(back) => link.weight.plus(back).minus(back_from_tail),
                    None => gap.clone(),
                };
            }
        }
        Ok(())
    }

    /// The nodes that a wanted cycle can visit, the root first, each with the least slack of a
    /// round trip to it. The floor gains the prizes of the others.
    ///
    /// A cycle pays for the round trip to its farthest node, and misses every prize beyond that.
    fn within_round_trip(
        &mut self,
        threshold: &W,
        meter: &mut Meter,
    ) -> Result<Vec<(u32, W)>, Halted> {
        let Self { cover: Cover { slacks, prizes, floor, .. }, frontier, .. } = self;
        // The root is on every cycle, so whatever the solver left as its prize means nothing.
        prizes[0] = W::zero();
        let (gap, mut beyond) = (threshold.minus(floor), total(&*prizes));
        let (mut nodes, mut kept, mut missed) = (Vec::new(), 1, beyond.clone());
        frontier.reset(slacks.node_count());
        frontier.offer(0, W::zero());
        while let Some((node, trip)) = frontier.settle() {
            meter.charge(4 + slacks.of(node).len())?;
            for link in slacks.of(node) {
                frontier.offer_below(&gap, link.head, trip.plus(&link.weight));
            }
            beyond = beyond.minus(&prizes[node as usize]);
            if trip.plus(&beyond) < gap {
                (kept, missed) = (nodes.len() + 1, beyond.clone());
            }
            nodes.push((node, trip));
        }
        nodes.truncate(kept);
        *floor = floor.plus(&missed);
        Ok(nodes)
    }

    /// Builds the view from the arcs between the `kept` nodes that can still be afforded, or `None`
    /// if no wanted cycle is left.
    fn assemble(
        &self,
        sub: &Subproblem<W>,
        kept: &[(u32, W)],
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<Option<View<W>>, Halted> {
        let Self { cover, region: Region { nodes: region, .. }, .. } = self;
        let mut view = View { floor: cover.floor.clone(), ..View::default() };
        view.steps.items.reserve(cover.slacks.items.len());
        let (order, mut new_ids) =
            (kept.iter().map(|&(node, _)| node as usize), vec![NONE; region.len()]);
        order.clone().zip(0..).for_each(|(node, id)| new_ids[node] = id);
        for (tail, trip) in kept {
            meter.charge(4 + cover.slacks.of(*tail).len())?;
            let spare = rules.threshold.minus(&view.floor).minus(trip);
            for link in cover.slacks.of(*tail) {
                let head = new_ids[link.head as usize];
                if head != NONE && link.weight < spare {
                    let step = sub.view.steps.items[link.edge as usize].clone();
                    view.steps.items.push(Step { head, slack: link.weight.clone(), ..step });
                }
            }
            if rules.gain_rule {
                view.steps.pending().sort_by(|a, b| a.weight.cmp(&b.weight));
            } else {
                view.steps.pending().sort_by(|a, b| a.slack.cmp(&b.slack));
            }
            view.steps.end_node();
        }

        view.labels = order.clone().map(|node| sub.view.labels[region[node] as usize]).collect();
        view.prizes = order.clone().map(|node| cover.prizes[node].clone()).collect();
        view.prized_count = view.prizes.iter().filter(|prize| !prize.is_zero()).count();
        view.total_prize = total(&view.prizes);
        let new_id = |node: u32| new_ids.get(node as usize).copied().unwrap_or(NONE);
        view.predecessors = order.map(|node| new_id(cover.predecessors[node])).collect();

        let viable = !view.steps.of(0).is_empty()
            && view.labels.iter().any(|label| label.lead_key < sub.needs_lead);
        Ok(viable.then_some(view))
    }
}

/// A table for walks of up to `hops` arcs to node 0, with as many rows as the `budget` pays for.
fn hop_table<W: Weight>(
    view: &View<W>,
    hops: usize,
    budget: u64,
    meter: &mut Meter,
) -> Result<HopTable<W>, Halted> {
    let until = meter.work() + budget;
    let mut table = HopTable::new(view, 0, meter)?;
    while meter.work() < until && table.next_row_cost(hops).is_some() {
        table.add_row(view, |_| false, meter)?;
    }
    table.count_the_rest(meter)?;
    Ok(table)
}
