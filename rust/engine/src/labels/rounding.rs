//! A resource in small integers, whatever its unit, such that every cycle which fits still does.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::budgets::resource::Resource;
use crate::budgets::usage::Window;
use crate::exact::weight::Weight;
use crate::search::tuning::{LabelTuning, MAX_UNITS};

/// Amounts share a unit if each is this close to a multiple of it, as a share of the limit. It is far
/// above the error of the floats, which the proof in [`rounded`] relies on, so it is not for tuning.
const TOLERANCE: f64 = 1e-10;

/// The resource of a graph with `node_count` nodes, with a limit of at most [`MAX_UNITS`] or so.
///
/// Every number is divided by a unit and rounded down. In a unit that the amounts share, equal sums
/// stay equal, so that labels can tie. An amount that is a hair under a multiple must then count as
/// that multiple, so each gets a margin first. A total gains at most one margin for each node, and
/// the upper ends get more than that. So no total that was allowed is now too high.
pub(super) fn rounded<A: Weight>(
    resource: &Resource<A>,
    node_count: usize,
    tuning: &LabelTuning,
) -> Resource<i64> {
    // Floats have room for 1,024 bits.
    let excess = Into::<BigInt>::into(resource.limit.clone()).bits().saturating_sub(512);
    let float = |value: &A| match A::IS_BIG {
        true => (Into::<BigInt>::into(value.clone()) >> excess).to_f64(),
        false => value.to_f64(),
    };
    let whole = float(&resource.limit).unwrap_or(0.0).abs().max(1.0);
    let beyond = |value: &A| if value.is_negative() { -2.0 } else { 2.0 };
    let share = |value: &A| float(value).map_or(beyond(value), |v| (v / whole).clamp(-2.0, 2.0));

    let earliest = resource.windows.iter().map(|window| &window.least);
    let shared = common_unit(resource.amounts.iter().chain(earliest).map(|one| share(one).abs()));
    let unit = shared.max(1.0 / f64::from(tuning.units));

    let margin = 2.0 * TOLERANCE;
    let scaled = |value: &A, margin: f64| ((share(value) + margin) / unit).floor() as i64;
    let upper = |value: &A| scaled(value, 2.0 * margin * (node_count + 2) as f64);
    let limit = upper(&resource.limit);
    // One amount past an upper limit breaks it as surely as any more, and one that meets a lower limit
    // does all that can be done.
    let (lowest, highest) =
        if resource.limit.is_negative() { (limit.min(0), 0) } else { (0, limit + 1) };
    let lower = |value: &A| scaled(value, margin).clamp(lowest, highest);
    let window = |window: &Window<A>| Window {
        least: lower(&window.least),
        most: upper(&window.most).clamp(-1, limit),
    };
    let (amounts, windows) = (resource.amounts.iter(), resource.windows.iter());
    let mut rounded =
        Resource::new(amounts.map(lower).collect(), limit, windows.map(window).collect());
    rounded.is_implied = resource.is_implied;
    rounded
}

/// The largest number that these shares are all nearly multiples of, by Euclid's algorithm, or 0 if
/// they have none.
fn common_unit(shares: impl Iterator<Item = f64>) -> f64 {
    let mut unit = 0.0;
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
        // Any numbers at all are nearly multiples of one that is small enough.
        if unit < 256.0 / f64::from(MAX_UNITS) {
            return 0.0;
        }
    }
    if unit > 0.0 { unit } else { 1.0 }
}
