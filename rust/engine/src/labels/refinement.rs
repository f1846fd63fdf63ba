//! The passes of one root. Each knows more than the last of what makes a walk no wanted cycle.

use super::amounts::Lanes;
use super::memories::{Memories, Repeats};
use super::network::Network;
use super::notebook::Bookmark;
use super::overflow;
use super::pass::{Pass, PassStatus};
use super::precision::Precision;
use super::rooted::Rooted;
use super::table::Table;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{LabelTuning, Mechanism, READING_WORK};
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;
use crate::support::quicksort::Quicksort;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The next pass has this direction.
    Beginning {
        is_forward: bool,
    },
    Labelling,
    /// The pass's closed walks are sorted, and then read from the lightest on.
    Sorting,
    Learning,
    /// The pass's table is made ready to be read.
    Finishing,
    Over,
}

pub(super) struct Refinement<W: Weight, const N: usize> {
    pub memories: Memories,
    /// In pricing, how far it has read the memories of earlier searches.
    bookmark: Option<Bookmark>,
    /// That of the next pass.
    precision: Precision<N>,
    /// The ways back to the root, once a pass has finished them.
    pub backward: Table<W, N>,
    forward: Table<W, N>,
    pass: Pass<W, N>,
    phase: Phase,
    sort: Quicksort,
    /// Of the closed walks that were read after the last pass: how many made the memories grow, and
    /// which resources are broken by those that are cycles.
    forbidden: usize,
    broken: Lanes,
    /// The same resources for the lightest of those walks alone.
    broken_by_lightest: Lanes,
    /// After a pass: the weight of its lightest closed walk, or else the threshold.
    pub floor: Option<W>,
    /// Whether the lightest closed walk of some pass was a cycle that breaks a budget, of several
    /// that labels are slow to follow together. The tables are then good bounds but for that budget.
    was_lightest_unfit: bool,
    /// Whether the lightest closed walk of some pass was a cycle that fits. No later pass can raise
    /// the floor then.
    has_met_floor: bool,
    /// Whether `backward` is from that pass or a later one.
    pub is_tight: bool,
    /// Whether any closed walk that was read was a cycle that breaks a budget.
    pub has_seen_breach: bool,
}

impl<W: Weight, const N: usize> Refinement<W, N> {
    pub fn new(network: &Network<W, N>) -> Self {
        let (node_count, tuning) = (network.node_count(), &network.tuning);
        Self {
            memories: Memories::new(node_count, tuning.labels.memory_size),
            bookmark: network.notebook.clone().map(Bookmark::new),
            precision: Precision::coarsest(network),
            backward: Table::new(node_count),
            forward: Table::new(node_count),
            pass: Pass::new(node_count),
            phase: Phase::Over,
            sort: Quicksort::default(),
            forbidden: 0,
            broken: Lanes::NONE,
            broken_by_lightest: Lanes::NONE,
            floor: None,
            was_lightest_unfit: false,
            has_met_floor: false,
            is_tight: false,
            has_seen_breach: false,
        }
    }

    /// Turns to another root. Any memories and any precision are sound, so they stay.
    pub fn reset(&mut self) {
        self.backward.clear();
        self.forward.clear();
        (self.phase, self.floor) = (Phase::Beginning { is_forward: false }, None);
        (self.was_lightest_unfit, self.has_met_floor, self.is_tight) = (false, false, false);
    }

    pub fn is_over(&self) -> bool {
        self.phase == Phase::Over
    }

    /// The work that the passes get for each unit that the depth-first search wastes.
    pub fn share(&self, tuning: &LabelTuning) -> i64 {
        if self.has_good_table() { 1 } else { tuning.pass_share }
    }

    /// Whether more memories cannot raise the floor, though finer amounts may.
    pub fn has_good_table(&self) -> bool {
        self.is_tight || (self.was_lightest_unfit && self.backward.is_finished)
    }

