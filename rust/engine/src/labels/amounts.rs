//! Amounts as a few small integers, whatever their unit.

use std::array::from_fn;
use std::ops::{Add, Sub};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::exact::weight::Weight;
use crate::question::budget::Resource;

/// The budgets that labels keep track of. Any further ones are left to the exact test.
pub(super) const TRACKED: usize = 3;
/// The most steps into which a limit is divided. A sum of four amounts still fits.
const FINEST: i32 = 1 << 28;
/// Amounts share a unit if they are this close to its multiples, as shares of the limit.
const TOLERANCE: f64 = 1e-10;
/// A relative margin that is far above the error of the floats.
const MARGIN: f64 = 1e-9;

/// What is used of each tracked budget, and last the number of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Amounts(pub [i32; TRACKED + 1]);

impl Amounts {
    pub const UNLIMITED: Self = Self([FINEST + 1; TRACKED + 1]);

    pub fn of_nodes(count: i32) -> Self {
        Self(from_fn(|at| if at == TRACKED { count } else { 0 }))
    }

    /// The amount that labels are taken in order of.
    #[inline(always)]
    pub fn first(self) -> i32 {
        self.0[0]
    }

    #[inline(always)]
    pub fn is_within(self, other: Self) -> bool {
        (0..=TRACKED).fold(true, |all, at| all & (self.0[at] <= other.0[at]))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at].max(other.0[at])))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at].min(other.0[at])))
    }
}

impl Add for Amounts {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at] + other.0[at]))
    }
}

impl Sub for Amounts {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at] - other.0[at]))
    }
}

/// One budget, rounded so that every cycle which keeps to it still does.
pub(super) struct Rounded {
    pub amounts: Vec<i32>,
    pub windows: Vec<(i32, i32)>,
    pub limit: i32,
}

impl Rounded {
    /// Windows are for cycles that start at `root`.
    ///
    /// Amounts are scaled and rounded down, and limits are scaled by slightly more. That is sound
    /// in any unit. In one that the amounts share, equal sums stay equal, so that labels can tie.
    pub fn new<A: Weight>(resource: &Resource<A>, root: Option<u32>) -> Self {
        let closing = root.and_then(|root| resource.windows.get(root as usize));
        let limit = closing.map_or(&resource.limit, |window| &window.1);
        let excess = Into::<BigInt>::into(limit.clone()).bits().saturating_sub(512);
        let float = |value: &A| match A::IS_BIG {
            true => (Into::<BigInt>::into(value.clone()) >> excess).to_f64(),
            false => value.to_f64(),
        };
        let whole = float(limit).unwrap_or(0.0).max(1.0);
        let share = |value: &A| float(value).map_or(2.0, |value| (value / whole).min(2.0));
        let earliest = resource.windows.iter().map(|window| &window.0);
        let unit = common_unit(resource.amounts.iter().chain(earliest).map(share));
        let scaled = |value: &A, margin: f64| (share(value) * (1.0 + margin) / unit) as i32;
        let limit = scaled(limit, 2.0 * MARGIN);
        let below = |value: &A| scaled(value, MARGIN).min(limit + 1);
        let window = |(earliest, latest): &(A, A)| {
            (below(earliest), scaled(latest, 2.0 * MARGIN).min(limit))
        };
        Self {
            amounts: resource.amounts.iter().map(below).collect(),
            windows: resource.windows.iter().map(window).collect(),
            limit,
        }
    }

    /// The more this is, the more cycles it is likely to leave out. Windows come before all else.
    pub fn tightness(&self) -> (bool, i64) {
        let sum: i64 = self.amounts.iter().map(|&amount| i64::from(amount)).sum();
        (!self.windows.is_empty(), sum.saturating_mul(64) / i64::from(self.limit + 1))
    }
}

/// The largest number that these shares are all nearly multiples of, by Euclid's algorithm, or else
/// the finest unit.
fn common_unit(shares: impl Iterator<Item = f64>) -> f64 {
    let (finest, mut unit) = (1.0 / f64::from(FINEST), 0.0);
    for share in shares.filter(|&share| TOLERANCE < share && share <= 1.0) {
        let (mut larger, mut smaller) = (share, unit);
        while smaller > TOLERANCE {
            let quotient = (larger / smaller + 0.5) as u64 as f64;
            (larger, smaller) = (smaller, (larger - quotient * smaller).abs());
        }
        if larger != unit {
            // This takes out the error that the remainders have gathered.
            unit = share / (share / larger).round();
        }
        if unit < 256.0 * finest {
            return finest;
        }
    }
    if unit > 0.0 { unit } else { 1.0 }
}
