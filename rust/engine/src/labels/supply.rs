//! How much the nodes that are off a path can still give towards the lower limits.
//!
//! A cycle leaves each of them at most once, by a leg that uses at least the node's toll. Under a
//! lower limit tolls are negative. If even all of them together do not bring a path's total down to
//! the limit, no cycle that begins with the path meets it.

use std::array::from_fn;

use super::amounts::Amounts;
use super::network::Network;
use crate::exact::weight::Weight;

/// For each lane, the sum of the negative tolls of the nodes off the path.
pub(super) struct Supply<const N: usize>([i64; N]);

impl<const N: usize> Supply<N> {
    /// That of a path with no node, if there is a lower limit.
    pub fn of<W: Weight>(network: &Network<W, N>) -> Option<Self> {
        network.capacity.0.iter().any(|&limit| limit < 0).then(|| {
            let mut supply = Self([0; N]);
            network.tolls.iter().for_each(|&toll| supply.give_back(toll));
            supply
        })
    }

    /// A node with this toll joins the path.
    pub fn take(&mut self, toll: Amounts<N>) {
        self.0 = from_fn(|lane| self.0[lane] - i64::from(toll.0[lane].min(0)));
    }

    /// It leaves the path again.
    pub fn give_back(&mut self, toll: Amounts<N>) {
        self.0 = from_fn(|lane| self.0[lane] + i64::from(toll.0[lane].min(0)));
    }

    /// The most that the path may have used, for a cycle to end within the `capacity`.
    pub fn most_used(&self, capacity: Amounts<N>) -> Amounts<N> {
        let most = |lane: usize| i64::from(capacity.0[lane]) - self.0[lane];
        Amounts(from_fn(|lane| most(lane).try_into().unwrap_or(i32::MAX)))
    }
}
