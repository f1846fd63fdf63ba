//! The hop table: under a length bound, how lightly each node can still get back to the root.

use super::view::Step;
use crate::graph::{Adjacency, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::Weight;

/// The most weights in a table, which keeps a long bound from costing n² memory.
const MAX_ENTRIES: usize = 1 << 22;

pub(super) struct HopTable<W> {
    /// The fewest arcs from each node to the root, or `NONE`.
    fewest: Vec<u32>,
    /// The position of each node's arc to the root, or `NONE`.
    closing: Vec<u32>,
    /// Row `h` holds the lightest walk from each node to the root within `h` arcs.
    rows: Vec<Vec<W>>,
    /// Whether the last row holds for any number of arcs.
    converged: bool,
}

impl<W: Weight> HopTable<W> {
    /// For node 0 as the root and walks of up to `hops` arcs. Rows are added, at O(m) each, until
    /// the meter reads `until`; for longer walks only the number of arcs is checked.
    pub fn new(
        steps: &Adjacency<Step<W>>,
        hops: usize,
        until: u64,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let count = steps.node_count();
        let into = steps.reversed(1, |step| (step.head, step.weight.clone()), meter)?;

        let mut fewest = vec![NONE; count];
        fewest[0] = 0;
        let (mut queue, mut next) = (vec![0], 0);
        while let Some(&head) = queue.get(next) {
            meter.charge(into.of(head).len())?;
            for &(tail, _) in into.of(head) {
                if fewest[tail as usize] == NONE {
                    fewest[tail as usize] = fewest[head as usize] + 1;
                    queue.push(tail);
                }
            }
            next += 1;
        }

        let mut rows = vec![vec![W::zero(); count]];
        let mut improved = vec![0];
        // The last row in which each node improved.
        let mut stamps = vec![0; count];
        while rows.len() <= hops
            && !improved.is_empty()
            && rows.len() * count <= MAX_ENTRIES
            && meter.work() < until
        {
            let last = &rows[rows.len() - 1];
            let mut row = last.clone();
            meter.charge(count / 4)?;
            for head in std::mem::take(&mut improved) {
                meter.charge(into.of(head).len())?;
                for (tail, weight) in into.of(head) {
                    let (at, walk) = (*tail as usize, weight.plus(&last[head as usize]));
                    if stamps[at] == 0 || walk < row[at] {
                        row[at] = walk;
                        if std::mem::replace(&mut stamps[at], rows.len()) < rows.len() {
                            improved.push(*tail);
                        }
                    }
                }
            }
            rows.push(row);
        }
        let to_root = |node| steps.range(node).find(|&at| steps.items[at].head == 0);
        let closing =
            steps.nodes().map(|node| to_root(node).map_or(NONE, |at| at as u32)).collect();
        Ok(Self { fewest, closing, rows, converged: improved.is_empty() })
    }

    /// The only arc worth trying when one is left, or `NONE`. It spares a scan of a hub's arcs.
    #[inline]
    pub fn closing_step(&self, node: u32) -> u32 {
        self.closing[node as usize]
    }

    /// The table for completions of at most `hops` arcs.
    #[inline]
    pub fn within(&self, hops: usize) -> Within<'_, W> {
        let row = self.rows.get(hops).or(self.rows.last().filter(|_| self.converged));
        Within { hops: hops as u32, fewest: &self.fewest, lightest: row.map(Vec::as_slice) }
    }
}

pub(super) struct Within<'a, W> {
    hops: u32,
    fewest: &'a [u32],
    lightest: Option<&'a [W]>,
}

impl<W: Weight> Within<'_, W> {
    /// Whether `step` and a walk back from its head can weigh less than `room`. Every path is a
    /// walk, so if not, no cycle is lost.
    #[inline(always)]
    pub fn allows(&self, step: &Step<W>, room: &W) -> bool {
        let head = step.head as usize;
        (self.fewest[head] <= self.hops)
            & self.lightest.is_none_or(|row| step.weight.plus(&row[head]) < *room)
    }
}
