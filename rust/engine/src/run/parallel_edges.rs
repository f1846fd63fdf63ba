//! Turns each cycle of lightest edges into all its negative choices of parallel edges.

use crate::batch::Batch;
use crate::graph::{Adjacency, Edges, NONE};
use crate::meter::{Halted, Meter};
use crate::problem::Problem;
use crate::weight::{Weight, total, with_weights};

pub(super) struct ParallelEdges {
    /// The next heavier edge between the same two nodes, or `NONE`.
    heavier: Vec<u32>,
    /// The cycles to expand, and how many are done.
    pub lightest: Batch,
    expanded: usize,
    /// The last choice delivered for the current cycle; empty between cycles.
    choice: Vec<u32>,
}

impl ParallelEdges {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Halted> {
        let Edges { node_count, tails, heads } = problem.edges();
        let out = Adjacency::group(*node_count, tails.iter().copied().zip(0..), meter)?;
        let mut heavier = vec![NONE; tails.len()];
        for node in out.nodes() {
            meter.charge(out.of(node).len())?;
            let mut edges: Vec<u32> = out.of(node).to_vec();
            with_weights!(problem.weights(), weights => {
                edges.sort_by_key(|&edge| (heads[edge as usize], &weights[edge as usize]));
            });
            for pair in
                edges.windows(2).filter(|pair| heads[pair[0] as usize] == heads[pair[1] as usize])
            {
                heavier[pair[0] as usize] = pair[1];
            }
        }
        Ok(Self { heavier, lightest: Batch::default(), expanded: 0, choice: Vec::new() })
    }

    pub fn is_empty(&self) -> bool {
        self.lightest.is_empty()
    }

    /// Fills `out` with up to `cycles` cycles, at O(length) each.
    pub fn expand(&mut self, problem: &Problem, out: &mut Batch, cycles: usize) {
        with_weights!(problem.weights(), weights => {
            self.expand_below(weights, &Weight::narrow(&problem.query().threshold), out, cycles);
        });
    }

    fn expand_below<W: Weight>(
        &mut self,
        weights: &[W],
        threshold: &W,
        out: &mut Batch,
        cycles: usize,
    ) {
        while let Some(lightest) = self.lightest.get(self.expanded) {
            if out.is_full(cycles) {
                return;
            }
            if self.choice.is_empty() {
                self.choice.extend_from_slice(lightest);
            } else if !advance(&mut self.choice, lightest, &self.heavier, weights, threshold) {
                self.choice.clear();
                self.expanded += 1;
                continue;
            }
            let weight = total(self.choice.iter().map(|&edge| &weights[edge as usize]));
            out.push(&self.choice, weight.widen());
        }
        self.lightest.clear();
        self.expanded = 0;
    }
}

/// Turns the choice like an odometer. A position that cannot afford its next edge, even with the
/// lightest edges after it, cannot afford a heavier one either, so it carries.
fn advance<W: Weight>(
    choice: &mut [u32],
    lightest: &[u32],
    heavier: &[u32],
    weights: &[W],
    threshold: &W,
) -> bool {
    let weight = |edge: u32| &weights[edge as usize];
    let mut sum = total(choice.iter().map(|&edge| weight(edge)));
    for (edge, &first) in choice.iter_mut().zip(lightest).rev() {
        let (others, next) = (sum.minus(weight(*edge)), heavier[*edge as usize]);
        if next != NONE && others.plus(weight(next)) < *threshold {
            *edge = next;
            return true;
        }
        (*edge, sum) = (first, others.plus(weight(first)));
    }
    false
}
