//! What the paper's search works out before it starts.

use crate::exact::weight::Weight;
use crate::graph::{Graph, Link};
use crate::question::query::Algorithm;
use crate::search::input::{Input, Limits};
use crate::support::meter::{Halted, Meter};

/// The whole graph, as the paper searches it.
pub(crate) struct PaperPlan<W> {
    pub(super) graph: Graph<W>,
    /// The tail of each arc of `graph`.
    pub(super) tails: Vec<u32>,
    /// The position in `graph` of each edge that it holds.
    pub(super) arc_of_edge: Vec<u32>,
    pub(super) lead_keys: Vec<u32>,
    pub(super) limits: Limits<W>,
    /// The `through` nodes. Root `i` holds the cycles through the `i`th but none before it.
    /// Without them the only root is `P(∅, ∅)`.
    pub(super) through: Option<Vec<u32>>,
    pub(super) use_split_bound: bool,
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
        // Step 1 finds only negative cycles, so above 0 the search starts at each node in turn.
        let every_node = || input.limits.threshold.is_positive().then(|| graph.nodes().collect());
        let through = input.query.through.clone().or_else(every_node);
        Ok(Self {
            tails: graph.items.iter().map(|link| edges.tails[link.edge as usize]).collect(),
            graph,
            arc_of_edge,
            lead_keys: input.lead_keys.clone(),
            limits: input.limits.clone(),
            through,
            use_split_bound: input.query.algorithm == Algorithm::AllNcPrime,
        })
    }
}
