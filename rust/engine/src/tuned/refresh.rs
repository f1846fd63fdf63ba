//! Makes a new view for one subproblem: only what can still complete its path, with fresh duals.

use super::cover::Cover;
use super::hops::HopTable;
use super::trail::Rules;
use super::view::{Step, View};
use crate::frontier::Frontier;
use crate::graph::{Adjacency, Link, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::{Weight, total};

/// A subproblem, in terms of the view that it is being searched in.
pub(super) struct Subproblem<'a, W> {
    pub view: &'a View<W>,
    /// The nodes at which the path starts and ends.
    pub root: u32,
    pub tip: u32,
    /// The arcs out of the tip that are still to be searched.
    pub first_steps: &'a [u32],
    pub blocked: &'a [bool],
    /// The path's cover bound.
    pub bound: W,
    /// The prizes of the view's nodes that are neither on the path nor otherwise blocked.
    pub free_prizes: W,
    /// How far below 0 the gain rule keeps the path once it has the tip's prize. It is known only
    /// in the component's own view, whose slacks and prizes make up the reduced weights.
    pub credit: Option<W>,
    /// The arcs left under the length bound.
    pub hops: Option<usize>,
    /// A completion must hold a node of lower lead key than this.
    pub needs_lead: u32,
}

pub(super) enum Outcome<W> {
    /// Too much is in reach to look at within the allowance.
    TooLarge,
    /// The subproblem holds no wanted cycle.
    Empty,
    /// Its node 0 is the whole path, contracted.
    Narrowed(View<W>),
}

/// Scratch space, reused so that a refresh costs in proportion to what it reaches.
#[derive(Default)]
pub(super) struct Refresher<W: Ord> {
    frontier: Frontier<W>,
    cover: Cover<W>,
    /// The old view's nodes that are in reach, the root first, and the inverse of that list.
    region: Vec<u32>,
    in_region: Vec<u32>,
    /// For each node of the new view, its node in the old one.
    pub origins: Vec<u32>,
}

