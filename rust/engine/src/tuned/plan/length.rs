//! Where few arcs are negative, negative cycles have few arcs. That limit can be a strong bound.

use crate::graph::Graph;
use crate::meter::{Halted, Meter};
use crate::problem::Limits;
use crate::tuned::tables::hops::SHORT;
use crate::tuned::tables::walks::{Least, Walks};
use crate::tuned::view::View;
use crate::weight::{Weight, total};

/// The most arcs times hops that walks are worked out for.
const MAX_WORK: usize = 1 << 16;
/// The most bits in the lightest weight. Tables of wider numbers would take too much memory.
const MAX_BITS: u64 = 1 << 12;

/// The most arcs that a wanted cycle can have, if that is few enough to be worth a look.
///
/// A cycle leaves each of its nodes once, so one of `k` arcs weighs no less than the `k` lightest
/// ways out of different nodes.
pub(super) fn limit<W: Weight>(graph: &Graph<W>, limits: &Limits<W>) -> Option<usize> {
    // Shorter cycles are left to the hop table.
    let lengths = SHORT + 1..graph.node_count().min(MAX_WORK / graph.items.len());
    if lengths.is_empty() || limits.length < lengths.start {
        return None;
    }
    let lightest_out = |node| graph.of(node).iter().map(|link| &link.weight).min();
    let mut ways_out: Vec<&W> = graph.nodes().filter_map(lightest_out).collect();
    ways_out.sort_unstable();
    if ways_out[0].clone().widen().bit_length() > MAX_BITS {
        return None;
    }
    let mut sum = total(ways_out.iter().copied());
    while let Some(heaviest) = ways_out.pop_if(|_| sum >= limits.threshold) {
        sum = sum.minus(heaviest);
    }
    Some(ways_out.len()).filter(|length| lengths.contains(length))
}

/// Whether the lightest walk of up to `length` arcs through `root` weighs just the floor.
///
/// Then no walk gains by passing a node twice, so walks bound cycles as well as the cover does.
/// Further along a path they do better, since they know which prizes it has left behind.
pub(super) fn is_telling<W: Weight>(
    view: &View<W>,
    root: u32,
    length: usize,
    meter: &mut Meter,
) -> Result<bool, Halted> {
    let Least(lightest) = Walks::new(view, root, |_| false, length, meter)?.closed;
    Ok(lightest.as_ref() == Some(&view.floor))
}
