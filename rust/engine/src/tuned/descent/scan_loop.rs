//! The inner loop for a view of any size. It scans each node's arcs in order.

use super::burst::{Burst, NODE_WORK, Scene};
use crate::tuned::tables::tails::{BITS, Tail};
use crate::tuned::trail::{Open, Rules, Trail, compiled_for};
use crate::tuned::view::View;
use crate::weight::Weight;

pub(super) fn run<W: Weight>(
    trail: &mut Trail<W>,
    view: &View<W>,
    scene: Scene<W>,
    blocked: &mut [bool],
    rules: &Rules<W>,
    burst: &mut Burst,
) {
    let search = compiled_for!(rules, search);
    search(trail, view, scene, blocked, rules, burst);
}

/// As an argument of its own, `view` is known to the compiler not to change.
#[inline(never)]
fn search<W: Weight, const GAIN_RULE: bool, const BOUNDED: bool>(
    stack: &mut Trail<W>,
    view: &View<W>,
    Scene { hops, tails, depth: first_depth, root }: Scene<W>,
    blocked: &mut [bool],
    rules: &Rules<W>,
    burst: &mut Burst,
) {
    let rules = &rules.known::<GAIN_RULE, BOUNDED>();
    // As a local, its counters can stay in registers.
    let mut trail = std::mem::take(stack);
    let last = trail.opens_above(first_depth);
    while trail.open > last && !burst.is_over(&trail) {
        trail.open -= 1;
        let Open { step, depth } = trail.agenda[trail.open];
        let step = &view.steps.items[step as usize];
        trail.retreat(depth as usize, blocked);
        if step.head == root {
            let frame = trail.frames[trail.depth].clone();
            burst.close(&mut trail, &frame, step, rules);
            continue;
        }
        trail.enter(step, view, rules);
        blocked[step.head as usize] = true;
        if !GAIN_RULE && let Some(tails) = tails {
            let frame = trail.frames[trail.depth].clone();
            if let Some(spent) = tails.spent(&frame, trail.depth, &rules.threshold) {
                // No tail visits an eliminated node, so only the path's own can be in the way.
                let path = (view.labels.len() <= BITS).then(|| {
                    trail.below(first_depth).iter().fold(0, |bits, frame| bits | 1 << frame.node)
                });
                let crosses = |tail: &Tail<W>| match path {
                    Some::<u128>(path) => tail.bits & path != 0,
                    None => tails.nodes(tail).iter().any(|&node| blocked[node as usize]),
                };
                burst.finish_from_table(&mut trail, &frame, spent, tails, crosses, rules);
                continue;
            }
        }
        let looked_at = trail.expand(view, hops, root, blocked, rules);
        burst.spend(&mut trail, NODE_WORK + looked_at as i64);
    }
    *stack = trail;
}
