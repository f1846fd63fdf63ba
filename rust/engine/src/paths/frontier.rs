//! The priority queue and distances of Dijkstra's method, reusable at a cost in proportion to use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::exact::weight::Weight;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mark {
    #[default]
    Unseen,
    Offered,
    Settled,
}

#[derive(Default)]
pub(crate) struct Frontier<W: Ord> {
    distances: Vec<(W, Mark)>,
    touched: Vec<u32>,
    heap: BinaryHeap<Reverse<(W, u32)>>,
    /// Nodes offered at the distance settled last. Tight arcs are common, and need no heap.
    ties: Vec<u32>,
    current: W,
}

impl<W: Weight> Frontier<W> {
    /// Starts afresh on nodes below `node_count`.
    pub fn reset(&mut self, node_count: usize) {
        for node in self.touched.drain(..) {
            self.distances[node as usize].1 = Mark::Unseen;
        }
        if self.distances.len() < node_count {
            self.distances.resize(node_count, Default::default());
        }
        self.heap.clear();
        self.ties.clear();
        self.current = W::zero();
    }

    /// Offers a way to `node`, and returns whether it is the best so far. A settled node takes
    /// none.
    #[inline]
    pub fn offer(&mut self, node: u32, distance: W) -> bool {
        let (known, mark) = &mut self.distances[node as usize];
        match mark {
            Mark::Unseen => self.touched.push(node),
            Mark::Offered if distance < *known => {}
            _ => return false,
        }
        (*known, *mark) = (distance.clone(), Mark::Offered);
        if distance == self.current {
            self.ties.push(node);
        } else {
            self.heap.push(Reverse((distance, node)));
        }
        true
    }

    /// The same, if the distance is below `limit`.
    #[inline]
    pub fn offer_below(&mut self, limit: &W, node: u32, distance: W) {
        if distance < *limit {
            self.offer(node, distance);
        }
    }

    /// Settles the nearest node on offer.
    #[inline]
    pub fn settle(&mut self) -> Option<(u32, W)> {
        loop {
            // Only negative arcs, as in the paper's upper bound, put a nearer node in the heap.
            let nearer = self.heap.peek().is_some_and(|top| top.0.0 < self.current);
            let tie = if nearer { None } else { self.ties.pop() };
            let node = tie.or_else(|| self.heap.pop().map(|top| top.0.1))?;
            let (known, mark) = &mut self.distances[node as usize];
            if *mark == Mark::Offered {
                *mark = Mark::Settled;
                if self.ties.is_empty() {
                    self.current = known.clone();
                }
                return Some((node, known.clone()));
            }
        }
    }

    /// The distance of `node`, if it is settled.
    #[inline]
    pub fn distance(&self, node: u32) -> Option<&W> {
        let (known, mark) = self.distances.get(node as usize)?;
        (*mark == Mark::Settled).then_some(known)
    }

    /// The settled nodes and their distances.
    pub fn settled(&self) -> impl Iterator<Item = (u32, &W)> {
        self.touched.iter().filter_map(|&node| Some((node, self.distance(node)?)))
    }
}
