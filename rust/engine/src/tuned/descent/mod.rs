//! The depth-first search that follows one rule through one component.
//!
//! From each start it extends the path on its [`trail`], in the loop of [`walk`], for as long as
//! there is [`room`]. When the pace advises it, [`levels`] moves the open subproblems below some
//! frame into a smaller view with fresh bounds. [`handover`] takes them off the trail and back.
//! [`dead_ends`] remembers where the path has walled itself in. [`closing`] lists the cycles, and
//! leaves a [`footprint`] of them for the other rule.

mod closing;
mod dead_ends;
mod footprint;
mod handover;
mod levels;
mod room;
mod trail;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;

pub(super) use self::footprint::Footprint;
use self::trail::{Frame, Trail};
use self::walk::{Outlet, Walk};
use super::bounds::{Endings, HopTable, Neighbourhoods, Refresher};
use super::component::Component;
use super::policy::{Credit, Fund, Pace};
use super::rule::Rule;
use super::view::View;
use crate::exact::weight::Weight;
use crate::question::query::Limits;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::task::Scope;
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
    /// They sharpen the level's hop table, as far as their credit goes.
    neighbourhoods: Neighbourhoods<W>,
    credit: Credit,
}

impl<W: Weight> Level<W> {
    fn new(view: Arc<View<W>>, depth: usize) -> Self {
        let (neighbourhoods, credit) = Default::default();
        Self { view, depth, price: 0, endings: None, neighbourhoods, credit }
    }
}

pub(super) struct Descent<W: Ord> {
    limits: Limits<W>,
    /// The threshold before it was ever lowered.
    first_threshold: W,
    pub effort: Effort,
    tuning: Tuning,
    component: Arc<Component<W>>,
    /// The rule's position in the component, the rank of the current start, and those to come.
    rule: u32,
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
    refresher: Refresher<W>,
    pace: Pace,
    fund: Fund,
    /// The waste at which to ask the pace again.
    next_advice: i64,
}

impl<W: Weight> Descent<W> {
    pub fn new(component: Arc<Component<W>>, limits: &Limits<W>, tuning: &Tuning) -> Self {
        Self {
            limits: limits.clone(),
            first_threshold: limits.threshold.clone(),
            effort: Effort::default(),
            tuning: tuning.clone(),
            component,
            rule: 0,
            rank: 0,
            starts: 0..0,
            deleted: 0,
            deleted_elsewhere: 0,
            trail: Trail::default(),
            levels: Vec::new(),
            tables: vec![HopTable::default()],
            refresher: Refresher::default(),
            pace: Pace::default(),
            fund: Fund::default(),
            next_advice: 0,
        }
    }

    /// Adds its next cycles to `out` and `footprint`, if they are in the scope of the `others`.
    pub fn run(
        &mut self,
        out: &mut Batch,
        footprint: &mut Footprint,
        slice: Slice,
        others: Option<(&Scope, &Footprint)>,
        meter: &mut Meter,
    ) -> Result<Status, Halted> {
        while !slice.is_over(out, meter) {
            let last = self.levels.len() - 1;
            match self.trail.agenda().last() {
                None if self.starts.is_empty() => return Ok(Status::Done),
                None => meter.charge(LOAD_WORK + self.begin_next() as usize)?,
                Some(next) if (next.depth as usize) < self.levels[last].depth => {
                    self.levels.pop();
                    self.trail.dead_ends.forget();
                    self.next_advice = self.trail.waste;
                }
                _ if self.tables[last].is_growing(self.tuning.max_labels) => {
                    self.grow_table(slice, meter)?;
                }
                _ if self.trail.waste >= self.next_advice => self.take_advice(meter)?,
                _ => {
                    let edges = out.edges().len();
                    let outlet = &mut Outlet {
                        out,
                        footprint,
                        others,
                        max_cycles: slice.cycles,
                        max_work: meter.interval().min(slice.until - meter.work()),
                        max_waste: self.next_advice,
                        min_open: self.trail.opens_above(self.levels[last].depth),
                    };
                    let (work, entered) = self.walk().run(outlet);
                    self.fund.edges += (out.edges().len() - edges) as u64;
                    self.effort.subproblems += entered;
                    if std::mem::take(&mut self.trail.dead_ends.cuts) > 0 {
                        self.effort.count(Mechanism::DeadEnds);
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
        self.trail.dead_ends.forget();
    }

    fn all_are_light(&self) -> bool {
        self.limits.threshold > self.component.heaviest
    }

    /// Whether the length bound can cut a path in the last level's view.
    fn length_binds(&self) -> bool {
        let level = &self.levels[self.levels.len() - 1];
        self.limits.length - level.depth < level.view.steps.node_count()
    }

    fn marks_dead_ends(&self) -> bool {
        self.rule().kind == Mechanism::Elimination
            && !self.length_binds()
            && self.tuning.uses(Mechanism::DeadEnds)
    }

    fn rule(&self) -> &Rule<W> {
        &self.component.rules[self.rule as usize]
    }

    fn prefix_limit(&self) -> Option<W> {
        self.rule().prefix_limit(&self.first_threshold)
    }

    fn walk(&mut self) -> Walk<'_, W> {
        let last = self.levels.len() - 1;
        let (prefix_limit, marks_dead_ends) = (self.prefix_limit(), self.marks_dead_ends());
        let all_room =
            self.all_are_light().then(|| self.limits.threshold.minus(&self.component.view.floor));
        let Level { view, endings, neighbourhoods, credit, .. } = &mut self.levels[last];
        Walk {
            prefix_limit,
            marks_dead_ends,
            all_room,
            neighbourhoods,
            credit,
            tuning: &self.tuning,
            effort: &mut self.effort,
            trail: &mut self.trail,
            view,
            table: &mut self.tables[last],
            component: &self.component,
            limits: &self.limits,
            is_whole: last == 0,
            endings: endings.as_ref(),
            rule: &self.component.rules[self.rule as usize],
            rank: self.rank,
            first_threshold: &self.first_threshold,
        }
    }

    /// Blocks the first `count` starts, and no others.
    fn delete_first(&mut self, count: usize) {
        let (starts, old) = (&self.component.rules[self.rule as usize].starts, self.deleted);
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
        if let Some(first_edges) = &self.component.rules[self.rule as usize].first_edges {
            let steps = &self.component.view.steps.items;
            self.trail.retain_from(0, |open| first_edges[steps[open.step as usize].edge as usize]);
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
        self.trail.dead_ends.forget();
        self.trail.retreat(0);
        self.levels.truncate(1);
        let (kind, node) = (self.rule().kind, self.rule().starts[rank as usize]);
        self.delete_first(self.rule().deleted_before(rank).max(self.deleted_elsewhere) as usize);
        self.effort.count(kind);
        self.trail.frames[0] = Frame {
            at: node,
            node,
            lead: u64::from(self.component.lead_keys[node as usize]) << 32,
            weight: W::zero(),
            bound: self.component.view.floor.plus(&self.rule().lost_prizes[self.deleted]),
            rival: self.prefix_limit().map_or_else(W::zero, |limit| self.rule().no_rival(&limit)),
            entered_at: self.trail.waste,
            signature: 0,
        };
        self.rank = rank;
        self.set_price(self.tuning.first_price);
        // The gain rule is there to stay near its start, so it does without a table of the whole.
        self.aim_table(node, kind == Mechanism::Elimination);
    }
}
