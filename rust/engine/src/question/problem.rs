//! A graph, and the question asked of it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use num_bigint::BigInt;

use crate::exact::weight::{Weight, Weights, with_weights};
use crate::exact::{Goal, Number, Rates, Trade};
use crate::graph::components::Components;
use crate::graph::{Edges, MAX_SIZE};
use crate::labels::Network;
use crate::paper::PaperPlan;
use crate::paths::detect::negative_cycle;
use crate::paths::mean::{self, LeastMean};
use crate::paths::screen;
use crate::question::budget::{Budget, Resources};
use crate::question::query::{Algorithm, Input, Query};
use crate::search::Plan;
use crate::search::batch::Batch;
use crate::search::tuning::Mechanism;
use crate::support::meter::{Halted, Meter, Poll};
use crate::tuned::{Survey, TunedPlan};

/// A weighted graph and a query.
pub struct Problem {
    edges: Arc<Edges>,
    weights: Weights,
    query: Query,
    /// In a market, the trades whose logarithms the weights are.
    rates: Option<Arc<Rates>>,
    /// The budgets that some cycle could break.
    resources: Option<Arc<Resources>>,
    /// The same problem for the label search, made on first use.
    by_labels: OnceLock<Arc<Self>>,
    opening: OnceLock<Opening>,
    plan: OnceLock<Arc<dyn Plan>>,
    heavier: OnceLock<Vec<u32>>,
}

/// What is worked out before the plan, so that the first cycle need not wait for that.
struct Opening {
    /// The wanted self-loops and the first cycle. No task yields them again.
    ready: Batch,
    /// For the tuned search, unless the screen has cleared the graph. It goes once there is a plan.
    survey: Mutex<Option<Arc<Survey>>>,
}

impl Problem {
    /// Puts a problem together. The work starts when it is first searched.
    ///
    /// # Panics
    ///
    /// If the graph exceeds [`MAX_SIZE`], or the numbers of tails, heads and weights differ.
    pub fn new(edges: Arc<Edges>, weights: Weights, mut query: Query) -> Self {
        let edge_count = with_weights!(weights, values => values.len());
        assert!(edges.node_count.max(edge_count) <= MAX_SIZE);
        assert!(edges.tails.len() == edge_count && edges.heads.len() == edge_count);
        // Every cycle lies between these two, which fit the weights' type.
        query.threshold = query.threshold.clamp(-weights.span(), weights.span());
        query.through_edges.iter_mut().for_each(|edges| edges.sort_unstable());
        let unused = query.excluded_parallels(&edges);
        let (rates, resources, by_labels, opening, plan, heavier) = Default::default();
        Self { edges, weights, query, rates, resources, by_labels, opening, plan, heavier }
            .hiding(&unused)
    }

    /// The same graph, with another query.
    pub(crate) fn asking(&self, mut query: Query) -> Self {
        // A hidden edge has become a self-loop, which must not stand for those parallel to it.
        with_weights!(self.weights, weights => {
            let hidden = Weight::narrow(&self.weights.span());
            let is_shown = |&edge: &u32| weights[edge as usize] < hidden;
            query.through_edges.iter_mut().for_each(|required| required.retain(is_shown));
        });
        let problem = Self::new(self.edges.clone(), self.weights.clone(), query);
        Self { rates: self.rates.clone(), resources: self.resources.clone(), ..problem }
    }

    /// The same problem, for the cycles that keep to these budgets. Where the lightest of parallel
    /// edges would stand for all, a cycle comes at its lightest choice that does. With windows,
    /// the query must have one `through` node.
    pub fn within(self, budgets: &[Budget]) -> Self {
        Self { resources: Resources::new(budgets, &self.edges).map(Arc::new), ..self }
    }

    pub(crate) fn resources(&self) -> Option<&Resources> {
        self.resources.as_deref()
    }

    /// The same problem for the label search, if that is to take part.
    pub(crate) fn by_labels(&self) -> Option<&Arc<Self>> {
        let query = || Query { algorithm: Algorithm::Labels, ..self.query.clone() };
        self.has_budget_race().then(|| self.by_labels.get_or_init(|| self.asking(query()).into()))
    }

    pub(crate) fn has_budget_race(&self) -> bool {
        self.resources.is_some()
            && self.query.algorithm == Algorithm::Auto
            && self.query.tuning.uses(Mechanism::Labels)
    }

    /// The same problem, without these edges, which are in order. All others keep their ids.
    pub fn hiding(mut self, hidden: &[usize]) -> Self {
        // Each becomes a self-loop that is too heavy to be wanted.
        self.weights.make_prohibitive(hidden);
        let is_shown = |&edge: &u32| hidden.binary_search(&(edge as usize)).is_err();
        self.query.through_edges.iter_mut().for_each(|required| required.retain(is_shown));
        for &edge in hidden {
            let edges = Arc::make_mut(&mut self.edges);
            edges.heads[edge] = edges.tails[edge];
        }
        self
    }

    /// The search for cycles whose trades multiply to more than the `goal`, in place of the query's
    /// threshold. An edge with no trade is no market.
    pub fn of_market(
        edges: Arc<Edges>,
        trades: Vec<Option<Trade>>,
        goal: &Number,
        query: Query,
    ) -> Self {
        let longest = query.length_bound.unwrap_or(usize::MAX).min(edges.node_count);
        let rates = Rates::new(trades, Goal::new(goal, longest), longest);
        let (weights, hidden, threshold) = rates.logarithms(edges.node_count);
        let query = Query { threshold: threshold.into(), every_parallel_edge: true, ..query };
        Self { rates: Some(Arc::new(rates)), ..Self::new(edges, weights, query).hiding(&hidden) }
    }

