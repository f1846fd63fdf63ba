//! The depth-first search from one start, and its policy for refreshing bounds.

use std::sync::Arc;

use super::refresh::{Outcome, Refresher, Subproblem};
use super::schedule::Schedule;
use super::trail::{Frame, Open, Rules, Trail, lead};
use super::view::View;
use crate::batch::Batch;
use crate::graph::NONE;
use crate::meter::{Halted, Meter};
use crate::problem::Limits;
use crate::search::{Effort, Slice, Status};
use crate::weight::{Weight, total};

/// The work of entering a node, beside the arcs looked at.
const NODE_WORK: i64 = 6;
/// The waste after which a start first tries for a view of its own.
const FIRST_PATIENCE: i64 = 512;
/// With this many arcs in the stack's views, each further view takes twice the waste to earn.
const MANY_ARCS: usize = 1 << 22;

/// A view, and the part of the stack that is searched in it.
struct Level<W> {
    view: Arc<View<W>>,
    /// The first frame that is in terms of this view.
    depth: usize,
    /// That frame's node in the view above.
    tip: u32,
    /// The node at which cycles close.
    root: u32,
    /// The nodes on the path, other than the root, and the eliminated ones.
    blocked: Vec<bool>,
    /// The waste below a frame that earns it a refresh.
    patience: i64,
    /// The arcs in this view and those above.
    arcs_held: usize,
}

pub(super) struct Descent<W: Ord> {
    pub limits: Limits<W>,
    /// A cycle that was listed in advance.
    pub skip: Vec<u32>,
    pub effort: Effort,
    schedule: Option<Arc<Schedule<W>>>,
    /// How many of the schedule's starts are blocked.
    eliminated: usize,
    rules: Rules<W>,
    trail: Trail<W>,
    /// The component's view, then ever smaller ones.
    levels: Vec<Level<W>>,
    /// The work that has led to no cycle.
    waste: i64,
    /// The waste at which a refresh may be due.
    next_check: i64,
    /// The frames up to this depth have led to a cycle.
    fruitful: usize,
    refresher: Refresher<W>,
}

impl<W: Weight> Descent<W> {
    pub fn new(limits: Limits<W>) -> Self {
        Self {
            limits,
            skip: Vec::new(),
            effort: Effort::default(),
            schedule: None,
            eliminated: 0,
            rules: Rules::default(),
            trail: Trail::default(),
            levels: Vec::new(),
            waste: 0,
            next_check: 0,
            fruitful: 0,
            refresher: Refresher::default(),
        }
    }

    /// Takes up the cycles of the start at `rank` that begin with the edges `fixed_path`.
    pub fn load(&mut self, schedule: &Arc<Schedule<W>>, rank: u32, fixed_path: &[u32]) {
        self.adopt(schedule, rank);
        let (level, trail) = (&mut self.levels[0], &mut self.trail);
        let view = &*level.view;
        (level.root, level.patience) = (schedule.starts[rank as usize], FIRST_PATIENCE);
        (self.waste, self.next_check, self.fruitful) = (0, FIRST_PATIENCE, 0);
        self.rules = Rules {
            gain_rule: rank as usize >= schedule.eliminated(),
            rank,
            no_rival: view.floor.minus(&W::one()),
            threshold: self.limits.threshold.clone(),
            length: Some(self.limits.length).filter(|&length| length < view.labels.len()),
        };
        trail.open = 0;
        trail.frames[0] = Frame {
            node: level.root,
            lead: lead(&view.labels[level.root as usize], 0),
            weight: W::zero(),
            bound: view.floor.plus(&schedule.lost_prizes[self.eliminated]),
            rival: self.rules.no_rival.clone(),
            waste: 0,
        };
        if self.limits.length < 2 {
            return;
        }
        trail.expand(view, level.root, &level.blocked, &self.rules);
        for (at, &edge) in fixed_path.iter().enumerate() {
            if at > 0 {
                self.take_only_step();
            }
            let (trail, steps) = (&mut self.trail, &self.levels[0].view.steps.items);
            let mut open = trail.agenda[..trail.open].iter().copied();
            let fixed = open.find(|open| steps[open.step as usize].edge == edge);
            (trail.agenda[0], trail.open) =
                (fixed.unwrap_or_default(), usize::from(fixed.is_some()));
        }
    }

