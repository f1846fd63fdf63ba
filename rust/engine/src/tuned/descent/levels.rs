//! The stack of ever smaller views, and the tables that go with each.

use std::sync::Arc;

use super::{Descent, Level};
use crate::exact::weight::{Weight, total};
use crate::graph::NONE;
use crate::search::Slice;
use crate::search::tuning::{Mechanism, STEP_WORK, TABLE_MARKUP, TOUR_DIVISOR};
use crate::support::meter::{Halted, Meter};
use crate::tuned::bounds::{Allowance, Endings, HopTable, Neighbourhoods, Outcome, Subproblem};
use crate::tuned::policy::{Advice, Credit};
use crate::tuned::view::View;

impl<W: Weight> Descent<W> {
    /// Sets up the last level's hop table, which stays empty unless it is `wanted` and can prune.
    pub(super) fn aim_table(&mut self, root: u32, wanted: bool) {
        let last = self.levels.len() - 1;
        let (level, frames) = (&self.levels[last], &self.trail.frames);
        let left = self.limits.length - level.depth;
        let binds = self.length_binds() && self.tuning.uses(Mechanism::HopTable);
        // The arcs before a walk form a path, which weighs no less than minus all prizes.
        let prizes = self.component.view.total_prize.minus(&self.rule().lost_prizes[self.deleted]);
        let limit = self.limits.threshold.minus(&frames[level.depth].weight).plus(&prizes);
        let rows = if wanted && binds { left.saturating_sub(1) } else { 0 };
        self.tables[last].aim(root, rows, limit);
        let level = &mut self.levels[last];
        level.neighbourhoods = Neighbourhoods::default();
        level.credit = Credit::new(self.trail.waste, &self.tuning);
    }

    /// Adds rows to the last level's table, and judges that level's open subproblems by it.
    pub(super) fn grow_table(&mut self, slice: Slice, meter: &mut Meter) -> Result<(), Halted> {
        let (last, before) = (self.levels.len() - 1, meter.work());
        let branches = self.suspend(self.levels[last].depth);
        let (view, table) = (&self.levels[last].view, &mut self.tables[last]);
        let mut outcome = Ok(());
        while outcome.is_ok()
            && meter.work() < slice.until
            && table.is_growing(self.tuning.max_labels)
        {
            outcome = table.add_row(view, &self.trail.blocked, meter);
        }
        if !table.is_growing(self.tuning.max_labels) {
            self.effort.count(Mechanism::HopTable);
            self.effort.bounds += 1;
        }
        if last > 0 {
            self.pace.book(meter.work() - before, self.trail.waste, &self.tuning);
        }
        let work = self.resume(&branches);
        outcome.and_then(|()| meter.charge(work as usize))
    }

    pub(super) fn take_advice(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (level, trail) = (&self.levels[self.levels.len() - 1], &self.trail);
        // A view is as fresh as it can be for the frame that it was made for.
        let first = level.depth + usize::from(self.levels.len() > 1);
        let forks = || trail.forks(first).map(|depth| (depth, trail.frames[depth].entered_at));
        // If every cycle is light enough and dead ends are marked, a refresh can only find a view
        // too small or without a `through` node.
        let asks_more = self.limits.min_length > 3
            || (self.limits.required.is_some() && self.limits.lead != NONE);
        let can_help = asks_more || !(self.all_are_light() && self.marks_dead_ends());
        let advice = match can_help && self.tuning.uses(Mechanism::Refresh) {
            true => self.pace.advise(trail.waste, level.price as i64, forks()),
            // A falling threshold may change that.
            false => Advice::SearchUntil(trail.waste + self.tuning.turn as i64),
        };
        // Asking takes a look at every frame, so some search comes before the next time.
        let look = STEP_WORK as usize * trail.depth.saturating_sub(first);
        match advice {
            Advice::SearchUntil(waste) => {
                self.next_advice = waste.max(trail.waste + look as i64 + 1);
                Ok(())
            }
            Advice::Refresh(_) if self.lacks_endings() => self.add_endings(meter),
            Advice::Refresh(depth) => self.refresh(depth, meter),
        }
    }

    /// Whether the last level could have a table of endings and has none. Its first refresh then
    /// goes to that. The gain rule, the hop table and required edges judge each arc, so they cannot
    /// use one.
    fn lacks_endings(&self) -> bool {
        let last = self.levels.len() - 1;
        let Level { view, endings, .. } = &self.levels[last];
        let is_plain = self.rule().kind == Mechanism::Elimination
            && !self.tables[last].has_rows()
            && self.limits.required.is_none();
        let is_exact = last > 0 && view.total_prize.is_zero() && view.multipliers.is_none();
        self.tuning.uses(Mechanism::Endings) && is_plain && is_exact && endings.is_none()
    }

    fn add_endings(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (before, last) = (meter.work(), self.levels.len() - 1);
        let Level { view, endings, .. } = &mut self.levels[last];
        let gap = self.limits.threshold.minus(&view.floor);
        *endings = Some(Endings::new(view, &gap, &self.component.lead_keys, &self.tuning, meter)?);
        self.effort.count(Mechanism::Endings);
        self.effort.bounds += 1;
        self.pace.book(meter.work() - before, self.trail.waste, &self.tuning);
        Ok(())
    }

