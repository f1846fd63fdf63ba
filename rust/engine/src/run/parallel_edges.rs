//! Turns each cycle of lightest edges into all its wanted choices of parallel edges.

use num_bigint::BigInt;

use crate::exact::weight::{Weight, total, with_weights};
use crate::graph::NONE;
use crate::question::problem::Problem;
use crate::search::batch::Batch;

/// The most choices made in one call.
const MAX_CHOICES: usize = 1 << 14;

#[derive(Default)]
pub(super) struct ParallelEdges {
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

    /// Fills `out` with up to `cycles` cycles below `threshold`. Each takes one look at the edges
    /// that are parallel to its own. `heavier` has the next heavier such edge, or `NONE`.
    pub fn expand(
        &mut self,
        problem: &Problem,
        heavier: &[u32],
        threshold: &BigInt,
        out: &mut Batch,
        cycles: usize,
    ) {
        with_weights!(problem.weights(), weights => {
            let threshold = &Weight::narrow(threshold);
            for _ in 0..MAX_CHOICES {
                let Some(lightest) = self.lightest.get(self.expanded) else {
                    self.lightest.clear();
                    self.expanded = 0;
                    return;
                };
                if out.is_full(cycles) {
                    return;
                }
                let choices = Choices { problem, lightest, heavier, weights, threshold };
                match choices.advance(&mut self.choice) {
                    Some(weight) => out.push(&self.choice, weight.widen()),
                    None => self.expanded += 1,
                }
            }
        });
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
    /// and no time goes to choices that are not.
    fn advance(&self, choice: &mut Vec<u32>) -> Option<W> {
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
                let last = choice.pop()?;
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
            let Some(edge) =
                self.upwards(first).take_while(|&edge| *self.weight(edge) < room).find(can_finish)
            else {
                first = NONE;
                continue;
            };
            choice.push(edge);
            (sum, required) =
                (others.plus(self.weight(edge)), required + usize::from(is_required(&edge)));
            match self.lightest.get(choice.len()) {
                Some(&next) => first = next,
                None => return Some(sum),
            }
        }
    }
}
