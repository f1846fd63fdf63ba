//! How closely the labels of a pass follow each resource.
//!
//! Each resource that labels follow keeps more of them from dominating each other. Short of a lower
//! limit, it can even take a label for every sum. Yet the lightest cycles often keep to a limit anyway.
//! So labels begin by rounding all totals but that of the tightest limit down to nothing, which lets more walks through
//! and loses none. They follow a resource more closely when the walks that come through break it.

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
            _ if lane == 0 || !network.tuning.uses(Mechanism::CoarseAmounts) => -1,
            limit @ ..0 => -(limit.unsigned_abs().next_power_of_two() as i32),
            // If the first lane only counts the nodes, the tightest budget is followed too.
            _ if lane == 1 && network.count_lane == 0 => -1,
            _ => 0,
        }))
    }

    /// The same with some `lanes` finer: an upper limit becomes exact, and a lower one gets this many
    /// more `bits`.
    pub fn finer(self, lanes: Lanes, bits: u32) -> Self {
        Self(from_fn(|lane| match self.0[lane] {
            mask if !lanes.has(lane) => mask,
            0 => -1,
            mask => mask >> bits,
        }))
    }

    /// These totals rounded down, but not below the `least` that a node allows.
    #[inline(always)]
    pub fn round(self, used: Amounts<N>, least: Amounts<N>) -> Amounts<N> {
        Amounts(from_fn(|lane| (used.0[lane] & self.0[lane]).max(least.0[lane])))
    }
}
