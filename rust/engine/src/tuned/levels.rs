//! The stack of ever smaller views, and the policy for when to make one more.
//!
//! An ancestor's duals stay valid below it, so a refresh is never needed for correctness. A frame
//! gets one when the waste below it has come to a multiple of what one costs. So refreshing takes
//! a bounded share of the time, and none where the bound is exact.

use std::sync::Arc;

use super::blocked::Blocked;
use super::refresh::{Outcome, Refresher, Terms};
use super::region::Subproblem;
use super::tails::Tails;
use super::trail::{Frame, Open, Rules, Trail};
use super::view::View;
use crate::graph::NONE;
use crate::meter::{Halted, Meter};
use crate::weight::{Weight, total};

/// The waste after which a refresh is first tried in the hope that little is in reach.
const FIRST_PROBE: i64 = 1024;
/// The waste that earns a refresh, as a multiple of the work that the last one took.
const THRIFT: i64 = 8;
/// The share of that waste that a refresh may spend on each of its open-ended parts.
const BUDGET_DIVISOR: i64 = 4;
/// The tails for each node in a view's first table, and in its last. Each has four times more.
const TAILS: std::ops::RangeInclusive<usize> = 16..=256;
/// As `THRIFT`, after a table. A unit of that work takes longer, and a smaller view loses the
/// table.
const TAILS_THRIFT: i64 = 24;
/// With this many arcs in the stack's views, each further view takes twice the waste to earn.
const MANY_ARCS: usize = 1 << 22;
/// More frames than this that are all due for a refresh are bisected.
const LONG_RUN: usize = 8;

/// A view, and the part of the trail that is searched in it.
pub(super) struct Level<W> {
    pub view: Arc<View<W>>,
    /// The first frame that is in terms of this view.
    pub depth: usize,
    /// That frame's node in the view above.
    tip: u32,
    /// The node at which cycles close.
    pub root: u32,
    pub blocked: Vec<bool>,
    pub tails: Option<Tails<W>>,
    /// The size of the next table of tails, if the view can use a larger one.
    next_tails: Option<usize>,
    /// The waste below a frame that earns it a refresh.
    patience: i64,
    /// The waste between two tries for a small one, and how many such tries have failed.
    probe: i64,
    misses: u64,
    /// The arcs in this view and those above, without the component's.
    arcs_held: usize,
}

impl<W> Level<W> {
    fn new(view: Arc<View<W>>, depth: usize, tip: u32, patience: i64, arcs_held: usize) -> Self {
        Self {
            blocked: vec![false; view.labels.len()],
            tails: None,
            next_tails: None,
            view,
            depth,
            tip,
            root: 0,
            patience,
            probe: FIRST_PROBE,
            misses: 0,
            arcs_held,
        }
    }
}

#[derive(Default)]
pub(super) struct Levels<W: Ord> {
    /// The component's view first.
    stack: Vec<Level<W>>,
    /// The prizes of the eliminated nodes.
    lost_prizes: W,
    /// The waste at which a refresh may be due.
    pub next_check: i64,
    /// How many tables of tails have been made.
    pub tables: u64,
    refresher: Refresher<W>,
}

impl<W: Weight> Levels<W> {
    pub fn reset(&mut self, component: Arc<View<W>>) {
        self.stack = vec![Level::new(component, 0, 0, 0, 0)];
    }

    /// Leaves every view but the component's, and takes the path back to its start.
    pub fn unwind(&mut self, trail: &mut Trail<W>) {
        while self.stack.len() > 1 {
            self.leave(trail);
        }
        trail.retreat(0, &mut self.stack[0].blocked[..]);
    }

    pub fn start_at(&mut self, root: u32, lost_prizes: W) {
        (self.stack[0].root, self.stack[0].probe) = (root, FIRST_PROBE);
        (self.lost_prizes, self.next_check) = (lost_prizes, FIRST_PROBE);
    }

    pub fn last(&mut self) -> &mut Level<W> {
        let last = self.stack.len() - 1;
        &mut self.stack[last]
    }

    /// Whether a table of tails may be in prospect. It saves fruitful steps too, so those count
    /// as waste until it is made.
    pub fn awaits_tails(&self, rules: &Rules<W>) -> bool {
        match &self.stack[..] {
            [_] => !rules.gain_rule,
            stack => stack.last().is_some_and(|level| level.next_tails.is_some()),
        }
    }

