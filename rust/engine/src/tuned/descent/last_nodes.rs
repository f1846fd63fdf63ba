//! The last few nodes of a small view, whose orders are tried in a loop on bit masks.
//!
//! Near the leaves a step finds only an arc or two, so the usual loop spends its time on branches
//! that the processor cannot foresee. Here a set of nodes is one word, and there is no agenda.

use super::trail::Frame;
use super::walk::{Outlet, Walk};
use crate::exact::weight::Weight;
use crate::search::tuning::MASK_STEP_WORK;
use crate::tuned::view::{Step, View};

/// The most nodes in a view that has a [`Matrix`].
pub(in crate::tuned) const MAX_MATRIX_NODES: usize = u16::BITS as usize;

/// A view's arcs by their two ends.
pub(super) struct Matrix<W> {
    rows: Vec<Row<W>>,
    /// A bit for each node that is not deleted, and is not the path's first.
    pub nodes: u16,
}

#[derive(Default)]
struct Row<W> {
    heads: u16,
    steps: [Step<W>; MAX_MATRIX_NODES],
}

impl<W: Weight> Matrix<W> {
    /// `is_free` tells the nodes of the component that a path of this view may enter.
    pub fn new(view: &View<W>, is_free: impl Fn(u32) -> bool) -> Self {
        let row = |tail| {
            let mut row = Row::default();
            for step in view.steps.of(tail) {
                (row.heads, row.steps[step.head as usize]) =
                    (row.heads | 1 << step.head, step.clone());
            }
            row
        };
        let free = view.steps.nodes().filter(|&at| is_free(view.nodes[at as usize]));
        Self { rows: view.steps.nodes().map(row).collect(), nodes: free.map(|at| 1 << at).sum() }
    }
}

impl<W: Weight> Walk<'_, W> {
    /// Lists every cycle that extends the path by some of the `free` nodes and returns to `root`,
    /// all of them nodes of the view. Returns the work, and the nodes entered.
    #[inline(always)]
    pub fn try_all_orders(
        &mut self,
        matrix: &Matrix<W>,
        (root, mut free): (u32, u16),
        outlet: &mut Outlet,
    ) -> (u64, u64) {
        let (first, mut work, mut entered) = (self.trail.depth, 0, 0);
        // For each frame from the first on: the nodes that are free there, and its heads still to try.
        let (mut stack, mut forks) = ([(0_u16, 0_u16); MAX_MATRIX_NODES], 0_u32);
        let mut frame: Frame<W> = self.trail.frames[first].clone();
        loop {
            let (row, room, mut heads) = (&matrix.rows[frame.at as usize], self.room(&frame), 0);
            let passes = |at: u32| {
                let step = &row.steps[at as usize % MAX_MATRIX_NODES];
                room.fits(step) & room.gains(|| step)
            };
            let mut rest = free;
            while rest != 0 {
                heads |= u16::from(passes(rest.trailing_zeros())) << rest.trailing_zeros();
                rest &= rest - 1;
            }
            heads &= row.heads;
            if !room.leaves_an_arc() && std::mem::take(&mut heads) != 0 {
                self.trail.note_length_cut();
            }
            if passes(root) & (row.heads >> root & 1 != 0) {
                work += self.close(&row.steps[root as usize % MAX_MATRIX_NODES], outlet);
            }
            let mut at = self.trail.depth - first;
            if heads == 0 {
                let Some(fork) = forks.checked_ilog2() else { break };
                (at, forks) = (fork as usize, forks ^ 1 << fork);
                (free, heads) = stack[at % MAX_MATRIX_NODES];
                (self.trail.depth, frame) = (first + at, self.trail.frames[first + at].clone());
            }
            let (head, others) = (heads.trailing_zeros() as usize, heads & (heads - 1));
            (stack[at % MAX_MATRIX_NODES], forks) =
                ((free, others), forks | u32::from(others != 0) << at);
            let step = &matrix.rows[frame.at as usize].steps[head % MAX_MATRIX_NODES];
            (frame, free) = (self.frame_after(&frame, step), free & !(1 << head));
            self.trail.push_unblocked(step.edge, frame.clone());
            entered += 1;
        }
        self.trail.depth = first;
        self.trail.note_way_back();
        self.trail.waste += (MASK_STEP_WORK * entered) as i64;
        (work + MASK_STEP_WORK * entered, entered)
    }
}
