//! All the longer cycles at once, for a listing in order of length.
//!
//! Past the last cycle, each longer window is a whole search that finds nothing. So a share of
//! the work goes to one search for all that remains. If that ends, its cycles are sorted.

use super::listing::Listing;
use super::side_search::SideSearch;
use super::stats::Stats;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::input::Subquery;
use crate::search::tuning::{LENGTH_SHARE, Mechanism};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;
use crate::support::sort::sort_ids;

pub(super) struct Remainder {
    search: SideSearch,
    held: Batch,
    /// Once the search has ended: the held cycles that are still to be delivered, the shortest last.
    order: Option<Vec<u32>>,
    /// If the cycles proved too many to hold, the length of the longest. Up to there the end is
    /// not near, so the search waits.
    waits_for: usize,
}

impl Remainder {
    pub fn new() -> Self {
        let search = SideSearch::new(Mechanism::Remainder, LENGTH_SHARE);
        Self { search, held: Batch::default(), order: None, waits_for: 0 }
    }

    /// Whether this much `work` on the windows, which have reached `shortest`, earns it a slice.
    pub fn is_due(&self, windows: &Listing, work: u64, shortest: usize) -> bool {
        self.order.is_none()
            && shortest > self.waits_for
            && self.search.is_due(windows.earning(work), 0, &windows.problem().query().tuning)
    }

    /// Searches for a short time for the cycles of at least `shortest` edges.
    pub fn search(
        &mut self,
        windows: &Listing,
        shortest: usize,
        poll: Poll,
    ) -> Result<(), Stopped> {
        if !self.search.is_running() {
            self.search.begin(windows.within(Subquery::of_lengths(shortest, usize::MAX)));
        }
        let found = &mut Batch::default();
        let status = self.search.advance(found, poll)?;
        self.held.append(found, 0..found.len());
        let length = |index| self.held.start(index + 1) - self.held.start(index);
        if status == Status::Done {
            let mut order: Vec<u32> = (0..self.held.len() as u32).collect();
            sort_ids(&mut order, |index| std::cmp::Reverse(length(index)));
            self.order = Some(order);
            self.search.count(Mechanism::Remainder);
        } else if self.held.edges().len() > windows.problem().query().tuning.max_held_edges {
            self.waits_for = (0..self.held.len()).map(length).fold(0, Ord::max);
            self.held = Batch::default();
            self.search.stop();
        }
        Ok(())
    }

    /// If it has them all, puts its next cycles of at least `shortest` edges in `out`.
    pub fn deliver(&mut self, shortest: usize, out: &mut Batch) -> Option<Status> {
        let order = self.order.as_mut()?;
        while !out.is_full(MAX_BATCH) {
            let Some(index) = order.pop().map(|index| index as usize) else {
                return Some(Status::Done);
            };
            if self.held.get(index)?.len() >= shortest {
                out.append(&self.held, index..index + 1);
            }
        }
        Some(Status::Paused)
    }

    pub fn stats(&self) -> Stats {
        self.search.stats()
    }
}
