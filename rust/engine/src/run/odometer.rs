//! Goes through the wanted choices of parallel edges for one cycle.
//!
//! An edge is taken only if the lightest way to finish the choice is wanted, and if each budget can
//! still be kept. So none is missed, and but for budgets no time goes to choices that are not wanted.

use crate::budgets::bundle::Bundle;
use crate::exact::weight::Weight;
use crate::question::problem::Problem;

/// What one turn of the odometer has led to.
pub(super) enum Dial<'a, W> {
    Unfinished,
    /// A wanted choice, and its weight.
    Choice(&'a [u32], W),
    /// There are no more.
    End,
}

#[derive(Default)]
pub(super) struct Odometer<W, A> {
    /// The edges chosen so far, and the one to try at the position after them.
    choice: Vec<u32>,
    next: Option<u32>,
    /// The weight of the choice, with the lightest edges after it.
    weight: W,
    /// The running total of each resource: at the start, and after each chosen edge.
    used: Vec<A>,
    /// Room for the totals after one more edge.
    arrived: Vec<A>,
    /// How many of the chosen edges are among the query's `through_edges`.
    required: usize,
    /// For each position, the least that a required edge from there on adds to the weight, if there
    /// is one. It is empty if the query requires none.
    surcharges: Vec<Option<W>>,
}

impl<W: Weight, A: Weight> Odometer<W, A> {
    /// Takes up a cycle whose lightest edges have this `weight`.
    pub fn begin(&mut self, problem: &Problem, bundle: &Bundle<W, A>, weight: W) {
        let Bundle { cycle, parallel, corridor, .. } = bundle;
        (self.next, self.weight, self.required) = (Some(cycle[0]), weight, 0);
        self.choice.clear();
        self.used.clear();
        self.used.resize(corridor.resources().len(), A::zero());
        if problem.query().through_edges.is_some() {
            self.surcharges = vec![None; cycle.len() + 1];
            for (at, &first) in cycle.iter().enumerate().rev() {
                let required = parallel.upwards(first).find(|&edge| problem.is_required(edge));
                let here = required.map(|edge| bundle.surcharge(at, edge));
                self.surcharges[at] = here.into_iter().chain(self.surcharges[at + 1].clone()).min();
            }
        }
    }

    /// Tries one edge, or takes back the last.
    #[inline]
    pub fn turn(&mut self, problem: &Problem, bundle: &Bundle<W, A>) -> Dial<'_, W> {
        let Bundle { cycle, parallel, corridor, threshold, .. } = bundle;
        let (at, resource_count) = (self.choice.len(), corridor.resources().len());
        let Some(edge) = self.next else {
            let Some(last) = self.choice.pop() else { return Dial::End };
            self.weight = self.weight.minus(&bundle.surcharge(at - 1, last));
            self.required -= usize::from(problem.is_required(last));
            self.used.truncate(at * resource_count);
            self.next = parallel.heavier(last);
            return Dial::Unfinished;
        };
        let weight = self.weight.plus(&bundle.surcharge(at, edge));
        if weight >= **threshold {
            // The edges that are still to be tried here are no lighter.
            self.next = None;
            return Dial::Unfinished;
        }
        let required = self.required + usize::from(problem.is_required(edge));
        let is_affordable = |surcharge: &W| weight.plus(surcharge) < **threshold;
        self.arrived.clear();
        let totals = corridor.arrive(&self.used[at * resource_count..], at, edge);
        self.arrived.extend(totals.map_while(|total| total));
        if self.arrived.len() < resource_count
            || (required == 0 && !self.surcharges[at + 1].as_ref().is_some_and(is_affordable))
        {
            self.next = parallel.heavier(edge);
            return Dial::Unfinished;
        }
        self.choice.push(edge);
        self.used.append(&mut self.arrived);
        (self.next, self.weight, self.required) = (cycle.get(at + 1).copied(), weight, required);
        match self.next {
            Some(_) => Dial::Unfinished,
            None => Dial::Choice(&self.choice, self.weight.clone()),
        }
    }
}
