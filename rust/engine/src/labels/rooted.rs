//! The network as one root sees it: which legs its walks may take, and what they use on the way.

use std::array::from_fn;

use super::amounts::{Amounts, Lanes};
use super::legs::Leg;
use super::network::{Direction, Network};
use crate::budgets::usage::{Dominance, Usage, Window};
use crate::exact::weight::Weight;
use crate::search::input::Limits;

/// The cycles of one root that one search wants.
pub(super) struct Rooted<'a, W, const N: usize> {
    pub network: &'a Network<W, N>,
    pub limits: &'a Limits<W>,
    pub root: u32,
    /// The root's node.
    pub start: u32,
    /// The most that a cycle may have used at its end, and the most on its way. They differ under a
    /// lower limit, which a walk need not have met yet.
    pub capacity: Amounts<N>,
    ceiling: Amounts<N>,
    /// What each node adds to the count of nodes. Without a length bound they are not counted, since
    /// that would only keep labels from dominating each other.
    count: Amounts<N>,
}

impl<'a, W: Weight, const N: usize> Rooted<'a, W, N> {
    pub fn new(network: &'a Network<W, N>, limits: &'a Limits<W>, root: u32) -> Self {
        let (mut capacity, mut count, lane) = (network.capacity, Amounts::ZERO, network.count_lane);
        if limits.length < network.node_count().min(capacity.0[lane] as usize) {
            (capacity.0[lane], count.0[lane]) = (limits.length as i32, 1);
        }
        let ceiling = Amounts(from_fn(|lane| capacity.0[lane].max(0)));
        Self {
            network,
            limits,
            root,
            start: network.roots[root as usize],
            capacity,
            ceiling,
            count,
        }
    }

    /// The same under another threshold.
    pub fn under<'b>(&'b self, limits: &'b Limits<W>) -> Rooted<'b, W, N> {
        Rooted { limits, ..*self }
    }

    #[inline(always)]
    pub fn direction(&self, is_forward: bool) -> &'a Direction<W, N> {
        if is_forward { &self.network.forward } else { &self.network.backward }
    }

    /// What a walk has used at the root. Only the forward one pays its toll.
    pub fn departure(&self, is_forward: bool) -> Amounts<N> {
        if is_forward { self.toll(self.start) } else { Amounts::ZERO }
    }

    /// Whether this root's cycles may take a leg. Out of the root's node, only its own legs do.
    #[inline(always)]
    pub fn has(&self, leg: &Leg<W, N>, from: u32, is_forward: bool) -> bool {
        let tail = if is_forward { from } else { leg.head };
        if tail == self.start { leg.root == self.root } else { leg.root > self.root }
    }

    /// The range of what a walk has used at a node other than the root.
    #[inline(always)]
    pub fn window(&self, node: u32, is_forward: bool) -> Window<Amounts<N>> {
        let Window { least, most } = self.direction(is_forward).windows[node as usize];
        Window { least, most: most.meet(&self.ceiling) }
    }

    /// What a walk has used after a leg to a node other than the root, if that is allowed.
    #[inline(always)]
    pub fn after(&self, used: Amounts<N>, leg: &Leg<W, N>, is_forward: bool) -> Option<Amounts<N>> {
        self.window(leg.head, is_forward).arrive(&used, &(leg.extra + self.toll(leg.head)))
    }

    /// What a cycle has used in all, if a walk that has `used` this much takes a leg to the root.
    #[inline(always)]
    fn total(&self, used: Amounts<N>, leg: &Leg<W, N>, is_forward: bool) -> Amounts<N> {
        used + leg.extra + self.departure(!is_forward)
    }

    /// Whether a walk that has `used` this much may take a leg back to the root.
    #[inline(always)]
    pub fn can_close(&self, used: Amounts<N>, leg: &Leg<W, N>, is_forward: bool) -> bool {
        self.total(used, leg, is_forward).is_within(&self.capacity)
    }

    /// The resources that a closed walk breaks. Its legs are given by their positions, from the root on.
    pub fn broken_by(&self, walk: &[u32], is_forward: bool) -> Lanes {
        let (mut used, mut broken) = (self.departure(is_forward), Lanes::NONE);
        for leg in walk.iter().map(|&at| &self.direction(is_forward).legs.items[at as usize]) {
            if leg.head == self.start {
                return broken.union(self.total(used, leg, is_forward).above(self.capacity));
            }
            let Window { least, most } = self.window(leg.head, is_forward);
            used = used.extended(&(leg.extra + self.toll(leg.head)), &least);
            // A total that is too high is cut back, so that it cannot overflow.
            (used, broken) = (used.meet(&most), broken.union(used.above(most)));
        }
        broken
    }

    /// The most that a walk from the other direction may have used, to meet this one at `node`.
    /// Both have paid that node's toll.
    #[inline(always)]
    pub fn room(&self, used: Amounts<N>, node: u32) -> Amounts<N> {
        self.capacity - used + self.toll(node)
    }

    /// Whether the first lane has a limit. It has none if it counts the nodes, with no length bound.
    pub fn is_first_limited(&self) -> bool {
        self.network.count_lane > 0 || self.count.first() > 0
    }

    /// The least that leaving a node uses.
    #[inline(always)]
    pub fn toll(&self, node: u32) -> Amounts<N> {
        self.network.tolls[node as usize] + self.count
    }
}
