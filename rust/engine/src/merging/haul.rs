//! How much there is to list, as far as merging has found out.

use std::ops::Add;

use crate::exact::count::Count;

/// Some different cycles, of which only the size is known.
#[derive(Clone, Default)]
pub(crate) struct Haul {
    pub cycles: Count,
    /// They have at least this many edges in all.
    pub edges: u64,
}

impl Haul {
    /// Cycles that each have at least `length` edges.
    pub(super) fn of(cycles: Count, length: u32) -> Self {
        Self { edges: cycles.saturated().saturating_mul(length.into()), cycles }
    }

    /// Keeps the larger of each figure. The two may have cycles in common, so they cannot be added.
    pub(super) fn raise_to(&mut self, other: Self) {
        self.edges = self.edges.max(other.edges);
        if other.cycles > self.cycles {
            self.cycles = other.cycles;
        }
    }
}

/// The two must have no cycle in common.
impl Add<&Self> for Haul {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.cycles += &other.cycles;
        Self { edges: self.edges.saturating_add(other.edges), ..self }
    }
}
