//! What is settled once, before the search is divided.

use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bounds::HopTable;
use super::component::Component;
use super::patching::Patching;
use super::race::Race;
use super::survey::{Survey, graph_of};
use crate::exact::weight::Weight;
use crate::graph::blocks::{self, Block};
use crate::paths::detect::negative_cycle;
use crate::search::effort::Effort;
use crate::search::input::{Input, Limits, Subquery};
use crate::search::tuning::{FIRST_HORIZON, Mechanism, Tuning};
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

/// Each component that may hold a wanted cycle is one top-level subproblem.
#[derive(Default)]
pub(crate) struct TunedPlan<W> {
    components: Arc<[Arc<Component<W>>]>,
    limits: Limits<W>,
    tuning: Tuning,
    effort: Effort,
}

impl<W: Weight> TunedPlan<W> {
    /// Beside Bellman-Ford on each component, it takes O(m log m).
    pub fn new(input: &Input<W>, survey: &Survey, meter: &mut Meter) -> Result<Self, Halted> {
        let (limits, tuning) = (input.limits.clone(), input.query.tuning.clone());
        let (mut effort, mut components) = (survey.effort, Vec::new());
        let first = if limits.threshold.is_positive() { 0 } else { survey.first };
        for id in first..survey.components.ids().end {
            let Some(graph) = graph_of(input, &survey.components, id, meter)? else { continue };
            let known = match id.cmp(&survey.first) {
                Ordering::Less => Vec::new(),
                Ordering::Equal => survey.arcs.clone(),
                Ordering::Greater => negative_cycle(&graph, meter)?.unwrap_or_default(),
            };
            if known.is_empty() && !limits.threshold.is_positive() {
                continue;
            }
            let nodes = survey.components.nodes(id);
            let splits = tuning.uses(Mechanism::Blocks);
            let Some(blocks) = splits.then(|| blocks::split(&graph, meter)).transpose()?.flatten()
            else {
                components.extend(Component::new(
                    input,
                    (nodes, graph),
                    &known,
                    &mut effort,
                    meter,
                )?);
                continue;
            };
            effort.count(Mechanism::Blocks);
            for Block { nodes: mut members, graph } in blocks {
                members.iter_mut().for_each(|node| *node = nodes[*node as usize]);
                components.extend(Component::new(
                    input,
                    (&members, graph),
                    &[],
                    &mut effort,
                    meter,
                )?);
            }
        }
        let first_cycle: Arc<[u32]> = survey.first_cycle[..].into();
        let finish = |one| Arc::new(Component { first_cycle: first_cycle.clone(), ..one });
        Ok(Self {
            components: components.into_iter().map(finish).collect(),
            limits,
            tuning,
            effort,
        })
    }

    /// The plan for a graph in which the screen has found no negative cycle.
    pub fn screened() -> Self {
        let mut plan = Self::default();
        plan.effort.count(Mechanism::Screen);
        plan
    }
}

impl<W: Weight> Plan for TunedPlan<W> {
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
                    let max_entries = self.tuning.max_hop_entries;
                    let found =
                        table.grow_until_closed(view, &deleted, threshold, max_entries, meter)?;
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
        let (components, limits) = (self.components.clone(), self.limits.within(subquery));
        match subquery.guesses {
            true => Box::new(Patching::new(components, limits)),
            false => Box::new(Race::new(components, &limits, &self.tuning)),
        }
    }
}
