//! The labels of one pass, by node.
//!
//! Take any wanted cycle and any node on it. The table has a way between the root and that node
//! which is no heavier than the cycle's own, uses no more, and has seen only nodes of it.

use std::ops::Range;

use super::amounts::Amounts;
use super::memories::Seen;
use crate::exact::weight::Weight;
use crate::graph::NONE;

/// Ways are tested this many at a time.
const BLOCK: usize = 8;

/// What matters about a walk between the root and a node.
#[derive(Clone, Default)]
pub(super) struct Way<W> {
    pub weight: W,
    pub used: Amounts,
    pub seen: Seen,
}

/// Ways, lightest first. Each field has its own array, since most looks end at `seen`.
#[derive(Default)]
struct Sorted<W> {
    weights: Vec<W>,
    used: Vec<Amounts>,
    seen: Vec<Seen>,
}

impl<W> Sorted<W> {
    /// The first in this range that has seen none of these nodes and uses no more than `room`.
    #[inline(always)]
    fn find(
        &self,
        range: Range<usize>,
        nodes: Seen,
        room: Amounts,
        work: &mut usize,
    ) -> Option<usize> {
        let fits = |&at: &usize| self.seen[at] & nodes == 0 && self.used[at].is_within(room);
        let mut start = range.start;
        for block in self.seen[range.clone()].as_chunks::<BLOCK>().0 {
            *work += 1;
            // Only 0 has its top bit set by this. Written so, the test compiles to vector code.
            let zeros = block
                .iter()
                .map(|seen| seen & nodes)
                .map(|common| common.wrapping_sub(1) & !common);
            if zeros.fold(0, |any, zero| any | zero) >> (Seen::BITS - 1) != 0
                && let found @ Some(_) = (start..start + BLOCK).find(fits)
            {
                return found;
            }
            start += BLOCK;
        }
        *work += 2;
        (start..range.end).find(fits)
    }
}

/// The ways of one node.
#[derive(Default)]
pub(super) struct Ways<W> {
    node: u32,
    /// While a pass fills the table: all its ways so far.
    kept: Vec<Way<W>>,
    /// Until then, the ways that can still beat a later one. Once it is finished, all.
    sorted: Sorted<W>,
    /// For each, the least first amount of it and those before it.
    least: Vec<i32>,
    /// While a pass reads it: the ways before this use too much for every label still to come.
    cursor: usize,
}

impl<W: Weight> Ways<W> {
    /// Whether a kept way has all this one's continuations.
    #[inline(always)]
    pub fn beat(&self, way: &Way<W>, work: &mut usize) -> bool {
        let lighter = self.sorted.weights.partition_point(|weight| *weight <= way.weight);
        self.sorted.find(0..lighter, !way.seen, way.used, work).is_some()
    }

    /// Adds a way. They come in order of their first amount, so it beats others whatever that is.
    pub fn keep(&mut self, way: &Way<W>) {
        self.kept.push(way.clone());
        let (Sorted { weights, used, seen }, mut amounts) = (&mut self.sorted, way.used);
        amounts.0[0] = 0;
        let place = weights.partition_point(|weight| *weight < way.weight);
        let mut end = place;
        for at in place..seen.len() {
            if way.seen & !seen[at] != 0 || !amounts.is_within(used[at]) {
                if end < at {
                    (seen[end], used[end]) = (seen[at], used[at]);
                    weights.swap(end, at);
                }
                end += 1;
            }
        }
        weights.truncate(end);
        weights.insert(place, way.weight.clone());
        used.truncate(end);
        used.insert(place, amounts);
        seen.truncate(end);
        seen.insert(place, way.seen);
    }

    fn finish(&mut self) {
        let mut all = std::mem::take(&mut self.kept);
        all.sort_unstable_by(|a, b| a.weight.cmp(&b.weight));
        let least = all.iter().scan(i32::MAX, |least, way| {
            *least = way.used.first().min(*least);
            Some(*least)
        });
        self.least = least.collect();
        self.sorted = Sorted {
            used: all.iter().map(|way| way.used).collect(),
            seen: all.iter().map(|way| way.seen).collect(),
            weights: all.into_iter().map(|way| way.weight).collect(),
        };
    }

    /// The weight of the lightest way whose first amount is at most `room`, which may only fall
    /// from call to call.
    #[inline(always)]
    pub fn lightest_as_room_falls(&mut self, room: i32) -> Option<&W> {
        while *self.least.get(self.cursor)? > room {
            self.cursor += 1;
        }
        Some(&self.sorted.weights[self.cursor])
    }

    /// The weight of the lightest way below `slack` that fits the `room` and has not seen any of
    /// these nodes.
    #[inline(always)]
    pub fn lightest(&self, slack: &W, room: Amounts, seen: Seen, work: &mut usize) -> Option<&W> {
        let first = self.least.partition_point(|&least| least > room.first());
        let weights = &self.sorted.weights;
        if weights.get(first)? >= slack {
            return None;
        }
        let light = weights[first..].partition_point(|weight| weight < slack);
        self.sorted.find(first..first + light, seen, room, work).map(|at| &weights[at])
    }

    /// Whether any way weighs less than `slack`.
    #[inline(always)]
    pub fn has_any_below(&self, slack: &W) -> bool {
        self.sorted.weights.first().is_some_and(|weight| weight < slack)
    }
}

/// Clearing it takes time only for the nodes that it has reached.
pub(super) struct Table<W> {
    slots: Vec<u32>,
    ways: Vec<Ways<W>>,
    pub is_finished: bool,
}

impl<W: Weight> Table<W> {
    pub fn new(node_count: usize) -> Self {
        Self { slots: vec![NONE; node_count], ways: Vec::new(), is_finished: false }
    }

    pub fn clear(&mut self) {
        self.ways.drain(..).for_each(|ways| self.slots[ways.node as usize] = NONE);
        self.is_finished = false;
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> Option<&Ways<W>> {
        self.ways.get(self.slots[node as usize] as usize)
    }

    #[inline(always)]
    pub fn of_mut(&mut self, node: u32) -> Option<&mut Ways<W>> {
        self.ways.get_mut(self.slots[node as usize] as usize)
    }

    pub fn keep(&mut self, node: u32, way: &Way<W>) {
        let slot = &mut self.slots[node as usize];
        if *slot == NONE {
            *slot = self.ways.len() as u32;
            self.ways.push(Ways { node, ..Ways::default() });
        }
        self.ways[*slot as usize].keep(way);
    }

    pub fn finish(&mut self) {
        self.ways.iter_mut().for_each(Ways::finish);
        self.is_finished = true;
    }

    /// Readies it for another pass to read.
    pub fn rewind(&mut self) {
        self.ways.iter_mut().for_each(|ways| ways.cursor = 0);
    }
}
