//! The labels of one pass, by node.
//!
//! Take any wanted cycle and any node on it. The table has a label for a walk between the root and
//! that node which is no heavier than the cycle's own, uses no more, and has seen only nodes of it.

use std::mem::take;

use super::amounts::Amounts;
use super::memories::Seen;
use crate::budgets::front::Front;
use crate::budgets::usage::Dominance;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::support::memory::{OutOfMemory, discard};
use crate::support::outlay::Outlay;
use crate::support::quicksort::Quicksort;

/// What matters about a walk between the root and a node.
#[derive(Clone, Default)]
pub(super) struct Label<W, const N: usize> {
    pub weight: W,
    pub used: Amounts<N>,
    pub seen: Seen,
}

/// What limits how a walk can go on: its amounts, and the nodes that it may not return to.
#[derive(Clone, Copy, Default)]
struct Burden<const N: usize>(Amounts<N>, Seen);

impl<const N: usize> Dominance for Burden<N> {
    #[inline(always)]
    fn is_within(&self, other: &Self) -> bool {
        (self.1 & !other.1 == 0) & self.0.is_within(&other.0)
    }

    #[inline(always)]
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0), self.1 & other.1)
    }
}

impl<W, const N: usize> Label<W, N> {
    /// Labels come in order of their first amount, so the front can disregard that.
    #[inline(always)]
    fn burden(&self) -> Burden<N> {
        Burden(self.used.without_first(), self.seen)
    }

    /// Whether it can go on in every way that another label with the same first amount can.
    #[inline(always)]
    pub fn is_as_free_as(&self, other: &Self) -> bool {
        self.burden().is_within(&other.burden())
    }
}

/// The labels of one node.
#[derive(Default)]
pub(super) struct NodeLabels<W, const N: usize> {
    node: u32,
    /// Lightest first, once the table is finished.
    all: Vec<Label<W, N>>,
    /// For each, the least first amount of it and those before it.
    least: Vec<i32>,
    /// While a pass fills the table: the labels that can still dominate a later one.
    front: Front<W, Burden<N>>,
    /// While a pass reads it: the labels before this use too much for every walk still to come.
    cursor: usize,
}

impl<W: Weight, const N: usize> NodeLabels<W, N> {
    /// Whether a kept label has all this one's continuations.
    #[inline(always)]
    pub fn dominate(&self, label: &Label<W, N>, outlay: &mut Outlay) -> bool {
        self.front.dominates(&label.weight, &label.burden(), outlay)
    }

    /// The weight of the lightest label whose first amount is at most `room`, which may only fall
    /// from call to call.
    #[inline(always)]
    pub fn lightest_as_room_falls(&mut self, room: i32) -> Option<&W> {
        while self.all.get(self.cursor)?.used.first() > room {
            self.cursor += 1;
        }
        Some(&self.all[self.cursor].weight)
    }

    /// The weight of the lightest label below `slack` that fits the `room` and has not seen any of
    /// these nodes.
    #[inline(always)]
    pub fn lightest(
        &self,
        slack: &W,
        room: Amounts<N>,
        seen: Seen,
        outlay: &mut Outlay,
    ) -> Option<&W> {
        let first = self.least.partition_point(|&least| least > room.first());
        let mut light = self.all[first..].iter().take_while(|label| label.weight < *slack);
        let mut looked_at = 0;
        let label = light.find(|label| {
            looked_at += 1;
            (label.seen & seen == 0) & label.used.is_within(&room)
        });
        outlay.work += looked_at;
        label.map(|label| &label.weight)
    }

    /// Whether any label weighs less than `slack`.
    #[inline(always)]
    pub fn has_any_below(&self, slack: &W) -> bool {
        self.all.first().is_some_and(|label| label.weight < *slack)
    }
}

/// Clearing it takes time only for the nodes that it has reached.
pub(super) struct Table<W: Weight, const N: usize> {
    /// For each node, its position in `reached`, or `NONE`.
    slots: Vec<u32>,
    reached: Vec<NodeLabels<W, N>>,
    label_count: usize,
    /// How many of the reached nodes have their labels in order, and the sort of the next.
    sorted: usize,
    sort: Quicksort,
    pub is_finished: bool,
}

impl<W: Weight, const N: usize> Table<W, N> {
    pub fn new(node_count: usize) -> Self {
        let (slots, reached, sort) = (vec![NONE; node_count], Vec::new(), Quicksort::default());
        Self { slots, reached, label_count: 0, sorted: 0, sort, is_finished: false }
    }

    pub fn clear(&mut self) {
        self.reached.iter().for_each(|labels| self.slots[labels.node as usize] = NONE);
        discard(take(&mut self.label_count), take(&mut self.reached));
        (self.sorted, self.sort, self.is_finished) = (0, Quicksort::default(), false);
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> Option<&NodeLabels<W, N>> {
        self.reached.get(self.slots[node as usize] as usize)
    }

    #[inline(always)]
    pub fn of_mut(&mut self, node: u32) -> Option<&mut NodeLabels<W, N>> {
        self.reached.get_mut(self.slots[node as usize] as usize)
    }

    /// Adds a label that none of the node's dominates, and whose first amount is not below theirs.
    pub fn keep(
        &mut self,
        node: u32,
        label: &Label<W, N>,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let slot = &mut self.slots[node as usize];
        if *slot == NONE {
            outlay.push(&mut self.reached, NodeLabels { node, ..NodeLabels::default() })?;
            *slot = self.reached.len() as u32 - 1;
        }
        self.label_count += 1;
        let labels = &mut self.reached[*slot as usize];
        outlay.claim(2 * label.weight.heap_bytes())?;
        outlay.push(&mut labels.all, label.clone())?;
        labels.front.insert(label.weight.clone(), label.burden(), outlay)
    }

    /// Readies one node's labels to be read, or does about `max_work` towards that. After the last
    /// node the table is finished.
    pub fn finish_some(&mut self, max_work: usize, outlay: &mut Outlay) -> Result<(), OutOfMemory> {
        let Some(labels) = self.reached.get_mut(self.sorted) else {
            self.is_finished = true;
            return Ok(());
        };
        if self.sort.is_done() {
            self.sort.restart(labels.all.len());
        }
        outlay.work += labels.all.len().min(max_work);
        self.sort.advance(&mut labels.all, max_work, |a, b| a.weight.cmp(&b.weight));
        if self.sort.is_done() {
            discard(labels.all.len(), take(&mut labels.front));
            outlay.claim(size_of::<i32>() * labels.all.len())?;
            let mut least = i32::MAX;
            labels.least.extend(labels.all.iter().map(|label| {
                least = label.used.first().min(least);
                least
            }));
            self.sorted += 1;
        }
        Ok(())
    }

    /// Readies it for another pass to read.
    pub fn rewind(&mut self) {
        self.reached.iter_mut().for_each(|labels| labels.cursor = 0);
    }
}

impl<W: Weight, const N: usize> Drop for Table<W, N> {
    fn drop(&mut self) {
        self.clear();
    }
}
