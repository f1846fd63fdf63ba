//! Tails in a whole component, with its prizes, where cycles have few enough arcs.
//!
//! The cheapest ways back by slack may be those that gather prizes a second time, and so cross
//! nearly every path. A limit on the length leaves them out. The lightest tails of one length are
//! each an arc and one of the lightest tails of the length before.

use std::ops::Range;

use super::{Draft, Tails};
use crate::meter::{Halted, Meter};
use crate::tuned::tables::walks::{Least, Walks};
use crate::tuned::view::View;
use crate::weight::Weight;

/// The work of weighing and sorting one tail that may be kept.
const CANDIDATE_WORK: usize = 4;

/// The tails of one length from one node.
#[derive(Clone, Default)]
struct Group<W> {
    /// Their positions in the draft, by rising weight.
    kept: Range<usize>,
    /// No more than the weight of any that is left out, though a wanted cycle may end with it.
    missing: Least<W>,
}

impl<W: Weight> Tails<W> {
    /// Up to `width` tails of each length from each node, for the cycles below `threshold` that
    /// begin as one of the `walks` does.
    pub fn by_length(
        view: &View<W>,
        walks: &Walks<W>,
        threshold: &W,
        width: usize,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let (count, hops) = (view.labels.len(), walks.rows.len());
        // Where nothing is missing, any limit will do that no path of this length exceeds.
        let lightest = walks.rows[hops - 1].iter().filter_map(|Least(walk)| walk.as_ref()).min();
        let ample = threshold.minus(lightest.unwrap_or(threshold));
        let (mut complete, mut complete_below) = (vec![ample; count], vec![Vec::new(); hops]);
        let (mut draft, mut shorter) =
            (Draft::new(view, walks.root), vec![Group::default(); count]);
        shorter[walks.root as usize].kept = 0..1;
        // The tails that follow a path of this many arcs get one arc longer each time.
        for arcs in (1..hops).rev() {
            let mut groups = vec![Group::default(); count];
            for (node, Least(walk)) in walks.rows[arcs].iter().enumerate() {
                let Some(walk) = walk.as_ref().filter(|_| node != walks.root as usize) else {
                    continue;
                };
                groups[node] =
                    draft.add_group(node as u32, &shorter, &threshold.minus(walk), width, meter)?;
                if let Least(Some(missing)) = &groups[node].missing {
                    complete[node] = missing.min(&complete[node]).clone();
                }
            }
            (complete_below[arcs], shorter) = (complete.clone(), groups);
        }
        complete_below[0] = complete;
        draft.finish(complete_below, Some(hops), meter)
    }
}

impl<W: Weight> Draft<'_, W> {
    /// Adds the lightest tails from `node` that weigh less than `room`, and are one arc longer
    /// than those in `shorter`.
    fn add_group(
        &mut self,
        node: u32,
        shorter: &[Group<W>],
        room: &W,
        width: usize,
        meter: &mut Meter,
    ) -> Result<Group<W>, Halted> {
        let (steps, mut limit, mut candidates) =
            (self.view.steps.of(node), room.clone(), Vec::new());
        for step in steps {
            if let Least(Some(missing)) = &shorter[step.head as usize].missing {
                limit = limit.min(missing.plus(&step.weight));
            }
        }
        for (at, step) in steps.iter().enumerate() {
            let rests = shorter[step.head as usize].kept.clone();
            let weighed = rests.map(|rest| (self.tails[rest].1.cost.plus(&step.weight), at, rest));
            let light = weighed.take_while(|(weight, ..)| *weight < limit);
            candidates.extend(light.filter(|&(.., rest)| !self.visits(rest, node)));
        }
        meter.charge(steps.len() + CANDIDATE_WORK * candidates.len())?;
        candidates.sort_unstable();
        if let Some((weight, ..)) = candidates.get(if self.is_full() { 0 } else { width }) {
            limit = weight.clone();
        }
        let first = self.tails.len();
        for (weight, at, rest) in candidates.into_iter().take_while(|(weight, ..)| *weight < limit)
        {
            self.add(node, &steps[at], rest, weight, meter)?;
        }
        Ok(Group {
            kept: first..self.tails.len(),
            missing: Least((limit < *room).then_some(limit)),
        })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::NONE;
    use crate::tuned::trail::Frame;
    use crate::tuned::view::{Label, Step};

    fn random_view(rng: &mut Rng, count: u32) -> View<i64> {
        let mut view = View::default();
        for tail in 0..count {
            for head in (0..count).filter(|&head| head != tail) {
                let (edge, weight) = (view.steps.items.len() as u32, rng.i64(-4..6));
                view.steps.items.extend(rng.bool().then_some(Step {
                    head,
                    edge,
                    weight,
                    slack: 0,
                }));
            }
            view.steps.end_node();
            view.labels.push(Label { rank: NONE, lead_key: tail });
        }
        view
    }

    /// All simple cycles that extend `path`, which ends at `node`, and come back to `root`.
    fn cycles<'a>(
        view: &'a View<i64>,
        root: u32,
        node: u32,
        path: &[&'a Step<i64>],
    ) -> Vec<Vec<&'a Step<i64>>> {
        let steps = view.steps.of(node).iter();
        let free = steps.filter(|step| path.iter().all(|taken| taken.head != step.head));
        free.flat_map(|step| match [path, &[step]].concat() {
            cycle if step.head == root => vec![cycle],
            path => cycles(view, root, step.head, &path),
        })
        .collect()
    }

    #[test]
    fn a_table_holds_every_tail_wherever_it_claims_to() {
        let (mut never, mut held, mut lacking) = (|| false, 0, 0);
        let meter = &mut Meter::new(64, &mut never);
        for seed in 0..300 {
            let rng = &mut Rng::with_seed(seed);
            let (view, root, hops) = (random_view(rng, 9), rng.u32(..9), rng.usize(3..10));
            let (threshold, width) = (rng.i64(-4..=0), rng.usize(1..5));
            let walks = Walks::new(&view, root, |_| false, hops, meter).unwrap();
            let tails = Tails::by_length(&view, &walks, &threshold, width, meter).unwrap();
            let weight = |steps: &[&Step<i64>]| steps.iter().map(|step| step.weight).sum::<i64>();
            let all = cycles(&view, root, root, &[]);
            for cycle in all.iter().filter(|c| c.len() <= hops && weight(c) < threshold) {
                for depth in 1..cycle.len() {
                    let (path, rest) = cycle.split_at(depth);
                    let (node, edges) = (path[depth - 1].head, rest.iter().map(|step| &step.edge));
                    let mut listed = tails.runs(node, depth).flatten();
                    let found = listed.find(|tail| tails.edges(tail).iter().eq(edges.clone()));
                    let frame = Frame { node, weight: weight(path), ..Frame::default() };
                    if tails.spent(&frame, depth, &threshold).is_some() {
                        assert_eq!(found.map(|tail| tail.cost), Some(weight(rest)), "seed {seed}");
                        held += 1;
                    }
                    lacking += u32::from(found.is_none());
                }
            }
        }
        assert!(held > 1000 && lacking > 1000, "{held}, {lacking}");
    }
}