    /// In a market, a cycle's exact product less 1, correctly rounded.
    #[inline]
    pub fn profit(&self, cycle: &[u32]) -> Option<f64> {
        self.rates.as_ref().map(|rates| rates.profit(cycle))
    }

    /// The cycle of least weight per unit of transit time, whatever the query. Times are at least 0,
    /// and without them each edge takes 1. A round takes O(m), and few are needed in practice.
    pub fn least_mean(&self, transits: Option<&Weights>, poll: Poll) -> Result<LeastMean, Halted> {
        mean::least(&self.edges, &self.weights, transits, &mut self.meter(poll))
    }

    /// About the most memory that one thread takes between two polls: a few arrays of nodes and arcs.
    pub fn working_bytes(&self) -> usize {
        let weight = self.weights.bytes_each();
        let arrays =
            self.edges.node_count * (96 + 8 * weight) + self.edges.tails.len() * (32 + 4 * weight);
        if self.resources.is_some() { 3 * arrays } else { arrays }
    }

    /// Whether the graph has any cycle, whatever its weight.
    pub fn has_cycle(&self, poll: Poll) -> Result<bool, Halted> {
        let (edges, hidden) = (&self.edges, self.weights.span());
        let components =
            Components::find(edges, 0..edges.node_count as u32, &mut self.meter(poll))?;
        let has_loop = with_weights!(self.weights, weights => {
            let hidden = Weight::narrow(&hidden);
            edges.self_loops().any(|edge| weights[edge as usize] < hidden)
        });
        Ok(has_loop || !components.ids().is_empty())
    }

    /// Whether any edge is negative, or in a market gains more than rounding could explain.
    pub fn has_negative_edge(&self) -> bool {
        let below =
            BigInt::from(-self.rates().map_or(0, Rates::tolerance)).max(-self.weights.span());
        with_weights!(self.weights, weights => weights.iter().min().is_some_and(|least| *least < Weight::narrow(&below)))
    }

    pub(crate) fn rates(&self) -> Option<&Rates> {
        self.rates.as_deref()
    }

    /// The most edges that a wanted cycle can have.
    pub(crate) fn longest(&self) -> usize {
        self.query.length_bound.unwrap_or(usize::MAX).min(self.edges.node_count)
    }

    /// Whether this edge is one of the query's `through_edges`, or there are none.
    pub(crate) fn is_required(&self, edge: u32) -> bool {
        self.query.through_edges.as_ref().is_none_or(|edges| edges.binary_search(&edge).is_ok())
    }

    /// [`Edges::heavier`], worked out on first use. It is empty if there are no choices to expand.
    pub(crate) fn heavier(&self, meter: &mut Meter) -> Result<&[u32], Halted> {
        let has_choices = self.query.every_parallel_edge || self.resources.is_some();
        if has_choices && self.heavier.get().is_none() {
            let heavier =
                with_weights!(self.weights, weights => self.edges.heavier(weights, meter))?;
            self.heavier.get_or_init(|| heavier);
        }
        Ok(self.heavier.get().map_or(&[], Vec::as_slice))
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
                if let Some(mut arcs) = negative_cycle(&graph, meter)? {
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

    /// The cycles that are found before the plan is made.
    pub(crate) fn ready(&self, meter: &mut Meter) -> Result<&Batch, Halted> {
        Ok(&self.opening(meter)?.ready)
    }

    fn opening(&self, meter: &mut Meter) -> Result<&Opening, Halted> {
        if let Some(opening) = self.opening.get() {
            return Ok(opening);
        }
        let (mut ready, mut survey) = (Batch::default(), None);
        let is_tuned = self.query.algorithm == Algorithm::Auto;
        if !(is_tuned && self.query.threshold <= BigInt::ZERO && self.is_clear(meter)?) {
            with_weights!(self.weights, weights => {
                let input = Input::new(&self.edges, weights, &self.query);
                ready = input.self_loops();
                survey = is_tuned.then(|| Survey::new(&input, meter)).transpose()?;
                for cycle in survey.iter().map(|survey| &survey.first_cycle) {
                    if !cycle.is_empty() {
                        ready.push(cycle, input.weight(cycle).widen());
                    }
                }
            });
        }
        Ok(self.opening.get_or_init(|| Opening { ready, survey: Mutex::new(survey.map(Arc::new)) }))
    }

    /// Whether any cycle is ready yet.
    pub(crate) fn has_ready(&self) -> bool {
        self.opening.get().is_some_and(|opening| !opening.ready.is_empty())
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.plan.get().is_some()
    }

    /// The plan, made on first use.
    pub(crate) fn plan(&self, meter: &mut Meter) -> Result<Arc<dyn Plan>, Halted> {
        let slot = &self.opening(meter)?.survey;
        let slot = || slot.lock().unwrap_or_else(PoisonError::into_inner);
        // The survey goes only after the plan has come, so it must be looked for first.
        let survey = slot().clone();
        if let Some(plan) = self.plan.get() {
            return Ok(plan.clone());
        }
        let plan: Arc<dyn Plan> = with_weights!(self.weights, weights => {
            let input = || Input::new(&self.edges, weights, &self.query);
            match self.query.algorithm {
                Algorithm::AllNc | Algorithm::AllNcPrime => {
                    Arc::new(PaperPlan::new(&input(), meter)?)
                }
                Algorithm::Labels => Arc::new(Network::new(&input(), self.resources(), meter)?),
                Algorithm::Auto => Arc::new(match survey {
                    None => TunedPlan::screened(),
                    Some(survey) => TunedPlan::new(&input(), &survey, meter)?,
                }),
            }
        });
        let plan = self.plan.get_or_init(|| plan).clone();
        *slot() = None;
        Ok(plan)
    }
}
