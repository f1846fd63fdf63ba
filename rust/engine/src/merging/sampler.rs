//! A uniform sample of the cycles of all roots, of which only one is at hand at a time.
//!
//! Each place in the sample holds one of the cycles so far, each with equal probability. A new root
//! must take the place with a chance that is its share of all those cycles. So a place that is filled
//! when there are `n` cycles must outlast a total of `m` with the chance `n / m`. That is the chance
//! that `n / u` is at least `m`, for a uniform `u` between 0 and 1. So each place draws that limit
//! once, and the many small roots that stay below it cost nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use num_bigint::BigUint;

use crate::exact::count::Count;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

pub(super) struct Sampler {
    size: usize,
    /// The filled places, each with the highest total of cycles that it outlasts.
    limits: BinaryHeap<Reverse<(Count, usize)>>,
    rng: Rng,
    /// The sample is part of the answer, so its memory is not in merging's ledger.
    outlay: Outlay,
}

impl Sampler {
    pub fn new(size: usize, seed: u64) -> Self {
        Self {
            size,
            limits: BinaryHeap::new(),
            rng: Rng::with_seed(seed),
            outlay: Outlay::default(),
        }
    }

    /// How many places a root with `own` of the `total` cycles takes on average, or up to 4 times that.
    pub fn likely_draws(&self, own: &Count, total: &Count) -> usize {
        let halvings = (total.bits() - own.bits()).saturating_sub(1);
        self.size >> halvings.min(u64::from(usize::BITS) - 1)
    }

    /// Gives one more place in the `sample` to the root that has `own` of the `total` cycles so far, and
    /// returns whether any was due. `cycle` gives the root's cycle that has some number.
    pub fn draw(
        &mut self,
        sample: &mut Vec<Box<[u32]>>,
        own: &Count,
        total: &Count,
        cycle: &dyn Fn(Count) -> Vec<u32>,
    ) -> Result<bool, OutOfMemory> {
        let place = match self.limits.peek() {
            _ if sample.len() < self.size => sample.len(),
            Some(&Reverse((ref limit, place))) if limit < total => {
                self.limits.pop();
                place
            }
            _ => return Ok(false),
        };
        let drawn = Box::<[u32]>::from(&cycle(own.random_below(&mut self.rng))[..]);
        let steps = BigUint::from(self.rng.u128(..)) + 1_u8;
        let limit = Count::from((BigUint::from(total) << u128::BITS) / steps);
        self.outlay.claim(size_of_val(&*drawn) + limit.heap_bytes())?;
        if self.limits.len() == self.limits.capacity() {
            let bytes = self.limits.len() * size_of::<(Count, usize)>();
            self.outlay.reserve(bytes, || self.limits.try_reserve(1))?;
        }
        self.limits.push(Reverse((limit, place)));
        match sample.get_mut(place) {
            Some(held) => *held = drawn,
            None => self.outlay.push(sample, drawn)?,
        }
        Ok(true)
    }
}
