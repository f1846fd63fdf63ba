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
    /// The root whose cycles may begin with it, or `NONE`. Later roots do without it.
    pub root: u32,
    pub weight: W,
    /// What it uses beyond the toll of the edge's tail. It is never negative.
    pub extra: Amounts<N>,
}

/// The edges that lie within a strong component, apart from self-loops, by tail. Each `edge` is
/// still the leg's own, and no amounts are filled in.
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
    let leg = |edge: usize| {
        let (tail, head) = (edges.tails[edge], edges.heads[edge]);
        let (from, to) = (component_of[tail as usize], component_of[head as usize]);
        let (edge, weight) = (edge as u32, input.weights[edge].clone());
        (tail != head && from != NONE && from == to)
            .then(|| (tail, Leg { head, edge, root: NONE, weight, extra: Amounts::ZERO }))
    };
    Adjacency::group(edges.node_count, (0..edges.tails.len()).filter_map(leg), meter)
}
