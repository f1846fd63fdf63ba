//! Dead ends: nodes from which the path has cut off every way back that it could afford.
//!
//! The bounds do not know which nodes the path blocks, so the search would find that out again and
//! again. A node from which nothing closed is therefore marked with the room that it had, and is
//! not searched again with as little. The mark outlives each frame above it that also closes
//! nothing: slacks are never negative, so a way back through that frame's node would have fitted
//! the frame's own room. It goes when the search leaves a frame from which a cycle did close.
//!
//! With unlimited room this is R. Tarjan's marking, by which a cycle takes O(m) work ("Enumeration
//! of the elementary circuits of a directed graph", 1973). It holds only while slack is the sole
//! test of an arc, and for one view and one threshold.

use super::trail::Frame;
use crate::weight::Weight;

/// How to take back a mark.
struct Undo<W> {
    /// The depth of the frame that it was made below.
    depth: u32,
    node: u32,
    former: W,
}

#[derive(Default)]
pub(super) struct DeadEnds<W> {
    /// For each node of the component, the room with which it is known to close nothing.
    marks: Vec<W>,
    undo: Vec<Undo<W>>,
    /// How many frames, from the last of the path up, have closed nothing so far.
    pub barren: usize,
    /// How many subproblems the marks have cut.
    pub cuts: u64,
}

impl<W: Weight> DeadEnds<W> {
    pub fn reset(&mut self, node_count: usize) {
        self.forget();
        self.marks.resize(node_count, W::zero());
    }

    /// Takes back all marks, as anything must do that moves the trail by other means.
    pub fn forget(&mut self) {
        self.free_while(|_| true);
        self.barren = 0;
    }

    #[inline(always)]
    fn free_while(&mut self, is_stale: impl Fn(&Undo<W>) -> bool) {
        while let Some(Undo { node, former, .. }) = self.undo.pop_if(|undo| is_stale(undo)) {
            self.marks[node as usize] = former;
        }
    }

    /// Takes note of a new frame at `node`, and returns whether it is a dead end.
    #[inline(always)]
    pub fn enter(&mut self, node: u32, room: &W) -> bool {
        let is_dead = *room <= self.marks[node as usize];
        (self.barren, self.cuts) = (self.barren + 1, self.cuts + u64::from(is_dead));
        is_dead
    }

    /// Takes note that the path is about to lose these `frames`, which follow the one at `depth`.
    #[inline(always)]
    pub fn leave(&mut self, frames: &[Frame<W>], depth: u32, room_of: impl Fn(&Frame<W>) -> W) {
        let Some(barren) = self.barren.checked_sub(frames.len()) else {
            self.barren = 0;
            return self.free_while(|undo| undo.depth > depth);
        };
        self.barren = barren;
        for frame in frames {
            let (room, mark) = (room_of(frame), &mut self.marks[frame.node as usize]);
            if room > *mark {
                let former = std::mem::replace(mark, room);
                self.undo.push(Undo { depth, node: frame.node, former });
            }
        }
    }
}
