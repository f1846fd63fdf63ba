//! A Lagrangian lower bound on the surcharge of a choice of parallel edges that keeps to the budgets.
//!
//! Put a price of at least 0 on each resource. A choice that fits uses no more than the limits, so
//! its surcharge is at least that surcharge plus the price of what it uses, less the price of the
//! limits. That sum is least where each position takes its cheapest edge, whatever the others take.
//! Any prices are sound. Subgradient steps look for good ones.

use super::bundle::Bundle;
use crate::exact::weight::Weight;
use crate::search::tuning::{PRICE_STEP_DECAY, PRICE_STEPS};
use crate::support::outlay::Outlay;

/// A share of the numbers summed that is far above the error of the floats.
const FLOAT_ERROR: f64 = 1e-9;

pub(super) struct ChoiceBound {
    prices: Vec<f64>,
    /// For each number of positions chosen: the least priced cost of the rest, less the price of the
    /// limits and a margin for rounding.
    rest: Vec<f64>,
    /// The surcharge of the heaviest choice.
    pub most: f64,
}

/// An edge's surcharge, and then its amounts.
type Costs = Vec<f64>;

fn float(value: &impl Weight) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

fn priced(costs: &Costs, prices: &[f64]) -> f64 {
    costs[0] + costs[1..].iter().zip(prices).map(|(amount, price)| amount * price).sum::<f64>()
}

impl ChoiceBound {
    /// It is `None` if the numbers are too large for floats.
    pub fn new<W: Weight, A: Weight>(bundle: &Bundle<W, A>, outlay: &mut Outlay) -> Option<Self> {
        let resources = bundle.corridor.resources();
        let costs = |position: usize, edge: u32| {
            let amounts = resources.iter().map(|one| float(&one.amounts[edge as usize]));
            Costs::from_iter([float(&bundle.surcharge(position, edge))].into_iter().chain(amounts))
        };
        let at = |(position, &lightest): (usize, &u32)| {
            Vec::from_iter(bundle.parallel.upwards(lightest).map(|edge| costs(position, edge)))
        };
        let positions = Vec::from_iter(bundle.cycle.iter().enumerate().map(at));
        outlay.work +=
            PRICE_STEPS * resources.len() * positions.iter().map(Vec::len).sum::<usize>();
        let limits = Vec::from_iter(resources.iter().map(|one| float(&one.limit)));
        Self::of_costs(&positions, &limits)
    }

    fn of_costs(positions: &[Vec<Costs>], limits: &[f64]) -> Option<Self> {
        let prices = best_prices(positions, limits);
        let of_limits = limits.iter().zip(&prices).map(|(limit, price)| limit * price);
        let terms = positions
            .iter()
            .flatten()
            .flat_map(|costs| costs.iter().zip([&1.0].into_iter().chain(&prices)));
        let size: f64 =
            terms.map(|(cost, price)| cost * price).chain(of_limits.clone()).map(f64::abs).sum();
        let mut rest = vec![-of_limits.sum::<f64>() - FLOAT_ERROR * size];
        for edges in positions.iter().rev() {
            let cheapest =
                edges.iter().map(|costs| priced(costs, &prices)).fold(f64::INFINITY, f64::min);
            rest.push(rest[rest.len() - 1] + cheapest);
        }
        rest.reverse();
        size.is_finite().then(|| Self { prices, rest, most: spread(positions, 0) })
    }

    /// No choice that fits has a lower surcharge, if its first `chosen` positions have this
    /// `surcharge` and have `used` this much.
    #[inline]
    pub fn after<W: Weight, A: Weight>(&self, chosen: usize, surcharge: &W, used: &[A]) -> f64 {
        let price = used.iter().zip(&self.prices).map(|(total, price)| float(total) * price);
        float(surcharge) + price.sum::<f64>() + self.rest[chosen]
    }

    /// The same before any position is chosen.
    pub fn least(&self) -> f64 {
        self.rest[0]
    }
}

/// How far the sum of one of the costs can differ between two choices.
fn spread(positions: &[Vec<Costs>], index: usize) -> f64 {
    let range = |edges: &Vec<Costs>| {
        let each = edges.iter().map(|costs| costs[index]);
        each.clone().fold(f64::NEG_INFINITY, f64::max) - each.fold(f64::INFINITY, f64::min)
    };
    positions.iter().map(range).sum()
}

/// Each step raises the prices of the resources that the cheapest choice overdraws, and lowers the
/// others. Steps are measured by the spreads, so that the units make no difference.
fn best_prices(positions: &[Vec<Costs>], limits: &[f64]) -> Vec<f64> {
    let spreads = Vec::from_iter((1..=limits.len()).map(|index| spread(positions, index).max(1.0)));
    let mut prices = vec![0.0; limits.len()];
    let (mut best, mut best_bound, mut step) = (prices.clone(), 0.0, spread(positions, 0).max(1.0));
    for _ in 0..PRICE_STEPS {
        let (mut surcharge, mut excess) = (0.0, Vec::from_iter(limits.iter().map(|limit| -limit)));
        let by_price = |a: &&Costs, b: &&Costs| priced(a, &prices).total_cmp(&priced(b, &prices));
        for cheapest in positions.iter().filter_map(|edges| edges.iter().min_by(by_price)) {
            surcharge += cheapest[0];
            excess.iter_mut().zip(&cheapest[1..]).for_each(|(sum, amount)| *sum += amount);
        }
        let bound =
            surcharge + excess.iter().zip(&prices).map(|(over, price)| over * price).sum::<f64>();
        if bound > best_bound {
            (best, best_bound) = (prices.clone(), bound);
        }
        for ((over, price), spread) in excess.iter_mut().zip(&prices).zip(&spreads) {
            *over = if *price == 0.0 { over.max(0.0) } else { *over } / spread;
        }
        let length = excess.iter().map(|over| over * over).sum::<f64>().sqrt();
        if length == 0.0 {
            break;
        }
        for ((price, over), spread) in prices.iter_mut().zip(&excess).zip(&spreads) {
            *price = (*price + step * over / length / spread).max(0.0);
        }
        step *= PRICE_STEP_DECAY;
    }
    best
}
