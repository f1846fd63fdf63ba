//! Trades: the search runs on their logarithms, and their exact products decide.

use std::cmp::Ordering;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::number::Number;
use super::rough::Rough;

/// Logarithms are held as whole multiples of one over this.
const LOG_SCALE: f64 = (1_u64 << 52) as f64;

/// A scaled logarithm, and a bound on its error.
#[derive(Clone, Copy)]
struct Log {
    value: i128,
    error: i128,
}

impl Log {
    fn new(number: Rough) -> Self {
        let log = number.ln();
        // Nearly all fit 64 bits, to which the cast is much quicker.
        let scaled = log * LOG_SCALE;
        let value = if log.abs() < 1e3 { (scaled as i64).into() } else { scaled as i128 };
        Self { value, error: (5 + (2.0 * log.abs()) as i64).into() }
    }
}

/// The share of its proceeds that a trade keeps: 1 less its fee.
#[derive(Clone)]
pub struct Share(Arc<(BigRational, Rough)>);

impl Share {
    /// For a fee of at least 0 and below 1.
    pub fn after(fee: &Number) -> Self {
        let kept = BigRational::one() - fee.to_ratio();
        let rough = Rough::new(&Number::Ratio(Arc::new(kept.clone())));
        Self(Arc::new((kept, rough)))
    }
}

/// An exchange rate, after its fee.
#[derive(Clone)]
pub struct Trade {
    rate: Number,
    kept: Share,
    net: Rough,
    log: Log,
}

impl Trade {
    /// For a positive rate.
    pub fn new(rate: Number, kept: Share) -> Self {
        let net = Rough::new(&rate).times(kept.0.1);
        Self { rate, kept, net, log: Log::new(net) }
    }

    pub(super) fn scaled_log(&self) -> i128 {
        self.log.value
    }

    /// The share that it keeps.
    pub fn kept(&self) -> &Share {
        &self.kept
    }

    /// About minus the logarithm of what it yields.
    pub fn cost(&self) -> f64 {
        -(self.log.value as f64) / LOG_SCALE
    }
}

/// Two numbers between which the product of some trades lies.
fn enclose<'a>(trades: impl Iterator<Item = &'a Trade>) -> (Rough, Rough) {
    let (low, count) =
        trades.fold((Rough::ONE, 0), |(low, count), one| (low.times(one.net), count + 1));
    // A trade brings two numbers and two multiplications.
    (low, low.raised(16 * count))
}

fn product<'a>(trades: impl Iterator<Item = &'a Trade>) -> BigRational {
    let (mut gained, mut spent) = BigRational::one().into_raw();
    for trade in trades {
        for factor in [&trade.rate.to_ratio(), &trade.kept.0.0] {
            gained *= factor.numer();
            spent *= factor.denom();
        }
    }
    BigRational::new_raw(gained, spent)
}

/// The order of two ratios, which need not be in lowest terms.
fn cross_compare(a: &BigRational, b: &BigRational) -> Ordering {
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

/// The exact product of some trades, less 1, correctly rounded.
pub fn profit<'a>(trades: impl Iterator<Item = &'a Trade> + Clone) -> f64 {
    let (low, high) = enclose(trades.clone());
    low.less_one().filter(|&profit| Some(profit) == high.less_one()).unwrap_or_else(|| {
        let (gained, spent) = product(trades).into_raw();
        BigRational::new_raw(gained - &spent, spent).to_f64().unwrap_or(f64::NAN)
    })
}

/// The order of the exact products of two cycles.
pub(super) fn compare<'a>(
    a: impl Iterator<Item = &'a Trade> + Clone,
    b: impl Iterator<Item = &'a Trade> + Clone,
) -> Ordering {
    match (enclose(a.clone()), enclose(b.clone())) {
        ((_, high), (low, _)) if high < low => Ordering::Less,
        ((low, _), (_, high)) if low > high => Ordering::Greater,
        _ => cross_compare(&product(a), &product(b)),
    }
}

