//! The labels of one pass, by node.
//!
//! Take any wanted cycle and any node on it. The table has a way between the root and that node
//! which is no heavier than the cycle's own, uses no more, and has seen only nodes of it.

use super::amounts::Amounts;
use super::memories::Seen;
use crate::exact::weight::Weight;
use crate::graph::NONE;

/// What matters about a walk between the root and a node.
#[derive(Clone, Default)]
pub(super) struct Way<W> {
    pub weight: W,
    pub used: Amounts,
    pub seen: Seen,
}

/// The ways of one node.
#[derive(Default)]
pub(super) struct Ways<W> {
    node: u32,
    /// Lightest first, once the table is finished.
    all: Vec<Way<W>>,
    /// For each, the least first amount of it and those before it.
    least: Vec<i32>,
    /// While a pass fills the table: the ways that can still beat a later one, lightest first.
    front: Vec<Way<W>>,
    /// While a pass reads it: the ways before this use too much for every label still to come.
    cursor: usize,
}

impl<W: Weight> Ways<W> {
    /// Whether a kept way has all this one's continuations. Also counts the ways looked at.
    #[inline(always)]
    pub fn beat(&self, way: &Way<W>, work: &mut usize) -> bool {
        let mut lighter = self.front.iter().take_while(|kept| kept.weight <= way.weight);
        lighter.any(|kept| {
            *work += 1;
            (kept.seen & !way.seen == 0) & kept.used.is_within(way.used)
        })
    }

    /// Adds a way. They come in order of their first amount, so the front can disregard that.
    pub fn keep(&mut self, way: &Way<W>) {
        self.all.push(way.clone());
        let mut way = way.clone();
        way.used.0[0] = 0;
        self.front.retain(|old| {
            old.weight < way.weight || way.seen & !old.seen != 0 || !way.used.is_within(old.used)
        });
        self.front.insert(self.front.partition_point(|old| old.weight <= way.weight), way);
    }

    /// The weight of the lightest way whose first amount is at most `room`, which may only fall
    /// from call to call.
    #[inline(always)]
    pub fn lightest_as_room_falls(&mut self, room: i32) -> Option<&W> {
        while self.all.get(self.cursor)?.used.first() > room {
            self.cursor += 1;
        }
        Some(&self.all[self.cursor].weight)
    }

    /// The weight of the lightest way below `slack` that fits the `room` and has not seen any of
    /// these nodes.
    #[inline(always)]
    pub fn lightest(&self, slack: &W, room: Amounts, seen: Seen, work: &mut usize) -> Option<&W> {
        let first = self.least.partition_point(|&least| least > room.first());
        let mut light = self.all[first..].iter().take_while(|way| way.weight < *slack);
        let way = light.find(|way| {
            *work += 1;
            (way.seen & seen == 0) & way.used.is_within(room)
        });
        way.map(|way| &way.weight)
    }

    /// Whether any way weighs less than `slack`.
    #[inline(always)]
    pub fn has_any_below(&self, slack: &W) -> bool {
        self.all.first().is_some_and(|way| way.weight < *slack)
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
        for ways in &mut self.ways {
            ways.all.sort_unstable_by(|a, b| a.weight.cmp(&b.weight));
            let least = ways.all.iter().scan(i32::MAX, |least, way| {
                *least = way.used.first().min(*least);
                Some(*least)
            });
            (ways.least, ways.front) = (least.collect(), Vec::new());
        }
        self.is_finished = true;
    }

    /// Readies it for another pass to read.
    pub fn rewind(&mut self) {
        self.ways.iter_mut().for_each(|ways| ways.cursor = 0);
    }
}
