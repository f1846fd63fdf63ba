//! Short cycles first, for a search that has not found any yet.
//!
//! With no length bound, a depth-first search has no reason to turn home, and in a large graph it
//! can wander for a long time. So until it finds a cycle, a fixed share of the work goes to a
//! *scout*: the same search under length bounds that grow by a quarter. Doubling would often
//! leave room enough to wander again.

use rustc_hash::FxHashSet;

use super::listing::Listing;
use super::source::{Source, Stopped};
use super::stats::Stats;
use crate::question::query::Subquery;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::search::tuning::{COVER_EFFORT, FIRST_SCOUTED_LENGTH, Mechanism, SCOUT_SHARE};
use crate::support::meter::Poll;

#[derive(Default)]
pub(super) struct Scout {
    listing: Option<Listing>,
    /// The length bound of the last search that it began.
    length: usize,
    /// The cost of the searches that have ended.
    spent: Stats,
}

impl Scout {
    fn next_length(&self) -> usize {
        FIRST_SCOUTED_LENGTH.max(self.length + 1 + self.length / 4)
    }

    /// Whether the `main` search has earned it a slice. A bound near the query's own gains nothing.
    pub fn is_due(&self, main: &Listing) -> bool {
        let (problem, work) = (main.problem(), self.stats().effort.work);
        let tuning = &problem.query().tuning;
        // With no first cycle in hand it gets a head start, since one refresh of the main search can
        // take longer than all the scout needs.
        let head_start =
            if problem.has_ready() { 0 } else { COVER_EFFORT * problem.edges().tails.len() as u64 };
        tuning.uses(Mechanism::Scout)
            && SCOUT_SHARE * (work.saturating_sub(head_start) + tuning.turn) < main.search_work()
            && (self.listing.is_some() || 2 * self.next_length() <= problem.longest())
    }

    /// Replaces the contents of `out` with some of the `main` search's cycles. None comes twice.
    pub fn advance(&mut self, main: &Listing, out: &mut Batch, poll: Poll) -> Result<(), Stopped> {
        let lengths = Subquery::of_lengths(self.length + 1, self.next_length());
        let listing = self.listing.get_or_insert_with(|| {
            self.length = lengths.length;
            self.spent.effort.count(Mechanism::Scout);
            main.beside(lengths)
        });
        if listing.advance(out, poll)? == Status::Done {
            self.stop();
        }
        Ok(())
    }

    /// Frees the search under way.
    pub fn stop(&mut self) {
        (self.spent, self.listing) = (self.stats(), None);
    }

    pub fn stats(&self) -> Stats {
        self.listing.iter().fold(self.spent, |sum, listing| sum + listing.stats())
    }
}

/// A listing in no particular order, with a scout.
pub struct Scouted {
    main: Listing,
    scout: Scout,
    is_scouting: bool,
    /// The cycles that the scout has delivered and the main search has yet to meet.
    delivered: FxHashSet<Box<[u32]>>,
    delivered_edges: usize,
}

impl Scouted {
    /// For a listing of a whole problem that has not begun.
    pub fn new(main: Listing) -> Self {
        let (scout, delivered, delivered_edges) = Default::default();
        Self { main, scout, is_scouting: true, delivered, delivered_edges }
    }

    fn stop_scouting(&mut self) {
        self.is_scouting = false;
        self.scout.stop();
    }
}

impl Source for Scouted {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if self.is_scouting && self.scout.is_due(&self.main) {
            self.scout.advance(&self.main, out, poll)?;
            self.delivered.extend(out.iter().map(Box::from));
            self.delivered_edges += out.edges().len();
            if self.delivered_edges > self.main.problem().query().tuning.max_held_edges {
                self.stop_scouting();
            }
            return Ok(Status::Paused);
        }
        let status = self.main.advance(out, poll)?;
        if self.is_scouting && !out.is_empty() && self.main.has_searched() {
            self.stop_scouting();
        }
        if !self.delivered.is_empty() {
            out.retain(|cycle, _| cycle.len() > self.scout.length || !self.delivered.remove(cycle));
        }
        Ok(status)
    }

    fn stats(&self) -> Stats {
        self.main.stats() + self.scout.stats()
    }

    /// A count gains nothing from an early cycle.
    fn count_only(&mut self, precision: Option<u32>) {
        self.stop_scouting();
        if self.delivered.is_empty() {
            self.main.count_only(precision);
        }
    }
}
