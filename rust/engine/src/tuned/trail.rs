//! The stack of the descent: the path `F`, and the arcs that are still to be tried.

use super::tables::hops::HopTable;
use super::view::{Label, Step, View};
use crate::batch::BLOCK;
use crate::graph::NONE;
use crate::weight::Weight;

/// A node on the path, with what is known of the path up to it.
#[derive(Clone, Default)]
pub(super) struct Frame<W> {
    pub node: u32,
    /// The lowest lead key so far, above the depth at which it stands.
    pub lead: u64,
    /// The reduced weight so far.
    pub weight: W,
    /// The cover bound on every cycle that starts this way.
    pub bound: W,
    /// Under the gain rule: the weight so far at the first start of lower rank since which it has
    /// stayed lower, or `Rules::no_rival`. If it stays lower to the end, that start lists the
    /// cycle.
    pub rival: W,
    /// The trail's waste when the node was entered.
    pub waste: i64,
}

/// An open subproblem: the path up to `depth`, and then `step`.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    pub step: u32,
    pub depth: u32,
}

/// What the current start allows.
#[derive(Clone, Default)]
pub(super) struct Rules<W> {
    pub gain_rule: bool,
    pub rank: u32,
    /// Lower than the reduced weight of any path.
    pub no_rival: W,
    pub threshold: W,
    /// The length bound, if it can bind.
    pub length: Option<usize>,
    /// A cycle must hold a node whose lead key is below this.
    pub lead_limit: u32,
}

/// The instance of `$function<W, GAIN_RULE, BOUNDED>` for these rules. See [`Rules::known`].
macro_rules! compiled_for {
    ($rules:expr, $function:ident) => {
        match ($rules.gain_rule, $rules.length.is_some()) {
            (true, true) => $function::<_, true, true>,
            (true, false) => $function::<_, true, false>,
            (false, true) => $function::<_, false, true>,
            (false, false) => $function::<_, false, false>,
        }
    };
}
pub(super) use compiled_for;

/// The vectors have room for any path, so that stepping never has to grow them.
#[derive(Clone, Default)]
pub(super) struct Trail<W> {
    pub frames: Vec<Frame<W>>,
    /// The edge out of each frame.
    pub edges: Vec<u32>,
    /// The last frame on the path.
    pub depth: usize,
    /// Its first `open` entries are in use, by rising depth, the most promising of each depth last.
    pub agenda: Vec<Open>,
    pub open: usize,
    /// The work that has led to no cycle.
    pub waste: i64,
    /// The frames up to this depth have led to a cycle.
    pub fruitful: usize,
}

impl<W: Weight> Frame<W> {
    /// The frame that `step` leads to, if this is the last of the `trail`.
    #[inline(always)]
    pub fn after(&self, step: &Step<W>, label: &Label, trail: &Trail<W>, rules: &Rules<W>) -> Self {
        let weight = self.weight.plus(&step.weight);
        let rival = if rules.gain_rule {
            let newcomer = select(label.rank < rules.rank, &weight, &rules.no_rival);
            select(weight < self.rival, &self.rival, &newcomer)
        } else {
            W::zero()
        };
        let (lead, bound) =
            (self.lead.min(lead(label, trail.depth + 1)), self.bound.plus(&step.slack));
        Self { node: step.head, lead, weight, bound, rival, waste: trail.waste }
    }

    /// Gain rule: every negative cycle has a rotation whose prefixes are all negative, so the next
    /// arc must weigh less than this.
    #[inline(always)]
    pub fn weight_limit(&self) -> W {
        -self.weight.clone()
    }
}

impl<W: Weight> Rules<W> {
    /// The same rules, with their kind known to the compiler.
    #[inline(always)]
    pub fn known<const GAIN_RULE: bool, const BOUNDED: bool>(&self) -> Self {
        Self { gain_rule: GAIN_RULE, length: self.length.filter(|_| BOUNDED), ..self.clone() }
    }

    /// Cover bound: a slack this large lifts every cycle that starts this way to the threshold.
    #[inline(always)]
    pub fn slack_limit(&self, frame: &Frame<W>) -> W {
        self.threshold.minus(&frame.bound)
    }

    /// Whether a path with this lead holds a `through` node, or needs none.
    #[inline(always)]
    pub fn accepts(&self, lead: u64) -> bool {
        ((lead >> 32) as u32) < self.lead_limit
    }
}

pub(super) fn lead(label: &Label, depth: usize) -> u64 {
    u64::from(label.lead_key) << 32 | depth as u64
}

impl<W: Weight> Trail<W> {
    pub fn reserve(&mut self, view: &View<W>) {
        if self.frames.len() <= view.labels.len() {
            self.frames.resize(view.labels.len() + 1, Frame::default());
            self.edges.resize(view.labels.len() + BLOCK, 0);
        }
        if self.agenda.len() <= view.steps.items.len() {
            self.agenda.resize(view.steps.items.len() + 1, Open::default());
        }
    }

