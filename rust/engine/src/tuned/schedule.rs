//! The order of a component's starts, and the choice between the gain rule and root elimination.

use std::sync::Arc;

use super::component::Component;
use super::descent::Descent;
use super::view::View;
use crate::batch::Batch;
use crate::meter::{Halted, Meter};
use crate::problem::Algorithm;
use crate::search::{LOAD_WORK, Slice, Status};
use crate::weight::Weight;

/// The starts of a component, which between them list each cycle once.
///
/// The first few are eliminated: each lists all cycles through it, and is then deleted. The rest
/// follow the gain rule: each lists the cycles for which it is the first start that keeps every
/// prefix negative.
pub(super) struct Schedule<W> {
    pub view: Arc<View<W>>,
    pub starts: Vec<u32>,
    /// The prizes of the first `i` starts together, for `i` up to the number eliminated.
    pub lost_prizes: Vec<W>,
}

impl<W: Weight> Schedule<W> {
    fn new(view: &Arc<View<W>>, starts: &[u32], eliminated: usize) -> Arc<Self> {
        let mut lost_prizes = vec![W::zero()];
        for (at, &node) in starts[..eliminated].iter().enumerate() {
            lost_prizes.push(lost_prizes[at].plus(&view.prizes[node as usize]));
        }
        Arc::new(Self { view: view.clone(), starts: starts.to_vec(), lost_prizes })
    }

    pub fn eliminated(&self) -> usize {
        self.lost_prizes.len() - 1
    }
}

/// The work that a trial may take for each arc, on top of its fixed allowance.
const WORK_PER_ARC: u64 = 16;
/// Fewer cycles than this in both trials say too little, and the trials are made longer.
const ENOUGH_CYCLES: u64 = 16;
/// How often they are, at most.
const ROUNDS: usize = 3;
/// The work between two skips of a sample.
const STRIDE: u64 = 1 << 11;
/// The number of starts at which the gain rule is sampled.
const SAMPLES: usize = 4;
/// How many times more cycles root elimination must find to be chosen. A short trial flatters it:
/// it dives for the lightest cycles, which the gain rule meets from the most starts.
const HANDICAP: u64 = 2;
/// A start is easy if the gain rule finishes it in this fraction of a sample's work.
const EASY_DIVISOR: u64 = 16;
/// The most edges of cycles that a trial holds on to.
const MAX_KEPT: usize = 1 << 19;

/// How a component is to be listed.
pub(super) struct Choice<W> {
    pub schedule: Arc<Schedule<W>>,
    /// The number of starts that a trial has already finished, and their cycles.
    pub finished: usize,
    pub cycles: Batch,
}

