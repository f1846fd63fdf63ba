//! Endings: the cheapest ways to finish a cycle, listed once and shared by all paths.
//!
//! The same ways back to the root are found again after every path that reaches a node. In a view
//! without prizes a cycle weighs exactly the floor plus its slacks, so the ways wanted are the
//! nearly shortest simple paths, and each then costs one test of whether it crosses the path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::exact::weight::Weight;
use crate::graph::{Adjacency, NONE};
use crate::question::lead::Lead;
use crate::search::tuning::{SETTLE_WORK, Tuning};
use crate::support::meter::{Halted, Meter};
use crate::tuned::view::View;

/// A node's bit in the signature of a set of nodes. Sets whose signatures do not meet are disjoint,
/// and in a small view the converse holds too.
#[inline(always)]
pub(in crate::tuned) fn signature(node: u32) -> u64 {
    1 << (node % u64::BITS)
}

/// A simple path from some node to the root.
#[derive(Clone, Default)]
pub(in crate::tuned) struct Ending<W> {
    pub slack: W,
    /// That of the nodes that it leaves.
    pub lead: Lead,
    /// That of the nodes between its ends.
    pub signature: u64,
    /// Where its arcs stand in the table.
    pub arcs: Range<usize>,
}

pub(in crate::tuned) struct Endings<W> {
    /// Each node's endings, by rising slack.
    pub of_node: Adjacency<Ending<W>>,
    /// For each node, a slack below which none of its endings is missing.
    pub complete_below: Vec<W>,
    /// For each arc of each ending: its position in the view, its edge, and its head in the
    /// component.
    pub steps: Vec<u32>,
    pub edges: Vec<u32>,
    nodes: Vec<u32>,
}

impl<W: Weight> Endings<W> {
    /// Grows them backwards from node 0, cheapest first, up to a slack of `gap`: O(m log m), and
    /// their length for each.
    pub fn new(
        view: &View<W>,
        gap: &W,
        lead_keys: &[u32],
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        debug_assert!(view.total_prize.is_zero());
        let (arcs, into) = (&view.steps.items, view.steps.reversed(|step| step.head, meter)?);
        let mut complete_below = vec![gap.clone(); view.nodes.len()];
        let mut counts = vec![0; view.nodes.len()];
        let (mut steps, mut nodes) = (Vec::new(), Vec::new());
        let mut found =
            vec![(0, Ending { slack: W::zero(), lead: Lead::NONE, ..Ending::default() })];
        // `(slack, position in into, the ending to extend)`; `NONE` stands for all those left out.
        let mut heap = BinaryHeap::new();
        let mut last = Some((0, W::zero(), 0));
        loop {
            if let Some((node, slack, rest)) = last.take() {
                let passed =
                    found.get(rest as usize).map_or(&[][..], |(_, e)| &nodes[e.arcs.clone()]);
                meter.charge(into.of(node).len() * (1 + passed.len() / 4))?;
                for (&(from, step), at) in into.of(node).iter().zip(into.range(node)) {
                    let slack = slack.plus(&arcs[step as usize].slack);
                    if from != 0
                        && slack < complete_below[from as usize]
                        && !passed.contains(&view.nodes[from as usize])
                    {
                        heap.push(Reverse((slack, at as u32, rest)));
                    }
                }
            }
            let Some(Reverse((slack, at, rest))) = heap.pop() else { break };
            meter.charge(SETTLE_WORK)?;
            let (node, step) = into.items[at as usize];
            if slack >= complete_below[node as usize] {
                continue;
            }
            if rest == NONE
                || counts[node as usize] == tuning.endings_per_node
                || steps.len() >= tuning.max_ending_arcs
            {
                // Whatever leads here may lack endings too, from this slack on.
                complete_below[node as usize] = slack.clone();
                last = Some((node, slack, NONE));
                continue;
            }
            counts[node as usize] += 1;
            let (first, rest) = (steps.len(), &found[rest as usize].1);
            steps.push(step);
            steps.extend_from_within(rest.arcs.clone());
            nodes.push(arcs[step as usize].node);
            nodes.extend_from_within(rest.arcs.clone());
            let lead =
                Lead::new(lead_keys[view.nodes[node as usize] as usize], 0).min(rest.lead.after(1));
            let head = arcs[step as usize].head;
            let signature = if head == 0 { 0 } else { rest.signature | signature(head) };
            last = Some((node, slack.clone(), found.len() as u32));
            found.push((node, Ending { slack, lead, signature, arcs: first..steps.len() }));
        }
        let of_node = Adjacency::group(view.nodes.len(), found.into_iter().skip(1), meter)?;
        let edges = steps.iter().map(|&step| arcs[step as usize].edge).collect();
        Ok(Self { of_node, complete_below, steps, edges, nodes })
    }

    /// Whether an ending meets the path, which has this signature and blocks these nodes.
    #[inline(always)]
    pub fn crosses(&self, ending: &Ending<W>, path: u64, blocked: &[bool]) -> bool {
        ending.signature & path != 0
            && (self.complete_below.len() <= u64::BITS as usize
                || self.nodes[ending.arcs.clone()].iter().any(|&node| blocked[node as usize]))
    }
}
