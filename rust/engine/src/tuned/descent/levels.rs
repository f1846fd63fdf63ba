//! The stack of ever smaller views, and the tables that go with each.

use std::sync::Arc;

use super::last_nodes::Matrix;
use super::permits::Permits;
use super::{Descent, Level};
use crate::exact::weight::{Weight, total};
use crate::search::Slice;
use crate::search::tuning::{Mechanism, STEP_WORK, TABLE_MARKUP, TOUR_DIVISOR};
use crate::support::meter::{Halted, Meter};
use crate::tuned::bounds::{
    Allowance, Endings, EndingsByLength, HopTable, Neighbourhoods, Outcome, Subproblem,
};
use crate::tuned::component::Component;
use crate::tuned::policy::{Advice, NeighbourhoodPace};
use crate::tuned::view::View;

impl<W: Weight> Descent<W> {
    /// Works out what the last level may use, and sets up its hop table if that is due.
    pub(super) fn equip_level(&mut self) {
        self.permits = Permits::of(self);
        let (last, level) = (self.levels.len() - 1, self.level());
        if level.has_table {
            return;
        }
        let (frame, left) = (&self.trail.frames[level.depth], self.limits.length - level.depth);
        // The arcs before a walk form a path, which weighs no less than minus all prizes.
        let prizes = self.component.view.total_prize.minus(&self.rule().lost_prizes[self.deleted]);
        let limit = self.limits.threshold.minus(&frame.weight).plus(&prizes);
        let rows = if self.permits.hop_table { left.saturating_sub(1) } else { 0 };
        self.tables[last].aim(if last == 0 { frame.node } else { 0 }, rows, limit);
        let level = &mut self.levels[last];
        (level.has_table, level.neighbourhoods) =
            (self.permits.hop_table, Neighbourhoods::default());
        level.neighbourhood_pace = NeighbourhoodPace::new(self.trail.waste, &self.tuning);
    }

    /// Adds rows to the last level's table, and judges that level's open subproblems by it.
    pub(super) fn grow_table(&mut self, slice: Slice, meter: &mut Meter) -> Result<(), Halted> {
        let (last, before) = (self.levels.len() - 1, meter.work());
        let branches = self.suspend(self.levels[last].depth);
        let (view, table) = (&self.levels[last].view, &mut self.tables[last]);
        let mut outcome = Ok(());
        while outcome.is_ok()
            && meter.work() < slice.until
            && table.is_growing(self.tuning.max_hop_entries)
        {
            outcome = table.add_row(view, &self.trail.blocked, meter);
        }
        if !table.is_growing(self.tuning.max_hop_entries) {
            self.effort.count(Mechanism::HopTable);
            self.effort.bounds += 1;
        }
        if last > 0 {
            self.refresh_pace.book(meter.work() - before, self.trail.waste, &self.tuning);
        }
        let work = self.resume(&branches);
        outcome.and_then(|()| meter.charge(work as usize))
    }

    /// Adds whatever table or view the waste so far has earned.
    pub(super) fn take_advice(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        if self.permits.last_nodes && self.level().matrix.is_none() {
            return self.add_matrix(meter);
        }
        if self.permits.endings_by_length
            && self.endings_due_at.is_some_and(|due| due <= self.trail.waste)
        {
            return self.add_endings_by_length(meter);
        }
        let (level, trail) = (&self.levels[self.levels.len() - 1], &self.trail);
        // A view is as fresh as it can be for the frame that it was made for.
        let first = level.depth + usize::from(self.levels.len() > 1);
        let forks = || {
            let forks = trail.forks(first).filter(|&depth| !trail.frames[depth].has_no_room);
            forks.map(|depth| (depth, trail.frames[depth].entered_at))
        };
        let advice = match self.permits.refresh {
            true => self.refresh_pace.advise(trail.waste, level.price as i64, forks()),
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
            // The first refresh that a level earns goes to its table of endings.
            Advice::Refresh(_) if self.permits.endings && level.endings.is_none() => {
                self.add_endings(meter)
            }
            Advice::Refresh(depth) => self.refresh(depth, meter),
        }
    }

    fn add_matrix(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (last, root) = (self.levels.len() - 1, self.trail.frames[0].node);
        let deleted = &self.rule().starts[..if last == 0 { self.deleted } else { 0 }];
        let matrix =
            Matrix::new(&self.level().view, |node| node != root && !deleted.contains(&node));
        self.levels[last].matrix = Some(matrix);
        self.effort.count(Mechanism::LastNodes);
        meter.charge(2 * self.level().view.steps.items.len())
    }

