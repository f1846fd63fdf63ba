//! One cycle for each node or edge that lies on any: its *witness*.
//!
//! Each round searches for the cycles through any item that has no witness, and every cycle serves
//! all of its items. So there are no more rounds than witnesses, and one last round rules out all
//! the other items together. In order of length, the first cycle through an item is its shortest.
//!
//! For the lightest, further rounds improve the witnesses, heaviest first. Each asks for the
//! lightest cycle that beats one witness for any of its items. An item whose lightest cycle is known
//! to be no lighter than that cannot be on it, so the graph shrinks as they go.
//!
//! Each round plans its search anew, so where cycles are few it is quicker to list them all. A
//! [`Census`] does that beside the rounds.

use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::by_length::ByLength;
use super::by_weight::ByWeight;
use super::census::Census;
use super::listing::Listing;
use super::scouted::Scouted;
use super::source::Source;
use super::stats::Stats;
use crate::exact::weight::Sum;
use crate::graph::NONE;
use crate::question::lead::Lead;
use crate::question::problem::Problem;
use crate::repair::Item;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::tuning::POSING_WORK;
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// Which cycle is an item's witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    /// Any.
    Any,
    /// One of the fewest edges.
    Shortest,
    /// One of the least weight.
    Lightest,
}

/// The items that are settled, each with the position of its witness among the cycles delivered.
pub type Settled = Arc<Mutex<Vec<(u32, u32)>>>;

/// Delivers cycles, among which [`Settled`] names the witnesses.
pub struct Witnesses {
    /// A listing of the whole problem, which is never run.
    whole: Listing,
    item: Item,
    preference: Preference,
    /// For each item: its best cycle so far or `NONE`, and whether that is final.
    witness: Vec<u32>,
    is_settled: Vec<bool>,
    settled: Settled,
    /// The weight of each cycle delivered, and those that may yet be beaten, heaviest first.
    weights: Vec<Sum>,
    unproved: BinaryHeap<(Sum, u32)>,
    /// Whether every item that lies on a wanted cycle has one.
    is_covered: bool,
    /// The query's `through_edges`, since the rounds may need that option for themselves.
    required: Option<Arc<[bool]>>,
    lead_keys: Vec<u32>,
    round: Option<Round>,
    census: Census,
    /// Once the census is complete: the next item to settle by it, and the position of each of its
    /// cycles that has been delivered, by address.
    next_item: usize,
    positions: FxHashMap<usize, u32>,
    /// The cost of the rounds that have ended.
    spent: Stats,
    batch: Batch,
}

struct Round {
    source: Box<dyn Source>,
    /// The witness that it tries to beat, or `NONE`. It is for the open items that have this one.
    target: u32,
    /// The work up to its first find and up to its last.
    found_at: Option<(u64, u64)>,
}

impl Witnesses {
    /// For a listing of a whole problem that has not begun.
    pub fn new(whole: Listing, item: Item, preference: Preference) -> (Self, Settled) {
        let (edges, query) = (whole.problem().edges(), whole.problem().query());
        let count = if item == Item::Node { edges.node_count } else { edges.tails.len() };
        let mark = |required: &Vec<u32>| match query.every_parallel_edge {
            true => (0..edges.tails.len() as u32).map(|e| whole.problem().is_required(e)).collect(),
            false => edges.parallel_to(required),
        };
        let settled = Settled::default();
        let witnesses = Self {
            item,
            preference,
            witness: vec![NONE; count],
            is_settled: vec![false; count],
            settled: settled.clone(),
            weights: Vec::new(),
            unproved: BinaryHeap::new(),
            is_covered: false,
            required: query.through_edges.as_ref().map(mark),
            lead_keys: query.lead_keys(edges.node_count),
            round: None,
            census: Census::new(&whole, count),
            next_item: 0,
            positions: FxHashMap::default(),
            spent: Stats::default(),
            batch: Batch::default(),
            whole,
        };
        (witnesses, settled)
    }

