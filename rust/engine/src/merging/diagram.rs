//! The states of one root and the transitions between them. It has no cycles.
//!
//! Each path across it is a simple cycle of the graph that meets the query's demands. Each wanted
//! cycle through the root is exactly one such path, and its slack is below the gap.

use std::ops::Range;

use super::histogram::Histogram;
use crate::exact::weight::Weight;
use crate::support::memory::discard;
use crate::support::meter::{Halted, Meter};

/// The id of the state of the path that has no arc yet.
pub(super) const START: u32 = 0;
/// The id of the state of the paths that have closed.
pub(super) const END: u32 = 1;

pub(super) struct Transition<W> {
    pub from: u32,
    pub to: u32,
    pub edge: u32,
    /// The slack of the edge, and the prizes that a path misses by taking it from this state.
    pub slack: W,
}

#[derive(Default)]
pub(super) struct KeptState<W> {
    pub histogram: Histogram<W>,
    /// The positions of the transitions out of it.
    pub transitions: Range<u32>,
}

#[derive(Default)]
pub(super) struct Diagram<W: Weight> {
    /// By id.
    pub states: Vec<KeptState<W>>,
    /// Those into a state all come before those out of it.
    pub transitions: Vec<Transition<W>>,
    pub gap: W,
}

impl<W: Weight> Diagram<W> {
    /// One of the heaviest wanted cycles. There must be one, and the histograms must be as the
    /// forward pass has left them.
    pub fn heaviest_cycle(&self, meter: &mut Meter) -> Result<Vec<u32>, Halted> {
        let histogram = |state: u32| &self.states[state as usize].histogram;
        let heaviest = histogram(END).bins.last().map(|bin| bin.slack.clone());
        let (mut state, mut slack, mut cycle) = (END, heaviest.unwrap_or_default(), Vec::new());
        for transition in self.transitions.iter().rev() {
            meter.charge(1)?;
            if transition.to == state {
                let before = slack.minus(&transition.slack);
                if histogram(transition.from).count_at(&before).is_some() {
                    cycle.push(transition.edge);
                    (state, slack) = (transition.from, before);
                }
            }
        }
        cycle.reverse();
        Ok(cycle)
    }
}

impl<W: Weight> Drop for Diagram<W> {
    fn drop(&mut self) {
        discard(self.states.len(), std::mem::take(&mut self.states));
    }
}
