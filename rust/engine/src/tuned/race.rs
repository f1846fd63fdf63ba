//! Both rules search a component by turns, until either is done.
//!
//! Each rule alone would list every cycle. In the race, a rule lists a cycle only if the other has
//! not passed it yet, which the other's [`Scope`] tells. So the cycles still to come are those in
//! both scopes, and dividing either scope divides the search.

use std::sync::Arc;

use num_bigint::BigInt;

use super::component::Component;
use super::descent::{Descent, FirstEdges, MAX_MATRIX_NODES};
use super::policy::Turns;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::task::{ByRule, Extent, RuleKind, Scope, Task};
use crate::search::tuning::Tuning;
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::Meter;

/// How far one rule has come.
#[derive(Default)]
struct Progress {
    /// What it had still to list when its last turn ended.
    scope: Scope,
    /// Those of the cycles that have left its scope but not the other rule's.
    first_edges: FirstEdges,
    /// Whether its descent has taken up the scope. A rule that never gets a turn costs nothing.
    is_loaded: bool,
    delivered: usize,
}

pub(super) struct Race<W: Ord> {
    components: Arc<[Arc<Component<W>>]>,
    root: u32,
    progress: ByRule<Progress>,
    descents: ByRule<Descent<W>>,
    turns: Turns,
    /// The rule whose scope was divided to make the task, if any.
    divided: Option<RuleKind>,
}

impl<W: Weight> Race<W> {
    pub fn new(components: Arc<[Arc<Component<W>>]>, limits: &Limits<W>, tuning: &Tuning) -> Self {
        Self {
            components,
            root: 0,
            progress: ByRule::default(),
            descents: ByRule::new(|_| Descent::new(limits, tuning)),
            turns: Turns::new(tuning.turn, RuleKind::Elimination),
            divided: None,
        }
    }

    fn component(&self) -> &Arc<Component<W>> {
        &self.components[self.root as usize]
    }

    fn descent(&mut self, rule: RuleKind) -> &mut Descent<W> {
        let (progress, descent) = (&mut self.progress[rule], &mut self.descents[rule]);
        if !std::mem::replace(&mut progress.is_loaded, true) {
            descent.load(&self.components[self.root as usize], &progress.scope);
        }
        descent
    }

    fn record_scope(&mut self, rule: RuleKind) {
        if self.progress[rule].is_loaded {
            self.progress[rule].scope = self.descents[rule].scope();
        }
    }

    fn switch(&mut self) {
        self.record_scope(self.turns.current);
        self.turns.switch();
        if self.component().shares_starts {
            // No cycle through a deleted root is left, whichever rule would have listed it.
            let deleted = self.descent(RuleKind::Elimination).first_unfinished();
            self.descent(RuleKind::Gain).skip_to(deleted);
            self.record_scope(RuleKind::Gain);
        }
    }

    /// Whether the `other` rule has passed no cycle that the current one can still meet.
    fn has_passed_none(&self, other: RuleKind) -> bool {
        if self.progress[other].first_edges.is_empty() {
            return true;
        }
        let (scope, component) = (&self.progress[other].scope, self.component());
        let mut first_met = 0;
        if other == RuleKind::Gain && component.shares_starts {
            first_met = self.descents.elimination.first_unfinished();
        }
        scope.starts.start <= first_met
            && scope.starts.end as usize == component.rules[other].starts.len()
    }

    /// The rule that is likelier to finish first, by the cycles it has delivered and then by the
    /// share of its starts that it has begun. A wrong guess only divides the work less well.
    fn leader(&self) -> RuleKind {
        let component = self.component();
        let ByRule { elimination, gain } = ByRule::new(|rule| {
            let Progress { scope, delivered, .. } = &self.progress[rule];
            let starts = component.rules[rule].starts.len().max(1) as u64;
            (*delivered, (u64::from(scope.starts.start) << 32) / starts)
        });
        let ahead = if gain > elimination { RuleKind::Gain } else { RuleKind::Elimination };
        component.sole_rule.unwrap_or(ahead)
    }

    /// The task that holds the cycles of `divided` which the other rule has still to list.
    fn task(&self, divided: Scope) -> Task {
        let Progress { scope, first_edges, .. } = &self.progress[divided.rule.other()];
        let is_race = self.component().sole_rule.is_none();
        let other = is_race.then(|| (scope.clone(), first_edges.edges()));
        Task { root: self.root, extent: Extent::Race { divided, other } }
    }
}

impl<W: Weight> Search for Race<W> {
    fn load(&mut self, task: &Task) {
        (self.root, self.divided) = (task.root, None);
        let component = &self.components[task.root as usize];
        self.progress = ByRule::new(|rule| {
            let starts = 0..component.rules[rule].starts.len() as u32;
            Progress { scope: Scope { rule, starts, ..Scope::default() }, ..Progress::default() }
        });
        if let Extent::Race { divided, other } = &task.extent {
            let (ours, theirs) = self.progress.split(divided.rule);
            (ours.scope, ours.first_edges) = (divided.clone(), FirstEdges::ALL);
            if let Some((scope, edges)) = other {
                (theirs.scope, theirs.first_edges) = (scope.clone(), FirstEdges::of(edges));
            }
            self.divided = Some(divided.rule);
        }
        // A rule that wastes nothing keeps its turn, so the one that then takes fewer steps begins.
        // That is elimination, with its endings, unless the component is too small for those to pay.
        let is_small = component.view.nodes.len() <= MAX_MATRIX_NODES;
        let usual = if is_small { RuleKind::Gain } else { RuleKind::Elimination };
        let first = self.divided.or(component.sole_rule).unwrap_or(usual);
        self.turns = Turns::new(self.turns.shortest, first);
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        if let Some(rule) = self.component().sole_rule {
            self.descent(rule);
            let first_edges = &mut self.progress[rule].first_edges;
            return Ok(self.descents[rule].run(out, first_edges, slice, None, meter)?);
        }
        while !slice.is_over(out, meter) {
            if self.turns.allowance() == 0 {
                self.switch();
                continue;
            }
            let (rule, work) = (self.turns.current, meter.work());
            let (cycles, edges) = (out.len(), out.edges().len());
            self.descent(rule);
            let is_in_doubt = !self.has_passed_none(rule.other());
            let (ours, theirs) = self.progress.split(rule);
            let others = is_in_doubt.then_some((&theirs.scope, &theirs.first_edges));
            let turn = Slice { until: slice.until.min(work + self.turns.allowance()), ..slice };
            let status = self.descents[rule].run(out, &mut ours.first_edges, turn, others, meter);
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
        let is_tried = self.component().sole_rule.is_some() || self.turns.is_past_trial();
        let inherited = if is_tried { None } else { Some(self.divided?) };
        self.record_scope(self.turns.current);
        let leader = inherited.unwrap_or_else(|| self.leader());
        let given = self.descent(leader).give_away()?;
        self.record_scope(leader);
        self.progress[leader].first_edges = FirstEdges::ALL;
        Some(self.task(given))
    }

    fn branch(&mut self, _: &Task, meter: &mut Meter) -> Result<Vec<Task>, Stopped> {
        let mut rule = self.turns.current;
        if self.divided.is_none() && self.component().sole_rule.is_none() {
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
        if self.progress[rule].is_loaded { self.descents[rule].open_by_level() } else { Vec::new() }
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.descents.elimination.tighten(threshold);
        self.descents.gain.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        let mut effort = std::mem::take(&mut self.descents.elimination.effort);
        effort += std::mem::take(&mut self.descents.gain.effort);
        effort
    }
}
