//! The whole search: root after root, a step at a time.

use std::sync::Arc;

use super::backward::BackwardPass;
use super::best_cycles::BestCycles;
use super::demands::{Demands, Requirements, requirements_met};
use super::diagram::Diagram;
use super::forward::{ForwardPass, Keeping};
use super::known::KnownCycles;
use super::ledger::{Ledger, MergingError};
use super::pieces::Piece;
use super::rooted_graph::{Context, RootedGraph};
use super::roots::{Verdict, choose};
use super::sampler::Sampler;
use crate::exact::count::Count;
use crate::exact::weight::{Weight, with_weights};
use crate::graph::Edges;
use crate::question::inquiry::Inquiry;
use crate::question::lead::Lead;
use crate::question::problem::Problem;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Input;
use crate::search::tuning::{
    BIN_WORK, Mechanism, PIECE_ARC_WORK, PIECE_WORK, PRICE_MARKUP, SPLIT_ARC_WORK, TRANSITION_WORK,
};
use crate::support::meter::Meter;

/// The pieces and the rooted graph take at most about this many times [`Problem::working_bytes`].
const GRAPH_COPIES: usize = 2;

/// What merging is to find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Answer(Inquiry),
    /// It is to deliver a lightest cycle through each edge, or a shortest.
    Witnesses {
        by_length: bool,
    },
}

/// What merging has found out. It is complete once the search is done.
#[derive(Default)]
pub(crate) struct Findings {
    /// The cycles that are known to exist. Once an inquiry is answered, there are no others.
    pub known: KnownCycles,
    pub by_edge: Vec<Count>,
    /// The edges of each cycle that has been drawn.
    pub sample: Vec<Box<[u32]>>,
    /// The mechanisms that have been used. The work is on the meter.
    pub effort: Effort,
}

/// A merging search, whatever the type of its weights.
pub(crate) trait MergingSearch: Send {
    /// About the work of the next step, if that is more than a little.
    fn price(&self) -> u64;

    /// Takes one step, which is taken again if it is halted. Witnesses are appended to `out`. So is a
    /// root's heaviest cycle, if it is within the rounding noise of weights of `precision` bits.
    fn step(
        &mut self,
        out: &mut Batch,
        precision: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Status, MergingError>;

    fn findings(&mut self) -> &mut Findings;
}

/// A search that has not begun, and will leave `reserved` bytes free for others. The problem must have
/// no budgets and no rates, since those tell apart cycles of equal weight.
pub(crate) fn new_search(
    problem: &Arc<Problem>,
    purpose: Purpose,
    reserved: usize,
) -> Box<dyn MergingSearch> {
    fn boxed<W: Weight>(
        _: &[W],
        problem: &Arc<Problem>,
        purpose: Purpose,
        reserved: usize,
    ) -> Box<dyn MergingSearch> {
        Box::new(TypedSearch::<W>::new(problem.clone(), purpose, reserved))
    }
    with_weights!(problem.weights(), weights => boxed(weights, problem, purpose, reserved))
}

/// What the search does next.
enum Job<W: Weight> {
    Begin,
    ChooseRoot,
    Forward(Box<ForwardPass<W>>),
    /// The pass is followed by the draws, if any. The number is of those whose work is still to be charged.
    Backward(Box<BackwardPass<W>>, usize),
    Witnesses(Box<Diagram<W>>, Option<Box<BestCycles<W>>>),
}

/// The job that follows a step, or `None` if the same job goes on.
type NextJob<W> = Result<Option<Job<W>>, MergingError>;

struct TypedSearch<W: Weight> {
    problem: Arc<Problem>,
    purpose: Purpose,
    job: Job<W>,
    pieces: Vec<Piece>,
    demands: Demands,
    /// The requirements that each edge meets.
    met_by_edge: Vec<Requirements>,
    lead_keys: Vec<u32>,
    /// The cycles of the roots whose forward pass is done.
    counted: KnownCycles,
    /// The number of cycles of the last of those roots.
    counted_last: Count,
    findings: Findings,
    sampler: Option<Sampler>,
    ledger: Ledger,
}

impl<W: Weight> TypedSearch<W> {
    fn new(problem: Arc<Problem>, purpose: Purpose, reserved: usize) -> Self {
        Self {
            purpose,
            job: Job::Begin,
            pieces: Vec::new(),
            demands: Demands::default(),
            met_by_edge: Vec::new(),
            lead_keys: Vec::new(),
            counted: KnownCycles::default(),
            counted_last: Count::ZERO,
            findings: Findings::default(),
            sampler: match purpose {
                Purpose::Answer(Inquiry::Sample { size, seed }) => Some(Sampler::new(size, seed)),
                _ => None,
            },
            ledger: Ledger::new(problem.query().tuning.max_merged_bytes, reserved),
            problem,
        }
    }

