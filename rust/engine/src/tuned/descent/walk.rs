//! The inner loop: extend the path while the bounds allow.

use super::dead_ends::has_way_back;
use super::first_edges::FirstEdges;
use super::last_nodes::Matrix;
use super::permits::Permits;
use super::room::Room;
use super::trail::{Frame, Open, Trail};
use crate::exact::weight::Weight;
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::task::Scope;
use crate::search::tuning::{FORCED_STEP_WORK, Mechanism, NEIGHBOURHOOD_ARCS, STEP_WORK, Tuning};
use crate::tuned::bounds::{Endings, EndingsByLength, HopTable, Means, Neighbourhoods, signature};
use crate::tuned::component::Component;
use crate::tuned::policy::NeighbourhoodPace;
use crate::tuned::rule::Rule;
use crate::tuned::view::{Step, View};

/// All that is needed to step within one view.
pub(super) struct Walk<'a, W> {
    pub trail: &'a mut Trail<W>,
    pub view: &'a View<W>,
    /// The position of the view's level, and what may be used there.
    pub level: usize,
    pub permits: &'a Permits<W>,
    pub table: &'a mut HopTable<W>,
    pub neighbourhoods: &'a mut Neighbourhoods<W>,
    pub neighbourhood_pace: &'a mut NeighbourhoodPace,
    pub tuning: &'a Tuning,
    pub effort: &'a mut Effort,
    pub endings: Option<&'a Endings<W>>,
    pub endings_by_length: Option<&'a EndingsByLength<W>>,
    pub matrix: Option<&'a Matrix<W>>,
    pub component: &'a Component<W>,
    pub limits: &'a Limits<W>,
    /// The rule, and the rank of the path's start.
    pub rule: &'a Rule<W>,
    pub rank: u32,
    pub first_threshold: &'a W,
}

/// Where cycles go, and when a walk stops.
pub(super) struct Outlet<'a> {
    pub out: &'a mut Batch,
    pub first_edges: &'a mut FirstEdges,
    /// What the other rule has not listed yet, unless that is everything, and how the rest begin.
    pub others: Option<(&'a Scope, &'a FirstEdges)>,
    /// It stops at this many cycles, work or waste, or when only this many subproblems are open.
    pub max_cycles: usize,
    pub max_work: u64,
    pub max_waste: i64,
    pub min_open: usize,
}

impl Outlet<'_> {
    /// Whether a walk that has done this much work may take another subproblem.
    #[inline(always)]
    fn goes_on<W>(&self, trail: &Trail<W>, work: u64) -> bool {
        trail.open > self.min_open
            && work < self.max_work
            && trail.waste < self.max_waste
            && !self.out.is_full(self.max_cycles)
    }
}

impl<'a, W: Weight> Walk<'a, W> {
    /// Searches until the outlet says stop. Returns the work done and the nodes entered.
    pub fn run(&mut self, outlet: &mut Outlet) -> (u64, u64) {
        self.trail.begin_walk(self.level, &self.limits.threshold);
        let (gains, has_table) = (self.permits.prefix_limit.is_some(), self.table.has_rows());
        if W::IS_BIG {
            return self.run_with(gains, has_table, outlet);
        }
        // Each kind of search is compiled on its own, without the tests that it does not need.
        match (gains, has_table) {
            (true, true) => self.run_as::<true, true>(outlet),
            (true, false) => self.run_as::<true, false>(outlet),
            (false, true) => self.run_as::<false, true>(outlet),
            (false, false) => self.run_as::<false, false>(outlet),
        }
    }

    #[inline(never)]
    fn run_as<const GAINS: bool, const HAS_TABLE: bool>(
        &mut self,
        outlet: &mut Outlet,
    ) -> (u64, u64) {
        self.run_with(GAINS, HAS_TABLE, outlet)
    }

