//! The depth-first search of one root, which takes the child with the lowest bound first.

use super::amounts::Amounts;
use super::legs::Leg;
use super::network::Network;
use super::overflow::Overflow;
use super::parallel_choices::{Choice, thin_out};
use super::refinement::Refinement;
use super::rooted::Rooted;
use super::supply::Supply;
use crate::budgets::front::Front;
use crate::budgets::usage::Dominance;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{ENTRY_WORK, LOOKUP_WORK, Mechanism, SORT_WORK};
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// A node of the current path.
#[derive(Default)]
struct Stop<W, const N: usize> {
    node: u32,
    /// What the path up to here weighs and uses, with different choices of parallel edges. Every choice
    /// that can still fit is dominated by one of these.
    choices: Vec<Choice<W, N>>,
    /// A bound and the position of a leg, lowest last.
    children: Vec<(W, u32)>,
}

pub(super) struct DepthFirst<W, const N: usize> {
    /// Those from `depth` on are kept only for their memory.
    stops: Vec<Stop<W, N>>,
    depth: usize,
    /// The positions of the legs between the stops.
    path: Vec<u32>,
    is_on_path: Vec<bool>,
    /// What the nodes off the path can still give towards the lower limits, if there are any.
    supply: Option<Supply<N>>,
    overflow: Overflow,
    front: Front<W, Amounts<N>>,
    /// The legs that every cycle of the task begins with.
    pub prefix: Vec<u32>,
    /// The edges of a cycle to go to before all others, or no edges.
    pub guide: Vec<u32>,
    has_begun: bool,
}

impl<W: Weight, const N: usize> DepthFirst<W, N> {
    pub fn new(network: &Network<W, N>) -> Self {
        let (stops, path, overflow, front, prefix, guide) = Default::default();
        let is_on_path = vec![false; network.node_count()];
        let supply = Supply::of(network).filter(|_| network.tuning.uses(Mechanism::Supply));
        Self {
            stops,
            depth: 0,
            path,
            is_on_path,
            supply,
            overflow,
            front,
            prefix,
            guide,
            has_begun: false,
        }
    }

    /// Goes back to before its first step.
    pub fn restart(&mut self) {
        while self.depth > 0 {
            self.leave();
        }
        self.has_begun = false;
    }

    pub fn is_over(&self) -> bool {
        self.has_begun && self.depth == 0
    }

    /// Enters a node, closes a cycle or leaves a node.
    pub fn step(
        &mut self,
        rooted: &Rooted<W, N>,
        labels: &Refinement<W, N>,
        out: &mut Batch,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let legs = &rooted.network.forward.legs.items;
        let mut next = None;
        if std::mem::replace(&mut self.has_begun, true) {
            let child = self.stops[self.depth - 1].children.pop();
            let Some((_, at)) = child.filter(|(bound, _)| *bound < rooted.limits.threshold) else {
                self.leave();
                return Ok(());
            };
            if legs[at as usize].head == rooted.start {
                let cycle = self.path.iter().chain([&at]).map(|&at| legs[at as usize].edge);
                rooted.network.deliver(&Vec::from_iter(cycle), rooted.limits, out);
                outlay.work += self.depth;
                self.guide.clear();
                return Ok(());
            }
            next = Some(at);
        }
        if self.stops.len() == self.depth {
            outlay.push(&mut self.stops, Stop::default())?;
        }
        let mut stop = std::mem::take(&mut self.stops[self.depth]);
        self.arrive(rooted, &mut stop, next, effort, outlay)?;
        self.find_children(rooted, labels, &mut stop, effort, outlay);
        self.stops[self.depth] = stop;
        self.depth += 1;
        Ok(())
    }

    fn leave(&mut self) {
        self.depth -= 1;
        self.is_on_path[self.stops[self.depth].node as usize] = false;
        self.supply.iter_mut().for_each(Supply::leave);
        self.path.pop();
    }

    /// Follows the leg at this position and those parallel to it, or else begins at the root.
    fn arrive(
        &mut self,
        rooted: &Rooted<W, N>,
        stop: &mut Stop<W, N>,
        at: Option<u32>,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let (network, legs) = (rooted.network, &rooted.network.forward.legs);
        stop.node = at.map_or(rooted.start, |at| legs.items[at as usize].head);
        stop.choices.clear();
        self.is_on_path[stop.node as usize] = true;
        if let Some(supply) = &mut self.supply {
            supply.join(network, stop.node, rooted.start, &self.is_on_path, outlay)?;
        }
        self.overflow.truncate(&network.overflow, self.path.len());
        let Some(at) = at else {
            stop.choices.push(Choice { weight: W::zero(), used: rooted.departure(true) });
            return Ok(());
        };
        self.path.push(at);
        self.overflow.push(&network.overflow, legs.items[at as usize].edge, stop.node);
        let parent = &self.stops[self.depth - 1];
        let onward = &legs.items[at as usize..legs.range(parent.node).end];
        for leg in onward.iter().take_while(|leg| leg.head == stop.node) {
            for choice in &parent.choices {
                if let Some(used) = rooted.after(choice.used, leg, true) {
                    let weight = choice.weight.plus(&leg.weight);
                    outlay.push(&mut stop.choices, Choice { weight, used })?;
                }
            }
        }
        if stop.choices.len() > 1 {
            let (front, degree) = (&mut self.front, legs.of(stop.node).len());
            thin_out(&mut stop.choices, front, degree, &network.tuning, effort, outlay)?;
        }
        Ok(())
    }

