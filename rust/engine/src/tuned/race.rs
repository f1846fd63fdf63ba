//! Both rules search a component by turns, until either is done.
//!
//! Each rule alone would list every cycle. In the race, a rule lists a cycle only if the other has
//! not passed it yet, which the other's [`Scope`] tells. So the cycles still to come are those in
//! both scopes, and dividing either scope divides the search.

use std::sync::Arc;

use num_bigint::BigInt;

use super::component::Component;
use super::descent::{Descent, Footprint};
use super::policy::Turns;
use crate::exact::weight::Weight;
use crate::question::query::Limits;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::task::{Scope, Task};
use crate::search::tuning::Tuning;
use crate::search::{Search, Slice, Status};
use crate::support::meter::{Halted, Meter};

/// One rule's side of the race.
struct Lane {
    /// What it had still to list when its last turn ended.
    scope: Scope,
    /// Of the cycles that have left its scope but not the other rule's.
    footprint: Footprint,
    /// Whether its descent has taken up the scope. A rule that never gets a turn costs nothing.
    is_loaded: bool,
    delivered: usize,
}

pub(super) struct Race<W: Ord> {
    components: Arc<[Arc<Component<W>>]>,
    root: u32,
    /// By rule.
    lanes: Vec<Lane>,
    descents: Vec<Descent<W>>,
    turns: Turns,
    /// The rule whose scope was divided to make the task, if any.
    divided: Option<usize>,
}

impl<W: Weight> Race<W> {
    pub fn new(components: Arc<[Arc<Component<W>>]>, limits: &Limits<W>, tuning: &Tuning) -> Self {
        let two = |first| [first; 2].map(|first| Descent::new(Arc::clone(first), limits, tuning));
        let descents = components.iter().take(1).flat_map(two).collect();
        let turns = Turns::new(tuning.turn, 0);
        Self { components, root: 0, lanes: Vec::new(), descents, turns, divided: None }
    }

    fn component(&self) -> &Arc<Component<W>> {
        &self.components[self.root as usize]
    }

    fn descent(&mut self, rule: usize) -> &mut Descent<W> {
        let (lane, descent) = (&mut self.lanes[rule], &mut self.descents[rule]);
        if !std::mem::replace(&mut lane.is_loaded, true) {
            descent.load(&self.components[self.root as usize], &lane.scope);
        }
        descent
    }

    fn record_scope(&mut self, rule: usize) {
        if self.lanes[rule].is_loaded {
            self.lanes[rule].scope = self.descents[rule].scope();
        }
    }

    fn switch(&mut self) {
        self.record_scope(self.turns.current);
        self.turns.switch();
        if self.component().shares_starts {
            // No cycle through a deleted root is left, whichever rule would have listed it.
            let deleted = self.descent(0).first_unfinished();
            self.descent(1).skip_to(deleted);
            self.record_scope(1);
        }
    }

    /// Whether the `other` rule has passed no cycle that the current one can still meet.
    fn has_passed_none(&self, other: usize) -> bool {
        if self.lanes[other].footprint.is_empty() {
            return true;
        }
        let (scope, component) = (&self.lanes[other].scope, self.component());
        let mut first_met = 0;
        if other == 1 && component.shares_starts {
            first_met = self.descents[0].first_unfinished();
        }
        scope.starts.start <= first_met
            && scope.starts.end as usize == component.rules[other].starts.len()
    }

    /// The rule that is likelier to finish first, by the cycles it has delivered and then by the
    /// share of its starts that it has begun. A wrong guess only divides the work less well.
    fn leader(&self) -> usize {
        let progress = |&rule: &usize| {
            let (Lane { scope, delivered, .. }, all) = (&self.lanes[rule], &self.component().rules);
            let begun =
                (u64::from(scope.starts.start) << 32) / all[rule].starts.len().max(1) as u64;
            (*delivered, begun)
        };
        (0..self.lanes.len()).rev().max_by_key(progress).unwrap_or(0)
    }

    /// The task that holds the cycles of `scope` which the other rule has still to list.
    fn task(&self, scope: Scope) -> Task {
        let other = self.lanes.get(1 - scope.rule as usize);
        Task {
            scopes: [scope].into_iter().chain(other.map(|lane| lane.scope.clone())).collect(),
            footprint: other.map(|lane| lane.footprint.edges()).unwrap_or_default(),
            ..Task::root(self.root)
        }
    }
}

