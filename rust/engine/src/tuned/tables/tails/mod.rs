//! Tables of tails: the cheapest ways to finish a cycle, listed once and shared by all paths.
//!
//! The same ways back to the root are found again after every path that reaches a node. With a
//! table, each costs one test of whether it crosses the path. Tails can be listed cheapest first
//! [`by_slack`] in a view without prizes, and [`by_length`] where cycles have few enough arcs.

mod by_length;
mod by_slack;

use std::ops::Range;

use crate::graph::Adjacency;
use crate::meter::{Halted, Meter};
use crate::tuned::trail::{Frame, lead};
use crate::tuned::view::{Step, View};
use crate::weight::Weight;

/// The most edges in one table.
const MAX_EDGES: usize = 1 << 21;
/// In a view of up to this many nodes, each has its own bit in [`Tail::bits`].
pub(in crate::tuned) const BITS: usize = u128::BITS as usize;

/// A simple path from some node to the root.
#[derive(Clone, Default)]
pub(in crate::tuned) struct Tail<W> {
    /// Its slack or its weight, as the table goes by.
    pub cost: W,
    /// The nodes between its ends, as bits modulo [`BITS`].
    pub bits: u128,
    /// The lowest lead key of the nodes it leaves, above the position at which it stands.
    pub lead: u64,
    edges: Range<usize>,
}

impl<W> Tail<W> {
    pub fn len(&self) -> usize {
        self.edges.len()
    }
}

/// Some tails from one node, which stand together by rising cost.
#[derive(Clone, Default)]
struct Run {
    /// None of them has fewer arcs.
    length: usize,
    tails: Range<usize>,
}

pub(in crate::tuned) struct Tails<W> {
    /// Each node's runs, by rising length.
    runs: Adjacency<Run>,
    tails: Vec<Tail<W>>,
    /// The most arcs in a wanted cycle, in a table by length. `None` in one by slack.
    longest: Option<usize>,
    /// For each node, a cost below which none of its tails is missing. A table by length has a
    /// row for each depth, since a longer path needs only the shorter tails.
    complete_below: Vec<Vec<W>>,
    edges: Vec<u32>,
    /// The head of each of those edges.
    heads: Vec<u32>,
}

impl<W: Weight> Tails<W> {
    /// What a path has spent if it ends with `frame` at `depth`, provided that the table holds all
    /// tails that it can afford. With a tail's cost, that makes the weight of the cycle.
    #[inline(always)]
    pub fn spent<'a>(&self, frame: &'a Frame<W>, depth: usize, threshold: &W) -> Option<&'a W> {
        // Where there is no prize to miss, the bound is the weight.
        let spent = if self.longest.is_none() { &frame.bound } else { &frame.weight };
        let row = &self.complete_below[depth.min(self.complete_below.len() - 1)];
        (threshold.minus(spent) <= row[frame.node as usize]).then_some(spent)
    }

    /// The runs of tails that are not too long for a path to `node` at `depth`.
    #[inline(always)]
    pub fn runs(&self, node: u32, depth: usize) -> impl Iterator<Item = &[Tail<W>]> {
        let (runs, longest) = (self.runs.of(node).iter(), self.longest.unwrap_or(usize::MAX));
        runs.take_while(move |run| depth + run.length <= longest)
            .map(|run| &self.tails[run.tails.clone()])
    }

    #[inline(always)]
    pub fn edges(&self, tail: &Tail<W>) -> &[u32] {
        &self.edges[tail.edges.clone()]
    }

    /// The nodes after its first.
    #[inline(always)]
    pub fn nodes(&self, tail: &Tail<W>) -> &[u32] {
        &self.heads[tail.edges.clone()]
    }
}

/// A table in the making. Its tails grow backwards from the root.
struct Draft<'a, W> {
    view: &'a View<W>,
    /// Each tail with the node that it starts at. The first is the root's, which has no arcs.
    tails: Vec<(u32, Tail<W>)>,
    edges: Vec<u32>,
    heads: Vec<u32>,
}

impl<'a, W: Weight> Draft<'a, W> {
    fn new(view: &'a View<W>, root: u32) -> Self {
        let tails = vec![(root, Tail { lead: u64::MAX, ..Tail::default() })];
        Self { view, tails, edges: Vec::new(), heads: Vec::new() }
    }

    fn is_full(&self) -> bool {
        self.edges.len() >= MAX_EDGES
    }

    /// Whether the tail at position `at` visits `node` after its first.
    fn visits(&self, at: usize, node: u32) -> bool {
        let tail = &self.tails[at].1;
        tail.bits.wrapping_shr(node) & 1 != 0 && self.heads[tail.edges.clone()].contains(&node)
    }

    /// Adds the tail that takes `step` from `node`, and goes on as the one at position `rest`.
    fn add(
        &mut self,
        node: u32,
        step: &Step<W>,
        rest: usize,
        cost: W,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let (rest, start) = (&self.tails[rest].1, self.edges.len());
        meter.charge(rest.len() / 8)?;
        self.edges.push(step.edge);
        self.edges.extend_from_within(rest.edges.clone());
        self.heads.push(step.head);
        self.heads.extend_from_within(rest.edges.clone());
        let tail = Tail {
            cost,
            bits: rest.bits | u128::from(rest.len() > 0).wrapping_shl(step.head),
            lead: lead(&self.view.labels[node as usize], 0).min(rest.lead.saturating_add(1)),
            edges: start..self.edges.len(),
        };
        self.tails.push((node, tail));
        Ok(())
    }

    /// The table, if each node's tails were added by rising slack, or else by rising length and
    /// then weight, for cycles of up to the `longest` length.
    fn finish(
        self,
        complete_below: Vec<Vec<W>>,
        longest: Option<usize>,
        meter: &mut Meter,
    ) -> Result<Tails<W>, Halted> {
        let Self { view, tails, edges, heads } = self;
        let by_node = Adjacency::group(view.labels.len(), tails.into_iter().skip(1), meter)?;
        let (mut runs, mut end) = (Adjacency::default(), 0);
        for node in by_node.nodes() {
            let length = |tail: &Tail<W>| longest.map_or(0, |_| tail.len());
            for run in by_node.of(node).chunk_by(|a, b| length(a) == length(b)) {
                end += run.len();
                runs.items.push(Run { length: length(&run[0]), tails: end - run.len()..end });
            }
            runs.end_node();
        }
        Ok(Tails { runs, tails: by_node.items, longest, complete_below, edges, heads })
    }
}
