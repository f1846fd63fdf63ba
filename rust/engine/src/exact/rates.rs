//! The trades of a whole graph.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::ties;
use super::trade::{Goal, Trade, compare, profit};
use crate::exact::weight::{Sum, Weights};
use crate::support::select;

/// Each edge's trade, or `None` where there is no market, and the goal.
pub(crate) struct Rates {
    trades: Vec<Option<Trade>>,
    goal: Goal,
    has_exact_ties: OnceLock<bool>,
}

impl Rates {
    /// For cycles of at most `longest` trades.
    pub fn new(trades: Vec<Option<Trade>>, mut goal: Goal, longest: usize) -> Self {
        trades.iter().flatten().for_each(|trade| goal.allow_for(trade, longest));
        Self { trades, goal, has_exact_ties: OnceLock::new() }
    }

    /// The trades of these edges, with the same goal.
    pub fn select(&self, edges: &[u32]) -> Self {
        let trades = select(&self.trades, edges);
        Self { trades, goal: self.goal.clone(), has_exact_ties: OnceLock::new() }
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

    /// Whether cycles within a few times the tolerance of each other are equally profitable.
    fn has_exact_ties(&self) -> bool {
        let (trades, tolerance) = (self.trades.iter().flatten(), 4 * self.tolerance());
        *self.has_exact_ties.get_or_init(|| ties::are_exact(trades, self.goal.longest, tolerance))
    }

    /// A cycle that is more profitable than another weighs less than that one plus this.
    pub fn margin(&self) -> i128 {
        if self.has_exact_ties() { -self.tolerance() } else { self.tolerance() + 1 }
    }

    /// The order of two cycles and their weights: the more profitable comes first.
    #[inline]
    pub fn order(&self, a: (&Sum, &[u32]), b: (&Sum, &[u32])) -> Ordering {
        match (a.0, b.0) {
            (Sum::Small(x), Sum::Small(y)) if (x - y).abs() > self.tolerance() => x.cmp(y),
            (Sum::Small(_), Sum::Small(_)) if self.has_exact_ties() => Ordering::Equal,
            _ => compare(self.of(b.1), self.of(a.1)),
        }
    }
}
