//! All cycles, lightest first: the best few, then the best of the rest, in ever larger rounds.

use super::lightest::Lightest;
use super::listing::Listing;
use super::source::{Source, Stopped};
use super::stats::Stats;
use crate::search::Status;
use crate::search::batch::Batch;
use crate::support::meter::Poll;

/// The work of ranking and delivering a cycle, and the least that finding one more is taken to cost.
const RANK_WORK: u64 = 128;
/// The work of copying an edge from the user's graph, which a search for the best k pays too.
const COPY_WORK: u64 = 32;
/// A round holds at most this many times the cycles delivered before it.
const MAX_GROWTH: u64 = 32;

/// A lazy listing in order of weight, or in a market of profit.
///
/// Each round searches again. Rounds are sized so that each costs two or three times the last, which
/// keeps the first k within a fixed factor of one search for the best k, whatever k is.
pub struct ByWeight {
    lightest: Lightest,
    is_round_over: bool,
    /// The cycles asked for in all rounds so far, and the size of the current round.
    total: u64,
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
        let lightest = Lightest::new(listing, 1);
        Self {
            lightest,
            is_round_over: false,
            total: 1,
            size: 1,
            copying,
            spent: 0,
            last_cost: None,
        }
    }

    /// As many cycles as cost twice the round just over, at the rate by which that one cost more
    /// than the one before.
    fn next_size(&mut self) -> u64 {
        let Stats { effort, counted, .. } = self.lightest.stats();
        let all = effort.work + RANK_WORK * counted;
        let cost = all - std::mem::replace(&mut self.spent, all);
        let rise = self.last_cost.replace(cost).map_or(0, |last| cost.saturating_sub(last));
        let each = (rise / self.size).max(RANK_WORK);
        (2 * (cost + self.copying) / each).clamp(self.total, MAX_GROWTH * self.total)
    }
}

impl Source for ByWeight {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if std::mem::take(&mut self.is_round_over) {
            self.size = self.next_size();
            self.total += self.size;
            self.lightest.next_round(self.size as usize)?;
        }
        let status = self.lightest.advance(out, poll)?;
        self.is_round_over = status == Status::Done && self.lightest.is_full();
        Ok(if self.is_round_over { Status::Paused } else { status })
    }

    fn stats(&self) -> Stats {
        Stats { counted: 0, ..self.lightest.stats() }
    }
}