    #[inline(always)]
    fn run_with(&mut self, gains: bool, has_table: bool, outlet: &mut Outlet) -> (u64, u64) {
        // As locals, these can stay in registers.
        let (mut trail, limits) = (std::mem::take(self.trail), self.limits.clone());
        // These are the same permits, in a form that lets the compiler drop what cannot run.
        let permits = Permits {
            prefix_limit: gains.then(|| self.permits.prefix_limit.clone().unwrap_or_default()),
            dead_ends: self.permits.dead_ends && !gains && !has_table,
            ..self.permits.clone()
        };
        let walk = &mut Walk {
            trail: &mut trail,
            limits: &limits,
            permits: &permits,
            endings: self.endings.filter(|_| !gains && !has_table),
            endings_by_length: self.endings_by_length.filter(|_| !gains && !has_table),
            matrix: self.matrix.filter(|_| !has_table && !W::IS_BIG),
            table: self.table,
            neighbourhoods: self.neighbourhoods,
            neighbourhood_pace: self.neighbourhood_pace,
            effort: self.effort,
            ..*self
        };
        let (root, mut work, mut entered) = (walk.trail.frames[0].node, 0, 0);
        while outlet.goes_on(walk.trail, work) {
            let step = &walk.view.steps.items[walk.pop() as usize];
            let mut cost = STEP_WORK;
            if step.node == root {
                walk.trail.note_way_back();
                work += walk.close(step, outlet);
            } else {
                let mut frame = walk.enter(step);
                loop {
                    entered += 1;
                    let room = walk.room(&frame);
                    if permits.dead_ends && walk.trail.is_dead_end(frame.node, &room.slack) {
                        let (blocked, ends) = (&walk.trail.blocked, (frame.at, root));
                        debug_assert!(!has_way_back(walk.view, blocked, ends, room.slack));
                        break;
                    }
                    if has_table && walk.has_no_way_back(&frame, room.arcs, &mut work) {
                        break;
                    }
                    if let Some(endings) = walk.endings.filter(|all| room.is_within(all, &frame)) {
                        work += walk.finish(&frame, endings, outlet);
                    } else if let Some(endings) = walk.endings_by_length.filter(|all| {
                        all.is_complete(
                            frame.node,
                            walk.trail.depth,
                            &limits.threshold.minus(&frame.weight),
                        )
                    }) {
                        work += walk.finish_by_length(&frame, endings, outlet);
                    } else if let Some(matrix) = walk.matrix
                        && let free = matrix.nodes & !frame.signature as u16
                        && free.count_ones() as usize <= walk.tuning.last_nodes
                    {
                        let root = if walk.level == 0 { root } else { 0 };
                        let (more, nodes) = walk.try_all_orders(matrix, (root, free), outlet);
                        (work, entered) = (work + more, entered + nodes);
                    } else if !has_table && let Some(step) = walk.forced_step(&frame, root) {
                        (frame, cost) = (walk.enter_from(&frame, step), cost + FORCED_STEP_WORK);
                        continue;
                    } else {
                        cost += walk.expand_from(&frame, root, has_table);
                    }
                    break;
                }
            }
            work += cost;
            walk.trail.waste += cost as i64;
        }
        *self.trail = trail;
        (work, entered)
    }

    /// Goes on to the next open subproblem, and returns its arc.
    #[inline(always)]
    pub fn pop(&mut self) -> u32 {
        let (Permits { dead_ends, widest_gap, .. }, threshold) =
            (self.permits, &self.limits.threshold);
        let gap_of =
            |frame: &Frame<W>| widest_gap.clone().unwrap_or_else(|| threshold.minus(&frame.bound));
        self.trail.pop(dead_ends.then_some(gap_of))
    }

    /// Extends the path by `step`, and returns the new frame.
    #[inline(always)]
    pub fn enter(&mut self, step: &Step<W>) -> Frame<W> {
        self.enter_from(&self.trail.frames[self.trail.depth].clone(), step)
    }

    #[inline(always)]
    fn enter_from(&mut self, last: &Frame<W>, step: &Step<W>) -> Frame<W> {
        let frame = self.frame_after(last, step);
        self.trail.push(step.edge, frame.clone());
        frame
    }

    /// The frame that would follow the path's `last`.
    #[inline(always)]
    pub fn frame_after(&self, last: &Frame<W>, step: &Step<W>) -> Frame<W> {
        let key = self.component.lead_keys[step.node as usize];
        let weight = last.weight.plus(&step.weight);
        let earlier_start = self.permits.prefix_limit.as_ref().map_or_else(W::zero, |limit| {
            self.rule.earlier_start_after(&last.earlier_start, step.node, &weight, self.rank, limit)
        });
        Frame {
            at: step.head,
            node: step.node,
            lead: last.lead.min(Lead::new(key, self.trail.depth + 1)),
            signature: last.signature | signature(step.head),
            weight,
            bound: last.bound.plus(&step.slack),
            earlier_start,
            entered_at: self.trail.waste,
            has_no_room: false,
        }
    }

    #[inline(always)]
    pub fn room(&self, frame: &Frame<W>) -> Room<W> {
        Room::after(frame, self.trail.depth, self.limits, self.permits.prefix_limit.as_ref())
    }

