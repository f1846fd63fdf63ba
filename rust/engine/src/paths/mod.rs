//! Shortest paths, and the questions that they answer in polynomial time.

mod answers;
pub(crate) mod detect;
pub(crate) mod frontier;
pub(crate) mod mean;
pub(crate) mod screen;
