//! Short cycles first, for a search that has not found any yet.
//!
//! With no length bound, a depth-first search has no reason to turn home, and in a large graph it
//! can wander for a long time. So until it finds a cycle, a fixed share of the work goes to a
//! *scout*: the same search under length bounds that grow by a quarter. Doubling would often
//! leave room enough to wander again.

use super::delivered::Delivered;
use super::listing::Listing;
use super::side_search::SideSearch;
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::tuning::{COVER_EFFORT, FIRST_SCOUTED_LENGTH, Mechanism, SCOUT_SHARE};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

pub(super) struct Scout {
    pub search: SideSearch,
    /// The length bound of the last listing that it began.
    length: usize,
}

impl Scout {
    pub fn new() -> Self {
        Self { search: SideSearch::new(Mechanism::Scout, SCOUT_SHARE), length: 0 }
    }

    fn next_length(&self) -> usize {
        FIRST_SCOUTED_LENGTH.max(self.length + 1 + self.length / 4)
    }

    /// Whether the `main` search has earned it a slice. A bound near the query's own gains nothing.
    pub fn is_due(&self, main: &Listing) -> bool {
        let problem = main.problem();
        // With no first cycle in hand it gets a head start, since one refresh of the main search can
        // take longer than all the scout needs.
        let head_start =
            if main.has_ready() { 0 } else { COVER_EFFORT * problem.edges().tails.len() as u64 };
        self.search.is_due(main.search_work(), head_start, &problem.query().tuning)
            && (self.search.is_running() || 2 * self.next_length() <= problem.longest())
    }

    /// Replaces the contents of `out` with some of the `main` search's cycles. None comes twice.
    pub fn advance(&mut self, main: &Listing, out: &mut Batch, poll: Poll) -> Result<(), Stopped> {
        if !self.search.is_running() {
            let lengths = Subquery::of_lengths(self.length + 1, self.next_length());
            self.length = lengths.length;
            self.search.begin(main.beside(lengths));
            self.search.count_use();
        }
        self.search.advance(out, poll).map(drop)
    }
}

/// A listing in no particular order, with a scout.
pub struct Scouted {
    main: Listing,
    scout: Scout,
    is_scouting: bool,
    /// The cycles that the scout has delivered and the main search has yet to meet.
    delivered: Delivered,
}

impl Scouted {
    /// For a listing of a whole problem that has not begun.
    pub fn new(main: Listing) -> Self {
        Self { main, scout: Scout::new(), is_scouting: true, delivered: Delivered::default() }
    }

    fn stop_scouting(&mut self) {
        self.is_scouting = false;
        self.scout.search.stop();
        self.delivered.close();
    }
}

impl Source for Scouted {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if self.is_scouting && self.scout.is_due(&self.main) {
            self.scout.advance(&self.main, out, poll)?;
            self.delivered.record(out);
            if self.delivered.exceeds(self.main.problem().query().tuning.max_held_edges) {
                self.stop_scouting();
            }
            return Ok(Status::Paused);
        }
        let status = self.main.advance(out, poll)?;
        if self.is_scouting && !out.is_empty() && self.main.has_searched() {
            self.stop_scouting();
        }
        self.delivered.drop_repeats(out);
        Ok(status)
    }

    fn stats(&self) -> Stats {
        self.main.stats() + self.scout.search.stats()
    }

    /// A count gains nothing from an early cycle.
    fn count_only(&mut self, precision: Option<u32>) {
        self.stop_scouting();
        if self.delivered.is_empty() {
            self.main.count_only(precision);
        }
    }
}
