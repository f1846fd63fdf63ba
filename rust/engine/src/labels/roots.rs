//! The nodes at which the label search begins its cycles.

use super::legs::Leg;
use crate::exact::weight::Weight;
use crate::graph::{Adjacency, Graph, Link, NONE};
use crate::paths::detect::Detector;
use crate::search::input::Input;
use crate::support::meter::{Halted, Meter};

/// Gives each root some legs out of one node, so that every wanted cycle has a leg of some root.
/// The cycle belongs to the first such root. Returns the node of each root.
pub(super) fn assign<W: Weight, const N: usize>(
    input: &Input<W>,
    legs: &mut Adjacency<Leg<W, N>>,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let through = input.query.through.clone();
    let required = input.limits.required.as_ref().filter(|_| through.is_none());
    let nodes = match through {
        Some(nodes) => nodes,
        None if required.is_some() || input.limits.threshold.is_positive() => {
            legs.nodes().collect()
        }
        None => {
            let graph = legs.map(|leg, _| Link {
                head: leg.head,
                edge: leg.edge,
                weight: leg.weight.clone(),
            });
            on_every_negative_cycle(&graph, input.query.tuning.labels.root_scans, meter)?
        }
    };
    let mut roots = Vec::new();
    for node in nodes {
        let (range, root) = (legs.range(node), roots.len() as u32);
        let mut is_root = false;
        for leg in &mut legs.items[range] {
            if leg.root == NONE && required.is_none_or(|marks| marks[leg.edge as usize]) {
                (leg.root, is_root) = (root, true);
            }
        }
        roots.extend(is_root.then_some(node));
    }
    Ok(roots)
}

/// Some nodes without which no cycle is negative. It reads each arc at most `scans` times.
fn on_every_negative_cycle<W: Weight>(
    graph: &Graph<W>,
    scans: u8,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let mut detector = Detector::new(graph).rationed(0, scans);
    while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
        let links = cycle.iter().map(|&arc| &graph.items[arc as usize]);
        // A hub is on the most other cycles, and takes the most walks with it.
        if let Some(hub) = links.map(|link| link.head).max_by_key(|&node| graph.of(node).len()) {
            detector.remove(hub);
        }
    }
    Ok(detector.removed())
}
