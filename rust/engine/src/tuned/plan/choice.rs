//! The choice between the gain rule and root elimination, by counted work.
//!
//! The gain rule is rarely much the worse, so it begins the listing. Each time it has spent four
//! times more without nearing the end, elimination gets a trial that costs a fraction of that.

use std::sync::Arc;

use super::component::Component;
use super::trial::Trial;
use crate::batch::Batch;
use crate::meter::{Halted, Meter};
use crate::problem::{Algorithm, Input};
use crate::search::{Effort, LOAD_WORK, Slice, Status};
use crate::tuned::descent::Descent;
use crate::tuned::schedule::Schedule;
use crate::weight::Weight;

/// The work of a first trial or sample: a fixed allowance, and more for each arc.
const ALLOWANCE: u64 = 1 << 15;
const WORK_PER_ARC: u64 = 2;
/// The allowance shrinks each time that this much has been spent, so that many components
/// together do not hold back the first cycle.
const PATIENCE: u64 = 1 << 21;
/// How many times more work the gain rule does before each round.
const HEAD_START: u64 = 8;
const ROUNDS: u32 = 3;
/// The gain rule is near the end once it has finished one start in this many.
const NEAR_THE_END: usize = 5;
/// Fewer cycles than this in a sample say too little.
const ENOUGH_CYCLES: u64 = 16;
/// How many times more cycles root elimination must find to be chosen. A short sample flatters
/// it: it dives for the lightest cycles, which the gain rule meets from the most starts.
const HANDICAP: u64 = 3;
/// Its trial must also not have listed cycles this many times more slowly.
const MAX_LAG: u64 = 8;
/// The number of starts at which the gain rule is sampled.
const SAMPLES: usize = 4;
/// The work between two skips of a sample.
const STRIDE: u64 = 1 << 11;
/// A start is easy if the gain rule finishes it in this fraction of the work allowed the other.
const EASY_DIVISOR: u64 = 16;

pub(super) struct Chooser<'a, W: Ord> {
    input: &'a Input<'a, W>,
    /// For samples. It also keeps the effort of all trials.
    descent: Descent<W>,
    spent: u64,
}

impl<'a, W: Weight> Chooser<'a, W> {
    pub fn new(input: &'a Input<'a, W>) -> Self {
        Self { input, descent: Descent::new(input.limits.clone()), spent: 0 }
    }

    pub fn effort(&self) -> Effort {
        self.descent.effort
    }

    /// The trial of the better rule. For most components it is complete.
    pub fn choose(
        &mut self,
        component: &Component<W>,
        meter: &mut Meter,
    ) -> Result<Trial<W>, Halted> {
        let Component { view, prized, dominant, through, .. } = component;
        let trial = |starts, eliminated| {
            Trial::new(Schedule::new(view, starts, eliminated), &self.input.limits)
        };
        let roots = through.as_ref().unwrap_or(prized);
        let mut eliminating = trial(roots, roots.len());
        let mut gaining = match self.input.query.algorithm {
            Algorithm::RootElimination => return Ok(eliminating),
            Algorithm::GainRule => return Ok(trial(prized, 0)),
            // The gain rule hardly binds a start with a dominant prize, so those are eliminated.
            _ => trial(prized, *dominant),
        };
        let before = meter.work();
        let eliminate = self.compare(component, &mut gaining, &mut eliminating, meter)?;
        self.spent += meter.work() - before;
        self.descent.effort += gaining.descent.effort;
        self.descent.effort += eliminating.descent.effort;
        Ok(if eliminate { eliminating } else { gaining })
    }

