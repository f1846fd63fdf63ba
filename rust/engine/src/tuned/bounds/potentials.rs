//! A component's first duals: Bellman-Ford's distances, repaired around the cycles that it finds.

use super::cover::Cover;
use crate::exact::weight::{Weight, total};
use crate::graph::{Graph, Link, NONE};
use crate::paths::detect::Detector;
use crate::search::effort::Effort;
use crate::search::tuning::{COVER_EFFORT, LAST_SCANS, Mechanism, Tuning};
use crate::support::meter::{Halted, Meter};

/// Potentials under which only the arcs of a few removed nodes are negative.
pub(in crate::tuned) struct Potentials<W> {
    distances: Vec<W>,
    /// They hit every negative cycle.
    pub removed: Vec<u32>,
}

/// Takes a node out of each negative cycle that Bellman-Ford finds.
struct Removal<'a, W> {
    detector: Detector<'a, W>,
    /// How many of those cycles each node was on.
    hits: Vec<u32>,
    /// Whether the detector has found one itself, which leaves its distances too low.
    has_found: bool,
    /// Whether it ran out of work, and so removed the busiest nodes too.
    was_rationed: bool,
}

impl<'a, W: Weight> Removal<'a, W> {
    /// Removes from each cycle the node of highest `priority`, beginning with the `known` cycle.
    ///
    /// Where negative cycles are everywhere, the distances would have to be corrected anew for each.
    /// So past a fixed effort for each arc, any node whose distance keeps falling is removed too.
    /// That gives more prizes and weaker duals, which the cover and its refreshes can improve.
    fn run(
        graph: &'a Graph<W>,
        known: &[u32],
        priority: impl Fn(u32) -> u32,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let mut until = u64::MAX;
        if tuning.uses(Mechanism::Rationing) {
            until = meter.work() + tuning.removal_effort * graph.items.len() as u64;
        }
        let mut hits = vec![0; graph.node_count()];
        let mut hit = |cycle: &[u32], detector: &mut Detector<W>| {
            let nodes = cycle.iter().map(|&arc| graph.items[arc as usize].head);
            nodes.clone().for_each(|node| hits[node as usize] += 1);
            // Among equals, a hub is the most likely to lie on other negative cycles too.
            let hub = nodes.max_by_key(|&node| (priority(node), graph.of(node).len()));
            hub.into_iter().for_each(|hub| detector.remove(hub));
        };
        let (mut detector, mut has_found) =
            (Detector::new(graph).rationed(until, LAST_SCANS), false);
        hit(known, &mut detector);
        let mut detector = detector.warmed_up(meter)?;
        while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            hit(&cycle, &mut detector);
            has_found = true;
        }
        Ok(Self { detector, hits, has_found, was_rationed: meter.work() >= until })
    }
}

impl<W: Weight> Potentials<W> {
    /// `known` is a negative cycle as positions of arcs, or no arcs.
    pub fn find(
        graph: &Graph<W>,
        known: &[u32],
        tuning: &Tuning,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let first = Removal::run(graph, known, |_| 0, tuning, meter)?;
        let mut removed = first.detector.removed();
        if first.was_rationed {
            effort.count(Mechanism::Rationing);
        } else if !first.has_found {
            return Ok(Self { distances: first.detector.into_distances(meter)?, removed });
        }
        // If some node was on many of the cycles, removing it first may spare most of the others.
        let most_hits = first.hits.iter().copied().max().unwrap_or(0) as usize;
        if most_hits > 1 && 4 * most_hits > removed.len() {
            let again = Removal::run(graph, &[], |node| first.hits[node as usize], tuning, meter)?;
            removed = std::cmp::min_by_key(removed, again.detector.removed(), Vec::len);
        }
        // The cycles drove distances down. Starting again without them gives more even potentials,
        // within the range that the weights' type was chosen for.
        let mut detector = Detector::new(graph);
        removed.iter().for_each(|&node| detector.remove(node));
        Ok(Self { distances: detector.warmed_up(meter)?.into_distances(meter)?, removed })
    }

    /// Feasible duals for `graph`: each removed node gets the least prize that lifts its arcs to 0.
    pub fn cover(&mut self, mut graph: Graph<W>, meter: &mut Meter) -> Result<Cover<W>, Halted> {
        let (distances, mut removed) = (&mut self.distances, vec![false; graph.node_count()]);
        for &node in &self.removed {
            (distances[node as usize], removed[node as usize]) = (W::zero(), true);
        }
        for tail in graph.nodes().filter(|&node| !removed[node as usize]) {
            meter.charge(graph.of(tail).len())?;
            for link in graph.of(tail).iter().filter(|link| removed[link.head as usize]) {
                let distance = distances[tail as usize].plus(&link.weight);
                distances[link.head as usize] = distance.min(distances[link.head as usize].clone());
            }
        }
        let mut cover = Cover::default();
        for tail in graph.nodes() {
            let arcs = graph.range(tail);
            meter.charge(arcs.len())?;
            let links: &mut [Link<W>] = &mut graph.items[arcs];
            let mut lowest = W::zero();
            for link in links.iter_mut() {
                link.weight = link
                    .weight
                    .plus(&distances[tail as usize])
                    .minus(&distances[link.head as usize]);
                lowest = lowest.min(link.weight.clone());
            }
            links.iter_mut().for_each(|link| link.weight = link.weight.minus(&lowest));
            cover.predecessors.push(if lowest.is_zero() { tail } else { NONE });
            cover.prizes.push(-lowest);
        }
        cover.floor = -total(&cover.prizes);
        cover.slacks = graph;
        Ok(cover)
    }
}

/// Rewrites a graph's weights as slacks, and gives each node a prize. None of either is negative, and
/// a cycle weighs the slacks of its arcs less the prizes of its nodes. The prizes are as small as a
/// limited effort can make them.
pub(crate) fn slacks_and_prizes<W: Weight>(
    graph: Graph<W>,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Result<(Graph<W>, Vec<W>), Halted> {
    let mut potentials = Potentials::find(&graph, &[], tuning, &mut Effort::default(), meter)?;
    let mut cover = potentials.cover(graph, meter)?;
    if !potentials.removed.is_empty() && tuning.uses(Mechanism::Cover) {
        let until = meter.work() + COVER_EFFORT * cover.slacks.items.len() as u64;
        // The empty cover weighs 0. So some cover is below the threshold 1, and the duals stay valid.
        cover.solve(NONE, &W::one(), until, meter)?;
    }
    Ok((cover.slacks, cover.prizes))
}
