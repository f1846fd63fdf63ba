//! The inner loop for a small view. Sets of nodes are words, so a step takes no scan.

use super::burst::{Burst, Scene, USEFUL_WORK};
use crate::tuned::tables::masks::{MAX_NODES, Masks, members};
use crate::tuned::tables::tails::Tail;
use crate::tuned::trail::{Open, Rules, Trail, compiled_for};
use crate::tuned::view::View;
use crate::weight::Weight;

pub(super) fn run<W: Weight>(
    trail: &mut Trail<W>,
    view: &View<W>,
    masks: &Masks,
    scene: Scene<W>,
    blocked: &mut [bool],
    rules: &Rules<W>,
    burst: &mut Burst,
) {
    let search = compiled_for!(rules, search);
    let mut words = Words::take(trail, view, &scene, blocked);
    search(trail, view, masks, &scene, &mut words, rules, burst);
    words.put_back(trail, view, scene.depth, blocked);
}

/// As arguments of their own, `view` and `masks` are known to the compiler not to change.
#[inline(never)]
fn search<W: Weight, const GAIN_RULE: bool, const BOUNDED: bool>(
    stack: &mut Trail<W>,
    view: &View<W>,
    masks: &Masks,
    &Scene { hops, tails, depth: first_depth, root }: &Scene<W>,
    words: &mut Words,
    rules: &Rules<W>,
    burst: &mut Burst,
) {
    let rules = &rules.known::<GAIN_RULE, BOUNDED>();
    // As locals, their counters can stay in registers.
    let (mut trail, mut forks) = (std::mem::take(stack), words.forks);
    while forks != 0 && !burst.is_over(&trail) {
        let mut at = forks.ilog2() as usize;
        forks ^= 1 << at;
        trail.back_to(first_depth + at);
        let (mut frame, mut heads) = (trail.frames[trail.depth].clone(), words.heads[at]);
        let (mut row, mut path) = (masks.row(frame.node), words.blocked[at]);
        // From this fork down to a leaf.
        while heads != 0 {
            let head = heads.trailing_zeros();
            words.heads[at] = heads & (heads - 1);
            forks |= u64::from(words.heads[at] != 0) << at;
            let step = row.step(view, head);
            if head == root {
                burst.close(&mut trail, &frame, step, rules);
                break;
            }
            row = masks.row(head);
            frame = frame.after(step, &row.label, &trail, rules);
            // The masks err towards more arcs.
            if frame.bound >= rules.threshold || (GAIN_RULE && !frame.weight.is_negative()) {
                break;
            }
            trail.edges[trail.depth] = step.edge;
            (trail.depth, path) = (trail.depth + 1, path | 1 << head);
            if !GAIN_RULE
                && let Some(tails) = tails
                && let Some(spent) = tails.spent(&frame, trail.depth, &rules.threshold)
            {
                let crosses = |tail: &Tail<W>| tail.bits as u64 & path != 0;
                burst.finish_from_table(&mut trail, &frame, spent, tails, crosses, rules);
                break;
            }

            burst.spend(&mut trail, USEFUL_WORK);
            heads = masks.with_slack_below(row, &rules.slack_limit(&frame));
            if GAIN_RULE {
                heads &= masks.with_weight_below(row, &frame.weight_limit());
            }
            if heads & 1 << root != 0 {
                burst.close(&mut trail, &frame, row.step(view, root), rules);
            }
            heads &= !path;
            match (rules.length.map(|length| length - trail.depth - 1), hops) {
                (Some(0), _) => break,
                (Some(left), Some(table)) => {
                    let (within, room) = (table.within(left), rules.threshold.minus(&frame.weight));
                    for head in members(heads) {
                        heads ^= u64::from(!within.allows(row.step(view, head), &room)) << head;
                    }
                }
                _ => {}
            }
            // Nothing comes back to a leaf, so only the other frames are kept.
            if heads != 0 {
                at = (at + 1) % MAX_NODES;
                (trail.frames[trail.depth], words.blocked[at]) = (frame.clone(), path);
            }
        }
    }
    (*stack, words.forks) = (trail, forks);
}

/// A level's part of the agenda and its blocked nodes, as two words for each of its frames.
struct Words {
    /// The frames that have arcs still to be tried.
    forks: u64,
    /// The heads of those arcs.
    heads: [u64; MAX_NODES],
    /// The nodes that the path may not enter, and the root.
    blocked: [u64; MAX_NODES],
}

impl Words {
    fn take<W: Weight>(
        trail: &mut Trail<W>,
        view: &View<W>,
        &Scene { depth: first, root, .. }: &Scene<W>,
        blocked: &mut [bool],
    ) -> Self {
        let mut words = Self { forks: 0, heads: [0; MAX_NODES], blocked: [0; MAX_NODES] };
        trail.unblock_below(first, blocked);
        let mut path = blocked.iter().rev().fold(0, |word, &flag| word << 1 | u64::from(flag));
        for (word, frame) in words.blocked.iter_mut().zip(&trail.frames[first..=trail.depth]) {
            path |= 1 << frame.node | 1 << root;
            *word = path;
        }
        let kept = trail.opens_above(first);
        for open in &trail.agenda()[kept..] {
            let at = open.depth as usize - first;
            words.heads[at] |= 1 << view.steps.items[open.step as usize].head;
            words.forks |= 1 << at;
        }
        trail.open = kept;
        words
    }

    fn put_back<W: Weight>(
        &self,
        trail: &mut Trail<W>,
        view: &View<W>,
        first: usize,
        blocked: &mut [bool],
    ) {
        trail.back_to(first + self.forks.max(1).ilog2() as usize);
        trail.block_below(first, blocked);
        for at in members(self.forks).map(|at| at as usize) {
            for step in view.steps.range(trail.frames[first + at].node).rev() {
                trail.agenda[trail.open] = Open { step: step as u32, depth: (first + at) as u32 };
                trail.open += (self.heads[at] >> view.steps.items[step].head & 1) as usize;
            }
        }
    }
}
