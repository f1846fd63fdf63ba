//! The choice of a piece's root. Any node would give the right count, but not equally soon.
//!
//! A state remembers nodes only within one strong component of the piece without its root. So the
//! best root is one whose removal breaks the piece up, as either end of a schedule's deadline does.
//! Failing that, it is one whose removal leaves few wanted cycles.

use super::pieces::{Arcs, Piece, weighted};
use super::rooted_graph::Context;
use crate::exact::weight::{Weight, total};
use crate::graph::NONE;
use crate::search::tuning::{BROKEN_SHARE, Mechanism, ROOT_CANDIDATES, TRAFFIC_SOURCES};
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;
use crate::tuned::slacks_and_prizes;

/// What to do with a piece.
pub(super) enum Verdict {
    /// Count the cycles through this node, which is one that breaks the piece up.
    BreakAt(u32),
    /// Count the cycles through this node, although most of the piece holds together without it.
    RootAt(u32),
    /// Go on with these smaller pieces, which have all of its wanted cycles.
    Replace(Vec<Piece>),
}

pub(super) fn choose<W: Weight>(
    piece: &Piece,
    context: &Context<W>,
    meter: &mut Meter,
) -> Result<Verdict, Halted> {
    let &Context { weights, threshold, met_by_edge, tuning } = context;
    let arcs = &piece.arcs;
    if arcs.node_count() == 1 {
        return Ok(Verdict::RootAt(0));
    }
    if tuning.uses(Mechanism::BreakingRoots)
        && let Some(root) = breaking_node(piece, meter)?
    {
        return Ok(Verdict::BreakAt(root));
    }
    let (slacks, prizes) = slacks_and_prizes(weighted(arcs, weights), tuning, meter)?;
    // A cycle weighs the slacks of its arcs less the prizes of its nodes. So no wanted cycle has an
    // arc whose slack is too much even for all the prizes.
    let gap = threshold.plus(&total(&prizes));
    let is_kept = |at: usize| slacks.items[at].weight < gap;
    // A trimmed piece may have smaller prizes, and so lose a few more arcs. It is not trimmed again, since
    // to go on like that could take quadratic time.
    if !gap.is_positive() || (!piece.is_trimmed && !(0..arcs.items.len()).all(is_kept)) {
        return Ok(Verdict::Replace(piece.keeping(&is_kept, true, meter)?));
    }
    let merit = |&node: &u32| {
        let meets_any = arcs.of(node).iter().any(|&(_, edge)| met_by_edge[edge as usize] != 0);
        (meets_any, &prizes[node as usize], arcs.of(node).len())
    };
    Ok(Verdict::RootAt(arcs.nodes().max_by_key(merit).unwrap_or(0)))
}

/// A node without which no large share of the piece holds together, if one is quickly found.
///
/// If its removal separates two nodes, it is on every path from one of them to the other. So the
/// candidates are the nodes that the most shortest paths pass.
fn breaking_node(piece: &Piece, meter: &mut Meter) -> Result<Option<u32>, Halted> {
    let (arcs, count) = (&piece.arcs, piece.arcs.node_count());
    let (reversed, mut traffic) = (arcs.reversed(|&(head, _)| head, meter)?, vec![0; count]);
    for source in arcs.nodes().step_by(count.div_ceil(TRAFFIC_SOURCES)) {
        add_traffic(arcs, source, &mut traffic, meter)?;
        add_traffic(&reversed, source, &mut traffic, meter)?;
    }
    let mut candidates = Vec::from_iter(arcs.nodes());
    sort_ids(&mut candidates, |node| traffic[node]);
    let (mut best, mut to_beat) = (None, (BROKEN_SHARE * count as f64) as usize);
    for &node in candidates.iter().rev().take(ROOT_CANDIDATES) {
        let largest = piece.largest_without(node, meter)?;
        if largest < to_beat {
            (best, to_beat) = (Some(node), largest);
        }
        if to_beat == 0 {
            break;
        }
    }
    Ok(best)
}

/// Adds to each node's `traffic` the number of nodes that a breadth-first search from the `source`
/// reaches by way of it.
fn add_traffic(
    arcs: &Arcs,
    source: u32,
    traffic: &mut [u64],
    meter: &mut Meter,
) -> Result<(), Halted> {
    let (mut parents, mut order, mut next) = (vec![NONE; arcs.node_count()], vec![source], 0);
    parents[source as usize] = source;
    while let Some(&node) = order.get(next) {
        meter.charge(2 + arcs.of(node).len())?;
        for &(other, _) in arcs.of(node) {
            if parents[other as usize] == NONE {
                parents[other as usize] = node;
                order.push(other);
            }
        }
        next += 1;
    }
    let mut below = vec![0_u32; arcs.node_count()];
    for node in order[1..].iter().rev().map(|&node| node as usize) {
        below[parents[node] as usize] += 1 + below[node];
        traffic[node] += u64::from(below[node]);
    }
    Ok(())
}
