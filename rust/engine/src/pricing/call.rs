//! One pricing call, from the first beam to the cycles that it returns.

use std::sync::Arc;

use super::beams::BeamSchedule;
use super::candidates::CandidateSet;
use super::exact::ExactSearch;
use super::pricer::Experience;
use super::reduced::ReducedWeights;
use super::seeds::{RankedSeeds, Seeds};
use crate::labels::notebook::Notebook;
use crate::run::{Ranking, Source, Stats};
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::tuning::{POSING_WORK, READING_WORK};
use crate::search::{Status, Stopped};
use crate::support::memory::{Headroom, OutOfMemory};
use crate::support::meter::{Meter, Poll};

/// Up to `k` cycles below the threshold, lightest first, with their exact reduced weights. There is
/// none only if the graph has none. Once it has delivered them all, its pricer learns from it.
pub struct Pricing {
    reduced: Arc<ReducedWeights>,
    k: usize,
    is_best: bool,
    step: CallStep,
    beams: BeamSchedule,
    candidates: CandidateSet,
    /// How many of the candidates the exact search has been told of.
    offered: usize,
    /// It is made when it first gets any work.
    exact: Option<ExactSearch>,
    notebook: Arc<Notebook>,
    /// The cycles to deliver, in the order of their exact weights.
    ranking: Ranking,
    delivered: Seeds,
    is_cut_short: bool,
    /// The cost of the call so far. The beams and the current exact search count their own.
    spent: Stats,
}

#[derive(Clone, Copy, PartialEq)]
enum CallStep {
    /// The self-loops become candidates, since no beam sees them.
    Opening,
    Searching,
    /// The exact search has ended, but may have to run again without rounding.
    Checking,
    Choosing,
    Delivering,
}

impl Pricing {
    /// If `is_best`, the cycles are the `k` lightest. Otherwise they are good and varied.
    pub fn new(reduced: Arc<ReducedWeights>, k: usize, is_best: bool) -> Self {
        let experience = reduced.pricer.experience();
        let mut spent = Stats::default();
        let seeds = RankedSeeds::new(experience.seeds, |cycle| reduced.narrow_weight(cycle));
        spent.effort.work = (reduced.narrow.len() + seeds.work()) as u64;
        Self {
            k,
            is_best,
            step: if k == 0 { CallStep::Delivering } else { CallStep::Opening },
            beams: BeamSchedule::new(&reduced, seeds, experience.first_root, k, is_best),
            candidates: CandidateSet::default(),
            offered: 0,
            exact: None,
            notebook: Notebook::new(experience.memories),
            ranking: Ranking::new(reduced.pricer.problem().clone(), k),
            delivered: Seeds::default(),
            is_cut_short: false,
            spent,
            reduced,
        }
    }

    /// Whether the exact search is behind its share of the work. It does not begin until that share would
    /// cover the work of setting it up.
    fn is_exact_due(&self) -> bool {
        let tuning = &self.reduced.pricer.problem().query().tuning;
        let work = self.exact.as_ref().map_or(0, |exact| exact.stats().effort.work);
        // Once the beams are over, the exact search gets a little extra work. On a small graph that is
        // enough to find the cycles that they missed.
        let earned = self.beams.earned + if self.beams.is_over() { tuning.turn } else { 0 };
        work + POSING_WORK * (self.reduced.narrow.len() as u64) < earned
    }

    /// Gives a slice of work to the beams or to the exact search, or ends the search.
    fn search(&mut self, poll: Poll) -> Result<(), Stopped> {
        let has_answer = !self.is_best && self.candidates.len() > 0;
        let is_over = self.is_cut_short || (has_answer && self.beams.has_enough);
        match &mut self.exact {
            Some(exact) if is_over => exact.stop(),
            _ if self.is_best => {}
            Some(exact) if self.beams.is_over() => exact.settle_for(1),
            // On a sparse graph the exact search runs first, and need not go on to prove its cycles the best.
            Some(exact) if self.beams.is_sparse => exact.settle_for(self.k),
            _ => {}
        }
        let is_exact_needed = self.is_exact_due() || (self.beams.is_over() && !has_answer);
        if self.exact.as_ref().is_some_and(ExactSearch::is_ending) || (is_exact_needed && !is_over)
        {
            self.search_exactly(poll)?;
        } else if is_over || self.beams.is_over() {
            self.step = CallStep::Choosing;
        } else {
            let meter = &mut self.reduced.pricer.problem().meter(poll);
            self.beams.advance(&self.reduced, &mut self.candidates, meter)?;
        }
        Ok(())
    }

