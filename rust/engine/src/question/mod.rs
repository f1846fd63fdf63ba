//! What is asked: a weighted graph, and which of its cycles are wanted.

pub(crate) mod block;
pub(crate) mod inquiry;
pub(crate) mod lead;
pub(crate) mod problem;
pub(crate) mod query;
