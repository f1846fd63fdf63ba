//! Patching: good guesses at the lightest cycle, for a search that may never get that far.
//!
//! The cheapest cover is a set of disjoint cycles, and its lightest is often far lighter than any
//! that a depth-first search meets early. Exchanging the heads of two arcs joins two of its cycles
//! into one (R. Karp, "A patching algorithm for the nonsymmetric traveling-salesman problem", 1979).
//! Each later round forbids one arc of the cover, which gives another cover to patch.

use std::hash::BuildHasher;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::bounds::Cover;
use super::component::Component;
use super::view::{Step, View};
use crate::exact::weight::{Weight, total};
use crate::graph::{Link, NONE};
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::task::Task;
use crate::search::tuning::{COVER_EFFORT, FRUITLESS_ROUNDS, Mechanism};
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

/// It lists wanted cycles, but not all of them, and some more than once.
pub(super) struct Patching<W: Ord> {
    components: Arc<[Arc<Component<W>>]>,
    root: u32,
    limits: Limits<W>,
    /// The component's cover, as far as it is solved. A halt loses it.
    cover: Option<Cover<W>>,
    round: usize,
    /// The lightest guess in this component, and the round that found it.
    best: Option<(W, usize)>,
    effort: Effort,
}

impl<W: Weight> Patching<W> {
    pub fn new(components: Arc<[Arc<Component<W>>]>, limits: Limits<W>) -> Self {
        let (root, cover, round, best, effort) = Default::default();
        Self { components, root, limits, cover, round, best, effort }
    }

    /// Solves the cover further, or patches one. Returns whether there is any point in going on.
    fn step(&mut self, out: &mut Batch, meter: &mut Meter) -> Result<bool, Halted> {
        let component = self.components[self.root as usize].clone();
        let (view, threshold) = (&*component.view, &self.limits.threshold);
        let mut cover = self.cover.take().unwrap_or_else(|| cover_of(view));
        if cover.predecessors.contains(&NONE) {
            let until = meter.work() + COVER_EFFORT / 4 * view.steps.items.len() as u64;
            let is_open = cover.solve(NONE, threshold, until, meter)?;
            self.cover = Some(cover);
            return Ok(is_open);
        }
        let mut other = None;
        if self.round > 0 {
            other = without_an_arc(&cover, self.round, threshold, meter)?;
        }
        let mut cycles = Cycles::of(view, &other.as_ref().unwrap_or(&cover).predecessors);
        meter.charge(8 * view.steps.items.len())?;
        let firsts = cycles.lightest_first();
        firsts.iter().for_each(|&first| self.offer(&component, &cycles, first, out));
        let serves = |&&first: &&u32| {
            cycles.nodes(first).any(|node| component.lead_keys[node as usize] < self.limits.lead)
        };
        if let Some(&main) = firsts.iter().find(serves) {
            cycles.join(main, &firsts, &cover, self.limits.length);
            self.offer(&component, &cycles, main, out);
        }
        // An equally cheap cover is tight under the same duals, so the rounds can drift among them.
        if let Some(other) = other.filter(|other| other.floor == cover.floor) {
            cover.predecessors = other.predecessors;
        }
        self.effort.count(Mechanism::Patching);
        (self.cover, self.round) = (Some(cover), self.round + 1);
        let fruitless = self.round - self.best.as_ref().map_or(0, |best| best.1);
        Ok(fruitless < FRUITLESS_ROUNDS.min(view.nodes.len()))
    }

    /// Lists the cycle through `first` if it is wanted.
    fn offer(&mut self, component: &Component<W>, cycles: &Cycles<W>, first: u32, out: &mut Batch) {
        let edges: Vec<u32> = cycles.nodes(first).map(|node| cycles.step(node).edge).collect();
        let lead = Lead::of(cycles.nodes(first).map(|node| component.lead_keys[node as usize]));
        let weight = cycles.weight(first);
        if self.limits.admit(&edges, &weight, lead) {
            if self.best.as_ref().is_none_or(|best| weight < best.0) {
                self.best = Some((weight.clone(), self.round));
            }
            out.push_rotated(&edges, edges.len(), lead.position(), weight.widen());
        }
    }
}

/// The component's assignment problem. A link's `edge` is the position of its step, and each node's
/// links are in order of their heads.
fn cover_of<W: Weight>(view: &View<W>) -> Cover<W> {
    let mut slacks =
        view.steps.map(|step, edge| Link { head: step.head, edge, weight: step.slack.clone() });
    for node in view.steps.nodes() {
        slacks.items[view.steps.range(node)].sort_unstable_by_key(|link| link.head);
    }
    Cover::new(slacks, view.prizes.clone(), view.predecessors.clone(), view.floor.clone())
}

