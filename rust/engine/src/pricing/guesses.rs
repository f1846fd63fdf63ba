//! The beams of one call. Each runs from one root after another, and the next and larger one is tried
//! only while there are too few candidates.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::candidates::CandidateSet;
use super::pricer::Experience;
use super::reduced::ReducedWeights;
use super::seeds::Seeds;
use crate::labels::beam::{Attempt, Scratch};
use crate::search::Stopped;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::tuning::{
    BEAM_EFFORT, BEAM_SHARE, BEAMS, CANDIDATES_PER_CYCLE, CYCLES_PER_CANDIDATE, Mechanism,
    SORT_WORK, SPARSE_SPLICE_EFFORT, SPLICE_EFFORT,
};
use crate::support::meter::Meter;

pub(super) struct Guesses {
    seeds: Arc<Seeds>,
    /// The narrow weight and the position of each seed, lightest first. A hidden one weighs the most.
    ranked: Vec<(i64, usize)>,
    /// The number of cycles that were asked for, and whether they must be the lightest.
    k: usize,
    is_best: bool,
    /// On a sparse graph a beam's paths grow long, and the exact search is mostly the quicker.
    is_sparse: bool,
    /// The position of the current beam among [`BEAMS`], and for a splice its seeds by first node.
    beam: usize,
    seeds_of: FxHashMap<u32, Vec<usize>>,
    /// The position of the root whose turn is next. Later calls go on from here, for variety.
    pub next_root: usize,
    /// Of the roots: how many have had their turn at the current beam, and how many have given a candidate.
    turns: usize,
    fruitful: usize,
    pub has_enough: bool,
    /// The work that the beams have earned for the exact search.
    pub earned: u64,
    pub effort: Effort,
    scratch: Scratch,
}

impl Guesses {
    pub fn new(reduced: &ReducedWeights, experience: &Experience, k: usize, is_best: bool) -> Self {
        let seeds = experience.seeds.clone();
        let weight = |index| reduced.narrow_weight(seeds.get(index)).unwrap_or(i64::MAX);
        let mut ranked = Vec::from_iter((0..seeds.len()).map(|index| (weight(index), index)));
        ranked.sort_unstable();
        let mut effort = Effort::default();
        effort.work = (seeds.edge_count() + SORT_WORK * seeds.len()) as u64;
        let problem = reduced.pricer.problem();
        let (edges, tuning) = (problem.edges(), &problem.query().tuning);
        let mut guesses = Self {
            seeds,
            ranked,
            k,
            is_best,
            is_sparse: edges.tails.len() < tuning.beam_degree * edges.node_count,
            beam: 0,
            seeds_of: FxHashMap::default(),
            next_root: experience.first_root,
            turns: 0,
            fruitful: 0,
            has_enough: false,
            earned: 0,
            effort,
            scratch: Scratch::default(),
        };
        guesses.begin(0, reduced);
        guesses
    }

    /// The seeds, lightest first.
    pub fn seeds(&self) -> impl Iterator<Item = &[u32]> {
        self.ranked.iter().map(|&(_, index)| self.seeds.get(index))
    }

    pub fn is_over(&self) -> bool {
        self.has_enough || self.beam == BEAMS.len()
    }

    /// Goes on to the first beam from this position on that has anything to do.
    fn begin(&mut self, first: usize, reduced: &ReducedWeights) {
        let (problem, roots) = (reduced.pricer.problem(), reduced.pricer.beam.roots());
        let tuning = &problem.query().tuning;
        let shown = &self.ranked[..self.ranked.partition_point(|seed| seed.0 < i64::MAX)];
        let has_work = |&at: &usize| match BEAMS[at] {
            _ if roots.is_empty() || !tuning.uses(Mechanism::Beams) => false,
            // Where all cycles are short, a fresh beam finds the same ones and better.
            Some(_) if problem.longest() <= tuning.unspliced_length => false,
            Some(_) => !shown.is_empty() && tuning.uses(Mechanism::Splices),
            None => true,
        };
        self.beam = (first..BEAMS.len()).find(has_work).unwrap_or(BEAMS.len());
        (self.turns, self.seeds_of) = Default::default();
        let edges = problem.edges();
        match BEAMS.get(self.beam) {
            Some(Some(splice)) => {
                for &(_, index) in shown.iter().take(splice.seeds) {
                    let first_node = edges.tails[self.seeds.get(index)[0] as usize];
                    self.seeds_of.entry(first_node).or_default().push(index);
                }
            }
            // The exact search first gets as much work as the beam may take.
            Some(None) if self.is_sparse => self.earned += BEAM_EFFORT * edges.tails.len() as u64,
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
        while !has_run && self.turns < roots.len() {
            meter.charge(1)?;
            has_run =
                BEAMS[self.beam].is_none() || self.seeds_of.contains_key(&roots[self.next_root]);
            if has_run {
                self.run(reduced, candidates, meter)?;
            }
            (self.turns, self.next_root) = (self.turns + 1, (self.next_root + 1) % roots.len());
        }
        self.has_enough = self.fruitful >= self.k && roots.len() > self.turns;
        if self.turns == roots.len() {
            let wanted = if self.is_best { self.k } else { self.k.div_ceil(CYCLES_PER_CANDIDATE) };
            self.has_enough = candidates.len() >= wanted;
            self.begin(self.beam + 1, reduced);
        }
        Ok(())
    }

    fn run(
        &mut self,
        reduced: &ReducedWeights,
        candidates: &mut CandidateSet,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (beam, splice) = (&reduced.pricer.beam, BEAMS[self.beam]);
        let seeds = self.seeds_of.get(&beam.roots()[self.next_root]).into_iter().flatten();
        let seeds = Vec::from_iter(seeds.map(|&index| self.seeds.get(index)));
        // The roots that a call uses share the candidates out among them.
        let most = self.k.saturating_mul(CANDIDATES_PER_CYCLE) / self.k.min(beam.roots().len());
        let effort = match splice {
            None => BEAM_EFFORT,
            Some(_) if self.is_sparse => SPARSE_SPLICE_EFFORT,
            Some(_) => SPLICE_EFFORT,
        };
        let attempt = Attempt {
            max_work: effort * reduced.narrow.len() as u64,
            root: self.next_root,
            weights: &reduced.narrow,
            threshold: reduced.narrow_threshold,
            most: if self.is_best { self.k } else { most },
            splice: splice.map(|splice| (splice, &seeds[..])),
        };
        let (mut found, known, started) = (Batch::default(), candidates.len(), meter.work());
        beam.run(&attempt, &mut self.scratch, &mut found, meter)?;
        let work = meter.work() - started + candidates.admit(found.iter(), reduced)?;
        self.effort.work += work;
        self.effort.count(if splice.is_some() { Mechanism::Splices } else { Mechanism::Beams });
        self.fruitful += usize::from(candidates.len() > known);
        // The exact search covers all roots at once, so the more there are, the likelier it is to be the
        // quicker. Its share grows with each root, until it gets as much work as the beam.
        let parts = if self.is_sparse { BEAM_SHARE } else { BEAM_SHARE.min(1 + self.turns as u64) };
        self.earned += work * parts / BEAM_SHARE;
        Ok(())
    }
}
