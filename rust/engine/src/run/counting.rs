//! Counts and samples, by a race between the listing and merging. Whichever ends first has the answer.
//!
//! Merging gets a small share of the work that the listing is known to need. At first that is the work
//! which the listing has done. But once merging has shown that there are very many cycles, the listing
//! is known to need far more, and merging runs alone. So where merging is of no use it costs only its
//! share, and where it counts what cannot be listed it hardly waits.

use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;

use super::listing::Listing;
use super::reservoir::Reservoir;
use super::side_merging::SideMerging;
use super::source::Source;
use super::stats::Stats;
use crate::exact::count::Count;
use crate::merging::Purpose;
use crate::question::inquiry::Inquiry;
use crate::question::problem::Problem;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::tuning::WRITE_WORK;
use crate::search::{Status, Stopped};
use crate::support::memory::Headroom;
use crate::support::meter::Poll;

/// A cycle of a sample takes at least this many bytes by the time that its consumer holds it.
const LEAST_DRAW_BYTES: usize = 64;

/// The numbers that a [`Counting`] has found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The number of cycles. Until the search is done, there may be more.
    pub cycles: BigUint,
    /// Once the search is done and if they were asked for: the edges that are on any cycle, in order,
    /// each with the number of cycles that use it.
    pub by_edge: Vec<(u32, BigUint)>,
}

/// Answers an [`Inquiry`]. It delivers the cycles of a sample, and otherwise only those that
/// [`Source::count_only`] asks for.
pub struct Counting {
    problem: Arc<Problem>,
    inquiry: Inquiry,
    /// `None` once the race is over.
    listing: Option<Listing>,
    /// The cost of the listing so far.
    listing_stats: Stats,
    batch: Batch,
    /// The number of cycles that the listing has delivered.
    delivered: u64,
    /// The sum of their lengths.
    delivered_length: u64,
    /// How many of them use each edge, if that is asked.
    delivered_by_edge: Vec<u64>,
    reservoir: Option<Reservoir>,
    merging: SideMerging,
    /// The number of cycles that there are known to be.
    known: Count,
    counts: Arc<Mutex<Counts>>,
    precision: Option<u32>,
    /// The number of cycles of the sample that are still to be delivered.
    draws_left: usize,
}

impl Counting {
    /// For a listing of a whole problem that has not begun. The counts are kept up to date.
    pub fn new(listing: Listing, inquiry: Inquiry) -> (Self, Arc<Mutex<Counts>>) {
        let problem = listing.problem().clone();
        let (mut delivered_by_edge, mut reservoir, mut draws_left) = (Vec::new(), None, 0);
        match inquiry {
            Inquiry::Count => {}
            Inquiry::CountByEdge => delivered_by_edge = vec![0; problem.edges().tails.len()],
            Inquiry::Sample { size, seed } => {
                (reservoir, draws_left) = (Some(Reservoir::new(size, seed)), size);
            }
        }
        let counts = Arc::<Mutex<Counts>>::default();
        let counting = Self {
            problem,
            inquiry,
            merging: SideMerging::new(&listing, Purpose::Answer(inquiry)),
            listing: Some(listing),
            listing_stats: Stats::default(),
            batch: Batch::default(),
            delivered: 0,
            delivered_length: 0,
            delivered_by_edge,
            reservoir,
            known: Count::ZERO,
            counts: counts.clone(),
            precision: None,
            draws_left,
        };
        (counting, counts)
    }

    /// Gives a turn to whichever search is due, and returns whether that has ended the race.
    fn race(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        let Some(listing) = &mut self.listing else { return Ok(Status::Done) };
        // The listing has to write out every edge of every cycle.
        let needed =
            self.merging.known.total_length.max(self.delivered_length).saturating_mul(WRITE_WORK);
        let needed = needed.max(self.listing_stats.effort.work) / listing.workers() as u64;
        if let Some(allowance) = self.merging.allowance(needed) {
            return self.merging.advance(allowance, out, self.precision, poll);
        }
        let status = listing.advance(&mut self.batch, poll);
        self.listing_stats = listing.stats();
        self.delivered += self.batch.len() as u64;
        self.delivered_length += self.batch.edges().len() as u64;
        if self.inquiry == Inquiry::CountByEdge {
            self.batch.edges().iter().for_each(|&edge| self.delivered_by_edge[edge as usize] += 1);
        }
        if let Some(reservoir) = &mut self.reservoir {
            self.batch.iter().try_for_each(|cycle| reservoir.offer(cycle))?;
        }
        let weights = self.problem.weights();
        if let Some(cycle) =
            self.precision.and_then(|bits| self.batch.first_within_noise(weights, bits))
        {
            out.push(cycle, self.problem.weight(cycle));
        }
        status
    }

    /// Brings the counts up to date.
    fn publish(&mut self, is_over: bool) {
        let listed = Count::of((self.delivered + self.listing_stats.counted).into());
        self.known = listed.max(self.merging.known.count.clone());
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        counts.cycles = (&self.known).into();
        if is_over {
            let uses: Box<dyn Iterator<Item = Count>> = match &mut self.merging.findings {
                Some(findings) => Box::new(std::mem::take(&mut findings.by_edge).into_iter()),
                None => Box::new(self.delivered_by_edge.iter().map(|&uses| Count::of(uses.into()))),
            };
            let used = (0..).zip(uses).filter(|(_, uses)| *uses != Count::ZERO);
            counts.by_edge = used.map(|(edge, uses)| (edge, uses.into())).collect();
        }
    }

    /// Appends the next cycles of the winner's sample to `out`.
    fn deliver_sample(&mut self, out: &mut Batch) -> Status {
        while self.draws_left > 0 && self.known != Count::ZERO {
            if out.is_full(MAX_BATCH) {
                return Status::Paused;
            }
            self.draws_left -= 1;
            let merged = self.merging.findings.as_mut().and_then(|findings| findings.sample.pop());
            let cycle = merged.as_deref().or_else(|| self.reservoir.as_mut().map(Reservoir::draw));
            cycle.iter().for_each(|cycle| out.push(cycle, self.problem.weight(cycle)));
        }
        Status::Done
    }
}

impl Source for Counting {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if self.listing.is_some() {
            let is_over = self.race(out, poll)? == Status::Done;
            let had_none = self.known == Count::ZERO;
            self.publish(is_over);
            if had_none && self.known != Count::ZERO {
                // A sample that could never be held fails now, and not when memory has been filled.
                Headroom::default().claim(self.draws_left.saturating_mul(LEAST_DRAW_BYTES))?;
            }
            if !is_over {
                return Ok(Status::Paused);
            }
            self.listing = None;
            self.merging.stop();
        }
        Ok(self.deliver_sample(out))
    }

    fn stats(&self) -> Stats {
        self.listing_stats + self.merging.stats()
    }

    fn count_only(&mut self, precision: Option<u32>) {
        self.precision = precision;
        if let Some(listing) = self.listing.as_mut().filter(|_| self.inquiry == Inquiry::Count) {
            listing.count_only(precision);
        }
    }
}
