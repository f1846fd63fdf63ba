//! The cycle of least weight per unit of transit time, by Howard's policy iteration.
//!
//! Each node follows one arc, its *policy*, towards a node of the best cycle so far. Weights are
//! reduced by that cycle's ratio, and nodes switch to arcs that shorten their way. Any cycle that
//! the switches close is negative, and so has a better ratio. With no switch left, none has.

use std::ops::Mul;

use num_bigint::BigInt;

use crate::exact::weight::{Weight, Weights, total};
use crate::graph::components::Components;
use crate::graph::{Adjacency, Edges, NONE};
use crate::support::meter::{Halted, Meter};

/// The answer to [`Problem::least_mean`](crate::Problem::least_mean), with cycles as edges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LeastMean {
    /// No cycle takes any time, and none is negative.
    NoCycle,
    /// This cycle takes no time, and is negative.
    Unbounded(Vec<u32>),
    /// The best cycle, its weight and its transit time.
    Cycle(Vec<u32>, BigInt, BigInt),
}

/// Without `transits`, each edge takes 1.
pub(crate) fn least(
    edges: &Edges,
    weights: &Weights,
    transits: Option<&Weights>,
    meter: &mut Meter,
) -> Result<LeastMean, Halted> {
    let node_bits = u64::from(usize::BITS - edges.node_count.leading_zeros());
    // A reduced weight is a difference of two products of sums, and a potential a sum of those.
    match weights.span_bits() + transits.map_or(node_bits, Weights::span_bits) + node_bits + 3 {
        ..128 => Howard::<i128>::new(edges, weights, transits).run(edges, meter),
        128.. => Howard::<BigInt>::new(edges, weights, transits).run(edges, meter),
    }
}

struct Howard<W> {
    weights: Vec<W>,
    transits: Vec<W>,
    /// The best cycle so far, its weight and its time. Until there is one, a ratio above all.
    cycle: Vec<u32>,
    weight: W,
    time: W,
}

impl<W: Weight + From<i128>> Howard<W>
where
    for<'a> &'a W: Mul<Output = W>,
{
    fn new(edges: &Edges, weights: &Weights, transits: Option<&Weights>) -> Self {
        Self {
            weights: weights.converted(),
            transits: transits
                .map_or_else(|| vec![W::one(); edges.tails.len()], Weights::converted),
            cycle: Vec::new(),
            weight: W::narrow(&weights.span()),
            time: W::one(),
        }
    }

    fn run(mut self, edges: &Edges, meter: &mut Meter) -> Result<LeastMean, Halted> {
        // A hidden edge is a self-loop that weighs as much as the first ratio.
        let hidden = self.weight.clone();
        for edge in edges.self_loops() {
            if self.weights[edge as usize] != hidden {
                self.offer(vec![edge]);
            }
        }
        let components = Components::find(edges, 0..edges.node_count as u32, meter)?;
        for id in components.ids() {
            self.improve(&components.multigraph(id, meter)?, meter)?;
        }
        Ok(match self {
            Self { cycle, .. } if cycle.is_empty() => LeastMean::NoCycle,
            Self { cycle, time, .. } if time.is_zero() => LeastMean::Unbounded(cycle),
            Self { cycle, weight, time, .. } => LeastMean::Cycle(cycle, weight.into(), time.into()),
        })
    }

    /// Takes the cycle if it is better, and returns whether it did. Nothing is better than a
    /// negative cycle of no time.
    fn offer(&mut self, cycle: Vec<u32>) -> bool {
        let sum = |values: &[W]| total(cycle.iter().map(|&edge| &values[edge as usize]));
        let (weight, time) = (sum(&self.weights), sum(&self.transits));
        let is_better = !self.time.is_zero() && &weight * &self.time < &self.weight * &time;
        if is_better {
            (self.cycle, self.weight, self.time) = (cycle, weight, time);
        }
        is_better
    }

    fn reduced(&self, edge: u32) -> W {
        let (weight, time) = (&self.weights[edge as usize], &self.transits[edge as usize]);
        (weight * &self.time).minus(&(&self.weight * time))
    }

    /// Looks for better cycles in one strong component, whose arcs are `(head, edge)`.
    fn improve(&mut self, graph: &Adjacency<(u32, u32)>, meter: &mut Meter) -> Result<(), Halted> {
        let into = graph.reversed(|&(head, _)| head, meter)?;
        let mut costs: Vec<W> = graph.items.iter().map(|&(_, edge)| self.reduced(edge)).collect();
        let lightest = |node| graph.range(node).min_by_key(|&at| &costs[at]).unwrap_or(0) as u32;
        let mut policy: Vec<u32> = graph.nodes().map(lightest).collect();
        let (mut root, mut potentials) = (0, vec![W::zero(); policy.len()]);
        loop {
            meter.charge(4 * graph.items.len())?;
            if let Some(node) = self.offer_cycles(graph, &policy) {
                root = node;
                costs
                    .iter_mut()
                    .zip(&graph.items)
                    .for_each(|(cost, arc)| *cost = self.reduced(arc.1));
            }
            if self.time.is_zero() {
                return Ok(());
            }
            let mut has_switched = false;
            for node in evaluate(graph, &into, &costs, root, &mut policy, &mut potentials) {
                for at in graph.range(node) {
                    let potential = costs[at].plus(&potentials[graph.items[at].0 as usize]);
                    if potential < potentials[node as usize] {
                        (potentials[node as usize], policy[node as usize]) = (potential, at as u32);
                        has_switched = true;
                    }
                }
            }
            if !has_switched {
                return Ok(());
            }
        }
    }

    /// Offers each cycle of the policy, and returns a node of the last one taken.
    fn offer_cycles(&mut self, graph: &Adjacency<(u32, u32)>, policy: &[u32]) -> Option<u32> {
        let next = |node: u32| graph.items[policy[node as usize] as usize];
        let (mut reached_from, mut taken) = (vec![NONE; policy.len()], None);
        for start in graph.nodes() {
            let mut node = start;
            while reached_from[node as usize] == NONE {
                (reached_from[node as usize], node) = (start, next(node).0);
            }
            if reached_from[node as usize] == start {
                let onward = |&(head, _): &(u32, u32)| (head != node).then(|| next(head));
                let cycle = std::iter::successors(Some(next(node)), onward).map(|(_, edge)| edge);
                if self.offer(cycle.collect()) {
                    taken = Some(node);
                }
            }
        }
        taken
    }
}

/// Sets each node's potential to the cost of its way to `root`, and returns the nodes, nearest
/// first. A node whose policy does not lead there gets one that does.
fn evaluate<W: Weight>(
    graph: &Adjacency<(u32, u32)>,
    into: &Adjacency<(u32, u32)>,
    costs: &[W],
    root: u32,
    policy: &mut [u32],
    potentials: &mut [W],
) -> Vec<u32> {
    let (mut order, mut is_reached) = (vec![root], vec![false; graph.node_count()]);
    (potentials[root as usize], is_reached[root as usize]) = (W::zero(), true);
    for keeps_policy in [true, false] {
        let mut next = 0;
        while let Some(&head) = order.get(next).filter(|_| order.len() < potentials.len()) {
            for &(tail, at) in into.of(head) {
                if (!keeps_policy || policy[tail as usize] == at) && !is_reached[tail as usize] {
                    (policy[tail as usize], is_reached[tail as usize]) = (at, true);
                    potentials[tail as usize] = costs[at as usize].plus(&potentials[head as usize]);
                    order.push(tail);
                }
            }
            next += 1;
        }
    }
    order
}
