//! Dead ends: nodes from which the path has cut off every way back that it could afford.
//!
//! The bounds do not know which nodes the path blocks, so the search would find that out again and
//! again. A node from which nothing closed is therefore marked with the gap that it had, and is
//! not searched again with one as small. The mark outlives each frame above it that also closes
//! nothing: slacks are never negative, so a way back through that frame's node would have fitted
//! the frame's own gap. It goes when the search leaves a frame from which a cycle did close.
//!
//! With an unlimited gap this is R. Tarjan's marking, by which a cycle takes O(m) work ("Enumeration
//! of the elementary circuits of a directed graph", 1973). It holds only while slack is the sole
//! test of an arc, and for one view and one threshold.

use std::collections::VecDeque;

use super::trail::Frame;
use crate::exact::weight::Weight;
use crate::tuned::view::View;

/// How to take back a mark.
struct Undo<W> {
    /// The depth of the frame that it was made below.
    depth: u32,
    node: u32,
    former: W,
}

#[derive(Default)]
pub(super) struct DeadEnds<W> {
    /// For each node of the component, the gap with which it is known to close nothing.
    marks: Vec<W>,
    undo: Vec<Undo<W>>,
    /// How many frames, from the last of the path up, have closed nothing so far.
    fruitless: usize,
    /// The level and the threshold that the marks were made for.
    made_for: (usize, W),
    /// How many subproblems the marks have cut.
    pub cuts: u64,
}

impl<W: Weight> DeadEnds<W> {
    pub fn reset(&mut self, node_count: usize) {
        self.forget();
        self.marks.resize(node_count, W::zero());
    }

    /// Takes back all marks, unless they were made in the same view and under the same threshold.
    pub fn keep_if_made_for(&mut self, level: usize, threshold: &W) {
        if (self.made_for.0, &self.made_for.1) != (level, threshold) {
            self.forget();
            self.made_for = (level, threshold.clone());
        }
    }

    #[inline(always)]
    pub fn note_way_back(&mut self) {
        self.fruitless = 0;
    }

    /// Takes back all marks.
    pub fn forget(&mut self) {
        self.free_while(|_| true);
        self.fruitless = 0;
    }

    #[inline(always)]
    fn free_while(&mut self, is_stale: impl Fn(&Undo<W>) -> bool) {
        while let Some(Undo { node, former, .. }) = self.undo.pop_if(|undo| is_stale(undo)) {
            self.marks[node as usize] = former;
        }
    }

    /// Takes note of a new frame at `node`, and returns whether it is a dead end.
    #[inline(always)]
    pub fn enter(&mut self, node: u32, gap: &W) -> bool {
        let is_dead = *gap <= self.marks[node as usize];
        (self.fruitless, self.cuts) = (self.fruitless + 1, self.cuts + u64::from(is_dead));
        is_dead
    }

    /// Takes note that the path is about to lose these `frames`, which follow the one at `depth`.
    #[inline(always)]
    pub fn leave(&mut self, frames: &[Frame<W>], depth: u32, gap_of: impl Fn(&Frame<W>) -> W) {
        let Some(fruitless) = self.fruitless.checked_sub(frames.len()) else {
            self.fruitless = 0;
            return self.free_while(|undo| undo.depth > depth);
        };
        self.fruitless = fruitless;
        for frame in frames {
            let (gap, mark) = (gap_of(frame), &mut self.marks[frame.node as usize]);
            if gap > *mark {
                let former = std::mem::replace(mark, gap);
                self.undo.push(Undo { depth, node: frame.node, former });
            }
        }
    }
}

