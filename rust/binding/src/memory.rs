//! Running out of memory as a `MemoryError`. Rust would abort, so whatever grows with the graph asks
//! here first.

use std::time::{Duration, Instant};

use negcycles::{Headroom, OutOfMemory};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// The longest that a search goes without a look at the free memory.
const INTERVAL: Duration = Duration::from_millis(1);

pub fn memory_error(_: OutOfMemory) -> PyErr {
    PyMemoryError::new_err(
        "the graph, its search and its cycles do not fit in memory; keep fewer cycles, narrow the \
         question, or round the amounts of its budgets",
    )
}

/// Raises unless there is room for `count` items of about `bytes` each.
pub fn make_room(count: usize, bytes: usize) -> PyResult<()> {
    Headroom::default().claim(count.saturating_mul(bytes)).map_err(memory_error)
}

/// Sees to it that long work always has room for its next step.
pub struct MemoryWatch {
    step_bytes: usize,
    checked_at: Option<Instant>,
}

impl MemoryWatch {
    pub fn new(step_bytes: usize) -> Self {
        Self { step_bytes, checked_at: None }
    }

    pub fn check(&mut self) -> Result<(), OutOfMemory> {
        if self.checked_at.is_none_or(|then| then.elapsed() >= INTERVAL) {
            Headroom::default().claim(self.step_bytes)?;
            self.checked_at = Some(Instant::now());
        }
        Ok(())
    }
}
