//! How much the nodes that are off a path can still give towards the lower limits.
//!
//! A cycle that begins with the path leaves each of them at most once, by a leg to another node off
//! the path or to the root. Under a lower limit amounts are negative. If even the best such leg of
//! every node does not bring the path's total down to the limit, no such cycle meets it.

use std::array::from_fn;

use super::amounts::Amounts;
use super::network::Network;
use crate::budgets::usage::Dominance;
use crate::exact::weight::Weight;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

pub(super) struct Supply<const N: usize> {
    /// For each node, the lowest amounts of the legs that it can still take, where those are negative.
    best: Vec<Amounts<N>>,
    /// Their sum over the nodes off the path.
    total: [i64; N],
    /// The nodes whose `best` has been changed since the path was empty, each with what it was before.
    changes: Vec<(u32, Amounts<N>)>,
    /// For each node of the path, how many changes there were before it joined.
    change_counts: Vec<usize>,
}

impl<const N: usize> Supply<N> {
    /// That of a path with no node, if there is a lower limit.
    pub fn of<W: Weight>(network: &Network<W, N>) -> Option<Self> {
        network.capacity.0.iter().any(|&limit| limit < 0).then(|| {
            let best = Vec::from_iter(network.tolls.iter().map(|toll| toll.meet(&Amounts::ZERO)));
            let total = from_fn(|lane| best.iter().map(|one| i64::from(one.0[lane])).sum());
            Self { best, total, changes: Vec::new(), change_counts: Vec::new() }
        })
    }

    /// Takes note that `node` has joined a path which begins at `start`. It gives nothing more, and
    /// the other nodes lose their legs to it.
    pub fn join<W: Weight>(
        &mut self,
        network: &Network<W, N>,
        node: u32,
        start: u32,
        is_on_path: &[bool],
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        self.change_counts.push(self.changes.len());
        self.change(node, Amounts::ZERO, outlay)?;
        let is_open = |head: u32| head == start || !is_on_path[head as usize];
        outlay.work += network.backward.legs.of(node).len();
        for lost in network.backward.legs.of(node) {
            let (tail, toll) = (lost.head, network.tolls[lost.head as usize]);
            let (old, amounts) = (self.best[tail as usize], toll + lost.extra);
            if (0..N).any(|lane| old.0[lane] < 0 && amounts.0[lane] == old.0[lane]) {
                let mut open = network.forward.legs.of(tail).iter().filter(|leg| is_open(leg.head));
                let mut new = Amounts::ZERO;
                while new != old
                    && let Some(leg) = open.next()
                {
                    new = new.meet(&(toll + leg.extra));
                    outlay.work += 1;
                }
                self.change(tail, new, outlay)?;
            }
        }
        Ok(())
    }

    /// Takes note that the path's last node has left it.
    pub fn leave(&mut self) {
        let count = self.change_counts.pop().unwrap_or(0);
        while self.changes.len() > count
            && let Some((node, old)) = self.changes.pop()
        {
            self.set(node, old);
        }
    }

    fn change(
        &mut self,
        node: u32,
        new: Amounts<N>,
        outlay: &mut Outlay,
    ) -> Result<(), OutOfMemory> {
        let old = self.set(node, new);
        if old == new { Ok(()) } else { outlay.push(&mut self.changes, (node, old)) }
    }

    /// Returns what the node's `best` was before.
    fn set(&mut self, node: u32, new: Amounts<N>) -> Amounts<N> {
        let old = std::mem::replace(&mut self.best[node as usize], new);
        self.total = from_fn(|lane| self.total[lane] + i64::from(new.0[lane] - old.0[lane]));
        old
    }

    /// The most that the path may have used, for a cycle to end within the `capacity`.
    pub fn most_used(&self, capacity: Amounts<N>) -> Amounts<N> {
        let most = |lane: usize| i64::from(capacity.0[lane]) - self.total[lane];
        Amounts(from_fn(|lane| most(lane).try_into().unwrap_or(i32::MAX)))
    }
}
