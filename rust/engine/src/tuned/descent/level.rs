//! A view, with the tables that it has earned and the nodes that the path blocks in it.

use std::sync::Arc;

use super::burst::{Burst, Scene};
use super::{mask_loop, scan_loop};
use crate::meter::{Halted, Meter};
use crate::tuned::tables::hops::HopTable;
use crate::tuned::tables::tails::Tails;
use crate::tuned::tables::walks::Walks;
use crate::tuned::trail::{Open, Rules, Trail};
use crate::tuned::view::View;
use crate::weight::Weight;

#[derive(Clone)]
pub(super) struct Level<W> {
    pub view: Arc<View<W>>,
    /// The first frame that is in terms of this view.
    pub depth: usize,
    /// That frame's node in the view above.
    pub tip: u32,
    /// The node at which cycles close.
    pub root: u32,
    /// The nodes that a path may not enter: its own, other than the root, and the eliminated ones.
    pub blocked: Vec<bool>,
    pub hops: Option<HopTable<W>>,
    pub tails: Option<Arc<Tails<W>>>,
}

impl<W: Weight> Level<W> {
    pub fn new(view: Arc<View<W>>, depth: usize, tip: u32) -> Self {
        let blocked = vec![false; view.labels.len()];
        Self { view, depth, tip, root: 0, blocked, hops: None, tails: None }
    }

    /// Extends the path by the step of `open`.
    pub fn enter(&mut self, open: Open, trail: &mut Trail<W>, rules: &Rules<W>) {
        let step = &self.view.steps.items[open.step as usize];
        trail.enter(step, &self.view, rules);
        self.blocked[step.head as usize] = true;
    }

    /// Opens the subproblems below the last frame.
    pub fn expand(&self, trail: &mut Trail<W>, rules: &Rules<W>) {
        trail.expand(&self.view, self.hops.as_ref(), self.root, &self.blocked, rules);
    }

    /// Gives a component's view a table of tails for its root, for cycles of up to `longest` arcs.
    pub fn add_tails_by_length(
        &mut self,
        longest: usize,
        width: usize,
        trail: &Trail<W>,
        rules: &Rules<W>,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let mut eliminated = self.blocked.clone();
        trail.unblock_below(0, &mut eliminated);
        let walks =
            Walks::new(&self.view, self.root, |node| eliminated[node as usize], longest, meter)?;
        self.tails =
            Some(Arc::new(Tails::by_length(&self.view, &walks, &rules.threshold, width, meter)?));
        Ok(())
    }

    /// Restates the frames and the agenda from its depth on, which were in terms of the view
    /// `above`. What its own view has lost or its bound excludes is dropped.
    pub fn take_over(&mut self, above: &Self, trail: &mut Trail<W>, rules: &Rules<W>) {
        let kept = trail.opens_above(self.depth);
        let edge_of = |open: &Open| (open.depth, above.view.steps.items[open.step as usize].edge);
        let mut was_open: Vec<(u32, u32)> = trail.agenda()[kept..].iter().map(edge_of).collect();
        was_open.sort_unstable();
        let last_depth = trail.depth;
        (trail.open, trail.depth) = (kept, self.depth);
        let frame = &mut trail.frames[self.depth];
        (frame.node, frame.bound, frame.waste) = (0, self.view.floor.clone(), trail.waste);
        loop {
            let first = trail.open;
            self.expand(trail, rules);
            let mut taken = None;
            for at in first..std::mem::replace(&mut trail.open, first) {
                let open = trail.agenda[at];
                let edge = self.view.steps.items[open.step as usize].edge;
                if was_open.binary_search(&(open.depth, edge)).is_ok() {
                    trail.agenda[trail.open] = open;
                    trail.open += 1;
                } else if trail.depth < last_depth && edge == trail.edges[trail.depth] {
                    taken = Some(open);
                }
            }
            let Some(open) = taken else { return };
            self.enter(open, trail, rules);
        }
    }

    /// Runs the inner loop that suits the view. Only a scan takes the arcs `in_order`.
    pub fn search(
        &mut self,
        trail: &mut Trail<W>,
        rules: &Rules<W>,
        burst: &mut Burst,
        in_order: bool,
    ) {
        let Self { view, depth, root, blocked, hops, tails, .. } = self;
        let scene =
            Scene { hops: hops.as_ref(), tails: tails.as_deref(), depth: *depth, root: *root };
        match view.masks.as_ref().filter(|_| !in_order) {
            Some(masks) => mask_loop::run(trail, view, masks, scene, blocked, rules, burst),
            None => scan_loop::run(trail, view, scene, blocked, rules, burst),
        }
    }
}
