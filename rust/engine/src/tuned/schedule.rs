//! The order of a component's starts, and the choice between the gain rule and root elimination.

use std::sync::Arc;

use super::component::Component;
use super::descent::Descent;
use super::view::View;
use crate::batch::Batch;
use crate::meter::{Halted, Meter};
use crate::problem::Algorithm;
use crate::search::{Slice, Status};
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

    pub fn ranks(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32
    }
}

pub(super) enum Choice<W> {
    /// A trial run listed the whole component.
    Finished(Batch),
    Search(Arc<Schedule<W>>),
}

/// Gives each rule a trial of the same counted work, and picks the one that got further.
pub(super) fn choose<W: Weight>(
    component: Component<W>,
    algorithm: Algorithm,
    may_finish: bool,
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<Choice<W>, Halted> {
    let Component { view, prized, dominant, through, .. } = &component;
    let roots = through.as_ref().unwrap_or(prized);
    let elimination = Schedule::new(view, roots, roots.len());
    // The gain rule hardly binds a start whose prize outweighs all others, so those are eliminated.
    let gain_rule = Schedule::new(view, prized, *dominant);
    match algorithm {
        Algorithm::GainRule => return Ok(Choice::Search(Schedule::new(view, prized, 0))),
        Algorithm::RootElimination => return Ok(Choice::Search(elimination)),
        _ => {}
    }
    let arcs = view.steps.items.len() as u64;
    let budget = 16 * arcs + (256 * arcs).min(1 << 15);
    let mut best: Option<(usize, Arc<Schedule<W>>)> = None;
    for schedule in [gain_rule, elimination] {
        let (status, cycles) = trial(&schedule, budget, descent, meter)?;
        if status == Status::Done {
            return Ok(if may_finish {
                Choice::Finished(cycles)
            } else {
                Choice::Search(schedule)
            });
        }
        if best.as_ref().is_none_or(|(score, _)| cycles.len() > *score) {
            best = Some((cycles.len(), schedule));
        }
    }
    Ok(Choice::Search(best.unwrap().1))
}

fn trial<W: Weight>(
    schedule: &Arc<Schedule<W>>,
    budget: u64,
    descent: &mut Descent<W>,
    meter: &mut Meter,
) -> Result<(Status, Batch), Halted> {
    let slice = Slice { cycles: usize::MAX, until: meter.work() + budget };
    let mut cycles = Batch::default();
    for rank in schedule.ranks() {
        descent.load(schedule, rank, &[]);
        if descent.run(&mut cycles, slice, meter)? == Status::Paused {
            return Ok((Status::Paused, cycles));
        }
    }
    Ok((Status::Done, cycles))
}
