//! The searches that look at all cycles, beside the rounds that look for witnesses.
//!
//! One is the plain listing, and the other is merging, which gives each edge a best cycle. The census
//! keeps the best cycle so far for each node or edge. If either search ends, those are the witnesses.
//! So they never take much longer than listing or counting all cycles would.

use std::sync::Arc;

use super::listing::Listing;
use super::side_merging::SideMerging;
use super::side_search::SideSearch;
use super::stats::Stats;
use crate::exact::weight::Sum;
use crate::merging::Purpose;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::tuning::{CENSUS_SHARE, Mechanism, POSING_WORK};
use crate::search::{Status, Stopped};
use crate::support::memory::Headroom;
use crate::support::meter::Poll;

/// A cycle that is the best so far of some items, which share it.
pub(super) struct Held {
    pub edges: Box<[u32]>,
    pub weight: Sum,
}

pub(super) struct Census {
    listing: SideSearch,
    merging: SideMerging,
    /// For each item, its best cycle so far and the rank of that. A lower rank is better.
    best: Vec<Option<(Sum, Arc<Held>)>>,
    pub is_complete: bool,
    batch: Batch,
    headroom: Headroom,
}

impl Census {
    /// `by_length` says whether the shortest cycles are wanted.
    pub fn new(whole: &Listing, item_count: usize, by_length: bool) -> Self {
        let mut listing = SideSearch::new(Mechanism::Census, CENSUS_SHARE);
        listing.begin(whole.within(Subquery::ALL));
        let merging = SideMerging::new(whole, Purpose::Witnesses { by_length });
        let (best, batch, headroom) =
            (vec![None; item_count], Batch::default(), Headroom::default());
        Self { listing, merging, best, is_complete: false, batch, headroom }
    }

    /// Looks at some more cycles of the `whole` listing's problem, if this much work of the rounds has
    /// earned that, and returns whether it has. `item_of` gives the item that an edge stands for, and
    /// `rank_of` ranks a cycle by its edges and its weight.
    pub fn advance(
        &mut self,
        whole: &Listing,
        work_of_rounds: u64,
        item_of: impl Fn(u32) -> usize,
        rank_of: impl Fn(&[u32], Sum) -> Sum,
        poll: Poll,
    ) -> Result<bool, Stopped> {
        let (edges, tuning) = (whole.problem().edges(), &whole.problem().query().tuning);
        // The listing has a head start of the work that it takes to set up one round on the whole graph.
        let head_start =
            POSING_WORK * (edges.node_count + edges.tails.len()) as u64 + 2 * tuning.turn;
        let earning = whole.earning(work_of_rounds);
        if let Some(allowance) = self.merging.allowance(earning + self.listing.work()) {
            let status = self.merging.advance(allowance, &mut self.batch, None, poll)?;
            self.is_complete = status == Status::Done;
        } else if self.listing.is_due(earning + head_start, 0, tuning) {
            self.is_complete = self.listing.advance(&mut self.batch, poll)? == Status::Done;
            if self.is_complete {
                self.listing.count(Mechanism::Census);
            }
        } else {
            return Ok(false);
        }
        for (index, cycle) in self.batch.iter().enumerate() {
            let (rank, mut held) = (rank_of(cycle, self.batch.weight(index)), None);
            for &edge in cycle {
                let best = &mut self.best[item_of(edge)];
                if best.as_ref().is_none_or(|(known, _)| rank < *known) {
                    let new =
                        || Arc::new(Held { edges: cycle.into(), weight: self.batch.weight(index) });
                    *best = Some((rank.clone(), held.get_or_insert_with(new).clone()));
                }
            }
            self.headroom.claim(held.map_or(0, |_| size_of::<Held>() + size_of_val(cycle)))?;
        }
        Ok(true)
    }

    pub fn stats(&self) -> Stats {
        self.listing.stats() + self.merging.stats()
    }

    /// The weight or length by which an item's best cycle so far is ranked, and that cycle.
    pub fn best_of(&self, item: usize) -> Option<&(Sum, Arc<Held>)> {
        self.best[item].as_ref()
    }
}
