//! Algorithm All_NC(F, R), with its recursion on an explicit stack.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;

use super::dijkstra_bound::DijkstraBound;
use super::plan::PaperPlan;
use super::split_bound::split_bound;
use super::subgraph::{Masks, Subgraph};
use super::walk_bound::Walks;
use crate::exact::weight::{Weight, total};
use crate::paths::detect::Detector;
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::{Limits, Subquery};
use crate::search::task::{Extent, Task};
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::{Halted, Meter};

/// How a subproblem divides along the arcs `e¹ … eᵏ`.
#[derive(Clone, Copy, PartialEq)]
enum Branching {
    /// Step 4. They complete a cycle; child `i` fixes the first `i` and restricts the next.
    AroundCycle,
    /// Step 5. They leave `t_F`; child `i` fixes one of them.
    Uncertain,
}

/// A subproblem whose children are being solved.
struct Parent {
    branching: Branching,
    arcs: Vec<u32>,
    open: Range<usize>,
    /// `|F|` and `|R|`.
    fixed: usize,
    restricted: usize,
}

pub(super) struct AllNc<W: Ord> {
    plan: Arc<PaperPlan<W>>,
    limits: Limits<W>,
    root: u32,
    masks: Masks<W>,
    stack: Vec<Parent>,
    /// Whether the masks describe a subproblem that is yet to be solved.
    pending: bool,
    walks: Walks<W>,
    dijkstra: DijkstraBound<W>,
    effort: Effort,
}

impl<W: Weight> AllNc<W> {
    pub fn new(plan: Arc<PaperPlan<W>>, subquery: &Subquery) -> Self {
        Self {
            limits: plan.limits.within(subquery),
            root: 0,
            masks: Masks::new(&plan.graph),
            stack: Vec::new(),
            pending: false,
            walks: Walks::new(plan.graph.node_count()),
            dijkstra: DijkstraBound::new(plan.graph.node_count()),
            effort: Effort::default(),
            plan,
        }
    }

    /// Steps 1 to 3: how the pending subproblem divides, or `None` if it holds no cycle.
    fn divide(&mut self, meter: &mut Meter) -> Result<Option<(Branching, Vec<u32>)>, Halted> {
        let Self { plan, masks, limits, .. } = self;
        let (graph, path) = (&plan.graph, &masks.fixed_path);
        let start = plan.through.as_ref().map(|nodes| nodes[self.root as usize]);
        let Some(initial) = path.first().map(|&arc| plan.tails[arc as usize]).or(start) else {
            // Step 1. Any cycle divides the problem, even one that the query does not want.
            meter.charge(graph.node_count())?;
            let cycle = Detector::new(graph).next_cycle(|arc| !masks.is_restricted[arc], meter)?;
            return Ok(cycle.map(|arcs| (Branching::AroundCycle, arcs)));
        };
        let terminal = path.last().map_or(initial, |&arc| graph.items[arc as usize].head);
        let steps = limits.length.saturating_sub(path.len());
        let subgraph = Subgraph { graph, masks, initial, terminal, steps };
        let uncertain = || {
            let arcs = subgraph.arcs_from(terminal).map(|(arc, _)| arc);
            Ok(Some((Branching::Uncertain, arcs.collect())))
        };
        if path.is_empty() {
            return uncertain();
        }
        if terminal == initial {
            return Ok(Some((Branching::AroundCycle, Vec::new())));
        }
        let room = limits.threshold.minus(masks.fixed_weight());

        // Step 2.
        self.effort.bounds += 1;
        let mut lower = self.walks.bound(&subgraph, meter)?;
        if plan.use_split_bound
            && lower.as_ref().is_some_and(|lower| *lower < room)
            && let Some(c) = self.walks.repeated_node(initial)
        {
            self.effort.bounds += 1;
            lower = split_bound(&mut self.walks, &subgraph, c, meter)?;
        }
        if lower.is_none_or(|lower| lower >= room) {
            return Ok(None);
        }

        // Step 3.
        self.effort.bounds += 1;
        match self.dijkstra.completion(&subgraph, meter)? {
            Some((upper, arcs)) if upper < room && arcs.len() <= steps => {
                Ok(Some((Branching::AroundCycle, arcs)))
            }
            _ => uncertain(),
        }
    }

