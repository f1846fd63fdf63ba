//! The witnesses of one block: a cycle for each of its nodes or edges that lies on any.
//!
//! Each round searches for the cycles through any item that has no witness, and every cycle serves
//! all of its items. So there are no more rounds than witnesses, and one last round rules out all
//! the other items together. In order of length, the first cycle through an item is its shortest.
//!
//! For the lightest, further rounds improve the witnesses, heaviest first. Each asks for the
//! lightest cycle that beats one witness for any of its items. An item whose lightest cycle is known
//! to be no lighter than that cannot be on it, so the graph shrinks as they go.

use std::collections::BinaryHeap;
use std::sync::Arc;

use num_bigint::BigInt;

use super::by_length::ByLength;
use super::by_weight::ByWeight;
use super::listing::Listing;
use super::scouted::Scouted;
use super::source::Source;
use super::stats::Stats;
use crate::exact::weight::Sum;
use crate::graph::NONE;
use crate::question::lead::Lead;
use crate::question::problem::Problem;
use crate::repair::Item;
use crate::search::batch::Batch;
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

impl Preference {
    /// A cycle of lower rank is preferred.
    pub(super) fn rank(self, cycle: &[u32], weight: Sum) -> Sum {
        match self {
            Self::Any => Sum::Small(0),
            Self::Shortest => Sum::Small(cycle.len() as i128),
            Self::Lightest => weight,
        }
    }
}

/// Delivers cycles, among which `settled` names the witnesses.
pub(super) struct Rounds {
    /// A listing of the whole problem, which is never run.
    whole: Listing,
    item: Item,
    preference: Preference,
    /// For each item: its best cycle so far or `NONE`, and whether that is final.
    witness: Vec<u32>,
    is_settled: Vec<bool>,
    /// The items that are settled, each with the position of its witness among the cycles delivered.
    pub settled: Vec<(u32, u32)>,
    /// The weight of each cycle delivered, and those that may yet be beaten, heaviest first.
    weights: Vec<Sum>,
    unproved: BinaryHeap<(Sum, u32)>,
    /// Whether every item that lies on a wanted cycle has one.
    is_covered: bool,
    /// The query's `through_edges`, since the rounds may need that option for themselves.
    required: Option<Arc<[bool]>>,
    lead_keys: Vec<u32>,
    round: Option<Round>,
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

impl Rounds {
    /// For a listing of a whole problem that has not begun.
    pub fn new(whole: Listing, item: Item, preference: Preference) -> Self {
        let (edges, query) = (whole.problem().edges(), whole.problem().query());
        let count = if item == Item::Node { edges.node_count } else { edges.tails.len() };
        let mark = |required: &Vec<u32>| match query.every_parallel_edge {
            true => (0..edges.tails.len() as u32).map(|e| whole.problem().is_required(e)).collect(),
            false => edges.parallel_to(required),
        };
        Self {
            item,
            preference,
            witness: vec![NONE; count],
            is_settled: vec![false; count],
            settled: Vec::new(),
            weights: Vec::new(),
            unproved: BinaryHeap::new(),
            is_covered: false,
            required: query.through_edges.as_ref().map(mark),
            lead_keys: query.lead_keys(edges.node_count),
            round: None,
            spent: Stats::default(),
            batch: Batch::default(),
            whole,
        }
    }

    fn owner(&self, edge: u32) -> usize {
        item_of(self.item, &self.whole.problem().edges().tails, edge)
    }

    fn is_in_round(&self, item: usize, target: u32) -> bool {
        self.witness[item] == target && !self.is_settled[item]
    }

    fn settle(&mut self, item: usize) {
        self.is_settled[item] = true;
        self.settled.push((item as u32, self.witness[item]));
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
        let edges = self.whole.problem().edges();
        self.spent.effort.work += POSING_WORK * (edges.node_count + edges.tails.len()) as u64;
        let listing = self.whole.of(self.problem(target));
        let source: Box<dyn Source> = match self.preference {
            _ if self.is_covered => Box::new(ByWeight::new(listing)),
            Preference::Shortest => Box::new(ByLength::new(listing)),
            Preference::Any | Preference::Lightest => Box::new(Scouted::new(listing)),
        };
        Some(Round { source, target, found_at: None })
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
            let lead = Lead::of_cycle(cycle, &self.whole.problem().edges().tails, &self.lead_keys);
            out.push_rotated(cycle, cycle.len(), lead.position(), weight);
        }
    }
}

/// The item that an edge of a cycle stands for: its tail, or itself.
pub(super) fn item_of(item: Item, tails: &[u32], edge: u32) -> usize {
    (if item == Item::Node { tails[edge as usize] } else { edge }) as usize
}

impl Source for Rounds {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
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
        self.round.iter().fold(self.spent, |sum, round| sum + round.source.stats())
    }
}
