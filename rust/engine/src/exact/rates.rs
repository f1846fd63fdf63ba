//! The trades of a whole graph.

use std::cmp::Ordering;

use super::trade::{Goal, Trade, compare, profit};
use crate::weight::{Sum, Weights};

/// Each edge's trade, or `None` where there is no market, and the goal.
pub(crate) struct Rates {
    trades: Vec<Option<Trade>>,
    goal: Goal,
}

impl Rates {
    /// For cycles of at most `longest` trades.
    pub fn new(trades: Vec<Option<Trade>>, mut goal: Goal, longest: usize) -> Self {
        trades.iter().flatten().for_each(|trade| goal.allow_for(trade, longest));
        Self { trades, goal }
    }

    /// The weights to search on, the edges to hide, and the threshold.
    pub fn logarithms(&self, node_count: usize) -> (Weights, Vec<usize>, i128) {
        let weight = |trade: &Option<Trade>| trade.as_ref().map_or(0, |one| self.goal.weight(one));
        let weights = Weights::from_wide(self.trades.iter().map(weight).collect(), node_count);
        let hidden = (0..self.trades.len()).filter(|&edge| self.trades[edge].is_none());
        (weights, hidden.collect(), self.goal.threshold())
    }

    /// Two cycles whose weights differ by more than this are in the order of their exact products.
    pub fn tolerance(&self) -> i128 {
        4 * self.goal.drift()
    }

    fn of<'a>(&'a self, cycle: &'a [u32]) -> impl Iterator<Item = &'a Trade> + Clone {
        cycle.iter().filter_map(|&edge| self.trades[edge as usize].as_ref())
    }

    /// Whether a candidate of this weight exceeds the goal.
    #[inline]
    pub fn admit(&self, cycle: &[u32], weight: &Sum) -> bool {
        matches!(*weight, Sum::Small(weight) if weight + self.tolerance() < self.goal.threshold())
            || self.goal.is_met(self.of(cycle))
    }

    pub fn profit(&self, cycle: &[u32]) -> f64 {
        profit(self.of(cycle))
    }

    /// The more profitable of two cycles comes first.
    pub fn order(&self, a: &[u32], b: &[u32]) -> Ordering {
        compare(self.of(b), self.of(a))
    }
}
