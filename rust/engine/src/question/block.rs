//! A problem's biconnected blocks, each as a problem of its own.

use super::problem::Problem;
use super::query::Query;
use crate::exact::weight::{Weight, with_weights};
use crate::graph::components::Components;
use crate::graph::{Adjacency, Edges, Link, blocks};
use crate::search::tuning::Mechanism;
use crate::support::meter::{Halted, Meter};
use crate::support::select;
use crate::support::sort::sort_ids;

/// The nodes and edges of the whole problem that those of a smaller one stand for. Both are in order.
pub(crate) struct Excerpt {
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
}

impl Problem {
    /// Groups of edges, such that every simple cycle lies within one: the blocks of the strong
    /// components, and the self-loops of each node. The smallest come first, so that a hard one holds
    /// back as few as possible.
    pub(crate) fn blocks(&self, meter: &mut Meter) -> Result<Adjacency<u32>, Halted> {
        let (edges, mut groups) = (self.edges(), Adjacency::default());
        let mut add = |members: &mut dyn Iterator<Item = u32>| {
            groups.items.extend(members);
            groups.pending().sort_unstable();
            groups.end_node();
        };
        if !self.query().tuning.uses(Mechanism::BlockRounds) {
            add(&mut (0..edges.tails.len() as u32));
            return Ok(groups);
        }
        let components = Components::find(edges, 0..edges.node_count as u32, meter)?;
        for id in components.ids() {
            let graph = components.multigraph(id, meter)?;
            let graph = graph.map(|&(head, edge), _| Link { head, edge, weight: () });
            let split = blocks::split(&graph, meter)?;
            let each = split
                .as_ref()
                .map_or(vec![&graph], |all| all.iter().map(|one| &one.graph).collect());
            each.into_iter().for_each(|block| add(&mut block.items.iter().map(|link| link.edge)));
        }
        let mut loops = Vec::from_iter(edges.self_loops());
        with_weights!(self.weights(), weights => {
            // Hidden edges are self-loops that are too heavy to be wanted.
            let threshold = Weight::narrow(&self.query().threshold);
            loops.retain(|&edge| weights[edge as usize] < threshold);
        });
        sort_ids(&mut loops, |edge| edges.tails[edge]);
        let at_one_node = |a: &u32, b: &u32| edges.tails[*a as usize] == edges.tails[*b as usize];
        loops.chunk_by(at_one_node).for_each(|own| add(&mut own.iter().copied()));
        let (mut ids, mut sorted) = (Vec::from_iter(groups.nodes()), Adjacency::default());
        ids.sort_by_key(|&id| groups.of(id).len());
        for id in ids {
            sorted.items.extend(groups.of(id));
            sorted.end_node();
        }
        Ok(sorted)
    }

    /// The same question of only these edges, which are in order. It takes time in proportion to their
    /// number, given the query's `lead_keys`.
    pub(crate) fn excerpt(&self, edges: &[u32], lead_keys: &[u32]) -> (Excerpt, Self) {
        let (whole, query) = (self.edges(), self.query());
        let (mut tails, mut heads) = (select(&whole.tails, edges), select(&whole.heads, edges));
        let mut nodes = [&tails[..], &heads[..]].concat();
        nodes.sort_unstable();
        nodes.dedup();
        for end in tails.iter_mut().chain(&mut heads) {
            *end = nodes.partition_point(|node| node < end) as u32;
        }
        let key = |own: usize| lead_keys[nodes[own] as usize] as usize;
        let through = query.through.as_ref().map(|all| {
            let mut own = Vec::from_iter(
                (0..nodes.len() as u32).filter(|&own| key(own as usize) < all.len()),
            );
            sort_ids(&mut own, key);
            own
        });
        let through_edges = query.through_edges.as_ref().map(|_| {
            (0..edges.len() as u32).filter(|&own| self.is_required(edges[own as usize])).collect()
        });
        let (threshold, tuning) = (query.threshold.clone(), query.tuning.clone());
        let query = Query { through, through_edges, threshold, tuning, ..*query };
        let problem =
            self.selecting(Edges { node_count: nodes.len(), tails, heads }, &nodes, edges, query);
        (Excerpt { nodes, edges: edges.to_vec() }, problem)
    }
}