impl<W: Weight> Refresher<W> {
    /// Gives up if finding what is in reach takes more work than `allowance`. The cover and the
    /// hop table get about `budget` each, and are left unfinished beyond that.
    pub fn refresh(
        &mut self,
        sub: &Subproblem<W>,
        rules: &Rules<W>,
        allowance: u64,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<Outcome<W>, Halted> {
        let gap = rules.threshold.minus(&sub.bound);
        if !self.reach_by_slack(sub, &gap, meter.work().saturating_add(allowance), meter)?
            && !self.reach_by_hops(sub, meter.work().saturating_add(allowance), meter)?
        {
            return Ok(Outcome::TooLarge);
        }
        self.contract(sub, &gap, meter)?;
        let budget = budget / 4 + 8 * self.cover.slacks.items.len() as u64;
        if !self.cover.solve(0, &rules.threshold, meter.work() + budget, meter)? {
            return Ok(Outcome::Empty);
        }
        self.measure_way_back(&rules.threshold, meter)?;
        let Some(mut view) = self.assemble(sub, rules, meter)? else { return Ok(Outcome::Empty) };
        if let Some(hops) = sub.hops.filter(|&hops| hops < view.labels.len()) {
            view.hops = Some(HopTable::new(&view.steps, hops - 1, meter.work() + budget, meter)?);
        }
        Ok(Outcome::Narrowed(view))
    }

    fn begin_region(&mut self, sub: &Subproblem<W>) {
        self.region.drain(..).for_each(|node| self.in_region[node as usize] = NONE);
        if self.in_region.len() < sub.view.labels.len() {
            self.in_region.resize(sub.view.labels.len(), NONE);
        }
        self.add_to_region(sub.root);
    }

    fn add_to_region(&mut self, node: u32) {
        self.in_region[node as usize] = self.region.len() as u32;
        self.region.push(node);
    }

    /// Finds the nodes that a completion can reach before its slacks close the gap.
    ///
    /// Under the gain rule a path also spends less slack than the credit and the prizes it has
    /// collected, so the radius need only grow with the prizes found inside it.
    fn reach_by_slack(
        &mut self,
        sub: &Subproblem<W>,
        gap: &W,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        self.begin_region(sub);
        self.frontier.reset(sub.view.labels.len());
        let mut radius = sub.credit.clone().unwrap_or_else(|| gap.clone());
        let mut from = (sub.root, W::zero());
        loop {
            let looked_at = sub.for_each_step(from.0, |_, step| {
                let distance = from.1.plus(&step.slack);
                if distance < *gap && step.head != sub.root {
                    self.frontier.offer(step.head, distance);
                }
            });
            meter.charge(4 + looked_at)?;
            match self.frontier.settle() {
                Some(next) if next.1 < radius => from = next,
                _ => return Ok(true),
            }
            if meter.work() >= until {
                return Ok(false);
            }
            radius = radius.plus(&sub.view.prizes[from.0 as usize]);
            self.add_to_region(from.0);
        }
    }

    /// Finds the nodes that a completion can reach within the length bound, if there is one.
    fn reach_by_hops(
        &mut self,
        sub: &Subproblem<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let Some(hops) = sub.hops else { return Ok(false) };
        self.begin_region(sub);
        let mut layer = 0..1;
        for hop in 0..hops {
            for at in layer.clone() {
                // The last layer leads nowhere new, but its arcs count towards the cost.
                let looked_at = sub.for_each_step(self.region[at], |_, step| {
                    if hop + 1 < hops && self.in_region[step.head as usize] == NONE {
                        self.add_to_region(step.head);
                    }
                });
                meter.charge(1 + looked_at)?;
                if meter.work() >= until {
                    return Ok(false);
                }
            }
            layer = layer.end..self.region.len();
            if layer.is_empty() {
                break;
            }
        }
        Ok(true)
    }

    /// Poses the region's assignment problem, with the old duals and matching as a warm start.
    /// A link's `edge` is the position of its step in the old view.
    fn contract(&mut self, sub: &Subproblem<W>, gap: &W, meter: &mut Meter) -> Result<(), Halted> {
        let Self { cover, region, in_region, .. } = self;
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
        let reversed = slacks.nodes().skip(1).flat_map(|tail| {
            slacks.of(tail).iter().map(move |link| (link.head, (tail, link.weight.clone())))
        });
        let into = Adjacency::group(slacks.node_count(), reversed, meter)?;
        self.frontier.reset(slacks.node_count());
        self.frontier.offer(0, W::zero());
        while let Some((head, distance)) = self.frontier.settle() {
            meter.charge(4 + into.of(head).len())?;
            for (tail, slack) in into.of(head) {
                let distance = distance.plus(slack);
                if distance < gap {
                    self.frontier.offer(*tail, distance);
                }
            }
        }
        Ok(())
    }

    /// Builds the view from the arcs that can still be afforded, or `None` if no wanted cycle is left.
    ///
    /// The ways back become potentials: an arc's slack then includes what it adds to the cheapest
    /// return, so the descent leaves a dead end at its first arc.
    fn assemble(
        &mut self,
        sub: &Subproblem<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<Option<View<W>>, Halted> {
        let Self { cover, frontier, region, origins, .. } = self;
        let kept_prizes = total(frontier.settled().map(|(node, _)| &cover.prizes[node as usize]));
        let floor = cover.floor.plus(&total(&cover.prizes)).minus(&kept_prizes);
        let gap = rules.threshold.minus(&floor);

        let mut view = View { floor, ..View::default() };
        view.steps.items.reserve(cover.slacks.items.len());
        let mut new_ids = vec![NONE; region.len()];
        new_ids[0] = 0;
        let mut order = vec![0];
        while let Some(&tail) = order.get(view.steps.node_count()) {
            meter.charge(4 + 2 * cover.slacks.of(tail).len())?;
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
                view.steps.items.push(Step {
                    head: *head,
                    edge,
                    weight,
                    slack: slack.minus(&back_from_tail),
                });
            }
            if rules.gain_rule {
                view.steps.pending().sort_by(|a, b| a.weight.cmp(&b.weight));
            } else {
                view.steps.pending().sort_by(|a, b| a.slack.cmp(&b.slack));
            }
            view.steps.end_node();
        }

        origins.clear();
        origins.extend(order.iter().map(|&node| region[node as usize]));
        view.labels = origins.iter().map(|&node| sub.view.labels[node as usize]).collect();
        view.prizes = order.iter().map(|&node| cover.prizes[node as usize].clone()).collect();
        view.total_prize = total(&view.prizes);
        view.floor = view.floor.plus(&kept_prizes).minus(&view.total_prize);
        let new_id = |node: u32| new_ids.get(node as usize).copied().unwrap_or(NONE);
        view.predecessors =
            order.iter().map(|&node| new_id(cover.predecessors[node as usize])).collect();
        let viable = !view.steps.items.is_empty()
            && view.floor < rules.threshold
            && view.labels.iter().any(|label| label.lead_key < sub.needs_lead);
        Ok(viable.then_some(view))
    }
}

impl<W> Subproblem<'_, W> {
    /// Visits the usable arcs out of `node`, with their positions, and returns how many it looked
    /// at. The root stands for the whole path, so its arcs are those of the tip.
    #[inline]
    fn for_each_step(&self, node: u32, mut visit: impl FnMut(u32, &Step<W>)) -> usize {
        let steps = &self.view.steps;
        if node == self.root {
            self.first_steps.iter().for_each(|&at| visit(at, &steps.items[at as usize]));
            return self.first_steps.len();
        }
        for (step, at) in steps.of(node).iter().zip(steps.range(node)) {
            if !self.blocked[step.head as usize] {
                visit(at as u32, step);
            }
        }
        steps.range(node).len()
    }
}
