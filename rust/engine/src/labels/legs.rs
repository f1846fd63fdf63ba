//! The edges, as the label search follows them.

use super::amounts::Amounts;
use crate::exact::weight::Weight;
use crate::graph::components::Components;
use crate::graph::{Adjacency, NONE};
use crate::search::input::Input;
use crate::support::meter::{Halted, Meter};

/// An edge, followed in one direction.
#[derive(Clone, Default)]
pub(super) struct Leg<W, const N: usize> {
    pub head: u32,
    /// The lightest edge between its two nodes, which stands for it in a cycle.
    pub edge: u32,
    /// The edge itself.
    pub own_edge: u32,
    /// The root whose cycles may begin with it, or `NONE`. Later roots do without it.
    pub root: u32,
    pub weight: W,
    /// What it uses beyond the toll of the edge's tail. It is never negative.
    pub extra: Amounts<N>,
}

/// The edges that lie within a strong component, apart from self-loops, by tail. It is left to
/// the caller to fill in their amounts, and to replace each `edge` by the lightest that is parallel.
pub(super) fn on_cycles<W: Weight, const N: usize>(
    input: &Input<W>,
    meter: &mut Meter,
) -> Result<Adjacency<Leg<W, N>>, Halted> {
    let edges = input.edges;
    let components = Components::find(edges, 0..edges.node_count as u32, meter)?;
    let mut component_of = vec![NONE; edges.node_count];
    for component in components.ids() {
        components.nodes(component).iter().for_each(|&v| component_of[v as usize] = component);
    }
    let is_excluded = excluded_by_required(input);
    let leg = |edge: usize| {
        let (tail, head) = (edges.tails[edge], edges.heads[edge]);
        let (from, to) = (component_of[tail as usize], component_of[head as usize]);
        let (edge, weight) = (edge as u32, input.weights[edge].clone());
        let leg = Leg { head, edge, own_edge: edge, root: NONE, weight, extra: Amounts::ZERO };
        (tail != head && from != NONE && from == to && !is_excluded(edge as usize))
            .then_some((tail, leg))
    };
    Adjacency::group(edges.node_count, (0..edges.tails.len()).filter_map(leg), meter)
}

/// A test of whether an edge leaves no room for a required one. If those all have the same tail, a
/// wanted cycle leaves that node by no other edge, and likewise for the same head.
fn excluded_by_required<W>(input: &Input<W>) -> impl Fn(usize) -> bool {
    let (edges, required) = (input.edges, input.query.through_edges.as_deref().unwrap_or_default());
    let shared = |ends: &[u32]| {
        let mut each = required.iter().map(|&edge| ends[edge as usize]);
        each.next().filter(|&first| each.all(|end| end == first))
    };
    let (tail, head) = (shared(&edges.tails), shared(&edges.heads));
    move |edge| {
        (tail == Some(edges.tails[edge]) || head == Some(edges.heads[edge]))
            && !input.limits.is_served_by([edge as u32].into_iter())
    }
}
