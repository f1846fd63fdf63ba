//! A search that runs beside a main one, on a bounded share of the work.
//!
//! It may be exponentially faster than the main search, or of no use. Its share bounds the loss in
//! the second case, and in the first it is late by only a constant factor.

use num_bigint::BigInt;

use super::listing::Listing;
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::tuning::{Mechanism, Tuning};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// It runs one listing after another, on the calling thread.
pub(super) struct SideSearch {
    mechanism: Mechanism,
    /// The main search does this many times its work.
    share: u64,
    listing: Option<Listing>,
    /// The cost of the listings that have ended.
    spent: Stats,
}

impl SideSearch {
    pub fn new(mechanism: Mechanism, share: u64) -> Self {
        Self { mechanism, share, listing: None, spent: Stats::default() }
    }

    /// Whether this much work of the main search has earned it a slice. The first `free_work` of
    /// its own does not count. It always waits for a turn's worth, in which most searches end.
    pub fn is_due(&self, main_work: u64, free_work: u64, tuning: &Tuning) -> bool {
        let work = self.work().saturating_sub(free_work);
        tuning.uses(self.mechanism) && self.share * (work + tuning.turn) < main_work
    }

    pub fn is_running(&self) -> bool {
        self.listing.is_some()
    }

    pub fn begin(&mut self, listing: Listing) {
        self.stop();
        self.listing = Some(listing.with_workers(1));
    }

    /// Notes that a mechanism has been used.
    pub fn count(&mut self, mechanism: Mechanism) {
        self.spent.effort.count(mechanism);
    }

    /// Replaces the contents of `out` with the next cycles of its listing, which is freed at its end.
    pub fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        let status =
            self.listing.as_mut().map_or(Ok(Status::Done), |one| one.advance(out, poll))?;
        if status == Status::Done {
            self.stop();
        }
        Ok(status)
    }

    pub fn tighten(&mut self, threshold: &BigInt) {
        self.listing.iter_mut().for_each(|listing| listing.tighten(threshold));
    }

    /// Frees the listing under way.
    pub fn stop(&mut self) {
        (self.spent, self.listing) = (self.stats(), None);
    }

    pub fn work(&self) -> u64 {
        self.stats().effort.work
    }

    pub fn stats(&self) -> Stats {
        self.listing.iter().fold(self.spent, |sum, listing| sum + listing.stats())
    }
}
