//! The stack of ever smaller views, and the choice of the frame that gets one more.

use std::sync::Arc;

use super::burst::USEFUL_WORK;
use super::level::Level;
use super::pace::{FIRST_PROBE, Pace};
use super::refresh::{Outcome, Refresher, Subproblem, Terms};
use crate::graph::NONE;
use crate::meter::{Halted, Meter};
use crate::tuned::tables::hops::{HopTable, SHORT};
use crate::tuned::tables::tails::Tails;
use crate::tuned::trail::{Frame, Rules, Trail};
use crate::tuned::view::View;
use crate::weight::{Weight, total};

/// More frames than this that are all due for a refresh are bisected.
const LONG_RUN: usize = 8;
/// The waste for each arc of the component after which a start with a hop table gets a view too.
const WASTE_PER_ARC: i64 = 32;
/// A start with its widest table of tails leaves it for a view only if fewer than one node in this
/// many leads to a cycle.
const TABLE_CREDIT: i64 = 16;

/// The table of tails that a start has earned. It serves any task of that start.
#[derive(Clone)]
pub(in crate::tuned) struct Earned<W> {
    tails: Arc<Tails<W>>,
    pace: Pace,
}

#[derive(Default)]
pub(super) struct Levels<W: Ord> {
    /// The component's view first.
    stack: Vec<(Level<W>, Pace)>,
    /// The prizes of the eliminated nodes.
    lost_prizes: W,
    /// The waste at which a refresh may be due.
    pub next_check: i64,
    pub has_made_tails: bool,
    refresher: Refresher<W>,
}

impl<W: Weight> Levels<W> {
    pub fn reset(&mut self, component: Arc<View<W>>) {
        self.stack = vec![(Level::new(component, 0, 0), Pace::default())];
    }

    /// Becomes the same as `other`, but for its scratch space.
    pub fn copy(&mut self, other: &Self) {
        self.stack.clone_from(&other.stack);
        (self.lost_prizes, self.next_check) = (other.lost_prizes.clone(), other.next_check);
    }

    /// Leaves every view but the component's, and takes the path back to its start.
    pub fn unwind(&mut self, trail: &mut Trail<W>) {
        while self.stack.len() > 1 {
            self.leave(trail);
        }
        trail.retreat(0, &mut self.last().blocked);
    }

    pub fn start_at(&mut self, root: u32, lost_prizes: W) {
        let (level, pace) = &mut self.stack[0];
        if level.root != root {
            (level.root, level.tails, pace.width) = (root, None, 0);
        }
        pace.probe = FIRST_PROBE;
        level.hops.iter_mut().for_each(|table| table.aim_at(root));
        (self.lost_prizes, self.next_check) = (lost_prizes, FIRST_PROBE);
    }

    pub fn earned(&self) -> Option<Earned<W>> {
        let (level, pace) = self.stack.first()?;
        Some(Earned { tails: level.tails.clone()?, pace: pace.clone() })
    }

    /// Takes a table of the start just loaded, unless its own is as wide.
    pub fn inherit(&mut self, earned: &Earned<W>) {
        let (level, pace) = &mut self.stack[0];
        if pace.width < earned.pace.width {
            (level.tails, *pace) = (Some(earned.tails.clone()), earned.pace.clone());
        }
    }

    pub fn last(&mut self) -> &mut Level<W> {
        let last = self.stack.len() - 1;
        &mut self.stack[last].0
    }

    /// The work of a node that is not waste if it leads to a cycle. A table of tails saves
    /// fruitful steps too, so while one is in prospect, they all count.
    pub fn useful_work(&self, rules: &Rules<W>) -> i64 {
        let awaits_tails = match &self.stack[..] {
            [(_, pace)] if pace.next_width().is_none() => return TABLE_CREDIT * USEFUL_WORK,
            [_] => !rules.gain_rule && rules.length.is_none_or(|length| length > SHORT),
            stack => stack.last().is_some_and(|(_, pace)| pace.awaits_tails),
        };
        if awaits_tails { 0 } else { USEFUL_WORK }
    }

    /// The view that the frame at `depth` is in terms of.
    pub fn view_at(&self, depth: usize) -> Option<&View<W>> {
        self.stack.iter().rfind(|(level, _)| level.depth <= depth).map(|(level, _)| &*level.view)
    }

    pub fn leave(&mut self, trail: &mut Trail<W>) {
        if let Some((level, _)) = self.stack.pop() {
            trail.depth = level.depth;
            trail.frames[level.depth].node = level.tip;
            self.next_check = trail.waste;
        }
    }