    /// Whether the neighbourhoods rule out the path, which has `left` arcs left. They add their
    /// work to `work`. It is no waste, or they would pay for themselves.
    #[inline(always)]
    fn has_no_way_back(&mut self, frame: &Frame<W>, left: usize, work: &mut u64) -> bool {
        if !self.permits.neighbourhoods
            || !NEIGHBOURHOOD_ARCS.contains(&left)
            || !self.table.covers(left)
        {
            return false;
        }
        let states = self.neighbourhoods.state_count();
        let Some(max_work) =
            self.neighbourhood_pace.allowance(self.trail.waste, states, self.tuning)
        else {
            return false;
        };
        let means = &mut Means { view: self.view, table: self.table, work: 0, max_work };
        let (room, blocked) = (self.limits.threshold.minus(&frame.weight), &self.trail.blocked);
        let is_cut = self.neighbourhoods.excludes((frame.at, left), &room, blocked, means);
        self.neighbourhood_pace.book(means.work, is_cut, self.tuning);
        *work += means.work;
        if is_cut {
            self.effort.count(Mechanism::Neighbourhoods);
        }
        is_cut
    }

    /// The arc to a new node, if the cover bound allows no other. It needs no place on the agenda.
    #[inline(always)]
    fn forced_step(&self, frame: &Frame<W>, root: u32) -> Option<&'a Step<W>> {
        let (room, (step, others)) =
            (self.room(frame), self.view.steps.of(frame.at).split_first()?);
        let is_alone = others.first().is_none_or(|next| !room.fits(next)) && room.fits(step);
        let is_new = || step.node != root && !self.trail.blocked[step.node as usize];
        (is_alone && is_new() && room.leaves_an_arc() && room.gains(|| step)).then_some(step)
    }

    /// Puts on the agenda the arcs out of the path's last node that no bound excludes, and returns
    /// the work.
    pub fn expand(&mut self) -> u64 {
        let frames = &self.trail.frames;
        self.expand_from(&frames[self.trail.depth].clone(), frames[0].node, true)
    }

    #[inline(always)]
    fn expand_from(&mut self, frame: &Frame<W>, root: u32, has_table: bool) -> u64 {
        let (room, steps) = (self.room(frame), &self.view.steps);
        let Trail { depth, agenda, open, blocked, .. } = &mut *self.trail;
        let (free, depth, blocked) = (&mut agenda[*open..], *depth as u32, &blocked[..]);
        let mut work = 0;
        if has_table && self.table.covers(room.arcs) && !room.is_used_up() {
            // Hop table: no path back is lighter than the lightest walk of as many arcs. It is the
            // sharper bound here, so the cover bound waits until the next node.
            let rest = self.limits.threshold.minus(&frame.weight);
            let ranked = self.table.ranked_arcs(self.view, frame.at, room.arcs, &rest, &mut work);
            let passed = ranked.iter().take_while(|choice| choice.bound < rest).count();
            let choices = ranked[..passed].iter().map(|choice| {
                let gains = room.gains(|| &steps.items[choice.step as usize]);
                (choice.step, !blocked[choice.node as usize] & gains)
            });
            *open += push_kept(free, depth, choices);
            return 2 * (work + passed as u64);
        }
        // The arcs are in order, so once one fails a test that they are sorted for, all do.
        let in_order = |step: &&Step<W>| {
            room.fits(step) && (!self.permits.is_ordered_by_weight || room.gains(|| step))
        };
        let range = steps.range(frame.at);
        let arcs = &steps.items[range.clone()];
        let passed = arcs.iter().take_while(in_order).count();
        let choices = arcs[..passed].iter().enumerate().map(|(at, step)| {
            ((range.start + at) as u32, !blocked[step.node as usize] & room.gains(|| step))
        });
        let mut count = push_kept(free, depth, choices);
        if !room.leaves_an_arc() {
            let closing = free[..count]
                .iter()
                .find(|one| steps.items[one.step as usize].node == root)
                .copied();
            let kept = usize::from(closing.is_some());
            free[0] = closing.unwrap_or_default();
            if std::mem::replace(&mut count, kept) > kept {
                self.trail.note_length_cut();
            }
        }
        self.trail.open += count;
        2 * passed as u64
    }
}

/// Writes the `(step, is_kept)` that are kept to `free`, the first last, and returns their number.
#[inline(always)]
fn push_kept(
    free: &mut [Open],
    depth: u32,
    choices: impl DoubleEndedIterator<Item = (u32, bool)>,
) -> usize {
    choices.rev().fold(0, |count, (step, is_kept)| {
        // Written always and kept conditionally: a branch here would often be mispredicted.
        free[count] = Open { step, depth };
        count + usize::from(is_kept)
    })
}
