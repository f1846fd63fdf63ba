//! Turns cycles of lightest edges into their wanted choices of parallel edges.

use std::sync::Arc;

use num_bigint::BigInt;

use super::odometer::{Dial, Odometer};
use super::stats::Tested;
use crate::budgets::bundle::Bundle;
use crate::budgets::corridor::Corridor;
use crate::budgets::deepening::Deepening;
use crate::budgets::resource::{Resource, with_resources};
use crate::exact::weight::{Weight, total, with_weights};
use crate::graph::parallel::ParallelEdges;
use crate::question::problem::Problem;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::{Slice, Status, Stopped};
use crate::support::meter::Meter;
use crate::support::outlay::Outlay;

/// The cycles to expand, and what is wanted of their choices.
pub(super) struct Backlog<'a> {
    pub cycles: &'a Batch,
    pub problem: &'a Problem,
    pub parallel: &'a ParallelEdges,
    pub threshold: &'a BigInt,
}

/// An expansion, whatever the types of its weights and amounts.
pub(super) trait Expand: Send {
    /// Appends the next wanted choices to `out`. It must be given the same cycles until it is done
    /// with them, and can go on after a halt as after a pause.
    fn run(
        &mut self,
        backlog: &Backlog,
        out: &mut Batch,
        tested: &mut Tested,
        effort: &mut Effort,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<Status, Stopped>;
}

pub(super) fn expansion_of(problem: &Problem) -> Box<dyn Expand> {
    fn typed<W: Weight, A: Weight>(_: &[W], resources: &Arc<[Resource<A>]>) -> Box<dyn Expand> {
        let (odometer, outlay) = Default::default();
        let corridor = Corridor::new(resources.clone());
        Box::new(Expansion::<W, A> { next: 0, method: Method::Unbegun, corridor, odometer, outlay })
    }
    with_weights!(problem.weights(), weights => {
        with_resources!(problem.resources(), resources => typed(weights, resources))
    })
}

/// How the current cycle is being expanded.
enum Method<W: Weight, A: Weight> {
    Unbegun,
    /// By the odometer.
    EveryChoice {
        has_found: bool,
    },
    /// Its lightest edges break a budget, and the lightest choice that fits stands for all.
    LightestFit(Box<Deepening<W, A>>),
}

struct Expansion<W: Weight, A: Weight> {
    /// The position of the current cycle in the backlog.
    next: usize,
    method: Method<W, A>,
    corridor: Corridor<A>,
    odometer: Odometer<W, A>,
    outlay: Outlay,
}

impl<W: Weight, A: Weight> Expand for Expansion<W, A> {
    fn run(
        &mut self,
        backlog: &Backlog,
        out: &mut Batch,
        tested: &mut Tested,
        effort: &mut Effort,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<Status, Stopped> {
        let &Backlog { cycles, problem, parallel, threshold } = backlog;
        let (weights, threshold) = (W::all_of(problem.weights()), &W::narrow(threshold));
        let Self { next, method, corridor, odometer, outlay } = self;
        while let Some(cycle) = cycles.get(*next) {
            if slice.is_over(out, meter) {
                return Ok(Status::Paused);
            }
            let before = out.len();
            // Once the cycle is finished, whether any of its choices was wanted.
            let mut has_fitted = None;
            let lists_every_choice = problem.query().every_parallel_edge;
            let weight = || total(cycle.iter().map(|&edge| &weights[edge as usize]));
            if matches!(method, Method::Unbegun) {
                outlay.work += cycle.len() * corridor.resources().len();
                if !lists_every_choice && problem.resources().allow(problem.edges(), cycle) {
                    out.push(cycle, weight().widen());
                    has_fitted = Some(true);
                } else if !corridor.follow(problem.edges(), parallel, cycle) {
                    has_fitted = Some(false);
                }
            }
            let bundle = &Bundle { cycle, parallel, weights, corridor, threshold };
            match method {
                Method::Unbegun if has_fitted.is_some() => {}
                Method::Unbegun if lists_every_choice => {
                    odometer.begin(problem, bundle, weight());
                    *method = Method::EveryChoice { has_found: false };
                }
                Method::Unbegun => {
                    let fit = Deepening::new(bundle, weight(), &problem.query().tuning);
                    *method = Method::LightestFit(Box::new(fit));
                }
                Method::EveryChoice { has_found } => match odometer.turn(problem, bundle) {
                    Dial::Unfinished => {}
                    Dial::Choice(edges, weight) => {
                        out.push(edges, weight.widen());
                        *has_found = true;
                    }
                    Dial::End => has_fitted = Some(*has_found),
                },
                Method::LightestFit(fit) => {
                    if !fit.step(bundle, effort, outlay)? {
                        fit.answer().into_iter().for_each(|(e, w)| out.push(&e, w.widen()));
                        has_fitted = Some(out.len() > before);
                    }
                }
            }
            tested.kept += (out.len() - before) as u64;
            if let Some(has_fitted) = has_fitted {
                tested.failed += u64::from(!has_fitted);
                (*next, *method) = (*next + 1, Method::Unbegun);
            }
            meter.charge(outlay.take_work())?;
        }
        *next = 0;
        Ok(Status::Done)
    }
}
