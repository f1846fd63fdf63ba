//! A query as the searches see it, and the one test of whether a cycle answers it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::batch::Batch;
use crate::exact::weight::{Weight, total};
use crate::graph::Edges;
use crate::question::lead::Lead;
use crate::question::query::Query;
use crate::support::sort::sort_ids;

/// Some of a query's cycles, for one of several searches of the same plan.
#[derive(Clone, Debug)]
pub(crate) struct Subquery {
    pub threshold: Option<BigInt>,
    pub min_length: usize,
    pub length: usize,
    /// Whether a few good guesses are wanted, in place of all the cycles. They may repeat.
    pub guesses: bool,
}

impl Subquery {
    pub const ALL: Self = Self::of_lengths(0, usize::MAX);

    pub const fn of_lengths(min_length: usize, length: usize) -> Self {
        Self { threshold: None, min_length, length, guesses: false }
    }

    /// For a ranking.
    pub fn below(threshold: BigInt) -> Self {
        Self { threshold: Some(threshold), ..Self::ALL }
    }

    /// Whether its cycles go to a ranking, which ignores repeats.
    pub fn is_ranked(&self) -> bool {
        self.threshold.is_some()
    }
}

/// A query's limits on a cycle, in the weights' own type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits<W> {
    pub threshold: W,
    pub min_length: usize,
    pub length: usize,
    /// If there are any, a cycle must use one of the edges that are marked here.
    pub required: Option<Arc<[bool]>>,
    /// A cycle must hold a node whose lead key is below this.
    pub lead: u32,
}

impl<W> Limits<W> {
    /// All but the required edges, which only a graph can mark.
    pub fn of(query: &Query, threshold: W) -> Self {
        Self {
            threshold,
            min_length: query.min_length,
            length: query.length_bound.unwrap_or(usize::MAX),
            required: None,
            lead: query.through.as_ref().map_or(u32::MAX, |nodes| nodes.len() as u32),
        }
    }

    /// Whether a cycle is wanted if it is light enough.
    #[inline(always)]
    pub fn admit_shape(&self, edges: &[u32], lead: Lead) -> bool {
        (self.min_length..=self.length).contains(&edges.len())
            && lead.key() < self.lead
            && self.is_served_by(edges.iter().copied())
    }

    /// Whether any of these edges is required, or none is needed.
    #[inline(always)]
    pub fn is_served_by(&self, mut edges: impl Iterator<Item = u32>) -> bool {
        self.required.as_ref().is_none_or(|required| edges.any(|edge| required[edge as usize]))
    }
}

impl<W: Weight> Limits<W> {
    /// Whether a cycle is wanted.
    #[inline(always)]
    pub fn admit(&self, edges: &[u32], weight: &W, lead: Lead) -> bool {
        *weight < self.threshold && self.admit_shape(edges, lead)
    }

    pub fn within(&self, subquery: &Subquery) -> Self {
        let (min_length, length) =
            (self.min_length.max(subquery.min_length), self.length.min(subquery.length));
        let mut limits = Self { min_length, length, ..self.clone() };
        subquery.threshold.iter().for_each(|threshold| limits.tighten(threshold));
        limits
    }

    pub fn tighten(&mut self, threshold: &BigInt) {
        self.threshold = W::narrow(threshold).min(self.threshold.clone());
    }
}

/// A graph and a query, as a plan sees them.
pub(crate) struct Input<'a, W> {
    pub edges: &'a Edges,
    pub weights: &'a [W],
    pub query: &'a Query,
    pub limits: Limits<W>,
    /// See [`Query::lead_keys`].
    pub lead_keys: Vec<u32>,
}

impl<'a, W: Weight> Input<'a, W> {
    pub fn new(edges: &'a Edges, weights: &'a [W], query: &'a Query) -> Self {
        let lead_keys = query.lead_keys(edges.node_count);
        let mut limits = Limits::of(query, W::narrow(&query.threshold));
        limits.required = query.through_edges.as_ref().map(|required| edges.parallel_to(required));
        limits.length = limits.length.min(edges.node_count);
        Self { edges, weights, query, limits, lead_keys }
    }

    /// Whether these nodes are enough for a wanted cycle, and hold a `through` node if one is needed.
    pub fn has_nodes_enough(&self, nodes: &[u32]) -> bool {
        nodes.len() >= self.limits.min_length
            && nodes.iter().any(|&node| self.lead_keys[node as usize] < self.limits.lead)
    }

    /// This cycle, turned to start where it should, if the query wants it.
    pub fn wanted(&self, mut cycle: Vec<u32>) -> Option<Vec<u32>> {
        let lead = Lead::of_cycle(&cycle, &self.edges.tails, &self.lead_keys);
        self.limits.admit(&cycle, &self.weight(&cycle), lead).then(|| {
            cycle.rotate_left(lead.position());
            cycle
        })
    }

    pub fn weight(&self, cycle: &[u32]) -> W {
        total(cycle.iter().map(|&edge| &self.weights[edge as usize]))
    }

    /// The wanted self-loops: for each node, its lightest. The searches never see self-loops.
    pub fn self_loops(&self) -> Batch {
        let mut loops: Vec<u32> = self.edges.self_loops().collect();
        loops.retain(|&edge| self.weights[edge as usize] < self.limits.threshold);
        sort_ids(&mut loops, |edge| (self.edges.tails[edge], &self.weights[edge]));
        loops.dedup_by_key(|edge| self.edges.tails[*edge as usize]);
        let mut batch = Batch::default();
        for cycle in loops.into_iter().filter_map(|edge| self.wanted(vec![edge])) {
            batch.push(&cycle, self.weight(&cycle).widen());
        }
        batch
    }
}
