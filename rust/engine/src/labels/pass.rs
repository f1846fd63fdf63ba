//! One pass over all walks from the root in one direction, in order of their first amount.

use std::mem::take;

use super::memories::{Memories, Repeats};
use super::precision::Precision;
use super::queue::{LabelQueue, Trace};
use super::reach::Reach;
use super::rooted::Rooted;
use super::table::{Label, NodeLabels, Table};
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::effort::Effort;
use crate::search::tuning::{LABEL_WORK, LOOKUP_WORK, Mechanism};
use crate::support::memory::{OutOfMemory, discard};
use crate::support::outlay::Outlay;

/// A walk that has come back to the root: a kept label, and the position of one more leg.
pub(super) struct Closing<W> {
    pub weight: W,
    label: u32,
    leg: u32,
}

pub(super) enum PassStatus {
    Going,
    /// It has no more labels to extend.
    Finished,
    /// Memories have grown against a long walk, and it must begin again.
    Outdated,
    GivenUp,
}

pub(super) struct Pass<W: Weight, const N: usize> {
    pub is_forward: bool,
    precision: Precision<N>,
    pub table: Table<W, N>,
    pub closings: Vec<Closing<W>>,
    /// For the first pass, which has no table of the other direction.
    pub reach: Reach,
    kept: Vec<Trace>,
    waiting: LabelQueue<W, N>,
    /// The nodes that the label being extended has seen hold the current `stamp`.
    marks: Vec<u64>,
    stamp: u64,
}

impl<W: Weight, const N: usize> Pass<W, N> {
    pub fn new(node_count: usize) -> Self {
        Self {
            is_forward: false,
            precision: Precision::EXACT,
            table: Table::new(node_count),
            closings: Vec::new(),
            reach: Reach::default(),
            kept: Vec::new(),
            waiting: LabelQueue::new(node_count),
            marks: vec![0; node_count],
            stamp: 0,
        }
    }

    /// Frees its labels.
    pub fn clear(&mut self) {
        self.table.clear();
        self.waiting.clear();
        self.kept = Vec::new();
        discard(self.closings.len(), take(&mut self.closings));
    }

    pub fn begin(
        &mut self,
        rooted: &Rooted<W, N>,
        is_forward: bool,
        precision: Precision<N>,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        self.clear();
        (self.is_forward, self.precision) = (is_forward, precision);
        let label = Label { weight: W::zero(), used: rooted.departure(is_forward), seen: 0 };
        let trace = Trace { node: rooted.start, leg: NONE, parent: NONE, length: 0 };
        self.waiting.push((label, trace), outlay)
    }

    /// Takes the next label, and extends it unless it is dominated or `other` has no way to finish it.
    pub fn step(
        &mut self,
        rooted: &Rooted<W, N>,
        memories: &mut Memories,
        other: &mut Table<W, N>,
        effort: &mut Effort,
        outlay: &mut Outlay,
    ) -> Result<PassStatus, OutOfMemory> {
        let tuning = &rooted.network.tuning;
        if self.waiting.len() == 0 {
            return Ok(PassStatus::Finished);
        }
        let Some((label, trace)) = self.waiting.pop(tuning.slice as usize, outlay) else {
            return Ok(PassStatus::Going);
        };
        if self.table.of(trace.node).is_some_and(|labels| labels.dominate(&label, outlay)) {
            return Ok(PassStatus::Going);
        }
        // When it was queued, only its weight and first amount were held against the other table.
        let slack = rooted.limits.threshold.minus(&label.weight);
        let room = rooted.room(label.used, trace.node);
        let is_stranded =
            |labels: &NodeLabels<W, N>| labels.lightest(&slack, room, label.seen, outlay).is_none();
        if trace.parent != NONE && other.of(trace.node).is_some_and(is_stranded) {
            return Ok(PassStatus::Going);
        }
        self.table.keep(trace.node, &label, outlay)?;
        outlay.push(&mut self.kept, trace)?;
        outlay.work += LABEL_WORK;

        let is_too_long = trace.length as usize >= self.marks.len();
        let is_check_due = trace.length >= tuning.labels.first_loop_check
            && trace.length.is_power_of_two()
            && tuning.uses(Mechanism::LoopChecks);
        if is_too_long || is_check_due {
            outlay.work += trace.length as usize;
            if is_check_due {
                effort.count(Mechanism::LoopChecks);
            }
            match memories.forbid_repeats(&self.nodes(self.kept.len() as u32 - 1)) {
                Repeats::Forbidden => return Ok(PassStatus::Outdated),
                _ if is_too_long => return Ok(PassStatus::GivenUp),
                _ => {}
            }
        }
        self.extend(rooted, memories, other, &label, outlay)?;
        if self.kept.len() + self.waiting.len() > tuning.labels.max_labels
            && tuning.uses(Mechanism::LabelLimit)
        {
            effort.count(Mechanism::LabelLimit);
            return Ok(PassStatus::GivenUp);
        }
        Ok(PassStatus::Going)
    }

