//! All cycles, lightest first: the best few, then the best of the rest, in ever larger rounds.

use super::lightest::Lightest;
use super::listing::Listing;
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

/// The work of ranking and delivering a cycle.
const RANK_WORK: u64 = 128;
/// One more cycle is taken to cost this much, until two rounds have shown how the cost rises.
const FIRST_GUESS: u64 = 1 << 13;
/// The work of copying an edge from the user's graph, which a search for the best k pays too.
const COPY_WORK: u64 = 32;
/// It is never taken to cost less than this.
const LEAST_WORK: u64 = 1 << 10;
/// A round should cost this many times the last.
const RISE: f64 = 2.2;
/// The least and the most by which a round multiplies the cycles delivered, and the least at first.
const GROWTH: (u64, u64) = (3, 1 << 10);
const FIRST_GROWTH: u64 = 32;

/// A lazy listing in order of weight, or in a market of profit.
///
/// Each round searches again. Rounds are sized so that each costs two or three times the last, which
/// keeps the first k within a fixed factor of one search for the best k, whatever k is.
pub struct ByWeight {
    lightest: Lightest,
    is_round_over: bool,
    /// The cycles of all earlier rounds, and the size of the current one.
    earlier: u64,
    size: u64,
    /// The cost of copying the graph, and the cost of all earlier rounds and of the last of them.
    copying: u64,
    spent: u64,
    last_cost: Option<u64>,
}

impl ByWeight {
    /// Orders the cycles of a listing that has not begun.
    pub fn new(listing: Listing) -> Self {
        let copying = COPY_WORK * listing.problem().edges().tails.len() as u64;
        let lightest = Lightest::first_round(listing, 1);
        Self {
            lightest,
            is_round_over: false,
            earlier: 0,
            size: 1,
            copying,
            spent: 0,
            last_cost: None,
        }
    }

    /// The cost of the current round so far.
    fn cost(&self) -> u64 {
        let Stats { effort, counted, .. } = self.lightest.stats();
        effort.work + RANK_WORK * counted - self.spent
    }

    /// Sizes the next round as if cost went as a power of the number of cycles, fitted to the last two.
    fn next_round(&mut self) -> Result<(), Stopped> {
        let (cost, total) = (self.cost(), self.earlier + self.size);
        let whole = |cost: u64| cost + self.copying;
        let growth = match self.last_cost {
            None => (whole(cost) / FIRST_GUESS).max(FIRST_GROWTH),
            Some(last) => {
                let rise = (whole(cost) as f64 / whole(last) as f64).max(1.0);
                let fitted = (total as f64 / self.earlier as f64).powf(RISE.ln() / rise.ln());
                // Where the cost has hardly risen yet, that power would promise too much.
                (fitted as u64).min(whole(cost) / (LEAST_WORK * total) + 1)
            }
        };
        let size = total * (growth.clamp(GROWTH.0, GROWTH.1) - 1);
        (self.spent, self.last_cost) = (self.spent + cost, Some(cost));
        (self.earlier, self.size) = (total, size);
        Ok(self.lightest.next_round(self.size as usize)?)
    }
}

impl Source for ByWeight {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if std::mem::take(&mut self.is_round_over) {
            self.next_round()?;
        }
        let status = self.lightest.advance(out, poll)?;
        if let Some(size) = self.lightest.full_size().filter(|_| status == Status::Done) {
            (self.size, self.is_round_over) = (size as u64, true);
        }
        Ok(if self.is_round_over { Status::Paused } else { status })
    }

    fn stats(&self) -> Stats {
        Stats { counted: 0, ..self.lightest.stats() }
    }
}
