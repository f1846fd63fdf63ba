//! A graph, and the question asked of it.

use std::sync::Arc;

use num_bigint::BigInt;

use super::query::Query;
use crate::budgets::limit::{self, Budget};
use crate::budgets::resource::Resources;
use crate::exact::weight::{Sum, Weight, Weights, total, with_weights};
use crate::exact::{Goal, Number, Rates, Trade};
use crate::graph::{Edges, MAX_SIZE};
use crate::search::effort::Effort;
use crate::search::tuning::Mechanism;
use crate::support::meter::{Meter, Poll};

/// A weighted graph and a query.
pub struct Problem {
    edges: Arc<Edges>,
    weights: Weights,
    query: Query,
    /// In a market, the trades whose logarithms the weights are.
    rates: Option<Arc<Rates>>,
    /// The limits of the budgets that some cycle could break.
    resources: Resources,
    /// The mechanisms that were used in putting it together.
    effort: Effort,
}

impl Problem {
    /// Puts a problem together.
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
        Self {
            edges,
            weights,
            query,
            rates: None,
            resources: Resources::default(),
            effort: Effort::default(),
        }
        .hiding(&unused)
    }

    /// The same graph, with another query.
    pub(crate) fn asking(&self, mut query: Query) -> Self {
        // A hidden edge has become a self-loop, which must not stand for those parallel to it.
        let is_shown = |&edge: &u32| !self.weights.is_prohibitive(edge as usize);
        query.through_edges.iter_mut().for_each(|required| required.retain(is_shown));
        let problem = Self::new(self.edges.clone(), self.weights.clone(), query);
        Self { rates: self.rates.clone(), resources: self.resources.clone(), ..problem }
    }

    /// The same graph and limits, with other weights and another threshold. Hidden edges get new
    /// weights too, so the caller must pass them to [`Self::hiding`] again.
    pub(crate) fn reweighted(&self, weights: Weights, threshold: BigInt) -> Self {
        let query = Query { threshold, ..self.query.clone() };
        Self { resources: self.resources.clone(), ..Self::new(self.edges.clone(), weights, query) }
    }

    /// A problem on a smaller `graph`, whose nodes and edges stand for these of its own.
    pub(super) fn selecting(
        &self,
        graph: Edges,
        nodes: &[u32],
        edges: &[u32],
        query: Query,
    ) -> Self {
        let rates = self.rates.as_ref().map(|rates| Arc::new(rates.select(edges)));
        let problem = Self::new(Arc::new(graph), self.weights.select(edges), query);
        Self { rates, resources: self.resources.select(nodes, edges), ..problem }
    }

    /// The same problem, for the cycles that keep to these budgets. Where the lightest of parallel
    /// edges would stand for all, a cycle comes at its lightest choice that does. With windows,
    /// their `start` must be the query's one `through` node. An edge that breaks a budget on its own is
    /// hidden.
    pub fn within(mut self, budgets: &[Budget]) -> Self {
        self.resources = limit::resources(budgets, &self.edges, &self.query.tuning);
        if self.resources.has_implied() {
            self.effort.count(Mechanism::Groups);
        }
        if !self.query.tuning.uses(Mechanism::UnfitEdges) {
            return self;
        }
        // A required edge that does not fit may stand for one beside it that does.
        if let Some(required) =
            self.query.through_edges.as_mut().filter(|_| !self.query.every_parallel_edge)
        {
            let is_required = self.edges.parallel_to(required);
            *required =
                (0..is_required.len() as u32).filter(|&edge| is_required[edge as usize]).collect();
        }
        let unfit = self.resources.unfit_edges(&self.edges);
        if !unfit.is_empty() {
            self.effort.count(Mechanism::UnfitEdges);
        }
        self.hiding(&unfit)
    }

    pub(crate) fn effort(&self) -> Effort {
        self.effort
    }

    pub(crate) fn resources(&self) -> &Resources {
        &self.resources
    }

    /// The same problem, without these edges, which are in order. All others keep their ids.
    pub fn hiding(mut self, hidden: &[usize]) -> Self {
        // Each becomes a self-loop that is too heavy to be wanted.
        self.weights.make_prohibitive(hidden);
        let is_shown = |&edge: &u32| hidden.binary_search(&(edge as usize)).is_err();
        self.query.through_edges.iter_mut().for_each(|required| required.retain(is_shown));
        for &edge in hidden {
            let tail = self.edges.tails[edge];
            if self.edges.heads[edge] != tail {
                Arc::make_mut(&mut self.edges).heads[edge] = tail;
            }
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

    /// About the most memory that one thread takes between two polls: a few arrays of nodes and arcs.
    pub fn working_bytes(&self) -> usize {
        let weight = self.weights.bytes_each();
        let arrays =
            self.edges.node_count * (96 + 8 * weight) + self.edges.tails.len() * (32 + 4 * weight);
        // The label search has two more copies of the graph, with each resource's amounts.
        arrays * if self.has_label_search() { 3 + self.resources.len() / 4 } else { 1 }
    }

    /// Whether it has limits that only the label search prunes by: budgets, or both nodes and edges
    /// to pass through.
    pub(crate) fn has_label_search(&self) -> bool {
        // The tuned search can start from a node or from an edge, but only test for the other.
        let needs_both = self.query.through.is_some() && self.query.through_edges.is_some();
        needs_both || !self.resources.is_empty()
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

    /// The weight of these edges together.
    pub(crate) fn weight(&self, edges: &[u32]) -> Sum {
        with_weights!(self.weights, all => total(edges.iter().map(|&edge| &all[edge as usize])).widen())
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

    pub(crate) fn meter<'a>(&self, poll: Poll<'a>) -> Meter<'a> {
        Meter::new(self.weights.span_bits(), poll)
    }
}
