//! What is settled once, before the search is divided.

use std::sync::Arc;

use num_bigint::BigInt;

use super::bounds::HopTable;
use super::component::Component;
use super::race::Race;
use crate::exact::weight::Weight;
use crate::graph::components::Components;
use crate::question::query::{Input, Limits, Subquery};
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{FIRST_HORIZON, Mechanism, Tuning};
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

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
            if ready.is_empty() && !component.first_cycle.is_empty() {
                ready.push(&component.first_cycle, input.weight(&component.first_cycle).widen());
            } else {
                component.first_cycle.clear();
            }
            components.push(Arc::new(component));
        }
        let (limits, tuning) = (input.limits.clone(), input.query.tuning.clone());
        Ok(Self { components: components.into(), limits, tuning, ready, effort })
    }

    /// The plan for a graph in which the screen has found no negative cycle.
    pub fn screened() -> Self {
        let mut plan = Self::default();
        plan.effort.count(Mechanism::Screen);
        plan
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

    /// The fewest edges in a closed walk below the threshold. With no options such a walk is a
    /// simple cycle, since a part of it would otherwise be negative and shorter.
    fn fewest_edges(&self, meter: &mut Meter) -> Result<usize, Halted> {
        if self.components.is_empty() {
            return Ok(usize::MAX);
        }
        let (threshold, mut table) = (&self.limits.threshold, HopTable::default());
        // A start may have only long cycles while a later one has a short one.
        let mut horizon = FIRST_HORIZON.min(self.limits.length);
        loop {
            let mut fewest = horizon + 1;
            for Component { view, rules, .. } in self.components.iter().map(Arc::as_ref) {
                let mut deleted = vec![false; view.nodes.len()];
                table.forget_view();
                for (&root, lost) in
                    rules.elimination.starts.iter().zip(&rules.elimination.lost_prizes)
                {
                    let limit = threshold.plus(&view.total_prize).minus(lost);
                    table.aim(root, fewest.saturating_sub(2), limit);
                    let max_labels = self.tuning.max_labels;
                    let found =
                        table.grow_until_closed(view, &deleted, threshold, max_labels, meter)?;
                    (fewest, deleted[root as usize]) = (found.unwrap_or(fewest), true);
                }
            }
            if fewest <= horizon || horizon == self.limits.length {
                return Ok(fewest);
            }
            horizon = (4 * horizon).min(self.limits.length);
        }
    }

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search> {
        Box::new(Race::new(self.components.clone(), &self.limits.within(subquery), &self.tuning))
    }
}
