//! The plan of the label search: the graph in both directions, with its amounts and roots.

use std::cmp::Reverse;
use std::sync::Arc;

use num_bigint::BigInt;

use super::amounts::{Amounts, Rounded, TRACKED};
use super::search::LabelSearch;
use crate::exact::weight::{Weight, total};
use crate::graph::components::Components;
use crate::graph::{Adjacency, Link, NONE};
use crate::paths::detect::Detector;
use crate::question::budget::{Resources, with_resources};
use crate::question::lead::Lead;
use crate::question::query::{Input, Limits, Subquery};
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::Tuning;
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

/// In the search for roots, a node that is scanned more often than this becomes one.
const SCANS: u8 = 64;

/// An edge, as one direction follows it.
#[derive(Clone, Default)]
pub(super) struct Step<W> {
    pub head: u32,
    /// The lightest edge between its two nodes, which stands for it in a cycle.
    pub edge: u32,
    /// The root whose cycles may begin with it, or `NONE`. Later roots do without it.
    pub root: u32,
    pub weight: W,
    /// What it uses beyond the toll of the edge's tail.
    pub extra: Amounts,
}

/// Walks run forwards from the root, or backwards from it. Backwards, time runs from the root's
/// closing. So two walks make a cycle if their amounts together are within the limits.
#[derive(Default)]
pub(super) struct Direction<W> {
    /// Parallel steps are together, lightest first.
    pub steps: Adjacency<Step<W>>,
    /// The least and the most that a walk has used once it has paid a node's toll.
    pub windows: Vec<(Amounts, Amounts)>,
}

pub(crate) struct Network<W> {
    pub(super) forward: Direction<W>,
    pub(super) backward: Direction<W>,
    /// The least that leaving each node uses.
    pub(super) tolls: Vec<Amounts>,
    pub(super) capacity: Amounts,
    /// The node at which the cycles of each root begin.
    pub(super) roots: Vec<u32>,
    /// No path weighs less than this.
    pub(super) lightest_path: W,
    pub(super) limits: Limits<W>,
    pub(super) tuning: Tuning,
    /// For each edge: its weight, and the lead key of its tail.
    edges: Vec<(W, u32)>,
}

impl<W: Weight> Network<W> {
    pub fn new(
        input: &Input<W>,
        resources: Option<&Resources>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let (edges, through) = (input.edges, input.query.through.as_deref());
        let root = through.and_then(|nodes| nodes.first().copied());
        let mut budgets: Vec<Rounded> = resources.map_or_else(Vec::new, |resources| {
            with_resources!(resources, all => all.iter().map(|one| Rounded::new(one, root)).collect())
        });
        budgets.sort_by_cached_key(|budget| Reverse(budget.tightness()));
        budgets.truncate(TRACKED);
        let across = |value: &dyn Fn(&Rounded) -> i32, other: i32| {
            Amounts(std::array::from_fn(|at| budgets.get(at).map_or(other, value)))
        };
        let unlimited = Amounts::UNLIMITED.first();
        let capacity = across(&|budget| budget.limit, unlimited);

        let mut steps = steps_on_cycles(input, meter)?;
        let mut tolls = vec![Amounts::default(); edges.node_count];
        for node in steps.nodes() {
            let range = steps.range(node);
            meter.charge(2 * range.len())?;
            let out = &mut steps.items[range];
            for (at, budget) in budgets.iter().enumerate() {
                let amount = |step: &Step<W>| budget.amounts[step.edge as usize];
                let toll = out.iter().map(amount).min().unwrap_or(0);
                out.iter_mut().for_each(|step| step.extra.0[at] = amount(step) - toll);
                tolls[node as usize].0[at] = toll;
            }
            out.sort_unstable_by(|a, b| {
                (a.head, &a.weight, a.edge).cmp(&(b.head, &b.weight, b.edge))
            });
            for parallel in out.chunk_by_mut(|a, b| a.head == b.head) {
                let lightest = parallel[0].edge;
                parallel.iter_mut().for_each(|step| step.edge = lightest);
            }
        }
        let roots = assign_roots(input, &mut steps, meter)?;

        let (mut forward, mut backward) = (Direction::default(), Direction::default());
        for (node, &toll) in tolls.iter().enumerate() {
            let earliest = across(&|one| one.windows.get(node).map_or(0, |window| window.0), 0);
            let latest = across(&|one| one.windows.get(node).map_or(one.limit, |w| w.1), unlimited);
            forward.windows.push((earliest + toll, latest + toll));
            backward.windows.push((capacity - latest, capacity - earliest));
        }
        let turned = |tail, at: usize| Step { head: tail, ..steps.items[at].clone() };
        backward.steps = steps.reversed_as(|step| step.head, turned, meter)?;
        let lightest_out = |node| steps.of(node).iter().map(|step| &step.weight).min();
        let lightest_path =
            total(steps.nodes().filter_map(lightest_out).filter(|weight| weight.is_negative()));
        forward.steps = steps;
        let keys = edges.tails.iter().map(|&tail| input.lead_keys[tail as usize]);
        Ok(Self {
            forward,
            backward,
            tolls,
            capacity,
            roots,
            lightest_path,
            limits: input.limits.clone(),
            tuning: input.query.tuning.clone(),
            edges: input.weights.iter().cloned().zip(keys).collect(),
        })
    }

