//! The question asked of a graph.

use num_bigint::BigInt;

use crate::graph::Edges;
use crate::search::tuning::Tuning;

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
    /// The switches and constants of the searches. No setting changes the answer.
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
