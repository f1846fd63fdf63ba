//! The backward pass, which counts the endings of the paths in each bin.
//!
//! The cycles that take a transition are the paths before it times the endings after it, which gives
//! each edge's count. The endings also number the cycles, so a random number is a random cycle.

use super::diagram::{Diagram, END, START, Stretch};
use super::histogram::gallop;
use super::ledger::{Ledger, MergingError};
use crate::exact::count::Count;
use crate::exact::weight::Weight;
use crate::search::tuning::{DRAW_WORK, TRANSITION_WORK};
use crate::support::memory::Headroom;
use crate::support::meter::Meter;

/// A diagram that is being gone over from its end to its start. In each state that the pass has left
/// behind, a bin's count is no longer its number of paths, but the number of endings of one such path.
pub(super) struct BackwardPass<W: Weight> {
    diagram: Diagram<W>,
    /// The number of transitions that are still to be gone over.
    left: usize,
    /// The endings found so far for each bin of the state whose transitions are being gone over.
    endings: Vec<Count>,
    /// About the most memory that a number of endings takes from the heap.
    heap_bytes_each: usize,
    /// For each state, the most transitions that a draw looks at from there on.
    most_steps: Vec<u32>,
    headroom: Headroom,
}

impl<W: Weight> BackwardPass<W> {
    /// For a diagram with whole histograms, which has this many `cycles`.
    pub fn new(mut diagram: Diagram<W>, cycles: &Count) -> Self {
        let closed = &mut diagram.states[END as usize].histogram;
        closed.bins.iter_mut().for_each(|bin| bin.count = Count::ONE);
        let (left, heap_bytes_each) = (diagram.transitions.len(), cycles.heap_bytes());
        let most_steps = vec![0; diagram.states.len()];
        Self {
            diagram,
            left,
            endings: Vec::new(),
            heap_bytes_each,
            most_steps,
            headroom: Headroom::default(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.left == 0
    }

    /// Goes back over one transition. The cycles of the stretch that begins with it are added to its
    /// edges' counts in `by_edge`, unless that is empty. It can go on after a halt.
    pub fn step(
        &mut self,
        by_edge: &mut [Count],
        ledger: &mut Ledger,
        meter: &mut Meter,
    ) -> Result<(), MergingError> {
        let Some(position) = self.left.checked_sub(1) else { return Ok(()) };
        let (diagram, from) = (&self.diagram, self.diagram.transitions[position].from as usize);
        let state = &diagram.states[from];
        if state.is_in_chain() {
            self.left = position;
            meter.charge(DRAW_WORK)?;
            return Ok(());
        }
        let Stretch { to, slack, length } = diagram.stretch(position);
        let (before, after) = (&state.histogram, &diagram.states[to as usize].histogram);
        if self.endings.is_empty() {
            ledger.admit(before.bytes())?;
            ledger.take(self.heap_bytes_each * before.bins.len())?;
            self.endings.resize(before.bins.len(), Count::ZERO);
        }
        let (mut cycles, mut work, mut later) = (Count::ZERO, TRANSITION_WORK, &after.bins[..]);
        for (bin, endings) in before.bins.iter().zip(&mut self.endings) {
            let slack = bin.slack.plus(&slack);
            later = &later[gallop(later, &slack)..];
            let Some(other) = later.first() else { break };
            if other.slack == slack {
                *endings += &other.count;
                if !by_edge.is_empty() {
                    cycles += &(&bin.count * &other.count);
                }
            }
            work += before.work_for(1) + self.heap_bytes_each;
        }
        if !by_edge.is_empty() {
            // The counts are part of the answer, so their memory is not in the ledger.
            self.headroom.claim(length as usize * cycles.heap_bytes())?;
            work += length as usize * cycles.heap_bytes();
            diagram.along(position).for_each(|next| by_edge[next.edge as usize] += &cycles);
        }
        // A draw goes along a stretch once to try it, and once more to take it.
        self.most_steps[from] =
            length + self.most_steps[from].max(length + self.most_steps[to as usize]);
        if position == state.transitions.start as usize {
            let bins = self.diagram.states[from].histogram.bins.iter_mut();
            bins.zip(self.endings.drain(..)).for_each(|(bin, endings)| bin.count = endings);
        }
        self.left = position;
        meter.charge(work)?;
        Ok(())
    }

    /// Once the pass is done: the most work that [`Self::cycle`] takes.
    pub fn most_draw_work(&self) -> usize {
        self.most_steps[START as usize] as usize * (DRAW_WORK + self.heap_bytes_each)
    }

    /// Once the pass is done: the cycle that has this number, which is below the number of cycles.
    pub fn cycle(&self, mut number: Count) -> Vec<u32> {
        let (diagram, mut state, mut slack, mut cycle) =
            (&self.diagram, START, W::zero(), Vec::new());
        let mut position = diagram.states[START as usize].transitions.start as usize;
        while state != END {
            let stretch = diagram.stretch(position);
            let (next, more) = (&diagram.states[stretch.to as usize], slack.plus(&stretch.slack));
            match next.histogram.count_at(&more) {
                Some(endings) if number < *endings => {
                    cycle.extend(diagram.along(position).map(|transition| transition.edge));
                    (state, slack, position) = (stretch.to, more, next.transitions.start as usize);
                }
                others => {
                    others.into_iter().for_each(|endings| number -= endings);
                    position += 1;
                }
            }
        }
        cycle
    }
}
