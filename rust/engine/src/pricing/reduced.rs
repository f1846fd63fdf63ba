//! The weights less the prices: exactly, and as the narrow weights that the searches run on.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::pricer::Pricer;
use super::rounding::Rounding;
use super::terms::Terms;
use crate::exact::weight::{Sum, Weight, Weights, bit_length, sum_bits};
use crate::labels::beam::{HIDDEN, PATH_BITS};
use crate::question::problem::Problem;
use crate::search::tuning::LEAST_WEIGHT_BITS;
use crate::support::memory::{Headroom, OutOfMemory};

/// The prices of one call, as integers in one unit. A price of `None` hides its node or edge.
#[derive(Clone, Debug)]
pub struct Prices {
    /// The weights are multiplied by this to bring them to that unit. It is not negative.
    pub weight_factor: BigInt,
    /// One for each node.
    pub nodes: Vec<Option<BigInt>>,
    /// Edges with their prices. Those of an edge that comes more than once add up.
    pub edges: Vec<(u32, Option<BigInt>)>,
    /// Cycles have a reduced weight below this. `None` lets every cycle pass.
    pub threshold: Option<BigInt>,
}

/// A pricer's weights under the prices of one call. The price of a node counts on the edges that leave it.
pub struct ReducedWeights {
    pub(super) pricer: Arc<Pricer>,
    terms: Terms,
    pub(super) threshold: BigInt,
    /// The weight of each edge as the searches first see it, or [`HIDDEN`].
    pub(super) narrow: Vec<i64>,
    /// Every wanted cycle is below this in the `narrow` weights.
    pub(super) narrow_threshold: i64,
    /// How those were rounded, unless they are exact.
    pub(super) rounding: Option<Rounding>,
}

impl ReducedWeights {
    /// Takes O(n + m) time.
    ///
    /// # Panics
    ///
    /// If there is not one price for each node, or the graph lacks an edge.
    pub fn new(pricer: Arc<Pricer>, prices: Prices) -> Self {
        let (problem, graph) = (pricer.problem(), pricer.problem().edges());
        assert_eq!(prices.nodes.len(), graph.node_count);
        let mut is_hidden = vec![false; graph.tails.len()];
        if prices.nodes.contains(&None) {
            let is_gone = |node: u32| prices.nodes[node as usize].is_none();
            let ends = graph.tails.iter().zip(&graph.heads);
            is_hidden = ends.map(|(&tail, &head)| is_gone(tail) || is_gone(head)).collect();
        }
        pricer.hidden.iter().for_each(|&edge| is_hidden[edge as usize] = true);
        let mut edges = FxHashMap::<u32, BigInt>::default();
        for (edge, price) in prices.edges {
            is_hidden[edge as usize] |= price.is_none();
            *edges.entry(edge).or_default() += price.unwrap_or_default();
        }
        let nodes = Vec::from_iter(prices.nodes.into_iter().map(Option::unwrap_or_default));

        let count_bits = bit_length(graph.node_count as u64);
        let weight_bits = problem.weights().span_bits() - count_bits;
        let price_bits = nodes.iter().chain(edges.values()).map(BigInt::bits);
        // A sum of three terms has at most two more bits than the largest.
        let bits = 2 + price_bits.fold(weight_bits + prices.weight_factor.bits(), u64::max);
        let terms =
            Terms { factor: prices.weight_factor, nodes, edges, is_hidden, weight_bits, bits };
        let span = BigInt::from(1) << (bits + count_bits);
        let threshold = prices.threshold.unwrap_or(span.clone()).clamp(-&span, span);

        // With this many bits the exact search has 64-bit sums, unless the graph is very large.
        let room = 63_u64.saturating_sub(sum_bits(0, graph.node_count)).max(LEAST_WEIGHT_BITS);
        let room = room.min(PATH_BITS - count_bits).min(problem.query().tuning.weight_bits);
        let (narrow, rounding) = if bits <= room {
            (terms.of_edges(problem, HIDDEN), None)
        } else {
            let (narrow, rounding) = Rounding::of(problem, &terms, &threshold, room);
            (narrow, Some(rounding))
        };
        let narrow_threshold = match &rounding {
            Some(rounding) => rounding.ceiling(&threshold),
            None => i64::narrow(&threshold),
        };
        Self { pricer, terms, threshold, narrow, narrow_threshold, rounding }
    }