    /// Returns to the schedule's own view, with the starts that `rank` may not use blocked.
    fn adopt(&mut self, schedule: &Arc<Schedule<W>>, rank: u32) {
        if self.schedule.as_ref().is_some_and(|current| Arc::ptr_eq(current, schedule)) {
            while self.levels.len() > 1 {
                self.leave_level();
            }
            self.trail.retreat(0, &mut self.levels[0].blocked);
        } else {
            let view = schedule.view.clone();
            self.trail.reserve(&view);
            let blocked = vec![false; view.labels.len()];
            self.levels =
                vec![Level { view, depth: 0, tip: 0, root: 0, blocked, patience: 0, arcs_held: 0 }];
            (self.schedule, self.eliminated, self.trail.depth) = (Some(schedule.clone()), 0, 0);
        }
        // Root elimination: every cycle through an eliminated start was listed from there.
        let (old, new) = (self.eliminated, schedule.eliminated().min(rank as usize));
        for &node in &schedule.starts[old.min(new)..old.max(new)] {
            self.levels[0].blocked[node as usize] = old < new;
        }
        self.eliminated = new;
    }

    /// If exactly one subproblem is open and it is not a whole cycle, opens its children instead.
    fn take_only_step(&mut self) -> bool {
        let (Level { view, root, blocked, .. }, trail) = (&mut self.levels[0], &mut self.trail);
        let [only] = trail.agenda[..trail.open] else { return false };
        let step = &view.steps.items[only.step as usize];
        if step.head == *root {
            return false;
        }
        trail.open = 0;
        trail.enter(step, &view.labels[step.head as usize], &self.rules, 0);
        blocked[step.head as usize] = true;
        trail.expand(view, *root, blocked, &self.rules);
        true
    }

    /// Follows the task just loaded for as long as it leaves no choice.
    pub fn advance_to_fork(&mut self) {
        while self.take_only_step() {}
    }

    /// Takes the shallowest open subproblem off the agenda, and returns its path.
    pub fn give_away(&mut self) -> Option<Vec<u32>> {
        let trail = &mut self.trail;
        let Open { step, depth } = *trail.agenda[..trail.open].first()?;
        let level = self.levels.iter().rfind(|level| level.depth <= depth as usize)?;
        trail.agenda.copy_within(1..trail.open, 0);
        trail.open -= 1;
        Some(
            [&trail.edges[..depth as usize], &[level.view.steps.items[step as usize].edge]]
                .concat(),
        )
    }

    pub fn open_by_depth(&self) -> Vec<u32> {
        let mut counts = vec![0; self.trail.depth + 1];
        self.trail.agenda[..self.trail.open]
            .iter()
            .for_each(|open| counts[open.depth as usize] += 1);
        counts
    }

