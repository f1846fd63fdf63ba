//! What a listing has cost.

use std::time::Duration;

use crate::search::effort::Effort;

/// What a search has cost so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// The effort of planning and searching.
    pub effort: Effort,
    /// The cycles that were only counted or ranked, and not delivered.
    pub counted: u64,
    /// How long the worker threads have searched, on average.
    pub worker_time: Duration,
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.effort += other.effort;
        self.counted += other.counted;
        self.worker_time += other.worker_time;
    }
}

impl std::ops::Add for Stats {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

/// How many of a search's cycles have kept to the limits that it does not prune by, and how many have not.
#[derive(Clone, Copy, Default)]
pub(super) struct Tested {
    pub kept: u64,
    pub failed: u64,
}

impl Tested {
    /// The share of the tested cycles that have failed.
    pub fn failing(self) -> f64 {
        self.failed as f64 / (self.failed + self.kept).max(1) as f64
    }
}
