//! Centring: potentials under which the gain rule stops a path early. No prize or cycle changes.
//!
//! Shortest paths from a hub leave a whole tree of arcs without slack, along which the gain rule
//! cannot stop a path. Shortest paths to the hub leave another tree. Halfway between those two sets
//! of potentials, a step away from the hub costs about as much as a step towards it, whatever trend
//! the weights have, such as that of time in a schedule.

use crate::exact::weight::Weight;
use crate::graph::{Graph, Link};
use crate::paths::frontier::Frontier;
use crate::search::tuning::SETTLE_WORK;
use crate::support::meter::{Halted, Meter};

/// Moves slack between the arcs of a component, in O(m log n).
pub(in crate::tuned) fn centre<W: Weight>(
    slacks: &mut Graph<W>,
    meter: &mut Meter,
) -> Result<(), Halted> {
    let hub = slacks.nodes().max_by_key(|&node| slacks.of(node).len()).unwrap_or(0);
    let turned = |tail, at: usize| Link { head: tail, ..slacks.items[at].clone() };
    let back = distances(&slacks.reversed_as(|link| link.head, turned, meter)?, hub, meter)?;
    let mut potentials = distances(slacks, hub, meter)?;
    // With this added none is negative, so all round the same way, and no slack falls below 0.
    let farthest = back.iter().max().cloned().unwrap_or_default();
    for (potential, back) in potentials.iter_mut().zip(&back) {
        *potential = potential.plus(&farthest).minus(back) / W::from(2);
    }
    for (tail, potential) in slacks.nodes().zip(&potentials) {
        let arcs = slacks.range(tail);
        meter.charge(arcs.len())?;
        for link in &mut slacks.items[arcs] {
            link.weight = link.weight.plus(potential).minus(&potentials[link.head as usize]);
        }
    }
    Ok(())
}

/// Dijkstra's method, in a strongly connected graph.
fn distances<W: Weight>(
    graph: &Graph<W>,
    source: u32,
    meter: &mut Meter,
) -> Result<Vec<W>, Halted> {
    let (mut frontier, mut distances) = (Frontier::default(), vec![W::zero(); graph.node_count()]);
    frontier.reset(graph.node_count());
    frontier.offer(source, W::zero());
    while let Some((node, distance)) = frontier.settle() {
        meter.charge(SETTLE_WORK + 2 * graph.of(node).len())?;
        for link in graph.of(node) {
            frontier.offer(link.head, distance.plus(&link.weight));
        }
        distances[node as usize] = distance;
    }
    Ok(distances)
}
