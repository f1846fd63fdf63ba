//! A graph as the descent sees it: arcs in order, with the duals of the cover bound built in.

use rustc_hash::FxHashMap;

use crate::graph::{Adjacency, NONE};

/// An arc of a view.
#[derive(Clone, Debug, Default)]
pub(super) struct Step<W> {
    /// Where it ends, as a node of the view.
    pub head: u32,
    /// Where it ends, as a node of the component.
    pub node: u32,
    pub edge: u32,
    /// The weight, reduced by the component's potentials. Cycles weigh the same either way.
    pub weight: W,
    /// How far using this arc lifts the cover bound; never negative.
    pub slack: W,
}

pub(super) fn sort_by_slack<W: Ord>(steps: &mut [Step<W>]) {
    steps.sort_unstable_by(|a, b| a.slack.cmp(&b.slack));
}

/// A component, or the part of one that can still complete a given path. In the second kind,
/// node 0 stands for the whole path: arcs leave from its last node and return to its first.
///
/// Every cycle weighs exactly `floor`, plus the slacks of its arcs, plus the prizes of the nodes
/// that it misses. Neither is ever negative, so `floor` and the slacks of a path are a lower
/// bound on all cycles that extend the path: the cover bound.
#[derive(Default)]
pub(super) struct View<W> {
    /// Each node's arcs by rising slack. In a whole component an arc's slack is its weight plus its
    /// tail's prize, so there they are in order of weight too.
    pub steps: Adjacency<Step<W>>,
    /// The node of the component that each stands for; for the path, its first.
    pub nodes: Vec<u32>,
    pub prizes: Vec<W>,
    pub total_prize: W,
    pub floor: W,
    /// Each node's predecessor in the cover, or `NONE`. It makes the next solve a warm one.
    pub predecessors: Vec<u32>,
    /// The multipliers that are built into the duals. With `Some`, even of none, the duals have
    /// been rounded, and the sum above is only a lower bound on a cycle's weight.
    pub multipliers: Option<Multipliers>,
}

/// Lagrangian multipliers, in the coarse units of an ascent.
#[derive(Clone, Default)]
pub(super) struct Multipliers {
    /// Those of the subtours. Each is a set of nodes, its anchor first and the rest in order.
    pub sets: FxHashMap<Vec<u32>, i64>,
    /// That of the length bound.
    pub per_arc: i64,
}

impl Multipliers {
    /// The same under new numbers of the nodes. Those that are gone have `NONE`, and those on the path 0.
    pub fn renumbered(&self, ids: &[u32]) -> Self {
        let mut new = Self { per_arc: self.per_arc, ..Self::default() };
        let id = |node: &u32| Some(ids[*node as usize]).filter(|id| ![0, NONE].contains(id));
        for (set, multiplier) in self.sets.iter().filter(|(set, _)| id(&set[0]).is_some()) {
            let mut set = Vec::from_iter(set.iter().filter_map(id));
            set[1..].sort_unstable();
            *new.sets.entry(set).or_default() += multiplier;
        }
        new.sets.retain(|set, _| set.len() > 1);
        new
    }
}