/// Whether a way from `at` to `root` avoids the `blocked` nodes and has less slack than `gap`. It
/// is what a mark denies, worked out the slow way for a debug assertion.
pub(super) fn has_way_back<W: Weight>(
    view: &View<W>,
    blocked: &[bool],
    (at, root): (u32, u32),
    gap: W,
) -> bool {
    let mut widest = vec![W::zero(); view.nodes.len()];
    let mut queue = VecDeque::from([(at, gap)]);
    while let Some((at, gap)) = queue.pop_front() {
        for step in view.steps.of(at).iter().take_while(|step| step.slack < gap) {
            if step.node == root {
                return true;
            }
            let (left, most) = (gap.minus(&step.slack), &mut widest[step.head as usize]);
            if !blocked[step.node as usize] && left > *most {
                *most = left.clone();
                queue.push_back((step.head, left));
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use crate::search::input::Subquery;
    use crate::search::task::Task;
    use crate::search::{Search, Slice};
    use crate::{
        Batch, Contender, Edges, Effort, Mechanism, Planner, Problem, Query, Status, Tuning,
        Weights,
    };

    const NODES: u32 = 16;

    /// Lists the cycles through node 0 by single steps, and lets `disturb` act between any two.
    fn list(
        arcs: &[(u32, u32, i64)],
        threshold: i64,
        mut disturb: impl FnMut(&mut dyn Search) -> Option<Task>,
    ) -> (Vec<Vec<u32>>, Effort) {
        let (tails, heads) = arcs.iter().map(|&(tail, head, _)| (tail, head)).unzip();
        let weights: Vec<i64> = arcs.iter().map(|arc| arc.2).collect();
        let off = vec![Mechanism::GainRule, Mechanism::Centring];
        let problem = Problem::new(
            Arc::new(Edges { node_count: NODES as usize, tails, heads }),
            Weights::from_ints(weights, NODES as usize),
            Query {
                threshold: threshold.into(),
                through: Some(vec![0]),
                tuning: Tuning { off, ..Tuning::default() },
                ..Query::default()
            },
        );
        let mut poll = || false;
        let meter = &mut problem.meter(&mut poll);
        let plan = Planner::new(problem).plan(Contender::Filtering, meter).unwrap();
        let mut tasks: Vec<Task> = (0..plan.root_count()).map(Task::root).collect();
        let (mut search, mut cycles) = (plan.search(&Subquery::ALL), Vec::new());
        while let Some(task) = tasks.pop() {
            search.load(&task);
            let mut status = Status::Paused;
            while status == Status::Paused {
                let step = Slice { cycles: usize::MAX, until: meter.work() + 1 };
                let batch = &mut Batch::default();
                status = search.run(batch, step, meter).unwrap();
                cycles.extend(batch.iter().map(<[u32]>::to_vec));
                tasks.extend(disturb(&mut *search));
            }
        }
        cycles.sort();
        (cycles, search.take_effort())
    }

    #[test]
    fn marks_hold_when_a_subproblem_is_given_away() {
        let mut cuts = 0;
        for seed in 0..200 {
            let rng = &mut Rng::with_seed(seed);
            let arcs: Vec<_> =
                (0..56).map(|_| (rng.u32(..NODES), rng.u32(..NODES), rng.i64(-20..30))).collect();
            let (cycles, effort) = list(&arcs, 60, |search| rng.bool().then(|| search.share())?);
            assert_eq!(cycles, list(&arcs, 60, |_| None).0, "seed {seed}");
            cuts += effort.uses(Mechanism::DeadEnds);
        }
        assert!(cuts > 100, "{cuts}");
    }

    /// Node 3 is a dead end behind 0, 1, 2. If the threshold then falls, that path closes nothing,
    /// and a mark that stayed would hide the two light cycles that begin 0, 3, 2.
    #[test]
    fn marks_do_not_outlive_their_threshold() {
        let ways_in = [(0, 1, 0), (1, 2, 50), (0, 3, 1), (2, 3, 0), (3, 2, 0)];
        let ways_back = [(2, 4, 20), (4, 5, 0), (4, 6, 1), (5, 0, 0), (6, 0, 0)];
        for moment in 0..12 {
            let mut steps = 0..;
            let (cycles, _) = list(&[ways_in, ways_back].concat(), 200, |search| {
                if steps.next() == Some(moment) {
                    search.tighten(&60.into());
                }
                None
            });
            assert!(cycles.ends_with(&[vec![2, 4, 5, 6, 8], vec![2, 4, 5, 7, 9]]), "{moment}");
        }
    }
}
