//! Merging, beside another search and on a share of that search's work.
//!
//! Some steps of merging read the whole graph and cannot pause. Such a step waits until its likely
//! work has been earned. If it takes more work than has been earned, it is dropped, and is tried again
//! once twice its work so far has been earned. So merging keeps to its share even if the other search ends at once.

use std::sync::Arc;

use super::listing::Listing;
use super::stats::Stats;
use crate::merging::{Findings, KnownCycles, MergingError, MergingSearch, Purpose, new_search};
use crate::question::problem::Problem;
use crate::question::query::Algorithm;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::tuning::{MERGING_SHARE, Mechanism};
use crate::search::{Slice, Status, Stopped};
use crate::support::memory::THREAD_HEAP;
use crate::support::meter::Poll;

pub(super) struct SideMerging {
    problem: Arc<Problem>,
    /// `None` if it does not apply to the problem, has given up, or is done.
    search: Option<Box<dyn MergingSearch>>,
    /// What it has found out, once it is done.
    pub findings: Option<Findings>,
    /// The cycles that it has shown there to be.
    pub known: KnownCycles,
    /// The work of the last step, if that was dropped for taking too much.
    overrun: u64,
    stats: Stats,
}

impl SideMerging {
    /// It works on the listing's problem, and leaves the memory free that the listing needs.
    pub fn new(listing: &Listing, purpose: Purpose) -> Self {
        let (problem, workers) = (listing.problem().clone(), listing.workers());
        let query = problem.query();
        // Budgets and rates tell apart cycles of equal weight, whose paths merging would put together.
        let applies = query.algorithm == Algorithm::Auto
            && query.tuning.uses(Mechanism::Merging)
            && problem.resources().is_empty()
            && problem.rates().is_none();
        // A worker's margin of free memory is larger by one heap.
        let threads = if workers > 1 { THREAD_HEAP } else { 0 };
        let reserved = problem.working_bytes().saturating_mul(workers).saturating_add(threads);
        let search = applies.then(|| new_search(&problem, purpose, reserved));
        let stats = Stats::default();
        Self { problem, search, findings: None, known: KnownCycles::default(), overrun: 0, stats }
    }

    /// The work that it may do now, if this much work of the other search has earned it a turn.
    pub fn allowance(&self, other_work: u64) -> Option<u64> {
        let (search, tuning) = (self.search.as_ref()?, &self.problem.query().tuning);
        if !tuning.uses(Mechanism::MergingShare) {
            return Some(u64::MAX);
        }
        let allowance = (other_work / MERGING_SHARE).saturating_sub(self.stats.effort.work);
        (allowance >= search.price().max(tuning.turn).max(2 * self.overrun)).then_some(allowance)
    }

    /// Merges for a short time, within an `allowance` that it has just been given. It replaces the
    /// contents of `out` with the cycles that [`MergingSearch::step`] delivers for this `precision`.
    pub fn advance(
        &mut self,
        allowance: u64,
        out: &mut Batch,
        precision: Option<u32>,
        poll: Poll,
    ) -> Result<Status, Stopped> {
        out.clear();
        let Some(search) = &mut self.search else { return Ok(Status::Paused) };
        let meter = &mut self.problem.meter(poll).limited_to(allowance);
        let slice = Slice { cycles: MAX_BATCH, until: self.problem.query().tuning.slice };
        let (outcome, last_work) = loop {
            let before = meter.work();
            let outcome = search.step(out, precision, meter);
            if !matches!(outcome, Ok(Status::Paused))
                || slice.is_over(out, meter)
                || meter.work() + search.price() >= allowance
            {
                break (outcome, meter.work() - before);
            }
        };
        let findings = search.findings();
        self.stats.effort += std::mem::take(&mut findings.effort);
        self.stats.effort.work += meter.work();
        (self.known, self.overrun) = (findings.known.clone(), 0);
        match outcome {
            Ok(Status::Paused) => {}
            Ok(Status::Done) => {
                self.findings = Some(std::mem::take(findings));
                self.stats.effort.count(Mechanism::Merging);
                self.search = None;
                return Ok(Status::Done);
            }
            Err(MergingError::TooLarge) => self.search = None,
            Err(MergingError::Stopped(Stopped::Halted)) if meter.work() >= allowance => {
                self.stats.effort.count(Mechanism::MergingShare);
                self.overrun = last_work;
            }
            // Cycles found before a halt are delivered. The poll will ask for the halt again on the next call.
            Err(MergingError::Stopped(Stopped::Halted)) if !out.is_empty() => {}
            Err(MergingError::Stopped(stopped)) => {
                out.clear();
                return Err(stopped);
            }
        }
        Ok(Status::Paused)
    }

    /// Frees the search.
    pub fn stop(&mut self) {
        self.search = None;
    }

    pub fn stats(&self) -> Stats {
        self.stats
    }
}