    /// Appends a cycle to `out`, if these `limits` admit it.
    pub(super) fn deliver(&self, cycle: &[u32], limits: &Limits<W>, out: &mut Batch) {
        let edges = || cycle.iter().map(|&edge| &self.edges[edge as usize]);
        let weight = total(edges().map(|edge| &edge.0));
        let lead = Lead::of(edges().map(|edge| edge.1));
        if limits.admit(cycle, &weight, lead) {
            out.push_rotated(cycle, cycle.len(), lead.position(), weight.widen());
        }
    }
}

/// The edges that lie within a strong component, apart from self-loops.
fn steps_on_cycles<W: Weight>(
    input: &Input<W>,
    meter: &mut Meter,
) -> Result<Adjacency<Step<W>>, Halted> {
    let edges = input.edges;
    let components = Components::find(edges, 0..edges.node_count as u32, meter)?;
    let mut component_of = vec![NONE; edges.node_count];
    for component in components.ids() {
        components.nodes(component).iter().for_each(|&v| component_of[v as usize] = component);
    }
    let step = |edge: usize| {
        let (tail, head) = (edges.tails[edge], edges.heads[edge]);
        let (from, to) = (component_of[tail as usize], component_of[head as usize]);
        let (edge, weight) = (edge as u32, input.weights[edge].clone());
        (tail != head && from != NONE && from == to)
            .then(|| (tail, Step { head, edge, root: NONE, weight, extra: Amounts::default() }))
    };
    Adjacency::group(edges.node_count, (0..edges.tails.len()).filter_map(step), meter)
}

/// Gives each root some steps out of one node, so that every wanted cycle has a step of some root.
/// It belongs to the first of them. Returns the node of each root.
fn assign_roots<W: Weight>(
    input: &Input<W>,
    steps: &mut Adjacency<Step<W>>,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let through = input.query.through.clone();
    let required = input.limits.required.as_ref().filter(|_| through.is_none());
    let mut roots = Vec::new();
    let nodes = match through {
        Some(nodes) => nodes,
        None if required.is_some() || input.limits.threshold.is_positive() => {
            steps.nodes().collect()
        }
        None => on_every_negative_cycle(steps, meter)?,
    };
    for node in nodes {
        let (range, root) = (steps.range(node), roots.len() as u32);
        let mut is_root = false;
        for step in &mut steps.items[range] {
            if step.root == NONE && required.is_none_or(|marks| marks[step.edge as usize]) {
                (step.root, is_root) = (root, true);
            }
        }
        roots.extend(is_root.then_some(node));
    }
    Ok(roots)
}

