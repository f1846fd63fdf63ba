//! All cycles, those with the fewest edges first: one search for each length.

use super::listing::Listing;
use super::remainder::Remainder;
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// A lazy listing in order of length.
///
/// Where a length has none, it asks whether ever wider windows of lengths have any. So a gap, or
/// the end, takes a logarithmic number of searches, unless the [`Remainder`] is complete first.
pub struct ByLength {
    listing: Listing,
    /// The window: `width` lengths from `shortest` on. Only one of width 1 delivers its cycles.
    shortest: usize,
    width: usize,
    has_delivered: bool,
    /// Whether the window is finished.
    is_over: bool,
    /// The cost of the earlier windows.
    spent: Stats,
    /// The part of it that went to searching, and not to planning.
    search_work: u64,
    remainder: Remainder,
}

impl ByLength {
    /// Orders the cycles of a listing that has not begun.
    pub fn new(listing: Listing) -> Self {
        let (listing, spent) = (listing.within(Subquery::of_lengths(1, 1)), Stats::default());
        Self {
            listing,
            shortest: 1,
            width: 1,
            has_delivered: false,
            is_over: false,
            spent,
            search_work: 0,
            remainder: Remainder::new(),
        }
    }

    fn open_window(&mut self, shortest: usize, width: usize) {
        self.spent += self.listing.stats();
        self.search_work += self.listing.all_search_work();
        self.listing = self.listing.within(Subquery::of_lengths(shortest, shortest + width - 1));
        (self.shortest, self.width, self.has_delivered, self.is_over) =
            (shortest, width, false, false);
    }
}

impl Source for ByLength {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        // A window that has begun to deliver must finish, or its cycles would come twice.
        let next = if self.is_over { self.shortest + self.width } else { self.shortest };
        if (self.is_over || !self.has_delivered)
            && let Some(status) = self.remainder.deliver(next, out)
        {
            return Ok(status);
        }
        let work = self.search_work + self.listing.all_search_work();
        if self.remainder.is_due(&self.listing, work, next) {
            return self.remainder.search(&self.listing, next, poll).map(|()| Status::Paused);
        }
        if self.is_over {
            let problem = self.listing.problem();
            let (mut next, mut width) = (next, 2 * self.width);
            if self.shortest == 1 {
                // Starting at the right length is what keeps the first cycle polynomial.
                let meter = &mut problem.meter(poll);
                next = self
                    .listing
                    .plan(meter)?
                    .fewest_edges(meter)?
                    .max(problem.query().min_length)
                    .max(2);
                self.spent.effort.work += meter.work();
            }
            if next > problem.longest() {
                return Ok(Status::Done);
            }
            if self.shortest == 1 || self.has_delivered {
                width = 1;
            }
            self.open_window(next, width);
        }
        self.is_over = self.listing.advance(out, poll)? == Status::Done;
        if self.width > 1 && !out.is_empty() {
            out.clear();
            self.open_window(self.shortest, self.width / 2);
        }
        self.has_delivered |= !out.is_empty();
        Ok(Status::Paused)
    }

    fn stats(&self) -> Stats {
        self.spent + self.listing.stats() + self.remainder.stats()
    }
}
