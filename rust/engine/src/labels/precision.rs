//! How closely the labels of a pass follow each resource.
//!
//! Short of a lower limit, only labels with equal amounts dominate each other, so following it exactly
//! can take a label for every sum. The lightest cycles often meet it anyway. So labels begin by
//! rounding such a total down to a coarse grain, which lets more walks through and loses none. The
//! grain gets finer when the walks that come through break the limit.

use std::array::from_fn;

use super::amounts::{Amounts, Lanes};
use super::network::Network;
use crate::exact::weight::Weight;
use crate::search::tuning::Mechanism;

/// For each lane, a mask of the bits that labels keep of its total.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Precision<const N: usize>([i32; N]);

impl<const N: usize> Precision<N> {
    pub const EXACT: Self = Self([-1; N]);

    /// That of the first pass.
    pub fn coarsest<W: Weight>(network: &Network<W, N>) -> Self {
        Self(from_fn(|lane| match network.capacity.0[lane] {
            limit @ ..0 if network.tuning.uses(Mechanism::CoarseAmounts) => {
                -(limit.unsigned_abs().next_power_of_two() as i32)
            }
            _ => -1,
        }))
    }

    /// The same, with this many more bits in some `lanes`.
    pub fn finer(self, lanes: Lanes, bits: u32) -> Self {
        Self(from_fn(|lane| self.0[lane] >> if lanes.has(lane) { bits } else { 0 }))
    }

    /// These totals rounded down, but not below the `least` that a node allows.
    #[inline(always)]
    pub fn round(self, used: Amounts<N>, least: Amounts<N>) -> Amounts<N> {
        Amounts(from_fn(|lane| (used.0[lane] & self.0[lane]).max(least.0[lane])))
    }
}
