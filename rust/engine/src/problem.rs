//! A graph, and the question asked of it.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;

use crate::components::Components;
use crate::detect::Detector;
use crate::effort::Effort;
use crate::graph::{Edges, MAX_SIZE};
use crate::meter::{Halted, Meter, Poll};
use crate::paper::PaperPlan;
use crate::query::{Algorithm, Input, Query};
use crate::screen;
use crate::search::Plan;
use crate::tuned::TunedPlan;
use crate::tuning::Mechanism;
use crate::weight::{Weight, Weights, with_weights};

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
            let mut loops = edges.self_loops().filter(|&edge| {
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
        let tuning = &self.query.tuning;
        if self.edges.tails.len() < tuning.screen_edges.max(1) || !tuning.uses(Mechanism::Screen) {
            return Ok(false);
        }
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
            let input = || Input::new(&self.edges, weights, &self.query);
            match self.query.algorithm {
                Algorithm::AllNc | Algorithm::AllNcPrime => {
                    Arc::new(PaperPlan::new(&input(), meter)?)
                }
                Algorithm::Auto if self.is_clear(meter)? => {
                    let mut effort = Effort::default();
                    effort.count(Mechanism::Screen);
                    Arc::new(TunedPlan::<i64>::empty(effort))
                }
                Algorithm::Auto => Arc::new(TunedPlan::new(&input(), meter)?),
            }
        });
        Ok(self.plan.get_or_init(|| plan).clone())
    }
}
