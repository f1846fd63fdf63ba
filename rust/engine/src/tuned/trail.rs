//! The stack of the descent: the path `F`, and the arcs that are still to be tried.

use super::view::{Label, Step, View};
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
    /// stayed lower, or `Rules::no_rival`. If it stays lower to the end, that start lists the cycle.
    pub rival: W,
    /// The descent's waste when the node was entered.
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
}

/// The vectors have room for any path, so that stepping never has to grow them.
#[derive(Default)]
pub(super) struct Trail<W> {
    pub frames: Vec<Frame<W>>,
    /// The edge out of each frame.
    pub edges: Vec<u32>,
    /// The last frame on the path.
    pub depth: usize,
    /// Its first `open` entries are in use, by rising depth, the most promising of each depth last.
    pub agenda: Vec<Open>,
    pub open: usize,
}

pub(super) fn lead(label: &Label, depth: usize) -> u64 {
    u64::from(label.lead_key) << 32 | depth as u64
}

impl<W: Weight> Trail<W> {
    pub fn reserve(&mut self, view: &View<W>) {
        if self.frames.len() <= view.labels.len() {
            self.frames.resize(view.labels.len() + 1, Frame::default());
            self.edges.resize(view.labels.len() + 1, 0);
        }
        if self.agenda.len() <= view.steps.items.len() {
            self.agenda.resize(view.steps.items.len() + 1, Open::default());
        }
    }

    /// Takes the nodes below `depth` off the path.
    #[inline(always)]
    pub fn retreat(&mut self, depth: usize, blocked: &mut [bool]) {
        for frame in &self.frames[depth + 1..=self.depth] {
            blocked[frame.node as usize] = false;
        }
        self.depth = depth;
    }

    /// Extends the path by `step`.
    #[inline(always)]
    pub fn enter(&mut self, step: &Step<W>, label: &Label, rules: &Rules<W>, waste: i64) {
        let from = &self.frames[self.depth];
        let weight = from.weight.plus(&step.weight);
        let rival = if !rules.gain_rule || weight < from.rival {
            from.rival.clone()
        } else if label.rank < rules.rank {
            weight.clone()
        } else {
            rules.no_rival.clone()
        };
        self.edges[self.depth] = step.edge;
        self.depth += 1;
        self.frames[self.depth] = Frame {
            node: step.head,
            lead: from.lead.min(lead(label, self.depth)),
            bound: from.bound.plus(&step.slack),
            weight,
            rival,
            waste,
        };
    }

    /// Puts on the agenda the arcs out of the last node that no rule excludes, and returns how
    /// many it looked at.
    #[inline(always)]
    pub fn expand(
        &mut self,
        view: &View<W>,
        root: u32,
        blocked: &[bool],
        rules: &Rules<W>,
    ) -> usize {
        let Some(length) = rules.length else {
            return self.expand_if(view, rules, |step| !blocked[step.head as usize]);
        };
        let hops = length - self.depth - 1;
        if let Some(table) = &view.hops {
            let room = rules.threshold.minus(&self.frames[self.depth].weight);
            let within = table.within(hops);
            self.expand_if(view, rules, |step| {
                !blocked[step.head as usize] & within.allows(step, &room)
            })
        } else if hops == 0 {
            self.expand_if(view, rules, |step| step.head == root)
        } else {
            self.expand_if(view, rules, |step| !blocked[step.head as usize])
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
        // Cover bound: a slack this large lifts every cycle that starts this way to the threshold.
        let slack_limit = rules.threshold.minus(&frame.bound);
        // Gain rule: every negative cycle has a rotation whose prefixes are all negative.
        let weight_limit = -frame.weight.clone();
        let (first, mut open, mut next) = (self.open, self.open, range.start);
        for step in &view.steps.items[range.clone()] {
            let fits = step.slack < slack_limit;
            // The arcs are in order, so all later ones fail too.
            if if rules.gain_rule { step.weight >= weight_limit } else { !fits } {
                break;
            }
            // Written always and kept conditionally: a branch here would often be mispredicted.
            self.agenda[open] = Open { step: next as u32, depth: self.depth as u32 };
            open += usize::from(fits & allowed(step));
            next += 1;
        }
        self.agenda[first..open].reverse();
        self.open = open;
        next - range.start
    }
}