    fn owner(&self, edge: u32) -> usize {
        item_of(self.item, &self.whole.problem().edges().tails, edge)
    }

    fn is_in_round(&self, item: usize, target: u32) -> bool {
        self.witness[item] == target && !self.is_settled[item]
    }

    fn settle(&mut self, item: usize) {
        self.is_settled[item] = true;
        let mut settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        settled.push((item as u32, self.witness[item]));
    }

    /// The problem of the wanted cycles that hold an item of this round, and beat its `target`.
    fn problem(&self, target: u32) -> Problem {
        let whole = self.whole.problem();
        let (edges, mut query) = (whole.edges(), whole.query().clone());
        let all_edges = || 0..edges.tails.len() as u32;
        if self.item == Item::Node && query.through.is_none() {
            let nodes = 0..edges.node_count as u32;
            query.through = Some(nodes.filter(|&v| self.is_in_round(v as usize, target)).collect());
        } else {
            let open = all_edges().filter(|&edge| self.is_in_round(self.owner(edge), target));
            // A cycle with one of the query's own edges holds the tail of one.
            if let Some(required) = query.through_edges.replace(open.collect()) {
                let tails = required.iter().map(|&edge| edges.tails[edge as usize]);
                query.through.get_or_insert_with(|| tails.collect());
            }
        }
        let Some(to_beat) = self.weights.get(target as usize) else { return whole.asking(query) };
        query.threshold = BigInt::from(to_beat.clone());
        let is_ruled_out = |(&witness, &is_settled): (&u32, &bool)| {
            self.weights.get(witness as usize).is_none_or(|least| is_settled && least >= to_beat)
        };
        let is_out = Vec::from_iter(self.witness.iter().zip(&self.is_settled).map(is_ruled_out));
        let hidden = all_edges().filter(|&edge| is_out[self.owner(edge)]);
        whole.asking(query).hiding(&Vec::from_iter(hidden.map(|edge| edge as usize)))
    }

    fn next_round(&mut self) -> Option<Round> {
        let mut target = NONE;
        while self.is_covered {
            target = self.unproved.peek()?.1;
            if (0..self.witness.len()).any(|item| self.is_in_round(item, target)) {
                break;
            }
            self.unproved.pop();
        }
        self.spent.effort.work += self.posing_work();
        let listing = self.whole.of(self.problem(target));
        let source: Box<dyn Source> = match self.preference {
            _ if self.is_covered => Box::new(ByWeight::new(listing)),
            Preference::Shortest => Box::new(ByLength::new(listing)),
            Preference::Any | Preference::Lightest => Box::new(Scouted::new(listing)),
        };
        Some(Round { source, target, found_at: None })
    }

    fn posing_work(&self) -> u64 {
        let edges = self.whole.problem().edges();
        POSING_WORK * (edges.node_count + edges.tails.len()) as u64
    }

    fn stats_of_rounds(&self) -> Stats {
        self.round.iter().fold(self.spent, |sum, round| sum + round.source.stats())
    }

    /// The census runs ahead by what the next round will take to pose, and so has the first turn.
    fn is_census_due(&self) -> bool {
        let tuning = &self.whole.problem().query().tuning;
        let work = self.stats_of_rounds().effort.work + self.posing_work() + 2 * tuning.turn;
        self.census.search.is_due(work, 0, tuning)
    }

    fn advance_census(&mut self, poll: Poll) -> Result<(), Stopped> {
        let (tails, item) = (&self.whole.problem().edges().tails, self.item);
        let rank_of = |cycle: &[u32], weight| match self.preference {
            Preference::Any => Sum::Small(0),
            Preference::Shortest => Sum::Small(cycle.len() as i128),
            Preference::Lightest => weight,
        };
        self.census.advance(|edge| item_of(item, tails, edge), rank_of, poll)
    }

