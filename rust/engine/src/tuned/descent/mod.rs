//! The depth-first search from one start.
//!
//! It extends a path while its bounds allow, a [`burst`] at a time, in one of two inner loops
//! ([`scan_loop`], [`mask_loop`]). Where it wastes work, at a set [`pace`], [`levels`] adds a table
//! to the current [`level`], or has [`refresh`] make a smaller one with stronger bounds.

mod burst;
mod level;
mod levels;
mod mask_loop;
mod pace;
mod refresh;
mod scan_loop;

use std::sync::Arc;

use self::burst::Burst;
pub(super) use self::levels::Earned;
use self::levels::Levels;
use super::schedule::Schedule;
use super::trail::{Frame, Open, Rules, Trail, lead};
use crate::batch::Batch;
use crate::meter::{Halted, Meter};
use crate::problem::Limits;
use crate::search::{Effort, Slice, Status};
use crate::weight::Weight;

pub(super) struct Descent<W: Ord> {
    pub limits: Limits<W>,
    /// A cycle that was listed in advance.
    pub skip: Vec<u32>,
    pub effort: Effort,
    /// Whether to do without bit masks, in which arcs are not in order.
    pub keeps_order: bool,
    schedule: Option<Arc<Schedule<W>>>,
    /// How many of the schedule's starts are blocked.
    eliminated: usize,
    rules: Rules<W>,
    trail: Trail<W>,
    levels: Levels<W>,
}

impl<W: Weight> Descent<W> {
    pub fn new(limits: Limits<W>) -> Self {
        Self {
            limits,
            skip: Vec::new(),
            effort: Effort::default(),
            keeps_order: false,
            schedule: None,
            eliminated: 0,
            rules: Rules::default(),
            trail: Trail::default(),
            levels: Levels::default(),
        }
    }

    /// Takes up the cycles of the start at `rank` that begin with the edges `fixed_path`.
    pub fn load(&mut self, schedule: &Arc<Schedule<W>>, rank: u32, fixed_path: &[u32]) {
        self.adopt(schedule, rank);
        let (view, root) = (&*schedule.view, schedule.starts[rank as usize]);
        let lost_prizes = &schedule.lost_prizes[self.eliminated];
        self.levels.start_at(root, lost_prizes.clone());
        self.rules = Rules {
            gain_rule: rank as usize >= schedule.eliminated(),
            rank,
            no_rival: view.floor.minus(&W::one()),
            threshold: self.limits.threshold.clone(),
            length: Some(self.limits.length).filter(|&length| length < view.labels.len()),
            lead_limit: self.limits.lead,
        };
        let trail = &mut self.trail;
        (trail.open, trail.waste, trail.fruitful) = (0, 0, 0);
        trail.frames[0] = Frame {
            node: root,
            lead: lead(&view.labels[root as usize], 0),
            weight: W::zero(),
            bound: view.floor.plus(lost_prizes),
            rival: self.rules.no_rival.clone(),
            waste: 0,
        };
        if self.limits.length < 2 {
            return;
        }
        self.levels.last().expand(trail, &self.rules);
        for (at, &edge) in fixed_path.iter().enumerate() {
            if at > 0 {
                self.take_only_step();
            }
            let trail = &mut self.trail;
            let fixed = trail
                .agenda()
                .iter()
                .copied()
                .find(|open| view.steps.items[open.step as usize].edge == edge);
            (trail.agenda[0], trail.open) =
                (fixed.unwrap_or_default(), usize::from(fixed.is_some()));
        }
    }

    /// Takes up what `paused` has left of its start.
    pub fn resume(&mut self, paused: &Self) {
        (self.schedule, self.eliminated) = (paused.schedule.clone(), paused.eliminated);
        (self.rules, self.trail) = (paused.rules.clone(), paused.trail.clone());
        self.levels.copy(&paused.levels);
    }

