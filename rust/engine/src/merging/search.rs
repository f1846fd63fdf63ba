//! The whole search: root after root, a step at a time.

use std::sync::Arc;

use fastrand::Rng;

use super::backward::BackwardPass;
use super::best_cycles::BestCycles;
use super::demands::{Demands, Requirements, requirements_met};
use super::diagram::Diagram;
use super::forward::{ForwardPass, Keeping};
use super::haul::Haul;
use super::ledger::{Ledger, Setback};
use super::pieces::Piece;
use super::rooted_graph::{Givens, RootedGraph};
use super::roots::{Verdict, choose};
use crate::exact::count::Count;
use crate::exact::weight::{Weight, with_weights};
use crate::question::lead::Lead;
use crate::question::problem::Problem;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Input;
use crate::search::tuning::{
    BIN_WORK, DRAW_WORK, Mechanism, PIECE_ARC_WORK, PIECE_WORK, PRICE_MARKUP, SPLIT_ARC_WORK,
    TRANSITION_WORK,
};
use crate::support::meter::Meter;
use crate::support::outlay::Outlay;

/// The pieces and the rooted graph take at most about this many times [`Problem::working_bytes`].
const GRAPH_COPIES: usize = 2;

/// What merging is to find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Count,
    CountByEdge,
    Sample {
        size: usize,
        seed: u64,
    },
    /// Cycles among which each edge has a lightest one, or a shortest.
    Witnesses {
        by_length: bool,
    },
}

/// What merging has found out. It is complete once the search is done.
#[derive(Default)]
pub(crate) struct Findings {
    /// The cycles that there are known to be. In the end they are all, unless the purpose is witnesses.
    pub known: Haul,
    pub by_edge: Vec<Count>,
    /// The edges of each cycle that has been drawn.
    pub sample: Vec<Box<[u32]>>,
    /// The mechanisms that have been used. The work is on the meter.
    pub effort: Effort,
}

/// A merging search, whatever the type of its weights.
pub(crate) trait Merge: Send {
    /// About the work of the next step, if that is more than a little.
    fn price(&self) -> u64;

    /// Takes one step, which is taken again if it is halted. Witnesses are appended to `out`. So is a
    /// root's heaviest cycle, if it is within the rounding noise of weights of `precision` bits.
    fn step(
        &mut self,
        out: &mut Batch,
        precision: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Status, Setback>;

    fn findings(&mut self) -> &mut Findings;
}

/// A search that has not begun, and will leave `reserved` bytes free for others. The problem must have
/// no budgets and no rates, since those tell apart cycles of equal weight.
pub(crate) fn merging_of(
    problem: &Arc<Problem>,
    purpose: Purpose,
    reserved: usize,
) -> Box<dyn Merge> {
    fn boxed<W: Weight>(
        _: &[W],
        problem: &Arc<Problem>,
        purpose: Purpose,
        reserved: usize,
    ) -> Box<dyn Merge> {
        Box::new(Merging::<W>::new(problem.clone(), purpose, reserved))
    }
    with_weights!(problem.weights(), weights => boxed(weights, problem, purpose, reserved))
}

/// What the search does next.
enum Job<W: Weight> {
    Begin,
    ChooseRoot,
    Forward(Box<ForwardPass<W>>),
    /// After the pass come the draws, if any are wanted. The next is for this `place` in the sample.
    Backward {
        pass: Box<BackwardPass<W>>,
        place: usize,
    },
    Witnesses(Box<Diagram<W>>, Option<Box<BestCycles<W>>>),
}

/// The job that follows a step, or `None` if the same job goes on.
type Sequel<W> = Result<Option<Job<W>>, Setback>;

struct Merging<W: Weight> {
    problem: Arc<Problem>,
    purpose: Purpose,
    job: Job<W>,
    pieces: Vec<Piece>,
    demands: Demands,
    /// The requirements that each edge meets.
    met: Vec<Requirements>,
    lead_keys: Vec<u32>,
    /// The cycles of the roots whose forward pass is done.
    counted: Haul,
    /// The number of cycles of the last of those roots.
    counted_last: Count,
    findings: Findings,
    rng: Rng,
    ledger: Ledger,
    /// The sample is part of the answer, so it is not in the ledger.
    sample_outlay: Outlay,
}

impl<W: Weight> Merging<W> {
    fn new(problem: Arc<Problem>, purpose: Purpose, reserved: usize) -> Self {
        Self {
            purpose,
            job: Job::Begin,
            pieces: Vec::new(),
            demands: Demands::default(),
            met: Vec::new(),
            lead_keys: Vec::new(),
            counted: Haul::default(),
            counted_last: Count::ZERO,
            findings: Findings::default(),
            rng: Rng::with_seed(if let Purpose::Sample { seed, .. } = purpose { seed } else { 0 }),
            ledger: Ledger::new(problem.query().tuning.max_merged_bytes, reserved),
            sample_outlay: Outlay::default(),
            problem,
        }
    }

