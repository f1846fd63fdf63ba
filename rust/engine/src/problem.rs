//! A graph, and the question asked of it.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;

use crate::batch::Batch;
use crate::components::Components;
use crate::detect::Detector;
use crate::graph::{Edges, MAX_SIZE};
use crate::meter::{Halted, Meter, Poll};
use crate::paper::PaperPlan;
use crate::screen;
use crate::search::Plan;
use crate::tuned::TunedPlan;
use crate::weight::{Weight, Weights, total, with_weights};

/// Which search to run. All list the same cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    /// The tuned search, choosing its rule for each strong component.
    #[default]
    Auto,
    /// The tuned search, held to the gain rule. For tests and benchmarks.
    GainRule,
    /// The tuned search, held to root elimination. For tests and benchmarks.
    RootElimination,
    /// The paper's All_NC.
    AllNc,
    /// The paper's All_NC', with the split bound.
    AllNcPrime,
}

/// Which cycles are wanted.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// Cycles weigh less than this, which is at most 0.
    pub threshold: BigInt,
    /// Cycles have at most this many edges.
    pub length_bound: Option<usize>,
    /// Cycles hold one of these nodes, and start at the first listed. Otherwise they start at
    /// their lowest node.
    pub through: Option<Vec<u32>>,
    /// Whether every choice of parallel edges is its own cycle. Otherwise the lightest stands for
    /// all.
    pub every_parallel_edge: bool,
    /// How to search.
    pub algorithm: Algorithm,
}

/// A weighted graph and a query.
pub struct Problem {
    edges: Arc<Edges>,
    weights: Weights,
    query: Query,
    plan: OnceLock<Arc<dyn Plan>>,
}

impl Problem {
    /// Puts a problem together. The work starts when it is first searched.
    ///
    /// # Panics
    ///
    /// If the threshold is positive, the graph exceeds [`MAX_SIZE`], or the numbers of tails, heads
    /// and weights differ.
    pub fn new(edges: Arc<Edges>, weights: Weights, mut query: Query) -> Self {
        let edge_count = with_weights!(weights, values => values.len());
        assert!(query.threshold <= BigInt::ZERO);
        assert!(edges.node_count.max(edge_count) <= MAX_SIZE);
        assert!(edges.tails.len() == edge_count && edges.heads.len() == edge_count);
        // No cycle is lighter than this, and it fits the weights' type.
        query.threshold = query.threshold.max(-weights.span());
        Self { edges, weights, query, plan: OnceLock::new() }
    }

    /// The graph.
    pub fn edges(&self) -> &Edges {
        &self.edges
    }

    /// The weights.
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The query.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Some negative cycle, whatever the query, in O(nm) time at worst.
    ///
    /// Given a `source`, it is one that the source reaches, and starts where a depth-first search
    /// from there enters it.
    pub fn any_negative_cycle(
        &self,
        source: Option<u32>,
        poll: Poll,
    ) -> Result<Option<Vec<u32>>, Halted> {
        let meter = &mut self.meter(poll);
        if self.is_clear(meter)? {
            return Ok(None);
        }
        let edges = &*self.edges;
        let sources = source.map_or(0..edges.node_count as u32, |source| source..source + 1);
        let components = Components::find(edges, sources, meter)?;
        with_weights!(self.weights, weights => {
            for component in components.ids() {
                let graph = components.graph(component, weights, meter)?;
                let mut detector = Detector::new(&graph).warmed_up(meter)?;
                if let Some(mut arcs) = detector.next_cycle(|_| true, meter)? {
                    let entry = (0..arcs.len()).min_by_key(|&at| arcs[at]).unwrap_or(0);
                    arcs.rotate_left(entry);
                    let edges = arcs.iter().map(|&arc| graph.items[arc as usize].edge);
                    return Ok(Some(edges.collect()));
                }
            }
            let mut loops = self_loops(edges).filter(|&edge| {
                weights[edge as usize] < Default::default()
                    && components.reached(edges.tails[edge as usize])
            });
            Ok(loops.next().map(|edge| vec![edge]))
        })
    }

