//! All cycles, lightest first: the best few, then the best of the rest, in ever larger rounds.

use super::lightest::Lightest;
use super::listing::Listing;
use super::source::{Source, Stopped};
use super::stats::Stats;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::support::meter::Poll;

/// Each round searches again, which costs about the same for one cycle as for a hundred. So the
/// first rounds grow quickly, and the later ones by no more than memory is worth.
const FIRST_ROUNDS: [usize; 3] = [1, 1 << 7, 1 << 14];
const GROWTH: usize = 8;

/// A lazy listing in order of weight, or in a market of profit. It holds at most [`GROWTH`] times
/// the cycles that it has delivered, beyond the first rounds.
pub struct ByWeight {
    lightest: Lightest,
    round: usize,
    size: usize,
    is_round_over: bool,
}

impl ByWeight {
    /// Orders the cycles of a listing that has not begun.
    pub fn new(listing: Listing) -> Self {
        let size = FIRST_ROUNDS[0];
        Self { lightest: Lightest::new(listing, size), round: 0, size, is_round_over: false }
    }
}

impl Source for ByWeight {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if std::mem::take(&mut self.is_round_over) {
            self.round += 1;
            self.size = *FIRST_ROUNDS.get(self.round).unwrap_or(&self.size.saturating_mul(GROWTH));
            self.lightest.next_round(self.size)?;
        }
        let status = self.lightest.advance(out, poll)?;
        self.is_round_over = status == Status::Done && self.lightest.is_full();
        Ok(if self.is_round_over { Status::Paused } else { status })
    }

    fn stats(&self) -> Stats {
        Stats { counted: 0, ..self.lightest.stats() }
    }
}