    /// Strengthens the bounds if the waste has earned it, and returns whether it did.
    pub fn consider_refresh(
        &mut self,
        trail: &mut Trail<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let top = trail.agenda().last().map_or(0, |open| open.depth as usize);
        trail.retreat(top, &mut self.last().blocked);
        let (level, pace) = match &mut self.stack[..] {
            [_, .., last] => last,
            _ => return self.consider_first_view(trail, rules, meter),
        };
        let (frames, waste) = (&trail.frames, trail.waste);
        if pace.awaits_tails && frames[level.depth].waste + pace.patience <= waste {
            // Sharing the ends of cycles saves more here than a smaller view would.
            let (gap, before) = (rules.threshold.minus(&level.view.floor), meter.work());
            level.tails = Some(Arc::new(Tails::by_slack(&level.view, &gap, meter)?));
            pace.add_tails(meter.work() - before);
            self.has_made_tails = true;
            return Ok(true);
        }
        // The forks from `first` on that have this much waste below them.
        let first = trail.fork_from(level.depth + 1).unwrap_or(top + 1);
        let wasteful = |enough: i64| {
            frames[first..=top].partition_point(|frame| frame.waste + enough <= waste)
        };

        let due = wasteful(pace.patience);
        if due > 0 {
            // Bisecting finds a dead end in a logarithmic number of refreshes, however deep.
            let middle = trail.fork_from(first + due / 2).filter(|_| due > LONG_RUN);
            let terms = pace.earned_terms(&level.view, rules);
            return self.refresh(middle.unwrap_or(first), terms, trail, rules, meter);
        }
        let oldest = if pace.awaits_tails { level.depth } else { first };
        self.next_check =
            frames[..=top].get(oldest).map_or(waste, |frame| frame.waste) + pace.patience;
        // In a small view a whole refresh comes soon enough.
        if pace.probe < pace.patience && level.view.masks.is_none() {
            // The deepest wasteful frame may be in a pocket with no way out, which is quick to see.
            let forks = &trail.agenda()[..trail.opens_above(first + wasteful(FIRST_PROBE / 4))];
            if let Some(fork) = forks.last().filter(|open| open.depth as usize >= first) {
                let terms = pace.probe_terms();
                return self.refresh(fork.depth as usize, terms, trail, rules, meter);
            }
            self.next_check = self.next_check.min(waste + pace.probe);
        }
        Ok(false)
    }

    /// The same, while the search is still in the component's view.
    fn consider_first_view(
        &mut self,
        trail: &mut Trail<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let (level, pace) = &mut self.stack[0];
        if let Some(length) = rules.length.filter(|&length| length <= SHORT) {
            // For short cycles a hop table is close to exact, and far cheaper than a view.
            let table = match &mut level.hops {
                Some(table) => table,
                none => none.insert(HopTable::new(&level.view, level.root, meter)?),
            };
            // The start's own arcs are open already, so the longest way back has two arcs fewer.
            let row_cost = table.next_row_cost(length - 2);
            let view_due = level.view.steps.items.len() as i64 * WASTE_PER_ARC;
            self.next_check = row_cost.map_or(view_due, |cost| cost as i64 / 2);
            if trail.waste < self.next_check {
                return Ok(false);
            }
            if row_cost.is_some() {
                trail.unblock_below(0, &mut level.blocked);
                let added = table.add_row(&level.view, |node| level.blocked[node as usize], meter);
                trail.block_below(0, &mut level.blocked);
                return added.map(|()| true);
            }
            pace.probe = pace.probe.max(view_due);
        }
        if let Some(longest) = level.view.longest.filter(|_| !rules.gain_rule) {
            self.next_check = pace.table_due(longest * level.view.steps.items.len());
            if trail.waste < self.next_check {
                return Ok(false);
            }
            if let Some(width) = pace.next_width() {
                let before = meter.work();
                level.add_tails_by_length(longest, width, trail, rules, meter)?;
                pace.add_table(width, meter.work() - before);
                return Ok(true);
            }
        }
        let terms = pace.first_terms(&level.view, rules);
        self.refresh(trail.fork_from(0).unwrap_or(0), terms, trail, rules, meter)
    }

    /// Moves all that is open at or below `depth` into a new view, or drops it if it holds no
    /// cycle. Returns `false` if the terms allow neither.
    fn refresh(
        &mut self,
        depth: usize,
        terms: Terms,
        trail: &mut Trail<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let last = self.stack.len() - 1;
        let (level, pace) = &mut self.stack[last];
        let (view, frame, below) = (&*level.view, &trail.frames[depth], trail.below(depth));
        let kept = trail.opens_above(depth);
        let here = trail.agenda()[kept..].iter().take_while(|open| open.depth as usize == depth);
        let leads_below =
            |&at: &usize| below.first().is_some_and(|next| view.steps.items[at].head == next.node);
        let taken = view.steps.range(frame.node).find(leads_below).map(|at| at as u32);
        let first_steps: Vec<u32> = here.map(|open| open.step).chain(taken).collect();
        let prize = |frame: &Frame<W>| &view.prizes[frame.node as usize];
        let lost = (last == 0).then_some(&self.lost_prizes);
        let spoken_for = total(trail.frames[level.depth..=depth].iter().map(prize).chain(lost));

        trail.unblock_below(depth, &mut level.blocked);
        let subproblem = Subproblem {
            view,
            root: level.root,
            tip: frame.node,
            depth,
            first_steps: &first_steps,
            blocked: &level.blocked,
            weight: frame.weight.clone(),
            bound: frame.bound.clone(),
            free_prizes: view.total_prize.minus(&spoken_for),
            credit: (last == 0 && rules.gain_rule).then(|| prize(frame).minus(&frame.weight)),
            hops: rules.length.map(|length| length - depth),
            needs_lead: if rules.accepts(frame.lead) { NONE } else { rules.lead_limit },
        };
        let outcome = self.refresher.refresh(&subproblem, rules, terms, meter);
        if matches!(outcome, Err(Halted) | Ok(Outcome::Undecided)) {
            trail.block_below(depth, &mut level.blocked);
        }
        match outcome? {
            Outcome::Undecided => {
                self.next_check = trail.waste + pace.probe;
                pace.back_off();
                return Ok(false);
            }
            Outcome::Empty => {
                trail.open = kept;
                trail.back_to(depth);
                // Where there was one dead end there may be more.
                pace.probe = FIRST_PROBE;
            }
            Outcome::Narrowed { level: mut new, work, on_tours } => {
                new.take_over(level, trail, rules);
                let pace = pace.below(&new.view, rules, work, on_tours);
                self.stack.push((*new, pace));
            }
        }
        self.next_check = trail.waste;
        Ok(true)
    }
}
