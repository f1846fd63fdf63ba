//! Exact arithmetic on numbers that have no common denominator: rates, and weights that change.

pub(crate) mod count;
mod number;
mod rates;
mod rough;
mod ties;
mod trade;
pub(crate) mod weight;

pub use number::Number;
pub(crate) use number::power_of_two;
pub(crate) use rates::Rates;
pub use trade::{Goal, Share, Trade, profit};
