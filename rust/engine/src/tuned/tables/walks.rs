//! How lightly a cycle can begin: lower bounds on the paths that tails have to follow.

use crate::meter::{Halted, Meter};
use crate::tuned::view::View;
use crate::weight::Weight;

/// The least of the weights offered so far, if there were any.
#[derive(Clone, Default)]
pub(in crate::tuned) struct Least<W>(pub Option<W>);

impl<W: Ord> Least<W> {
    pub fn offer(&mut self, weight: W) {
        if self.0.as_ref().is_none_or(|least| weight < *least) {
            self.0 = Some(weight);
        }
    }
}

/// The lightest walks from a root. Every path is a walk, so none is lighter.
pub(in crate::tuned) struct Walks<W> {
    pub root: u32,
    /// Row `h` is for those within `h` arcs to each node, which do not come back to the root.
    pub rows: Vec<Vec<Least<W>>>,
    /// For those that end there.
    pub closed: Least<W>,
}

impl<W: Weight> Walks<W> {
    /// For closed walks of up to `hops` arcs that avoid the `eliminated` nodes: O(hops * m).
    pub fn new(
        view: &View<W>,
        root: u32,
        eliminated: impl Fn(u32) -> bool,
        hops: usize,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let mut row = vec![Least::default(); view.labels.len()];
        row[root as usize].offer(W::zero());
        let (mut rows, mut closed) = (Vec::new(), Least::default());
        for _ in 0..hops {
            let last = row.clone();
            for (Least(walk), node) in last.iter().zip(0..) {
                let Some(walk) = walk else { continue };
                meter.charge(view.steps.of(node).len())?;
                for step in view.steps.of(node).iter().filter(|step| !eliminated(step.head)) {
                    let least =
                        if step.head == root { &mut closed } else { &mut row[step.head as usize] };
                    least.offer(walk.plus(&step.weight));
                }
            }
            rows.push(last);
        }
        Ok(Self { root, rows, closed })
    }
}