    /// Empties the ledger of all but the graph's own memory.
    fn reset_ledger(&mut self) -> Result<(), MergingError> {
        self.ledger.held = 0;
        self.ledger.take(GRAPH_COPIES * self.problem.working_bytes())?;
        // The work of filling that memory is part of each root's overhead.
        self.ledger.take_growth();
        Ok(())
    }

    fn begin(&mut self, meter: &mut Meter) -> NextJob<W> {
        self.reset_ledger()?;
        let (problem, edges) = (&self.problem, self.problem.edges());
        meter.charge(self.overhead_of(&Job::Begin))?;
        let input = Input::new(edges, W::all_of(problem.weights()), problem.query());
        self.pieces = Piece::all_of(&input, meter)?;
        (self.demands, self.met_by_edge) = (Demands::of(&input), requirements_met(&input));
        self.lead_keys = input.lead_keys;
        if self.purpose == Purpose::Answer(Inquiry::CountByEdge) {
            self.findings.by_edge = vec![Count::ZERO; edges.tails.len()];
        }
        Ok(Some(Job::ChooseRoot))
    }

    /// The work of making and copying arrays in a job's next step. The step charges this up front, and
    /// its graph searches charge their own work as they go.
    fn overhead_of(&self, job: &Job<W>) -> usize {
        let edges = self.problem.edges();
        match job {
            Job::Begin => SPLIT_ARC_WORK * (edges.node_count + edges.tails.len()),
            Job::ChooseRoot => self
                .pieces
                .last()
                .map_or(0, |piece| PIECE_WORK + PIECE_ARC_WORK * piece.arcs.items.len()),
            Job::Witnesses(diagram, None) => TRANSITION_WORK * diagram.transitions.len(),
            _ => 0,
        }
    }

    /// Replaces the last piece by smaller ones, and begins on the cycles that those do not have.
    fn choose_root(&mut self, precision: Option<u32>, meter: &mut Meter) -> NextJob<W> {
        self.reset_ledger()?;
        meter.charge(self.overhead_of(&Job::ChooseRoot))?;
        let Some(piece) = self.pieces.last() else { return Ok(None) };
        let (query, weights) = (self.problem.query(), W::all_of(self.problem.weights()));
        let (threshold, tuning) = (&W::narrow(&query.threshold), &query.tuning);
        let context = Context { weights, threshold, met_by_edge: &self.met_by_edge, tuning };
        let verdict = match piece.may_meet(self.demands, &self.met_by_edge) {
            true => choose(piece, &context, meter)?,
            false => Verdict::Replace(Vec::new()),
        };
        let has_breaking_root = matches!(verdict, Verdict::BreakAt(_));
        let (graph, smaller) = match verdict {
            Verdict::BreakAt(root) | Verdict::RootAt(root) => {
                (RootedGraph::new(piece, root, &context, meter)?, piece.without(root, meter)?)
            }
            Verdict::Replace(smaller) => (None, smaller),
        };
        if has_breaking_root {
            self.findings.effort.count(Mechanism::BreakingRoots);
        }
        self.pieces.pop();
        self.pieces.extend(smaller);
        let may_be_noise = precision.is_some_and(|bits| self.problem.weights().may_be_noise(bits));
        let keeping = match self.purpose {
            Purpose::Answer(Inquiry::Count) if !may_be_noise => Keeping::Nothing,
            Purpose::Witnesses { .. } => Keeping::LeastSlacks,
            _ => Keeping::All,
        };
        let narrows = tuning.uses(Mechanism::Narrowing);
        let pass =
            |graph| ForwardPass::new(graph, self.demands, keeping, narrows, &mut self.ledger);
        Ok(graph.and_then(pass).map(Box::new).map(Job::Forward))
    }

