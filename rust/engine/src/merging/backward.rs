//! The backward pass, which counts the endings of the paths in each bin.
//!
//! The cycles that take a transition are the paths before it times the endings after it, which gives
//! each edge's count. The endings also number the cycles, so a random number is a random cycle.

use super::diagram::{Diagram, END, START, Transition};
use super::ledger::{Ledger, Setback};
use crate::exact::count::Count;
use crate::exact::weight::Weight;
use crate::search::Status;
use crate::search::tuning::{DRAW_WORK, TRANSITION_WORK};
use crate::support::meter::Meter;

/// State by state, it replaces the number of paths in each bin by the number of endings that one of
/// those paths has.
pub(super) struct BackwardPass<W: Weight> {
    diagram: Diagram<W>,
    /// The number of transitions that it has yet to go back over.
    left: usize,
    /// For each bin of the state that it has come to, the endings so far.
    endings: Vec<Count>,
    /// About the most memory that a number of endings takes from the heap.
    heap_bytes_each: usize,
    /// For each state, the most transitions that a draw tries from there on.
    most_tries: Vec<u32>,
}

impl<W: Weight> BackwardPass<W> {
    /// For a diagram with whole histograms, which has this many `cycles`.
    pub fn new(mut diagram: Diagram<W>, cycles: &Count) -> Self {
        let closed = &mut diagram.states[END as usize].histogram;
        closed.bins.iter_mut().for_each(|bin| bin.count = Count::ONE);
        let (left, heap_bytes_each) = (diagram.transitions.len(), cycles.heap_bytes());
        let most_tries = vec![0; diagram.states.len()];
        Self { diagram, left, endings: Vec::new(), heap_bytes_each, most_tries }
    }

    /// Goes back over one transition, and adds its cycles to its edge's in `by_edge` unless that is
    /// empty. It can go on after a halt.
    pub fn step(
        &mut self,
        by_edge: &mut [Count],
        ledger: &mut Ledger,
        meter: &mut Meter,
    ) -> Result<Status, Setback> {
        let Some(position) = self.left.checked_sub(1) else { return Ok(Status::Done) };
        let Diagram { states, transitions, .. } = &mut self.diagram;
        let Transition { from, to, edge, slack } = &transitions[position];
        let (before, after) = (&states[*from as usize].histogram, &states[*to as usize].histogram);
        if self.endings.is_empty() {
            ledger.admit(before.bytes())?;
            ledger.take(self.heap_bytes_each * before.bins.len())?;
            self.endings.resize(before.bins.len(), Count::ZERO);
        }
        let (mut cycles, mut work) = (by_edge.get_mut(*edge as usize), TRANSITION_WORK);
        let mut later = &after.bins[..];
        for (bin, endings) in before.bins.iter().zip(&mut self.endings) {
            let slack = bin.slack.plus(slack);
            later = skip_while(later, |other| other.slack < slack);
            let Some(other) = later.first() else { break };
            if other.slack == slack {
                *endings += &other.count;
                cycles.iter_mut().for_each(|cycles| **cycles += &(&bin.count * &other.count));
            }
            work += before.work_for(1) + self.heap_bytes_each;
        }
        let state = &mut states[*from as usize];
        let earlier = position as u32 - state.transitions.start;
        let tries = earlier + 1 + self.most_tries[*to as usize];
        self.most_tries[*from as usize] = self.most_tries[*from as usize].max(tries);
        if earlier == 0 {
            let bins = state.histogram.bins.iter_mut();
            bins.zip(self.endings.drain(..)).for_each(|(bin, endings)| bin.count = endings);
        }
        self.left = position;
        meter.charge(work)?;
        Ok(Status::Paused)
    }

    /// Once the pass is done: the most work that [`Self::cycle`] takes.
    pub fn most_draw_work(&self) -> usize {
        self.most_tries[START as usize] as usize * (DRAW_WORK + self.heap_bytes_each)
    }

    /// Once the pass is done: the cycle that has this number, which is below the number of cycles.
    pub fn cycle(&self, mut number: Count) -> Vec<u32> {
        let Diagram { states, transitions, .. } = &self.diagram;
        let (mut state, mut slack, mut cycle) = (START, W::zero(), Vec::new());
        let mut position = states[START as usize].transitions.start;
        while state != END {
            let transition = &transitions[position as usize];
            let (next, more) = (&states[transition.to as usize], slack.plus(&transition.slack));
            match next.histogram.count_at(&more) {
                Some(endings) if number < *endings => {
                    cycle.push(transition.edge);
                    (state, slack, position) = (transition.to, more, next.transitions.start);
                }
                passed_over => {
                    passed_over.into_iter().for_each(|endings| number -= endings);
                    position += 1;
                }
            }
        }
        cycle
    }
}

/// The items from the first that fails the test, given that all later ones fail it too. It takes
/// time in the logarithm of the number that are skipped, which is most often 0 or 1.
#[inline]
fn skip_while<T>(items: &[T], is_skipped: impl Fn(&T) -> bool) -> &[T] {
    let (mut skipped, mut stride) = (0, 1);
    while items.get(skipped + stride - 1).is_some_and(&is_skipped) {
        (skipped, stride) = (skipped + stride, 2 * stride);
    }
    let unsure = &items[skipped..items.len().min(skipped + stride - 1)];
    &items[skipped + unsure.partition_point(is_skipped)..]
}
