//! The tuned search.
//!
//! Each strong component gets duals ([`duals`], [`cover`]) that rewrite its weights as slacks and
//! prizes, and a [`schedule`] of start nodes. From each start, a [`descent`] extends a path while
//! its bounds allow. Where it wastes work, [`levels`] has [`refresh`] make a smaller [`view`] of
//! the graph with stronger bounds, and adds tables of [`hops`] or [`tails`].

mod blocked;
mod component;
mod cover;
mod descent;
mod duals;
mod hops;
mod inner_loop;
mod levels;
mod refresh;
mod region;
mod schedule;
mod tails;
mod trail;
mod view;

use std::sync::Arc;

use num_bigint::BigInt;

use self::component::Component;
use self::descent::Descent;
use self::schedule::Schedule;
use crate::batch::Batch;
use crate::components::Components;
use crate::meter::{Halted, Meter};
use crate::problem::{Input, Limits};
use crate::search::{Effort, Plan, Search, Slice, Status, Task};
use crate::weight::Weight;

/// The most edges of cycles that a plan keeps ready.
const MAX_READY: usize = 1 << 20;
/// The work allowed for a component's trials, a few milliseconds. It shrinks as it is spent, so
/// that many components together do not hold back the first cycle.
const TRIAL_ALLOWANCE: u64 = 1 << 20;

pub(crate) struct TunedPlan<W> {
    limits: Limits<W>,
    schedules: Vec<Arc<Schedule<W>>>,
    /// `(schedule, rank of the start)`.
    roots: Vec<(u32, u32)>,
    ready: Batch,
    /// A cycle that is in `ready` although a task will meet it too.
    witness: Option<Vec<u32>>,
    effort: Effort,
}

impl<W: Weight> TunedPlan<W> {
    /// Takes polynomial time, and has a cycle ready if the query has no options and there is one.
    pub fn new(input: &Input<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let (mut ready, mut witness) = (input.self_loops(), None);
        let (mut schedules, mut roots, mut trial_work) = (Vec::new(), Vec::new(), 0);
        let mut descent = Descent::new(input.limits.clone());
        let components = match &input.query.through {
            Some(nodes) => Components::find(input.edges, nodes.iter().copied(), meter)?,
            None => Components::find(input.edges, 0..input.edges.node_count as u32, meter)?,
        };
        for id in components.ids() {
            let Some(component) = Component::new(input, &components, id, meter)? else { continue };
            let allowance = TRIAL_ALLOWANCE / (1 + trial_work / TRIAL_ALLOWANCE).pow(2);
            let (terms, before) = ((allowance, ready.volume() < MAX_READY), meter.work());
            let choice =
                schedule::choose(&component, input.query.algorithm, terms, &mut descent, meter)?;
            trial_work = (trial_work + meter.work() - before).min(1 << 40);
            ready.append(&choice.cycles);
            if !choice.is_complete() {
                witness = witness.or_else(|| input.wanted(component.first_cycle));
                let ranks = choice.finished as u32..choice.schedule.starts.len() as u32;
                roots.extend(ranks.map(|rank| (schedules.len() as u32, rank)));
                schedules.push(choice.schedule);
            }
        }
        let witness = witness.filter(|_| ready.is_empty());
        witness.iter().for_each(|cycle| ready.push(cycle));
        let (limits, effort) = (input.limits.clone(), std::mem::take(&mut descent.effort));
        Ok(Self { limits, schedules, roots, ready, witness, effort })
    }
}

impl<W: Weight> Plan for TunedPlan<W> {
    fn ready(&self) -> &Batch {
        &self.ready
    }

    fn effort(&self) -> Effort {
        self.effort
    }

    fn root_count(&self) -> u32 {
        self.roots.len() as u32
    }

    fn search(self: Arc<Self>) -> Box<dyn Search> {
        let mut descent = Descent::new(self.limits.clone());
        descent.skip = self.witness.clone().unwrap_or_default();
        Box::new(TunedSearch { plan: self, descent, root: 0 })
    }
}

/// A descent that takes its starts from a plan.
struct TunedSearch<W: Ord> {
    plan: Arc<TunedPlan<W>>,
    descent: Descent<W>,
    root: u32,
}

impl<W: Weight> Search for TunedSearch<W> {
    fn load(&mut self, task: &Task) {
        let (schedule, rank) = self.plan.roots[task.root as usize];
        self.root = task.root;
        self.descent.load(&self.plan.schedules[schedule as usize], rank, &task.fixed_path);
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted> {
        self.descent.run(out, slice, meter)
    }

    fn share(&mut self) -> Option<Task> {
        Some(Task { fixed_path: self.descent.give_away()?, ..Task::root(self.root) })
    }

    fn branch(&mut self, _: &mut Meter) -> Result<Vec<Task>, Halted> {
        self.descent.advance_to_fork();
        Ok(std::iter::from_fn(|| self.share()).collect())
    }

    fn open_by_level(&self) -> Vec<u32> {
        self.descent.open_by_depth()
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.descent.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.descent.effort)
    }
}
