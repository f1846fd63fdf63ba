//! What the searches have in common: they solve subproblems, a slice of work at a time.

pub(crate) mod batch;
pub(crate) mod effort;
pub(crate) mod input;
pub(crate) mod ladder;
pub(crate) mod task;
pub(crate) mod tuning;

use std::sync::Arc;

use num_bigint::BigInt;

use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Subquery;
use crate::search::task::Task;
use crate::support::memory::OutOfMemory;
use crate::support::meter::{Halted, Meter};

/// Whether there is more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Call again for more.
    Paused,
    /// Every cycle has been delivered.
    Done,
}

/// Why a search gave no cycles.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stopped {
    /// The poll asked for it. Nothing is lost, and the listing can go on.
    Halted,
    /// The worker threads failed, and the listing cannot be completed.
    Failed(String),
    /// What it must hold does not fit, and the listing cannot be completed.
    OutOfMemory,
}

impl From<OutOfMemory> for Stopped {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl From<Halted> for Stopped {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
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

/// A resumable depth-first search on an explicit stack.
pub(crate) trait Search: Send {
    /// Drops what is left of the last task and takes up this one.
    fn load(&mut self, task: &Task);

    /// Appends the task's next cycles to `out`. It can go on after a halt as after a pause.
    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped>;

    /// Gives away the open subproblem nearest the top, which is likely the largest.
    fn share(&mut self) -> Option<Task> {
        None
    }

    /// Divides `task`, which has just been loaded, into tasks that together hold its cycles.
    fn branch(&mut self, task: &Task, _: &mut Meter) -> Result<Vec<Task>, Stopped> {
        Ok(vec![task.clone()])
    }

    /// How many subproblems are open at each level of the stack.
    fn open_by_level(&self) -> Vec<u32> {
        Vec::new()
    }

    /// If it has worked one out as it went: a weight that no cycle of the first root is below.
    fn floor(&self) -> Option<BigInt> {
        None
    }

    /// Lowers the threshold for what is left of the search.
    fn tighten(&mut self, threshold: &BigInt);

    /// The effort since the last call.
    fn take_effort(&mut self) -> Effort;
}

/// What is worked out once for a problem and shared by all who search it.
///
/// It depends on the problem alone, so another process arrives at the same plan.
pub(crate) trait Plan: Send + Sync {
    /// The effort of planning.
    fn effort(&self) -> Effort;

    /// The number of top-level subproblems.
    fn root_count(&self) -> u32;

    /// Those subproblems.
    fn roots(&self) -> Vec<Task> {
        (0..self.root_count()).map(Task::root).collect()
    }

    /// A weight that no cycle is below, apart from the ready ones, if the plan knows one.
    fn floor(&self) -> Option<BigInt>;

    /// A number of edges that no wanted cycle is below, self-loops apart.
    fn fewest_edges(&self, meter: &mut Meter) -> Result<usize, Halted>;

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search>;
}