/// The cheapest cover without one arc of this one, which the `round` picks, if it is light enough.
fn without_an_arc<W: Weight>(
    cover: &Cover<W>,
    round: usize,
    threshold: &W,
    meter: &mut Meter,
) -> Result<Option<Cover<W>>, Halted> {
    let Cover { slacks, prizes, predecessors, floor, .. } = cover;
    let heads = Vec::from_iter(slacks.nodes().filter(|&node| predecessors[node as usize] != node));
    let pick = FxBuildHasher.hash_one(round) as usize;
    let Some(&head) = heads.get(pick % heads.len().max(1)) else { return Ok(None) };
    let mut slacks = slacks.clone();
    slacks
        .retain(|_| true, |tail, _, link| (tail, link.head) != (predecessors[head as usize], head));
    let mut other = Cover::new(slacks, prizes.clone(), predecessors.clone(), floor.clone());
    Ok(other.solve(NONE, threshold, u64::MAX, meter)?.then_some(other))
}

/// Disjoint cycles of a view.
struct Cycles<'a, W> {
    view: &'a View<W>,
    /// The position of the arc out of each node, or `NONE` if the node is on no cycle.
    steps: Vec<u32>,
    predecessors: Vec<u32>,
}

impl<'a, W: Weight> Cycles<'a, W> {
    fn of(view: &'a View<W>, predecessors: &[u32]) -> Self {
        let is_taken = |tail, at: usize| predecessors[view.steps.items[at].head as usize] == tail;
        let step = |tail| {
            view.steps.range(tail).find(|&at| is_taken(tail, at)).map_or(NONE, |at| at as u32)
        };
        Self {
            view,
            steps: view.steps.nodes().map(step).collect(),
            predecessors: predecessors.to_vec(),
        }
    }

    fn step(&self, node: u32) -> &'a Step<W> {
        &self.view.steps.items[self.steps[node as usize] as usize]
    }

    /// The nodes of the cycle through `first`.
    fn nodes(&self, first: u32) -> impl Iterator<Item = u32> {
        let next = move |&node: &u32| Some(self.step(node).head).filter(|&head| head != first);
        std::iter::successors(Some(first), next)
    }

    fn weight(&self, first: u32) -> W {
        total(self.nodes(first).map(|node| &self.step(node).weight))
    }

    /// One node of each cycle.
    fn lightest_first(&self) -> Vec<u32> {
        let (mut firsts, mut weights) = (Vec::new(), vec![None; self.steps.len()]);
        for first in self.view.steps.nodes().filter(|&node| self.steps[node as usize] != NONE) {
            if weights[first as usize].is_none() {
                let weight = self.weight(first);
                self.nodes(first).for_each(|node| weights[node as usize] = Some(weight.clone()));
                firsts.push(first);
            }
        }
        sort_ids(&mut firsts, |node| &weights[node]);
        firsts
    }

    /// Joins each of the `others` to the cycle through `main` by its cheapest exchange, if that
    /// makes the cycle lighter and leaves it at most `length` arcs long.
    fn join(&mut self, main: u32, others: &[u32], cover: &Cover<W>, length: usize) {
        let (arcs, mut is_joined) = (&self.view.steps.items, vec![false; self.steps.len()]);
        self.nodes(main).for_each(|node| is_joined[node as usize] = true);
        let mut size = self.nodes(main).count();
        for &first in others.iter().filter(|&&first| first != main) {
            let nodes: Vec<u32> = self.nodes(first).collect();
            let (mut best, mut to_beat) = (None, -self.weight(first));
            for &tail in nodes.iter().filter(|_| size + nodes.len() <= length) {
                for link in
                    cover.slacks.of(tail).iter().filter(|link| is_joined[link.head as usize])
                {
                    let other = self.predecessors[link.head as usize];
                    let links = cover.slacks.of(other);
                    let Ok(at) =
                        links.binary_search_by_key(&self.step(tail).head, |link| link.head)
                    else {
                        continue;
                    };
                    let exchange = [(tail, link.edge), (other, links[at].edge)];
                    let added = total(exchange.map(|(_, step)| &arcs[step as usize].weight));
                    let change =
                        added.minus(&total(exchange.map(|(node, _)| &self.step(node).weight)));
                    if change < to_beat {
                        (best, to_beat) = (Some(exchange), change);
                    }
                }
            }
            let Some(exchange) = best else { continue };
            for (tail, step) in exchange {
                (self.steps[tail as usize], self.predecessors[arcs[step as usize].head as usize]) =
                    (step, tail);
            }
            nodes.iter().for_each(|&node| is_joined[node as usize] = true);
            size += nodes.len();
        }
    }
}

impl<W: Weight> Search for Patching<W> {
    fn load(&mut self, task: &Task) {
        (self.root, self.cover, self.round, self.best) = (task.root, None, 0, None);
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        let view = self.components[self.root as usize].view.clone();
        let prizes = view.prizes.iter().filter(|prize| prize.is_positive()).count();
        // A cover takes in nearly every prize, and under a short bound its cycles are too long.
        let can_help = prizes <= self.limits.length;
        while !slice.is_over(out, meter) {
            if !can_help || view.floor >= self.limits.threshold || !self.step(out, meter)? {
                return Ok(Status::Done);
            }
        }
        Ok(Status::Paused)
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.effort)
    }
}