    /// Lists the legs out of the path's last node that no bound excludes.
    fn find_children(
        &self,
        rooted: &Rooted<W, N>,
        labels: &Refinement<W, N>,
        stop: &mut Stop<W, N>,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) {
        let (legs, threshold) = (&rooted.network.forward.legs, &rooted.limits.threshold);
        outlay.work += ENTRY_WORK + legs.of(stop.node).len() * stop.choices.len();
        stop.children.clear();
        let most_used = self.supply.as_ref().map(|supply| supply.most_used(rooted.capacity));
        let mut can_be_supplied = |choice: &Choice<W, N>, leg: &Leg<W, N>| {
            let is_enough = most_used.is_none_or(|most| (choice.used + leg.extra).is_within(&most));
            if !is_enough {
                effort.count(Mechanism::Supply);
            }
            is_enough
        };
        let forced = self.prefix.get(self.depth);
        let mut at = legs.range(stop.node).start as u32;
        for parallel in legs.of(stop.node).chunk_by(|a, b| a.head == b.head) {
            if forced.is_none_or(|&forced| forced == at)
                && rooted.has(&parallel[0], stop.node, true)
            {
                let mut least = threshold.clone();
                for leg in parallel {
                    for choice in stop.choices.iter().filter(|choice| can_be_supplied(choice, leg))
                    {
                        least = self
                            .bound(rooted, labels, choice, leg, &least, outlay)
                            .unwrap_or(least);
                    }
                }
                stop.children.extend((least < *threshold).then_some((least, at)));
            }
            at += parallel.len() as u32;
        }
        let (overflow, count) = (&rooted.network.overflow, stop.children.len());
        outlay.work += overflow.len() * count;
        stop.children.retain(|&(_, at)| {
            let Leg { edge, head, .. } = legs.items[at as usize];
            self.overflow.allows(overflow, edge, head)
        });
        if stop.children.len() < count {
            effort.count(Mechanism::Overflow);
        }
        outlay.work += SORT_WORK * stop.children.len();
        stop.children.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        if !self.guide.is_empty() {
            let is_guided =
                |child: &(W, u32)| self.guide.contains(&legs.items[child.1 as usize].edge);
            let guided =
                stop.children.iter().position(is_guided).map(|at| stop.children.remove(at));
            stop.children.extend(guided);
        }
    }

    /// A lower bound on the weight of the cycles that take this leg next, if it is below `limit`.
    #[inline(always)]
    fn bound(
        &self,
        rooted: &Rooted<W, N>,
        labels: &Refinement<W, N>,
        choice: &Choice<W, N>,
        leg: &Leg<W, N>,
        limit: &W,
        outlay: &mut Outlay,
    ) -> Option<W> {
        let (weight, head) = (choice.weight.plus(&leg.weight), leg.head);
        if head == rooted.start {
            return (weight < *limit && rooted.can_close(choice.used, leg, true)).then_some(weight);
        }
        if self.is_on_path[head as usize] {
            return None;
        }
        if !labels.backward.is_finished {
            rooted.after(choice.used, leg, true)?;
            return Some(weight.plus(&rooted.network.lightest_path)).filter(|bound| bound < limit);
        }
        let slack = limit.minus(&weight);
        let ways_back = labels.backward.of(head).filter(|labels| labels.has_any_below(&slack))?;
        let room = rooted.room(rooted.after(choice.used, leg, true)?, head);
        let seen = labels.memories.among(head, |node| self.is_on_path[node as usize]);
        outlay.work += LOOKUP_WORK;
        ways_back.lightest(&slack, room, seen, outlay).map(|back| weight.plus(back))
    }

    /// Gives up the open child nearest the root, as the legs that its cycles begin with.
    pub fn share(&mut self) -> Option<Vec<u32>> {
        let is_open = |&depth: &usize| !self.stops[depth].children.is_empty();
        // The last child of the last stop is all the work that it has.
        let is_spare =
            |&depth: &usize| depth + 1 < self.depth || self.stops[depth].children.len() > 1;
        let depth = (0..self.depth).filter(is_open).find(is_spare)?;
        let (_, at) = self.stops[depth].children.pop()?;
        Some([&self.path[..depth], &[at]].concat())
    }

    /// Once it has just followed the whole prefix: the legs that can come next.
    pub fn next_legs(&self) -> Option<impl Iterator<Item = u32>> {
        let stop = self.stops[..self.depth].get(self.prefix.len())?;
        Some(stop.children.iter().map(|&(_, at)| at))
    }

    pub fn open_by_level(&self) -> Vec<u32> {
        self.stops[..self.depth].iter().map(|stop| stop.children.len() as u32).collect()
    }
}
