//! The weights as they were given, in place of those that the cover's duals make of them.
//!
//! Potentials change no cycle, but they change how far the gain rule lets a path go. Where each edge
//! weighs the same both ways, every negative edge is a cycle of two, and the cover moves that cycle's
//! whole weight onto all the arcs out of one of its nodes. A path from there starts with up to twice
//! the gain, and the paths that it can afford grow exponentially with that.

use super::cover::Cover;
use crate::exact::weight::{Weight, total};
use crate::graph::NONE;
use crate::search::tuning::{GIVEN_GAIN_SHARE, GIVEN_PRIZE_MARKUP, GIVEN_START_MARKUP};
use crate::support::meter::{Halted, Meter};

/// Replaces the duals by potentials of 0, if those leave much smaller gains, hardly weaken the cover
/// bound and do not multiply the starts. Returns whether it has. A large gain costs more than two of
/// half its size, so they are compared by their squares.
pub(in crate::tuned) fn prefer_given_weights<W: Weight>(
    cover: &mut Cover<W>,
    weights: &[W],
    meter: &mut Meter,
) -> Result<bool, Halted> {
    let float = |value: &W| value.to_f64().unwrap_or(f64::NAN);
    let (mut given_gains, mut reduced_gains, mut prizes) = (0.0, 0.0, Vec::new());
    for (tail, prize) in cover.slacks.nodes().zip(&cover.prizes) {
        let (links, mut lowest) = (cover.slacks.of(tail), W::zero());
        meter.charge(links.len())?;
        for link in links {
            let given = &weights[link.edge as usize];
            if given.is_negative() {
                given_gains += float(given) * float(given);
                lowest = lowest.min(given.clone());
            }
            if link.weight < *prize {
                let gain = float(&prize.minus(&link.weight));
                reduced_gains += gain * gain;
            }
        }
        prizes.push(-lowest);
    }
    let floor = -total(&prizes);
    // On a long ring the duals gather all gains at one node, which is then the only start.
    let starts = |prizes: &[W]| prizes.iter().filter(|prize| prize.is_positive()).count();
    let is_better = given_gains < GIVEN_GAIN_SHARE * reduced_gains
        && float(&floor) > GIVEN_PRIZE_MARKUP * float(&cover.floor)
        && starts(&prizes) <= GIVEN_START_MARKUP * starts(&cover.prizes);
    if is_better {
        for (tail, prize) in cover.slacks.nodes().zip(&prizes) {
            let arcs = cover.slacks.range(tail);
            for link in &mut cover.slacks.items[arcs] {
                link.weight = weights[link.edge as usize].plus(prize);
            }
            cover.predecessors[tail as usize] = if prize.is_zero() { tail } else { NONE };
        }
        (cover.prizes, cover.floor) = (prizes, floor);
    }
    Ok(is_better)
}
