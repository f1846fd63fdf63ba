//! The stack of the descent: the path, and the arcs that are still to be tried.

use super::dead_ends::DeadEnds;
use crate::exact::weight::Weight;
use crate::question::lead::Lead;
use crate::search::batch::BLOCK;
use crate::tuned::view::View;

/// A node on the path, with what is known of the path up to it.
#[derive(Clone, Default)]
pub(super) struct Frame<W> {
    /// The node in the view that it was entered in, and in the component.
    pub at: u32,
    pub node: u32,
    /// Where a cycle of the path's nodes would begin.
    pub lead: Lead,
    /// The [signature](crate::tuned::bounds::signature) of the path's nodes in that view.
    pub signature: u64,
    /// The reduced weight of the path.
    pub weight: W,
    /// The cover bound on every cycle that starts this way.
    pub bound: W,
    /// Under the gain rule, what [`Rule::earlier_start_after`](crate::tuned::rule::Rule) follows.
    pub earlier_start: W,
    /// The trail's waste when the node was entered.
    pub entered_at: i64,
    /// Whether a refresh was given up here, because its view did not fit in memory.
    pub has_no_room: bool,
}

/// An open subproblem: the path up to `depth`, and then the arc at position `step` in the view of
/// that depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    pub step: u32,
    pub depth: u32,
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
    /// The component's nodes that are deleted, or are on the path after its first.
    pub blocked: Vec<bool>,
    /// They hold only for the path as it has moved, so every move goes through this type.
    dead_ends: DeadEnds<W>,
    /// Whether the length bound alone has ever ended a path.
    pub length_binds: bool,
    /// The work of all steps so far, less an allowance for each cycle found.
    pub waste: i64,
}

impl<W: Weight> Trail<W> {
    /// Empties it, and makes room for the paths of a component.
    pub fn reset(&mut self, component: &View<W>) {
        let (nodes, arcs) = (component.steps.node_count(), component.steps.items.len());
        if self.frames.len() < nodes {
            self.frames.resize(nodes, Frame::default());
            self.edges.resize(nodes + BLOCK, 0);
        }
        self.agenda.resize(self.agenda.len().max(arcs + 1), Open::default());
        self.blocked.clear();
        self.blocked.resize(nodes, false);
        self.dead_ends.reset(nodes);
        (self.depth, self.open) = (0, 0);
    }

    /// The open subproblems.
    pub fn agenda(&self) -> &[Open] {
        &self.agenda[..self.open]
    }

    /// How many of them are at depths less than `depth`.
    pub fn opens_above(&self, depth: usize) -> usize {
        self.agenda().partition_point(|open| (open.depth as usize) < depth)
    }

    /// The arcs out of the path's last node that are open or lead to open subproblems, as positions
    /// in that node's `view`.
    pub fn steps_onward(&self, view: &View<W>) -> Vec<u32> {
        let (first, end) = (self.opens_above(self.depth), self.opens_above(self.depth + 1));
        let is_taken = |&at: &usize| view.steps.items[at].edge == self.edges[self.depth];
        let taken = view.steps.range(self.frames[self.depth].at).find(is_taken);
        let taken = taken.filter(|_| end < self.open).map(|at| at as u32);
        let mut steps: Vec<u32> =
            self.agenda[first..end].iter().map(|open| open.step).chain(taken).collect();
        steps.sort_unstable();
        steps
    }

    /// Keeps only some of the open subproblems from position `first` on.
    pub fn retain_from(&mut self, first: usize, mut is_kept: impl FnMut(Open) -> bool) {
        for at in first..std::mem::replace(&mut self.open, first) {
            self.agenda[self.open] = self.agenda[at];
            self.open += usize::from(is_kept(self.agenda[at]));
        }
    }

    /// The depths from `first` on that have anything open. The other frames leave no choice.
    pub fn forks(&self, first: usize) -> impl Iterator<Item = usize> {
        let next = |depth| Some(self.agenda().get(self.opens_above(depth))?.depth as usize);
        std::iter::successors(next(first), move |depth| next(depth + 1))
    }

    /// The first `length` edges, from the one at position `first` on and round again.
    #[inline(always)]
    pub fn rotated(&self, length: usize, first: usize) -> impl Iterator<Item = u32> {
        self.edges[first..length].iter().chain(&self.edges[..first]).copied()
    }

    /// Extends the path by `edge`.
    #[inline(always)]
    pub fn push(&mut self, edge: u32, frame: Frame<W>) {
        debug_assert!(!self.blocked[frame.node as usize] && frame.node != self.frames[0].node);
        self.blocked[frame.node as usize] = true;
        self.push_unblocked(edge, frame);
    }

    /// The same, for a loop that tells the free nodes by other means, and resets the depth itself.
    #[inline(always)]
    pub fn push_unblocked(&mut self, edge: u32, frame: Frame<W>) {
        self.edges[self.depth] = edge;
        self.depth += 1;
        self.frames[self.depth] = frame;
    }

    /// Begins or resumes a walk in the view of this level, under this threshold.
    pub fn begin_walk(&mut self, level: usize, threshold: &W) {
        self.dead_ends.keep_if_made_for(level, threshold);
    }

    /// Whether the node just pushed is known to have no way back within `gap`.
    #[inline(always)]
    pub fn is_dead_end(&mut self, node: u32, gap: &W) -> bool {
        self.dead_ends.enter(node, gap)
    }

    /// Takes note that the path has a way back within its gap, wanted or not.
    #[inline(always)]
    pub fn note_way_back(&mut self) {
        self.dead_ends.note_way_back();
    }

    /// Takes note that the length bound has ended a path which may have had a way back.
    #[inline(always)]
    pub fn note_length_cut(&mut self) {
        self.length_binds = true;
        self.note_way_back();
    }

    /// How many subproblems have been cut as dead ends since the last call.
    pub fn take_dead_ends_met(&mut self) -> u64 {
        std::mem::take(&mut self.dead_ends.cuts)
    }

    /// Takes the next subproblem off the agenda, goes back to its depth, and returns its arc. Given
    /// a way to tell a frame's gap, it marks the dead ends that it leaves.
    #[inline(always)]
    pub fn pop(&mut self, gap_of: Option<impl Fn(&Frame<W>) -> W>) -> u32 {
        self.open -= 1;
        let Open { step, depth } = self.agenda[self.open];
        if let Some(gap_of) = gap_of {
            self.dead_ends.leave(&self.frames[depth as usize + 1..=self.depth], depth, gap_of);
        }
        self.look_back_to(depth as usize);
        step
    }

    /// Drops all that is open from `depth` on, and shortens the path to that depth.
    pub fn abandon(&mut self, depth: usize) {
        self.dead_ends.forget();
        self.open = self.opens_above(depth);
        self.look_back_to(depth);
    }

    /// Shortens the path to `depth` and leaves the dead ends as they are. So it may only take back
    /// frames that were never searched, or be undone by [`Self::return_to`].
    #[inline(always)]
    pub fn look_back_to(&mut self, depth: usize) {
        debug_assert!(depth <= self.depth);
        while self.depth > depth {
            self.blocked[self.frames[self.depth].node as usize] = false;
            self.depth -= 1;
        }
    }

    /// Restores the path that reached `depth` before [`Self::look_back_to`].
    pub fn return_to(&mut self, depth: usize) {
        for frame in &self.frames[self.depth + 1..=depth] {
            self.blocked[frame.node as usize] = true;
        }
        self.depth = depth;
    }
}
