//! Chooses the searches that answer a problem, and keeps their plans.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use num_bigint::BigInt;

use crate::exact::weight::{Weight, with_weights};
use crate::graph::parallel::ParallelEdges;
use crate::labels;
use crate::labels::notebook::Notebook;
use crate::paper::PaperPlan;
use crate::question::problem::Problem;
use crate::question::query::Algorithm;
use crate::search::batch::Batch;
use crate::search::input::Input;
use crate::search::task::Contender;
use crate::search::tuning::Mechanism;
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};
use crate::tuned::{Survey, TunedPlan};

/// A problem, and what is worked out once for all who list it. The work starts when it is first
/// searched.
pub struct Planner {
    problem: Arc<Problem>,
    filtering: Preparation,
    labels: Preparation,
    parallel_edges: OnceLock<ParallelEdges>,
    notebook: Option<Arc<Notebook>>,
}

/// What one search needs, each made on first use.
#[derive(Default)]
struct Preparation {
    opening: OnceLock<Opening>,
    plan: OnceLock<Arc<dyn Plan>>,
}

/// What is worked out before the plan, so that the first cycle need not wait for that.
struct Opening {
    /// The wanted self-loops and the first cycle. No task yields them again.
    ready: Batch,
    /// For the tuned search, unless the screen has cleared the graph. It goes once there is a plan.
    survey: Mutex<Option<Arc<Survey>>>,
}

impl Planner {
    /// A planner that listings can share.
    pub fn new(problem: Problem) -> Arc<Self> {
        Self::with_notebook(Arc::new(problem), None)
    }

    /// The same, for a label search that shares its memories with those of other problems.
    pub(crate) fn with_notebook(
        problem: Arc<Problem>,
        notebook: Option<Arc<Notebook>>,
    ) -> Arc<Self> {
        let (filtering, labels, parallel_edges) = Default::default();
        Arc::new(Self { problem, filtering, labels, parallel_edges, notebook })
    }

    /// The problem.
    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// Whether the label search is to race the search that the query names.
    pub(super) fn has_race(&self) -> bool {
        let query = self.problem.query();
        self.problem.has_label_search()
            && query.algorithm == Algorithm::Auto
            && query.tuning.uses(Mechanism::Labels)
    }

    fn algorithm(&self, contender: Contender) -> Algorithm {
        match contender {
            Contender::Filtering => self.problem.query().algorithm,
            Contender::Labels => Algorithm::Labels,
        }
    }

    fn preparation(&self, contender: Contender) -> &Preparation {
        match contender {
            Contender::Filtering => &self.filtering,
            Contender::Labels => &self.labels,
        }
    }

    /// The cycles that a search finds before its plan is made.
    pub(super) fn ready(&self, contender: Contender, meter: &mut Meter) -> Result<&Batch, Halted> {
        Ok(&self.opening(contender, meter)?.ready)
    }

    /// Whether any of those is known yet.
    pub(super) fn has_ready(&self, contender: Contender) -> bool {
        self.preparation(contender).opening.get().is_some_and(|opening| !opening.ready.is_empty())
    }

    /// A search for some more cycles before the plan is made, if there is one that nobody has taken.
    pub(super) fn take_harvest(&self) -> Option<Box<dyn Search>> {
        let survey =
            self.filtering.opening.get()?.survey.lock().unwrap_or_else(PoisonError::into_inner);
        survey.as_ref()?.take_harvest()
    }

    fn opening(&self, contender: Contender, meter: &mut Meter) -> Result<&Opening, Halted> {
        let (slot, problem) = (&self.preparation(contender).opening, &*self.problem);
        if let Some(opening) = slot.get() {
            return Ok(opening);
        }
        let (mut ready, mut survey) = (Batch::default(), None);
        let is_tuned = self.algorithm(contender) == Algorithm::Auto;
        if !(is_tuned && problem.query().threshold <= BigInt::ZERO && problem.is_clear(meter)?) {
            with_weights!(problem.weights(), weights => {
                let input = Input::new(problem.edges(), weights, problem.query());
                ready = input.self_loops();
                survey = is_tuned.then(|| Survey::new(&input, meter)).transpose()?;
                for cycle in survey.iter().map(|survey| &survey.first_cycle) {
                    if !cycle.is_empty() {
                        ready.push(cycle, input.weight(cycle).widen());
                    }
                }
            });
        }
        Ok(slot.get_or_init(|| Opening { ready, survey: Mutex::new(survey.map(Arc::new)) }))
    }

    /// The lower bound of the filtering search's plan, if that has been made and has one.
    pub(super) fn floor(&self) -> Option<BigInt> {
        self.filtering.plan.get()?.floor()
    }

    pub(super) fn has_plan(&self, contender: Contender) -> bool {
        self.preparation(contender).plan.get().is_some()
    }

    pub(crate) fn plan(
        &self,
        contender: Contender,
        meter: &mut Meter,
    ) -> Result<Arc<dyn Plan>, Halted> {
        let (slot, problem) = (&self.preparation(contender).plan, &*self.problem);
        let kept_survey = &self.opening(contender, meter)?.survey;
        let kept_survey = || kept_survey.lock().unwrap_or_else(PoisonError::into_inner);
        // The survey goes only after the plan has come, so it must be looked for first.
        let survey = kept_survey().clone();
        // It is too late for a harvest now, and the plan needs its memory.
        drop(survey.as_deref().and_then(Survey::take_harvest));
        if let Some(plan) = slot.get() {
            return Ok(plan.clone());
        }
        let plan: Arc<dyn Plan> = with_weights!(problem.weights(), weights => {
            let input = || Input::new(problem.edges(), weights, problem.query());
            match self.algorithm(contender) {
                Algorithm::AllNc | Algorithm::AllNcPrime => {
                    Arc::new(PaperPlan::new(&input(), meter)?)
                }
                Algorithm::Labels => {
                    labels::plan(&input(), problem.resources(), self.notebook.clone(), meter)?
                }
                Algorithm::Auto => Arc::new(match survey {
                    None => TunedPlan::screened(),
                    Some(survey) => TunedPlan::new(&input(), &survey, meter)?,
                }),
            }
        });
        let plan = slot.get_or_init(|| plan).clone();
        *kept_survey() = None;
        Ok(plan)
    }

    /// The parallel edges, if there are any and the lightest of them cannot stand for all.
    pub(super) fn choices(&self, meter: &mut Meter) -> Result<Option<&ParallelEdges>, Halted> {
        let problem = &*self.problem;
        let matter = problem.query().every_parallel_edge || !problem.resources().is_empty();
        if matter && self.parallel_edges.get().is_none() {
            let parallel = with_weights!(problem.weights(), weights => {
                ParallelEdges::new(problem.edges(), weights, meter)?
            });
            self.parallel_edges.get_or_init(|| parallel);
        }
        Ok(self.parallel_edges.get().filter(|parallel| !parallel.is_empty()))
    }
}
