//! What a search has cost.

use crate::search::tuning::Mechanism;

/// The effort of a search.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The subproblems entered, which is the paper's #prob for its algorithms.
    pub subproblems: u64,
    /// The bounds computed afresh.
    pub bounds: u64,
    /// All counted work, that of planning and of bounds included.
    pub work: u64,
    /// The cycles that were met and were light enough, but broke a limit that the search only tests for.
    pub rejected: u64,
    uses: [u64; Mechanism::ALL.len()],
}

impl Default for Effort {
    fn default() -> Self {
        Self { subproblems: 0, bounds: 0, work: 0, rejected: 0, uses: [0; Mechanism::ALL.len()] }
    }
}

impl Effort {
    /// How often a mechanism has run.
    pub fn uses(&self, mechanism: Mechanism) -> u64 {
        self.uses[mechanism as usize]
    }

    pub(crate) fn count(&mut self, mechanism: Mechanism) {
        self.uses[mechanism as usize] += 1;
    }
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.subproblems += other.subproblems;
        self.bounds += other.bounds;
        self.work += other.work;
        self.rejected += other.rejected;
        self.uses.iter_mut().zip(other.uses).for_each(|(ours, theirs)| *ours += theirs);
    }
}
