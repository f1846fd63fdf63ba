//! The input's edge list, and the compressed adjacency that searches run on.

use std::ops::Range;

use crate::meter::{Halted, Meter};

/// The most nodes, and the most edges, that a graph may have: ids are 32 bits wide.
pub const MAX_SIZE: usize = i32::MAX as usize;

/// Stands for no node, arc or rank.
pub(crate) const NONE: u32 = u32::MAX;

/// A directed multigraph on the nodes `0..node_count`. An edge's id is its position.
#[derive(Clone, Debug, Default)]
pub struct Edges {
    /// The number of nodes.
    pub node_count: usize,
    /// Where each edge starts.
    pub tails: Vec<u32>,
    /// Where each edge ends.
    pub heads: Vec<u32>,
}

/// Items grouped by node, in compressed sparse row form.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency<T> {
    first: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Adjacency<T> {
    /// No nodes yet. Push a node's items, then call [`Self::end_node`].
    pub fn with_capacity(nodes: usize, items: usize) -> Self {
        let mut first = Vec::with_capacity(nodes + 1);
        first.push(0);
        Self { first, items: Vec::with_capacity(items) }
    }

    pub fn end_node(&mut self) {
        self.first.push(self.items.len() as u32);
    }

    /// The items pushed since the last node ended.
    pub fn pending(&mut self) -> &mut [T] {
        let start = self.first[self.node_count()] as usize;
        &mut self.items[start..]
    }

    pub fn clear(&mut self) {
        self.first.truncate(1);
        self.items.clear();
    }

    pub fn node_count(&self) -> usize {
        self.first.len() - 1
    }

    pub fn nodes(&self) -> Range<u32> {
        0..self.node_count() as u32
    }

    #[inline(always)]
    pub fn range(&self, node: u32) -> Range<usize> {
        self.first[node as usize] as usize..self.first[node as usize + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &[T] {
        &self.items[self.range(node)]
    }
}

impl<T: Clone + Default> Adjacency<T> {
    /// Groups `(node, item)` pairs by a stable counting sort, in O(n + m).
    pub fn group(
        node_count: usize,
        pairs: impl Iterator<Item = (u32, T)> + Clone,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let mut first = vec![0; node_count + 2];
        for (node, _) in pairs.clone() {
            meter.charge(1)?;
            first[node as usize + 2] += 1;
        }
        for node in 2..first.len() {
            first[node] += first[node - 1];
        }
        let mut items = vec![T::default(); first[node_count + 1] as usize];
        for (node, item) in pairs {
            meter.charge(1)?;
            let slot = &mut first[node as usize + 1];
            items[*slot as usize] = item;
            *slot += 1;
        }
        first.pop();
        Ok(Self { first, items })
    }
}

/// An arc of a [`Graph`], standing for the input's edge `edge`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Link<W> {
    pub head: u32,
    pub edge: u32,
    pub weight: W,
}

/// A weighted digraph without self-loops.
pub(crate) type Graph<W> = Adjacency<Link<W>>;

impl<W: Ord> Graph<W> {
    /// Ends a node, keeping the lightest of each set of its parallel arcs, and the first edge
    /// among equals.
    pub fn end_simple_node(&mut self) {
        let links = self.pending();
        links
            .sort_unstable_by(|a, b| (a.head, &a.weight, a.edge).cmp(&(b.head, &b.weight, b.edge)));
        let mut kept = 0;
        for at in 0..links.len() {
            if kept == 0 || links[at].head != links[kept - 1].head {
                links.swap(kept, at);
                kept += 1;
            }
        }
        let dropped = links.len() - kept;
        self.items.truncate(self.items.len() - dropped);
        self.end_node();
    }
}
