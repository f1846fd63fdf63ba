//! The tests that an arc must pass to extend the path. Each takes constant time.

use super::trail::Frame;
use crate::exact::weight::Weight;
use crate::search::input::Limits;
use crate::tuned::bounds::{Ending, Endings};
use crate::tuned::view::Step;

/// What the next arc may cost.
pub(super) struct Room<W> {
    pub slack: W,
    gain: Option<W>,
    /// The most arcs that may still be added.
    pub arcs: usize,
}

impl<W: Weight> Room<W> {
    /// The room of the path that ends with `frame`, at `depth`.
    #[inline(always)]
    pub fn after(
        frame: &Frame<W>,
        depth: usize,
        limits: &Limits<W>,
        prefix_limit: Option<&W>,
    ) -> Self {
        Self {
            slack: limits.threshold.minus(&frame.bound),
            gain: prefix_limit.map(|limit| limit.minus(&frame.weight)),
            arcs: limits.length - depth,
        }
    }

    /// Whether even an arc without slack is too much.
    #[inline(always)]
    pub fn is_used_up(&self) -> bool {
        !self.slack.is_positive()
    }

    /// The cover bound: slacks only add up, so a larger one lifts every cycle to the threshold.
    #[inline(always)]
    pub fn fits(&self, step: &Step<W>) -> bool {
        step.slack < self.slack
    }

    /// The same for a whole way back.
    #[inline(always)]
    pub fn affords(&self, ending: &Ending<W>) -> bool {
        ending.slack < self.slack
    }

    /// Whether the table has every way back from `frame` that the path can afford.
    #[inline(always)]
    pub fn is_within(&self, endings: &Endings<W>, frame: &Frame<W>) -> bool {
        self.slack <= endings.complete_below[frame.at as usize]
    }

    /// The gain rule: a cycle with a heavier prefix belongs to another start.
    #[inline(always)]
    pub fn gains<'a>(&self, step: impl FnOnce() -> &'a Step<W>) -> bool {
        self.gain.as_ref().is_none_or(|room| step().weight < *room)
    }

    /// The length bound: whether there is an arc to spare, or the next must close the cycle.
    #[inline(always)]
    pub fn leaves_an_arc(&self) -> bool {
        self.arcs > 1
    }
}
