//! The cycles that earlier calls returned. They are the columns of the master problem, so under its
//! next prices they are close to the threshold, and a small change takes many of them below it.

use rustc_hash::FxHashSet;

use crate::search::tuning::Tuning;

/// A bounded number of cycles, each of at least two edges.
#[derive(Default)]
pub(super) struct Seeds {
    edges: Vec<u32>,
    /// Where in `edges` each cycle ends.
    ends: Vec<usize>,
}

impl Seeds {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn get(&self, index: usize) -> &[u32] {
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

    /// These seeds, and then as many of the `older` ones as there is room for, without repeats.
    pub fn followed_by<'a>(&self, older: impl Iterator<Item = &'a [u32]>, tuning: &Tuning) -> Self {
        let known: FxHashSet<_> = (0..self.len()).map(|index| self.get(index)).collect();
        let mut all = Self { edges: self.edges.clone(), ends: self.ends.clone() };
        older.filter(|cycle| !known.contains(cycle)).for_each(|cycle| all.push(cycle, tuning));
        all
    }
}