    pub(crate) fn meter<'a>(&self, poll: Poll<'a>) -> Meter<'a> {
        Meter::new(self.weights.span_bits(), poll)
    }

    /// Whether the graph is quickly shown to have no negative cycle.
    fn is_clear(&self, meter: &mut Meter) -> Result<bool, Halted> {
        let floor = -self.weights.span();
        with_weights!(self.weights, weights => {
            screen::is_clear(&self.edges, weights, Weight::narrow(&floor), meter)
        })
    }

    /// The plan, made on first use.
    pub(crate) fn plan(&self, meter: &mut Meter) -> Result<Arc<dyn Plan>, Halted> {
        if let Some(plan) = self.plan.get() {
            return Ok(plan.clone());
        }
        let plan: Arc<dyn Plan> = with_weights!(self.weights, weights => {
            let input = || Input::new(self, weights);
            match self.query.algorithm {
                Algorithm::AllNc | Algorithm::AllNcPrime => {
                    Arc::new(PaperPlan::new(&input(), meter)?)
                }
                _ if self.is_clear(meter)? => Arc::new(TunedPlan::<i64>::default()),
                _ => Arc::new(TunedPlan::new(&input(), meter)?),
            }
        });
        Ok(self.plan.get_or_init(|| plan).clone())
    }
}

/// The query's limits on a cycle, in the weights' own type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits<W> {
    pub threshold: W,
    pub length: usize,
    /// A cycle must hold a node whose lead key is below this.
    pub lead: u32,
}

/// A problem as a plan sees it.
pub(crate) struct Input<'a, W> {
    pub edges: &'a Edges,
    pub weights: &'a [W],
    pub query: &'a Query,
    pub limits: Limits<W>,
    /// A cycle starts at its node of lowest key: the `through` nodes come first, then all by id.
    pub lead_keys: Vec<u32>,
}

impl<'a, W: Weight> Input<'a, W> {
    pub fn new(problem: &'a Problem, weights: &'a [W]) -> Self {
        let Problem { edges, query, .. } = problem;
        let through = query.through.as_deref().unwrap_or_default();
        let mut lead_keys: Vec<u32> = (through.len() as u32..).take(edges.node_count).collect();
        for (position, &node) in through.iter().enumerate().rev() {
            lead_keys[node as usize] = position as u32;
        }
        let limits = Limits {
            threshold: W::narrow(&query.threshold),
            length: query.length_bound.unwrap_or(usize::MAX).min(edges.node_count),
            lead: query.through.as_ref().map_or(u32::MAX, |nodes| nodes.len() as u32),
        };
        Self { edges, weights, query, limits, lead_keys }
    }

    /// This cycle, turned to start where it should, if the query wants it.
    pub fn wanted(&self, mut cycle: Vec<u32>) -> Option<Vec<u32>> {
        let key = |&edge: &u32| self.lead_keys[self.edges.tails[edge as usize] as usize];
        let (key, lead) = cycle.iter().map(key).zip(0..).min()?;
        cycle.rotate_left(lead);
        self.limits.admit(&self.weight(&cycle), cycle.len(), key).then_some(cycle)
    }

    pub fn weight(&self, cycle: &[u32]) -> W {
        total(cycle.iter().map(|&edge| &self.weights[edge as usize]))
    }

    /// The wanted self-loops: for each node, its lightest. The searches never see self-loops.
    pub fn self_loops(&self) -> Batch {
        let mut loops: Vec<u32> = self_loops(self.edges).collect();
        loops.retain(|&edge| self.weights[edge as usize].is_negative());
        loops.sort_by_key(|&edge| (self.edges.tails[edge as usize], &self.weights[edge as usize]));
        loops.dedup_by_key(|edge| self.edges.tails[*edge as usize]);
        let mut batch = Batch::default();
        for cycle in loops.into_iter().filter_map(|edge| self.wanted(vec![edge])) {
            batch.push(&cycle, self.weight(&cycle).widen());
        }
        batch
    }
}

impl<W: Weight> Limits<W> {
    #[inline]
    pub fn admit(&self, weight: &W, length: usize, lead_key: u32) -> bool {
        *weight < self.threshold && length <= self.length && lead_key < self.lead
    }

    pub fn tighten(&mut self, threshold: &BigInt) {
        self.threshold = W::narrow(threshold).min(self.threshold.clone());
    }
}

fn self_loops(edges: &Edges) -> impl Iterator<Item = u32> {
    let ends = edges.tails.iter().zip(&edges.heads).zip(0..);
    ends.filter_map(|((tail, head), edge)| (tail == head).then_some(edge))
}
