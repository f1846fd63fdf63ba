//! What the searches have in common: they solve subproblems, a slice of work at a time.

use std::sync::Arc;

use num_bigint::BigInt;

use crate::batch::Batch;
use crate::meter::{Halted, Meter};

/// The work of taking up a task.
pub(crate) const LOAD_WORK: usize = 16;

/// A subproblem, the paper's `P(F, R)`. The tasks of one search share no cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Task {
    /// Which of the plan's top-level subproblems it belongs to.
    pub root: u32,
    /// `F`: the edges that each cycle starts with. They may be a whole cycle.
    pub fixed_path: Vec<u32>,
    /// `R`: the edges that no cycle uses.
    pub restricted: Vec<u32>,
}

/// Whether there is more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Call again for more.
    Paused,
    /// Every cycle has been delivered.
    Done,
}

/// When [`Search::run`] should pause.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    /// Once the batch holds this many cycles.
    pub cycles: usize,
    /// Once the meter has counted this much work.
    pub until: u64,
}

impl Slice {
    pub fn is_over(&self, out: &Batch, meter: &Meter) -> bool {
        out.is_full(self.cycles) || meter.work() >= self.until
    }
}

/// The effort of a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The subproblems entered, which is the paper's #prob for its algorithms.
    pub subproblems: u64,
    /// The bounds computed afresh.
    pub bounds: u64,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.subproblems += other.subproblems;
        self.bounds += other.bounds;
    }
}

/// A resumable depth-first search on an explicit stack.
pub(crate) trait Search: Send {
    /// Drops what is left of the last task and takes up this one.
    fn load(&mut self, task: &Task);

    /// Appends the task's next cycles to `out`. It can go on after a halt as after a pause.
    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted>;

    /// Gives away the open subproblem nearest the top, which is likely the largest.
    fn share(&mut self) -> Option<Task>;

    /// Divides the task just loaded into tasks that together hold its cycles.
    fn branch(&mut self, meter: &mut Meter) -> Result<Vec<Task>, Halted>;

    /// From now on, takes the most promising sibling first even where that is slower.
    fn keep_order(&mut self) {}

    /// How many subproblems are open at each level of the stack.
    fn open_by_level(&self) -> Vec<u32>;

    /// Lowers the threshold for what is left of the search.
    fn tighten(&mut self, threshold: &BigInt);

    /// The effort since the last call.
    fn take_effort(&mut self) -> Effort;
}

/// What is worked out once for a problem and shared by all who search it.
///
/// It depends on the problem alone, so another process arrives at the same plan.
pub(crate) trait Plan: Send + Sync {
    /// The cycles found while planning. No task yields them again.
    fn ready(&self) -> &Batch;

    /// The effort of planning.
    fn effort(&self) -> Effort;

    /// The number of top-level subproblems.
    fn root_count(&self) -> u32;

    fn search(self: Arc<Self>) -> Box<dyn Search>;
}

impl Task {
    /// A whole top-level subproblem.
    pub(crate) fn root(root: u32) -> Self {
        Self { root, ..Self::default() }
    }
}
