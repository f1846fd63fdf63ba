//! Tables of tails: the cheapest ways to finish a cycle, listed once and shared by all paths.
//!
//! In a view without prizes a cycle weighs exactly the floor plus its slacks. What is left to find
//! is the nearly shortest simple paths to the root, and the same ones are found again after every
//! path that reaches a node. With a table, each costs one test of whether it crosses the path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::trail::lead;
use super::view::View;
use crate::graph::{Adjacency, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::Weight;

/// The most tails for each node. More rarely pay, since later ones tend to cross the path.
const MAX_TAILS: usize = 16;
/// The most edges in one table.
const MAX_EDGES: usize = 1 << 21;

/// A simple path from some node to the root.
#[derive(Clone, Default)]
pub(super) struct Tail<W> {
    pub slack: W,
    /// The nodes between its ends, as bits modulo 64.
    pub bits: u64,
    /// The lowest lead key of the nodes it leaves, above the position at which it stands.
    pub lead: u64,
    edges: std::ops::Range<usize>,
}

impl<W> Tail<W> {
    pub fn len(&self) -> usize {
        self.edges.len()
    }
}

pub(super) struct Tails<W> {
    /// Each node's tails, by rising slack.
    by_node: Adjacency<Tail<W>>,
    /// For each node, a slack below which none of its tails is missing.
    complete_below: Vec<W>,
    edges: Vec<u32>,
    /// The head of each of those edges.
    heads: Vec<u32>,
}

impl<W: Weight> Tails<W> {
    /// The cheapest tails of each node, with less slack than `gap`. They grow backwards from the
    /// root, node 0, cheapest first: O(m log m), and their length for each.
    pub fn new(view: &View<W>, gap: &W, meter: &mut Meter) -> Result<Self, Halted> {
        let (steps, into) = (&view.steps.items, view.steps.reversed(|step| step.head, meter)?);
        let mut complete_below = vec![gap.clone(); view.labels.len()];
        let mut counts = vec![0; view.labels.len()];
        let mut tails = vec![(0, Tail { lead: u64::MAX, ..Tail::default() })];
        let (mut edges, mut heads) = (Vec::new(), Vec::new());
        // `(slack, position in into, the tail to extend)`; `NONE` stands for all those left out.
        let mut heap = BinaryHeap::new();
        let mut found = Some((0, W::zero(), 0));
        loop {
            if let Some((node, slack, tail)) = found.take() {
                let crosses = |node: u32| {
                    tails.get(tail as usize).is_some_and(|(_, tail)| {
                        tail.bits.wrapping_shr(node) & 1 != 0
                            && heads[tail.edges.clone()].contains(&node)
                    })
                };
                for (&(from, step), at) in into.of(node).iter().zip(into.range(node)) {
                    let slack = slack.plus(&steps[step as usize].slack);
                    if from != 0 && slack < complete_below[from as usize] && !crosses(from) {
                        heap.push(Reverse((slack, at as u32, tail)));
                    }
                }
            }
            let Some(Reverse((slack, at, rest))) = heap.pop() else { break };
            meter.charge(8)?;
            let (node, step) = into.items[at as usize];
            if slack >= complete_below[node as usize] {
                continue;
            }
            if rest == NONE || counts[node as usize] == MAX_TAILS || edges.len() >= MAX_EDGES {
                // Whatever leads here may lack tails too, from this slack on.
                complete_below[node as usize] = slack.clone();
                found = Some((node, slack, NONE));
                continue;
            }
            let (next, rest) = &tails[rest as usize];
            let start = edges.len();
            meter.charge(rest.edges.len() / 8)?;
            edges.push(steps[step as usize].edge);
            edges.extend_from_within(rest.edges.clone());
            heads.push(*next);
            heads.extend_from_within(rest.edges.clone());
            let tail = Tail {
                slack: slack.clone(),
                bits: rest.bits | u64::from(*next != 0).wrapping_shl(*next),
                lead: lead(&view.labels[node as usize], 0).min(rest.lead.saturating_add(1)),
                edges: start..edges.len(),
            };
            counts[node as usize] += 1;
            found = Some((node, slack, tails.len() as u32));
            tails.push((node, tail));
        }
        let by_node = Adjacency::group(view.labels.len(), tails.into_iter().skip(1), meter)?;
        Ok(Self { by_node, complete_below, edges, heads })
    }

    /// The tails from `node` with less slack than `limit`, if the table holds them all.
    #[inline(always)]
    pub fn below(&self, node: u32, limit: &W) -> Option<&[Tail<W>]> {
        (*limit <= self.complete_below[node as usize]).then(|| {
            let tails = self.by_node.of(node);
            &tails[..tails.partition_point(|tail| tail.slack < *limit)]
        })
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
