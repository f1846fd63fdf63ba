//! The rising thresholds of probes. Each step is sized to raise the work two or three times.

use num_bigint::BigInt;

use super::tuning::{FIRST_RUNGS, PROBE_GROWTH, PROBE_OVERRUN};

pub(crate) struct Ladder {
    /// All cycles below this have been seen.
    floor: BigInt,
    step: BigInt,
    /// The work of the last probe that ended, and the most that the next may take.
    last_work: u64,
    allowance: u64,
}

impl Ladder {
    /// For a `floor` that may be far below the lightest cycle. The first probe goes halfway.
    pub fn bold(floor: BigInt, ceiling: &BigInt, allowance: u64) -> Self {
        Self { step: (ceiling - &floor) / 2, floor, last_work: 0, allowance }
    }

    /// For a `floor` that is likely to be close to the lightest cycle.
    pub fn cautious(floor: BigInt, ceiling: &BigInt, allowance: u64) -> Self {
        Self { step: (ceiling - &floor) / FIRST_RUNGS, floor, last_work: 0, allowance }
    }

    /// Takes note that no cycle is below this weight.
    pub fn raise_floor(&mut self, floor: BigInt) {
        self.floor = floor.max(std::mem::take(&mut self.floor));
    }

    pub fn next_threshold(&mut self, ceiling: &BigInt) -> BigInt {
        self.step = self.step.clone().min(ceiling - &self.floor).max(1.into());
        &self.floor + &self.step
    }

    /// After a probe that has ended with this much `work`.
    pub fn climb(&mut self, work: u64) {
        self.floor += &self.step;
        self.step *= match work as f64 / self.last_work as f64 {
            ..1.25 => 4,
            ..2.5 => 2,
            _ => 1,
        };
        (self.last_work, self.allowance) = (work, self.allowance.max(PROBE_OVERRUN * work));
    }

    /// Whether a probe that has done this much `work` should be given up.
    pub fn is_overrun(&self, work: u64) -> bool {
        work > self.allowance
    }

    /// After a probe that overran. If even the smallest step overruns, probes are allowed more work.
    pub fn back_off(&mut self, ceiling: &BigInt) {
        self.step /= PROBE_GROWTH;
        if self.step == BigInt::ZERO {
            (self.step, self.allowance) =
                ((ceiling - &self.floor) / 2, PROBE_GROWTH * self.allowance);
        }
    }

    pub fn has_reached(&self, ceiling: &BigInt) -> bool {
        self.floor >= *ceiling
    }
}
