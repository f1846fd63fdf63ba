//! The nodes that can still complete a subproblem's path, found at a cost in proportion to them.

use crate::frontier::Frontier;
use crate::graph::NONE;
use crate::meter::{Halted, Meter};
use crate::tuned::view::{Step, View};
use crate::weight::Weight;

/// A subproblem, in terms of the view that it is being searched in.
pub(in crate::tuned) struct Subproblem<'a, W> {
    pub view: &'a View<W>,
    /// The nodes at which the path starts and ends.
    pub root: u32,
    pub tip: u32,
    /// The arcs on the path.
    pub depth: usize,
    /// The arcs out of the tip that are still to be searched.
    pub first_steps: &'a [u32],
    pub blocked: &'a [bool],
    /// The path's reduced weight and cover bound.
    pub weight: W,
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

impl<W> Subproblem<'_, W> {
    /// Visits the usable arcs out of `node`, with their positions, and returns how many it looked
    /// at. The root stands for the whole path, so its arcs are those of the tip.
    #[inline]
    pub fn for_each_step(&self, node: u32, mut visit: impl FnMut(u32, &Step<W>)) -> usize {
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

/// Each way of finding it returns `false` if the meter reads `until` first.
#[derive(Default)]
pub(super) struct Region {
    /// Nodes of the subproblem's view, the root first.
    pub nodes: Vec<u32>,
    /// The inverse of that list, with `NONE` for the other nodes.
    pub positions: Vec<u32>,
}

impl Region {
    /// Leaves only the root.
    pub fn begin<W>(&mut self, sub: &Subproblem<W>) {
        self.nodes.drain(..).for_each(|node| self.positions[node as usize] = NONE);
        if self.positions.len() < sub.view.labels.len() {
            self.positions.resize(sub.view.labels.len(), NONE);
        }
        self.add(sub.root);
    }

    fn add(&mut self, node: u32) {
        self.positions[node as usize] = self.nodes.len() as u32;
        self.nodes.push(node);
    }

    /// The position of `node`, which is added if it is new.
    pub fn include(&mut self, node: u32) -> u32 {
        if self.positions[node as usize] == NONE {
            self.add(node);
        }
        self.positions[node as usize]
    }

    /// Finds the nodes that a completion can reach before its slacks close the gap.
    ///
    /// Under the gain rule a path also spends less slack than the credit and the prizes it has
    /// collected, so the radius need only grow with the prizes found inside it.
    pub fn within_slack<W: Weight>(
        &mut self,
        sub: &Subproblem<W>,
        gap: &W,
        frontier: &mut Frontier<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        self.begin(sub);
        frontier.reset(sub.view.labels.len());
        let mut radius = sub.credit.clone().unwrap_or_else(|| gap.clone());
        let mut from = (sub.root, W::zero());
        loop {
            let looked_at = sub.for_each_step(from.0, |_, step| {
                if step.head != sub.root {
                    frontier.offer_below(gap, step.head, from.1.plus(&step.slack));
                }
            });
            meter.charge(4 + looked_at)?;
            match frontier.settle() {
                Some(next) if next.1 < radius => from = next,
                _ => return Ok(true),
            }
            if meter.work() >= until {
                return Ok(false);
            }
            radius = radius.plus(&sub.view.prizes[from.0 as usize]);
            self.add(from.0);
        }
    }

    /// Finds the nodes that a completion can reach within the length bound, if there is one.
    pub fn within_hops<W>(
        &mut self,
        sub: &Subproblem<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let Some(hops) = sub.hops else { return Ok(false) };
        self.begin(sub);
        let mut layer = 0..1;
        for _ in 1..hops {
            for at in layer.clone() {
                let looked_at = sub.for_each_step(self.nodes[at], |_, step| {
                    self.include(step.head);
                });
                meter.charge(1 + looked_at)?;
                if meter.work() >= until {
                    return Ok(false);
                }
            }
            layer = layer.end..self.nodes.len();
            if layer.is_empty() {
                return Ok(true);
            }
        }
        // The last layer is the largest, and has one arc left: it must lead to the root.
        let last = self.nodes.split_off(layer.start.max(1));
        last.iter().for_each(|&node| self.positions[node as usize] = NONE);
        for node in last {
            let mut closes = false;
            meter.charge(1 + sub.for_each_step(node, |_, step| closes |= step.head == sub.root))?;
            if closes {
                self.add(node);
            }
        }
        Ok(true)
    }
}