    fn go_forward(
        &mut self,
        pass: &mut ForwardPass<W>,
        out: &mut Batch,
        precision: Option<u32>,
        meter: &mut Meter,
    ) -> NextJob<W> {
        let status =
            pass.step(&self.met_by_edge, &mut self.ledger, &mut self.findings.effort, meter)?;
        self.findings.known = pass.known.clone() + &self.counted;
        if status == Status::Paused {
            return Ok(None);
        }
        if pass.closed.count == Count::ZERO {
            return Ok(Some(Job::ChooseRoot));
        }
        if let Some(bits) = precision.filter(|_| pass.keeping == Keeping::All) {
            let cycle = pass.diagram.heaviest_cycle(meter)?;
            if self.problem.weights().is_noise(&cycle, &self.problem.weight(&cycle), bits) {
                self.deliver(cycle, out);
            }
        }
        self.counted = pass.closed.clone() + &self.counted;
        self.counted_last = pass.closed.count.clone();
        let diagram = std::mem::take(&mut pass.diagram);
        Ok(Some(match self.purpose {
            Purpose::Answer(Inquiry::Count) => Job::ChooseRoot,
            Purpose::Answer(_) => {
                let (own, total) = (&self.counted_last, &self.counted.count);
                let draws =
                    self.sampler.as_ref().map_or(0, |sampler| sampler.likely_draws(own, total));
                Job::Backward(Box::new(BackwardPass::new(diagram, own)), draws)
            }
            Purpose::Witnesses { .. } => Job::Witnesses(Box::new(diagram), None),
        }))
    }

    /// Gives the last root one more place in the sample.
    ///
    /// The work that is charged is that of the likely number of draws, each of the longest kind. If it
    /// depended on what was drawn, merging would win a close race more often with a sample of short
    /// cycles, and samples would not be uniform.
    fn draw(
        &mut self,
        pass: &BackwardPass<W>,
        uncharged: &mut usize,
        meter: &mut Meter,
    ) -> NextJob<W> {
        let Some(sampler) = &mut self.sampler else { return Ok(Some(Job::ChooseRoot)) };
        let cycle = |number| turned(pass.cycle(number), self.problem.edges(), &self.lead_keys);
        let (own, total) = (&self.counted_last, &self.counted.count);
        let has_drawn = sampler.draw(&mut self.findings.sample, own, total, &cycle)?;
        if *uncharged == 0 {
            return Ok((!has_drawn).then_some(Job::ChooseRoot));
        }
        *uncharged -= 1;
        meter.charge(TRANSITION_WORK + pass.most_draw_work())?;
        Ok(None)
    }

    fn find_witnesses(
        &mut self,
        diagram: &Diagram<W>,
        best: &mut Option<Box<BestCycles<W>>>,
        out: &mut Batch,
        meter: &mut Meter,
    ) -> NextJob<W> {
        let Some(best) = best else {
            // If this step is halted, its memory is freed. So it is entered only in a copy of the ledger.
            let ledger = &mut self.ledger.clone();
            let by_length = self.purpose == Purpose::Witnesses { by_length: true };
            *best = Some(Box::new(BestCycles::new(diagram, by_length, ledger, meter)?));
            return Ok(None);
        };
        let Some(cycle) = best.next(diagram) else { return Ok(Some(Job::ChooseRoot)) };
        let work = BIN_WORK * cycle.len();
        self.deliver(cycle, out);
        meter.charge(work)?;
        Ok(None)
    }

    fn deliver(&self, cycle: Vec<u32>, out: &mut Batch) {
        let cycle = turned(cycle, self.problem.edges(), &self.lead_keys);
        out.push(&cycle, self.problem.weight(&cycle));
    }
}

/// A cycle, turned to start where the listing would start it.
fn turned(mut cycle: Vec<u32>, edges: &Edges, lead_keys: &[u32]) -> Vec<u32> {
    let lead = Lead::of_cycle(&cycle, &edges.tails, lead_keys);
    cycle.rotate_left(lead.position());
    cycle
}

impl<W: Weight> MergingSearch for TypedSearch<W> {
    fn price(&self) -> u64 {
        PRICE_MARKUP * self.overhead_of(&self.job) as u64
    }

    fn step(
        &mut self,
        out: &mut Batch,
        precision: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Status, MergingError> {
        let mut job = std::mem::replace(&mut self.job, Job::ChooseRoot);
        let next_job = match &mut job {
            Job::Begin => self.begin(meter),
            Job::ChooseRoot if self.pieces.is_empty() => return Ok(Status::Done),
            Job::ChooseRoot => self.choose_root(precision, meter),
            Job::Forward(pass) => self.go_forward(pass, out, precision, meter),
            Job::Backward(pass, uncharged) if pass.is_done() => self.draw(pass, uncharged, meter),
            Job::Backward(pass, _) => {
                pass.step(&mut self.findings.by_edge, &mut self.ledger, meter).map(|()| None)
            }
            Job::Witnesses(diagram, best) => self.find_witnesses(diagram, best, out, meter),
        };
        self.job = job;
        if let Some(next) = next_job? {
            self.job = next;
        }
        Ok(Status::Paused)
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }
}