    fn add_endings_by_length(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let Component { view, lead_keys, implied_length, .. } = &*self.component;
        let start = (self.trail.frames[0].node, &self.rule().starts[..self.deleted]);
        let limits =
            (&self.limits.threshold, self.limits.length.min(implied_length.unwrap_or(usize::MAX)));
        self.endings_by_length =
            EndingsByLength::new((view, lead_keys), start, limits, &self.tuning, meter)?;
        self.endings_due_at = None;
        if self.endings_by_length.is_some() {
            self.effort.count(Mechanism::EndingsByLength);
            self.effort.bounds += 1;
        }
        Ok(())
    }

    fn add_endings(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (before, last) = (meter.work(), self.levels.len() - 1);
        let Level { view, endings, .. } = &mut self.levels[last];
        let gap = self.limits.threshold.minus(&view.floor);
        *endings = Some(Endings::new(view, &gap, &self.component.lead_keys, &self.tuning, meter)?);
        self.effort.count(Mechanism::Endings);
        self.effort.bounds += 1;
        self.refresh_pace.book(meter.work() - before, self.trail.waste, &self.tuning);
        Ok(())
    }

    /// Moves all that is open from `depth` on into a new view, or drops it if it holds no cycle.
    /// A try that fails leaves the trail as it was, with its dead ends.
    fn refresh(&mut self, depth: usize, meter: &mut Meter) -> Result<(), Halted> {
        let (before, last, end) = (meter.work(), self.levels.len() - 1, self.trail.depth);
        let allowance = &mut self.allowance(depth);
        self.trail.look_back_to(depth);
        let outcome = self.narrow(allowance, meter);
        self.trail.return_to(end);
        let work = meter.work() - before - allowance.spent_on_ascent;
        self.ascent_pace.book(allowance.spent_on_ascent, work, &self.tuning);
        self.refresh_pace.book(work, self.trail.waste, &self.tuning);
        match outcome? {
            Outcome::TooLarge => self.levels[last].price *= 2,
            Outcome::Empty => {
                self.refresh_pace.judge(&self.levels[last].view, None);
                self.suspend(depth);
            }
            Outcome::Narrowed(view) => {
                self.refresh_pace.judge(&self.levels[last].view, Some(&view));
                if self.has_room_for(&view) {
                    return self.descend_into(view, depth, meter);
                }
                self.trail.frames[depth].has_no_room = true;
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
        self.tables.resize_with(self.tables.len().max(new + 1), HopTable::default);
        self.tables[new].forget_view();
        self.equip_level();
        self.levels[new].price = (arcs * self.price_per_arc()).max(1);
        meter.charge(self.resume(&branches) as usize)
    }

    /// The waste that earns a refresh in the last level, for each arc that it will read.
    pub(super) fn price_per_arc(&self) -> u64 {
        self.tuning.price_per_arc * if self.permits.length_binds { TABLE_MARKUP } else { 1 }
    }

    fn has_room_for(&self, view: &View<W>) -> bool {
        let held: usize = self.levels[1..].iter().map(|level| level.view.steps.items.len()).sum();
        held == 0 || held + view.steps.items.len() <= self.tuning.max_view_arcs
    }

    /// What a refresh of the frame at `depth` has earned.
    fn allowance(&self, depth: usize) -> Allowance {
        let (waste, frame) = (self.trail.waste, &self.trail.frames[depth]);
        let tour_work = (waste - frame.entered_at).max(0) as u64 / TOUR_DIVISOR;
        let ascent_work = self.ascent_pace.allowance(waste, &self.tuning);
        Allowance {
            tour_work: self.permits.tours.then_some(tour_work),
            arcs: (self.level().price / self.price_per_arc()) as usize,
            moat_work: waste.max(0) as u64,
            ascent_work: if self.permits.ascents { ascent_work } else { 0 },
            spent_on_ascent: 0,
        }
    }

    /// Refreshes the bounds for the open subproblems that begin with the trail's path.
    fn narrow(
        &mut self,
        allowance: &mut Allowance,
        meter: &mut Meter,
    ) -> Result<Outcome<W>, Halted> {
        let (level, trail) = (&self.levels[self.levels.len() - 1], &self.trail);
        let (view, frame, is_whole) =
            (&*level.view, &trail.frames[trail.depth], self.levels.len() == 1);
        let first_steps = trail.steps_onward(view);
        let rule = &self.component.rules[self.rule];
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
            prefix_limit: self.permits.prefix_limit.clone(),
            whole: &self.component.view,
            hops: self.limits.length - trail.depth,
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
