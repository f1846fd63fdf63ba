//! Shares the work between the depth-first search and the passes that bound it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::descent::Descent;
use super::network::{Network, Scope};
use super::refinement::Refinement;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::question::query::{Limits, Subquery};
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::task::{Extent, Task};
use crate::search::tuning::Mechanism;
use crate::search::{Search, Slice, Status};
use crate::support::meter::{Halted, Meter};

/// Until the table is tight, the passes get this many times the work of the descent. After that
/// they get as much.
const PASS_SHARE: i64 = 15;
/// The descent of a root first runs alone for a turn divided by this, in which most roots end.
const HEAD_STARTS_PER_TURN: i64 = 4;
/// A descent that lists a cycle for this much work has no need of better bounds.
const FRUITFUL_WORK: i64 = 256;

pub(super) struct LabelSearch<W> {
    network: Arc<Network<W>>,
    limits: Limits<W>,
    /// Whether its cycles go to a ranking, which wants good ones early and ignores repeats.
    is_ranked: bool,
    root: u32,
    descent: Descent<W>,
    labels: Refinement<W>,
    /// The work that the descent has earned for the passes.
    earned: i64,
    effort: Effort,
}

impl<W: Weight> LabelSearch<W> {
    pub fn new(network: Arc<Network<W>>, subquery: &Subquery) -> Self {
        Self {
            limits: network.limits.within(subquery),
            is_ranked: subquery.is_ranked(),
            root: NONE,
            descent: Descent::new(network.tolls.len()),
            labels: Refinement::new(network.tolls.len()),
            earned: 0,
            effort: Effort::default(),
            network,
        }
    }

    fn task(&self, steps: Vec<u32>) -> Task {
        Task { root: self.root, extent: Extent::Prefix(steps) }
    }
}

impl<W: Weight> Search for LabelSearch<W> {
    fn load(&mut self, task: &Task) {
        if std::mem::replace(&mut self.root, task.root) != task.root {
            self.labels.reset();
            self.earned = -(self.network.tuning.turn as i64 / HEAD_STARTS_PER_TURN);
        }
        self.descent.restart();
        self.descent.prefix =
            if let Extent::Prefix(steps) = &task.extent { steps.clone() } else { Vec::new() };
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted> {
        let scope = Scope::new(&self.network, &self.limits, self.root);
        while !slice.is_over(out, meter) {
            let floor = self.labels.floor.as_ref();
            if self.descent.is_over() || floor.is_some_and(|floor| *floor >= self.limits.threshold)
            {
                return Ok(Status::Done);
            }
            let (mut work, before) = (1, out.len());
            if self.earned > 0 && !self.labels.is_over() {
                let was_tight = self.labels.is_tight;
                if self.labels.step(&scope, self.is_ranked.then_some(&mut *out), &mut work) {
                    self.effort.count(Mechanism::Labels);
                    // The new bounds lead it straight to the lightest cycles.
                    if self.is_ranked && !was_tight {
                        self.descent.restart();
                    }
                }
                self.earned -= work as i64;
            } else {
                self.descent.step(&scope, &self.labels, out, &mut work);
                let found = (out.len() - before) as i64;
                let is_fruitful = !self.is_ranked || self.labels.is_tight;
                let wasted = work as i64 - if is_fruitful { FRUITFUL_WORK * found } else { 0 };
                self.earned += wasted * if self.labels.is_tight { 1 } else { PASS_SHARE };
                self.effort.subproblems += 1;
            }
            meter.charge(work)?;
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        // A descent that starts again would only search once more what it gave away.
        let will_restart = self.is_ranked && !self.labels.is_tight && !self.labels.is_over();
        if will_restart { None } else { self.descent.share().map(|steps| self.task(steps)) }
    }

    fn branch(&mut self, task: &Task, meter: &mut Meter) -> Result<Vec<Task>, Halted> {
        let scope = Scope::new(&self.network, &self.limits, self.root);
        while !self.descent.is_over() {
            if let Some(steps) = self.descent.next_steps() {
                let longer = |at| [&self.descent.prefix[..], &[at]].concat();
                return Ok(steps.map(|at| self.task(longer(at))).collect());
            }
            let mut work = 1;
            self.descent.step(&scope, &self.labels, &mut Batch::default(), &mut work);
            meter.charge(work)?;
        }
        Ok(vec![task.clone()])
    }

    fn open_by_level(&self) -> Vec<u32> {
        self.descent.open_by_level()
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.effort)
    }
}
