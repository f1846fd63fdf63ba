//! Pieces of a search, in a form that can go to another thread or process.

use std::ops::{Index, IndexMut, Range, RangeInclusive};

/// A share of one problem's search. Listing it gives the same cycles every time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// Some of the cycles, as edges. The search was so short that it has been run already.
    Listed(Vec<Vec<u32>>),
    /// Some of the search.
    Searching(Portion),
}

/// Some subproblems of one search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Portion {
    /// The search that was divided.
    pub contender: Contender,
    /// That search looked only for cycles with these numbers of edges, since no others can fit.
    pub lengths: RangeInclusive<usize>,
    /// Which of the cycles that were found before the plan it delivers.
    pub ready: Range<usize>,
    /// Its subproblems.
    pub tasks: Vec<Task>,
}

/// The two searches that race under budgets. Without budgets there is only the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// The search that the query names. Its cycles are tested against the budgets afterwards.
    Filtering,
    /// The label search, which prunes by the budgets.
    Labels,
}

/// A subproblem. The tasks of one search share no cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Task {
    /// Which of the plan's top-level subproblems it belongs to.
    pub root: u32,
    /// Which of that one's cycles it holds.
    pub extent: Extent,
}

impl Task {
    /// A whole top-level subproblem.
    pub(crate) fn root(root: u32) -> Self {
        Self { root, extent: Extent::Whole }
    }
}

/// Some cycles of a top-level subproblem, in the terms of the search that divided it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Extent {
    /// All of them.
    #[default]
    Whole,
    /// The paper's subproblem `P(F, R)`.
    Paper {
        /// `F`: the edges that each cycle starts with, or a whole cycle.
        fixed_path: Vec<u32>,
        /// `R`: the edges that no cycle uses.
        restricted: Vec<u32>,
    },
    /// For the label search: the cycles that begin with the legs at these positions in its plan.
    Prefix(Vec<u32>),
    /// For the tuned search: the cycles that are in both scopes.
    Race {
        /// The scope that was divided to make the task, and is the one to divide further.
        divided: Scope,
        /// The scope of the other rule, and the first edges of the cycles that it has listed.
        /// `None` if only one rule runs.
        other: Option<(Scope, Vec<u32>)>,
    },
}

/// The two ways in which the tuned search lists each cycle once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RuleKind {
    /// List all cycles through a node, and then delete it.
    #[default]
    Elimination,
    /// Follow only the paths whose prefixes are all negative.
    Gain,
}

impl RuleKind {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Elimination => Self::Gain,
            Self::Gain => Self::Elimination,
        }
    }
}

/// One value for each rule.
#[derive(Default)]
pub(crate) struct ByRule<T> {
    pub elimination: T,
    pub gain: T,
}

impl<T> ByRule<T> {
    pub fn new(mut make: impl FnMut(RuleKind) -> T) -> Self {
        Self { elimination: make(RuleKind::Elimination), gain: make(RuleKind::Gain) }
    }

    /// The value of this rule, and that of the other.
    pub fn split(&mut self, rule: RuleKind) -> (&mut T, &mut T) {
        match rule {
            RuleKind::Elimination => (&mut self.elimination, &mut self.gain),
            RuleKind::Gain => (&mut self.gain, &mut self.elimination),
        }
    }
}

impl<T> Index<RuleKind> for ByRule<T> {
    type Output = T;

    fn index(&self, rule: RuleKind) -> &T {
        match rule {
            RuleKind::Elimination => &self.elimination,
            RuleKind::Gain => &self.gain,
        }
    }
}

impl<T> IndexMut<RuleKind> for ByRule<T> {
    fn index_mut(&mut self, rule: RuleKind) -> &mut T {
        self.split(rule).0
    }
}

/// The cycles that one rule of the tuned search has still to list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// The rule.
    pub rule: RuleKind,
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
