//! A piece, cut open at its root, and the bounds on the paths across it.
//!
//! The root becomes a *source* with its arcs out and a *sink* with its arcs in. A cycle through the
//! root is then a path from the one to the other. It passes the strong components, which are called
//! *clusters* here, in topological order and never returns to one.
//!
//! Where a cluster has negative cycles, some of its nodes get a *prize*. That is added to their arcs
//! out, so that no negative cycle is left. A path that enters the cluster is credited with all of its
//! prizes, and is charged again for those of the nodes that it misses.
//!
//! The *floor* is then the weight of the lightest way across, and an arc's *slack* is how much taking
//! it adds to that. The slack of a path is the sum of its arcs' slacks and of the prizes that it has
//! missed, so it never falls as the path grows. A cycle weighs the floor plus its slack. It is light
//! enough if its slack is below the *gap*, which is the threshold less the floor.

use std::ops::Range;

use super::demands::{Prospects, Requirements};
use super::pieces::{Arcs, Piece, weighted};
use crate::exact::weight::{Weight, total};
use crate::graph::components::{Components, hops};
use crate::graph::{Adjacency, Graph};
use crate::paths::frontier::Frontier;
use crate::search::tuning::{SETTLE_WORK, Tuning};
use crate::support::meter::{Halted, Meter};
use crate::tuned::slacks_and_prizes;

/// The sink's number. Nodes are numbered cluster by cluster, from the sink back to the source.
pub(super) const SINK: u32 = 0;

pub(super) struct Cluster<W> {
    pub nodes: Range<u32>,
    /// The nodes that have a prize, each as its offset from the first node and that prize.
    pub prizes: Vec<(u32, W)>,
    total_prize: W,
    /// No path from here to the sink can miss prizes of more than this in all.
    pub most_missed: W,
    /// A path that is about to leave this cluster reaches the sink within this many arcs.
    most_arcs_beyond: u32,
    /// The requirements that some arc meets, in this cluster or on the way from it to the sink.
    within_reach: Requirements,
}

pub(super) struct RootedGraph<W> {
    /// The arcs, weighted by slack.
    pub slacks: Graph<W>,
    /// The arcs as `(tail, position)`, by head.
    pub into: Adjacency<(u32, u32)>,
    /// For each node, the least slack of an arc that leaves its cluster.
    pub exits: Vec<Option<W>>,
    pub gap: W,
    clusters: Vec<Cluster<W>>,
    cluster_ids: Vec<u32>,
    /// The fewest arcs from each node to the sink.
    fewest_arcs: Vec<u32>,
}

/// The parts of the problem that are the same for every piece.
pub(super) struct Context<'a, W> {
    pub weights: &'a [W],
    pub threshold: &'a W,
    /// The requirements that each edge meets.
    pub met_by_edge: &'a [Requirements],
    pub tuning: &'a Tuning,
}

impl<W: Weight> RootedGraph<W> {
    /// `None` if it is seen that no cycle through the root is light enough.
    pub fn new(
        piece: &Piece,
        root: u32,
        context: &Context<W>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let sink = piece.arcs.node_count() as u32;
        let mut arcs =
            piece.arcs.map(|&(head, edge), _| (if head == root { sink } else { head }, edge));
        arcs.end_node();
        let mut graph = Self::of(arcs, root, context, meter)?;
        if graph.gap.is_positive()
            && graph.clusters.len() < graph.slacks.node_count()
            && let Some(arcs) = graph.trimmed(meter)?
        {
            graph = Self::of(arcs, graph.source(), context, meter)?;
        }
        Ok(graph.gap.is_positive().then_some(graph))
    }

    /// Every node that the `source` reaches must lead to one and the same node with no arcs out.
    fn of(
        arcs: Arcs,
        source: u32,
        context: &Context<W>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let components = Components::with_single_nodes(arcs, source, meter)?;
        let arcs = components.renumbered(meter)?;
        let (count, into) = (arcs.node_count(), arcs.reversed(|&(head, _)| head, meter)?);
        let mut graph = Self {
            slacks: weighted(&arcs, context.weights),
            fewest_arcs: hops(&into, &[SINK], |_, _| true, meter)?,
            into,
            exits: vec![None; count],
            gap: W::zero(),
            clusters: Vec::new(),
            cluster_ids: Vec::with_capacity(count),
        };
        // The weight of the lightest way from each node to the sink. It has been credited with the prizes
        // of later clusters only, since a path at the node has had those of the node's own.
        let mut rest = vec![W::zero(); count];
        for id in components.ids() {
            let first = graph.cluster_ids.len() as u32;
            let nodes = first..first + components.nodes(id).len() as u32;
            graph.cluster_ids.resize(nodes.end as usize, id);
            let inner = (nodes.len() > 1).then(|| components.multigraph(id, meter)).transpose()?;
            let inner = inner.map(|inner| weighted(&inner, context.weights));
            graph.add_cluster(nodes, inner, &mut rest, context, meter)?;
        }
        let floor = &rest[graph.source() as usize];
        graph.gap = context.threshold.minus(floor);
        Ok(graph)
    }

