//! What is settled once, before the search is divided.
//!
//! Each strong [`component`] gets [`duals`] that rewrite its weights as slacks and prizes, and
//! perhaps a limit on the [`length`] of its cycles. A [`trial`] of each rule informs the [`choice`]
//! of its schedule.

mod choice;
mod component;
mod duals;
mod length;
mod trial;

use std::sync::{Arc, Mutex};

use num_bigint::BigInt;

use self::choice::Chooser;
use self::component::Component;
use self::trial::Trial;
use super::descent::{Descent, Earned};
use crate::batch::Batch;
use crate::components::Components;
use crate::meter::{Halted, Meter};
use crate::problem::{Input, Limits};
use crate::search::{Effort, Plan, Search, Slice, Status, Task};
use crate::weight::Weight;

/// The most edges of cycles that a plan keeps ready.
const MAX_READY: usize = 1 << 20;

/// The default plan lists nothing.
#[derive(Default)]
pub(crate) struct TunedPlan<W: Ord> {
    limits: Limits<W>,
    /// The components that their trials did not finish.
    unfinished: Vec<Trial<W>>,
    /// `(position in unfinished, rank of the start)`.
    roots: Vec<(u32, u32)>,
    ready: Batch,
    /// A cycle that is in `ready` although a task will meet it too.
    witness: Option<Vec<u32>>,
    effort: Effort,
    /// The root that was last shared with a table of tails, and that table.
    shared: Mutex<Option<(u32, Earned<W>)>>,
}

