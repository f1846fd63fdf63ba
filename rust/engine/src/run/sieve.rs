//! The exact tests that a search's cycles pass before they are delivered.
//!
//! A search names a cycle by the lightest of its parallel edges. It sees budgets rounded or not at all,
//! and rates as logarithms. So it yields every wanted cycle, and some more.

use num_bigint::BigInt;

use super::expansion::{Backlog, Expand, expansion_of};
use super::planner::Planner;
use super::stats::Tested;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::{Slice, Status, Stopped};
use crate::support::meter::Meter;

#[derive(Default)]
pub(super) struct Sieve {
    pub tested: Tested,
    /// The mechanisms that it has used. Its work is on the meter.
    pub effort: Effort,
    /// The search puts its cycles here, and waits until they are gone.
    pub waiting: Batch,
    /// On a graph with parallel edges, it is made for the first cycle.
    expansion: Option<Box<dyn Expand>>,
}

impl Sieve {
    /// Drops the cycles that wait.
    pub fn clear(&mut self) {
        *self = Self { tested: self.tested, ..Self::default() };
    }

    /// Tests some of the waiting cycles, and puts those that are wanted in `out`, which is empty.
    pub fn sift(
        &mut self,
        planner: &Planner,
        threshold: &BigInt,
        out: &mut Batch,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (problem, mut outcome) = (&**planner.problem(), Ok(Status::Done));
        if let Some(parallel) = planner.choices(meter)? {
            let backlog = &Backlog { cycles: &self.waiting, problem, parallel, threshold };
            let expansion = self.expansion.get_or_insert_with(|| expansion_of(problem));
            outcome = expansion.run(backlog, out, &mut self.tested, &mut self.effort, slice, meter);
        } else {
            std::mem::swap(out, &mut self.waiting);
            let (resources, found) = (problem.resources(), out.len());
            if !resources.is_empty() {
                out.retain(|cycle, _| resources.allow(problem.edges(), cycle));
            }
            self.tested.kept += out.len() as u64;
            self.tested.failed += (found - out.len()) as u64;
        }
        if let Some(rates) = problem.rates() {
            out.retain(|cycle, weight| rates.admit(cycle, weight));
        }
        if outcome? == Status::Done {
            self.waiting.clear();
        }
        Ok(())
    }
}
