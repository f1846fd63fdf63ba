//! What all ways of running a search have in common.

use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// A lazy source of cycles. Dropping it stops its threads.
pub trait Source: Send {
    /// Replaces the contents of `out` with the next cycles. It returns after a short time, so the
    /// batch may be empty although more is to come, and the last batch may hold cycles.
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped>;

    /// The cost so far.
    fn stats(&self) -> Stats;

    /// Allows it to count cycles, in [`Stats::counted`], rather than deliver them. Any within the
    /// rounding noise of weights of `precision` bits are still delivered.
    fn count_only(&mut self, _precision: Option<u32>) {}

    /// Stops searching, and returns whether it goes on to deliver the best cycles that it has.
    fn cut_short(&mut self) -> bool {
        false
    }
}
