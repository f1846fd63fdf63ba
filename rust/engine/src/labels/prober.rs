//! A second depth-first search, under a threshold that rises from the table's lower bound.
//!
//! If the lightest walks break a budget that the labels do not follow, the main search has bounds that
//! are good but for that budget. It can then spend very long under its first children. The prober uses
//! the same table to go through the cycles lightest first, so it is about as quick as testing those of
//! the question without that budget would be.

use num_bigint::BigInt;

use super::depth_first::DepthFirst;
use super::network::Network;
use super::refinement::Refinement;
use super::rooted::Rooted;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::ladder::Ladder;
use crate::search::tuning::Mechanism;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

pub(super) struct Prober<W, const N: usize> {
    pub paths: DepthFirst<W, N>,
    ladder: Ladder,
    /// The limits of the probe under way, and its work so far.
    probe: Option<(Limits<W>, u64)>,
}

impl<W: Weight, const N: usize> Prober<W, N> {
    /// For the cycles that begin with this `prefix`, none of which is below the `floor`.
    pub fn new(network: &Network<W, N>, prefix: &[u32], floor: &W, ceiling: &W) -> Self {
        let mut paths = DepthFirst::new(network);
        paths.prefix = prefix.to_vec();
        let ladder =
            Ladder::cautious(floor.clone().into(), &ceiling.clone().into(), network.tuning.turn);
        Self { paths, ladder, probe: None }
    }

    /// Takes a step, and returns whether every cycle below the root's threshold has now come. Many of
    /// them have then come more than once.
    pub fn step(
        &mut self,
        rooted: &Rooted<W, N>,
        labels: &Refinement<W, N>,
        out: &mut Batch,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<bool, OutOfMemory> {
        let ceiling = || Into::<BigInt>::into(rooted.limits.threshold.clone());
        let (limits, work) = self.probe.get_or_insert_with(|| {
            effort.count(Mechanism::LabelProbes);
            self.paths.restart();
            labels.floor.iter().for_each(|floor| self.ladder.raise_floor(floor.clone().into()));
            let mut limits = rooted.limits.clone();
            limits.tighten(&self.ladder.next_threshold(&ceiling()).min(ceiling()));
            (limits, 0)
        });
        limits.threshold = limits.threshold.clone().min(rooted.limits.threshold.clone());
        self.paths.step(&rooted.under(limits), labels, out, effort, outlay)?;
        *work += outlay.work as u64;
        if self.paths.is_over() {
            self.ladder.climb(*work);
        } else if self.ladder.is_overrun(*work) {
            self.ladder.back_off(&ceiling());
        } else {
            return Ok(false);
        }
        self.probe = None;
        Ok(self.ladder.has_reached(&ceiling()))
    }
}
