//! Whether cycles that logarithms cannot tell apart are exactly equal.
//!
//! A ranking must otherwise compare all of them, and where many rates are the same they are
//! exponentially many. But then the rates are of few kinds, and two products differ only in how often
//! each kind occurs. So every such difference can be tried.

use std::iter::repeat_n;

use super::trade::{Trade, compare};

/// The most differences that are tried.
const MAX_TRIALS: i128 = 1 << 16;

/// Whether any two cycles of up to `longest` of these trades, whose scaled logarithms are within
/// `tolerance`, have the same product. `false` says nothing.
pub(super) fn are_exact<'a>(
    trades: impl Iterator<Item = &'a Trade>,
    longest: i128,
    tolerance: i128,
) -> bool {
    let (choices, mut trials, mut kinds) = (2 * longest + 1, 1, Vec::<&Trade>::new());
    for trade in trades {
        let is_like =
            |other: Option<&Trade>| compare([trade].into_iter(), other.into_iter()).is_eq();
        if !is_like(None) && !kinds.iter().any(|&kind| is_like(Some(kind))) {
            trials *= if kinds.is_empty() { 1 } else { choices };
            if trials > MAX_TRIALS || trade.scaled_log().abs() <= 2 * tolerance {
                return false;
            }
            kinds.push(trade);
        }
    }
    let Some((last, others)) = kinds.split_last() else { return true };
    (0..trials).all(|trial| {
        let digits = (0..others.len() as u32).map(|place| trial / choices.pow(place) % choices);
        let mut counts: Vec<i128> = digits.map(|digit| digit - longest).collect();
        let sum: i128 =
            counts.iter().zip(others).map(|(count, kind)| count * kind.scaled_log()).sum();
        // Only one count of the last kind can bring the sum near 0.
        let (step, sign) = (last.scaled_log().abs(), last.scaled_log().signum());
        let steps = (sum + step / 2).div_euclid(step);
        counts.push(-sign * steps);
        let side = |sign: i128| {
            let times = move |(&count, &kind)| repeat_n(kind, i128::max(sign * count, 0) as usize);
            counts.iter().zip(&kinds).flat_map(times)
        };
        steps.abs() > longest
            || (sum - steps * step).abs() > tolerance
            || compare(side(1), side(-1)).is_eq()
    })
}