    fn search_exactly(&mut self, poll: Poll) -> Result<(), Stopped> {
        let exact = match &mut self.exact {
            Some(exact) => exact,
            none => none.insert(ExactSearch::new(&self.reduced, &self.notebook, self.k)?),
        };
        let found = &mut Batch::default();
        if self.is_best && self.offered < self.candidates.len() {
            found.append(&self.candidates.cycles, self.offered..self.candidates.len());
            if exact.offer(found)? {
                self.offered = self.candidates.len();
            }
        }
        let status = exact.advance(found, poll)?;
        if self.is_best {
            // A halt here would lose these cycles, and one batch takes little time.
            let unpolled = &mut || false;
            self.ranking.absorb(&weighed(
                found.iter(),
                &self.reduced,
                &mut Meter::new(0, unpolled),
            )?)?;
        } else {
            self.spent.effort.work += self.candidates.admit(found.iter(), &self.reduced)?;
        }
        // After a time-out there is no time for more than its first batch, which has the lightest.
        if status == Status::Done || (self.is_cut_short && !found.is_empty()) {
            self.step = CallStep::Checking;
        }
        Ok(())
    }

    /// If rounding may have cost the exact search a cycle that matters, begins it again without.
    fn check(&mut self) -> Result<(), OutOfMemory> {
        let Self { reduced, notebook, k, is_best, .. } = self;
        let limit = self.ranking.cutoff().unwrap_or_else(|| reduced.threshold.clone());
        let is_open = !self.is_cut_short && (*is_best || self.candidates.len() == 0);
        self.step = CallStep::Choosing;
        if let Some(exact) = &mut self.exact
            && is_open
            && exact.may_have_missed(&limit, reduced)
        {
            self.spent += exact.stats();
            *exact = ExactSearch::unrounded(reduced, notebook, *k, limit)?;
            self.step = CallStep::Searching;
        }
        Ok(())
    }

    fn choose(&mut self, poll: Poll) -> Result<(), Stopped> {
        let Self { reduced, candidates, spent, .. } = self;
        let meter = &mut reduced.pricer.problem().meter(poll);
        let chosen = candidates.choose(self.k, reduced, &mut spent.effort, meter)?;
        let cycles = chosen.into_iter().filter_map(|index| candidates.cycles.get(index));
        self.ranking.absorb(&weighed(cycles, reduced, meter)?)?;
        spent.effort.work += meter.work();
        self.step = CallStep::Delivering;
        Ok(())
    }

    fn deliver(&mut self, out: &mut Batch) -> Status {
        let (pricer, beams) = (&self.reduced.pricer, &self.beams);
        let tuning = &pricer.problem().query().tuning;
        let is_done = self.ranking.deliver(out, MAX_BATCH);
        out.iter().for_each(|cycle| self.delivered.push(cycle, tuning));
        if is_done && !self.is_cut_short {
            pricer.learn(Experience {
                seeds: Arc::new(self.delivered.followed_by(&beams.seeds, tuning)),
                memories: self.notebook.to_keep(),
                first_root: beams.next_root,
            });
        }
        if is_done { Status::Done } else { Status::Paused }
    }
}

/// Those of the cycles that are below the threshold, with their exact weights.
fn weighed<'a>(
    cycles: impl Iterator<Item = &'a [u32]>,
    reduced: &ReducedWeights,
    meter: &mut Meter,
) -> Result<Batch, Stopped> {
    let (mut batch, mut headroom) = (Batch::default(), Headroom::default());
    for cycle in cycles {
        meter.charge(READING_WORK * cycle.len())?;
        headroom.claim(2 * (size_of_val(cycle) + reduced.bytes_each()))?;
        reduced.weight_if_below(cycle).into_iter().for_each(|weight| batch.push(cycle, weight));
    }
    Ok(batch)
}

impl Source for Pricing {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if self.step != CallStep::Searching {
            self.ranking.start_sort();
        }
        match self.step {
            _ if self.ranking.has_chore() => self.ranking.do_chore(),
            CallStep::Opening => {
                self.candidates.admit(self.reduced.pricer.self_loops.chunks(1), &self.reduced)?;
                self.step = CallStep::Searching;
            }
            CallStep::Searching => self.search(poll)?,
            CallStep::Checking => self.check()?,
            CallStep::Choosing => self.choose(poll)?,
            CallStep::Delivering => return Ok(self.deliver(out)),
        }
        Ok(Status::Paused)
    }

    fn stats(&self) -> Stats {
        let mut stats = self.exact.iter().fold(self.spent, |sum, exact| sum + exact.stats());
        stats.effort += self.beams.effort;
        stats
    }

    fn cut_short(&mut self) -> bool {
        self.is_cut_short = true;
        true
    }
}
