//! `nx_negcycles._native`: graphs in, Python objects out. Arguments are checked in Python first.

#![deny(unsafe_code)]

mod adjacency;
mod budgets;
mod columns;
mod cycles;
mod driver;
mod edges;
mod lists;
mod memory;
mod monitor;
mod news;
mod numbers;
mod parts;
mod pricer;
mod problem;
mod scan;
mod signals;
mod values;

// Free-threaded Python has not been tested, so the module asks for the global lock.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        adjacency::read_adjacency, adjacency::read_values, columns::Buffer, columns::Layout,
        cycles::Cycles, edges::Edges, monitor::Monitor, news::News, numbers::Numbers,
        pricer::Pricer, problem::Problem, problem::mechanisms, scan::scan_edges,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Lets a benchmark refuse a debug build.
    #[pymodule_export]
    const DEBUG: bool = cfg!(debug_assertions);
}
