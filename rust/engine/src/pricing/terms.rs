//! The three terms of an edge's reduced weight: its own weight, the price of its tail, and its price.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::exact::weight::Weight;
use crate::question::problem::Problem;

/// The prices as integers in one unit, and the factor that brings the problem's weights to that unit.
pub(super) struct Terms {
    /// The problem's weights are multiplied by this.
    pub factor: BigInt,
    /// The price of each node.
    pub nodes: Vec<BigInt>,
    /// The price of each edge that has one.
    pub edges: FxHashMap<u32, BigInt>,
    pub is_hidden: Vec<bool>,
    /// The most bits in a weight of the problem.
    pub weight_bits: u64,
    /// The most bits in a reduced weight, or in any of its terms.
    pub bits: u64,
}

impl Terms {
    /// The reduced weight of each edge, or `hidden` for a hidden one, in a type that holds them.
    pub fn of_edges<W: Weight>(&self, problem: &Problem, hidden: W) -> Vec<W> {
        let (factor, nodes) =
            (W::narrow(&self.factor), Vec::from_iter(self.nodes.iter().map(W::narrow)));
        let mut weights = problem.weights().converted::<W>();
        let each = weights.iter_mut().zip(&problem.edges().tails).zip(&self.is_hidden);
        for ((weight, &tail), &is_hidden) in each {
            *weight = match is_hidden {
                true => hidden.clone(),
                false => (std::mem::take(weight) * factor.clone()).minus(&nodes[tail as usize]),
            };
        }
        for (&edge, price) in self.edges.iter().filter(|(edge, _)| !self.is_hidden[**edge as usize])
        {
            weights[edge as usize] = weights[edge as usize].minus(&W::narrow(price));
        }
        weights
    }
}
