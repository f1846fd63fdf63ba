//! A cycle has closed: ask whether it is wanted and whose it is to list, and write it out.

use super::trail::Frame;
use super::walk::{Outlet, Walk};
use crate::exact::weight::Weight;
use crate::question::lead::Lead;
use crate::search::task::Scope;
use crate::search::tuning::{ENDING_WORK, FORCED_STEP_WORK, FRUITFUL_WORK, WRITE_WORK};
use crate::tuned::bounds::{Endings, EndingsByLength};
use crate::tuned::rule::Rule;
use crate::tuned::view::{Step, View};

impl<'a> Outlet<'a> {
    /// The other rule's scope, unless it is sure to hold this cycle.
    #[inline(always)]
    fn scope_in_doubt(&self, cycle: &[u32]) -> Option<&'a Scope> {
        self.others.filter(|(_, first_edges)| first_edges.may_hold(cycle)).map(|(scope, _)| scope)
    }
}

impl<W: Weight> Walk<'_, W> {
    /// Lists the cycle that `step` closes, if it is wanted and falls to this start. Returns the
    /// work of that.
    #[inline(always)]
    pub fn close(&mut self, step: &Step<W>, outlet: &mut Outlet) -> u64 {
        let (depth, frame) = (self.trail.depth, &self.trail.frames[self.trail.depth]);
        let (lead, weight) = (frame.lead, frame.weight.plus(&step.weight));
        self.trail.edges[depth] = step.edge;
        if !self.admit(depth + 1, lead, &weight) || !self.is_owned(&weight) {
            return 0;
        }
        if let Some(scope) = outlet.scope_in_doubt(&self.trail.edges[..=depth]) {
            let (rank, at) = self.owner(&self.component.rules[scope.rule], &weight);
            if !scope.holds(rank, self.trail.rotated(depth + 1, at)) {
                return 2 * depth as u64;
            }
        }
        self.write(depth + 1, lead, weight, outlet)
    }

    /// Lists every cycle that extends the path, from a table that has all the endings it can afford.
    #[inline(always)]
    pub fn finish(&mut self, frame: &Frame<W>, endings: &Endings<W>, outlet: &mut Outlet) -> u64 {
        let (depth, room, mut work) = (self.trail.depth, self.room(frame), 0);
        for ending in endings.of_node.of(frame.at).iter().take_while(|one| room.affords(one)) {
            (work, self.trail.waste) = (work + ENDING_WORK, self.trail.waste + ENDING_WORK as i64);
            if endings.crosses(ending, frame.signature, &self.trail.blocked) {
                continue;
            }
            let arcs = ending.arcs.clone();
            self.trail.note_way_back();
            let (length, lead) = (depth + arcs.len(), frame.lead.min(ending.lead.after(depth)));
            let weight = frame.bound.plus(&ending.slack);
            self.trail.edges[depth..length].copy_from_slice(&endings.edges[arcs.clone()]);
            if outlet.scope_in_doubt(&self.trail.edges[..length]).is_some() {
                work += self.follow(self.view, &endings.steps[arcs], outlet);
            } else if self.admit(length, lead, &weight) {
                work += self.write(length, lead, weight, outlet);
            }
        }
        work
    }

    /// The same, from a table by length.
    #[inline(always)]
    pub fn finish_by_length(
        &mut self,
        frame: &Frame<W>,
        table: &EndingsByLength<W>,
        outlet: &mut Outlet,
    ) -> u64 {
        let (depth, room) = (self.trail.depth, self.limits.threshold.minus(&frame.weight));
        let path =
            self.trail.frames[1..=depth].iter().fold(0_u128, |nodes, one| nodes | 1 << one.node);
        let (mut tests, mut work) = (0, 0);
        for (arcs, endings) in table.after(frame.node, depth) {
            tests += 1;
            for ending in endings.iter().take_while(|ending| ending.weight < room) {
                tests += 1;
                if ending.nodes & path != 0 {
                    continue;
                }
                let (length, arcs) = (depth + arcs, ending.start..ending.start + arcs);
                let (lead, weight) =
                    (frame.lead.min(ending.lead.after(depth)), frame.weight.plus(&ending.weight));
                self.trail.edges[depth..length].copy_from_slice(&table.edges[arcs.clone()]);
                if outlet.scope_in_doubt(&self.trail.edges[..length]).is_some() {
                    work += self.follow(&self.component.view, &table.steps[arcs], outlet);
                } else if self.admit(length, lead, &weight) {
                    work += self.write(length, lead, weight, outlet);
                }
            }
        }
        self.trail.note_way_back();
        self.trail.waste += tests as i64;
        work + tests
    }

    /// Closes the cycle by these arcs of a view, one at a time, since the other rule asks about every node.
    fn follow(&mut self, view: &View<W>, steps: &[u32], outlet: &mut Outlet) -> u64 {
        let (depth, arcs) = (self.trail.depth, &view.steps.items);
        let Some((&last, inner)) = steps.split_last() else { return 0 };
        inner.iter().for_each(|&step| _ = self.enter(&arcs[step as usize]));
        let work = self.close(&arcs[last as usize], outlet);
        self.trail.look_back_to(depth);
        work + FORCED_STEP_WORK * inner.len() as u64
    }

    /// Whether the query wants the cycle of the trail's first `length` edges. If so, the steps to
    /// it were no waste, even if it is listed elsewhere: no bound could have avoided them.
    #[inline(always)]
    fn admit(&mut self, length: usize, lead: Lead, weight: &W) -> bool {
        let is_wanted = self.limits.admit(&self.trail.edges[..length], weight, lead);
        if !is_wanted && *weight < self.limits.threshold && length <= self.limits.length {
            // With no required edge, elimination starts at the `through` nodes and so prunes by them.
            let is_left_to_elimination =
                lead.key() >= self.limits.lead && self.limits.required.is_none();
            self.effort.rejected += u64::from(!is_left_to_elimination);
        }
        self.trail.waste -= (FRUITFUL_WORK * length as u64 * u64::from(is_wanted)) as i64;
        is_wanted
    }

    /// Whether the path's start owns the cycle that closes now with this weight.
    #[inline(always)]
    fn is_owned(&self, weight: &W) -> bool {
        let look = || self.owner(self.rule, weight).0 == self.rank;
        let earlier_start = &self.trail.frames[self.trail.depth].earlier_start;
        let is_owned = match &self.permits.prefix_limit {
            // Under a limit of 0, an earlier start that keeps the rule this far keeps it all the way round.
            Some(limit) => weight.minus(earlier_start) >= *limit || (limit.is_positive() && look()),
            None => self.rule.deleted_before(self.rank) == self.rank || look(),
        };
        debug_assert_eq!(is_owned, look());
        is_owned
    }

    #[inline(always)]
    fn owner(&self, rule: &Rule<W>, weight: &W) -> (u32, usize) {
        let frames = &self.trail.frames[..=self.trail.depth];
        let visits = frames.iter().zip(&self.trail.edges);
        rule.owner(
            visits.map(|(frame, &edge)| (frame.node, edge, &frame.weight)),
            weight,
            self.first_threshold,
        )
    }

    /// Writes out the trail's first `length` edges, unless the plan has listed them in advance.
    #[inline(always)]
    fn write(&mut self, length: usize, lead: Lead, weight: W, outlet: &mut Outlet) -> u64 {
        outlet.first_edges.add(self.trail.edges[0]);
        let (lead, first_cycle) = (lead.position(), &self.component.first_cycle);
        if first_cycle.len() != length
            || !self.trail.rotated(length, lead).eq(first_cycle.iter().copied())
        {
            outlet.out.push_rotated(&self.trail.edges, length, lead, weight.widen());
        }
        WRITE_WORK * length as u64
    }
}
