//! A component's first duals: Bellman-Ford's labels, repaired around the cycles that it finds.

use super::cover::Cover;
use crate::detect::Detector;
use crate::graph::{Graph, Link, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::{Weight, total};

/// Potentials under which only the arcs of a few `removed` nodes are negative.
pub(super) struct Potentials<W> {
    labels: Vec<W>,
    /// These nodes hit every negative cycle.
    removed: Vec<bool>,
    /// A negative cycle, as positions of arcs.
    pub first_cycle: Vec<u32>,
}

impl<W: Weight> Potentials<W> {
    /// `None` if the graph has no negative cycle. No path in it weighs as much as `span`.
    pub fn find(graph: &Graph<W>, span: &W, meter: &mut Meter) -> Result<Option<Self>, Halted> {
        let mut detector = Detector::new(graph);
        let mut removed = vec![false; graph.node_count()];
        let mut first_cycle = None;
        while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            // A hub is likely to lie on other negative cycles too.
            let nodes = cycle.iter().map(|&arc| graph.items[arc as usize].head);
            if let Some(hub) = nodes.max_by_key(|&node| graph.of(node).len()) {
                detector.remove(hub);
                removed[hub as usize] = true;
            }
            first_cycle.get_or_insert(cycle);
        }
        let Some(first_cycle) = first_cycle else { return Ok(None) };
        let mut labels = detector.into_labels();
        if labels.iter().any(|label| label.abs() > *span) {
            // The cycles drove the labels down. Starting again without them keeps the duals within
            // the range that the weights' type was chosen for.
            let mut detector = Detector::new(graph);
            graph
                .nodes()
                .filter(|&node| removed[node as usize])
                .for_each(|node| detector.remove(node));
            detector.next_cycle(|_| true, meter)?;
            labels = detector.into_labels();
        }
        Ok(Some(Self { labels, removed, first_cycle }))
    }

    /// Feasible duals for `graph`: each removed node gets the least prize that lifts its arcs to 0.
    pub fn into_cover(self, mut graph: Graph<W>, meter: &mut Meter) -> Result<Cover<W>, Halted> {
        let Self { mut labels, removed, .. } = self;
        for node in graph.nodes().filter(|&node| removed[node as usize]) {
            labels[node as usize] = W::zero();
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
