//! The depth-first search that follows one rule through one component.
//!
//! From each start it extends the path on its [`trail`], in the loop of [`walk`], for as long as
//! there is [`room`]. When the pace advises it, [`levels`] moves the open subproblems below some
//! frame into a smaller view with fresh bounds. [`handover`] takes them off the trail and back.
//! [`dead_ends`] remembers where the path has walled itself in. [`closing`] lists the cycles, and
//! notes their [`first_edges`] for the other rule. [`permits`] says which of all this may run together.

mod closing;
mod dead_ends;
mod first_edges;
mod handover;
mod last_nodes;
mod levels;
mod permits;
mod room;
mod trail;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;

pub(super) use self::first_edges::FirstEdges;
pub(super) use self::last_nodes::MAX_MATRIX_NODES;
use self::last_nodes::Matrix;
use self::permits::Permits;
use self::trail::{Frame, Trail};
use self::walk::{Outlet, Walk};
use super::bounds::{Endings, EndingsByLength, HopTable, Neighbourhoods, Refresher};
use super::component::Component;
use super::policy::{AscentPace, NeighbourhoodPace, RefreshPace};
use super::rule::Rule;
use super::view::View;
use crate::exact::weight::Weight;
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::task::{RuleKind, Scope};
use crate::search::tuning::{LOAD_WORK, Mechanism, Tuning};
use crate::search::{Slice, Status};
use crate::support::meter::{Halted, Meter};

/// A view, which serves the frames from `depth` on until the next level takes over.
struct Level<W> {
    view: Arc<View<W>>,
    depth: usize,
    /// The waste below a frame that earns it a refresh.
    price: u64,
    endings: Option<Endings<W>>,
    matrix: Option<Matrix<W>>,
    /// Whether its hop table has been set up.
    has_table: bool,
    neighbourhoods: Neighbourhoods<W>,
    neighbourhood_pace: NeighbourhoodPace,
}

impl<W: Weight> Level<W> {
    fn new(view: Arc<View<W>>, depth: usize) -> Self {
        let (price, endings, matrix, has_table, neighbourhoods, neighbourhood_pace) =
            Default::default();
        Self { view, depth, price, endings, matrix, has_table, neighbourhoods, neighbourhood_pace }
    }
}

#[derive(Default)]
pub(super) struct Descent<W: Ord> {
    limits: Limits<W>,
    /// The threshold before it was ever lowered.
    first_threshold: W,
    pub effort: Effort,
    tuning: Tuning,
    component: Arc<Component<W>>,
    rule: RuleKind,
    /// The rank of the current start, and those to come.
    rank: u32,
    starts: Range<u32>,
    /// How many of the first starts are blocked, and how many the other rule has deleted.
    deleted: usize,
    deleted_elsewhere: u32,
    trail: Trail<W>,
    /// The component's own view first.
    levels: Vec<Level<W>>,
    /// One for each level, and spare ones whose memory can be used again.
    tables: Vec<HopTable<W>>,
    /// Those of the current start, and the waste at which it earns them, unless it has had its try.
    endings_by_length: Option<EndingsByLength<W>>,
    endings_due_at: Option<i64>,
    /// Those of the last level.
    permits: Permits<W>,
    refresher: Refresher<W>,
    refresh_pace: RefreshPace,
    ascent_pace: AscentPace,
    /// The waste at which to ask again whether a refresh is due.
    next_advice: i64,
}

impl<W: Weight> Descent<W> {
    pub fn new(limits: &Limits<W>, tuning: &Tuning) -> Self {
        Self {
            limits: limits.clone(),
            first_threshold: limits.threshold.clone(),
            tuning: tuning.clone(),
            tables: vec![HopTable::default()],
            ..Self::default()
        }
    }

    /// Adds its next cycles to `out` and `first_edges`, if they are in the scope of the `others`.
    pub fn run(
        &mut self,
        out: &mut Batch,
        first_edges: &mut FirstEdges,
        slice: Slice,
        others: Option<(&Scope, &FirstEdges)>,
        meter: &mut Meter,
    ) -> Result<Status, Halted> {
        while !slice.is_over(out, meter) {
            let last = self.levels.len() - 1;
            match self.trail.agenda().last() {
                None if self.starts.is_empty() => return Ok(Status::Done),
                None => meter.charge(LOAD_WORK + self.begin_next() as usize)?,
                Some(next) if (next.depth as usize) < self.levels[last].depth => {
                    self.levels.pop();
                    self.equip_level();
                    self.next_advice = self.trail.waste;
                }
                _ if self.tables[last].is_growing(self.tuning.max_hop_entries) => {
                    self.grow_table(slice, meter)?;
                }
                _ if self.trail.waste >= self.next_advice => self.take_advice(meter)?,
                _ => {
                    let edges = out.edges().len();
                    let outlet = &mut Outlet {
                        out,
                        first_edges,
                        others,
                        max_cycles: slice.cycles,
                        max_work: meter.interval().min(slice.until - meter.work()),
                        max_waste: self.next_advice,
                        min_open: self.trail.opens_above(self.levels[last].depth),
                    };
                    let (work, entered) = self.walk().run(outlet);
                    self.ascent_pace.book_cycles(out.edges().len() - edges);
                    self.effort.subproblems += entered;
                    if self.trail.take_dead_ends_met() > 0 {
                        self.effort.count(Mechanism::DeadEnds);
                    }
                    if self.trail.length_binds != self.permits.length_binds {
                        self.equip_level();
                    }
                    meter.charge(work as usize)?;
                }
            }
        }
        Ok(Status::Paused)
    }

