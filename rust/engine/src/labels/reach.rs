//! How much it takes to get from the root to each node, which bounds the first pass backwards.
//!
//! Dijkstra's method stops at half the capacity. The pass then goes beyond its own half only among
//! these nodes, so on a sparse graph both cover far less than either would alone.

use super::rooted::Rooted;
use crate::exact::weight::Weight;
use crate::paths::frontier::Frontier;
use crate::search::tuning::SETTLE_WORK;
use crate::support::outlay::Outlay;

/// Until it has been asked to `find` them, all nodes count as within reach.
#[derive(Default)]
pub(super) struct Reach {
    frontier: Frontier<i64>,
    /// It takes at least this much to reach a node that is not settled.
    beyond: i64,
}

impl Reach {
    pub fn find<W: Weight, const N: usize>(&mut self, rooted: &Rooted<W, N>, outlay: &mut Outlay) {
        let departure = rooted.departure(true).first();
        self.beyond = i64::from(departure + rooted.capacity.first()) / 2 + 1;
        self.frontier.reset(rooted.network.node_count());
        self.frontier.offer(rooted.start, departure.into());
        while let Some((node, used)) = self.frontier.settle() {
            let legs = rooted.network.forward.legs.of(node);
            outlay.work += SETTLE_WORK + legs.len();
            for leg in legs.iter().filter(|leg| rooted.has(leg, node, true)) {
                let amount = (leg.extra + rooted.toll(leg.head)).first();
                self.frontier.offer_below(&self.beyond, leg.head, used + i64::from(amount));
            }
        }
    }

    /// Whether a walk from the root to this node might use no more than `room` of the first amount.
    #[inline(always)]
    pub fn is_within(&self, node: u32, room: i32) -> bool {
        *self.frontier.distance(node).unwrap_or(&self.beyond) <= room.into()
    }
}
