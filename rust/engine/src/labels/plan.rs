//! Plans the label search, with labels that are wide enough for the problem's resources.

use std::cmp::Reverse;
use std::sync::Arc;

use num_bigint::BigInt;

use super::beam::{Beam, BeamNetwork};
use super::network::{LaneLayout, Network};
use super::notebook::Notebook;
use super::rounding::rounded;
use super::search::LabelSearch;
use crate::budgets::resource::{Resource, Resources, with_resources};
use crate::exact::weight::Weight;
use crate::graph::Edges;
use crate::search::effort::Effort;
use crate::search::input::{Input, Subquery};
use crate::search::tuning::{MAX_UNITS, Mechanism, NARROW_LANES, WIDE_LANES};
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

pub(crate) fn plan<W: Weight>(
    input: &Input<W>,
    resources: &Resources,
    notebook: Option<Arc<Notebook>>,
    meter: &mut Meter,
) -> Result<Arc<dyn Plan>, Halted> {
    let layout = lay_out(input, resources);
    // Beside big integers, narrow labels would not save enough to be worth compiling.
    Ok(if !W::IS_BIG && layout.resources.len() < NARROW_LANES {
        Arc::new(Network::<W, NARROW_LANES>::new(input, layout, notebook, meter)?)
    } else {
        Arc::new(Network::<W, WIDE_LANES>::new(input, layout, notebook, meter)?)
    })
}

/// Prepares a graph for beams under any weights. The threshold of the `input` must be above 0, so
/// that its own weights do not decide the roots.
pub(crate) fn plan_beams(
    input: &Input<i64>,
    resources: &Resources,
    meter: &mut Meter,
) -> Result<Box<dyn Beam>, Halted> {
    let layout = lay_out(input, resources);
    Ok(if layout.resources.len() < NARROW_LANES {
        let network = Network::<i64, NARROW_LANES>::new(input, layout, None, meter)?;
        Box::new(BeamNetwork::new(network, input))
    } else {
        let network = Network::<i64, WIDE_LANES>::new(input, layout, None, meter)?;
        Box::new(BeamNetwork::new(network, input))
    })
}

fn lay_out<W>(input: &Input<W>, resources: &Resources) -> LaneLayout {
    let (node_count, tuning) = (input.edges.node_count, &input.query.tuning.labels);
    let mut resources: Vec<_> = with_resources!(resources, all => {
        all.iter().map(|one| rounded(one, node_count, tuning)).collect()
    });
    let mut effort = Effort::default();
    if input.query.tuning.uses(Mechanism::Requirements) {
        resources.extend(requirements(input).inspect(|_| effort.count(Mechanism::Requirements)));
    }
    resources.sort_by_cached_key(|resource| priority(resource, input.edges));
    let overflow =
        resources.split_off(resources.len().min(tuning.max_resources).min(WIDE_LANES - 1));
    let overflow = if input.query.tuning.uses(Mechanism::Overflow) { overflow } else { Vec::new() };
    // Labels are taken in order of their first lane, so that should be the one which ends walks soonest.
    // It must never fall.
    let ends_walks = |first: &Resource<i64>| {
        let is_unbounded = input.limits.length == node_count;
        first.limit >= 0
            && (is_unbounded
                || !first.windows.is_empty()
                || (!first.is_sparse(input.edges)
                    && typical_length(first, input.edges) <= input.limits.length as u64))
    };
    let count_lane = usize::from(resources.first().is_some_and(ends_walks));
    LaneLayout { resources, count_lane, overflow, effort }
}

/// The query's required edges and its least length, each as a lower limit on a count of edges.
fn requirements<W>(input: &Input<W>) -> impl Iterator<Item = Resource<i64>> {
    let (limits, edge_count) = (&input.limits, input.edges.tails.len());
    // With no `through` nodes, the roots see to it that a cycle has a required edge.
    let required = limits.required.as_ref().filter(|_| input.query.through.is_some());
    let required = required.map(|marks| (marks.iter().map(|&mark| -i64::from(mark)).collect(), -1));
    // Self-loops are no business of this search, so all its cycles have two edges.
    let least = limits.min_length.min(MAX_UNITS as usize) as i64;
    let length = (least > 2).then(|| (vec![-1; edge_count], -least));
    required
        .into_iter()
        .chain(length)
        .map(|(amounts, limit)| Resource::new(amounts, limit, Vec::new()))
}

/// The lower this is, the better a resource ends walks. Windows come first and lower limits last.
/// Among the rest, one that leaves most nodes free lets walks circle among those, however tight it is.
/// An implied resource, which only counts the uses of several others, comes after the user's own.
fn priority(resource: &Resource<i64>, edges: &Edges) -> ([bool; 4], u64, Reverse<i64>) {
    let Resource { amounts, limit, windows, is_implied, .. } = resource;
    let share = amounts.iter().sum::<i64>().saturating_mul(64) / (limit.abs() + 1);
    let kind = [*limit < 0, windows.is_empty(), resource.is_sparse(edges), *is_implied];
    (kind, typical_length(resource, edges), Reverse(share))
}

/// How many nodes with the mean toll it takes to reach the limit. Tolls count, and not all amounts,
/// since the lightest walks can often keep to the edges that use little.
fn typical_length(resource: &Resource<i64>, edges: &Edges) -> u64 {
    let tolls = resource.tolls(edges);
    let sum: u64 = tolls.iter().map(|toll| toll.unsigned_abs()).sum();
    (resource.limit.unsigned_abs() * tolls.len() as u64).checked_div(sum).unwrap_or(u64::MAX)
}

impl<W: Weight, const N: usize> Plan for Network<W, N> {
    fn effort(&self) -> Effort {
        self.effort
    }

    fn root_count(&self) -> u32 {
        self.roots.len() as u32
    }

    fn floor(&self) -> Option<BigInt> {
        // With no floor it gets no probes from outside. In a listing its own would repeat cycles.
        None
    }

    fn fewest_edges(&self, _: &mut Meter) -> Result<usize, Halted> {
        Ok(2)
    }

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search> {
        Box::new(LabelSearch::new(self, subquery))
    }
}