    /// Does a little work, and returns whether that has renewed `backward`. The cycles among the
    /// closed walks go to `incumbents`, if they are wanted.
    pub fn step(
        &mut self,
        rooted: &Rooted<W, N>,
        incumbents: Option<&mut Batch>,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<bool, OutOfMemory> {
        let (is_forward, tuning) = (self.pass.is_forward, &rooted.network.tuning);
        let max_work = tuning.slice as usize;
        match self.phase {
            Phase::Beginning { is_forward } => {
                self.pass.begin(rooted, is_forward, self.precision, outlay)?;
                if !self.backward.is_finished
                    && rooted.is_first_limited()
                    && tuning.uses(Mechanism::Reach)
                {
                    effort.count(Mechanism::Reach);
                    self.pass.reach.find(rooted, outlay);
                }
                self.forward.rewind();
                self.backward.rewind();
                self.phase = Phase::Labelling;
            }
            Phase::Labelling => {
                let other = if is_forward { &mut self.backward } else { &mut self.forward };
                match self.pass.step(rooted, &mut self.memories, other, effort, outlay)? {
                    PassStatus::Going => {}
                    PassStatus::Finished => {
                        self.sort.restart(self.pass.closings.len());
                        self.phase = Phase::Sorting;
                    }
                    PassStatus::Outdated => self.phase = Phase::Beginning { is_forward },
                    PassStatus::GivenUp => {
                        self.pass.clear();
                        self.phase = Phase::Over;
                    }
                }
            }
            Phase::Sorting => {
                let closings = &mut self.pass.closings;
                outlay.work += closings.len().min(max_work);
                self.sort.advance(closings, max_work, |a, b| b.weight.cmp(&a.weight));
                if self.sort.is_done() {
                    self.floor = closings.is_empty().then(|| rooted.limits.threshold.clone());
                    (self.broken, self.broken_by_lightest) = (Lanes::NONE, Lanes::NONE);
                    (self.forbidden, self.phase) = (0, Phase::Learning);
                }
            }
            Phase::Learning => {
                if !self.read(rooted, incumbents, outlay) {
                    self.phase = Phase::Finishing;
                }
            }
            Phase::Finishing => {
                self.pass.table.finish_some(max_work, outlay)?;
                if self.pass.table.is_finished {
                    self.end_pass(rooted.network, effort);
                    if let Some(bookmark) = &mut self.bookmark
                        && let recalled @ 1.. = bookmark.exchange(&mut self.memories)
                    {
                        effort.count(Mechanism::Recall);
                        outlay.work += recalled;
                    }
                    return Ok(!is_forward);
                }
            }
            Phase::Over => {}
        }
        Ok(false)
    }

    /// Reads the next closed walk, if there is one that matters.
    fn read(
        &mut self,
        rooted: &Rooted<W, N>,
        incumbents: Option<&mut Batch>,
        outlay: &mut Outlay,
    ) -> bool {
        let Some(closing) = self.pass.closings.pop() else { return false };
        let is_lightest = self.floor.is_none();
        self.floor.get_or_insert_with(|| closing.weight.clone());
        let may_forbid = self.forbidden < rooted.network.tuning.labels.forbidden_walks;
        if closing.weight >= rooted.limits.threshold || !(may_forbid || incumbents.is_some()) {
            return false;
        }
        let mut nodes = self.pass.nodes_of(&closing);
        outlay.work += READING_WORK * nodes.len();
        let repeats = match may_forbid {
            true => self.memories.forbid_repeats(&nodes),
            false => Repeats::among(&mut nodes),
        };
        self.forbidden += usize::from(repeats == Repeats::Forbidden);
        if repeats != Repeats::None {
            return true;
        }
        let (legs, is_forward) = (self.pass.legs_of(&closing), self.pass.is_forward);
        let edge = |&at: &u32| rooted.direction(is_forward).legs.items[at as usize].edge;
        let mut cycle = Vec::from_iter(legs.iter().map(edge));
        if !is_forward {
            cycle.reverse();
        }
        let mut broken = rooted.broken_by(&legs, is_forward);
        if overflow::is_broken_by(&rooted.network.overflow, &cycle) {
            broken = broken.union(Lanes::OVERFLOW);
        }
        self.broken = self.broken.union(broken);
        self.has_seen_breach |= broken != Lanes::NONE;
        if is_lightest {
            self.broken_by_lightest = broken;
            self.has_met_floor |= broken == Lanes::NONE;
        }
        if let Some(out) = incumbents.filter(|_| broken == Lanes::NONE) {
            rooted.network.deliver(&cycle, rooted.limits, out);
        }
        true
    }

    fn end_pass(&mut self, network: &Network<W, N>, effort: &mut Effort) {
        let (is_forward, tuning) = (self.pass.is_forward, &network.tuning);
        let table = if is_forward { &mut self.forward } else { &mut self.backward };
        std::mem::swap(table, &mut self.pass.table);
        self.pass.clear();
        self.is_tight |= self.has_met_floor && !is_forward;
        self.was_lightest_unfit |=
            self.broken_by_lightest != Lanes::NONE && !network.has_few_limits;
        // A resource that the lightest walk breaks is followed more closely at once. One that only heavier
        // walks break is left as it is until the memories have stopped growing.
        let due = if self.forbidden == 0 { self.broken } else { self.broken_by_lightest };
        let finer = self.precision.finer(due, tuning.labels.precision_step);
        let is_finer = std::mem::replace(&mut self.precision, finer) != finer;
        if is_finer {
            effort.count(Mechanism::CoarseAmounts);
        }
        let is_last = self.forbidden == 0 && !is_finer && !is_forward;
        self.phase =
            if is_last { Phase::Over } else { Phase::Beginning { is_forward: !is_forward } };
    }
}
