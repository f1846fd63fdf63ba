//! Makes a new view for one subproblem: only what can still complete its path, with fresh duals.

use std::sync::Arc;

use super::cover::{Cover, is_worth_solving};
use super::hops::HopTable;
use super::level::Level;
use super::masks::Masks;
use super::region::{Region, Subproblem};
use super::tours::Tours;
use super::trail::Rules;
use super::view::{Step, View};
use crate::frontier::Frontier;
use crate::graph::{Link, NONE};
use crate::meter::{Halted, Meter};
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
    /// In its view, node 0 is the whole path, contracted. It took this much work, beside any
    /// tours that were given up.
    Narrowed(Box<Level<W>>, u64),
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
        self.measure_way_back(&rules.threshold, meter)?;
        let Some(mut view) = self.assemble(sub, rules, meter)? else { return Ok(Outcome::Empty) };
        view.masks = Masks::new(&view, &rules.threshold);
        let hops = sub.hops.filter(|&hops| hops < view.labels.len());
        let hops = hops.map(|hops| hop_table(&view, hops - 1, budget, meter)).transpose()?;
        let level = Level { hops, ..Level::new(Arc::new(view), sub.depth, sub.tip) };
        Ok(Outcome::Narrowed(Box::new(level), meter.work() - begun))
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

    /// Leaves in the frontier each node's least slack back to the root, where it is within the gap.
    fn measure_way_back(&mut self, threshold: &W, meter: &mut Meter) -> Result<(), Halted> {
        let (slacks, gap) = (&self.cover.slacks, threshold.minus(&self.cover.floor));
        let into = slacks.reversed(|link| link.head, meter)?;
        self.frontier.reset(slacks.node_count());
        self.frontier.offer(0, W::zero());
        while let Some((head, distance)) = self.frontier.settle() {
            meter.charge(4 + into.of(head).len())?;
            for &(tail, at) in into.of(head) {
                let distance = distance.plus(&slacks.items[at as usize].weight);
                if distance < gap {
                    self.frontier.offer(tail, distance);
                }
            }
        }
        Ok(())
    }

    /// Builds the view from the arcs that can still be afforded, or `None` if no wanted cycle is
    /// left.
    ///
    /// The ways back become potentials: an arc's slack then includes what it adds to the cheapest
    /// return, so the descent leaves a dead end at its first arc.
    fn assemble(
        &mut self,
        sub: &Subproblem<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<Option<View<W>>, Halted> {
        let Self { cover, frontier, region: Region { nodes: region, .. } } = self;
        // The root is on every cycle, so whatever the solver left as its prize means nothing.
        cover.prizes[0] = W::zero();
        let kept_prizes = total(frontier.settled().map(|(node, _)| &cover.prizes[node as usize]));
        let floor = cover.floor.plus(&total(&cover.prizes)).minus(&kept_prizes);
        let gap = rules.threshold.minus(&floor);

        let mut view = View { floor, ..View::default() };
        view.steps.items.reserve(cover.slacks.items.len());
        let mut new_ids = vec![NONE; region.len()];
        new_ids[0] = 0;
        let mut order = vec![0];
        while let Some(&tail) = order.get(view.steps.node_count()) {
            meter.charge(4 + cover.slacks.of(tail).len())?;
            let back_from_tail = frontier.distance(tail).cloned().unwrap_or_default();
            for link in cover.slacks.of(tail) {
                let Some(back) = frontier.distance(link.head) else { continue };
                let slack = link.weight.plus(back);
                if slack >= gap {
                    continue;
                }
                let head = &mut new_ids[link.head as usize];
                if *head == NONE {
                    *head = order.len() as u32;
                    order.push(link.head);
                }
                let Step { edge, weight, .. } = sub.view.steps.items[link.edge as usize].clone();
                let slack = slack.minus(&back_from_tail);
                view.steps.items.push(Step { head: *head, edge, weight, slack });
            }
            if rules.gain_rule {
                view.steps.pending().sort_by(|a, b| a.weight.cmp(&b.weight));
            } else {
                view.steps.pending().sort_by(|a, b| a.slack.cmp(&b.slack));
            }
            view.steps.end_node();
        }

        view.labels =
            order.iter().map(|&node| sub.view.labels[region[node as usize] as usize]).collect();
        view.prizes = order.iter().map(|&node| cover.prizes[node as usize].clone()).collect();
        view.prized_count = view.prizes.iter().filter(|prize| !prize.is_zero()).count();
        view.total_prize = total(&view.prizes);
        view.floor = view.floor.plus(&kept_prizes).minus(&view.total_prize);
        let new_id = |node: u32| new_ids.get(node as usize).copied().unwrap_or(NONE);
        view.predecessors =
            order.iter().map(|&node| new_id(cover.predecessors[node as usize])).collect();

        let viable = !view.steps.of(0).is_empty()
            && view.floor < rules.threshold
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
