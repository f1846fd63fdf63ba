//! Shares the work between the depth-first search and the passes that bound it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::depth_first::DepthFirst;
use super::network::Network;
use super::refinement::Refinement;
use super::rooted::Rooted;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::{Limits, Subquery};
use crate::search::task::{Extent, Task};
use crate::search::tuning::{Mechanism, WORK_PER_ROUTE};
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::Meter;
use crate::support::outlay::Outlay;

pub(super) struct LabelSearch<W: Weight, const N: usize> {
    network: Arc<Network<W, N>>,
    limits: Limits<W>,
    /// Whether its cycles go to a ranking, which wants good ones early and ignores repeats.
    is_ranked: bool,
    root: u32,
    paths: DepthFirst<W, N>,
    labels: Refinement<W, N>,
    /// The work that the depth-first search has earned for the passes.
    earned: i64,
    effort: Effort,
    outlay: Outlay,
}

impl<W: Weight, const N: usize> LabelSearch<W, N> {
    pub fn new(network: Arc<Network<W, N>>, subquery: &Subquery) -> Self {
        Self {
            limits: network.limits.within(subquery),
            is_ranked: subquery.is_ranked(),
            root: NONE,
            paths: DepthFirst::new(&network),
            labels: Refinement::new(&network),
            earned: 0,
            effort: Effort::default(),
            outlay: Outlay::default(),
            network,
        }
    }

    fn task(&self, legs: Vec<u32>) -> Task {
        Task { root: self.root, extent: Extent::Prefix(legs) }
    }
}

impl<W: Weight, const N: usize> Search for LabelSearch<W, N> {
    fn load(&mut self, task: &Task) {
        if std::mem::replace(&mut self.root, task.root) != task.root {
            self.labels.reset();
            self.earned = -self.network.tuning.labels.head_start;
        }
        self.paths.restart();
        self.paths.prefix =
            if let Extent::Prefix(legs) = &task.extent { legs.clone() } else { Vec::new() };
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        let Self { network, limits, is_ranked, paths, labels, earned, effort, outlay, .. } = self;
        let rooted = &Rooted::new(network, limits, self.root);
        while !slice.is_over(out, meter) {
            if paths.is_over() || labels.floor.as_ref().is_some_and(|low| *low >= limits.threshold)
            {
                return Ok(Status::Done);
            }
            let work;
            if *earned > 0 && !labels.is_over() {
                let was_tight = labels.is_tight;
                if labels.step(rooted, is_ranked.then_some(&mut *out), effort, outlay)? {
                    effort.count(Mechanism::Labels);
                    // The new bounds lead it straight to the lightest cycles.
                    if *is_ranked && !was_tight {
                        paths.restart();
                    }
                }
                work = outlay.take_work();
                *earned -= work as i64;
            } else {
                let before = out.len();
                paths.step(rooted, labels, out, effort, outlay)?;
                work = outlay.take_work();
                // A ranking may get cycle after cycle that it soon beats, so there they count only
                // once the table is tight.
                let useful = if !*is_ranked || labels.is_tight { out.len() - before } else { 0 };
                let share = labels.share(&network.tuning.labels);
                *earned += share * (work as i64 - WORK_PER_ROUTE * useful as i64);
                effort.subproblems += 1;
            }
            meter.charge(work)?;
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        // A search that starts again would only search once more what it gave away.
        let will_restart = self.is_ranked && !self.labels.is_tight && !self.labels.is_over();
        if will_restart { None } else { self.paths.share().map(|legs| self.task(legs)) }
    }

    fn branch(&mut self, task: &Task, meter: &mut Meter) -> Result<Vec<Task>, Stopped> {
        let rooted = &Rooted::new(&self.network, &self.limits, self.root);
        while !self.paths.is_over() {
            if let Some(legs) = self.paths.next_legs() {
                let longer = |at| [&self.paths.prefix[..], &[at]].concat();
                return Ok(legs.map(|at| self.task(longer(at))).collect());
            }
            let Self { paths, labels, effort, outlay, .. } = self;
            paths.step(rooted, labels, &mut Batch::default(), effort, outlay)?;
            meter.charge(outlay.take_work())?;
        }
        Ok(vec![task.clone()])
    }

    fn open_by_level(&self) -> Vec<u32> {
        self.paths.open_by_level()
    }

    fn floor(&self) -> Option<BigInt> {
        self.labels.floor.clone().filter(|_| self.root == 0).map(W::into)
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.effort)
    }
}
