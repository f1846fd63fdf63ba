//! Turns each cycle of lightest edges into its wanted choices of parallel edges, and applies budgets.

use num_bigint::BigInt;

use super::lightest_fit::lightest_fit;
use crate::exact::weight::{Weight, total, with_weights};
use crate::graph::NONE;
use crate::question::budget::with_resources;
use crate::question::problem::Problem;
use crate::search::batch::Batch;
use crate::support::meter::{Halted, Meter};

/// The most choices made in one call.
const MAX_CHOICES: usize = 1 << 14;

/// How many cycles have kept to the budgets, and how many have not.
#[derive(Clone, Copy, Default)]
pub(super) struct Tested {
    pub kept: u64,
    pub failed: u64,
}

impl Tested {
    /// Applies the budgets, on a graph with no parallel edges.
    pub fn keep_fitting(&mut self, problem: &Problem, cycles: &mut Batch) {
        if let Some(resources) = problem.resources() {
            let before = cycles.len();
            cycles.retain(|cycle, _| resources.allow(problem.edges(), cycle));
            self.kept += cycles.len() as u64;
            self.failed += (before - cycles.len()) as u64;
        }
    }
}

#[derive(Default)]
pub(super) struct ParallelEdges {
    pub tested: Tested,
    /// The cycles to expand, and how many are done.
    pub lightest: Batch,
    expanded: usize,
    /// The last choice made for the current cycle; empty between cycles.
    choice: Vec<u32>,
}

impl ParallelEdges {
    pub fn is_empty(&self) -> bool {
        self.lightest.is_empty()
    }

    /// Drops the cycles that wait.
    pub fn clear(&mut self) {
        *self = Self { tested: self.tested, ..Self::default() };
    }

    /// Fills `out` with up to `cycles` cycles below `threshold`. Each takes one look at the edges
    /// that are parallel to its own. `heavier` has the next heavier such edge, or `NONE`.
    pub fn expand(
        &mut self,
        problem: &Problem,
        heavier: &[u32],
        threshold: &BigInt,
        out: &mut Batch,
        cycles: usize,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        with_weights!(problem.weights(), weights => {
            let threshold = &Weight::narrow(threshold);
            for _ in 0..MAX_CHOICES {
                let Some(lightest) = self.lightest.get(self.expanded) else {
                    self.lightest.clear();
                    self.expanded = 0;
                    break;
                };
                if out.is_full(cycles) {
                    break;
                }
                let choices = Choices { problem, lightest, heavier, weights, threshold };
                let is_new = self.choice.is_empty();
                if is_new && !choices.may_fit(&[], None) {
                    self.tested.failed += 1;
                } else if problem.query().every_parallel_edge {
                    if let Some(weight) = choices.advance(&mut self.choice, meter)? {
                        out.push(&self.choice, weight.widen());
                    }
                    self.tested.kept += u64::from(!self.choice.is_empty());
                    self.tested.failed += u64::from(is_new && self.choice.is_empty());
                } else if let Some((cycle, weight)) = choices.lightest_fit(meter)? {
                    out.push(&cycle, weight.widen());
                    self.tested.kept += 1;
                } else {
                    self.tested.failed += 1;
                }
                self.expanded += usize::from(self.choice.is_empty());
            }
        });
        Ok(())
    }
}

/// The wanted choices for one cycle.
struct Choices<'a, W> {
    problem: &'a Problem,
    lightest: &'a [u32],
    heavier: &'a [u32],
    weights: &'a [W],
    threshold: &'a W,
}

