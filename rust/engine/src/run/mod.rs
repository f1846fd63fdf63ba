//! Runs the searches. Each layer knows only those below it.
//!
//! 1. The [`planner`] chooses a search, and makes its plan on first use.
//! 2. A [`runner`] runs one search, alone or on a [`pool`] of threads, and passes its cycles through
//!    the [`sieve`] of exact tests.
//! 3. Under budgets, the [`budget_race`] runs two runners by turns.
//! 4. A [`listing`] is a runner or a race, and [`parts`] divides one.
//! 5. All the rest consume listings: the best k, the orders, the counts and the witnesses. Some of
//!    them run a [`side_search`] or [`side_merging`] beside their main one.

mod budget_race;
mod by_length;
mod by_weight;
mod census;
mod counting;
mod delivered;
mod expansion;
mod lightest;
mod listing;
mod odometer;
mod parts;
mod planner;
mod pool;
mod probes;
mod ranking;
mod remainder;
mod reservoir;
mod rounds;
mod runner;
mod scout;
mod scouted;
mod side_merging;
mod side_search;
mod sieve;
mod source;
mod stats;
mod witnesses;

pub use by_length::ByLength;
pub use by_weight::ByWeight;
pub use counting::{Counting, Counts};
pub use lightest::Lightest;
pub use listing::Listing;
pub use parts::split;
pub use planner::Planner;
pub(crate) use ranking::Ranking;
pub use rounds::Preference;
pub use scouted::Scouted;
pub use source::Source;
pub use stats::Stats;
pub use witnesses::{Settled, Witnesses};
