//! The states of one root and the transitions between them. It has no cycles.
//!
//! Each path across it is a simple cycle of the graph that meets the query's demands. Each wanted
//! cycle through the root is exactly one such path, and its slack is below the gap.

use std::ops::Range;

use super::histogram::Histogram;
use crate::exact::weight::Weight;
use crate::search::tuning::DRAW_WORK;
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
    /// It is empty for a state that [is in a chain](Self::is_in_chain).
    pub histogram: Histogram<W>,
    /// The number of transitions into it.
    pub entrances: u32,
    /// The positions of the transitions out of it.
    pub transitions: Range<u32>,
}

impl<W> KeptState<W> {
    /// Whether it has one transition in and one out. Its histogram then says nothing new, and is not
    /// kept. In a schedule of long chains, most states are like that.
    pub fn is_in_chain(&self) -> bool {
        self.entrances == 1 && self.transitions.len() == 1
    }
}

/// A transition, and those that must follow it through states that are in a chain.
pub(super) struct Stretch<W> {
    pub to: u32,
    pub slack: W,
    /// The number of its transitions.
    pub length: u32,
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
    /// The transitions of the stretch that begins at this position.
    pub fn along(&self, position: usize) -> impl Iterator<Item = &Transition<W>> {
        std::iter::successors(Some(&self.transitions[position]), |last| {
            let state = &self.states[last.to as usize];
            state.is_in_chain().then(|| &self.transitions[state.transitions.start as usize])
        })
    }

    /// The stretch that begins at this position.
    pub fn stretch(&self, position: usize) -> Stretch<W> {
        let empty = Stretch { to: END, slack: W::zero(), length: 0 };
        self.along(position).fold(empty, |Stretch { slack, length, .. }, next| Stretch {
            to: next.to,
            slack: slack.plus(&next.slack),
            length: length + 1,
        })
    }

    /// One of the heaviest wanted cycles. There must be one, and the histograms must be as the
    /// forward pass has left them.
    pub fn heaviest_cycle(&self, meter: &mut Meter) -> Result<Vec<u32>, Halted> {
        let heaviest = self.states[END as usize].histogram.bins.last().map(|bin| bin.slack.clone());
        let (mut state, mut slack, mut stretches) = (END, heaviest.unwrap_or_default(), Vec::new());
        for (position, transition) in self.transitions.iter().enumerate().rev() {
            meter.charge(DRAW_WORK)?;
            let from = &self.states[transition.from as usize];
            let stretch = (!from.is_in_chain()).then(|| self.stretch(position));
            if let Some(stretch) = stretch.filter(|stretch| stretch.to == state)
                && from.histogram.count_at(&slack.minus(&stretch.slack)).is_some()
            {
                stretches.push(position);
                (state, slack) = (transition.from, slack.minus(&stretch.slack));
            }
        }
        let transitions = stretches.iter().rev().flat_map(|&position| self.along(position));
        Ok(transitions.map(|transition| transition.edge).collect())
    }
}

impl<W: Weight> Drop for Diagram<W> {
    fn drop(&mut self) {
        discard(self.states.len(), std::mem::take(&mut self.states));
    }
}
