//! The loop in which the tuned search spends its time, compiled once for each kind of search.

use super::blocked::{Bits, Blocked};
use super::levels::Level;
use super::tails::Tails;
use super::trail::{Open, Rules, Trail};
use super::view::View;
use crate::batch::Batch;
use crate::weight::Weight;

/// The work of entering a node, beside the arcs looked at.
const NODE_WORK: i64 = 8;
/// The work of a node that no refresh could save: entering it, and two arcs.
pub(super) const USEFUL_WORK: i64 = NODE_WORK + 2;
/// The work of writing out a cycle.
const CYCLE_WORK: i64 = 4;

/// Where the cycles go, and when the loop must return.
pub(super) struct Burst<'a> {
    pub out: &'a mut Batch,
    /// A cycle that was listed in advance.
    pub skip: &'a [u32],
    pub max_cycles: usize,
    pub max_work: i64,
    pub max_waste: i64,
    /// The work of a node that is not waste if it leads to a cycle.
    pub useful_work: i64,
}

/// Searches within `level` until anything else needs doing. Returns the work and the nodes entered.
pub(super) fn run<W: Weight>(
    trail: &mut Trail<W>,
    level: &mut Level<W>,
    rules: &Rules<W>,
    burst: Burst,
) -> (i64, u64) {
    let Level { view, tails, depth, root, blocked, .. } = level;
    let scene = Scene { view, tails: tails.as_ref(), depth: *depth, root: *root };
    if blocked.len() > Bits::CAPACITY {
        return specialise(trail, scene, &mut blocked[..], rules, burst);
    }
    let mut bits = Bits::load(blocked, *depth, &trail.frames[*depth + 1..=trail.depth]);
    let done = specialise(trail, scene, &mut bits, rules, burst);
    bits.store(blocked);
    done
}

/// What the loop reads of a level.
struct Scene<'a, W> {
    view: &'a View<W>,
    tails: Option<&'a Tails<W>>,
    depth: usize,
    root: u32,
}

fn specialise<W: Weight, B: Blocked + ?Sized>(
    trail: &mut Trail<W>,
    scene: Scene<W>,
    blocked: &mut B,
    rules: &Rules<W>,
    burst: Burst,
) -> (i64, u64) {
    let search = match (rules.gain_rule, rules.length.is_some()) {
        (true, true) => search::<W, B, true, true>,
        (true, false) => search::<W, B, true, false>,
        (false, true) => search::<W, B, false, true>,
        (false, false) => search::<W, B, false, false>,
    };
    search(trail, scene.view, scene, blocked, rules, burst)
}

/// As an argument of its own, `view` is known to the compiler not to change.
#[inline(never)]
fn search<W: Weight, B: Blocked + ?Sized, const GAIN_RULE: bool, const BOUNDED: bool>(
    stack: &mut Trail<W>,
    view: &View<W>,
    Scene { tails, depth: first_depth, root, .. }: Scene<W>,
    blocked: &mut B,
    rules: &Rules<W>,
    mut burst: Burst,
) -> (i64, u64) {
    let rules =
        &Rules { gain_rule: GAIN_RULE, length: rules.length.filter(|_| BOUNDED), ..rules.clone() };
    // As a local, its counters can stay in registers.
    let mut trail = std::mem::take(stack);
    let last = trail.agenda().partition_point(|open| (open.depth as usize) < first_depth);
    let (mut work, mut entered) = (0, 0);
    while trail.open > last {
        trail.open -= 1;
        let Open { step, depth } = trail.agenda[trail.open];
        let (step, depth) = (&view.steps.items[step as usize], depth as usize);
        trail.retreat(depth, blocked);
        trail.fruitful = trail.fruitful.min(depth);
        if step.head != root {
            trail.enter(step, view, blocked, rules);
            entered += 1;
            if !GAIN_RULE
                && let Some(tails) = tails
                && let Some(cost) = finish_from_table(&mut trail, tails, blocked, rules, &mut burst)
            {
                work += cost;
                if burst.out.is_full(burst.max_cycles) {
                    break;
                }
            } else {
                let cost = NODE_WORK + trail.expand(view, root, blocked, rules) as i64;
                (trail.waste, work) = (trail.waste + cost, work + cost);
            }
            if work >= burst.max_work || trail.waste >= burst.max_waste {
                break;
            }
            continue;
        }
        let frame = &trail.frames[depth];
        let (weight, lead) = (frame.weight.plus(&step.weight), frame.lead);
        if weight >= rules.threshold || !rules.accepts(lead) {
            continue;
        }
        let has_rival = GAIN_RULE && frame.rival > weight;
        // A cycle that another start lists is no waste either: no bound could have avoided it.
        burst.bear_fruit(&mut trail);
        if !has_rival {
            trail.edges[depth] = step.edge;
            work += CYCLE_WORK;
            burst.emit(&trail.edges[..=depth], lead);
            if burst.out.is_full(burst.max_cycles) {
                break;
            }
        }
    }
    *stack = trail;
    (work, entered)
}

/// Lists every cycle that extends the path and returns the work, if the table holds them all.
#[inline(always)]
fn finish_from_table<W: Weight>(
    trail: &mut Trail<W>,
    tails: &Tails<W>,
    blocked: &(impl Blocked + ?Sized),
    rules: &Rules<W>,
    burst: &mut Burst,
) -> Option<i64> {
    let (depth, frame) = (trail.depth, &trail.frames[trail.depth]);
    let (limit, path_lead) = (rules.threshold.minus(&frame.bound), frame.lead);
    let (mut missed, mut listed) = (0, 0);
    for tail in tails.below(frame.node, &limit)? {
        missed += 1;
        if blocked.meets(tail.bits, || tails.nodes(tail)) {
            continue;
        }
        let (edges, lead) = (tails.edges(tail), path_lead.min(tail.lead + depth as u64));
        let length = depth + edges.len();
        if rules.accepts(lead) && rules.length.is_none_or(|bound| length <= bound) {
            trail.edges[depth..length].copy_from_slice(edges);
            burst.emit(&trail.edges[..length], lead);
            (missed, listed) = (missed - 1, listed + 1);
        }
    }
    let waste = NODE_WORK + missed / 2;
    trail.waste += waste;
    if listed > 0 {
        burst.bear_fruit(trail);
    }
    Some(waste + CYCLE_WORK * listed)
}

impl Burst<'_> {
    /// Takes the nodes that lead to their first cycle back out of the waste.
    #[inline(always)]
    fn bear_fruit<W>(&self, trail: &mut Trail<W>) {
        trail.waste -= self.useful_work * (trail.depth - trail.fruitful) as i64;
        trail.fruitful = trail.depth;
    }

    #[inline(always)]
    fn emit(&mut self, cycle: &[u32], lead: u64) {
        let lead = lead as u32 as usize;
        let is_skipped = self.skip.len() == cycle.len()
            && cycle[lead..].iter().chain(&cycle[..lead]).eq(self.skip);
        if !is_skipped {
            self.out.push_rotated(cycle, lead);
        }
    }
}
