//! The beginning of a component's listing, made while planning. The search goes on from its end.

use std::ops::Range;
use std::sync::Arc;

use crate::batch::Batch;
use crate::meter::{Halted, Meter};
use crate::problem::Limits;
use crate::search::{LOAD_WORK, Slice, Status};
use crate::tuned::descent::Descent;
use crate::tuned::schedule::Schedule;
use crate::weight::Weight;

/// The most edges of cycles that a trial holds on to.
const MAX_KEPT: usize = 1 << 19;

pub(super) struct Trial<W: Ord> {
    pub schedule: Arc<Schedule<W>>,
    /// The cycles listed so far.
    pub cycles: Batch,
    pub descent: Descent<W>,
    /// The number of starts finished, and whether the descent has begun the next.
    finished: u32,
    has_begun: bool,
    work: u64,
}

impl<W: Weight> Trial<W> {
    pub fn new(schedule: Arc<Schedule<W>>, limits: &Limits<W>) -> Self {
        let (cycles, descent) = (Batch::default(), Descent::new(limits.clone()));
        Self { schedule, cycles, descent, finished: 0, has_begun: false, work: 0 }
    }

    /// Goes on for about `budget` work, and returns whether the component is complete.
    pub fn advance(&mut self, budget: u64, meter: &mut Meter) -> Result<bool, Halted> {
        let before = meter.work();
        let slice = Slice { cycles: usize::MAX, until: before + budget };
        let mut batch = Batch::default();
        while !self.is_complete()
            && meter.work() < slice.until
            && self.cycles.edges().len() < MAX_KEPT
        {
            if !self.has_begun {
                self.descent.load(&self.schedule, self.finished, &[]);
                meter.charge(LOAD_WORK)?;
            }
            batch.clear();
            self.has_begun = self.descent.run(&mut batch, slice, meter)? == Status::Paused;
            self.finished += u32::from(!self.has_begun);
            self.cycles.append(&batch, 0..batch.len());
        }
        self.work += meter.work() - before;
        Ok(self.is_complete())
    }

    /// How many cycles `budget` work yields, at the rate so far.
    pub fn cycles_in(&self, budget: u64) -> u64 {
        (self.cycles.len() as u64).saturating_mul(budget) / self.work.max(1)
    }

    /// The starts that are not finished.
    pub fn ranks_left(&self) -> Range<u32> {
        self.finished..self.schedule.starts.len() as u32
    }

    pub fn is_complete(&self) -> bool {
        self.ranks_left().is_empty()
    }

    /// The descent, if it stands in the middle of the start at `rank`.
    pub fn paused_in(&self, rank: u32) -> Option<&Descent<W>> {
        (self.has_begun && rank == self.finished).then_some(&self.descent)
    }
}
