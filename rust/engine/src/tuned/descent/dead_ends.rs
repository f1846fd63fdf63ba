//! The inner loop for when no cycle is too heavy or too long: Tarjan's marking of dead ends.
//!
//! A path then fails only where it has cut itself off from its start. So a node from which no cycle
//! closed stays blocked until the search leaves a frame from which one did, and a cycle takes O(m)
//! work. R. Tarjan, "Enumeration of the elementary circuits of a directed graph", 1973.

use super::trail::Trail;
use super::walk::{Outlet, Walk};
use crate::tuning::STEP_WORK;
use crate::weight::Weight;

/// The nodes that are blocked although they have left the path.
#[derive(Default)]
pub(super) struct DeadEnds {
    nodes: Vec<u32>,
    /// How many there were when each of the last frames of the path was entered.
    marks: Vec<usize>,
    /// How many of those frames, from the last on, have closed no cycle.
    barren: usize,
}

impl DeadEnds {
    /// Frees them all, as anything must do that moves the trail by other means.
    pub fn forget(&mut self, blocked: &mut [bool]) {
        self.free_from(0, blocked);
        self.marks.clear();
        self.barren = 0;
    }

    fn free_from(&mut self, first: usize, blocked: &mut [bool]) {
        self.nodes.drain(first..).for_each(|node| blocked[node as usize] = false);
    }

    /// Shortens the path to `depth`.
    fn retreat<W: Weight>(&mut self, trail: &mut Trail<W>, depth: usize) {
        while trail.depth > depth {
            let (node, mark) = (trail.frames[trail.depth].node, self.marks.pop().unwrap_or(0));
            trail.retreat(trail.depth - 1);
            if let Some(barren) = self.barren.checked_sub(1) {
                (self.barren, trail.blocked[node as usize]) = (barren, true);
                self.nodes.push(node);
            } else {
                self.free_from(mark, &mut trail.blocked);
            }
        }
    }

    /// As [`Walk::run`].
    pub fn run<W: Weight>(&mut self, walk: &mut Walk<W>, outlet: &mut Outlet) -> (u64, u64) {
        let (root, mut work, mut entered) = (walk.trail.frames[0].node, 0, 0);
        while outlet.goes_on(walk.trail, work) {
            let depth = walk.trail.agenda[walk.trail.open - 1].depth;
            self.retreat(walk.trail, depth as usize);
            let step = &walk.view.steps.items[walk.trail.pop() as usize];
            let mut cost = STEP_WORK;
            if step.node == root {
                self.barren = 0;
                work += walk.close(step, outlet);
            } else if !walk.trail.blocked[step.node as usize] {
                self.marks.push(self.nodes.len());
                let frame = walk.enter(step);
                cost += walk.expand_from::<false>(&frame, root);
                (self.barren, entered) = (self.barren + 1, entered + 1);
            }
            work += cost;
            walk.trail.waste += cost as i64;
        }
        (work, entered)
    }
}
