//! All_NC and All_NC' of Yamada and Kinoshita, "Finding all the negative cycles in a directed
//! graph", Discrete Applied Mathematics 118 (2002) 279-291. Steps and equations are the paper's.

mod all_nc;
mod dijkstra_bound;
mod plan;
mod split_bound;
mod subgraph;
#[cfg(test)]
mod tests;
mod walk_bound;

use std::sync::Arc;

use num_bigint::BigInt;

pub(crate) use self::plan::PaperPlan;
use crate::exact::weight::Weight;
use crate::search::effort::Effort;
use crate::search::input::Subquery;
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

impl<W: Weight> Plan for PaperPlan<W> {
    fn effort(&self) -> Effort {
        Effort::default()
    }

    fn root_count(&self) -> u32 {
        self.through.as_ref().map_or(1, |nodes| nodes.len() as u32)
    }

    fn floor(&self) -> Option<BigInt> {
        None
    }

    fn fewest_edges(&self, _: &mut Meter) -> Result<usize, Halted> {
        Ok(2)
    }

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search> {
        Box::new(all_nc::AllNc::new(self, subquery))
    }
}
