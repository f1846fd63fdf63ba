//! The cycles that earlier calls returned. They are the columns of the master problem, so under its
//! next prices they are close to the threshold, and a small change takes many of them below it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::search::tuning::{SORT_WORK, Tuning};

/// A bounded number of cycles, each of at least two edges.
#[derive(Default)]
pub(super) struct Seeds {
    edges: Vec<u32>,
    /// Where in `edges` each cycle ends.
    ends: Vec<usize>,
}

impl Seeds {
    fn len(&self) -> usize {
        self.ends.len()
    }

    fn get(&self, index: usize) -> &[u32] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.edges[start..self.ends[index]]
    }

    /// Adds a cycle, unless it is a self-loop or there is no room.
    pub fn push(&mut self, cycle: &[u32], tuning: &Tuning) {
        let has_room = self.len() < tuning.max_seeds
            && self.edges.len() + cycle.len() <= tuning.max_seed_edges;
        if has_room && cycle.len() > 1 {
            self.edges.extend_from_slice(cycle);
            self.ends.push(self.edges.len());
        }
    }

    /// These seeds, and then as many of the `older` ones as there is room for, lightest first and
    /// without repeats.
    pub fn followed_by(&self, older: &RankedSeeds, tuning: &Tuning) -> Self {
        let older = (0..older.order.len()).map(|rank| older.get(rank));
        let known: FxHashSet<_> = (0..self.len()).map(|index| self.get(index)).collect();
        let mut all = Self { edges: self.edges.clone(), ends: self.ends.clone() };
        older.filter(|cycle| !known.contains(cycle)).for_each(|cycle| all.push(cycle, tuning));
        all
    }
}

/// Seeds in the order of their weights in one call. Those with a hidden edge come last.
pub(super) struct RankedSeeds {
    seeds: Arc<Seeds>,
    /// The weight and the position of each.
    order: Vec<(i64, usize)>,
}

impl RankedSeeds {
    /// The `weight` of a seed is `None` if it has a hidden edge.
    pub fn new(seeds: Arc<Seeds>, weight: impl Fn(&[u32]) -> Option<i64>) -> Self {
        let weighed = |index| (weight(seeds.get(index)).unwrap_or(i64::MAX), index);
        let mut order = Vec::from_iter((0..seeds.len()).map(weighed));
        order.sort_unstable();
        Self { seeds, order }
    }

    /// The work that ranking them took.
    pub fn work(&self) -> usize {
        self.seeds.edges.len() + SORT_WORK * self.order.len()
    }

    /// How many have no hidden edge.
    pub fn shown(&self) -> usize {
        self.order.partition_point(|&(weight, _)| weight < i64::MAX)
    }

    pub fn get(&self, rank: usize) -> &[u32] {
        self.seeds.get(self.order[rank].1)
    }
}
