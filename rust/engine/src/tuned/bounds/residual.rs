//! Shortest paths by slack, in a subproblem whose node 0 is the path.

use crate::exact::weight::Weight;
use crate::graph::{Adjacency, Graph};
use crate::paths::frontier::Frontier;
use crate::search::tuning::SETTLE_WORK;
use crate::support::meter::{Halted, Meter};

/// The arcs out of each node or into it, as `(other end, position)`.
pub(super) type Side = Adjacency<(u32, u32)>;

/// A subproblem's arcs in both directions, and slacks that may be used up.
#[derive(Default)]
pub(super) struct Residual<W: Ord> {
    pub out: Side,
    pub into: Side,
    pub slacks: Vec<W>,
    /// Every wanted cycle has less slack and missed prizes than this.
    pub gap: W,
    pub frontier: Frontier<W>,
    /// The least slack from each node back to the path, or the gap if that is less.
    pub back: Vec<W>,
}

impl<W: Weight> Residual<W> {
    pub fn load(&mut self, graph: &Graph<W>, gap: W, meter: &mut Meter) -> Result<(), Halted> {
        self.into = graph.reversed(|link| link.head, meter)?;
        self.out = graph.map(|link, at| (link.head, at));
        self.slacks.clear();
        self.slacks.extend(graph.items.iter().map(|link| link.weight.clone()));
        self.gap = gap;
        Ok(())
    }

    /// Clears `keep` for each arc whose cheapest round trip from the path uses up the gap. Every
    /// cycle through the arc makes such a trip.
    pub fn drop_out_of_reach(
        &mut self,
        keep: &mut [bool],
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let Self { out, into, slacks, gap, frontier, back } = self;
        grow(frontier, into, slacks, 0, gap.clone(), meter)?;
        back.clear();
        back.extend(out.nodes().map(|node| frontier.distance(node).unwrap_or(gap).clone()));
        grow(frontier, out, slacks, 0, gap.clone(), meter)?;
        for tail in out.nodes() {
            meter.charge(out.of(tail).len())?;
            let room = gap.minus(frontier.distance(tail).unwrap_or(gap));
            for &(head, at) in out.of(tail) {
                keep[at as usize] &= slacks[at as usize].plus(&back[head as usize]) < room;
            }
        }
        Ok(())
    }
}

/// Dijkstra's method from `centre`, up to the distance `limit` or to the path if that is nearer.
/// Returns how far it went; every nearer node is settled.
pub(super) fn grow<W: Weight>(
    frontier: &mut Frontier<W>,
    side: &Side,
    slacks: &[W],
    centre: u32,
    limit: W,
    meter: &mut Meter,
) -> Result<W, Halted> {
    frontier.reset(side.node_count());
    frontier.offer(centre, W::zero());
    while let Some((node, distance)) = frontier.settle() {
        if node == 0 && centre != 0 {
            return Ok(distance);
        }
        meter.charge(SETTLE_WORK + 2 * side.of(node).len())?;
        for &(other, at) in side.of(node) {
            frontier.offer_below(&limit, other, distance.plus(&slacks[at as usize]));
        }
    }
    Ok(limit)
}