impl<W: Weight> Choices<'_, W> {
    fn weight(&self, edge: u32) -> &W {
        &self.weights[edge as usize]
    }

    /// This edge and the heavier ones that are parallel to it. `NONE` gives no edge.
    fn upwards(&self, edge: u32) -> impl Iterator<Item = u32> {
        let known = |edge: u32| (edge != NONE).then_some(edge);
        std::iter::successors(known(edge), move |&edge| known(self.heavier[edge as usize]))
    }

    /// Whether the budgets hold with the edges `chosen` and `next`, and after them the least of
    /// each amount. Once all edges are chosen, that is the exact test.
    fn may_fit(&self, chosen: &[u32], next: Option<u32>) -> bool {
        let Some(resources) = self.problem.resources() else { return true };
        with_resources!(resources, all => all.iter().all(|one| {
            let amount = |edge: u32| &one.amounts[edge as usize];
            let least = |first| self.upwards(first).map(amount).fold(amount(first), Ord::min);
            one.allows(self.problem.edges(), self.lightest, |at| {
                let known = chosen.get(at).copied().or(next.filter(|_| at == chosen.len()));
                known.map_or_else(|| least(self.lightest[at]), amount)
            })
        }))
    }

    /// The lightest choice that keeps to the budgets, if it is light enough.
    fn lightest_fit(&self, meter: &mut Meter) -> Result<Option<(Vec<u32>, W)>, Halted> {
        let (edges, cycle) = (self.problem.edges(), self.lightest);
        let best = match self.problem.resources().filter(|all| !all.allow(edges, cycle)) {
            None => Some((cycle.to_vec(), total(cycle.iter().map(|&edge| self.weight(edge))))),
            Some(resources) => with_resources!(resources, all => {
                lightest_fit((edges, self.weights), all, cycle, |edge| self.upwards(edge), meter)?
            }),
        };
        Ok(best.filter(|(_, weight)| weight < self.threshold))
    }

    /// For each position, the least that a required edge from there on adds to the weight, if there
    /// is one. It is empty if the query requires none.
    fn surcharges(&self) -> Vec<Option<W>> {
        if self.problem.query().through_edges.is_none() {
            return Vec::new();
        }
        let mut least = vec![None; self.lightest.len() + 1];
        for (at, &first) in self.lightest.iter().enumerate().rev() {
            let required = self.upwards(first).find(|&edge| self.problem.is_required(edge));
            let here = required.map(|edge| self.weight(edge).minus(self.weight(first)));
            least[at] = here.into_iter().chain(least[at + 1].clone()).min();
        }
        least
    }

    /// Turns `choice` like an odometer to the next wanted one, and returns its weight. An empty
    /// choice comes before the first and after the last.
    ///
    /// An edge is taken only if the lightest way to finish the choice is wanted. So none is missed,
    /// and but for budgets no time goes to choices that are not. It can go on after a halt.
    fn advance(&self, choice: &mut Vec<u32>, meter: &mut Meter) -> Result<Option<W>, Halted> {
        let surcharges = self.surcharges();
        let is_required = |&edge: &u32| self.problem.is_required(edge);
        // The weight of the choice so far, with the lightest edges after it.
        let mut sum = total(
            choice.iter().chain(&self.lightest[choice.len()..]).map(|&edge| self.weight(edge)),
        );
        let mut required = choice.iter().filter(|edge| is_required(edge)).count();
        let mut first = if choice.is_empty() { self.lightest[0] } else { NONE };
        loop {
            if first == NONE {
                let Some(&last) = choice.last() else { return Ok(None) };
                meter.charge(1)?;
                choice.pop();
                sum = sum.minus(self.weight(last)).plus(self.weight(self.lightest[choice.len()]));
                (first, required) =
                    (self.heavier[last as usize], required - usize::from(is_required(&last)));
                continue;
            }
            let others = sum.minus(self.weight(self.lightest[choice.len()]));
            let room = self.threshold.minus(&others);
            let can_finish = |edge: &u32| {
                let surcharge = || surcharges[choice.len() + 1].as_ref();
                required > 0
                    || is_required(edge)
                    || surcharge().is_some_and(|more| more.plus(self.weight(*edge)) < room)
            };
            // With no choice to make here, the budgets stand as they did.
            let is_alone = self.heavier[self.lightest[choice.len()] as usize] == NONE;
            let fits = |&edge: &u32| is_alone || self.may_fit(choice, Some(edge));
            let light = self.upwards(first).take_while(|&edge| *self.weight(edge) < room);
            let Some(edge) = light.filter(can_finish).find(fits) else {
                first = NONE;
                continue;
            };
            choice.push(edge);
            (sum, required) =
                (others.plus(self.weight(edge)), required + usize::from(is_required(&edge)));
            match self.lightest.get(choice.len()) {
                Some(&next) => first = next,
                None => return Ok(Some(sum)),
            }
        }
    }
}
