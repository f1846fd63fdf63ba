//! One cycle for each node or edge that lies on any: its *witness*.
//!
//! A simple cycle lies within one biconnected block, so the [`Rounds`] that look for witnesses take
//! one block at a time. Each round plans its search anew, so where cycles are few it is quicker to
//! list them all, and where paths merge it is quicker to do that. A [`Census`] tries both beside the
//! rounds.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::census::Census;
use super::listing::Listing;
use super::rounds::{Preference, Rounds, item_of};
use super::source::Source;
use super::stats::Stats;
use crate::exact::weight::Sum;
use crate::graph::Adjacency;
use crate::question::block::Excerpt;
use crate::repair::Item;
use crate::search::batch::{Batch, MAX_BATCH};
use crate::search::tuning::Mechanism;
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;
use crate::support::select;

/// The items that are settled, each with the position of its witness among the cycles delivered.
pub type Settled = Arc<Mutex<Vec<(u32, u32)>>>;

/// Delivers cycles, among which [`Settled`] names the witnesses.
pub struct Witnesses {
    /// A listing of the whole problem, which is never run.
    whole: Listing,
    item: Item,
    preference: Preference,
    lead_keys: Vec<u32>,
    candidacies: Vec<Candidacy>,
    settled: Settled,
    delivered: u32,
    /// The edges of each block, once they are known, and the next block to begin.
    blocks: Option<Adjacency<u32>>,
    next_block: u32,
    current: Option<BlockSearch>,
    census: Census,
    /// Once the census is complete: the next item to settle by it, and the position of each of its
    /// cycles that has been delivered, by address.
    next_item: usize,
    positions: FxHashMap<usize, u32>,
    /// The cost of the blocks that have ended.
    spent: Stats,
}

/// What is known of one item. A node may lie in several blocks.
#[derive(Clone, Default)]
struct Candidacy {
    /// The rank and the position of its best witness in the blocks so far.
    best: Option<(Sum, u32)>,
    /// Its last block.
    last_block: u32,
    is_settled: bool,
}

struct BlockSearch {
    id: u32,
    excerpt: Excerpt,
    rounds: Rounds,
    /// The position of its first cycle among all that are delivered, and the rank of each of its cycles.
    first_position: u32,
    ranks: Vec<Sum>,
}

impl Witnesses {
    /// For a listing of a whole problem that has not begun.
    pub fn new(whole: Listing, item: Item, preference: Preference) -> (Self, Settled) {
        let edges = whole.problem().edges();
        let count = if item == Item::Node { edges.node_count } else { edges.tails.len() };
        let settled = Settled::default();
        let witnesses = Self {
            item,
            preference,
            lead_keys: whole.problem().query().lead_keys(edges.node_count),
            candidacies: vec![Candidacy::default(); count],
            settled: settled.clone(),
            delivered: 0,
            blocks: None,
            next_block: 0,
            current: None,
            census: Census::new(&whole, count, preference == Preference::Shortest),
            next_item: 0,
            positions: FxHashMap::default(),
            spent: Stats::default(),
            whole,
        };
        (witnesses, settled)
    }

    /// Makes an item's best cycle so far its witness, if it has one and is still open.
    fn settle(&mut self, item: usize) {
        let Candidacy { best, is_settled, .. } = &mut self.candidacies[item];
        if let Some((_, position)) = best.as_ref().filter(|_| !*is_settled) {
            self.settled
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push((item as u32, *position));
            *is_settled = true;
        }
    }

    fn stats_of_rounds(&self) -> Stats {
        self.current.iter().fold(self.spent, |sum, block| sum + block.rounds.stats())
    }

    /// Settles the next of the open items by the census, which is complete.
    fn deliver_census(&mut self, out: &mut Batch) -> Status {
        (self.spent, self.current) = (self.stats_of_rounds(), None);
        while self.next_item < self.candidacies.len() {
            if out.is_full(MAX_BATCH) {
                return Status::Paused;
            }
            let item = self.next_item;
            if let Some((rank, held)) =
                self.census.best_of(item).filter(|_| !self.candidacies[item].is_settled)
            {
                let position =
                    *self.positions.entry(Arc::as_ptr(held).addr()).or_insert_with(|| {
                        out.push(&held.edges, held.weight.clone());
                        self.delivered += 1;
                        self.delivered - 1
                    });
                self.candidacies[item].best = Some((rank.clone(), position));
                self.settle(item);
            }
            self.next_item += 1;
        }
        Status::Done
    }