    /// Settles the next of the open items by the census, which is complete.
    fn deliver_census(&mut self, out: &mut Batch) -> Status {
        (self.spent, self.round) = (self.stats_of_rounds(), None);
        while self.next_item < self.witness.len() {
            if out.is_full(MAX_BATCH) {
                return Status::Paused;
            }
            let item = self.next_item;
            if let Some(held) = self.census.best_of(item).filter(|_| !self.is_settled[item]) {
                self.witness[item] =
                    *self.positions.entry(Arc::as_ptr(held).addr()).or_insert_with(|| {
                        out.push(&held.edges, held.weight.clone());
                        self.weights.push(held.weight.clone());
                        self.weights.len() as u32 - 1
                    });
                self.settle(item);
            }
            self.next_item += 1;
        }
        Status::Done
    }

    /// Delivers each cycle of the batch that holds an item of the round, turned as the whole problem
    /// has it. It becomes the witness of all its items that have none or a heavier one.
    fn adopt(&mut self, batch: &Batch, target: u32, out: &mut Batch) {
        for (index, cycle) in batch.iter().enumerate() {
            let is_served = |marks: &Arc<[bool]>| cycle.iter().any(|&edge| marks[edge as usize]);
            if !cycle.iter().any(|&edge| self.is_in_round(self.owner(edge), target))
                || !self.required.as_ref().is_none_or(is_served)
            {
                continue;
            }
            let (weight, position) = (batch.weight(index), self.weights.len() as u32);
            let is_final = self.is_covered || self.preference != Preference::Lightest;
            for &edge in cycle {
                let item = self.owner(edge);
                let was_in_round = self.is_in_round(item, target);
                let known = self.weights.get(self.witness[item] as usize);
                if !self.is_settled[item] && known.is_none_or(|known| weight < *known) {
                    self.witness[item] = position;
                }
                if was_in_round && is_final {
                    self.settle(item);
                }
            }
            if self.preference == Preference::Lightest {
                self.unproved.push((weight.clone(), position));
            }
            self.weights.push(weight.clone());
            let tails = &self.whole.problem().edges().tails;
            let keys = cycle.iter().map(|&edge| self.lead_keys[tails[edge as usize] as usize]);
            out.push_rotated(cycle, cycle.len(), Lead::of(keys).position(), weight);
        }
    }
}

/// The item that an edge of a cycle stands for: its tail, or itself.
fn item_of(item: Item, tails: &[u32], edge: u32) -> usize {
    (if item == Item::Node { tails[edge as usize] } else { edge }) as usize
}

impl Source for Witnesses {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if self.census.is_complete {
            return Ok(self.deliver_census(out));
        }
        if self.is_census_due() {
            return self.advance_census(poll).map(|()| Status::Paused);
        }
        let Some(mut round) = self.round.take().or_else(|| self.next_round()) else {
            return Ok(Status::Done);
        };
        let mut batch = std::mem::take(&mut self.batch);
        let status = match round.source.advance(&mut batch, poll) {
            Ok(status) => status,
            Err(stopped) => {
                self.round = Some(round);
                return Err(stopped);
            }
        };
        self.adopt(&batch, round.target, out);
        self.batch = batch;
        let work = round.source.stats().effort.work;
        if !out.is_empty() {
            round.found_at = Some((round.found_at.map_or(work, |(first, _)| first), work));
        }
        if status == Status::Done && std::mem::replace(&mut self.is_covered, true) {
            for item in 0..self.witness.len() {
                if self.is_in_round(item, round.target) {
                    self.settle(item);
                }
            }
        }
        // A round for the items that have no witness goes on after its first find. It ends once it has
        // found nothing more for as long as that first took, since a new round should be as quick.
        let is_spent = |(first, last)| round.target != NONE || work - last >= first;
        if status == Status::Done || round.found_at.is_some_and(is_spent) {
            self.spent += round.source.stats();
        } else {
            self.round = Some(round);
        }
        Ok(Status::Paused)
    }

    fn stats(&self) -> Stats {
        self.stats_of_rounds() + self.census.search.stats()
    }
}
