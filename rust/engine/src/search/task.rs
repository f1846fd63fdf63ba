//! Pieces of a search, in a form that can go to another thread or process.

use std::ops::Range;

/// A subproblem. The tasks of one search share no cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Task {
    /// Which of the plan's top-level subproblems it belongs to.
    pub root: u32,
    /// For the paper's search, `F`: the edges that each cycle starts with, or a whole cycle.
    pub fixed_path: Vec<u32>,
    /// For the paper's search, `R`: the edges that no cycle uses.
    pub restricted: Vec<u32>,
    /// For the tuned search: the task holds the cycles that are in all of these. The first is the
    /// one to divide further.
    pub scopes: Vec<Scope>,
    /// The footprint of the second scope. That of the first is lost by dividing it.
    pub footprint: Vec<u32>,
}

impl Task {
    /// A whole top-level subproblem.
    pub(crate) fn root(root: u32) -> Self {
        Self { root, ..Self::default() }
    }
}

/// The cycles that one rule of the tuned search has still to list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// The rule's position among those of its component.
    pub rule: u32,
    /// The ranks of the starts that it has not begun.
    pub starts: Range<u32>,
    /// The rank of the start that `branches` belong to.
    pub begun: u32,
    /// What is left of that start.
    pub branches: Branches,
}

/// The open subproblems of a depth-first search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Branches {
    /// The edges of the current path.
    pub path: Vec<u32>,
    /// Sorted `(depth, edge)`, each for the cycles that begin with `path[..depth]` and that edge.
    pub open: Vec<(u32, u32)>,
}

impl Branches {
    /// Whether `edge` is the path's at this depth, or is open there.
    pub(crate) fn leads_to(&self, depth: usize, edge: u32) -> bool {
        self.path.get(depth) == Some(&edge)
            || self.open.binary_search(&(depth as u32, edge)).is_ok()
    }
}

impl Scope {
    /// Whether it holds the cycle with these edges, as listed from the start at `rank`.
    pub(crate) fn holds(&self, rank: u32, edges: impl Iterator<Item = u32>) -> bool {
        if rank != self.begun || self.branches.open.is_empty() {
            return self.starts.contains(&rank);
        }
        let Branches { path, open } = &self.branches;
        let fork = (0..).zip(edges).find(|&(depth, edge)| path.get(depth as usize) != Some(&edge));
        fork.is_some_and(|fork| open.binary_search(&fork).is_ok())
    }
}
