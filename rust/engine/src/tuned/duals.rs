//! A component's first duals: Bellman-Ford's labels, repaired around the cycles that it finds.

use super::cover::Cover;
use crate::detect::Detector;
use crate::frontier::Frontier;
use crate::graph::{Graph, Link, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::{Weight, total};

/// Potentials under which only the arcs of a few `removed` nodes are negative.
pub(super) struct Potentials<W> {
    /// Empty until the removed nodes are final.
    labels: Vec<W>,
    /// These nodes hit every negative cycle.
    removed: Vec<bool>,
    /// A negative cycle, as positions of arcs.
    pub first_cycle: Vec<u32>,
}

impl<W: Weight> Potentials<W> {
    /// `None` if the graph has no negative cycle.
    pub fn find(graph: &Graph<W>, meter: &mut Meter) -> Result<Option<Self>, Halted> {
        let mut hits = vec![0; graph.node_count()];
        let Some(mut best) = Self::remove_cycles(graph, |_| 0, &mut hits, meter)? else {
            return Ok(None);
        };
        // If some node was on many of the cycles, removing it first may spare most of the others.
        let most_hits = hits.iter().copied().max().unwrap_or(0) as usize;
        if most_hits > 1 && 4 * most_hits > best.removed_count() {
            let earlier = hits.clone();
            let again =
                Self::remove_cycles(graph, |node| earlier[node as usize], &mut hits, meter)?;
            best =
                again.filter(|again| again.removed_count() < best.removed_count()).unwrap_or(best);
        }
        // The cycles drove labels down. Starting again without them gives more even potentials,
        // within the range that the weights' type was chosen for.
        let mut detector = Detector::new(graph);
        graph
            .nodes()
            .filter(|&node| best.removed[node as usize])
            .for_each(|node| detector.remove(node));
        detector.next_cycle(|_| true, meter)?;
        Ok(Some(Self { labels: detector.into_labels(), ..best }))
    }

    /// Removes from each cycle found the node of highest `priority`, and counts in `hits` the
    /// cycles through each node.
    fn remove_cycles(
        graph: &Graph<W>,
        priority: impl Fn(u32) -> u32,
        hits: &mut [u32],
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let mut detector = Detector::new(graph).warmed_up(meter)?;
        let mut removed = vec![false; graph.node_count()];
        let mut first_cycle = None;
        while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            let nodes = cycle.iter().map(|&arc| graph.items[arc as usize].head);
            nodes.clone().for_each(|node| hits[node as usize] += 1);
            // Among equals, a hub is the most likely to lie on other negative cycles too.
            if let Some(hub) = nodes.max_by_key(|&node| (priority(node), graph.of(node).len())) {
                detector.remove(hub);
                removed[hub as usize] = true;
            }
            first_cycle.get_or_insert(cycle);
        }
        Ok(first_cycle.map(|first_cycle| Self { labels: Vec::new(), removed, first_cycle }))
    }

    pub fn removed_count(&self) -> usize {
        self.removed.iter().filter(|&&removed| removed).count()
    }

    /// Feasible duals for `graph`: each removed node gets the least prize that lifts its arcs to 0.
    pub fn cover(&mut self, mut graph: Graph<W>, meter: &mut Meter) -> Result<Cover<W>, Halted> {
        let Self { labels, removed, .. } = self;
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
        cover.in_duals = vec![W::zero(); graph.node_count()];
        cover.slacks = graph;
        Ok(cover)
    }

    /// Spreads the slack of a solved cover more evenly over the arcs. No prize or cycle changes.
    ///
    /// Shortest paths from all nodes leave whole trees of arcs without slack, along which the gain
    /// rule cannot stop a path. Shortest paths to all nodes leave other trees. Halfway between
    /// the two sets of potentials, only the arcs in both are left without slack.
    pub fn centre(&self, cover: &mut Cover<W>, meter: &mut Meter) -> Result<(), Halted> {
        let slacks = &mut cover.slacks;
        let into = slacks.reversed(|link| link.head, meter)?;
        let mut frontier = Frontier::default();
        frontier.reset(slacks.node_count());
        let start = |node: u32| self.labels[node as usize].minus(&cover.in_duals[node as usize]);
        for node in slacks.nodes() {
            meter.charge(1 + slacks.of(node).len())?;
            // A node that a neighbour will improve on anyway need not burden the heap.
            if slacks.of(node).iter().all(|link| start(link.head).plus(&link.weight) >= start(node))
            {
                frontier.offer(node, start(node));
            }
        }
        let mut shifts = vec![W::zero(); slacks.node_count()];
        let (mut lowest, two) = (None, W::from(2));
        while let Some((head, distance)) = frontier.settle() {
            meter.charge(4 + into.of(head).len())?;
            for &(tail, at) in into.of(head) {
                frontier.offer(tail, distance.plus(&slacks.items[at as usize].weight));
            }
            // Rounding down keeps a difference of at most an integer slack within that slack.
            shifts[head as usize] =
                distance.minus(lowest.get_or_insert(distance.clone())) / two.clone();
        }
        for tail in slacks.nodes() {
            let arcs = slacks.range(tail);
            meter.charge(arcs.len())?;
            for link in &mut slacks.items[arcs] {
                link.weight =
                    link.weight.plus(&shifts[link.head as usize]).minus(&shifts[tail as usize]);
            }
        }
        Ok(())
    }
}
