//! The consumers of a search: listing on one thread or many, the best k, orders, and splitting.

mod budget_race;
mod by_length;
mod by_weight;
mod lightest;
mod lightest_fit;
mod listing;
mod parallel_edges;
mod parts;
mod pool;
mod ranking;
mod remainder;
mod scout;
mod source;
mod stats;
mod witnesses;

pub use by_length::ByLength;
pub use by_weight::ByWeight;
pub use lightest::Lightest;
pub use listing::Listing;
pub use parts::{Part, split};
pub use scout::Scouted;
pub use source::{Source, Stopped};
pub use stats::Stats;
pub use witnesses::{Preference, Settled, Witnesses};
