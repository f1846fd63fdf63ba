//! A graph as the descent sees it: arcs in order, with the duals of the cover bound built in.

use super::tables::masks::Masks;
use crate::graph::Adjacency;

#[derive(Clone, Debug, Default)]
pub(super) struct Step<W> {
    pub head: u32,
    pub edge: u32,
    /// The weight, reduced by the component's potentials. Cycles weigh the same either way.
    pub weight: W,
    /// How far using this arc lifts the cover bound; never negative.
    pub slack: W,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    /// The node's place among the starts of the gain rule, or `NONE`.
    pub rank: u32,
    /// A cycle is listed from its node of lowest key.
    pub lead_key: u32,
}

/// A component, or the part of one that can still complete a given path.
///
/// Every cycle weighs exactly `floor`, plus the slacks of its arcs, plus the prizes of the nodes
/// that it misses. Neither is ever negative, so `floor` and the slacks of a path are a lower
/// bound on all cycles that extend the path: the cover bound.
#[derive(Default)]
pub(super) struct View<W> {
    /// Each node's arcs by rising weight under the gain rule, and otherwise by rising slack. In a
    /// whole component the two orders are the same.
    pub steps: Adjacency<Step<W>>,
    pub labels: Vec<Label>,
    pub prizes: Vec<W>,
    pub total_prize: W,
    pub prized_count: usize,
    pub floor: W,
    /// Each node's predecessor in the cover, or `NONE`. It makes the next solve a warm one.
    pub predecessors: Vec<u32>,
    /// In a whole component, the most arcs in a wanted cycle, if tails are best listed by length.
    pub longest: Option<usize>,
    pub masks: Option<Masks>,
}
