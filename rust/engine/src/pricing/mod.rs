//! Pricing for column generation: the same graph again and again, under other prices.
//!
//! The loop needs some good cycles in each round, and a proof only when there are none. So a [`call`]
//! first runs [`beams`], some of which start from the [`seeds`] that earlier calls returned. The [`exact`]
//! search has a share of the work beside them, and goes on alone if they find nothing. The answer is a
//! varied choice among the [`candidates`].
//!
//! All of them work on *narrow* weights: the [`reduced`] weights in so few bits that their sums fit an
//! `i64`. With float prices that takes [`rounding`]. Nothing that a [`pricer`] has learnt can rule a cycle out.

mod beams;
mod call;
mod candidates;
mod exact;
mod pricer;
mod reduced;
mod rounding;
mod seeds;
mod terms;

pub use call::Pricing;
pub use pricer::Pricer;
pub use reduced::{Prices, ReducedWeights};