    pub fn run(
        &mut self,
        out: &mut Batch,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<Status, Halted> {
        self.rules.threshold = self.limits.threshold.clone();
        while let Some(next) = self.trail.agenda[..self.trail.open].last() {
            if slice.is_over(out, meter) {
                return Ok(Status::Paused);
            }
            if (next.depth as usize) < self.levels[self.levels.len() - 1].depth {
                self.leave_level();
            } else if self.waste >= self.next_check {
                self.consider_refresh(meter)?;
            } else {
                let budget = meter.interval().min(slice.until - meter.work()).max(1) as i64;
                let work = match (self.rules.gain_rule, self.rules.length.is_some()) {
                    (true, true) => self.step::<true, true>(out, slice.cycles, budget),
                    (true, false) => self.step::<true, false>(out, slice.cycles, budget),
                    (false, true) => self.step::<false, true>(out, slice.cycles, budget),
                    (false, false) => self.step::<false, false>(out, slice.cycles, budget),
                };
                meter.charge(work as usize)?;
            }
        }
        Ok(Status::Done)
    }

    /// The inner loop. It searches within the last level until anything else needs doing, and
    /// returns the work done.
    #[inline(never)]
    fn step<const GAIN_RULE: bool, const BOUNDED: bool>(
        &mut self,
        out: &mut Batch,
        cycles: usize,
        budget: i64,
    ) -> i64 {
        let last = self.levels.len() - 1;
        let Level { view, depth: first_depth, root, blocked, .. } = &mut self.levels[last];
        let (view, first_depth, root, blocked) = (&**view, *first_depth, *root, &mut blocked[..]);
        let length = self.rules.length.filter(|_| BOUNDED);
        let rules = Rules { gain_rule: GAIN_RULE, length, ..self.rules.clone() };
        let mut trail = std::mem::take(&mut self.trail);
        let (mut waste, mut fruitful, mut work, mut entered) = (self.waste, self.fruitful, 0, 0);
        while let Some(&Open { step, depth }) = trail.agenda[..trail.open].last() {
            let depth = depth as usize;
            if depth < first_depth {
                break;
            }
            trail.open -= 1;
            trail.retreat(depth, blocked);
            fruitful = fruitful.min(depth);
            let step = &view.steps.items[step as usize];
            if step.head != root {
                trail.enter(step, &view.labels[step.head as usize], &rules, waste);
                blocked[step.head as usize] = true;
                let cost = NODE_WORK + trail.expand(view, root, blocked, &rules) as i64;
                (waste, work, entered) = (waste + cost, work + cost, entered + 1);
                if work >= budget || waste >= self.next_check {
                    break;
                }
                continue;
            }
            let frame = &trail.frames[depth];
            let weight = frame.weight.plus(&step.weight);
            if weight >= rules.threshold || (frame.lead >> 32) as u32 >= self.limits.lead {
                continue;
            }
            waste -= (NODE_WORK + 2) * (depth - fruitful) as i64;
            fruitful = depth;
            if GAIN_RULE && frame.rival > weight {
                continue;
            }
            let lead = frame.lead as u32 as usize;
            trail.edges[depth] = step.edge;
            let cycle = &trail.edges[..=depth];
            if self.skip.len() == cycle.len()
                && self.skip.iter().eq(cycle[lead..].iter().chain(&cycle[..lead]))
            {
                continue;
            }
            out.push_rotated(cycle, lead);
            work += 2 + depth as i64 / 8;
            if out.is_full(cycles) {
                break;
            }
        }
        (self.trail, self.waste, self.fruitful) = (trail, waste, fruitful);
        self.effort.subproblems += entered;
        work
    }

    fn leave_level(&mut self) {
        if let Some(level) = self.levels.pop() {
            // The frame at which the level began goes back to its node in the view above.
            self.trail.depth = level.depth;
            self.trail.frames[level.depth].node = level.tip;
            self.next_check = self.waste;
        }
    }

    /// Refreshes a frame if the waste below it has come to what a refresh costs. So refreshing
    /// takes a bounded share of the time, and none where the bound is exact.
    fn consider_refresh(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (last, trail) = (self.levels.len() - 1, &mut self.trail);
        let level = &mut self.levels[last];
        let agenda = &trail.agenda[..trail.open];
        let top = agenda.last().map_or(0, |open| open.depth as usize);
        trail.retreat(top, &mut level.blocked);
        let (agenda, frames) = (&trail.agenda[..trail.open], &trail.frames);
        // A frame with nothing open leaves no choice, so the next one with a choice does as well.
        let fork_from = |depth: usize| {
            let at = agenda.partition_point(|open| (open.depth as usize) < depth);
            agenda.get(at).map(|open| open.depth as usize)
        };
        let due = |frame: &Frame<W>| frame.waste + level.patience;
        let first = fork_from(if last == 0 { 0 } else { level.depth + 1 });
        let Some(first) = first.filter(|&first| last == 0 || due(&frames[first]) <= self.waste)
        else {
            self.next_check =
                first.map_or(self.waste + level.patience, |first| due(&frames[first]));
            return Ok(());
        };
        // A long run of frames that are all due is bisected, so that a dead end is found in
        // a logarithmic number of refreshes however deep it lies.
        let run = frames[first..=top].partition_point(|frame| due(frame) <= self.waste);
        let depth =
            if last == 0 || run <= 8 { first } else { fork_from(first + run / 2).unwrap_or(first) };
        self.refresh(depth, meter)
    }

    /// Searches all that is open at or below `depth` in a new view.
    fn refresh(&mut self, depth: usize, meter: &mut Meter) -> Result<(), Halted> {
        let (last, trail) = (self.levels.len() - 1, &mut self.trail);
        let level = &mut self.levels[last];
        let (view, frame) = (&*level.view, &trail.frames[depth]);
        let kept = trail.agenda[..trail.open].partition_point(|open| (open.depth as usize) < depth);
        let here =
            trail.agenda[kept..trail.open].iter().take_while(|open| open.depth as usize == depth);
        let mut first_steps: Vec<u32> = here.map(|open| open.step).collect();
        let below = &trail.frames[depth + 1..=trail.depth];
        if let Some(next) = below.first() {
            let taken =
                view.steps.range(frame.node).find(|&at| view.steps.items[at].head == next.node);
            first_steps.extend(taken.map(|at| at as u32));
        }
        let prize = |frame: &Frame<W>| &view.prizes[frame.node as usize];
        let mut free_prizes =
            view.total_prize.minus(&total(trail.frames[level.depth..=depth].iter().map(prize)));
        if let (0, Some(schedule)) = (last, &self.schedule) {
            free_prizes = free_prizes.minus(&schedule.lost_prizes[self.eliminated]);
        }

        let mark_below = |blocked: &mut [bool], value| {
            below.iter().for_each(|frame| blocked[frame.node as usize] = value)
        };
        mark_below(&mut level.blocked, false);
        let subproblem = Subproblem {
            view,
            root: level.root,
            tip: frame.node,
            first_steps: &first_steps,
            blocked: &level.blocked,
            bound: frame.bound.clone(),
            free_prizes,
            credit: (last == 0 && self.rules.gain_rule).then(|| prize(frame).minus(&frame.weight)),
            hops: self.rules.length.map(|length| length - depth),
            needs_lead: if ((frame.lead >> 32) as u32) < self.limits.lead {
                NONE
            } else {
                self.limits.lead
            },
        };
        // The first view of a start may be far smaller than the component, so it is tried with a
        // doubling allowance. Later ones cost no more than the view above them did.
        let allowance = if last == 0 { level.patience as u64 / 4 } else { u64::MAX };
        let before = meter.work();
        let outcome = self.refresher.refresh(
            &subproblem,
            &self.rules,
            allowance,
            level.patience as u64,
            meter,
        );
        if matches!(outcome, Err(_) | Ok(Outcome::TooLarge)) {
            mark_below(&mut level.blocked, true);
        }
        match outcome? {
            Outcome::TooLarge => {
                level.patience *= 2;
                self.next_check = level.patience;
                return Ok(());
            }
            Outcome::Empty => (trail.open, trail.depth) = (kept, depth),
            Outcome::Narrowed(view) => {
                let arcs_held = level.arcs_held + view.steps.items.len();
                let cost = (meter.work() - before) as i64 + 256;
                let patience =
                    if arcs_held < MANY_ARCS { cost } else { cost.max(2 * level.patience) };
                let blocked = vec![false; view.labels.len()];
                let tip = frame.node;
                self.levels.push(Level {
                    view: Arc::new(view),
                    depth,
                    tip,
                    root: 0,
                    blocked,
                    patience,
                    arcs_held,
                });
                self.translate(kept);
            }
        }
        self.effort.bounds += 1;
        Ok(())
    }

    /// Restates the frames of the new last level, and the agenda from `kept` on, in terms of its
    /// view. What the view has lost or its bound excludes is dropped.
    fn translate(&mut self, kept: usize) {
        let [.., old, new] = &mut self.levels[..] else { return };
        let (trail, origins) = (&mut self.trail, &self.refresher.origins);
        let was_open: Vec<Open> = trail.agenda[kept..trail.open].to_vec();
        let mut was_open = was_open.chunk_by(|a, b| a.depth == b.depth).peekable();
        let last_depth = trail.depth;
        (trail.open, trail.depth) = (kept, new.depth);
        let frame = &mut trail.frames[new.depth];
        (frame.node, frame.bound) = (0, new.view.floor.clone());
        loop {
            let (depth, first) = (trail.depth, trail.open);
            trail.expand(&new.view, 0, &new.blocked, &self.rules);
            let step = |open: &Open| &new.view.steps.items[open.step as usize];
            let taken = trail.agenda[first..trail.open].iter().map(step);
            let taken =
                taken.filter(|_| depth < last_depth).find(|step| step.edge == trail.edges[depth]);

            let here =
                was_open.next_if(|opens| opens[0].depth as usize == depth).unwrap_or_default();
            let mut heads: Vec<u32> =
                here.iter().map(|open| old.view.steps.items[open.step as usize].head).collect();
            heads.sort_unstable();
            for at in first..std::mem::replace(&mut trail.open, first) {
                let open = trail.agenda[at];
                if heads.binary_search(&origins[step(&open).head as usize]).is_ok() {
                    trail.agenda[trail.open] = open;
                    trail.open += 1;
                }
            }

            let Some(step) = taken else { return };
            trail.enter(step, &new.view.labels[step.head as usize], &self.rules, self.waste);
            new.blocked[step.head as usize] = true;
        }
    }
}
