//! The least rises, as the dual of a cheapest circulation.
//!
//! Let each edge carry a flow of at most its cost, at its weight for each unit. Under potentials
//! that prove a circulation cheapest, only a full edge climbs by more than its weight. Raising each
//! by the difference costs exactly what the circulation gains, so nothing cheaper can exist.
//!
//! The circulation is found by successive shortest paths: fill every edge that the first potentials
//! violate, then send each node's excess to the nearest node that is short. Each search stops there,
//! so a fault in a large graph costs only its surroundings.

use super::{Rises, Standing, graph_of};
use crate::exact::weight::Weight;
use crate::graph::{Adjacency, Edges};
use crate::paths::detect::Detector;
use crate::paths::frontier::Frontier;
use crate::support::meter::{Halted, Meter};

/// The first potentials scan each node at most this often. Any would do, but good ones save paths.
const FIRST_SCANS: u8 = 32;

pub(super) fn least_rises<W: Weight>(
    edges: &Edges,
    weights: &[W],
    standings: &[Standing],
    costs: Option<Vec<W>>,
    meter: &mut Meter,
) -> Result<Rises, Halted> {
    let is_fixed = |&edge: &u32| standings[edge as usize] == Standing::Fixed;
    let mut fixed_loops = edges.self_loops().filter(is_fixed);
    if let Some(edge) = fixed_loops.find(|&edge| weights[edge as usize].is_negative()) {
        return Ok(Rises::Impossible(vec![edge]));
    }
    let potentials = match first_potentials(edges, weights, standings, meter)? {
        Ok(potentials) => potentials,
        Err(cycle) => return Ok(Rises::Impossible(cycle)),
    };
    let mut flow = Flow::new(edges, weights, standings, costs, potentials, meter)?;
    for node in 0..edges.node_count as u32 {
        while flow.excess[node as usize].is_positive() {
            flow.send_from(node, meter)?;
        }
    }
    let potentials = flow.potentials;
    let rise = |edge: usize| {
        let rise = -reduced(edges, weights, &potentials, edge);
        (standings[edge] != Standing::Removed && rise.is_positive())
            .then(|| (edge as u32, rise.into()))
    };
    let lowest = potentials.iter().min().cloned().unwrap_or_default();
    Ok(Rises::Least {
        rises: (0..weights.len()).filter_map(rise).collect(),
        potentials: potentials.iter().map(|potential| potential.minus(&lowest).into()).collect(),
    })
}

/// By how much an edge's weight exceeds its climb.
fn reduced<W: Weight>(edges: &Edges, weights: &[W], potentials: &[W], edge: usize) -> W {
    let (tail, head) = (edges.tails[edge] as usize, edges.heads[edge] as usize);
    weights[edge].plus(&potentials[tail]).minus(&potentials[head])
}

/// Potentials that few edges violate and no fixed one does, or else a fixed negative cycle.
fn first_potentials<W: Weight>(
    edges: &Edges,
    weights: &[W],
    standings: &[Standing],
    meter: &mut Meter,
) -> Result<Result<Vec<W>, Vec<u32>>, Halted> {
    let present = |edge| (standings[edge] != Standing::Removed).then(|| W::clone(&weights[edge]));
    let graph = graph_of(edges, present, meter)?;
    let mut detector = Detector::new(&graph).rationed(0, FIRST_SCANS);
    while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
        detector.remove(graph.items[cycle[0] as usize].head);
    }
    let rough = detector.into_distances(meter)?;
    drop(graph);

    let fixed =
        |edge| (standings[edge] == Standing::Fixed).then(|| reduced(edges, weights, &rough, edge));
    let graph = graph_of(edges, fixed, meter)?;
    let mut detector = Detector::new(&graph);
    if let Some(cycle) = detector.next_cycle(|_| true, meter)? {
        return Ok(Err(cycle.iter().map(|&arc| graph.items[arc as usize].edge).collect()));
    }
    let corrections = detector.into_distances(meter)?;
    Ok(Ok(rough.iter().zip(&corrections).map(|(rough, more)| rough.plus(more)).collect()))
}

/// An edge, to be followed forwards or backwards in the residual graph.
#[derive(Clone, Copy, Default)]
struct ResidualArc {
    head: u32,
    edge: u32,
    is_forward: bool,
}

