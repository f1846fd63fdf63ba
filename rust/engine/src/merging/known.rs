//! Lower bounds on how much there is to list.

use std::ops::Add;

use crate::exact::count::Count;

/// Some different cycles that are known to exist, although they have not been written out.
#[derive(Clone, Default)]
pub(crate) struct KnownCycles {
    pub count: Count,
    /// Their numbers of edges add up to at least this.
    pub total_length: u64,
}

impl KnownCycles {
    /// Cycles that each have at least `length` edges.
    pub(super) fn of(count: Count, length: u32) -> Self {
        Self { total_length: count.saturated().saturating_mul(length.into()), count }
    }

    /// Keeps the larger of each figure. The two sets may have cycles in common, so they cannot be added.
    pub(super) fn raise_to(&mut self, other: Self) {
        self.total_length = self.total_length.max(other.total_length);
        if other.count > self.count {
            self.count = other.count;
        }
    }
}

/// The two sets must have no cycle in common.
impl Add<&Self> for KnownCycles {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.count += &other.count;
        Self { total_length: self.total_length.saturating_add(other.total_length), ..self }
    }
}
