//! Open subproblems as lists of edges, in which form they move to another view, rule or thread.

use std::ops::Range;
use std::sync::Arc;

use super::trail::Open;
use super::{Descent, Level};
use crate::exact::weight::Weight;
use crate::search::task::{Branches, Scope};
use crate::search::tuning::STEP_WORK;
use crate::tuned::component::Component;

impl<W: Weight> Descent<W> {
    /// Drops what it was doing, and takes up this scope.
    pub fn load(&mut self, component: &Arc<Component<W>>, scope: &Scope) {
        if self.levels.is_empty() || !Arc::ptr_eq(component, &self.component) {
            self.component = component.clone();
            self.trail.reset(&component.view);
            self.tables[0].forget_view();
            self.levels = vec![Level::new(component.view.clone(), 0)];
            self.deleted = 0;
        }
        self.suspend(0);
        self.delete_first(0);
        (self.rule, self.starts, self.deleted_elsewhere) = (scope.rule, scope.starts.clone(), 0);
        if !scope.branches.open.is_empty() {
            self.begin(scope.begun);
            self.resume(&scope.branches);
        }
    }

    /// What it has still to list.
    pub fn scope(&self) -> Scope {
        let (rule, starts, begun) = (self.rule, self.starts.clone(), self.rank);
        Scope { rule, starts, begun, branches: self.branches(self.trail.agenda()) }
    }

    /// The rank of the first start that is not finished.
    pub fn first_unfinished(&self) -> u32 {
        if self.trail.open > 0 { self.rank } else { self.starts.start }
    }

    /// Takes note that no cycle through the starts before `rank` is left to list.
    pub fn skip_to(&mut self, rank: u32) {
        if self.rank < rank {
            self.suspend(0);
        }
        self.starts.start = rank.clamp(self.starts.start, self.starts.end);
        self.deleted_elsewhere = rank;
    }

    /// Gives away half of the starts to come, or else every other subproblem of the highest fork.
    pub fn give_away(&mut self) -> Option<Scope> {
        let (rule, Range { start, end }) = (self.rule, self.starts.clone());
        if start < end && (self.trail.open > 0 || start + 1 < end) {
            self.starts.end = start.midpoint(end);
            return Some(Scope { rule, starts: self.starts.end..end, ..Scope::default() });
        }
        // The marks of dead ends hold, since the search never backs out of that frame.
        let top = self.trail.agenda().first().filter(|_| self.trail.open > 1)?.depth;
        let (mut given, mut is_next) = (Vec::new(), false);
        self.trail.retain_from(0, |open| {
            is_next = !is_next && open.depth == top;
            given.extend(is_next.then_some(open));
            !is_next
        });
        let branches = self.branches(&given);
        Some(Scope { rule, starts: end..end, begun: self.rank, branches })
    }

    /// Goes on for as long as there is no choice, but closes no cycle.
    pub fn advance_to_fork(&mut self) {
        if self.trail.open == 0 && self.starts.len() == 1 {
            self.begin_next();
        }
        while let [Open { step, .. }] = *self.trail.agenda() {
            let walk = &mut self.walk();
            let step = &walk.view.steps.items[step as usize];
            if step.node == walk.trail.frames[0].node {
                return;
            }
            walk.pop();
            walk.enter(step);
            walk.expand();
        }
    }

    /// The number of starts to come, and then of open subproblems at each depth.
    pub fn open_by_level(&self) -> Vec<u32> {
        let mut counts = vec![0; self.trail.depth + 2];
        counts[0] = self.starts.len() as u32;
        self.trail.agenda().iter().for_each(|open| counts[open.depth as usize + 1] += 1);
        counts
    }

    /// These open subproblems in terms of edges, which mean the same in every view.
    fn branches(&self, opens: &[Open]) -> Branches {
        let edge = |&Open { step, depth }: &Open| {
            let level = self.levels.partition_point(|level| level.depth <= depth as usize) - 1;
            (depth, self.levels[level].view.steps.items[step as usize].edge)
        };
        let mut open: Vec<(u32, u32)> = opens.iter().map(edge).collect();
        open.sort_unstable_by_key(|&(depth, edge)| u64::from(depth) << 32 | u64::from(edge));
        let length = open.last().map_or(0, |&(depth, _)| depth as usize);
        Branches { path: self.trail.edges[..length].to_vec(), open }
    }

    /// Takes what is open from `depth` on off the trail, and shortens the path to that depth.
    pub(super) fn suspend(&mut self, depth: usize) -> Branches {
        let kept = self.trail.opens_above(depth);
        let branches = self.branches(&self.trail.agenda()[kept..]);
        self.trail.abandon(depth);
        branches
    }

    /// Puts branches back on the trail, in the last level's view and as far as its bounds allow.
    /// They all begin with the trail's path. Returns the work.
    pub(super) fn resume(&mut self, branches: &Branches) -> u64 {
        let (walk, mut work) = (&mut self.walk(), 0);
        loop {
            let (first, depth) = (walk.trail.open, walk.trail.depth);
            work += STEP_WORK + walk.expand();
            let (trail, mut onward) = (&mut *walk.trail, None);
            let steps = &walk.view.steps.items;
            trail.retain_from(first, |open| {
                let step = &steps[open.step as usize];
                let is_onward = branches.path.get(depth) == Some(&step.edge);
                onward = onward.or(is_onward.then_some(step));
                !is_onward && branches.leads_to(depth, step.edge)
            });
            let Some(step) = onward else { return work };
            // The frame keeps the waste that has been run up below it.
            let entered_at = trail.frames[depth + 1].entered_at.min(trail.waste);
            walk.enter(step);
            walk.trail.frames[depth + 1].entered_at = entered_at;
        }
    }
}