    /// The open subproblems.
    #[inline(always)]
    pub fn agenda(&self) -> &[Open] {
        &self.agenda[..self.open]
    }

    /// How many of them are at depths less than `depth`.
    #[inline(always)]
    pub fn opens_above(&self, depth: usize) -> usize {
        self.agenda().partition_point(|open| (open.depth as usize) < depth)
    }

    /// The first frame from `depth` on that has anything open. Those before it leave no choice.
    pub fn fork_from(&self, depth: usize) -> Option<usize> {
        self.agenda().get(self.opens_above(depth)).map(|open| open.depth as usize)
    }

    /// Shortens the path to `depth`.
    #[inline(always)]
    pub fn back_to(&mut self, depth: usize) {
        (self.depth, self.fruitful) = (depth, self.fruitful.min(depth));
    }

    /// Shortens the path to `depth`, and frees the nodes that it leaves.
    #[inline(always)]
    pub fn retreat(&mut self, depth: usize, blocked: &mut [bool]) {
        self.unblock_below(depth, blocked);
        self.back_to(depth);
    }

    /// The frames of the path that are deeper than `depth`.
    #[inline(always)]
    pub fn below(&self, depth: usize) -> &[Frame<W>] {
        &self.frames[depth + 1..self.depth + 1]
    }

    pub fn block_below(&self, depth: usize, blocked: &mut [bool]) {
        self.below(depth).iter().for_each(|frame| blocked[frame.node as usize] = true);
    }

    #[inline(always)]
    pub fn unblock_below(&self, depth: usize, blocked: &mut [bool]) {
        self.below(depth).iter().for_each(|frame| blocked[frame.node as usize] = false);
    }

    /// Extends the path by `step`. It is for the caller to block the new node.
    #[inline(always)]
    pub fn enter(&mut self, step: &Step<W>, view: &View<W>, rules: &Rules<W>) {
        let label = &view.labels[step.head as usize];
        self.frames[self.depth + 1] = self.frames[self.depth].after(step, label, self, rules);
        self.edges[self.depth] = step.edge;
        self.depth += 1;
    }

    /// Puts on the agenda the arcs out of the last node that no rule excludes, and returns how
    /// many it looked at.
    #[inline(always)]
    pub fn expand(
        &mut self,
        view: &View<W>,
        table: Option<&HopTable<W>>,
        root: u32,
        blocked: &[bool],
        rules: &Rules<W>,
    ) -> usize {
        let is_free = |step: &Step<W>| !blocked[step.head as usize];
        let Some(length) = rules.length else { return self.expand_if(view, rules, is_free) };
        let (frame, hops) = (&self.frames[self.depth], length - self.depth - 1);
        match table {
            None if hops == 0 => self.expand_if(view, rules, |step| step.head == root),
            None => self.expand_if(view, rules, is_free),
            Some(table) if hops == 0 => {
                let step = table.closing_step(frame.node);
                self.agenda[self.open] = Open { step, depth: self.depth as u32 };
                self.open += usize::from(step != NONE);
                1
            }
            Some(table) => {
                let (within, room) = (table.within(hops), rules.threshold.minus(&frame.weight));
                self.expand_if(view, rules, |step| is_free(step) & within.allows(step, &room))
            }
        }
    }

    #[inline(always)]
    fn expand_if(
        &mut self,
        view: &View<W>,
        rules: &Rules<W>,
        allowed: impl Fn(&Step<W>) -> bool,
    ) -> usize {
        let frame = &self.frames[self.depth];
        let range = view.steps.range(frame.node);
        let steps = &view.steps.items[range.clone()];
        let (slack_limit, weight_limit) = (rules.slack_limit(frame), frame.weight_limit());
        let fits = |step: &Step<W>| step.slack < slack_limit;
        let gains = |step: &Step<W>| step.weight < weight_limit;

        // The arcs are in order, so once one fails the test they are sorted for, all later ones do.
        let count = steps
            .iter()
            .take_while(|&step| if rules.gain_rule { gains(step) } else { fits(step) })
            .count();
        for (step, at) in steps[..count].iter().zip(range.start..range.start + count).rev() {
            // Written always and kept conditionally: a branch here would often be mispredicted.
            self.agenda[self.open] = Open { step: at as u32, depth: self.depth as u32 };
            self.open += usize::from((!rules.gain_rule | fits(step)) & allowed(step));
        }
        count
    }
}

#[inline(always)]
fn select<W: Clone>(condition: bool, if_true: &W, if_false: &W) -> W {
    std::hint::select_unpredictable(condition, if_true.clone(), if_false.clone())
}
