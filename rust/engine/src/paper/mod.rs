//! All_NC and All_NC' of Yamada and Kinoshita, "Finding all the negative cycles in a directed
//! graph", Discrete Applied Mathematics 118 (2002) 279-291. Steps and equations are the paper's.

mod all_nc;
mod dijkstra_bound;
mod split_bound;
mod subgraph;
#[cfg(test)]
mod tests;
mod walk_bound;

use std::sync::Arc;

use crate::batch::Batch;
use crate::graph::{Graph, Link};
use crate::meter::{Halted, Meter};
use crate::problem::{Algorithm, Input, Limits};
use crate::search::{Effort, Plan, Search};
use crate::weight::Weight;

/// The whole graph, as the paper searches it.
pub(crate) struct PaperPlan<W> {
    graph: Graph<W>,
    /// The tail of each arc of `graph`.
    tails: Vec<u32>,
    /// The position in `graph` of each edge that it holds.
    arc_of_edge: Vec<u32>,
    lead_keys: Vec<u32>,
    limits: Limits<W>,
    /// The `through` nodes. Root `i` holds the cycles through the `i`th but none before it.
    /// Without them the only root is `P(∅, ∅)`.
    through: Option<Vec<u32>>,
    use_split_bound: bool,
    self_loops: Batch,
}

impl<W: Weight> PaperPlan<W> {
    pub fn new(input: &Input<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let edges = input.edges;
        let ends = edges.tails.iter().zip(&edges.heads).zip(0..);
        let links = ends.filter(|((tail, head), _)| tail != head).map(|((&tail, &head), edge)| {
            (tail, Link { head, edge, weight: input.weights[edge as usize].clone() })
        });
        let multigraph = Graph::group(edges.node_count, links, meter)?;
        let mut graph = Graph::default();
        for node in multigraph.nodes() {
            meter.charge(multigraph.of(node).len())?;
            graph.items.extend_from_slice(multigraph.of(node));
            graph.end_simple_node();
        }
        let mut arc_of_edge = vec![0; edges.tails.len()];
        for (link, arc) in graph.items.iter().zip(0..) {
            meter.charge(1)?;
            arc_of_edge[link.edge as usize] = arc;
        }
        Ok(Self {
            tails: graph.items.iter().map(|link| edges.tails[link.edge as usize]).collect(),
            graph,
            arc_of_edge,
            lead_keys: input.lead_keys.clone(),
            limits: input.limits.clone(),
            through: input.query.through.clone(),
            use_split_bound: input.query.algorithm == Algorithm::AllNcPrime,
            self_loops: input.self_loops(),
        })
    }
}

impl<W: Weight> Plan for PaperPlan<W> {
    fn ready(&self) -> &Batch {
        &self.self_loops
    }

    fn effort(&self) -> Effort {
        Effort::default()
    }

    fn root_count(&self) -> u32 {
        self.through.as_ref().map_or(1, |nodes| nodes.len() as u32)
    }

    fn search(self: Arc<Self>) -> Box<dyn Search> {
        Box::new(all_nc::AllNc::new(self))
    }
}
