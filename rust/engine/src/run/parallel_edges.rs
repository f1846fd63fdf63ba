//! Turns each cycle of lightest edges into all its wanted choices of parallel edges.

use num_bigint::BigInt;

use crate::exact::weight::{Weight, total, with_weights};
use crate::graph::NONE;
use crate::question::problem::Problem;
use crate::search::batch::Batch;

/// The most choices looked at in one call, wanted or not.
const MAX_CHOICES: usize = 1 << 14;

#[derive(Default)]
pub(super) struct ParallelEdges {
    /// The cycles to expand, and how many are done.
    pub lightest: Batch,
    expanded: usize,
    /// The last choice looked at for the current cycle; empty between cycles.
    choice: Vec<u32>,
}

impl ParallelEdges {
    pub fn is_empty(&self) -> bool {
        self.lightest.is_empty()
    }

    /// Fills `out` with up to `cycles` cycles below `threshold`, at O(length) for each choice.
    /// `heavier` has the next heavier edge between the same two nodes, or `NONE`.
    pub fn expand(
        &mut self,
        problem: &Problem,
        heavier: &[u32],
        threshold: &BigInt,
        out: &mut Batch,
        cycles: usize,
    ) {
        with_weights!(problem.weights(), weights => {
            let threshold = &Weight::narrow(threshold);
            for _ in 0..MAX_CHOICES {
                let Some(lightest) = self.lightest.get(self.expanded) else {
                    self.lightest.clear();
                    self.expanded = 0;
                    return;
                };
                if out.is_full(cycles) {
                    return;
                }
                if self.choice.is_empty() {
                    self.choice.extend_from_slice(lightest);
                } else if !advance(&mut self.choice, lightest, heavier, weights, threshold) {
                    self.choice.clear();
                    self.expanded += 1;
                    continue;
                }
                // The search took an edge to be required if any that is parallel to it is.
                if problem.has_required_edge(&self.choice) {
                    let weight = total(self.choice.iter().map(|&edge| &weights[edge as usize]));
                    out.push(&self.choice, weight.widen());
                }
            }
        });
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
