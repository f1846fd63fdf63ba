//! Reduced weights that have too many bits, rounded down.
//!
//! A solver's prices are floats, and one of 1e-14 beside one of 100 makes exact sums over 100 bits wide.
//! Searching on those would be several times slower. No cycle is heavier once its edges are rounded
//! down, so a search on the rounded weights misses none. It may find some more, which lie within the
//! rounding error of the threshold.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::terms::Terms;
use crate::exact::power_of_two;
use crate::exact::weight::{Weight, with_weights};
use crate::labels::beam::{HIDDEN, PATH_BITS};
use crate::question::problem::Problem;

/// The terms are added as floats, after all are divided by a power of two that brings them below 1.
/// The error of that is far below this share of their absolute values...
const RELATIVE_ERROR: f64 = 1.0 / (1_u64 << 48) as f64;
/// ...plus two to this power, which covers the terms that are too small for a float.
const LEAST_EXPONENT: i64 = -900;

pub(super) struct Rounding {
    /// A rounded weight counts in units of two to this power.
    exponent: i64,
    /// The exact weight of an edge is less than this many units above its rounded one.
    pub error: i64,
}

impl Rounding {
    /// The reduced weight of each edge, rounded down to `room` bits.
    ///
    /// An edge that is too heavy for any cycle below the `threshold` is hidden. Otherwise one huge
    /// weight, which is how people forbid an edge, would leave no bits for the rest.
    pub fn of(problem: &Problem, terms: &Terms, threshold: &BigInt, room: u64) -> (Vec<i64>, Self) {
        let mut estimates = estimates(problem, terms);
        let gain = estimates.iter().fold(0.0, |gain, one| f64::max(gain, -one.least));
        let heaviest = problem.longest() as f64 * gain + divided(threshold, terms.bits).max(0.0);
        let heaviest = heaviest * (1.0 + RELATIVE_ERROR) + power_of_two(LEAST_EXPONENT);
        let (mut largest, mut error) = (power_of_two(LEAST_EXPONENT), 0.0_f64);
        for one in &mut estimates {
            if one.least > heaviest {
                one.least = f64::INFINITY;
            } else {
                (largest, error) = (largest.max(one.least.abs()), error.max(one.error));
            }
        }
        // Times `2^shift`, all the weights and errors are at most `2^(room - 2)` in absolute value.
        let shift = room as i64 - 3 - (largest.max(error).to_bits() >> 52) as i64 + 1023;
        let scale = power_of_two(shift);
        let round = |one: &Estimate| match one.least {
            f64::INFINITY => HIDDEN,
            least => (least * scale) as i64 - 1,
        };
        let rounding =
            Self { exponent: terms.bits as i64 - shift, error: (error * scale) as i64 + 3 };
        (estimates.iter().map(round).collect(), rounding)
    }

    /// A cycle whose exact weight is below `limit` has a rounded weight below this.
    pub fn ceiling(&self, limit: &BigInt) -> i64 {
        // A shift to the right rounds down, so that of the negated number rounds up.
        let units =
            if self.exponent < 0 { limit << -self.exponent } else { -(-limit >> self.exponent) };
        let span = BigInt::from(1) << PATH_BITS;
        i64::narrow(&units.clamp(-&span, span))
    }

    /// The exact weight of a cycle with this many edges is less than so many units above its rounded one.
    pub fn most_error(&self, length: usize) -> i128 {
        i128::from(self.error) * length as i128
    }
}

/// An edge's reduced weight, divided by two to the power of the terms' bits.
struct Estimate {
    /// It is at least this, which is infinite if the edge is hidden.
    least: f64,
    /// It is at most this much more.
    error: f64,
}

fn estimates(problem: &Problem, terms: &Terms) -> Vec<Estimate> {
    let Terms { factor, nodes, edges, is_hidden, weight_bits, bits } = terms;
    let factor = divided(&(factor << weight_bits), *bits);
    let nodes = Vec::from_iter(nodes.iter().map(|price| divided(price, *bits)));
    let estimate = |edge: usize, edge_price: f64| {
        let own =
            with_weights!(problem.weights(), all => divided(&all[edge], *weight_bits)) * factor;
        let node_price = nodes[problem.edges().tails[edge] as usize];
        let size = own.abs() + node_price.abs() + edge_price.abs();
        let margin = size * RELATIVE_ERROR + power_of_two(LEAST_EXPONENT);
        let least =
            if is_hidden[edge] { f64::INFINITY } else { own - node_price - edge_price - margin };
        Estimate { least, error: 2.0 * margin }
    };
    let mut estimates = Vec::from_iter((0..is_hidden.len()).map(|edge| estimate(edge, 0.0)));
    for (&edge, price) in edges {
        estimates[edge as usize] = estimate(edge as usize, divided(price, *bits));
    }
    estimates
}

/// About `value / 2^bits`, for a value that has at most 64 more bits than that.
#[inline]
fn divided<W: Weight>(value: &W, bits: u64) -> f64 {
    let (leading, dropped) = if W::IS_BIG {
        let value: BigInt = value.clone().into();
        let dropped = value.bits().saturating_sub(64);
        ((value >> dropped).to_f64(), dropped)
    } else {
        (value.to_f64(), 0)
    };
    match dropped as i64 - bits as i64 {
        ..-1000 => 0.0,
        exponent => leading.unwrap_or(0.0) * power_of_two(exponent),
    }
}
