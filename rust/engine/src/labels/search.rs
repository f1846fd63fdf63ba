//! Shares the work between the depth-first search and the passes that bound it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::depth_first::DepthFirst;
use super::network::Network;
use super::prober::Prober;
use super::refinement::Refinement;
use super::rooted::Rooted;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::{Limits, Subquery};
use crate::search::task::{Extent, Task};
use crate::search::tuning::{Mechanism, PROBER_SHARE, WORK_PER_ROUTE};
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::memory::OutOfMemory;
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
    prober: Option<Prober<W, N>>,
    /// The same for the prober.
    earned_for_probes: i64,
    /// Whether the prober has found all the task's cycles.
    is_probed: bool,
    /// Whether the depth-first search has listed a cycle of this root.
    has_listed: bool,
    /// Whether it can begin its task again: no cycle would come twice, unless to a ranking.
    may_restart: bool,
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
            prober: None,
            earned_for_probes: 0,
            is_probed: false,
            has_listed: false,
            may_restart: true,
            effort: Effort::default(),
            outlay: Outlay::default(),
            network,
        }
    }

    /// Takes a step of the passes, and returns its work.
    #[inline]
    fn refine(&mut self, rooted: &Rooted<W, N>, out: &mut Batch) -> Result<usize, OutOfMemory> {
        let Self { labels, effort, outlay, .. } = self;
        let was_tight = labels.is_tight;
        if labels.step(rooted, self.is_ranked.then_some(out), effort, outlay)? {
            effort.count(Mechanism::Labels);
            // The new bounds lead it straight to the lightest cycles.
            if self.may_restart && !was_tight {
                self.paths.restart();
            }
        }
        let work = outlay.take_work();
        self.earned -= work as i64;
        Ok(work)
    }

    #[inline]
    fn descend(&mut self, rooted: &Rooted<W, N>, out: &mut Batch) -> Result<usize, OutOfMemory> {
        let before = out.len();
        self.paths.step(rooted, &self.labels, out, &mut self.effort, &mut self.outlay)?;
        self.effort.subproblems += 1;
        let (work, found) = (self.outlay.take_work(), out.len() - before);
        // A ranking may get cycle after cycle that it soon beats, so there they count only once the
        // table is tight.
        let useful = if !self.is_ranked || self.labels.is_tight { found } else { 0 };
        let wasted = work as i64 - WORK_PER_ROUTE * useful as i64;
        self.earned += wasted * self.labels.share(&rooted.network.tuning.labels);
        if self.labels.has_seen_breach && self.labels.has_good_table() {
            self.earned_for_probes += PROBER_SHARE * work as i64;
        }
        self.has_listed |= found > 0;
        self.may_restart &= found == 0 || self.is_ranked;
        Ok(work)
    }

    /// The prober's cycles can go to a ranking as they are. A listing may have none twice, so there
    /// the prober only shows the depth-first search the way to its first.
    fn is_probe_due(&self) -> bool {
        self.earned_for_probes > 0
            && (self.is_ranked || (self.may_restart && self.paths.guide.is_empty()))
            && self.network.tuning.uses(Mechanism::LabelProbes)
    }

    fn probe(&mut self, rooted: &Rooted<W, N>, out: &mut Batch) -> Result<usize, OutOfMemory> {
        let Self { network, paths, labels, effort, outlay, .. } = self;
        let prober = self.prober.get_or_insert_with(|| {
            let floor = labels.floor.as_ref().unwrap_or(&network.lightest_path);
            Prober::new(network, &paths.prefix, floor, &rooted.limits.threshold)
        });
        let found = &mut Batch::default();
        let is_complete = prober.step(rooted, labels, found, effort, outlay)?;
        if self.is_ranked {
            out.append(found, 0..found.len());
        } else if let Some(cycle) = found.get(0) {
            (paths.guide, self.prober) = (cycle.to_vec(), None);
            paths.restart();
        }
        self.is_probed = is_complete && paths.guide.is_empty();
        let work = outlay.take_work();
        self.earned_for_probes -= work as i64;
        Ok(work)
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
            self.has_listed = false;
        }
        (self.prober, self.earned_for_probes, self.is_probed) = (None, 0, false);
        self.may_restart = true;
        self.paths.guide.clear();
        self.paths.restart();
        self.paths.prefix =
            if let Extent::Prefix(legs) = &task.extent { legs.clone() } else { Vec::new() };
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        let (network, limits) = (self.network.clone(), self.limits.clone());
        let rooted = &Rooted::new(&network, &limits, self.root);
        while !slice.is_over(out, meter) {
            let is_empty =
                self.labels.floor.as_ref().is_some_and(|floor| *floor >= limits.threshold);
            if is_empty || self.is_probed || self.paths.is_over() {
                return Ok(Status::Done);
            }
            let work = if self.earned > 0 && !self.labels.is_over() {
                self.refine(rooted, out)?
            } else if self.is_probe_due() {
                self.probe(rooted, out)?
            } else {
                self.descend(rooted, out)?
            };
            meter.charge(work)?;
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        // While the passes are busy, another thread could only repeat them. And a search that starts
        // again would search once more what it gave away.
        let is_learning = !self.labels.is_tight && !self.labels.is_over();
        if is_learning && (self.is_ranked || !self.has_listed) {
            return None;
        }
        let legs = self.paths.share()?;
        self.may_restart = false;
        Some(self.task(legs))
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
