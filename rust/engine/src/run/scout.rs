//! Short cycles first, for a search that has not found any yet.
//!
//! With no length bound, a depth-first search has no reason to turn home, and in a large graph it
//! can wander for a long time. So until it finds a cycle, a fixed share of the work goes to a
//! *scout*: the same search under length bounds that grow by a quarter. Doubling would often
//! leave room enough to wander again. A search can also lose its way after a few cycles, so a much
//! smaller share goes on until it has found many.

use super::listing::Listing;
use super::side_search::SideSearch;
use crate::search::Stopped;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::tuning::{COVER_EFFORT, FIRST_SCOUTED_LENGTH, Mechanism, SCOUT_SHARE};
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

    /// Whether this much `work` of the `main` search has earned it a slice. A bound near the query's own gains nothing.
    pub fn is_due(&self, main: &Listing, work: u64) -> bool {
        let problem = main.problem();
        // With no first cycle in hand it gets a head start, since one refresh of the main search can
        // take longer than all the scout needs.
        let head_start =
            if main.has_ready() { 0 } else { COVER_EFFORT * problem.edges().tails.len() as u64 };
        self.search.is_due(work, head_start, &problem.query().tuning)
            && (self.search.is_running() || 2 * self.next_length() <= problem.longest())
    }

    /// Replaces the contents of `out` with some of the `main` search's cycles. None comes twice.
    pub fn advance(&mut self, main: &Listing, out: &mut Batch, poll: Poll) -> Result<(), Stopped> {
        if !self.search.is_running() {
            let lengths = Subquery::of_lengths(self.length + 1, self.next_length());
            self.length = lengths.length;
            self.search.begin(main.beside(lengths));
            self.search.count(Mechanism::Scout);
        }
        self.search.advance(out, poll).map(drop)
    }
}
