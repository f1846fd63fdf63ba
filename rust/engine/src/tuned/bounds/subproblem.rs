//! What a refresh is asked about.

use crate::exact::weight::Weight;
use crate::tuned::view::{Step, View};

/// The cycles that begin with a path and go on by one of some arcs.
pub(in crate::tuned) struct Subproblem<'a, W> {
    pub view: &'a View<W>,
    /// The path's first and last node, in the view.
    pub root: u32,
    pub tip: u32,
    /// The last again, in the component.
    pub tip_node: u32,
    /// The positions of the arcs by which the path may go on.
    pub first_steps: &'a [u32],
    /// The nodes of the component that are on the path or deleted.
    pub blocked: &'a [bool],
    pub threshold: &'a W,
    /// The path's reduced weight and cover bound, and the prizes of the nodes that are not blocked.
    pub weight: &'a W,
    pub bound: &'a W,
    pub free_prizes: W,
    /// Under the gain rule, what every prefix must weigh less than.
    pub prefix_limit: Option<W>,
    /// The whole component. Only the arcs out of its prized nodes weigh less than 0.
    pub whole: &'a View<W>,
    /// The most arcs that may follow the path.
    pub hops: usize,
}

impl<W: Weight> Subproblem<'_, W> {
    /// The prize that a node of the view has in the whole component.
    pub(super) fn first_prize(&self, at: u32) -> &W {
        let node = if at == self.tip { self.tip_node } else { self.view.nodes[at as usize] };
        &self.whole.prizes[node as usize]
    }

    /// Visits the arcs that a cycle may take from `node`, and returns how many it looked at.
    #[inline]
    pub(super) fn for_each_step(&self, node: u32, mut visit: impl FnMut(u32, &Step<W>)) -> usize {
        let steps = &self.view.steps;
        if node == self.tip {
            self.first_steps.iter().for_each(|&at| visit(at, &steps.items[at as usize]));
            return self.first_steps.len();
        }
        let (gap, mut count) = (self.threshold.minus(self.bound), 0);
        let arcs = steps.of(node).iter().zip(steps.range(node));
        for (step, at) in arcs.take_while(|(step, _)| step.slack < gap) {
            count += 1;
            if !self.blocked[step.node as usize] {
                visit(at as u32, step);
            }
        }
        count
    }
}
