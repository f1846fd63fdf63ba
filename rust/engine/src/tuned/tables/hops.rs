//! The hop table: under a length bound, how lightly each node can still get back to the root.

use crate::graph::{Adjacency, NONE};
use crate::meter::{Halted, Meter};
use crate::tuned::view::{Step, View};
use crate::weight::Weight;

/// Under a length bound up to this, a start gets a hop table before any view of its own.
pub(in crate::tuned) const SHORT: usize = 6;
/// The most weights in a table, which keeps a long bound from costing n² memory.
const MAX_ENTRIES: usize = 1 << 22;

/// It grows a row at a time and touches only what is in reach, so one table can serve many roots.
#[derive(Clone)]
pub(in crate::tuned) struct HopTable<W> {
    /// `(tail, position)` of the view's arcs, by head.
    into: Adjacency<(u32, u32)>,
    /// The nodes from which the root is in reach, nearest first.
    reached: Vec<u32>,
    /// The fewest arcs from each of those to the root, and `NONE` for the others.
    fewest: Vec<u32>,
    /// Up to how many arcs `fewest` is known.
    horizon: usize,
    /// The position of each node's arc to the root, or `NONE`.
    closing: Vec<u32>,
    /// Row `h`, up to `filled`, holds the lightest walk from each node to the root within `h` arcs.
    rows: Vec<Vec<W>>,
    filled: usize,
    /// The nodes that improved in the last row. With none, it holds for any number of arcs.
    improved: Vec<u32>,
}

impl<W: Weight> HopTable<W> {
    /// A table with no rows yet, in O(m).
    pub fn new(view: &View<W>, root: u32, meter: &mut Meter) -> Result<Self, Halted> {
        let count = view.labels.len();
        let mut table = Self {
            into: view.steps.reversed(|step| step.head, meter)?,
            reached: Vec::new(),
            fewest: vec![NONE; count],
            horizon: 0,
            closing: vec![NONE; count],
            rows: vec![vec![W::zero(); count]],
            filled: 0,
            improved: Vec::new(),
        };
        table.aim_at(root);
        Ok(table)
    }

    /// Starts afresh, for walks to `root`.
    pub fn aim_at(&mut self, root: u32) {
        if let Some(&old) = self.reached.first() {
            self.into.of(old).iter().for_each(|&(tail, _)| self.closing[tail as usize] = NONE);
        }
        self.into.of(root).iter().for_each(|&(tail, at)| self.closing[tail as usize] = at);
        self.reached.drain(..).for_each(|node| self.fewest[node as usize] = NONE);
        self.reached.push(root);
        (self.fewest[root as usize], self.horizon, self.filled) = (0, 0, 0);
        self.improved.clone_from(&self.reached);
    }

    /// The work of the next row, if it is for at most `hops` arcs, adds anything and fits.
    pub fn next_row_cost(&self, hops: usize) -> Option<usize> {
        let fits = (self.filled + 1) * self.fewest.len() <= MAX_ENTRIES;
        let arcs = self.improved.iter().map(|&node| self.into.range(node).len());
        (self.filled < hops && fits && !self.improved.is_empty())
            .then(|| self.reached.len() / 4 + arcs.sum::<usize>())
    }

    /// One round of Bellman-Ford, for walks that avoid the nodes that are `eliminated`. A halt
    /// leaves the table with no rows.
    pub fn add_row(
        &mut self,
        view: &View<W>,
        eliminated: impl Fn(u32) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        self.relax(view, eliminated, meter).inspect_err(|Halted| self.aim_at(self.reached[0]))
    }

    fn relax(
        &mut self,
        view: &View<W>,
        eliminated: impl Fn(u32) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        meter.charge(self.reached.len() / 4)?;
        self.filled += 1;
        self.horizon = self.filled;
        if self.rows.len() == self.filled {
            self.rows.push(vec![W::zero(); self.fewest.len()]);
        }
        let [.., last, row] = &mut self.rows[..=self.filled] else { return Ok(()) };
        self.reached.iter().for_each(|&node| row[node as usize] = last[node as usize].clone());
        let (root, known) = (self.reached[0], self.reached.len());
        row[root as usize] = W::zero();
        for &head in &self.improved {
            meter.charge(self.into.of(head).len())?;
            for &(tail, at) in self.into.of(head) {
                if tail == root || eliminated(tail) {
                    continue;
                }
                let walk = view.steps.items[at as usize].weight.plus(&last[head as usize]);
                let lightest = &mut row[tail as usize];
                if self.fewest[tail as usize] == NONE {
                    self.fewest[tail as usize] = self.filled as u32;
                    self.reached.push(tail);
                    *lightest = walk;
                } else {
                    *lightest = walk.min(lightest.clone());
                }
            }
        }
        let (old, new) = self.reached.split_at(known);
        self.improved.clear();
        self.improved.extend(old.iter().filter(|&&node| row[node as usize] < last[node as usize]));
        self.improved.extend(new);
        Ok(())
    }

    /// Instead of more rows, counts the arcs of the ways back that are longer than the last: O(m).
    pub fn count_the_rest(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let mut next = 0;
        while let Some(&head) = self.reached.get(next) {
            meter.charge(self.into.of(head).len())?;
            for &(tail, _) in self.into.of(head) {
                if self.fewest[tail as usize] == NONE {
                    self.fewest[tail as usize] = self.fewest[head as usize] + 1;
                    self.reached.push(tail);
                }
            }
            next += 1;
        }
        self.horizon = usize::MAX;
        Ok(())
    }

    /// The only arc worth trying when one is left, or `NONE`. It spares a scan of a hub's arcs.
    #[inline]
    pub fn closing_step(&self, node: u32) -> u32 {
        self.closing[node as usize]
    }

    /// The table for completions of at most `hops` arcs.
    #[inline]
    pub fn within(&self, hops: usize) -> Within<'_, W> {
        let has_row = hops <= self.filled || self.improved.is_empty();
        Within {
            hops: if has_row || hops <= self.horizon { hops as u32 } else { NONE },
            fewest: &self.fewest,
            lightest: has_row.then(|| &self.rows[hops.min(self.filled)][..]),
        }
    }
}

pub(in crate::tuned) struct Within<'a, W> {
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
