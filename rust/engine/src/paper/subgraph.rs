//! `G(F, R)`, kept as masks over the one graph.

use crate::exact::weight::Weight;
use crate::graph::{Graph, Link};

/// The masks of a subproblem. They are set and undone as the search moves; nothing is copied.
pub(super) struct Masks<W> {
    /// `F`, as positions of arcs.
    pub fixed_path: Vec<u32>,
    /// `R`, in the order of restriction.
    pub restricted: Vec<u32>,
    /// `w` of each prefix of `F`, the empty one included.
    prefix_weights: Vec<W>,
    pub is_restricted: Vec<bool>,
    /// The heads of `F`, and the nodes whose cycles belong to an earlier root.
    pub is_blocked: Vec<bool>,
}

impl<W: Weight> Masks<W> {
    pub fn new(graph: &Graph<W>) -> Self {
        Self {
            fixed_path: Vec::new(),
            restricted: Vec::new(),
            prefix_weights: vec![W::zero()],
            is_restricted: vec![false; graph.items.len()],
            is_blocked: vec![false; graph.node_count()],
        }
    }

    /// `w(F)`.
    pub fn fixed_weight(&self) -> &W {
        &self.prefix_weights[self.fixed_path.len()]
    }

    pub fn fix(&mut self, graph: &Graph<W>, arc: u32) {
        let link = &graph.items[arc as usize];
        self.is_blocked[link.head as usize] = true;
        self.prefix_weights.push(self.fixed_weight().plus(&link.weight));
        self.fixed_path.push(arc);
    }

    pub fn restrict(&mut self, arc: u32) {
        self.is_restricted[arc as usize] = true;
        self.restricted.push(arc);
    }

    /// Goes back to when `F` and `R` had these sizes.
    pub fn undo(&mut self, graph: &Graph<W>, fixed: usize, restricted: usize) {
        for arc in self.fixed_path.drain(fixed..) {
            self.is_blocked[graph.items[arc as usize].head as usize] = false;
        }
        self.prefix_weights.truncate(fixed + 1);
        for arc in self.restricted.drain(restricted..) {
            self.is_restricted[arc as usize] = false;
        }
    }
}

/// `G(F, R)` for a path `F` that is not closed.
pub(super) struct Subgraph<'a, W> {
    pub graph: &'a Graph<W>,
    pub masks: &'a Masks<W>,
    /// `i_F`, where a completion of `F` ends.
    pub initial: u32,
    /// `t_F`, where a completion of `F` starts.
    pub terminal: u32,
    /// The most arcs in a completion: `n - |F|`, or fewer under a length bound.
    pub steps: usize,
}

impl<W> Subgraph<'_, W> {
    /// The arcs out of `node` that a completion may use, with their positions.
    pub fn arcs_from(&self, node: u32) -> impl Iterator<Item = (u32, &Link<W>)> {
        let arcs = self.graph.range(node).zip(self.graph.of(node));
        arcs.filter(|(arc, link)| {
            !self.masks.is_restricted[*arc] && !self.masks.is_blocked[link.head as usize]
        })
        .map(|(arc, link)| (arc as u32, link))
    }
}
