//! The order of one call's beams. Each runs from one root after another, and the next and larger one
//! is tried only while there are too few candidates.

use rustc_hash::FxHashMap;

use super::candidates::CandidateSet;
use super::reduced::ReducedWeights;
use super::seeds::RankedSeeds;
use crate::labels::beam::{Attempt, Scratch};
use crate::search::Stopped;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{
    BEAM_SHARE, BEAMS, BeamKind, CANDIDATES_PER_CYCLE, ENOUGH_DIVISOR, FRESH_EFFORT, Mechanism,
    SPARSE_SPLICE_EFFORT, SPLICE_EFFORT,
};
use crate::support::meter::Meter;

pub(super) struct BeamSchedule {
    pub seeds: RankedSeeds,
    /// The weights that the beams see, if those are not the narrow ones.
    rounded_up: Option<Vec<i64>>,
    /// The number of cycles that were asked for.
    k: usize,
    /// Whether they must be the lightest.
    is_best: bool,
    /// On a sparse graph a beam's paths grow long, and the exact search is mostly the quicker.
    pub is_sparse: bool,
    /// The position of the current beam among [`BEAMS`].
    current: usize,
    /// If that is a splice: the ranks of its seeds, by their first node.
    seeds_of: FxHashMap<u32, Vec<usize>>,
    /// The position of the next root. Later calls go on from here, so that their cycles differ.
    pub next_root: usize,
    /// How many roots the current beam has dealt with.
    roots_done: usize,
    /// How many runs, of any beam, have given a new candidate.
    fruitful_runs: usize,
    pub has_enough: bool,
    /// The work that the exact search may do beside the beams so far.
    pub earned: u64,
    pub effort: Effort,
    scratch: Scratch,
}

impl BeamSchedule {
    pub fn new(
        reduced: &ReducedWeights,
        seeds: RankedSeeds,
        first_root: usize,
        k: usize,
        is_best: bool,
    ) -> Self {
        let problem = reduced.pricer.problem();
        let (edges, tuning) = (problem.edges(), &problem.query().tuning);
        let mut schedule = Self {
            seeds,
            rounded_up: reduced.rounded_up(),
            k,
            is_best,
            is_sparse: edges.tails.len() < tuning.beam_degree * edges.node_count,
            current: 0,
            seeds_of: FxHashMap::default(),
            next_root: first_root,
            roots_done: 0,
            fruitful_runs: 0,
            has_enough: false,
            earned: 0,
            effort: Effort::default(),
            scratch: Scratch::default(),
        };
        schedule.begin(0, reduced);
        schedule
    }

    pub fn is_over(&self) -> bool {
        self.has_enough || self.current == BEAMS.len()
    }

    /// Goes on to the first beam from this position on that has anything to do.
    fn begin(&mut self, first: usize, reduced: &ReducedWeights) {
        let (problem, roots) = (reduced.pricer.problem(), reduced.pricer.beam.roots());
        let (edges, tuning, shown) = (problem.edges(), &problem.query().tuning, self.seeds.shown());
        let has_work = |&at: &usize| match BEAMS[at] {
            _ if roots.is_empty() || !tuning.uses(Mechanism::Beams) => false,
            BeamKind::Fresh => true,
            // Where all cycles are short, a fresh beam finds whatever a splice would.
            BeamKind::Splice(_) if problem.longest() <= tuning.unspliced_length => false,
            BeamKind::Splice(_) => shown > 0 && tuning.uses(Mechanism::Splices),
        };
        self.current = (first..BEAMS.len()).find(has_work).unwrap_or(BEAMS.len());
        (self.roots_done, self.seeds_of) = Default::default();
        match BEAMS.get(self.current) {
            Some(BeamKind::Splice(splice)) => {
                for rank in 0..shown.min(splice.seeds) {
                    let first_node = edges.tails[self.seeds.get(rank)[0] as usize];
                    self.seeds_of.entry(first_node).or_default().push(rank);
                }
            }
            // The exact search first gets as much work as the beam may take.
            Some(BeamKind::Fresh) if self.is_sparse => {
                self.earned += FRESH_EFFORT * edges.tails.len() as u64;
            }
            _ => {}
        }
    }

    /// Runs the current beam from the next root that it can start at, if there is one.
    pub fn advance(
        &mut self,
        reduced: &ReducedWeights,
        candidates: &mut CandidateSet,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (roots, mut has_run) = (reduced.pricer.beam.roots(), false);
        while !has_run && self.roots_done < roots.len() {
            meter.charge(1)?;
            has_run = matches!(BEAMS[self.current], BeamKind::Fresh)
                || self.seeds_of.contains_key(&roots[self.next_root]);
            if has_run {
                self.run(reduced, candidates, meter)?;
            }
            self.roots_done += 1;
            self.next_root = (self.next_root + 1) % roots.len();
        }
        if self.roots_done < roots.len() {
            // The cycles of one run all share its root. So a beam stops before its last root only once
            // each of the `k` cycles could come from a run of its own.
            self.has_enough = self.fruitful_runs >= self.k;
        } else {
            let wanted = if self.is_best { self.k } else { self.k.div_ceil(ENOUGH_DIVISOR) };
            self.has_enough = candidates.len() >= wanted;
            if !self.has_enough {
                self.begin(self.current + 1, reduced);
            }
        }
        Ok(())
    }

    fn run(
        &mut self,
        reduced: &ReducedWeights,
        candidates: &mut CandidateSet,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (beam, kind) = (&reduced.pricer.beam, BEAMS[self.current]);
        let ranks = self.seeds_of.get(&beam.roots()[self.next_root]).into_iter().flatten();
        let seeds = Vec::from_iter(ranks.map(|&rank| self.seeds.get(rank)));
        let (mechanism, effort) = match kind {
            BeamKind::Fresh => (Mechanism::Beams, FRESH_EFFORT),
            BeamKind::Splice(_) if self.is_sparse => (Mechanism::Splices, SPARSE_SPLICE_EFFORT),
            BeamKind::Splice(_) => (Mechanism::Splices, SPLICE_EFFORT),
        };
        // A beam has at most this many runs that give candidates, and each may give an equal share.
        let runs = self.k.min(beam.roots().len());
        let share = self.k.saturating_mul(CANDIDATES_PER_CYCLE) / runs;
        let attempt = Attempt {
            kind,
            root: self.next_root,
            seeds: &seeds,
            weights: self.rounded_up.as_ref().unwrap_or(&reduced.narrow),
            threshold: reduced.narrow_threshold,
            max_cycles: if self.is_best { self.k } else { share },
            max_work: effort * reduced.narrow.len() as u64,
        };
        let (mut found, known, started) = (Batch::default(), candidates.len(), meter.work());
        beam.run(&attempt, &mut self.scratch, &mut found, meter)?;
        let work = meter.work() - started + candidates.admit(found.iter(), reduced)?;
        self.effort.work += work;
        self.effort.count(mechanism);
        self.fruitful_runs += usize::from(candidates.len() > known);
        // The exact search covers all roots at once, so the more there are, the likelier it is to be the
        // quicker. Its share grows with each root, until it gets as much work as the beam.
        let parts = if self.is_sparse { BEAM_SHARE } else { 1 + self.roots_done as u64 };
        self.earned += work * parts.min(BEAM_SHARE) / BEAM_SHARE;
        Ok(())
    }
}