/// A flow in which no arc with room left has a negative reduced weight.
struct Flow<'a, W: Ord> {
    edges: &'a Edges,
    weights: &'a [W],
    standings: &'a [Standing],
    arcs: Adjacency<ResidualArc>,
    /// For each edge: what it carries, and how much more it may. A fixed edge has no limit.
    carried: Vec<W>,
    spare: Vec<W>,
    /// For each node: what comes in less what goes out.
    excess: Vec<W>,
    potentials: Vec<W>,
    frontier: Frontier<W>,
    /// The arc by which the last search reached each node.
    entered_by: Vec<ResidualArc>,
}

impl<'a, W: Weight> Flow<'a, W> {
    fn new(
        edges: &'a Edges,
        weights: &'a [W],
        standings: &'a [Standing],
        costs: Option<Vec<W>>,
        potentials: Vec<W>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let present = (0..weights.len()).filter(|&edge| {
            standings[edge] != Standing::Removed && edges.tails[edge] != edges.heads[edge]
        });
        let both_ways = present.clone().flat_map(|edge| {
            let (tail, head, edge) = (edges.tails[edge], edges.heads[edge], edge as u32);
            [
                (tail, ResidualArc { head, edge, is_forward: true }),
                (head, ResidualArc { head: tail, edge, is_forward: false }),
            ]
        });
        let mut flow = Self {
            edges,
            weights,
            standings,
            arcs: Adjacency::group(edges.node_count, both_ways, meter)?,
            carried: vec![W::zero(); weights.len()],
            spare: costs.unwrap_or_else(|| vec![W::one(); weights.len()]),
            excess: vec![W::zero(); edges.node_count],
            potentials,
            frontier: Frontier::default(),
            entered_by: vec![ResidualArc::default(); edges.node_count],
        };
        for edge in present {
            meter.charge(1)?;
            if reduced(edges, weights, &flow.potentials, edge).is_negative() {
                flow.add(edge, &flow.spare[edge].clone());
            }
        }
        Ok(flow)
    }

    fn add(&mut self, edge: usize, amount: &W) {
        let (tail, head) = (self.edges.tails[edge] as usize, self.edges.heads[edge] as usize);
        self.carried[edge] = self.carried[edge].plus(amount);
        self.spare[edge] = self.spare[edge].minus(amount);
        self.excess[tail] = self.excess[tail].minus(amount);
        self.excess[head] = self.excess[head].plus(amount);
    }

    /// How much more an arc can take, if there is a limit.
    fn room(&self, arc: ResidualArc) -> Option<&W> {
        let edge = arc.edge as usize;
        match arc.is_forward {
            true => (self.standings[edge] != Standing::Fixed).then(|| &self.spare[edge]),
            false => Some(&self.carried[edge]),
        }
    }

    /// Sends as much as fits along a shortest path to a node that is short. There is always one,
    /// since the excess came from such a node and could go back.
    fn send_from(&mut self, source: u32, meter: &mut Meter) -> Result<(), Halted> {
        self.frontier.reset(self.edges.node_count);
        self.frontier.offer(source, W::zero());
        let (sink, reach) = loop {
            let Some((node, distance)) = self.frontier.settle() else {
                unreachable!("no node is short of the excess at {source}")
            };
            if self.excess[node as usize].is_negative() {
                break (node, distance);
            }
            meter.charge(1 + self.arcs.of(node).len())?;
            let base = distance.plus(&self.potentials[node as usize]);
            for &arc in self.arcs.of(node) {
                if self.room(arc).is_some_and(W::is_zero) {
                    continue;
                }
                let weight = &self.weights[arc.edge as usize];
                let there = if arc.is_forward { base.plus(weight) } else { base.minus(weight) };
                if self.frontier.offer(arc.head, there.minus(&self.potentials[arc.head as usize])) {
                    self.entered_by[arc.head as usize] = arc;
                }
            }
        };
        for (node, distance) in self.frontier.settled() {
            let potential = &mut self.potentials[node as usize];
            *potential = potential.plus(distance).minus(&reach);
        }
        let (mut path, mut node) = (Vec::new(), sink);
        while node != source {
            let arc = self.entered_by[node as usize];
            let tails = if arc.is_forward { &self.edges.tails } else { &self.edges.heads };
            node = tails[arc.edge as usize];
            path.push(arc);
        }
        let wanted = self.excess[sink as usize].abs().min(self.excess[source as usize].clone());
        let amount = path.iter().filter_map(|&arc| self.room(arc)).fold(&wanted, Ord::min).clone();
        let back = -amount.clone();
        for arc in path {
            self.add(arc.edge as usize, if arc.is_forward { &amount } else { &back });
        }
        Ok(())
    }
}
