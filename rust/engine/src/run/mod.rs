//! The consumers of a search: listing on one thread or many, the best k, and splitting.

mod lightest;
mod listing;
mod parallel_edges;
mod parts;
mod pool;

pub use lightest::Lightest;
pub use listing::{Listing, Stats, Stopped};
pub use parts::{Part, split};
