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
use crate::batch::Batch;
use crate::effort::Effort;
use crate::meter::{Halted, Meter};
use crate::query::Limits;
use crate::search::{Search, Slice, Status};
use crate::task::{Scope, Task};
use crate::tuning::{TRIAL_TURNS, Tuning};
use crate::weight::Weight;

/// One rule's side of the race.
#[derive(Default)]
struct Lane {
    /// What it had still to list when its last turn ended.
    scope: Scope,
    /// Whether its descent has taken up the scope. A rule that never gets a turn costs nothing.
    is_loaded: bool,
    delivered: usize,
}

pub(super) struct Race<W: Ord> {
    components: Arc<[Arc<Component<W>>]>,
    tuning: Tuning,
    root: u32,
    /// By rule.
    lanes: Vec<Lane>,
    descents: Vec<Descent<W>>,
    turns: Turns,
    /// The rule whose scope was divided to make the task, if any.
    divided: Option<usize>,
    /// Whether some of the component's cycles are for other tasks.
    is_divided: bool,
}

impl<W: Weight> Race<W> {
    pub fn new(components: Arc<[Arc<Component<W>>]>, limits: &Limits<W>, tuning: &Tuning) -> Self {
        let new_descent = |first: &Arc<Component<W>>| Descent::new(first.clone(), limits, tuning);
        Self {
            descents: components
                .iter()
                .take(1)
                .flat_map(|first| [first, first])
                .map(new_descent)
                .collect(),
            components,
            tuning: tuning.clone(),
            root: 0,
            lanes: Vec::new(),
            turns: Turns::default(),
            divided: None,
            is_divided: false,
        }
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
        if self.lanes[other].delivered == 0 && !self.is_divided {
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
        let rule = scope.rule;
        let others = self.lanes.iter().map(|lane| &lane.scope).filter(|other| other.rule != rule);
        Task {
            scopes: [scope].into_iter().chain(others.cloned()).collect(),
            ..Task::root(self.root)
        }
    }
}

impl<W: Weight> Search for Race<W> {
    fn load(&mut self, task: &Task) {
        self.root = task.root;
        let rules = self.components[task.root as usize].rules.iter().zip(0..);
        let lane = |(starts, rule): (usize, u32)| {
            let given = task.scopes.iter().find(|scope| scope.rule == rule).cloned();
            let whole = || Scope { rule, starts: 0..starts as u32, ..Scope::default() };
            Lane { scope: given.unwrap_or_else(whole), ..Lane::default() }
        };
        self.lanes = rules.map(|(rule, at)| (rule.starts.len(), at)).map(lane).collect();
        self.divided = task.scopes.first().map(|scope| scope.rule as usize);
        self.is_divided = self.divided.is_some();
        self.turns = Turns::new(self.tuning.turn, self.divided.unwrap_or(0));
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Halted> {
        if self.lanes.len() == 1 {
            return self.descent(0).run(out, slice, None, meter);
        }
        while !slice.is_over(out, meter) {
            if self.turns.allowance() == 0 {
                self.switch();
                continue;
            }
            let (rule, work) = (self.turns.current, meter.work());
            let (cycles, edges) = (out.len(), out.edges().len());
            self.descent(rule);
            let scope = (!self.has_passed_none(1 - rule)).then(|| &self.lanes[1 - rule].scope);
            let Ok([ours, theirs]) = self.descents.get_disjoint_mut([rule, 1 - rule]) else {
                unreachable!("a race has two rules");
            };
            // The cycles of other tasks have left no footprint here.
            let footprint = if self.is_divided { &Footprint::ALL } else { &theirs.footprint };
            let turn = Slice { until: slice.until.min(work + self.turns.allowance()), ..slice };
            let status = ours.run(out, turn, scope.zip(Some(footprint)), meter);
            self.turns.book(meter.work() - work, out.edges().len() - edges);
            self.lanes[rule].delivered += out.len() - cycles;
            if status? == Status::Done {
                return Ok(Status::Done);
            }
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        self.record_scope(self.turns.current);
        let leader = self.leader();
        let given = self.descent(leader).give_away()?;
        self.record_scope(leader);
        self.is_divided = true;
        Some(self.task(given))
    }

    fn branch(&mut self, meter: &mut Meter) -> Result<Vec<Task>, Halted> {
        let mut rule = self.divided.unwrap_or(0);
        if self.divided.is_none() && self.lanes.len() > 1 {
            // A trial run shows which rule to divide.
            let until = meter.work() + TRIAL_TURNS * self.tuning.turn;
            let (mut batch, mut status) = (Batch::default(), Status::Paused);
            while status == Status::Paused && meter.work() < until {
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
