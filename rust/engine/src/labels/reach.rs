//! How much it takes to get from the root to each node, which bounds the first pass backwards.
//!
//! Dijkstra's method stops at half the capacity. The pass then goes beyond its own half only among
//! these nodes, so on a sparse graph both cover far less than either would alone.

use super::network::Scope;
use crate::exact::weight::Weight;
use crate::paths::frontier::Frontier;

#[derive(Default)]
pub(super) struct Reach {
    frontier: Frontier<i64>,
    /// It takes at least this much to reach a node that is not settled.
    beyond: i64,
}

impl Reach {
    pub fn find<W: Weight>(&mut self, scope: &Scope<W>, work: &mut usize) {
        let departure = scope.departure(true).first();
        self.beyond = i64::from(departure + scope.capacity.first()) / 2 + 1;
        self.frontier.reset(scope.network.tolls.len());
        self.frontier.offer(scope.start, departure.into());
        while let Some((node, used)) = self.frontier.settle() {
            let steps = scope.network.forward.steps.of(node);
            *work += 8 + steps.len();
            for step in steps.iter().filter(|step| scope.has(step, node, true)) {
                let amount = (step.extra + scope.network.tolls[step.head as usize]).first();
                self.frontier.offer_below(&self.beyond, step.head, used + i64::from(amount));
            }
        }
    }

    /// Whether a walk from the root to this node might use no more than `room` of the first amount.
    #[inline(always)]
    pub fn is_within(&self, node: u32, room: i32) -> bool {
        *self.frontier.distance(node).unwrap_or(&self.beyond) <= room.into()
    }
}
