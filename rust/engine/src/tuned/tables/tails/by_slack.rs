//! Tails in a view without prizes. A cycle then weighs exactly the floor plus its slacks, so the
//! tails wanted are the nearly shortest simple paths to the root.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Draft, Tails};
use crate::graph::NONE;
use crate::meter::{Halted, Meter};
use crate::tuned::view::View;
use crate::weight::Weight;

/// The most tails for each node. More rarely pay, since later ones tend to cross the path.
const MAX_TAILS: usize = 16;

impl<W: Weight> Tails<W> {
    /// The cheapest tails of each node, to node 0 and with less slack than `gap`: O(m log m), and
    /// their length for each.
    pub fn by_slack(view: &View<W>, gap: &W, meter: &mut Meter) -> Result<Self, Halted> {
        let (steps, into) = (&view.steps.items, view.steps.reversed(|step| step.head, meter)?);
        let mut complete_below = vec![gap.clone(); view.labels.len()];
        let (mut draft, mut counts) = (Draft::new(view, 0), vec![0; view.labels.len()]);
        // `(slack, position in into, the tail to extend)`; `NONE` stands for all those left out.
        let mut heap = BinaryHeap::new();
        let mut found = Some((0, W::zero(), 0));
        loop {
            if let Some((node, slack, tail)) = found.take() {
                let crosses = |node: u32| tail != NONE && draft.visits(tail as usize, node);
                for (&(from, step), at) in into.of(node).iter().zip(into.range(node)) {
                    let slack = slack.plus(&steps[step as usize].slack);
                    if from != 0 && slack < complete_below[from as usize] && !crosses(from) {
                        heap.push(Reverse((slack, at as u32, tail)));
                    }
                }
            }
            let Some(Reverse((slack, at, rest))) = heap.pop() else { break };
            meter.charge(8)?;
            let (node, step) = into.items[at as usize];
            if slack >= complete_below[node as usize] {
                continue;
            }
            if rest == NONE || counts[node as usize] == MAX_TAILS || draft.is_full() {
                // Whatever leads here may lack tails too, from this slack on.
                complete_below[node as usize] = slack.clone();
                found = Some((node, slack, NONE));
                continue;
            }
            counts[node as usize] += 1;
            found = Some((node, slack.clone(), draft.tails.len() as u32));
            draft.add(node, &steps[step as usize], rest as usize, slack, meter)?;
        }
        draft.finish(vec![complete_below], None, meter)
    }
}