    /// Advances both trials, and returns whether elimination is the better.
    fn compare(
        &mut self,
        Component { view, prized, dominant, through, .. }: &Component<W>,
        gaining: &mut Trial<W>,
        eliminating: &mut Trial<W>,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        if let Some(longest) = view.longest {
            // Elimination gets tables of tails, so the gain rule wins only if it ends before them.
            return Ok(!gaining.advance((longest * view.steps.items.len()) as u64, meter)?);
        }
        let allowance = ALLOWANCE / (1 + self.spent / PATIENCE).saturating_pow(2);
        let unit = allowance + WORK_PER_ARC * view.steps.items.len() as u64;
        let is_one_rule = through.is_none() && *dominant == prized.len();
        // Later starts meet more cycles that earlier ones list, so the samples are spread out.
        let ranks: [_; SAMPLES] =
            std::array::from_fn(|part| (prized.len() * (2 * part + 1) / (2 * SAMPLES)) as u32);
        for round in 0..ROUNDS {
            // Samples are thrown away, so they grow more slowly than trials.
            let (budget, glance) = (unit << (2 * round), unit << round);
            if gaining.advance(HEAD_START * budget, meter)? || is_one_rule {
                break;
            }
            let finished = gaining.ranks_left().start as usize;
            if through.is_none() && NEAR_THE_END * finished >= prized.len() {
                break;
            }
            if eliminating.advance(budget, meter)? {
                return Ok(true);
            }
            let (gain_rule, elimination) = (&gaining.schedule, &eliminating.schedule);
            let mut gained = 0;
            for rank in ranks {
                gained += self.sample(gain_rule, rank, glance / SAMPLES as u64, meter)?;
            }
            // A sample skips ahead before a table of tails has paid, so then the trial itself is
            // the measure. The first round is too short to show the worth of any table.
            let uses_tails = round > 0 && through.is_none() && eliminating.descent.has_made_tails();
            let found = if uses_tails {
                eliminating.cycles_in(glance)
            } else {
                self.sample(elimination, 0, glance, meter)?
            };
            // A sample can be lucky for one rule and barren for the other, so trials have a veto.
            let lags = MAX_LAG * eliminating.cycles_in(budget) < gaining.cycles_in(budget);
            if lags || found < ENOUGH_CYCLES.max(HANDICAP * gained) {
                let may_catch_up = round == 0 || (uses_tails && HANDICAP * found > gained);
                if gained >= ENOUGH_CYCLES && !may_catch_up {
                    break;
                }
                continue;
            }
            // A wrong choice of the gain rule repeats each cycle a few times, but a wrong choice
            // of elimination can take for ever. So it must also cope with starts that are easy.
            for rank in ranks.into_iter().filter(|_| through.is_none()) {
                if self.finishes(gain_rule, rank, budget / EASY_DIVISOR, meter)?
                    && !self.finishes(elimination, rank, budget, meter)?
                {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether the start at `rank` is finished within about `budget` work.
    fn finishes(
        &mut self,
        schedule: &Arc<Schedule<W>>,
        rank: u32,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let slice = Slice { cycles: usize::MAX, until: meter.work() + budget };
        self.descent.load(schedule, rank, &[]);
        Ok(self.descent.run(&mut Batch::default(), slice, meter)? == Status::Done)
    }

    /// About how many cycles `budget` work yields, from the start at rank `first` on.
    ///
    /// It keeps skipping ahead, since the first corner of a depth-first search is not typical.
    fn sample(
        &mut self,
        schedule: &Arc<Schedule<W>>,
        first: u32,
        budget: u64,
        meter: &mut Meter,
    ) -> Result<u64, Halted> {
        let (before, mut batch, mut found) = (meter.work(), Batch::default(), 0);
        let (mut ranks, mut status) = (first..schedule.starts.len() as u32, Status::Done);
        while meter.work() < before + budget {
            if status == Status::Paused {
                self.descent.skip_ahead();
            } else if let Some(rank) = ranks.next() {
                self.descent.load(schedule, rank, &[]);
                meter.charge(LOAD_WORK)?;
            } else {
                break;
            }
            batch.clear();
            let slice = Slice { cycles: usize::MAX, until: meter.work() + STRIDE };
            status = self.descent.run(&mut batch, slice, meter)?;
            found += batch.len() as u64;
        }
        Ok(found.saturating_mul(budget) / (meter.work() - before).max(1))
    }
}
