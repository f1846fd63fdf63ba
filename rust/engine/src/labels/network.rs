//! What the label search works out once: the graph in both directions, with its amounts and roots.

use std::array::from_fn;
use std::sync::Arc;

use super::amounts::Amounts;
use super::legs::{self, Leg};
use super::notebook::Notebook;
use super::roots;
use crate::budgets::resource::Resource;
use crate::budgets::usage::Window;
use crate::exact::weight::{Weight, total};
use crate::graph::Adjacency;
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::{Input, Limits};
use crate::search::tuning::{FEW_LIMITS, MAX_UNITS, Tuning};
use crate::support::meter::{Halted, Meter};

/// Walks run forwards from the root, or backwards from it. Backwards, time runs from the root's
/// closing. So two walks make a cycle if their amounts together are within the limits.
#[derive(Default)]
pub(super) struct Direction<W, const N: usize> {
    /// Parallel legs are together, lightest first.
    pub legs: Adjacency<Leg<W, N>>,
    /// For each node, the range of what a walk has used once it has paid that node's toll.
    pub windows: Vec<Window<Amounts<N>>>,
}

/// A problem's resources, rounded and shared out among the lanes.
pub(super) struct LaneLayout {
    /// They take the lanes in order, apart from the `count_lane`.
    pub resources: Vec<Resource<i64>>,
    pub count_lane: usize,
    /// The resources that have no lane.
    pub overflow: Vec<Resource<i64>>,
    /// The mechanisms that were used in making it.
    pub effort: Effort,
}

pub(super) struct Network<W, const N: usize> {
    pub forward: Direction<W, N>,
    pub backward: Direction<W, N>,
    /// The least that leaving each node uses.
    pub tolls: Vec<Amounts<N>>,
    /// The limit of each resource. A lower limit is below 0.
    pub capacity: Amounts<N>,
    /// The lane in which a search with a length bound counts the nodes.
    pub count_lane: usize,
    /// The resources that have no lane. The lightest of parallel edges has the least of their amounts.
    pub overflow: Vec<Resource<i64>>,
    /// Whether there are only upper limits, and so few that passes can follow them all at little cost.
    pub has_few_limits: bool,
    /// The node at which the cycles of each root begin.
    pub roots: Vec<u32>,
    /// No path weighs less than this.
    pub lightest_path: W,
    pub limits: Limits<W>,
    pub tuning: Tuning,
    /// The work of planning.
    pub effort: Effort,
    /// In pricing, where its searches find the memories of earlier ones, and leave their own.
    pub notebook: Option<Arc<Notebook>>,
    /// For each edge: its weight, and the lead key of its tail.
    edges: Vec<(W, u32)>,
}

impl<W: Weight, const N: usize> Network<W, N> {
    /// There must be lanes enough for the `layout`.
    pub fn new(
        input: &Input<W>,
        layout: LaneLayout,
        notebook: Option<Arc<Notebook>>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let LaneLayout { resources, count_lane, mut overflow, effort } = layout;
        let has_few_limits = resources.len() <= FEW_LIMITS
            && overflow.is_empty()
            && resources.iter().all(|resource| resource.limit >= 0);
        let mut lanes = Vec::from_iter(resources.iter().map(Some));
        lanes.insert(count_lane, None);
        lanes.resize(N, None);
        let across = |value: &dyn Fn(&Resource<i64>) -> i64, otherwise: i32| {
            Amounts(from_fn(|lane| lanes[lane].map_or(otherwise, |one| value(one) as i32)))
        };
        let capacity = across(&|resource| resource.limit, MAX_UNITS);

        let mut legs = legs::on_cycles(input, meter)?;
        let mut tolls = vec![Amounts::ZERO; input.edges.node_count];
        for node in legs.nodes() {
            let range = legs.range(node);
            meter.charge(2 * range.len())?;
            let out: &mut [Leg<W, N>] = &mut legs.items[range];
            for (lane, resource) in lanes.iter().enumerate() {
                let Some(resource) = resource else { continue };
                let amount = |leg: &Leg<W, N>| resource.amounts[leg.edge as usize] as i32;
                let toll = out.iter().map(amount).min().unwrap_or(0);
                out.iter_mut().for_each(|leg| leg.extra.0[lane] = amount(leg) - toll);
                tolls[node as usize].0[lane] = toll;
            }
            out.sort_unstable_by(|a, b| {
                (a.head, &a.weight, a.edge).cmp(&(b.head, &b.weight, b.edge))
            });
            for parallel in out.chunk_by_mut(|a, b| a.head == b.head) {
                let lightest = parallel[0].edge;
                for amounts in overflow.iter_mut().map(|resource| &mut resource.amounts) {
                    let least = parallel.iter().map(|leg| amounts[leg.edge as usize]).min();
                    amounts[lightest as usize] = least.unwrap_or(0);
                }
                parallel.iter_mut().for_each(|leg| leg.edge = lightest);
            }
        }
        let roots = roots::assign(input, &mut legs, meter)?;

        let (mut forward, mut backward) = (Direction::default(), Direction::default());
        for (node, &toll) in legs.nodes().zip(&tolls) {
            let least = across(&|resource| resource.window(node).least, 0);
            let most = across(&|resource| resource.window(node).most, MAX_UNITS);
            forward.windows.push(Window { least: least + toll, most: most + toll });
            backward.windows.push(Window { least: capacity - most, most: capacity - least });
        }
        let turned = |tail, at: usize| Leg { head: tail, ..legs.items[at].clone() };
        backward.legs = legs.reversed_as(|leg| leg.head, turned, meter)?;
        let lightest_out = |node| legs.of(node).iter().map(|leg| &leg.weight).min();
        let lightest_path =
            total(legs.nodes().filter_map(lightest_out).filter(|weight| weight.is_negative()));
        forward.legs = legs;
        let keys = input.edges.tails.iter().map(|&tail| input.lead_keys[tail as usize]);
        Ok(Self {
            forward,
            backward,
            tolls,
            capacity,
            count_lane,
            overflow,
            effort,
            has_few_limits,
            notebook,
            roots,
            lightest_path,
            limits: input.limits.clone(),
            tuning: input.query.tuning.clone(),
            edges: input.weights.iter().cloned().zip(keys).collect(),
        })
    }

    pub fn node_count(&self) -> usize {
        self.tolls.len()
    }

    /// Appends a cycle to `out`, if these `limits` admit it.
    pub fn deliver(&self, cycle: &[u32], limits: &Limits<W>, out: &mut Batch) {
        let edges = || cycle.iter().map(|&edge| &self.edges[edge as usize]);
        let weight = total(edges().map(|edge| &edge.0));
        let lead = Lead::of(edges().map(|edge| edge.1));
        if limits.admit(cycle, &weight, lead) {
            out.push_rotated(cycle, cycle.len(), lead.position(), weight.widen());
        }
    }
}
