//! Independent uniform draws from a listing of unknown length, which hold only as many cycles as are
//! drawn.
//!
//! While the cycles go by, Vitter's Algorithm R keeps a uniform subset of them. Suppose that there
//! are `n` in the end, and that `d` different ones have been drawn. The next draw then repeats each of
//! those with the chance `1 / n`, and otherwise takes a new one from the subset.

use fastrand::Rng;

use crate::support::memory::{OutOfMemory, discard};
use crate::support::outlay::Outlay;

pub(super) struct Reservoir {
    size: usize,
    cycles: Vec<Box<[u32]>>,
    offered: u64,
    /// This many cycles at the front have been drawn.
    drawn: usize,
    rng: Rng,
    outlay: Outlay,
}

impl Reservoir {
    /// For up to `size` draws.
    pub fn new(size: usize, seed: u64) -> Self {
        let (cycles, rng, outlay) = (Vec::new(), Rng::with_seed(seed), Outlay::default());
        Self { size, cycles, offered: 0, drawn: 0, rng, outlay }
    }

    #[inline]
    pub fn offer(&mut self, cycle: &[u32]) -> Result<(), OutOfMemory> {
        self.offered += 1;
        if self.cycles.len() < self.size {
            self.outlay.claim(size_of_val(cycle))?;
            self.outlay.push(&mut self.cycles, cycle.into())?;
        } else if let Ok(place) = usize::try_from(self.rng.u64(..self.offered))
            && let Some(held) = self.cycles.get_mut(place)
        {
            self.outlay.claim(size_of_val(cycle))?;
            *held = cycle.into();
        }
        Ok(())
    }

    /// The next draw. All cycles must have been offered, and there must be some.
    pub fn draw(&mut self) -> &[u32] {
        let number = self.rng.u64(..self.offered);
        if number < self.drawn as u64 {
            return &self.cycles[number as usize];
        }
        let new = self.rng.u64(self.drawn as u64..self.cycles.len() as u64);
        self.cycles.swap(self.drawn, new as usize);
        self.drawn += 1;
        &self.cycles[self.drawn - 1]
    }
}

impl Drop for Reservoir {
    fn drop(&mut self) {
        discard(self.cycles.len(), std::mem::take(&mut self.cycles));
    }
}