    /// Queues the extensions of the label that was kept last.
    fn extend(
        &mut self,
        rooted: &Rooted<W, N>,
        memories: &Memories,
        other: &mut Table<W, N>,
        label: &Label<W, N>,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let (parent, is_forward) = (self.kept.len() as u32 - 1, self.is_forward);
        let Trace { node, length, .. } = self.kept[parent as usize];
        self.stamp += 1;
        // The root is never marked as seen. The walks of both directions begin there, and two that
        // have seen the same node may not be joined into a cycle.
        let own = (node != rooted.start).then_some(node);
        for seen in memories.nodes(node, label.seen).chain(own) {
            self.marks[seen as usize] = self.stamp;
        }
        let is_seen = |node: u32| self.marks[node as usize] == self.stamp;
        let slack = rooted.limits.threshold.minus(&label.weight);
        let room = rooted.capacity.first() - label.used.first();
        let legs = &rooted.direction(is_forward).legs;
        outlay.work += legs.of(node).len();
        for (leg, position) in legs.of(node).iter().zip(legs.range(node).start as u32..) {
            let (head, slack) = (leg.head, slack.minus(&leg.weight));
            if head == rooted.start {
                if slack.is_positive()
                    && rooted.has(leg, node, is_forward)
                    && rooted.can_close(label.used, leg, is_forward)
                {
                    let weight = label.weight.plus(&leg.weight);
                    outlay.claim(weight.heap_bytes())?;
                    let closing = Closing { weight, label: parent, leg: position };
                    outlay.push(&mut self.closings, closing)?;
                }
                continue;
            }
            if other.is_finished {
                let back = other.of_mut(head).and_then(|back| back.lightest_as_room_falls(room));
                if back.is_none_or(|back| *back >= slack) {
                    continue;
                }
            }
            if is_seen(head) || !rooted.has(leg, node, is_forward) {
                continue;
            }
            let Some(used) = rooted.after(label.used, leg, is_forward) else { continue };
            if !other.is_finished && !self.reach.is_within(head, rooted.room(used, head).first()) {
                continue;
            }
            let next = Label {
                weight: label.weight.plus(&leg.weight),
                used: self.precision.round(used, rooted.window(head, is_forward).least),
                seen: memories.among(head, is_seen),
            };
            outlay.work += LOOKUP_WORK;
            if self.table.of(head).is_some_and(|labels| labels.dominate(&next, outlay)) {
                continue;
            }
            let trace = Trace { node: head, leg: position, parent, length: length + 1 };
            self.waiting.push((next, trace), outlay)?;
            outlay.work += LABEL_WORK;
        }
        Ok(())
    }

    /// The legs of a kept label's walk, from its end back to the root.
    fn traces(&self, label: u32) -> impl Iterator<Item = &Trace> {
        let parent = |trace: &&Trace| self.kept.get(trace.parent as usize);
        std::iter::successors(self.kept.get(label as usize), parent)
            .take_while(|trace| trace.parent != NONE)
    }

    fn nodes(&self, label: u32) -> Vec<u32> {
        self.traces(label).map(|trace| trace.node).collect()
    }

    /// The nodes of a closed walk, apart from the root.
    pub fn nodes_of(&self, closing: &Closing<W>) -> Vec<u32> {
        self.nodes(closing.label)
    }

    /// The positions of its legs, in the order in which the pass took them.
    pub fn legs_of(&self, closing: &Closing<W>) -> Vec<u32> {
        let earlier = self.traces(closing.label).map(|trace| trace.leg);
        let mut legs = Vec::from_iter([closing.leg].into_iter().chain(earlier));
        legs.reverse();
        legs
    }
}

impl<W: Weight, const N: usize> Drop for Pass<W, N> {
    fn drop(&mut self) {
        self.clear();
    }
}
