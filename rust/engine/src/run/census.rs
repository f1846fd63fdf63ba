//! The plain listing, beside the rounds that look for witnesses.
//!
//! It keeps the best cycle so far for each node or edge. If it ends, those are the witnesses. So they
//! never take much longer than listing all cycles would.

use std::sync::Arc;

use super::listing::Listing;
use super::side_search::SideSearch;
use crate::exact::weight::Sum;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::tuning::{CENSUS_SHARE, Mechanism};
use crate::search::{Status, Stopped};
use crate::support::memory::Headroom;
use crate::support::meter::Poll;

/// A cycle that is the best so far of some items, which share it.
pub(super) struct Held {
    pub edges: Box<[u32]>,
    pub weight: Sum,
}

pub(super) struct Census {
    pub search: SideSearch,
    /// For each item, its best cycle so far and the rank of that. A lower rank is better.
    best: Vec<Option<(Sum, Arc<Held>)>>,
    pub is_complete: bool,
    batch: Batch,
    headroom: Headroom,
}

impl Census {
    pub fn new(whole: &Listing, item_count: usize) -> Self {
        let mut search = SideSearch::new(Mechanism::Census, CENSUS_SHARE);
        search.begin(whole.within(Subquery::ALL));
        let (best, batch, headroom) =
            (vec![None; item_count], Batch::default(), Headroom::default());
        Self { search, best, is_complete: false, batch, headroom }
    }

    /// Lists some more cycles. `item_of` gives the item that an edge stands for, and `rank_of` ranks
    /// a cycle by its edges and its weight.
    pub fn advance(
        &mut self,
        item_of: impl Fn(u32) -> usize,
        rank_of: impl Fn(&[u32], Sum) -> Sum,
        poll: Poll,
    ) -> Result<(), Stopped> {
        let status = self.search.advance(&mut self.batch, poll)?;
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
        self.is_complete = status == Status::Done;
        if self.is_complete {
            self.search.count(Mechanism::Census);
        }
        Ok(())
    }

    /// The weight or length by which an item's best cycle so far is ranked, and that cycle.
    pub fn best_of(&self, item: usize) -> Option<&(Sum, Arc<Held>)> {
        self.best[item].as_ref()
    }
}
