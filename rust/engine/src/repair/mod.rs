//! Changes after which a graph has no negative cycle.
//!
//! [`Problem::least_rises`] raises weights by the least total. [`Problem::conflicts`] supplies the
//! cycles that a repair of the fewest edges or nodes must hit.

mod circulation;
mod conflicts;
mod cost_scaling;
mod network;
mod shortest_paths;

use num_bigint::BigInt;

use self::network::RepairNetwork;
use crate::exact::weight::{Weight, Weights};
use crate::graph::{Adjacency, Edges, Graph, Link};
use crate::question::problem::Problem;
use crate::support::meter::{Halted, Meter, Poll};

/// Distances go lower with each cycle that is cut, so they get room for as many laps as there can be
/// edges. Numbers of more bits than this are then too wide for 128.
const NARROW_BITS: u64 = 90;

/// What a repair may do with an edge or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It must stay as it is.
    Fixed,
    /// It may be changed.
    Changeable,
    /// It is out of the graph.
    Removed,
}

/// What a repair changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// Edges.
    Edge,
    /// Nodes.
    Node,
}

/// The outcome of [`Problem::least_rises`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rises {
    /// A repair.
    Found {
        /// Each edge that rises, and by how much.
        rises: Vec<(u32, BigInt)>,
        /// For each node. No edge climbs by more than its weight and its rise. The lowest is 0, and
        /// each is as close below the highest as that allows.
        potentials: Vec<BigInt>,
        /// Whether it is a cheapest one. Otherwise the search was halted.
        is_least: bool,
    },
    /// The edges of a negative cycle that are all fixed.
    Impossible(Vec<u32>),
}

impl Problem {
    /// The rises of least total cost after which no cycle is negative, whatever the query. Each
    /// edge has a standing and a cost above 0 for each unit, which is 1 if there are no `costs`.
    ///
    /// If it is halted, it gives the cheapest repair so far, if it has one.
    pub fn least_rises(
        &self,
        standings: &[Standing],
        costs: Option<&Weights>,
        poll: Poll,
    ) -> Result<Rises, Halted> {
        match costs.into_iter().chain([self.weights()]).all(|one| one.span_bits() <= NARROW_BITS) {
            true => self.least_rises_in::<i128>(standings, costs, poll),
            false => self.least_rises_in::<BigInt>(standings, costs, poll),
        }
    }

    fn least_rises_in<W: Weight>(
        &self,
        standings: &[Standing],
        costs: Option<&Weights>,
        poll: Poll,
    ) -> Result<Rises, Halted> {
        let (weights, costs) = (self.weights().converted::<W>(), costs.map(Weights::converted));
        let network = RepairNetwork { edges: self.edges(), weights, standings, costs };
        circulation::least_rises(&network, &self.query().tuning, &mut self.meter(poll))
    }

    /// Negative cycles, as lists of edges, of which no two share a changeable edge or node. Without all of
    /// those items the graph has no negative cycle, unless the last cycle has nothing changeable.
    pub fn conflicts(
        &self,
        item: Item,
        standings: &[Standing],
        poll: Poll,
    ) -> Result<Vec<Vec<u32>>, Halted> {
        let (edges, weights, meter) = (self.edges(), self.weights(), &mut self.meter(poll));
        if weights.span_bits() <= NARROW_BITS {
            conflicts::disjoint(edges, &weights.converted::<i128>(), item, standings, meter)
        } else {
            conflicts::disjoint(edges, &weights.converted::<BigInt>(), item, standings, meter)
        }
    }
}

/// The edges that `weight` has a weight for, apart from self-loops. Parallel ones all stay.
fn graph_of<W: Weight>(
    edges: &Edges,
    weight: impl Fn(usize) -> Option<W> + Copy,
    meter: &mut Meter,
) -> Result<Graph<W>, Halted> {
    let link = move |edge: usize| {
        let (tail, head) = (edges.tails[edge], edges.heads[edge]);
        let weight = weight(edge).filter(|_| tail != head)?;
        Some((tail, Link { head, edge: edge as u32, weight }))
    };
    Adjacency::group(edges.node_count, (0..edges.tails.len()).filter_map(link), meter)
}
