//! Moats: dual ascent on the cuts around each prize, as for prize-collecting Steiner trees.
//!
//! The cover counts the prizes of small cycles that the path may never be able to join. But a cycle
//! either misses a node's prize or pays its way from the path to that node, so the smaller of the
//! two can be charged at once. What is charged comes off the prize and off the slacks on the way,
//! so that nothing is charged twice. The same then holds for the way back.

use super::residual::{Residual, grow};
use crate::exact::weight::Weight;
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

/// Narrows the gap, at one bounded run of Dijkstra's method for each prize and direction. The
/// slacks that are left give a lower bound, but no longer a cycle's exact weight. Each moat is sound
/// on its own, so it may stop after about `max_work`.
pub(super) fn dig<W: Weight>(
    residual: &mut Residual<W>,
    prizes: &[W],
    max_work: u64,
    meter: &mut Meter,
) -> Result<(), Halted> {
    let Residual { out, into, slacks, gap, frontier, .. } = residual;
    let until = meter.work() + max_work;
    let (mut prizes, mut centres) = (prizes.to_vec(), Vec::from_iter(out.nodes()));
    for side in [into, out] {
        centres.retain(|&node| prizes[node as usize].is_positive());
        sort_ids(&mut centres, |node| &prizes[node]);
        for &centre in &centres {
            let prize = &mut prizes[centre as usize];
            if !gap.is_positive() || meter.work() >= until {
                return Ok(());
            }
            let width = grow(frontier, side, slacks, centre, (&*prize).min(gap).clone(), meter)?;
            for (node, inner) in frontier.settled().filter(|(_, inner)| **inner < width) {
                meter.charge(2 * side.of(node).len())?;
                for &(other, at) in side.of(node) {
                    let outer = frontier.distance(other).unwrap_or(&width);
                    if outer > inner {
                        let slack = &mut slacks[at as usize];
                        *slack = slack.minus(outer).plus(inner);
                        debug_assert!(!slack.is_negative());
                    }
                }
            }
            (*gap, *prize) = (gap.minus(&width), prize.minus(&width));
        }
    }
    Ok(())
}
