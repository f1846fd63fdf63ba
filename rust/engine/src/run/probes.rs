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
use crate::search::tuning::{MAIN_SHARE, Mechanism, PROBE_GROWTH};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// The thresholds of the probes. Each step is sized to about double the work.
struct Ladder {
    /// All cycles below this have been seen.
    floor: BigInt,
    step: BigInt,
    /// The work of the last probe that ended, and the most that the next may take.
    last_work: u64,
    allowance: u64,
    /// The work of all probes before the current one.
    earlier_work: u64,
}

impl Ladder {
    fn next_threshold(&mut self, ceiling: &BigInt) -> BigInt {
        self.step = self.step.clone().min((ceiling - &self.floor) / 2).max(1.into());
        &self.floor + &self.step
    }

    fn climb(&mut self, work: u64) {
        self.floor += &self.step;
        if work <= 2 * self.last_work {
            self.step *= 2;
        }
        (self.last_work, self.allowance) = (work, self.allowance.max(PROBE_GROWTH * work));
    }

    /// After a probe that overran. Once no step is small enough, the allowance is what was too small.
    fn back_off(&mut self, ceiling: &BigInt) {
        self.step /= PROBE_GROWTH;
        if self.step == BigInt::ZERO {
            (self.step, self.allowance) = (ceiling - &self.floor, PROBE_GROWTH * self.allowance);
        }
    }
}

pub(super) struct Probes {
    pub search: SideSearch,
    /// `None` until the first probe, and if the plan has no lower bound to start from.
    ladder: Option<Ladder>,
}

impl Probes {
    pub fn new() -> Self {
        Self { search: SideSearch::new(Mechanism::Probes, MAIN_SHARE), ladder: None }
    }

    /// Whether the `main` search has earned them a slice. They get their `usual` share or none, and on
    /// top of that `rescue_share` times its work if all its cycles fail, or less if fewer do.
    pub fn is_due(&self, main: &Listing, usual: bool, rescue_share: f64) -> bool {
        let tuning = &main.problem().query().tuning;
        let failing = if tuning.uses(Mechanism::Rescue) { main.failing() } else { 0.0 };
        let factor = f64::from(usual) + MAIN_SHARE as f64 * rescue_share * failing;
        self.search.is_due((factor * main.search_work() as f64) as u64, 0, tuning)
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
            self.ladder = floor.map(|floor| Ladder {
                step: ceiling - &floor,
                floor,
                last_work: 0,
                allowance: problem.query().tuning.turn,
                earlier_work: 0,
            });
        }
        let Some(ladder) = &mut self.ladder else { return Ok(None) };
        if !self.search.is_running() {
            ladder.earlier_work = self.search.work();
            self.search.begin(main.beside(Subquery::below(ladder.next_threshold(ceiling))));
            self.search.count(Mechanism::Probes);
            if main.failing() > 0.0 && problem.query().tuning.uses(Mechanism::Rescue) {
                self.search.count(Mechanism::Rescue);
            }
        }
        let status = self.search.advance(out, poll)?;
        let work = self.search.work() - ladder.earlier_work;
        match status {
            Status::Done => ladder.climb(work),
            Status::Paused if work > ladder.allowance => ladder.back_off(ceiling),
            Status::Paused => return Ok(Some(Status::Paused)),
        }
        self.search.stop();
        Ok(Some(if ladder.floor >= *ceiling { Status::Done } else { Status::Paused }))
    }
}