    /// Empties the ledger of all but the graph's own memory.
    fn reset_ledger(&mut self) -> Result<(), Setback> {
        self.ledger.held = 0;
        self.ledger.take(GRAPH_COPIES * self.problem.working_bytes())?;
        // The work of filling that memory is part of each root's overhead.
        self.ledger.take_growth();
        Ok(())
    }

    fn begin(&mut self, meter: &mut Meter) -> Sequel<W> {
        self.reset_ledger()?;
        let (problem, edges) = (&self.problem, self.problem.edges());
        meter.charge(self.overhead_of(&Job::Begin))?;
        let input = Input::new(edges, W::all_of(problem.weights()), problem.query());
        self.pieces = Piece::all_of(&input, meter)?;
        (self.demands, self.met) = (Demands::of(&input), requirements_met(&input));
        self.lead_keys = input.lead_keys;
        if self.purpose == Purpose::CountByEdge {
            self.findings.by_edge = vec![Count::ZERO; edges.tails.len()];
        }
        Ok(Some(Job::ChooseRoot))
    }

    /// The work that a job's step takes beside that of the graph searches in it, which count their own.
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
    fn choose_root(&mut self, precision: Option<u32>, meter: &mut Meter) -> Sequel<W> {
        self.reset_ledger()?;
        meter.charge(self.overhead_of(&Job::ChooseRoot))?;
        let Some(piece) = self.pieces.last() else { return Ok(None) };
        let (query, weights) = (self.problem.query(), W::all_of(self.problem.weights()));
        let (threshold, tuning) = (&W::narrow(&query.threshold), &query.tuning);
        let givens = Givens { weights, threshold, met: &self.met, tuning };
        let verdict = match piece.may_meet(self.demands, &self.met) {
            true => choose(piece, &givens, meter)?,
            false => Verdict::Replace(Vec::new()),
        };
        let is_broken = matches!(verdict, Verdict::BreakAt(_));
        let (graph, smaller) = match verdict {
            Verdict::BreakAt(root) | Verdict::RootAt(root) => {
                (RootedGraph::new(piece, root, &givens, meter)?, piece.without(root, meter)?)
            }
            Verdict::Replace(smaller) => (None, smaller),
        };
        if is_broken {
            self.findings.effort.count(Mechanism::BreakingRoots);
        }
        self.pieces.pop();
        self.pieces.extend(smaller);
        let may_be_noise = precision.is_some_and(|bits| self.problem.weights().may_be_noise(bits));
        let keeping = match self.purpose {
            Purpose::Count if !may_be_noise => Keeping::Nothing,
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
    ) -> Sequel<W> {
        let status = pass.step(&self.met, &mut self.ledger, &mut self.findings.effort, meter)?;
        self.findings.known = pass.known.clone() + &self.counted;
        if status == Status::Paused {
            return Ok(None);
        }
        if pass.closed.cycles == Count::ZERO {
            return Ok(Some(Job::ChooseRoot));
        }
        if let Some(bits) = precision.filter(|_| pass.keeping == Keeping::All) {
            let cycle = pass.diagram.heaviest_cycle(meter)?;
            if self.problem.weights().is_noise(&cycle, &self.problem.weight(&cycle), bits) {
                self.deliver(cycle, out);
            }
        }
        self.counted = pass.closed.clone() + &self.counted;
        self.counted_last = pass.closed.cycles.clone();
        let diagram = std::mem::take(&mut pass.diagram);
        Ok(Some(match self.purpose {
            Purpose::Count => Job::ChooseRoot,
            Purpose::Witnesses { .. } => Job::Witnesses(Box::new(diagram), None),
            Purpose::CountByEdge | Purpose::Sample { .. } => Job::Backward {
                pass: Box::new(BackwardPass::new(diagram, &self.counted_last)),
                place: 0,
            },
        }))
    }

    fn go_backward(
        &mut self,
        pass: &mut BackwardPass<W>,
        place: &mut usize,
        meter: &mut Meter,
    ) -> Sequel<W> {
        if pass.step(&mut self.findings.by_edge, &mut self.ledger, meter)? == Status::Paused {
            return Ok(None);
        }
        if !matches!(self.purpose, Purpose::Sample { size, .. } if *place < size) {
            return Ok(Some(Job::ChooseRoot));
        }
        // A place gets a cycle of this root with a chance that is the root's share of all cycles so
        // far. So it then holds each of those with equal probability. The first root fills every place.
        let number = self.counted.cycles.random_below(&mut self.rng);
        if number < self.counted_last {
            let cycle = Box::<[u32]>::from(&self.turned(pass.cycle(number))[..]);
            self.sample_outlay.claim(size_of_val(&*cycle))?;
            let sample = &mut self.findings.sample;
            match sample.get_mut(*place) {
                Some(held) => *held = cycle,
                None => self.sample_outlay.push(sample, cycle)?,
            }
        }
        *place += 1;
        // The work must not depend on what was drawn, or a race would favour samples of short cycles.
        let rarity = (self.counted.cycles.bits() - self.counted_last.bits()).min(31);
        meter.charge(DRAW_WORK + (pass.most_draw_work() >> rarity))?;
        Ok(None)
    }

    fn find_witnesses(
        &mut self,
        diagram: &Diagram<W>,
        best: &mut Option<Box<BestCycles<W>>>,
        out: &mut Batch,
        meter: &mut Meter,
    ) -> Sequel<W> {
        let Some(best) = best else {
            // A halt frees all that this step has taken, so it has its own copy of the ledger.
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

    /// A cycle, turned to start where the listing would start it.
    fn turned(&self, mut cycle: Vec<u32>) -> Vec<u32> {
        let lead = Lead::of_cycle(&cycle, &self.problem.edges().tails, &self.lead_keys);
        cycle.rotate_left(lead.position());
        cycle
    }

    fn deliver(&self, cycle: Vec<u32>, out: &mut Batch) {
        let cycle = self.turned(cycle);
        out.push(&cycle, self.problem.weight(&cycle));
    }
}

impl<W: Weight> Merge for Merging<W> {
    fn price(&self) -> u64 {
        PRICE_MARKUP * self.overhead_of(&self.job) as u64
    }

    fn step(
        &mut self,
        out: &mut Batch,
        precision: Option<u32>,
        meter: &mut Meter,
    ) -> Result<Status, Setback> {
        let mut job = std::mem::replace(&mut self.job, Job::ChooseRoot);
        let sequel = match &mut job {
            Job::Begin => self.begin(meter),
            Job::ChooseRoot if self.pieces.is_empty() => return Ok(Status::Done),
            Job::ChooseRoot => self.choose_root(precision, meter),
            Job::Forward(pass) => self.go_forward(pass, out, precision, meter),
            Job::Backward { pass, place } => self.go_backward(pass, place, meter),
            Job::Witnesses(diagram, best) => self.find_witnesses(diagram, best, out, meter),
        };
        self.job = job;
        if let Some(next) = sequel? {
            self.job = next;
        }
        Ok(Status::Paused)
    }

    fn findings(&mut self) -> &mut Findings {
        &mut self.findings
    }
}