/// Some nodes without which no cycle is negative, in O(m) time.
fn on_every_negative_cycle<W: Weight>(
    steps: &Adjacency<Step<W>>,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let graph =
        steps.map(|step, _| Link { head: step.head, edge: step.edge, weight: step.weight.clone() });
    let mut detector = Detector::new(&graph).rationed(0, SCANS);
    while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
        let links = cycle.iter().map(|&arc| &graph.items[arc as usize]);
        // A hub is on the most other cycles, and takes the most walks with it.
        if let Some(hub) = links.map(|link| link.head).max_by_key(|&node| graph.of(node).len()) {
            detector.remove(hub);
        }
    }
    Ok(detector.removed())
}

impl<W: Weight> Plan for Network<W> {
    fn effort(&self) -> Effort {
        Effort::default()
    }

    fn root_count(&self) -> u32 {
        self.roots.len() as u32
    }

    fn floor(&self) -> Option<BigInt> {
        None
    }

    fn fewest_edges(&self, _: &mut Meter) -> Result<usize, Halted> {
        Ok(2)
    }

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search> {
        Box::new(LabelSearch::new(self, subquery))
    }
}

/// The cycles of one root that one search wants.
pub(super) struct Scope<'a, W> {
    pub network: &'a Network<W>,
    pub limits: &'a Limits<W>,
    pub root: u32,
    /// The root's node.
    pub start: u32,
    /// The limits on amounts, and what each node adds to the count of nodes. Without a length
    /// bound they are not counted, since that would only keep labels from beating each other.
    pub capacity: Amounts,
    count: Amounts,
}

impl<'a, W: Weight> Scope<'a, W> {
    pub fn new(network: &'a Network<W>, limits: &'a Limits<W>, root: u32) -> Self {
        let mut capacity = network.capacity;
        let is_bounded = limits.length < network.tolls.len().min(capacity.0[TRACKED] as usize);
        if is_bounded {
            capacity.0[TRACKED] = limits.length as i32;
        }
        let (start, count) = (network.roots[root as usize], Amounts::of_nodes(is_bounded.into()));
        Self { network, limits, root, start, capacity, count }
    }

    pub fn direction(&self, is_forward: bool) -> &'a Direction<W> {
        if is_forward { &self.network.forward } else { &self.network.backward }
    }

    /// What a walk has used at the root. Only the forward one pays its toll.
    pub fn departure(&self, is_forward: bool) -> Amounts {
        let window = self.network.forward.windows[self.start as usize];
        if is_forward { window.0 + self.count } else { Amounts::default() }
    }

    /// Whether this root's cycles may take a step. Out of the root's node, only its own steps do.
    #[inline(always)]
    pub fn has(&self, step: &Step<W>, from: u32, is_forward: bool) -> bool {
        let tail = if is_forward { from } else { step.head };
        if tail == self.start { step.root == self.root } else { step.root > self.root }
    }

    /// What a walk has used after a step to a node other than the root, if that is allowed.
    #[inline(always)]
    pub fn after(&self, used: Amounts, step: &Step<W>, is_forward: bool) -> Option<Amounts> {
        let (least, most) = self.direction(is_forward).windows[step.head as usize];
        let used = (used + step.extra + self.toll(step.head)).max(least);
        used.is_within(most.min(self.capacity)).then_some(used)
    }

    /// Whether a walk that has `used` this much may take a step back to the root.
    #[inline(always)]
    pub fn can_close(&self, used: Amounts, step: &Step<W>, is_forward: bool) -> bool {
        (used + step.extra + self.departure(!is_forward)).is_within(self.capacity)
    }

    /// The most that a walk from the other direction may have used, to meet this one at `node`.
    /// Both have paid that node's toll.
    #[inline(always)]
    pub fn room(&self, used: Amounts, node: u32) -> Amounts {
        self.capacity - used + self.toll(node)
    }

    #[inline(always)]
    fn toll(&self, node: u32) -> Amounts {
        self.network.tolls[node as usize] + self.count
    }
}