/// Picks the rule that lists more cycles for the same counted work, about `allowance`.
///
/// Most components are finished by the first trial. If `keep`, its cycles are not found again.
pub(super) fn choose<W: Weight>(
    component: &Component<W>,
    algorithm: Algorithm,
    (allowance, keep): (u64, bool),
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<Choice<W>, Halted> {
    let Component { view, prized, dominant, through, .. } = component;
    let untried = |schedule| Choice { schedule, finished: 0, cycles: Batch::default() };
    let roots = through.as_ref().unwrap_or(prized);
    let elimination = Schedule::new(view, roots, roots.len());
    // The gain rule hardly binds a start whose prize outweighs all others, so those are eliminated.
    let gain_rule = Schedule::new(view, prized, *dominant);
    let arc_work = WORK_PER_ARC * view.steps.items.len() as u64;
    let is_one_rule = through.is_none() && *dominant == prized.len();
    match algorithm {
        Algorithm::GainRule => return Ok(untried(Schedule::new(view, prized, 0))),
        Algorithm::RootElimination => return Ok(untried(elimination)),
        _ => {}
    }

    let budget = if is_one_rule { allowance / 8 } else { arc_work + allowance };
    let mut best = attempt(&gain_rule, budget, descent, meter)?;
    let mut budget = arc_work + allowance / 4;
    for _ in 0..ROUNDS {
        if is_one_rule || best.is_complete() {
            break;
        }
        let tables = descent.tables_made();
        let eliminating = attempt(&elimination, budget, descent, meter)?;
        if eliminating.is_complete() {
            best = eliminating;
            break;
        }
        // Tables of tails serve root elimination only, and pay off long after a trial has ended.
        let has_tables = through.is_none() && descent.tables_made() > tables;
        // Later starts meet more cycles that earlier ones list, so the samples are spread out.
        let (mut gaining, mut is_safe, share) = (0, true, budget / SAMPLES as u64);
        let ranks = (0..SAMPLES).map(|part| prized.len() * (2 * part + 1) / (2 * SAMPLES));
        for rank in ranks.clone() {
            gaining += sample(&gain_rule, rank, share, descent, meter)?;
        }
        if has_tables
            || sample(&elimination, 0, budget, descent, meter)?
                >= ENOUGH_CYCLES.max(HANDICAP * gaining)
        {
            // A wrong choice of the gain rule repeats each cycle a few times, but a wrong choice
            // of elimination can take for ever. So it must also cope with starts that are easy.
            for rank in ranks.filter(|_| through.is_none()) {
                is_safe &= !finishes(&gain_rule, rank, share / EASY_DIVISOR, descent, meter)?
                    || finishes(&elimination, rank, share, descent, meter)?;
            }
            best = if is_safe { eliminating } else { best };
            break;
        }
        if gaining >= ENOUGH_CYCLES {
            break;
        }
        budget *= 3;
    }
    Ok(if keep { best } else { untried(best.schedule) })
}

impl<W> Choice<W> {
    pub fn is_complete(&self) -> bool {
        self.finished == self.schedule.starts.len()
    }
}

/// Lists the component from its first start, for about `budget` work.
fn attempt<W: Weight>(
    schedule: &Arc<Schedule<W>>,
    budget: u64,
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<Choice<W>, Halted> {
    let slice = Slice { cycles: usize::MAX, until: meter.work() + budget };
    let (mut cycles, mut batch) = (Batch::default(), Batch::default());
    let (mut finished, mut kept) = (0, 0);
    'starts: while finished < schedule.starts.len() {
        descent.load(schedule, finished as u32, &[]);
        meter.charge(LOAD_WORK)?;
        loop {
            batch.clear();
            let status = descent.run(&mut batch, slice, meter)?;
            cycles.append(&batch);
            if status == Status::Done {
                break;
            }
            if meter.work() >= slice.until || cycles.volume() >= MAX_KEPT {
                break 'starts;
            }
        }
        (finished, kept) = (finished + 1, cycles.len());
    }
    cycles.truncate(kept);
    Ok(Choice { schedule: schedule.clone(), finished, cycles })
}

/// Whether the start at `rank` is finished within about `budget` work.
fn finishes<W: Weight>(
    schedule: &Arc<Schedule<W>>,
    rank: usize,
    budget: u64,
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<bool, Halted> {
    let slice = Slice { cycles: usize::MAX, until: meter.work() + budget };
    descent.load(schedule, rank as u32, &[]);
    Ok(descent.run(&mut Batch::default(), slice, meter)? == Status::Done)
}

/// About how many cycles `budget` work yields, from the start at rank `first` on.
///
/// It keeps skipping ahead, since the first corner of a depth-first search is not typical of it.
fn sample<W: Weight>(
    schedule: &Arc<Schedule<W>>,
    first: usize,
    budget: u64,
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<u64, Halted> {
    let (before, mut batch, mut found) = (meter.work(), Batch::default(), 0);
    let (mut ranks, mut status) = (first..schedule.starts.len(), Status::Done);
    while meter.work() < before + budget {
        if status == Status::Paused {
            descent.skip_ahead();
        } else if let Some(rank) = ranks.next() {
            descent.load(schedule, rank as u32, &[]);
            meter.charge(LOAD_WORK)?;
        } else {
            break;
        }
        batch.clear();
        status = descent.run(
            &mut batch,
            Slice { cycles: usize::MAX, until: meter.work() + STRIDE },
            meter,
        )?;
        found += batch.len() as u64;
    }
    Ok(found.saturating_mul(budget) / (meter.work() - before).max(1))
}
