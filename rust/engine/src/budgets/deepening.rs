//! The lightest choice of parallel edges that fits, by searches under a rising cap.
//!
//! Most knapsacks are so small that the plain search is the quickest. One that is not gets a
//! [`ChoiceBound`]. The lightest choice is nearly always close to that bound, so the search begins
//! again with only the choices whose bound is under a cap just above it. The cap rises until the
//! answer is under it too. No lighter choice can then have been cut.

use super::bundle::Bundle;
use super::choice_bound::ChoiceBound;
use super::lightest_fit::{Cap, LightestFit};
use crate::exact::weight::Weight;
use crate::search::effort::Effort;
use crate::search::tuning::{CAP_GROWTH, FIRST_CAP_SHARE, Mechanism, Tuning};
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

pub(crate) struct Deepening<W: Weight, A: Weight> {
    /// The weight of the cycle's lightest edges.
    base: W,
    fit: LightestFit<W, A>,
    /// The steps that the plain search may still take, unless it is to run to its end.
    plain_steps: Option<usize>,
    cap: Option<Cap<W>>,
}

impl<W: Weight, A: Weight> Deepening<W, A> {
    /// For a cycle whose lightest edges have this `weight`, under at least one resource.
    pub fn new(bundle: &Bundle<W, A>, weight: W, tuning: &Tuning) -> Self {
        let plain_steps = tuning.plain_choices * bundle.cycle.len();
        Self {
            fit: LightestFit::new(weight.clone(), bundle.corridor.resources().len()),
            base: weight,
            plain_steps: tuning.uses(Mechanism::ChoiceBounds).then_some(plain_steps),
            cap: None,
        }
    }

    /// Does a little work, and returns whether there is more to do.
    pub fn step(
        &mut self,
        bundle: &Bundle<W, A>,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<bool, OutOfMemory> {
        if self.plain_steps.take_if(|steps| *steps == 0).is_some()
            && let Some(bound) = ChoiceBound::new(bundle, outlay)
        {
            effort.count(Mechanism::ChoiceBounds);
            let surcharge = bound.least() + (FIRST_CAP_SHARE * bound.most).max(1.0);
            self.cap = Some(Cap { bound, base: self.base.clone(), surcharge, has_cut: false });
            return Ok(self.restart(bundle));
        }
        self.plain_steps = self.plain_steps.map(|steps| steps - 1);
        if self.fit.step(bundle, self.cap.as_mut(), outlay)? {
            return Ok(true);
        }
        let Some(cap) = self.cap.as_mut().filter(|cap| cap.has_cut) else { return Ok(false) };
        // No choice is worth finding that is heavier than one in hand, or than the threshold.
        let to_beat =
            self.fit.answer().map_or_else(|| bundle.threshold.clone(), |(_, weight)| weight);
        let enough =
            to_beat.minus(&self.base).to_f64().map_or(cap.bound.most, |v| v.min(cap.bound.most));
        if cap.surcharge >= enough {
            return Ok(false);
        }
        let least = cap.bound.least();
        let grown = least + CAP_GROWTH * (cap.surcharge - least);
        (cap.surcharge, cap.has_cut) =
            (if grown > cap.surcharge { grown.min(enough) } else { enough }, false);
        Ok(self.restart(bundle))
    }

    /// Returns that there is more to do.
    fn restart(&mut self, bundle: &Bundle<W, A>) -> bool {
        self.fit = LightestFit::new(self.base.clone(), bundle.corridor.resources().len());
        true
    }

    /// Once there is no more to do: the edges and their weight, if any choice fits.
    pub fn answer(&self) -> Option<(Vec<u32>, W)> {
        self.fit.answer()
    }
}
