//! The passes of one root, each with more memories than the last.

use std::cmp::Reverse;

use super::memories::{Memories, Walk};
use super::network::Scope;
use super::pass::{Pass, Progress};
use super::table::Table;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;

/// After a pass, memories grow against this many of the lightest walks.
const FORBIDDEN_WALKS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The next pass has this direction.
    Beginning {
        is_forward: bool,
    },
    Labelling,
    /// It reads the closed walks, lightest first, and has forbidden this many.
    Reading {
        forbidden: usize,
    },
    Over,
}

pub(super) struct Refinement<W> {
    pub memories: Memories,
    /// The ways back to the root, once a pass has finished them.
    pub backward: Table<W>,
    forward: Table<W>,
    pass: Pass<W>,
    stage: Stage,
    /// After a pass: the weight of its lightest closed walk, or else the threshold.
    pub floor: Option<W>,
    /// Whether the lightest closed walk of some pass was a cycle, and whether `backward` is from
    /// then or later. More memories cannot raise the floor after that.
    has_met_floor: bool,
    pub is_tight: bool,
}

impl<W: Weight> Refinement<W> {
    pub fn new(node_count: usize) -> Self {
        Self {
            memories: Memories::new(node_count),
            backward: Table::new(node_count),
            forward: Table::new(node_count),
            pass: Pass::new(node_count),
            stage: Stage::Over,
            floor: None,
            has_met_floor: false,
            is_tight: false,
        }
    }

    /// Turns to another root. Any memories are sound, so they stay.
    pub fn reset(&mut self) {
        self.backward.clear();
        self.forward.clear();
        (self.stage, self.floor) = (Stage::Beginning { is_forward: false }, None);
        (self.has_met_floor, self.is_tight) = (false, false);
    }

    pub fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    /// Does a little work, and returns whether that has renewed `backward`. The cycles among the
    /// closed walks go to `incumbents`, if they are wanted.
    pub fn step(
        &mut self,
        scope: &Scope<W>,
        incumbents: Option<&mut Batch>,
        work: &mut usize,
    ) -> bool {
        let is_forward = self.pass.is_forward;
        match self.stage {
            Stage::Beginning { is_forward } => {
                self.pass.begin(scope, is_forward);
                if !self.backward.is_finished {
                    self.pass.reach.find(scope, work);
                }
                self.forward.rewind();
                self.backward.rewind();
                self.stage = Stage::Labelling;
            }
            Stage::Labelling => {
                let other = if is_forward { &mut self.backward } else { &mut self.forward };
                match self.pass.step(scope, &mut self.memories, other, work) {
                    Progress::Going => {}
                    Progress::Finished => self.begin_reading(scope),
                    Progress::Outdated => self.stage = Stage::Beginning { is_forward },
                    Progress::GivenUp => {
                        (self.pass, self.stage) =
                            (Pass::new(scope.network.tolls.len()), Stage::Over);
                    }
                }
            }
            Stage::Reading { forbidden } => {
                if !self.read(scope, forbidden, incumbents, work) {
                    self.end_pass(forbidden);
                    return !is_forward;
                }
            }
            Stage::Over => {}
        }
        false
    }

    fn begin_reading(&mut self, scope: &Scope<W>) {
        self.pass.closings.sort_unstable_by_key(|closing| Reverse(closing.weight.clone()));
        self.stage = Stage::Reading { forbidden: 0 };
        self.floor = self.pass.closings.is_empty().then(|| scope.limits.threshold.clone());
    }

    /// Reads the next closed walk, if there is one that matters.
    fn read(
        &mut self,
        scope: &Scope<W>,
        forbidden: usize,
        incumbents: Option<&mut Batch>,
        work: &mut usize,
    ) -> bool {
        let Some(closing) = self.pass.closings.pop() else { return false };
        let is_lightest = self.floor.is_none();
        self.floor.get_or_insert_with(|| closing.weight.clone());
        let may_forbid = forbidden < FORBIDDEN_WALKS;
        if closing.weight >= scope.limits.threshold || !(may_forbid || incumbents.is_some()) {
            return false;
        }
        let mut nodes = self.pass.nodes_of(&closing);
        *work += 4 * nodes.len();
        let walk = if may_forbid {
            self.memories.forbid_repeats(&nodes)
        } else {
            nodes.sort_unstable();
            if nodes.is_sorted_by(|a, b| a < b) { Walk::Simple } else { Walk::Unchanged }
        };
        self.has_met_floor |= is_lightest && walk == Walk::Simple;
        match (walk, incumbents) {
            (Walk::Forbidden, _) => self.stage = Stage::Reading { forbidden: forbidden + 1 },
            (Walk::Simple, Some(out)) => {
                scope.network.deliver(&self.pass.edges_of(&closing), scope.limits, out);
            }
            _ => {}
        }
        true
    }

    fn end_pass(&mut self, forbidden: usize) {
        let is_forward = self.pass.is_forward;
        self.pass.table.finish();
        let table = if is_forward { &mut self.forward } else { &mut self.backward };
        std::mem::swap(table, &mut self.pass.table);
        self.is_tight |= self.has_met_floor && !is_forward;
        self.stage = match forbidden == 0 && !is_forward {
            true => Stage::Over,
            false => Stage::Beginning { is_forward: !is_forward },
        };
    }
}
