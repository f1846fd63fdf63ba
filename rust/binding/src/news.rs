//! The iterator that a monitor returns.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;
use pyo3::{PyTraverseError, PyVisit};

/// Cycles of a monitor's graph. Unless it is finished, it raises once that graph has changed.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct News {
    items: Py<PyIterator>,
    /// The monitor's count of updates, and what that was when the cycles were asked for.
    updates: Arc<AtomicU64>,
    made_after: u64,
    is_finished: AtomicBool,
}

impl News {
    pub fn new(items: Py<PyIterator>, updates: Arc<AtomicU64>) -> Self {
        Self { items, made_after: updates.load(Relaxed), updates, is_finished: false.into() }
    }
}

#[pymethods]
impl News {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if !self.is_finished.load(Relaxed) && self.updates.load(Relaxed) != self.made_after {
            return Err(PyRuntimeError::new_err(
                "the monitor was updated before this iterator was finished, so its cycles are stale",
            ));
        }
        let item = self.items.bind(py).clone().next().transpose()?;
        self.is_finished.store(item.is_none(), Relaxed);
        Ok(item)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.items)
    }
}
