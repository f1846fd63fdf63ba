//! A listing in no particular order, whose first cycles may come from searches beside it.
//!
//! On a large graph, a *harvest* of Bellman-Ford's cycles comes before the main search is planned.
//! Until that search has found many cycles itself, a [`Scout`] looks for short ones. If the main search
//! meets only cycles that break a limit, [`Probes`] look for light ones too.

use super::delivered::Delivered;
use super::listing::Listing;
use super::probes::Probes;
use super::scout::Scout;
use super::side_search::SideSearch;
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::tuning::{LATE_SCOUT_DIVISOR, Mechanism, RESCUE_SHARE, SCOUTED_CYCLES};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// A lazy listing whose first cycles come soon.
pub struct Scouted {
    main: Listing,
    harvest: SideSearch,
    scout: Scout,
    probes: Probes,
    is_scouting: bool,
    /// The cycles that have come from beside the main search, and that it has yet to meet.
    delivered: Delivered,
    /// The cycles that the main search has found while the scout runs, and their number.
    found: Delivered,
    found_count: usize,
}

impl Scouted {
    /// For a listing of a whole problem that has not begun.
    pub fn new(main: Listing) -> Self {
        let (scout, probes, delivered) = (Scout::new(), Probes::new(), Delivered::default());
        let harvest = SideSearch::new(Mechanism::Harvest, 0);
        Self {
            main,
            harvest,
            scout,
            probes,
            is_scouting: true,
            delivered,
            found: Delivered::default(),
            found_count: 0,
        }
    }

    fn stop_scouting(&mut self) {
        self.is_scouting = false;
        self.harvest.stop();
        self.scout.search.stop();
        self.probes.search.stop();
        self.delivered.close();
        self.found = Delivered::default();
    }

    /// Runs whichever side search is due for a short time, and returns whether any was.
    fn advance_beside(&mut self, out: &mut Batch, poll: Poll) -> Result<bool, Stopped> {
        let (main, threshold) = (&self.main, &self.main.problem().query().threshold);
        if let Some(harvest) = main.take_harvest() {
            self.harvest.begin(harvest);
            self.harvest.count(Mechanism::Harvest);
        }
        if self.harvest.is_running() {
            return self.harvest.advance(out, poll).map(|_| true);
        }
        let has_found = self.found_count > 0;
        let work = main.search_work() / if has_found { LATE_SCOUT_DIVISOR } else { 1 };
        if self.scout.is_due(main, work) {
            return self.scout.advance(main, out, poll).map(|()| true);
        }
        Ok(!has_found
            && self.probes.is_due(main, false, RESCUE_SHARE)
            && self.probes.advance(main, None, threshold, out, poll)?.is_some())
    }
}

impl Source for Scouted {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if self.is_scouting && self.advance_beside(out, poll)? {
            self.found.drop_repeats(out);
            self.delivered.drop_repeats(out);
            self.delivered.record(out);
            if self.delivered.exceeds(self.main.problem().query().tuning.max_held_edges) {
                self.stop_scouting();
            }
            return Ok(Status::Paused);
        }
        let status = self.main.advance(out, poll)?;
        if self.is_scouting && !out.is_empty() && self.main.has_searched() {
            self.probes.search.stop();
            self.found_count += out.len();
            self.found.record(out);
            if self.found_count >= SCOUTED_CYCLES
                || self.found.exceeds(self.main.problem().query().tuning.max_held_edges)
            {
                self.stop_scouting();
            }
        }
        self.delivered.drop_repeats(out);
        Ok(status)
    }

    fn stats(&self) -> Stats {
        let sides = [&self.harvest, &self.scout.search, &self.probes.search];
        sides.iter().fold(self.main.stats(), |sum, side| sum + side.stats())
    }

    /// A count gains nothing from an early cycle.
    fn count_only(&mut self, precision: Option<u32>) {
        self.stop_scouting();
        if self.delivered.is_empty() {
            self.main.count_only(precision);
        }
    }
}
