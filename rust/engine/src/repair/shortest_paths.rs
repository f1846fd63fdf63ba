//! A cheapest circulation by successive shortest paths.
//!
//! It fills every edge that the first potentials violate, and then sends each node's excess to the
//! nearest node that is short. Each search stops there, so a fault in a large graph costs only its
//! surroundings. But it takes a search for each path, and different capacities make many paths.

use super::network::RepairNetwork;
use crate::exact::weight::Weight;
use crate::graph::Adjacency;
use crate::paths::frontier::Frontier;
use crate::support::meter::{Halted, Meter};

/// An edge, to be followed forwards or backwards in the residual graph.
#[derive(Clone, Copy, Default)]
struct ResidualArc {
    head: u32,
    edge: u32,
    is_forward: bool,
}

/// A flow in which no arc with room left has a negative reduced weight.
pub(super) struct Flow<'a, W: Ord> {
    network: &'a RepairNetwork<'a, W>,
    arcs: Adjacency<ResidualArc>,
    /// For each edge: what it carries, and how much more it may. A fixed edge has no limit.
    carried: Vec<W>,
    spare: Vec<W>,
    /// For each node: what comes in less what goes out.
    excess: Vec<W>,
    /// No fixed edge violates them, at any time.
    pub potentials: Vec<W>,
    frontier: Frontier<W>,
    /// The arc by which the last search reached each node.
    entered_by: Vec<ResidualArc>,
}

impl<'a, W: Weight> Flow<'a, W> {
    /// A flow that fills every edge which the `potentials` violate. No such edge may be fixed.
    pub fn new(
        network: &'a RepairNetwork<'a, W>,
        potentials: Vec<W>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let (edges, present) = (network.edges, network.arcs());
        let both_ways = present.clone().flat_map(|edge| {
            let (tail, head, edge) = (edges.tails[edge], edges.heads[edge], edge as u32);
            [
                (tail, ResidualArc { head, edge, is_forward: true }),
                (head, ResidualArc { head: tail, edge, is_forward: false }),
            ]
        });
        let mut flow = Self {
            network,
            arcs: Adjacency::group(edges.node_count, both_ways, meter)?,
            carried: vec![W::zero(); network.weights.len()],
            spare: (0..network.weights.len()).map(|edge| network.cost(edge)).collect(),
            excess: vec![W::zero(); edges.node_count],
            potentials,
            frontier: Frontier::default(),
            entered_by: vec![ResidualArc::default(); edges.node_count],
        };
        for edge in present {
            meter.charge(1)?;
            if network.reduced(&flow.potentials, edge).is_negative() {
                flow.add(edge, &flow.spare[edge].clone());
            }
        }
        Ok(flow)
    }

    /// Sends excess until none is left or the meter reads `until`, and returns whether none is left.
    /// The circulation is then a cheapest one.
    pub fn balance(&mut self, until: u64, meter: &mut Meter) -> Result<bool, Halted> {
        for node in self.arcs.nodes() {
            while self.excess[node as usize].is_positive() {
                if meter.work() >= until {
                    return Ok(false);
                }
                self.send_from(node, meter)?;
            }
        }
        Ok(true)
    }

    fn add(&mut self, edge: usize, amount: &W) {
        let (tail, head) =
            (self.network.edges.tails[edge] as usize, self.network.edges.heads[edge] as usize);
        self.carried[edge] = self.carried[edge].plus(amount);
        self.spare[edge] = self.spare[edge].minus(amount);
        self.excess[tail] = self.excess[tail].minus(amount);
        self.excess[head] = self.excess[head].plus(amount);
    }

    /// How much more an arc can take, if there is a limit.
    fn room(&self, arc: ResidualArc) -> Option<&W> {
        let edge = arc.edge as usize;
        match arc.is_forward {
            true => (!self.network.is_fixed(edge)).then(|| &self.spare[edge]),
            false => Some(&self.carried[edge]),
        }
    }

    /// Sends as much as fits along a shortest path to a node that is short. There is always one,
    /// since the excess came from such a node and could go back.
    fn send_from(&mut self, source: u32, meter: &mut Meter) -> Result<(), Halted> {
        self.frontier.reset(self.network.edges.node_count);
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
                let weight = &self.network.weights[arc.edge as usize];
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
            let tails =
                if arc.is_forward { &self.network.edges.tails } else { &self.network.edges.heads };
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