    /// The view that the frame at `depth` is in terms of.
    pub fn view_at(&self, depth: usize) -> Option<&View<W>> {
        self.stack.iter().rfind(|level| level.depth <= depth).map(|level| &*level.view)
    }

    pub fn leave(&mut self, trail: &mut Trail<W>) {
        if let Some(level) = self.stack.pop() {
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
        let last = self.stack.len() - 1;
        let level = &mut self.stack[last];
        let top = trail.agenda().last().map_or(0, |open| open.depth as usize);
        trail.retreat(top, &mut level.blocked[..]);
        let (agenda, frames, waste) = (trail.agenda(), &trail.frames, trail.waste);
        // A frame with nothing open leaves no choice, so the next one with a choice stands for it.
        let fork_from = |depth: usize| {
            let at = agenda.partition_point(|open| (open.depth as usize) < depth);
            agenda.get(at).map(|open| open.depth as usize)
        };
        if last == 0 {
            // A start's first view may be far smaller than the component, so it is tried for early.
            let allowance = (level.probe / BUDGET_DIVISOR) as u64;
            let terms = Terms { allowance, budget: Some(allowance) };
            return self.refresh(fork_from(0).unwrap_or(top), terms, trail, rules, meter);
        }
        if let Some(most) =
            level.next_tails.filter(|_| frames[level.depth].waste + level.patience <= waste)
        {
            // Sharing the ends of cycles saves more here than a smaller view would.
            let (gap, before) = (rules.threshold.minus(&level.view.floor), meter.work());
            let tails = level.tails.insert(Tails::new(&level.view, &gap, most, meter)?);
            level.next_tails =
                Some(4 * most).filter(|most| TAILS.contains(most) && tails.has_room_for(4));
            level.patience += level.patience.max((meter.work() - before) as i64 * TAILS_THRIFT);
            self.tables += 1;
            return Ok(true);
        }
        // The forks from `first` on that have this much waste below them.
        let first = fork_from(level.depth + 1).unwrap_or(top + 1);
        let wasteful = |enough: i64| {
            frames[first..=top].partition_point(|frame| frame.waste + enough <= waste)
        };

        let due = wasteful(level.patience);
        if due > 0 {
            // Bisecting finds a dead end in a logarithmic number of refreshes, however deep.
            let middle = fork_from(first + due / 2).filter(|_| due > LONG_RUN);
            let terms = Terms {
                allowance: u64::MAX,
                budget: Some((level.patience / BUDGET_DIVISOR) as u64),
            };
            return self.refresh(middle.unwrap_or(first), terms, trail, rules, meter);
        }
        let oldest = if level.next_tails.is_some() { level.depth } else { first };
        self.next_check =
            frames[..=top].get(oldest).map_or(waste, |frame| frame.waste) + level.patience;
        if level.probe < level.patience {
            // The deepest wasteful frame may be in a pocket with no way out, which is quick to see.
            // Pockets come in all sizes, so the allowance goes 1, 2, 1, 4, 1, 2, 1, 8, and so on.
            let allowance = (FIRST_PROBE / BUDGET_DIVISOR) << (level.misses + 1).trailing_zeros();
            let deepest = wasteful(FIRST_PROBE / 4).checked_sub(1).map(|offset| first + offset);
            let forks = agenda.partition_point(|open| Some(open.depth as usize) <= deepest);
            if let Some(fork) = agenda[..forks].last().filter(|open| open.depth as usize >= first) {
                let terms = Terms { allowance: allowance as u64, budget: None };
                return self.refresh(fork.depth as usize, terms, trail, rules, meter);
            }
            self.next_check = self.next_check.min(waste + level.probe);
        }
        Ok(false)
    }

    /// Moves all that is open at or below `depth` into a new view, or drops it if it holds no
    /// cycle.
    /// Returns `false` if the terms allow neither.
    fn refresh(
        &mut self,
        depth: usize,
        terms: Terms,
        trail: &mut Trail<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let last = self.stack.len() - 1;
        let level = &mut self.stack[last];
        let (view, frame, below) =
            (&*level.view, &trail.frames[depth], &trail.frames[depth + 1..=trail.depth]);
        let kept = trail.agenda().partition_point(|open| (open.depth as usize) < depth);
        let here = trail.agenda()[kept..].iter().take_while(|open| open.depth as usize == depth);
        let leads_below =
            |&at: &usize| below.first().is_some_and(|next| view.steps.items[at].head == next.node);
        let taken = view.steps.range(frame.node).find(leads_below).map(|at| at as u32);
        let first_steps: Vec<u32> = here.map(|open| open.step).chain(taken).collect();
        let prize = |frame: &Frame<W>| &view.prizes[frame.node as usize];
        let lost = (last == 0).then_some(&self.lost_prizes);
        let spoken_for = total(trail.frames[level.depth..=depth].iter().map(prize).chain(lost));

        level.blocked.retreat(depth, below);
        let subproblem = Subproblem {
            view,
            root: level.root,
            tip: frame.node,
            first_steps: &first_steps,
            blocked: &level.blocked,
            bound: frame.bound.clone(),
            free_prizes: view.total_prize.minus(&spoken_for),
            credit: (last == 0 && rules.gain_rule).then(|| prize(frame).minus(&frame.weight)),
            hops: rules.length.map(|length| length - depth),
            needs_lead: if rules.accepts(frame.lead) { NONE } else { rules.lead_limit },
        };
        let before = meter.work();
        let outcome = self.refresher.refresh(&subproblem, rules, terms, meter);
        if matches!(outcome, Err(Halted) | Ok(Outcome::Undecided)) {
            below.iter().for_each(|frame| level.blocked[frame.node as usize] = true);
        }
        match outcome? {
            Outcome::Undecided => {
                self.next_check = trail.waste + level.probe;
                (level.probe, level.misses) = (2 * level.probe, level.misses + 1);
                return Ok(false);
            }
            Outcome::Empty => {
                (trail.open, trail.depth) = (kept, depth);
                // Where there was one dead end there may be more.
                level.probe = FIRST_PROBE;
            }
            Outcome::Narrowed(view) => {
                let arcs_held = level.arcs_held + view.steps.items.len();
                let earned = ((meter.work() - before) as i64 + 256) * THRIFT;
                let patience =
                    if arcs_held < MANY_ARCS { earned } else { earned.max(2 * level.patience) };
                let suits_tails = !rules.gain_rule && view.total_prize.is_zero();
                let level = Level::new(view, depth, frame.node, patience, arcs_held);
                self.stack
                    .push(Level { next_tails: suits_tails.then_some(*TAILS.start()), ..level });

                self.translate(trail, kept, rules);
            }
        }
        self.next_check = trail.waste;
        Ok(true)
    }

    /// Restates the frames of the new last level, and the agenda from `kept` on, in terms of its
    /// view. What the view has lost or its bound excludes is dropped.
    fn translate(&mut self, trail: &mut Trail<W>, kept: usize, rules: &Rules<W>) {
        let [.., old, new] = &mut self.stack[..] else { return };
        let edge_of = |open: &Open| (open.depth, old.view.steps.items[open.step as usize].edge);
        let mut was_open: Vec<(u32, u32)> = trail.agenda()[kept..].iter().map(edge_of).collect();
        was_open.sort_unstable();
        let last_depth = trail.depth;
        (trail.open, trail.depth) = (kept, new.depth);
        let frame = &mut trail.frames[new.depth];
        (frame.node, frame.bound, frame.waste) = (0, new.view.floor.clone(), trail.waste);
        loop {
            let first = trail.open;
            trail.expand(&new.view, 0, &new.blocked[..], rules);
            let mut taken = None;
            for at in first..std::mem::replace(&mut trail.open, first) {
                let open = trail.agenda[at];
                let step = &new.view.steps.items[open.step as usize];
                if was_open.binary_search(&(open.depth, step.edge)).is_ok() {
                    trail.agenda[trail.open] = open;
                    trail.open += 1;
                } else if trail.depth < last_depth && step.edge == trail.edges[trail.depth] {
                    taken = Some(step);
                }
            }
            let Some(step) = taken else { return };
            trail.enter(step, &new.view, &mut new.blocked[..], rules);
        }
    }
}
