//! `nx_negcycles._native`: graphs in, Python objects out. Arguments are checked in Python first.

#![forbid(unsafe_code)]

mod adjacency;
mod columns;
mod cycles;
mod driver;
mod edges;
mod lists;
mod numbers;
mod parts;
mod problem;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        adjacency::read_adjacency, columns::Buffer, cycles::Cycles, edges::Edges, numbers::Numbers,
        problem::Problem, problem::mechanisms,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Lets a benchmark refuse a debug build.
    #[pymodule_export]
    const DEBUG: bool = cfg!(debug_assertions);
}
