//! What is settled once, before the search is divided.

use std::sync::Arc;

use num_bigint::BigInt;

use super::component::Component;
use super::race::Race;
use crate::batch::Batch;
use crate::components::Components;
use crate::effort::Effort;
use crate::meter::{Halted, Meter};
use crate::query::{Input, Limits};
use crate::search::{Plan, Search};
use crate::tuning::Tuning;
use crate::weight::Weight;

/// Each component that may hold a wanted cycle is one top-level subproblem.
#[derive(Default)]
pub(crate) struct TunedPlan<W> {
    components: Arc<[Arc<Component<W>>]>,
    limits: Limits<W>,
    tuning: Tuning,
    ready: Batch,
    effort: Effort,
}

impl<W: Weight> TunedPlan<W> {
    /// Takes polynomial time, and has a cycle ready if the query has no options and there is one.
    pub fn new(input: &Input<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let found = match &input.query.through {
            Some(nodes) => Components::find(input.edges, nodes.iter().copied(), meter)?,
            None => Components::find(input.edges, 0..input.edges.node_count as u32, meter)?,
        };
        let (mut ready, mut components) = (input.self_loops(), Vec::new());
        let mut effort = Effort::default();
        for id in found.ids() {
            let Some(mut component) = Component::new(input, &found, id, &mut effort, meter)? else {
                continue;
            };
            // One cycle in advance keeps the promise, and more would only slow the search.
            if ready.is_empty() && !component.witness.is_empty() {
                ready.push(&component.witness, input.weight(&component.witness).widen());
            } else {
                component.witness.clear();
            }
            components.push(Arc::new(component));
        }
        let (limits, tuning) = (input.limits.clone(), input.query.tuning.clone());
        Ok(Self { components: components.into(), limits, tuning, ready, effort })
    }

    /// The plan for a graph with no wanted cycle.
    pub fn empty(effort: Effort) -> Self {
        Self { effort, ..Self::default() }
    }
}

impl<W: Weight> Plan for TunedPlan<W> {
    fn ready(&self) -> &Batch {
        &self.ready
    }

    fn effort(&self) -> Effort {
        self.effort
    }

    fn root_count(&self) -> u32 {
        self.components.len() as u32
    }

    fn floor(&self) -> Option<BigInt> {
        self.components.iter().map(|component| &component.view.floor).min().cloned().map(W::into)
    }

    fn search(self: Arc<Self>) -> Box<dyn Search> {
        Box::new(Race::new(self.components.clone(), &self.limits, &self.tuning))
    }
}