    /// If the `narrow` weights are rounded down, the same rounded up. On those a cycle of weight 0 does not
    /// look negative, so a beam does not chase it.
    pub(super) fn rounded_up(&self) -> Option<Vec<i64>> {
        let error = self.rounding.as_ref()?.error;
        Some(self.narrow.iter().map(|&weight| HIDDEN.min(weight + error)).collect())
    }

    /// About the most memory that an exact weight takes.
    pub(super) fn bytes_each(&self) -> usize {
        2 * size_of::<BigInt>() + self.terms.bits as usize / 8
    }

    /// The weight of a cycle in the `narrow` weights, unless one of its edges is hidden there.
    pub(super) fn narrow_weight(&self, cycle: &[u32]) -> Option<i64> {
        let mut weights = cycle.iter().map(|&edge| self.narrow[edge as usize]);
        weights.try_fold(0, |sum, weight| (weight != HIDDEN).then(|| sum + weight))
    }

    /// Whether a cycle of this `narrow_weight` is below the threshold.
    pub(super) fn is_below(&self, cycle: &[u32], narrow_weight: i64) -> bool {
        narrow_weight < self.narrow_threshold
            && self.rounding.as_ref().is_none_or(|rounding| {
                let most = i128::from(narrow_weight) + rounding.most_error(cycle.len());
                most < self.narrow_threshold.into() || self.exact_weight(cycle) < self.threshold
            })
    }

    /// The reduced weight of a cycle, if it is below the threshold.
    pub(super) fn weight_if_below(&self, cycle: &[u32]) -> Option<Sum> {
        let narrow = self.narrow_weight(cycle).filter(|&weight| self.is_below(cycle, weight))?;
        if self.rounding.is_none() {
            return Some(narrow.widen());
        }
        // The sums of one call must all be of one variant, and a cycle has fewer than 2^32 edges.
        let weight = self.exact_weight(cycle);
        Some(if self.terms.bits + 32 < 128 {
            i128::narrow(&weight).widen()
        } else {
            weight.widen()
        })
    }

    fn exact_weight(&self, cycle: &[u32]) -> BigInt {
        let own = BigInt::from(self.pricer.problem().weight(cycle)) * &self.terms.factor;
        self.prices_on(cycle).fold(own, |weight, price| weight - price)
    }

    fn prices_on(&self, cycle: &[u32]) -> impl Iterator<Item = &BigInt> {
        let (tails, Terms { nodes, edges, .. }) =
            (&self.pricer.problem().edges().tails, &self.terms);
        let of_nodes = cycle.iter().map(|&edge| &nodes[tails[edge as usize] as usize]);
        of_nodes.chain(cycle.iter().filter_map(|edge| edges.get(edge)))
    }

    /// Whether a cycle is negative only by as much as rounding each weight and price to `precision`
    /// significant bits could explain.
    pub fn is_noise(&self, cycle: &[u32], precision: u32) -> bool {
        let size = |edge: &u32| BigInt::from(self.pricer.problem().weight(&[*edge])).abs();
        let own = cycle.iter().map(size).sum::<BigInt>() * &self.terms.factor;
        let size = self.prices_on(cycle).fold(own, |sum, price| sum + price.abs());
        (-(size >> (precision - 1))..BigInt::ZERO).contains(&self.exact_weight(cycle))
    }

    /// The problem of the cycles below the `narrow_threshold` in the `narrow` weights.
    pub(super) fn narrow_problem(&self) -> Problem {
        let shown = self.narrow.iter().map(|&weight| if weight == HIDDEN { 0 } else { weight });
        let node_count = self.pricer.problem().edges().node_count;
        self.problem(
            Weights::from_ints(Vec::from_iter(shown), node_count),
            self.narrow_threshold.into(),
        )
    }

    /// The problem of the cycles whose exact reduced weight is below a `limit`, which is not above
    /// the threshold.
    pub(super) fn exact_problem(&self, limit: BigInt) -> Result<Problem, OutOfMemory> {
        let own = self.pricer.problem();
        Headroom::default().claim(self.bytes_each().saturating_mul(self.narrow.len()))?;
        let weights = self.terms.of_edges(own, BigInt::ZERO);
        Ok(self.problem(Weights::from_big(weights, own.edges().node_count), limit))
    }

    fn problem(&self, weights: Weights, threshold: BigInt) -> Problem {
        let hidden = (0..self.narrow.len()).filter(|&edge| self.narrow[edge] == HIDDEN);
        self.pricer.problem().reweighted(weights, threshold).hiding(&Vec::from_iter(hidden))
    }
}
