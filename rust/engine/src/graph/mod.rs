//! The input's edge list, and the compressed adjacency that searches run on.

pub(crate) mod blocks;
pub(crate) mod components;
pub(crate) mod parallel;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::support::cache::{LOOKAHEAD, prefetch};
use crate::support::meter::{Halted, Meter};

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

impl Edges {
    /// `(head, edge)` by tail.
    pub(crate) fn out(&self, meter: &mut Meter) -> Result<Adjacency<(u32, u32)>, Halted> {
        let pairs = self.tails.iter().copied().zip(self.heads.iter().copied().zip(0..));
        Adjacency::group(self.node_count, pairs, meter)
    }

    pub(crate) fn self_loops(&self) -> impl Iterator<Item = u32> {
        let ends = self.tails.iter().zip(&self.heads).zip(0..);
        ends.filter_map(|((tail, head), edge)| (tail == head).then_some(edge))
    }

    /// For each edge, whether it joins the same two nodes as one of these `edges`.
    pub(crate) fn parallel_to(&self, edges: &[u32]) -> Arc<[bool]> {
        let ends = |edge: usize| (self.tails[edge], self.heads[edge]);
        let pairs: FxHashSet<_> = edges.iter().map(|&edge| ends(edge as usize)).collect();
        let mut is_tail = vec![false; self.node_count];
        pairs.iter().for_each(|&(tail, _)| is_tail[tail as usize] = true);
        let is_parallel = |edge| is_tail[self.tails[edge] as usize] && pairs.contains(&ends(edge));
        (0..self.tails.len()).map(is_parallel).collect()
    }

    /// Numbers the nodes in order of first appearance, and drops those with no edge. Returns the
    /// old number of each.
    pub fn renumber(&mut self) -> Vec<u32> {
        let (mut new, mut old) = (vec![NONE; self.node_count], Vec::new());
        for edge in 0..self.tails.len() {
            for ends in [&mut self.tails, &mut self.heads] {
                ends.get(edge + LOOKAHEAD).inspect(|&&end| prefetch(&new, end as usize));
                let node = &mut new[ends[edge] as usize];
                if *node == NONE {
                    *node = old.len() as u32;
                    old.push(ends[edge]);
                }
                ends[edge] = *node;
            }
        }
        self.node_count = old.len();
        old
    }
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

    /// The same groups, of what `convert` makes of each item and its position.
    pub fn map<U>(&self, convert: impl Fn(&T, u32) -> U) -> Adjacency<U> {
        let items = self.items.iter().zip(0..).map(|(item, at)| convert(item, at)).collect();
        Adjacency { first: self.first.clone(), items }
    }

    /// Drops some nodes and items. `keeps_item` gets an item's node and position, and may change it.
    pub fn retain(
        &mut self,
        keeps_node: impl Fn(u32) -> bool,
        mut keeps_item: impl FnMut(u32, usize, &mut T) -> bool,
    ) {
        let (mut first, mut kept) = (vec![0], 0);
        for node in self.nodes().filter(|&node| keeps_node(node)) {
            for at in self.range(node) {
                if keeps_item(node, at, &mut self.items[at]) {
                    self.items.swap(kept, at);
                    kept += 1;
                }
            }
            first.push(kept as u32);
        }
        self.items.truncate(kept);
        self.first = first;
    }

    /// The arcs as `(tail, position)`, grouped by their `head`.
    pub fn reversed(
        &self,
        head: impl Fn(&T) -> u32,
        meter: &mut Meter,
    ) -> Result<Adjacency<(u32, u32)>, Halted> {
        self.reversed_as(head, |tail, at| (tail, at as u32), meter)
    }

    /// The same, with what `arc` makes of each tail and position.
    pub fn reversed_as<U: Clone + Default>(
        &self,
        head: impl Fn(&T) -> u32,
        arc: impl Fn(u32, usize) -> U,
        meter: &mut Meter,
    ) -> Result<Adjacency<U>, Halted> {
        let mut first = vec![0; self.node_count() + 2];
        for tail in self.nodes() {
            meter.charge(self.range(tail).len())?;
            self.of(tail).iter().for_each(|item| first[head(item) as usize + 2] += 1);
        }
        let mut reversed = Adjacency::from_counts(first);
        for tail in self.nodes() {
            meter.charge(self.range(tail).len())?;
            for (item, at) in self.of(tail).iter().zip(self.range(tail)) {
                self.items
                    .get(at + LOOKAHEAD)
                    .inspect(|item| prefetch(&reversed.first, head(item) as usize + 1));
                self.items.get(at + LOOKAHEAD / 2).inspect(|item| {
                    prefetch(&reversed.items, reversed.first[head(item) as usize + 1] as usize);
                });
                reversed.place(head(item), arc(tail, at));
            }
        }
        reversed.first.pop();
        Ok(reversed)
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
        let mut grouped = Self::from_counts(first);
        for (node, item) in pairs {
            meter.charge(1)?;
            grouped.place(node, item);
        }
        grouped.first.pop();
        Ok(grouped)
    }

    /// Makes room for `counts[node + 2]` items at each node. Placing them moves every offset down
    /// by one position, which leaves a spare one at the end.
    fn from_counts(mut counts: Vec<u32>) -> Self {
        let mut total = 0;
        for count in &mut counts {
            total += *count;
            *count = total;
        }
        Self { first: counts, items: vec![T::default(); total as usize] }
    }

    #[inline]
    fn place(&mut self, node: u32, item: T) {
        let slot = &mut self.first[node as usize + 1];
        self.items[*slot as usize] = item;
        *slot += 1;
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
