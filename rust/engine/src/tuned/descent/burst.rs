//! What the two inner loops share: when to return, and how cycles are closed and written out.

use crate::batch::Batch;
use crate::tuned::tables::hops::HopTable;
use crate::tuned::tables::tails::{Tail, Tails};
use crate::tuned::trail::{Frame, Rules, Trail};
use crate::tuned::view::Step;
use crate::weight::Weight;

/// The work of entering a node, beside the arcs looked at.
pub(super) const NODE_WORK: i64 = 8;
/// The work of a node that no refresh could save: entering it, and two arcs.
pub(super) const USEFUL_WORK: i64 = NODE_WORK + 2;
/// The work of writing out a cycle.
const CYCLE_WORK: i64 = 4;
/// How many tails can be passed over for one unit of work.
const MISSES_PER_WORK: i64 = 4;

/// What an inner loop reads of a level.
pub(super) struct Scene<'a, W> {
    pub hops: Option<&'a HopTable<W>>,
    pub tails: Option<&'a Tails<W>>,
    /// The level's first frame.
    pub depth: usize,
    pub root: u32,
}

/// One run of an inner loop, which searches within a level until anything else needs doing.
pub(super) struct Burst<'a> {
    pub out: &'a mut Batch,
    /// A cycle that was listed in advance.
    pub skip: &'a [u32],
    pub max_cycles: usize,
    /// The work that it may still do, and the waste at which it must end.
    pub work_left: i64,
    pub max_waste: i64,
    /// The work of a node that is not waste if it leads to a cycle.
    pub useful_work: i64,
    pub entered: u64,
}

impl Burst<'_> {
    #[inline(always)]
    pub fn is_over<W>(&self, trail: &Trail<W>) -> bool {
        self.work_left <= 0 || trail.waste >= self.max_waste
    }

    /// Counts the work of entering a node. It is waste until the node leads to a cycle.
    #[inline(always)]
    pub fn spend<W>(&mut self, trail: &mut Trail<W>, work: i64) {
        self.entered += 1;
        self.work_left -= work;
        trail.waste += work;
    }

    /// Lists the path up to `frame` and then `step`, to the root, if they make a wanted cycle.
    #[inline(always)]
    pub fn close<W: Weight>(
        &mut self,
        trail: &mut Trail<W>,
        frame: &Frame<W>,
        step: &Step<W>,
        rules: &Rules<W>,
    ) {
        let weight = frame.weight.plus(&step.weight);
        if weight < rules.threshold && rules.accepts(frame.lead) {
            // A cycle that another start lists is no waste either: no bound could have avoided it.
            self.bear_fruit(trail);
            if !(rules.gain_rule && frame.rival > weight) {
                trail.edges[trail.depth] = step.edge;
                self.emit(&trail.edges, trail.depth + 1, frame.lead, weight);
            }
        }
    }

    /// Lists every cycle that extends the path, given what the table says that it has `spent`.
    #[inline(always)]
    pub fn finish_from_table<W: Weight>(
        &mut self,
        trail: &mut Trail<W>,
        frame: &Frame<W>,
        spent: &W,
        tails: &Tails<W>,
        crosses_path: impl Fn(&Tail<W>) -> bool,
        rules: &Rules<W>,
    ) {
        let (depth, limit) = (trail.depth, rules.threshold.minus(spent));
        let (before, mut looked_at) = (self.out.len(), 0);
        for run in tails.runs(frame.node, depth) {
            let affordable =
                run.iter().take_while(|tail| tail.cost < limit).inspect(|_| looked_at += 1);
            for tail in affordable.filter(|tail| !crosses_path(tail)) {
                let (lead, length) = (frame.lead.min(tail.lead + depth as u64), depth + tail.len());
                if rules.accepts(lead) && rules.length.is_none_or(|bound| length <= bound) {
                    trail.edges[depth..length].copy_from_slice(tails.edges(tail));
                    self.emit(&trail.edges, length, lead, spent.plus(&tail.cost));
                }
            }
        }
        let listed = self.out.len() - before;
        self.spend(trail, NODE_WORK + (looked_at - listed) as i64 / MISSES_PER_WORK);
        if listed > 0 {
            self.bear_fruit(trail);
        }
    }

    /// Takes the nodes that lead to their first cycle back out of the waste.
    #[inline(always)]
    fn bear_fruit<W>(&self, trail: &mut Trail<W>) {
        trail.waste -= self.useful_work * (trail.depth - trail.fruitful) as i64;
        trail.fruitful = trail.depth;
    }

    #[inline(always)]
    fn emit<W: Weight>(&mut self, edges: &[u32], length: usize, lead: u64, weight: W) {
        let lead = lead as u32 as usize;
        let is_skipped = self.skip.len() == length
            && edges[lead..length].iter().chain(&edges[..lead]).eq(self.skip);
        if !is_skipped {
            self.out.push_rotated(edges, length, lead, weight.widen());
        }
        self.work_left -= CYCLE_WORK;
        if self.out.is_full(self.max_cycles) {
            self.max_waste = i64::MIN;
        }
    }
}
