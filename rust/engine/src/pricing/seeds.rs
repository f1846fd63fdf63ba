//! The cycles that earlier calls returned. They are the columns of the master problem, so under its
//! next prices they are close to the threshold, and a small change takes many of them below it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::graph::Adjacency;
use crate::search::tuning::{SORT_WORK, Tuning};

/// A bounded number of cycles, each a group of at least two edges.
#[derive(Clone, Default)]
pub(super) struct Seeds(Adjacency<u32>);

impl Seeds {
    /// Adds a cycle, unless it is a self-loop or there is no room.
    pub fn push(&mut self, cycle: &[u32], tuning: &Tuning) {
        let has_room = self.0.node_count() < tuning.max_seeds
            && self.0.items.len() + cycle.len() <= tuning.max_seed_edges;
        if has_room && cycle.len() > 1 {
            self.0.items.extend_from_slice(cycle);
            self.0.end_node();
        }
    }

    /// These seeds, and then as many of the `older` ones as there is room for, lightest first and
    /// without repeats.
    pub fn followed_by(&self, older: &RankedSeeds, tuning: &Tuning) -> Self {
        let older = (0..older.order.len()).map(|rank| older.get(rank));
        let known: FxHashSet<_> = self.0.nodes().map(|index| self.0.of(index)).collect();
        let mut all = self.clone();
        older.filter(|cycle| !known.contains(cycle)).for_each(|cycle| all.push(cycle, tuning));
        all
    }
}

/// Seeds in the order of their weights in one call. Those with a hidden edge come last.
pub(super) struct RankedSeeds {
    seeds: Arc<Seeds>,
    /// The weight and the position of each.
    order: Vec<(i64, u32)>,
}

impl RankedSeeds {
    /// The `weight` of a seed is `None` if it has a hidden edge.
    pub fn new(seeds: Arc<Seeds>, weight: impl Fn(&[u32]) -> Option<i64>) -> Self {
        let weighed = |index| (weight(seeds.0.of(index)).unwrap_or(i64::MAX), index);
        let mut order = Vec::from_iter(seeds.0.nodes().map(weighed));
        order.sort_unstable();
        Self { seeds, order }
    }

    /// The work that ranking them took.
    pub fn work(&self) -> usize {
        self.seeds.0.items.len() + SORT_WORK * self.order.len()
    }

    /// How many have no hidden edge.
    pub fn shown(&self) -> usize {
        self.order.partition_point(|&(weight, _)| weight < i64::MAX)
    }

    pub fn get(&self, rank: usize) -> &[u32] {
        self.seeds.0.of(self.order[rank].1)
    }
}