    fn find_blocks(&mut self, poll: Poll) -> Result<(), Stopped> {
        let problem = self.whole.problem();
        let meter = &mut problem.meter(poll);
        let blocks = problem.blocks(meter)?;
        for id in blocks.nodes() {
            for &edge in blocks.of(id) {
                self.candidacies[item_of(self.item, &problem.edges().tails, edge)].last_block = id;
            }
        }
        self.spent.effort.work += meter.work();
        if blocks.node_count() > 1 {
            self.spent.effort.count(Mechanism::BlockRounds);
        }
        self.blocks = Some(blocks);
        Ok(())
    }

    /// Begins the next block, and returns whether there is one.
    fn begin_block(&mut self) -> bool {
        let id = self.next_block;
        let Some(blocks) = self.blocks.as_ref().filter(|all| all.nodes().contains(&id)) else {
            return false;
        };
        let (excerpt, problem) = self.whole.problem().excerpt(blocks.of(id), &self.lead_keys);
        let rounds = Rounds::new(self.whole.of(problem), self.item, self.preference);
        self.next_block += 1;
        self.current = Some(BlockSearch {
            id,
            excerpt,
            rounds,
            first_position: self.delivered,
            ranks: Vec::new(),
        });
        true
    }

    /// Delivers the cycles that a block's rounds have `found`, and takes up the witnesses that they have
    /// settled. One is final unless a later block may have a better.
    fn take_from(&mut self, block: &mut BlockSearch, found: &Batch, out: &mut Batch) {
        for (index, cycle) in found.iter().enumerate() {
            out.push(&select(&block.excerpt.edges, cycle), found.weight(index));
            block.ranks.push(self.preference.rank(cycle, found.weight(index)));
        }
        self.delivered += found.len() as u32;
        for (own, position) in std::mem::take(&mut block.rounds.settled) {
            let item = self.items_of(&block.excerpt)[own as usize] as usize;
            let (rank, candidacy) = (&block.ranks[position as usize], &mut self.candidacies[item]);
            if candidacy.best.as_ref().is_none_or(|(known, _)| rank < known) {
                candidacy.best = Some((rank.clone(), block.first_position + position));
            }
            if candidacy.last_block == block.id || self.preference == Preference::Any {
                self.settle(item);
            }
        }
    }

    fn items_of<'a>(&self, excerpt: &'a Excerpt) -> &'a [u32] {
        if self.item == Item::Node { &excerpt.nodes } else { &excerpt.edges }
    }

    fn end_block(&mut self, block: &BlockSearch) {
        self.spent += block.rounds.stats();
        for item in self.items_of(&block.excerpt).iter().map(|&item| item as usize) {
            if self.candidacies[item].last_block == block.id {
                self.settle(item);
            }
        }
    }
}

impl Source for Witnesses {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        out.clear();
        if self.census.is_complete {
            return Ok(self.deliver_census(out));
        }
        let (whole, item, work) = (&self.whole, self.item, self.stats_of_rounds().effort.work);
        let item_of = |edge| item_of(item, &whole.problem().edges().tails, edge);
        let rank_of = |cycle: &[u32], weight| self.preference.rank(cycle, weight);
        if self.census.advance(whole, work, item_of, rank_of, poll)? {
            return Ok(Status::Paused);
        }
        if self.blocks.is_none() {
            self.find_blocks(poll)?;
        } else if let Some(mut block) = self.current.take() {
            let found = &mut Batch::default();
            let status = block.rounds.advance(found, poll);
            self.take_from(&mut block, found, out);
            match status {
                Ok(Status::Done) => self.end_block(&block),
                _ => self.current = Some(block),
            }
            status?;
        } else if !self.begin_block() {
            return Ok(Status::Done);
        }
        Ok(Status::Paused)
    }

    fn stats(&self) -> Stats {
        self.stats_of_rounds() + self.census.stats()
    }
}
