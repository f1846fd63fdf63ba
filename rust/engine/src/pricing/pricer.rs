//! What stays from one pricing call to the next.

use std::sync::{Arc, Mutex, PoisonError};

use super::seeds::Seeds;
use crate::labels::beam::Beam;
use crate::labels::notebook::KeptMemories;
use crate::labels::plan_beams;
use crate::question::lead::Lead;
use crate::question::problem::Problem;
use crate::question::query::Query;
use crate::search::input::{Input, Limits};
use crate::support::meter::{Halted, Poll};

/// A graph that is prepared for [`Pricing`](crate::Pricing), and what its calls have learnt.
pub struct Pricer {
    problem: Arc<Problem>,
    /// The edges that the problem hides, in order.
    pub(super) hidden: Vec<u32>,
    /// The self-loops that it does not hide.
    pub(super) self_loops: Vec<u32>,
    pub(super) beam: Box<dyn Beam>,
    limits: Limits<i64>,
    /// See [`Query::lead_keys`].
    lead_keys: Vec<u32>,
    experience: Mutex<Experience>,
}

/// A call starts from a copy of this, and replaces it only as it delivers its last cycles. So a
/// search that is interrupted changes nothing, and the clock has no say in what later calls return.
#[derive(Clone, Default)]
pub(super) struct Experience {
    pub seeds: Arc<Seeds>,
    pub memories: KeptMemories,
    /// The position of the root at which the next call begins.
    pub first_root: usize,
}

impl Pricer {
    /// Takes O(n + m) time. The problem's threshold is not used, since each call has its own. If it
    /// has parallel edges, its query must ask for `every_parallel_edge`.
    ///
    /// # Panics
    ///
    /// If the problem is a market's, or its query has `through_edges`.
    pub fn new(problem: Arc<Problem>, poll: Poll) -> Result<Arc<Self>, Halted> {
        assert!(problem.rates().is_none() && problem.query().through_edges.is_none());
        let (edges, weights) = (problem.edges(), problem.weights());
        let (hidden, self_loops) =
            edges.self_loops().partition(|&edge| weights.is_prohibitive(edge as usize));
        let query = Query { threshold: 1.into(), ..problem.query().clone() };
        let zeros = vec![0; edges.tails.len()];
        let input = Input::new(edges, &zeros, &query);
        let beam = plan_beams(&input, problem.resources(), &mut problem.meter(poll))?;
        let Input { limits, lead_keys, .. } = input;
        let experience = Mutex::default();
        Ok(Arc::new(Self { problem, hidden, self_loops, beam, limits, lead_keys, experience }))
    }

    /// The graph with its own weights, and the limits on its cycles.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// Rotates a simple cycle to start where it should, and returns whether it keeps to the limits.
    pub(super) fn rotate_and_test(&self, cycle: &mut [u32]) -> bool {
        let edges = self.problem.edges();
        let lead = Lead::of_cycle(cycle, &edges.tails, &self.lead_keys);
        cycle.rotate_left(lead.position());
        self.limits.admit_shape(cycle, lead) && self.problem.resources().allow(edges, cycle)
    }

    pub(super) fn experience(&self) -> Experience {
        self.experience.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn learn(&self, experience: Experience) {
        *self.experience.lock().unwrap_or_else(PoisonError::into_inner) = experience;
    }
}