    /// Solves the pending subproblem: stacks its children, and returns the cycle it found.
    fn solve(&mut self, meter: &mut Meter) -> Result<Option<Vec<u32>>, Halted> {
        meter.charge(8)?;
        let division = self.divide(meter)?;
        self.pending = false;
        self.effort.subproblems += 1;
        let Some((branching, arcs)) = division else { return Ok(None) };
        let path = &self.masks.fixed_path;
        let cycle = (branching == Branching::AroundCycle).then(|| [&path[..], &arcs].concat());
        let (fixed, restricted) = (path.len(), self.masks.restricted.len());
        self.stack.push(Parent { branching, open: 0..arcs.len(), arcs, fixed, restricted });
        Ok(cycle)
    }

    /// Sets the masks to the next open child, if there is one.
    fn next_child(&mut self) -> bool {
        let graph = &self.plan.graph;
        while let Some(parent) = self.stack.last_mut() {
            let Some(child) = parent.open.next() else {
                self.stack.pop();
                continue;
            };
            if parent.branching == Branching::Uncertain {
                self.masks.undo(graph, parent.fixed, parent.restricted);
                self.masks.fix(graph, parent.arcs[child]);
            } else {
                // Child `i` fixes one arc more than child `i - 1`, whose masks are still set.
                self.masks.undo(graph, parent.fixed + child.saturating_sub(1), parent.restricted);
                if child > 0 {
                    self.masks.fix(graph, parent.arcs[child - 1]);
                }
                self.masks.restrict(parent.arcs[child]);
            }
            return true;
        }
        false
    }

    fn output(&self, cycle: &[u32], out: &mut Batch) {
        let plan = &self.plan;
        let weight = total(cycle.iter().map(|&arc| &plan.graph.items[arc as usize].weight));
        let edges = self.edges(&[cycle]);
        let lead = Lead::of_cycle(cycle, &plan.tails, &plan.lead_keys);
        if self.limits.admit(&edges, &weight, lead) {
            out.push_rotated(&edges, cycle.len(), lead.position(), weight.widen());
        }
    }

    /// The task `P(F, R)`, of arcs that come in pieces.
    fn task(&self, fixed: &[&[u32]], restricted: &[&[u32]]) -> Task {
        let (fixed_path, restricted) = (self.edges(fixed), self.edges(restricted));
        Task { root: self.root, extent: Extent::Paper { fixed_path, restricted } }
    }

    fn edges(&self, pieces: &[&[u32]]) -> Vec<u32> {
        let arcs = pieces.iter().copied().flatten();
        arcs.map(|&arc| self.plan.graph.items[arc as usize].edge).collect()
    }
}

impl<W: Weight> Search for AllNc<W> {
    fn load(&mut self, task: &Task) {
        let plan = &self.plan;
        self.masks.undo(&plan.graph, 0, 0);
        self.masks.is_blocked.fill(false);
        // The cycles through an earlier `through` node belong to that node's root.
        for &node in plan.through.iter().flatten().take(task.root as usize) {
            self.masks.is_blocked[node as usize] = true;
        }
        if let Extent::Paper { fixed_path, restricted } = &task.extent {
            let arc = |&edge: &u32| plan.arc_of_edge[edge as usize];
            fixed_path.iter().map(arc).for_each(|arc| self.masks.fix(&plan.graph, arc));
            restricted.iter().map(arc).for_each(|arc| self.masks.restrict(arc));
        }
        self.stack.clear();
        (self.root, self.pending) = (task.root, true);
    }

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        while !slice.is_over(out, meter) {
            self.pending = self.pending || self.next_child();
            if !self.pending {
                return Ok(Status::Done);
            }
            if let Some(cycle) = self.solve(meter)? {
                self.output(&cycle, out);
            }
        }
        Ok(Status::Paused)
    }

    fn share(&mut self) -> Option<Task> {
        let level = self.stack.iter().position(|parent| !parent.open.is_empty())?;
        let child = self.stack[level].open.next_back()?;
        let parent = &self.stack[level];
        let (fixed, restricted) = match parent.branching {
            Branching::AroundCycle => (&parent.arcs[..child], &parent.arcs[child..=child]),
            Branching::Uncertain => (&parent.arcs[child..=child], &[][..]),
        };
        Some(self.task(
            &[&self.masks.fixed_path[..parent.fixed], fixed],
            &[&self.masks.restricted[..parent.restricted], restricted],
        ))
    }

    fn branch(&mut self, _: &Task, meter: &mut Meter) -> Result<Vec<Task>, Stopped> {
        let cycle = self.solve(meter)?;
        let closed = cycle.map(|arcs| self.task(&[&arcs], &[]));
        Ok(std::iter::from_fn(|| self.share()).chain(closed).collect())
    }

    fn open_by_level(&self) -> Vec<u32> {
        self.stack.iter().map(|parent| parent.open.len() as u32).collect()
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.effort)
    }
}