    /// Returns to the schedule's own view, with the starts that `rank` may not use blocked.
    fn adopt(&mut self, schedule: &Arc<Schedule<W>>, rank: u32) {
        if self.schedule.as_ref().is_some_and(|current| Arc::ptr_eq(current, schedule)) {
            self.levels.unwind(&mut self.trail);
        } else {
            self.trail.reserve(&schedule.view);
            self.levels.reset(schedule.view.clone());
            (self.schedule, self.eliminated, self.trail.depth) = (Some(schedule.clone()), 0, 0);
        }
        // Root elimination: every cycle through an eliminated start was listed from there.
        let (old, new) = (self.eliminated, schedule.eliminated().min(rank as usize));
        for &node in &schedule.starts[old.min(new)..old.max(new)] {
            self.levels.last().blocked[node as usize] = old < new;
        }
        self.eliminated = new;
    }

    /// If all that is open is one step from the path's end to a new node, takes it.
    fn take_only_step(&mut self) -> bool {
        let (level, trail) = (self.levels.last(), &mut self.trail);
        let [only] = *trail.agenda() else { return false };
        if only.depth as usize != trail.depth
            || level.view.steps.items[only.step as usize].head == level.root
        {
            return false;
        }
        trail.open = 0;
        level.enter(only, trail, &self.rules);
        level.expand(trail, &self.rules);
        true
    }

    /// Follows the task just loaded for as long as it leaves no choice.
    pub fn advance_to_fork(&mut self) {
        while self.take_only_step() {}
    }

    /// Takes the shallowest open subproblem off the agenda, and returns its path.
    pub fn give_away(&mut self) -> Option<Vec<u32>> {
        let trail = &mut self.trail;
        let Open { step, depth } = *trail.agenda().first()?;
        let edge = self.levels.view_at(depth as usize)?.steps.items[step as usize].edge;
        trail.agenda.copy_within(1..trail.open, 0);
        trail.open -= 1;
        Some([&trail.edges[..depth as usize], &[edge]].concat())
    }

    /// What the taker of such a subproblem need not earn again.
    pub fn earned(&self) -> Option<Earned<W>> {
        self.levels.earned()
    }

    pub fn inherit(&mut self, earned: &Earned<W>) {
        self.levels.inherit(earned);
    }

    /// Drops the deeper half of the open subproblems, and their cycles. For sampling.
    pub fn skip_ahead(&mut self) {
        self.trail.open /= 2;
    }

    pub fn has_made_tails(&self) -> bool {
        self.levels.has_made_tails
    }

    pub fn open_by_depth(&self) -> Vec<u32> {
        let mut counts = vec![0; self.trail.depth + 1];
        self.trail.agenda().iter().for_each(|open| counts[open.depth as usize] += 1);
        counts
    }

    pub fn run(
        &mut self,
        out: &mut Batch,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<Status, Halted> {
        let Self { trail, levels, rules, .. } = self;
        rules.threshold = self.limits.threshold.clone();
        while let Some(next) = trail.agenda().last() {
            if slice.is_over(out, meter) {
                return Ok(Status::Paused);
            }
            if (next.depth as usize) < levels.last().depth {
                levels.leave(trail);
            } else if trail.waste >= levels.next_check {
                self.effort.bounds += u64::from(levels.consider_refresh(trail, rules, meter)?);
            } else {
                let allowed = meter.interval().min(slice.until - meter.work()) as i64;
                let mut burst = Burst {
                    out,
                    skip: &self.skip,
                    max_cycles: slice.cycles,
                    work_left: allowed,
                    max_waste: levels.next_check,
                    useful_work: levels.useful_work(rules),
                    entered: 0,
                };
                levels.last().search(trail, rules, &mut burst, self.keeps_order);
                self.effort.subproblems += burst.entered;
                meter.charge((allowed - burst.work_left) as usize)?;
            }
        }
        Ok(Status::Done)
    }
}
