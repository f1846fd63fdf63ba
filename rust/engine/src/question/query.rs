//! The question asked of a graph, and the one test of whether a cycle answers it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::lead::Lead;
use crate::exact::weight::{Weight, total};
use crate::graph::Edges;
use crate::search::batch::Batch;
use crate::search::tuning::Tuning;
use crate::support::sort::sort_ids;

/// Which search to run. All list the same cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    /// The tuned search.
    #[default]
    Auto,
    /// The paper's All_NC.
    AllNc,
    /// The paper's All_NC', with the split bound.
    AllNcPrime,
    /// The label search alone. Under budgets, `Auto` races it against the tuned search.
    Labels,
}

/// Which cycles are wanted.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// Cycles weigh less than this.
    pub threshold: BigInt,
    /// Cycles have at most this many edges.
    pub length_bound: Option<usize>,
    /// Cycles have at least this many edges.
    pub min_length: usize,
    /// Cycles use one of these edges. Where the lightest of parallel edges stands for all, any of
    /// them will do.
    pub through_edges: Option<Vec<u32>>,
    /// Cycles hold one of these nodes, and start at the first listed. Otherwise they start at
    /// their lowest node.
    pub through: Option<Vec<u32>>,
    /// Whether every choice of parallel edges is its own cycle. Otherwise the lightest stands for
    /// all.
    pub every_parallel_edge: bool,
    /// How to search.
    pub algorithm: Algorithm,
    /// The switches and constants of the tuned search. No setting changes the answer.
    pub tuning: Tuning,
}

impl Query {
    /// A cycle starts at its node of lowest key: the `through` nodes come first, then all by id.
    pub(crate) fn lead_keys(&self, node_count: usize) -> Vec<u32> {
        let through = self.through.as_deref().unwrap_or_default();
        let mut keys: Vec<u32> = (through.len() as u32..).take(node_count).collect();
        for (position, &node) in through.iter().enumerate().rev() {
            keys[node as usize] = position as u32;
        }
        keys
    }

    /// The edges, in order, that no wanted cycle can use since they are parallel to a required one.
    ///
    /// A cycle leaves a node once and enters it once. So if all required edges have the same tail or
    /// the same head, a cycle that takes a parallel edge instead has no room for any of them.
    pub(crate) fn excluded_parallels(&self, edges: &Edges) -> Vec<usize> {
        let Some(required) = self.through_edges.as_ref().filter(|_| self.every_parallel_edge)
        else {
            return Vec::new();
        };
        let share = |ends: &[u32]| {
            required.iter().all(|&edge| ends[edge as usize] == ends[required[0] as usize])
        };
        if !share(&edges.tails) && !share(&edges.heads) {
            return Vec::new();
        }
        let is_parallel = edges.parallel_to(required);
        let is_other =
            |&edge: &usize| is_parallel[edge] && required.binary_search(&(edge as u32)).is_err();
        (0..edges.tails.len()).filter(is_other).collect()
    }
}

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
        let key = |&edge: &u32| self.lead_keys[self.edges.tails[edge as usize] as usize];
        let lead = Lead::of(cycle.iter().map(key));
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