impl<W: Weight> Search for Race<W> {
    fn load(&mut self, task: &Task) {
        (self.root, self.divided) = (task.root, task.scopes.first().map(|one| one.rule as usize));
        let rules = self.components[task.root as usize].rules.iter().zip(0..);
        let lane = |(starts, rule): (usize, u32)| {
            let given = task.scopes.iter().find(|scope| scope.rule == rule).cloned();
            let whole = || Scope { rule, starts: 0..starts as u32, ..Scope::default() };
            let is_lost = self.divided == Some(rule as usize);
            let footprint = if is_lost { Footprint::ALL } else { Footprint::of(&task.footprint) };
            Lane { scope: given.unwrap_or_else(whole), footprint, is_loaded: false, delivered: 0 }
        };
        self.lanes = rules.map(|(rule, at)| (rule.starts.len(), at)).map(lane).collect();
        self.turns = Turns::new(self.turns.shortest, self.divided.unwrap_or(0));
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted> {
        if self.lanes.len() == 1 {
            self.descent(0);
            return self.descents[0].run(out, &mut self.lanes[0].footprint, slice, None, meter);
        }
        while !slice.is_over(out, meter) {
            if self.turns.allowance() == 0 {
                self.switch();
                continue;
            }
            let (rule, work) = (self.turns.current, meter.work());
            let (cycles, edges) = (out.len(), out.edges().len());
            self.descent(rule);
            let is_in_doubt = !self.has_passed_none(1 - rule);
            let Ok([ours, theirs]) = self.lanes.get_disjoint_mut([rule, 1 - rule]) else {
                unreachable!("a race has two rules");
            };
            let others = is_in_doubt.then_some((&theirs.scope, &theirs.footprint));
            let turn = Slice { until: slice.until.min(work + self.turns.allowance()), ..slice };
            let status = self.descents[rule].run(out, &mut ours.footprint, turn, others, meter);
            self.turns.book(meter.work() - work, out.edges().len() - edges);
            ours.delivered += out.len() - cycles;
            if status? == Status::Done {
                return Ok(Status::Done);
            }
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        // Dividing the slower rule only repeats the work of the faster, so a trial comes first.
        let is_tried = self.lanes.len() == 1 || self.turns.is_past_trial();
        let inherited = if is_tried { None } else { Some(self.divided?) };
        self.record_scope(self.turns.current);
        let leader = inherited.unwrap_or_else(|| self.leader());
        let given = self.descent(leader).give_away()?;
        self.record_scope(leader);
        self.lanes[leader].footprint = Footprint::ALL;
        Some(self.task(given))
    }

    fn branch(&mut self, meter: &mut Meter) -> Result<Vec<Task>, Halted> {
        let mut rule = self.divided.unwrap_or(0);
        if self.divided.is_none() && self.lanes.len() > 1 {
            let (mut batch, mut status) = (Batch::default(), Status::Paused);
            while status == Status::Paused && !self.turns.is_past_trial() {
                let until = meter.work() + self.turns.shortest;
                batch.clear();
                status = self.run(&mut batch, Slice { cycles: usize::MAX, until }, meter)?;
            }
            self.record_scope(self.turns.current);
            rule = if status == Status::Done { self.turns.current } else { self.leader() };
            self.load(&Task::root(self.root));
        }
        let descent = self.descent(rule);
        descent.advance_to_fork();
        let mut scopes: Vec<Scope> = std::iter::from_fn(|| descent.give_away()).collect();
        scopes.push(descent.scope());
        Ok(scopes.into_iter().map(|scope| self.task(scope)).collect())
    }

    fn open_by_level(&self) -> Vec<u32> {
        let rule = self.divided.unwrap_or_else(|| self.leader());
        if self.lanes[rule].is_loaded { self.descents[rule].open_by_level() } else { Vec::new() }
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.descents.iter_mut().for_each(|descent| descent.tighten(threshold));
    }

    fn take_effort(&mut self) -> Effort {
        let mut effort = Effort::default();
        self.descents.iter_mut().for_each(|descent| effort += std::mem::take(&mut descent.effort));
        effort
    }
}