    /// Moves all that is open from `depth` on into a new view, or drops it if it holds no cycle.
    /// A try that fails leaves the trail as it was, with its dead ends.
    fn refresh(&mut self, depth: usize, meter: &mut Meter) -> Result<(), Halted> {
        let (before, last, end) = (meter.work(), self.levels.len() - 1, self.trail.depth);
        self.trail.retreat(depth);
        let outcome = self.narrow(meter);
        self.trail.return_to(end);
        let (work, ascent) = (meter.work() - before, self.refresher.ascent.take_work());
        self.fund.book(work, ascent);
        self.pace.book(work - ascent, self.trail.waste, &self.tuning);
        match outcome? {
            Outcome::TooLarge => self.levels[last].price *= 2,
            Outcome::Empty => {
                self.pace.judge(&self.levels[last].view, None);
                self.suspend(depth);
            }
            Outcome::Narrowed(view) => {
                self.pace.judge(&self.levels[last].view, Some(&view));
                if self.has_room_for(&view) {
                    return self.descend_into(view, depth, meter);
                }
                self.trail.frames[depth].entered_at = i64::MAX / 2;
            }
        }
        meter.charge(end - depth)
    }

    /// Adds a level, which takes over what is open from `depth` on.
    fn descend_into(
        &mut self,
        view: View<W>,
        depth: usize,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let (branches, new) = (self.suspend(depth), self.levels.len());
        let frame = &mut self.trail.frames[depth];
        (frame.at, frame.signature, frame.bound) = (0, 0, view.floor.clone());
        let arcs = view.steps.items.len() as u64;
        self.levels.push(Level::new(Arc::new(view), depth));
        self.levels[new].price = (arcs * self.price_per_arc()).max(1);
        self.tables.resize_with(self.tables.len().max(new + 1), HopTable::default);
        self.tables[new].forget_view();
        self.aim_table(0, true);
        meter.charge(self.resume(&branches) as usize)
    }

    /// The waste that earns a refresh in the last level, for each arc that it will read.
    pub(super) fn price_per_arc(&self) -> u64 {
        self.tuning.price_per_arc * if self.length_binds() { TABLE_MARKUP } else { 1 }
    }

    fn has_room_for(&self, view: &View<W>) -> bool {
        let held: usize = self.levels[1..].iter().map(|level| level.view.steps.items.len()).sum();
        held == 0 || held + view.steps.items.len() <= self.tuning.max_view_arcs
    }

    /// Refreshes the bounds for the open subproblems that begin with the trail's path.
    fn narrow(&mut self, meter: &mut Meter) -> Result<Outcome<W>, Halted> {
        let (level, trail) = (&self.levels[self.levels.len() - 1], &self.trail);
        let (view, frame, is_whole) =
            (&*level.view, &trail.frames[trail.depth], self.levels.len() == 1);
        let first_steps = trail.steps_onward(view);
        let rule = &self.component.rules[self.rule as usize];
        let path = &trail.frames[level.depth..=trail.depth];
        let lost = is_whole.then_some(&rule.lost_prizes[self.deleted]);
        let taken = total(path.iter().map(|frame| &view.prizes[frame.at as usize]).chain(lost));
        let subproblem = Subproblem {
            view,
            root: path[0].at,
            tip: frame.at,
            tip_node: frame.node,
            first_steps: &first_steps,
            blocked: &trail.blocked,
            threshold: &self.limits.threshold,
            bound: &frame.bound,
            free_prizes: view.total_prize.minus(&taken),
            weight: &frame.weight,
            prefix_limit: rule.prefix_limit(&self.first_threshold),
            whole: &self.component.view,
            hops: self.limits.length - trail.depth,
        };
        // The gain rule wins where prizes are far apart, which is where subtours do not matter.
        let eliminates = rule.kind == Mechanism::Elimination;
        let allowance = Allowance {
            ascent_work: if eliminates {
                self.fund.allowance(trail.waste, &self.tuning)
            } else {
                0
            },
            tour_work: (trail.waste - frame.entered_at).max(0) as u64 / TOUR_DIVISOR,
            arcs: (level.price / self.price_per_arc()) as usize,
        };
        let outcome = self.refresher.refresh(
            &subproblem,
            allowance,
            &self.tuning,
            &mut self.effort,
            meter,
        )?;
        Ok(match outcome {
            Outcome::Narrowed(view) if !self.can_serve(&view) => Outcome::Empty,
            outcome => outcome,
        })
    }

    /// Whether the path and the view together have nodes enough, a `through` node and a required
    /// edge, as far as the query asks for them.
    fn can_serve(&self, view: &View<W>) -> bool {
        let (trail, limits) = (&self.trail, &self.limits);
        let nodes =
            trail.frames[1..=trail.depth].iter().map(|frame| &frame.node).chain(&view.nodes);
        let edges = view.steps.items.iter().map(|step| step.edge);
        trail.depth + view.nodes.len() >= limits.min_length
            && { nodes }.any(|&node| self.component.lead_keys[node as usize] < limits.lead)
            && limits.is_served_by(trail.edges[..trail.depth].iter().copied().chain(edges))
    }
}
