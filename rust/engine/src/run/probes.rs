//! Searches under a threshold that rises from a lower bound.
//!
//! A *probe* is quick while its threshold is below the lightest wanted cycle, and the first to pass
//! that finds it among few others. So probes help a search whose first cycles are poor. They also
//! help one whose cycles keep breaking a limit that it cannot prune by: if one of the lightest few
//! keeps to it, they find that about as soon as a search for those few would.

use num_bigint::BigInt;

use super::listing::Listing;
use super::side_search::SideSearch;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::ladder::Ladder;
use crate::search::tuning::{MAIN_SHARE, Mechanism};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

pub(super) struct Probes {
    pub search: SideSearch,
    /// `None` until the first probe, and if the plan has no lower bound to start from.
    ladder: Option<Ladder>,
    /// The work of all probes before the current one.
    earlier_work: u64,
}

impl Probes {
    pub fn new() -> Self {
        Self {
            search: SideSearch::new(Mechanism::Probes, MAIN_SHARE),
            ladder: None,
            earlier_work: 0,
        }
    }

    /// Whether the `main` search has earned them a slice. If it `is_ranked` they always get a small
    /// share. They also get `rescue_share` times its work if all its cycles fail, or less if fewer do.
    pub fn is_due(&self, main: &Listing, is_ranked: bool, rescue_share: f64) -> bool {
        let tuning = &main.problem().query().tuning;
        let failing = if tuning.uses(Mechanism::Rescue) { main.failing() } else { 0.0 };
        let work = main.search_work();
        let rescue = MAIN_SHARE as f64 * rescue_share * failing * main.earning(work) as f64;
        self.search.is_due(u64::from(is_ranked) * work + rescue as u64, 0, tuning)
    }

    /// Runs a probe for a short time, unless the plan has no lower bound to start from. It is done
    /// once every cycle below the `ceiling` has come, many of them more than once. No cycle below
    /// `known_floor` is wanted.
    pub fn advance(
        &mut self,
        main: &Listing,
        known_floor: Option<BigInt>,
        ceiling: &BigInt,
        out: &mut Batch,
        poll: Poll,
    ) -> Result<Option<Status>, Stopped> {
        let problem = main.problem();
        if self.ladder.is_none() {
            let floor = main.plan(&mut problem.meter(poll))?.floor();
            let floor = floor.map(|floor| known_floor.into_iter().fold(floor, Ord::max));
            self.ladder =
                floor.map(|floor| Ladder::bold(floor, ceiling, problem.query().tuning.turn));
        }
        let Some(ladder) = &mut self.ladder else { return Ok(None) };
        if !self.search.is_running() {
            self.earlier_work = self.search.work();
            self.search.begin(main.beside(Subquery::below(ladder.next_threshold(ceiling))));
            self.search.count(Mechanism::Probes);
            if main.failing() > 0.0 && problem.query().tuning.uses(Mechanism::Rescue) {
                self.search.count(Mechanism::Rescue);
            }
        }
        let status = self.search.advance(out, poll)?;
        let work = self.search.work() - self.earlier_work;
        match status {
            Status::Done => ladder.climb(work),
            Status::Paused if ladder.is_overrun(work) => ladder.back_off(ceiling),
            Status::Paused => return Ok(Some(Status::Paused)),
        }
        self.search.stop();
        Ok(Some(if ladder.has_reached(ceiling) { Status::Done } else { Status::Paused }))
    }
}