    /// Lowers the threshold for what is left of the search.
    pub fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
        if !self.levels.is_empty() {
            self.permits = Permits::of(self);
        }
    }

    fn level(&self) -> &Level<W> {
        &self.levels[self.levels.len() - 1]
    }

    fn rule(&self) -> &Rule<W> {
        &self.component.rules[self.rule]
    }

    fn walk(&mut self) -> Walk<'_, W> {
        let last = self.levels.len() - 1;
        let Level { view, endings, matrix, neighbourhoods, neighbourhood_pace, .. } =
            &mut self.levels[last];
        Walk {
            permits: &self.permits,
            level: last,
            neighbourhoods,
            neighbourhood_pace,
            tuning: &self.tuning,
            effort: &mut self.effort,
            trail: &mut self.trail,
            view,
            table: &mut self.tables[last],
            component: &self.component,
            limits: &self.limits,
            endings: endings.as_ref().filter(|_| self.permits.endings),
            endings_by_length: self
                .endings_by_length
                .as_ref()
                .filter(|_| self.permits.endings_by_length),
            matrix: matrix.as_ref().filter(|_| self.permits.last_nodes),
            rule: &self.component.rules[self.rule],
            rank: self.rank,
            first_threshold: &self.first_threshold,
        }
    }

    /// Blocks the first `count` starts, and no others.
    fn delete_first(&mut self, count: usize) {
        let (starts, old) = (&self.component.rules[self.rule].starts, self.deleted);
        for &node in &starts[old.min(count)..old.max(count)] {
            self.trail.blocked[node as usize] = old < count;
        }
        self.deleted = count;
    }

    /// Begins the next start, and returns the work.
    fn begin_next(&mut self) -> u64 {
        self.starts.start += 1;
        self.begin(self.starts.start - 1);
        if self.limits.length < self.limits.min_length.max(2) {
            return 0;
        }
        let work = self.walk().expand();
        if let Some(required) = &self.component.rules[self.rule].required {
            let steps = &self.component.view.steps.items;
            self.trail.retain_from(0, |open| required[steps[open.step as usize].edge as usize]);
        }
        // A refresh of the start would read all these arcs, so an earlier try could only fail.
        self.set_price(self.tuning.first_price.max(self.price_per_arc() * self.trail.open as u64));
        work
    }

    fn set_price(&mut self, price: u64) {
        (self.levels[0].price, self.next_advice) = (price, self.trail.waste + price as i64);
    }

    /// Puts the start at `rank` on the trail, with nothing open yet.
    fn begin(&mut self, rank: u32) {
        self.trail.abandon(0);
        self.levels.truncate(1);
        let node = self.rule().starts[rank as usize];
        self.delete_first(self.rule().deleted_before(rank).max(self.deleted_elsewhere) as usize);
        self.effort.count(match self.rule {
            RuleKind::Elimination => Mechanism::Elimination,
            RuleKind::Gain => Mechanism::GainRule,
        });
        let (rule, limit) = (self.rule(), self.rule().prefix_limit(&self.first_threshold));
        self.trail.frames[0] = Frame {
            at: node,
            node,
            lead: Lead::new(self.component.lead_keys[node as usize], 0),
            bound: self.component.view.floor.plus(&rule.lost_prizes[self.deleted]),
            earlier_start: limit.map_or_else(W::zero, |limit| rule.no_earlier_start(&limit)),
            entered_at: self.trail.waste,
            ..Frame::default()
        };
        (self.rank, self.levels[0].has_table, self.levels[0].matrix) = (rank, false, None);
        let arcs = self.component.view.steps.items.len();
        let cost = |length| (length * arcs * self.tuning.endings_per_node) as i64;
        self.endings_due_at =
            self.component.implied_length.map(|length| self.trail.waste + cost(length));
        self.endings_by_length = None;
        self.set_price(self.tuning.first_price);
        self.equip_level();
    }
}
