//! The first look at a graph. It ends at the first negative cycle, so that nothing holds that back.

use std::sync::{Mutex, PoisonError};

use super::harvest::Harvest;
use crate::exact::weight::Weight;
use crate::graph::Graph;
use crate::graph::components::Components;
use crate::paths::detect::Detector;
use crate::search::Search;
use crate::search::effort::Effort;
use crate::search::input::Input;
use crate::search::tuning::Mechanism;
use crate::support::meter::{Halted, Meter};

/// The strong components that a query can use, and the first negative cycle among them.
pub(crate) struct Survey {
    pub(super) components: Components,
    /// The first component that has a negative cycle, or their number if none has.
    pub(super) first: u32,
    /// That cycle, as positions of arcs in the component's graph.
    pub(super) arcs: Vec<u32>,
    /// The same as edges if the query wants it, and otherwise no edges.
    pub first_cycle: Vec<u32>,
    /// On a large graph, a search that goes on from that cycle.
    harvest: Mutex<Option<Box<dyn Search>>>,
    pub(super) effort: Effort,
}

impl Survey {
    /// O(nm) at worst, and near O(m) in practice.
    pub fn new<W: Weight>(input: &Input<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let mut effort = Effort::default();
        let components = components(input, &mut effort, meter)?;
        let (mut first, mut arcs, mut edges) = (components.ids().end, Vec::new(), Vec::new());
        let (tuning, mut harvest) = (&input.query.tuning, None::<Box<dyn Search>>);
        for id in components.ids() {
            let Some(graph) = graph_of(input, &components, id, meter)? else { continue };
            let mut detector = Detector::new(&graph).warmed_up(meter)?;
            if let Some(cycle) = detector.next_cycle(|_| true, meter)? {
                edges = cycle.iter().map(|&arc| graph.items[arc as usize].edge).collect();
                if tuning.uses(Mechanism::Harvest) && graph.items.len() >= tuning.harvest_arcs {
                    let keys = components.nodes(id).iter().map(|&v| input.lead_keys[v as usize]);
                    let (limits, state) = (input.limits.clone(), detector.suspend());
                    harvest = Some(Box::new(Harvest::new(
                        graph,
                        keys.collect(),
                        limits,
                        state,
                        cycle[0],
                    )));
                }
                (first, arcs) = (id, cycle);
                break;
            }
        }
        Ok(Self {
            components,
            first,
            arcs,
            first_cycle: input.wanted(edges).unwrap_or_default(),
            harvest: Mutex::new(harvest),
            effort,
        })
    }

    pub fn take_harvest(&self) -> Option<Box<dyn Search>> {
        self.harvest.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// Every wanted cycle passes a `through` node and the tail of a required edge, if there are any. So
/// only what is in reach of those counts.
fn components<W: Weight>(
    input: &Input<W>,
    effort: &mut Effort,
    meter: &mut Meter,
) -> Result<Components, Halted> {
    let Input { edges, query, limits, .. } = input;
    let tails =
        |required: &Vec<u32>| required.iter().map(|&edge| edges.tails[edge as usize]).collect();
    let sources = query.through.clone().into_iter().chain(query.through_edges.as_ref().map(tails));
    match sources.min_by_key(Vec::len) {
        None => Components::find(edges, 0..edges.node_count as u32, meter),
        Some(sources)
            if limits.length < edges.node_count && query.tuning.uses(Mechanism::Trimming) =>
        {
            effort.count(Mechanism::Trimming);
            Components::near(edges, &sources, limits.length, meter)
        }
        Some(sources) => Components::find(edges, sources.into_iter(), meter),
    }
}

/// A component's graph, unless it lacks the nodes or edges that the query asks for.
pub(super) fn graph_of<W: Weight>(
    input: &Input<W>,
    components: &Components,
    id: u32,
    meter: &mut Meter,
) -> Result<Option<Graph<W>>, Halted> {
    if !input.has_nodes_enough(components.nodes(id)) {
        return Ok(None);
    }
    let graph = components.graph(id, input.weights, meter)?;
    Ok(input.limits.is_served_by(graph.items.iter().map(|link| link.edge)).then_some(graph))
}
