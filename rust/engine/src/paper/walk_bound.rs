//! The walk bound, equations 6 to 9: no completion is lighter than the lightest walk.

use super::subgraph::Subgraph;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::support::meter::{Halted, Meter};

/// The most steps remembered for tracing a walk back; n² of them could be made. Past this the
/// walk's weight is still exact, but its repeated node is not known.
const MAX_TRAIL: usize = 1 << 24;

/// The recurrence `d_j`, by Bellman-Ford in rounds. O(nm) a run.
pub(super) struct Walks<W> {
    /// The lightest walk so far to each node: its weight, and its last step in `trail`.
    best: Vec<Option<(W, u32)>>,
    touched: Vec<u32>,
    /// The nodes improved in the last round.
    improved: Vec<u32>,
    flagged: Vec<bool>,
    round: Vec<(u32, W, u32)>,
    /// `(node, step before)`.
    trail: Vec<(u32, u32)>,
}

impl<W: Weight> Walks<W> {
    pub fn new(node_count: usize) -> Self {
        Self {
            best: vec![None; node_count],
            touched: Vec::new(),
            improved: Vec::new(),
            flagged: vec![false; node_count],
            round: Vec::new(),
            trail: Vec::new(),
        }
    }

    /// `d_{n-|F|}(i_F : t_F, G(F, R))` of equation 8, or `None` if there is no walk.
    pub fn bound(
        &mut self,
        subgraph: &Subgraph<W>,
        meter: &mut Meter,
    ) -> Result<Option<W>, Halted> {
        let mut series = self.series(subgraph, subgraph.terminal, subgraph.initial, NONE, meter)?;
        Ok(series.pop().flatten())
    }

    /// `d_j(target : source)` for `j = 1, 2, ...`, without the node `removed`, until it no longer
    /// changes. Walks never return to `source`, and end on reaching `target`.
    pub fn series(
        &mut self,
        subgraph: &Subgraph<W>,
        source: u32,
        target: u32,
        removed: u32,
        meter: &mut Meter,
    ) -> Result<Vec<Option<W>>, Halted> {
        self.touched.drain(..).for_each(|node| self.best[node as usize] = None);
        self.improved.drain(..).for_each(|node| self.flagged[node as usize] = false);
        self.trail.clear();
        self.round.clear();
        self.round.push((source, W::zero(), NONE));
        let mut series = Vec::new();
        while series.len() < subgraph.steps && !self.round.is_empty() {
            for (node, distance, step) in self.round.drain(..) {
                meter.charge(1 + subgraph.graph.of(node).len())?;
                for (_, link) in subgraph.arcs_from(node) {
                    let (head, weight) = (link.head, distance.plus(&link.weight));
                    let best = &mut self.best[head as usize];
                    if head == source
                        || head == removed
                        || best.as_ref().is_some_and(|(known, _)| *known <= weight)
                    {
                        continue;
                    }
                    let last = if self.trail.len() < MAX_TRAIL {
                        self.trail.push((head, step));
                        self.trail.len() as u32 - 1
                    } else {
                        NONE
                    };
                    if best.replace((weight, last)).is_none() {
                        self.touched.push(head);
                    }
                    if !std::mem::replace(&mut self.flagged[head as usize], true) {
                        self.improved.push(head);
                    }
                }
            }
            for node in self.improved.drain(..) {
                self.flagged[node as usize] = false;
                if let Some((weight, step)) = &self.best[node as usize]
                    && node != target
                    && node != subgraph.initial
                {
                    self.round.push((node, weight.clone(), *step));
                }
            }
            series.push(self.best[target as usize].as_ref().map(|(weight, _)| weight.clone()));
        }
        Ok(series)
    }

    /// The node `c` at which the last run's walk to `target` first meets itself, if it does.
    pub fn repeated_node(&mut self, target: u32) -> Option<u32> {
        let mut step = self.best[target as usize].as_ref()?.1;
        let mut walk = Vec::new();
        while let Some(&(node, before)) = self.trail.get(step as usize) {
            walk.push(node);
            step = before;
        }
        let mut onward = walk.iter().rev().copied();
        let repeated =
            onward.find(|&node| std::mem::replace(&mut self.flagged[node as usize], true));
        walk.iter().for_each(|&node| self.flagged[node as usize] = false);
        repeated
    }
}