impl<W: Weight> TunedPlan<W> {
    /// Takes polynomial time, and has a cycle ready if the query has no options and there is one.
    pub fn new(input: &Input<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let (mut ready, mut witness) = (input.self_loops(), None);
        let (mut unfinished, mut roots) = (Vec::new(), Vec::new());
        let mut chooser = Chooser::new(input);
        let components = match &input.query.through {
            Some(nodes) => Components::find(input.edges, nodes.iter().copied(), meter)?,
            None => Components::find(input.edges, 0..input.edges.node_count as u32, meter)?,
        };
        for id in components.ids() {
            let Some(component) = Component::new(input, &components, id, meter)? else { continue };
            let mut trial = chooser.choose(&component, meter)?;
            if ready.edges().len() >= MAX_READY {
                trial = Trial::new(trial.schedule, &input.limits);
            }
            let cycles = std::mem::take(&mut trial.cycles);
            if ready.is_empty() {
                ready = cycles;
            } else {
                ready.append(&cycles, 0..cycles.len());
            }
            if !trial.is_complete() {
                witness = witness.or_else(|| input.wanted(component.first_cycle));
                roots.extend(trial.ranks_left().map(|rank| (unfinished.len() as u32, rank)));
                unfinished.push(trial);
            }
        }
        let witness = witness.filter(|_| ready.is_empty());
        witness.iter().for_each(|cycle| ready.push(cycle, input.weight(cycle).widen()));
        let (limits, effort) = (input.limits.clone(), chooser.effort());
        Ok(Self { limits, unfinished, roots, ready, witness, effort, shared: Mutex::default() })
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
        let (position, rank) = self.plan.roots[task.root as usize];
        let trial = &self.plan.unfinished[position as usize];
        self.root = task.root;
        match trial.paused_in(rank).filter(|_| task.fixed_path.is_empty()) {
            Some(paused) => self.descent.resume(paused),
            None => self.descent.load(&trial.schedule, rank, &task.fixed_path),
        }
        if let Ok(Some((root, earned))) = self.plan.shared.lock().as_deref()
            && *root == task.root
        {
            self.descent.inherit(earned);
        }
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted> {
        self.descent.run(out, slice, meter)
    }

    fn share(&mut self) -> Option<Task> {
        let fixed_path = self.descent.give_away()?;
        if let (Some(earned), Ok(mut shared)) = (self.descent.earned(), self.plan.shared.lock()) {
            *shared = Some((self.root, earned));
        }
        Some(Task { fixed_path, ..Task::root(self.root) })
    }

    fn branch(&mut self, _: &mut Meter) -> Result<Vec<Task>, Halted> {
        self.descent.advance_to_fork();
        Ok(std::iter::from_fn(|| self.share()).collect())
    }

    fn keep_order(&mut self) {
        self.descent.keeps_order = true;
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::{Algorithm, Edges, Problem, Query, Weights};

    /// The cycles of a plan whose trial paused after `budget` work, with each start left divided.
    fn listed(input: &Input<i64>, budget: u64, meter: &mut Meter) -> Result<Vec<Vec<u32>>, Halted> {
        let mut plan = TunedPlan::new(input, meter)?;
        let mut cycles = Vec::new();
        plan.witness = None;
        for trial in &mut plan.unfinished {
            trial.advance(budget, meter)?;
            cycles.extend(trial.cycles.iter().map(<[u32]>::to_vec));
        }
        plan.roots.retain(|(at, rank)| plan.unfinished[*at as usize].ranks_left().contains(rank));
        let (roots, mut search) = (plan.root_count(), Arc::new(plan).search());
        for root in 0..roots {
            search.load(&Task::root(root));
            for task in search.branch(meter)? {
                let (mut batch, slice) =
                    (Batch::default(), Slice { cycles: usize::MAX, until: !0 });
                search.load(&task);
                assert_eq!(search.run(&mut batch, slice, meter)?, Status::Done);
                cycles.extend(batch.iter().map(<[u32]>::to_vec));
            }
        }
        cycles.sort();
        Ok(cycles)
    }

    #[test]
    fn a_start_can_be_divided_wherever_its_trial_paused() {
        let (mut never, mut cycles) = (|| false, 0);
        let meter = &mut Meter::new(64, &mut never);
        for seed in 0..40 {
            // Sparse, so that often one subproblem is open; the larger size has no bit masks.
            let (rng, n) = (&mut Rng::with_seed(seed), [12, 80][seed as usize % 2]);
            let ring = (0..n).map(|node| (node, (node + 1) % n));
            let (tails, heads) = ring.chain((0..5).map(|_| (rng.u32(..n), rng.u32(..n)))).unzip();
            let weights: Vec<i64> = (0..n + 5).map(|_| rng.i64(-9..6)).collect();
            let problem = Problem::new(
                Arc::new(Edges { node_count: n as usize, tails, heads }),
                Weights::from_ints(weights.clone(), n as usize),
                Query { algorithm: Algorithm::RootElimination, ..Query::default() },
            );
            let input = Input::new(&problem, &weights);
            let expected = listed(&input, 0, meter).unwrap();
            for budget in (1..3000).step_by(7) {
                assert_eq!(listed(&input, budget, meter).unwrap(), expected, "{seed}, {budget}");
            }
            cycles += expected.len();
        }
        assert!(cycles > 100);
    }

    #[test]
    fn a_table_of_tails_goes_with_the_tasks_of_its_own_start_only() {
        // The paper's cord graph of 40 nodes with K = 2, which has 3,775 negative cycles.
        let arcs = (1..=40).flat_map(|node| [1, 2, 37].map(|step| (node, step)));
        let (tails, heads) =
            arcs.clone().map(|(node, step)| (node % 40, (node + step) % 40)).unzip();
        let weights: Vec<i64> =
            arcs.map(|(node, step)| if step == 37 && node % 3 == 0 { -1 } else { 1 }).collect();
        let problem = Problem::new(
            Arc::new(Edges { node_count: 40, tails, heads }),
            Weights::from_ints(weights.clone(), 40),
            Query { algorithm: Algorithm::RootElimination, ..Query::default() },
        );
        let (mut never, mut batch) = (|| false, Batch::default());
        let meter = &mut Meter::new(64, &mut never);
        let plan = Arc::new(TunedPlan::new(&Input::new(&problem, &weights), meter).unwrap());
        let [mut giver, mut taker] = [(); 2].map(|()| plan.clone().search());
        giver.load(&Task::root(0));
        giver.run(&mut batch, Slice { cycles: 500, until: !0 }, meter).unwrap();
        assert!(giver.take_effort().bounds > 0);

        let shared: Vec<Task> = std::iter::from_fn(|| giver.share()).collect();
        let mut cycles = plan.ready.len() + batch.len();
        let mut bounds_for = |task: Task| {
            let (mut status, slice) = (Status::Paused, Slice { cycles: usize::MAX, until: !0 });
            taker.load(&task);
            while status == Status::Paused {
                batch.clear();
                status = taker.run(&mut batch, slice, meter).unwrap();
                cycles += batch.len();
            }
            taker.take_effort().bounds
        };
        assert_eq!(shared.into_iter().map(&mut bounds_for).sum::<u64>(), 0);
        for root in 1..plan.root_count() {
            bounds_for(Task::root(root));
        }
        assert_eq!(cycles, 3775);
    }
}
