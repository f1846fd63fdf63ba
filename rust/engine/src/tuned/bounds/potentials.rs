//! A component's first duals: Bellman-Ford's labels, repaired around the cycles that it finds.

use super::cover::Cover;
use crate::exact::weight::{Weight, total};
use crate::graph::{Graph, Link, NONE};
use crate::paths::detect::Detector;
use crate::support::meter::{Halted, Meter};

/// Potentials under which only the arcs of a few removed nodes are negative.
pub(in crate::tuned) struct Potentials<W> {
    labels: Vec<W>,
    pub removal: Removal,
}

/// Nodes that hit every negative cycle.
#[derive(Default)]
pub(in crate::tuned) struct Removal {
    pub nodes: Vec<u32>,
    /// A negative cycle as positions of arcs, or no arcs if there is none.
    pub first_cycle: Vec<u32>,
}

impl Removal {
    /// `None` if the graph has no negative cycle.
    fn find<W: Weight>(graph: &Graph<W>, meter: &mut Meter) -> Result<Option<Self>, Halted> {
        let mut hits = vec![0; graph.node_count()];
        let Some(first) = Self::greedy(graph, |_| 0, &mut hits, meter)? else { return Ok(None) };
        // If some node was on many of the cycles, removing it first may spare most of the others.
        let most_hits = hits.iter().copied().max().unwrap_or(0) as usize;
        if most_hits <= 1 || 4 * most_hits <= first.nodes.len() {
            return Ok(Some(first));
        }
        let earlier = hits.clone();
        let again = Self::greedy(graph, |node| earlier[node as usize], &mut hits, meter)?;
        Ok(again.filter(|again| again.nodes.len() < first.nodes.len()).or(Some(first)))
    }

    /// Removes from each cycle found the node of highest `priority`, and counts in `hits` the
    /// cycles through each node.
    fn greedy<W: Weight>(
        graph: &Graph<W>,
        priority: impl Fn(u32) -> u32,
        hits: &mut [u32],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let mut detector = Detector::new(graph).warmed_up(meter)?;
        let (mut removed, mut first_cycle) = (Vec::new(), None);
        while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            let nodes = cycle.iter().map(|&arc| graph.items[arc as usize].head);
            nodes.clone().for_each(|node| hits[node as usize] += 1);
            // Among equals, a hub is the most likely to lie on other negative cycles too.
            if let Some(hub) = nodes.max_by_key(|&node| (priority(node), graph.of(node).len())) {
                detector.remove(hub);
                removed.push(hub);
            }
            first_cycle.get_or_insert(cycle);
        }
        Ok(first_cycle.map(|first_cycle| Self { nodes: removed, first_cycle }))
    }
}

impl<W: Weight> Potentials<W> {
    /// `None` if the graph has no negative cycle, unless they are wanted `in_any_case`.
    pub fn find(
        graph: &Graph<W>,
        in_any_case: bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let removal = Removal::find(graph, meter)?.or_else(|| in_any_case.then(Removal::default));
        let Some(removal) = removal else { return Ok(None) };
        // The cycles drove labels down. Starting again without them gives more even potentials,
        // within the range that the weights' type was chosen for.
        let mut detector = Detector::new(graph);
        removal.nodes.iter().for_each(|&node| detector.remove(node));
        Ok(Some(Self { labels: detector.into_distances(meter)?, removal }))
    }

    /// Feasible duals for `graph`: each removed node gets the least prize that lifts its arcs to 0.
    pub fn cover(&mut self, mut graph: Graph<W>, meter: &mut Meter) -> Result<Cover<W>, Halted> {
        let (labels, mut removed) = (&mut self.labels, vec![false; graph.node_count()]);
        for &node in &self.removal.nodes {
            (labels[node as usize], removed[node as usize]) = (W::zero(), true);
        }
        for tail in graph.nodes().filter(|&node| !removed[node as usize]) {
            meter.charge(graph.of(tail).len())?;
            for link in graph.of(tail).iter().filter(|link| removed[link.head as usize]) {
                let label = labels[tail as usize].plus(&link.weight);
                labels[link.head as usize] = label.min(labels[link.head as usize].clone());
            }
        }
        let mut cover = Cover::default();
        for tail in graph.nodes() {
            let arcs = graph.range(tail);
            meter.charge(arcs.len())?;
            let links: &mut [Link<W>] = &mut graph.items[arcs];
            let mut lowest = W::zero();
            for link in links.iter_mut() {
                link.weight =
                    link.weight.plus(&labels[tail as usize]).minus(&labels[link.head as usize]);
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
