//! The parts of the graph whose cycles are still to be counted.

use super::demands::{Demands, Prospects, Requirements};
use crate::exact::weight::Weight;
use crate::graph::components::Components;
use crate::graph::{Adjacency, Graph, Link};
use crate::search::input::Input;
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

/// `(head, edge)` by tail. The nodes have numbers of their own, and the edges are the input's.
pub(super) type Arcs = Adjacency<(u32, u32)>;

/// A strongly connected graph. It has self-loops only if it has just one node.
pub(super) struct Piece {
    pub arcs: Arcs,
    /// Whether it has just lost the arcs that are too heavy for any wanted cycle.
    pub is_trimmed: bool,
}

impl Piece {
    /// Pieces such that each wanted cycle lies in exactly one.
    pub fn all_of<W: Weight>(input: &Input<W>, meter: &mut Meter) -> Result<Vec<Self>, Halted> {
        let Input { edges, weights, query, limits, .. } = input;
        let components = Components::find(edges, 0..edges.node_count as u32, meter)?;
        let mut all = Vec::new();
        for id in components.ids() {
            all.push(match query.every_parallel_edge {
                true => components.multigraph(id, meter)?,
                false => {
                    components.graph(id, weights, meter)?.map(|link, _| (link.head, link.edge))
                }
            });
        }
        let mut loops = Vec::from_iter(edges.self_loops());
        loops.retain(|&edge| weights[edge as usize] < limits.threshold);
        sort_ids(&mut loops, |edge| (edges.tails[edge], &weights[edge]));
        for own in loops.chunk_by(|&a, &b| edges.tails[a as usize] == edges.tails[b as usize]) {
            let (own, mut arcs) =
                (if query.every_parallel_edge { own } else { &own[..1] }, Arcs::default());
            arcs.items.extend(own.iter().map(|&edge| (0, edge)));
            arcs.end_node();
            all.push(arcs);
        }
        Ok(all.into_iter().map(|arcs| Self { arcs, is_trimmed: false }).collect())
    }

    /// The pieces that are left when only some arcs are kept. `is_kept` gets an arc's position.
    pub fn keeping(
        &self,
        is_kept: &dyn Fn(usize) -> bool,
        is_trimmed: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Self>, Halted> {
        let components = self.components(is_kept, meter)?;
        let piece = |id| Ok(Self { arcs: components.multigraph(id, meter)?, is_trimmed });
        components.ids().map(piece).collect()
    }

    /// The pieces that are left without this node.
    pub fn without(&self, node: u32, meter: &mut Meter) -> Result<Vec<Self>, Halted> {
        self.keeping(&|at| self.arcs.items[at].0 != node, false, meter)
    }

    /// The number of nodes in the largest of those pieces.
    pub fn largest_without(&self, node: u32, meter: &mut Meter) -> Result<usize, Halted> {
        let components = self.components(&|at| self.arcs.items[at].0 != node, meter)?;
        Ok(components.ids().map(|id| components.nodes(id).len()).max().unwrap_or(0))
    }

    fn components(
        &self,
        is_kept: &dyn Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<Components, Halted> {
        let mut arcs = self.arcs.clone();
        arcs.retain(|_| true, |_, at, _| is_kept(at));
        Components::of(arcs, meter)
    }

    /// Whether it has the nodes and edges that a wanted cycle needs. `met_by_edge` has the requirements
    /// that each edge meets.
    pub fn may_meet(&self, demands: Demands, met_by_edge: &[Requirements]) -> bool {
        let within_reach =
            self.arcs.items.iter().fold(0, |all, &(_, edge)| all | met_by_edge[edge as usize]);
        let most_arcs = self.arcs.node_count() as u32;
        demands
            .normalised(Prospects { fewest_arcs: most_arcs.min(2), most_arcs, within_reach })
            .is_some()
    }
}

/// These arcs with their weights.
pub(super) fn weighted<W: Weight>(arcs: &Arcs, weights: &[W]) -> Graph<W> {
    arcs.map(|&(head, edge), _| Link { head, edge, weight: weights[edge as usize].clone() })
}