    /// Turns the weights of a cluster's arcs into slacks, once all later clusters have been added.
    /// `inner` has the arcs within it, unless it is a single node.
    fn add_cluster(
        &mut self,
        nodes: Range<u32>,
        inner: Option<Graph<W>>,
        rest: &mut [W],
        context: &Context<W>,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let span = nodes.start as usize..nodes.end as usize;
        let duals =
            inner.map(|inner| slacks_and_prizes(inner, context.tuning, meter)).transpose()?;
        let prizes = duals.as_ref().map_or(&[][..], |(_, prizes)| prizes);
        let (mut most_missed, mut most_arcs_beyond, mut within_reach) = (W::zero(), 0, 0);
        for tail in span.clone() {
            let arcs = self.slacks.range(tail as u32);
            meter.charge(4 * (1 + arcs.len()))?;
            for link in &mut self.slacks.items[arcs] {
                if let Some(prize) = prizes.get(tail - span.start) {
                    link.weight = link.weight.plus(prize);
                }
                within_reach |= context.met_by_edge[link.edge as usize];
                // Only later clusters have been added, so this is for the arcs that leave the cluster.
                if let Some(next) = self.clusters.get(self.cluster_ids[link.head as usize] as usize)
                {
                    link.weight = link.weight.minus(&next.total_prize);
                    most_missed = most_missed.max(next.most_missed.clone());
                    most_arcs_beyond =
                        most_arcs_beyond.max(next.nodes.len() as u32 + next.most_arcs_beyond);
                    within_reach |= next.within_reach;
                    let way = link.weight.plus(&rest[link.head as usize]);
                    self.exits[tail] = self.exits[tail].take().into_iter().chain([way]).min();
                }
            }
        }
        match &duals {
            Some((inner, _)) => {
                let exits = &self.exits[span.clone()];
                find_ways_out(
                    inner,
                    exits,
                    context.weights,
                    prizes,
                    &mut rest[span.clone()],
                    meter,
                )?;
            }
            None => rest[span.start] = self.exits[span.start].clone().unwrap_or_default(),
        }
        for tail in span.clone() {
            let arcs = self.slacks.range(tail as u32);
            for link in &mut self.slacks.items[arcs] {
                link.weight = link.weight.plus(&rest[link.head as usize]).minus(&rest[tail]);
                debug_assert!(!link.weight.is_negative());
            }
            self.exits[tail] = self.exits[tail].as_ref().map(|way| way.minus(&rest[tail]));
        }
        let total_prize = total(prizes);
        self.clusters.push(Cluster {
            nodes,
            prizes: (0..)
                .zip(prizes.iter().cloned())
                .filter(|(_, prize)| prize.is_positive())
                .collect(),
            most_missed: most_missed.plus(&total_prize),
            total_prize,
            most_arcs_beyond,
            within_reach,
        });
        Ok(())
    }

    /// The arcs that a path can take within the gap, or `None` if it can take all. Without the other
    /// arcs the clusters often fall apart.
    fn trimmed(&self, meter: &mut Meter) -> Result<Option<Arcs>, Halted> {
        let (mut frontier, mut is_kept) =
            (Frontier::default(), vec![false; self.slacks.items.len()]);
        frontier.reset(self.slacks.node_count());
        frontier.offer(self.source(), W::zero());
        while let Some((tail, slack)) = frontier.settle() {
            meter.charge(SETTLE_WORK + self.slacks.of(tail).len())?;
            for (link, at) in self.slacks.of(tail).iter().zip(self.slacks.range(tail)) {
                let slack = slack.plus(&link.weight);
                is_kept[at] = slack < self.gap;
                frontier.offer_below(&self.gap, link.head, slack);
            }
        }
        Ok(is_kept.contains(&false).then(|| {
            let mut arcs = self.slacks.map(|link, _| (link.head, link.edge));
            arcs.retain(|_| true, |_, at, _| is_kept[at]);
            arcs
        }))
    }

    pub fn source(&self) -> u32 {
        self.slacks.node_count() as u32 - 1
    }

    #[inline]
    pub fn cluster_of(&self, node: u32) -> &Cluster<W> {
        &self.clusters[self.cluster_ids[node as usize] as usize]
    }

    /// The prospects of a path at this node, which can use `usable` more nodes of its cluster.
    #[inline]
    pub fn prospects(&self, node: u32, usable: u32) -> Prospects {
        let Cluster { most_arcs_beyond, within_reach, .. } = *self.cluster_of(node);
        let fewest_arcs = self.fewest_arcs[node as usize];
        Prospects { fewest_arcs, most_arcs: usable + most_arcs_beyond, within_reach }
    }
}

/// Fills `rest` with the weight of the lightest way out of a cluster from each of its nodes, by
/// Dijkstra's method. `inner` has the cluster's arcs, reduced by some potentials so that none is
/// negative. `exits` has the weight of the lightest way that leaves each node at once.
fn find_ways_out<W: Weight>(
    inner: &Graph<W>,
    exits: &[Option<W>],
    weights: &[W],
    prizes: &[W],
    rest: &mut [W],
    meter: &mut Meter,
) -> Result<(), Halted> {
    // The potentials are recovered from how the arcs' weights have changed. The nodes are in depth-first
    // order, so each but the first has an arc from an earlier node, whose potential is known by then.
    let mut potentials = vec![W::zero(); inner.node_count()];
    for tail in inner.nodes() {
        let base = potentials[tail as usize].plus(&prizes[tail as usize]);
        for link in inner.of(tail).iter().filter(|link| link.head > tail) {
            potentials[link.head as usize] =
                base.plus(&weights[link.edge as usize]).minus(&link.weight);
        }
    }
    let (into, mut frontier) = (inner.reversed(|link| link.head, meter)?, Frontier::default());
    frontier.reset(inner.node_count());
    for ((exit, potential), node) in exits.iter().zip(&potentials).zip(0..) {
        exit.iter().for_each(|way| _ = frontier.offer(node, way.plus(potential)));
    }
    while let Some((head, way)) = frontier.settle() {
        meter.charge(SETTLE_WORK + into.of(head).len())?;
        rest[head as usize] = way.minus(&potentials[head as usize]);
        for &(tail, at) in into.of(head) {
            frontier.offer(tail, way.plus(&inner.items[at as usize].weight));
        }
    }
    Ok(())
}