/// The product that a cycle must exceed, and how the errors of logarithms are allowed for.
#[derive(Clone)]
pub struct Goal {
    exact: BigRational,
    rough: Rough,
    log: Log,
    /// The most arcs in a cycle, and the largest error of any trade.
    pub(super) longest: i128,
    worst_error: i128,
}

impl Goal {
    /// For a positive product, and cycles of at most `longest` trades.
    pub fn new(product: &Number, longest: usize) -> Self {
        let rough = Rough::new(product);
        let (exact, log) = (product.to_ratio(), Log::new(rough));
        Self { exact, rough, log, longest: longest as i128, worst_error: 0 }
    }

    /// Takes note of a trade that may be on a cycle, and of how long cycles can now be.
    pub fn allow_for(&mut self, trade: &Trade, longest: usize) {
        (self.worst_error, self.longest) = (self.worst_error.max(trade.log.error), longest as i128);
    }

    /// About minus its logarithm.
    pub fn cost(&self) -> f64 {
        -(self.log.value as f64) / LOG_SCALE
    }

    /// How far the errors of a cycle's logarithms and the goal's can add up.
    pub(super) fn drift(&self) -> i128 {
        self.longest * self.worst_error + self.log.error
    }

    /// A trade's weight in the search. Erring towards profit misses nothing. But if the errors could
    /// reach the goal, every break-even cycle would be a candidate, so then they err the other way.
    pub(super) fn weight(&self, trade: &Trade) -> i128 {
        let errs_towards_profit = self.rough < Rough::ONE || 4 * self.drift() < self.log.value;
        -trade.log.value + if errs_towards_profit { -trade.log.error } else { trade.log.error }
    }

    /// What the weights of a candidate sum to less than.
    pub(super) fn threshold(&self) -> i128 {
        let threshold = self.log.error - self.log.value;
        if self.rough < Rough::ONE { threshold } else { threshold.min(0) }
    }

    /// Whether these trades are a candidate whose exact product exceeds the goal.
    pub fn is_met<'a>(&self, trades: impl Iterator<Item = &'a Trade> + Clone) -> bool {
        let weight: i128 = trades.clone().map(|trade| self.weight(trade)).sum();
        weight < self.threshold()
            && match enclose(trades.clone()) {
                (low, _) if low > self.rough.raised(2) => true,
                (_, high) if high < self.rough => false,
                _ => cross_compare(&product(trades), &self.exact).is_gt(),
            }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn rough_products_enclose_the_exact_ones_and_round_as_they_do() {
        for seed in 0..3000 {
            let rng = &mut Rng::with_seed(seed);
            let kept = Share::after(&Number::Float(rng.choice([0.0, 0.001, 0.5]).unwrap()));
            let (spread, count) = (rng.choice([0.0, 1e-12, 0.01, 9.0]).unwrap(), rng.usize(1..9));
            let rate = |_| match rng.u8(..3) {
                0 => Number::Quotient(
                    rng.i64(1..) >> rng.u32(..9) | 1,
                    rng.u64(1..) >> rng.u32(..9) | 1,
                ),
                1 => Number::Float((spread * (rng.f64() - 0.5)).exp()),
                _ => Number::of_ratio(rng.u32(1..9).into(), rng.u32(1..9).into()),
            };
            let trades: Vec<_> =
                (0..count).map(rate).map(|rate| Trade::new(rate, kept.clone())).collect();
            let (exact, (low, high)) = (product(trades.iter()), enclose(trades.iter()));
            let rough = Rough::new(&Number::Ratio(Arc::new(exact.clone())));
            assert!(low <= rough && rough <= high, "{seed}");
            assert_eq!(
                Some(profit(trades.iter())),
                (exact - BigRational::one()).to_f64(),
                "{seed}"
            );
        }
    }
}
