//! One pass over all walks from the root in one direction, in order of their first amount.

use std::collections::BTreeMap;

use super::memories::{Memories, Walk};
use super::network::Scope;
use super::reach::Reach;
use super::table::{Table, Way, Ways};
use crate::exact::weight::Weight;
use crate::graph::NONE;

/// A pass is given up beyond this many labels, which take about a gigabyte.
const MAX_LABELS: usize = 1 << 24;
/// A walk is looked at for repeats each time that it doubles from this length. A negative loop that
/// uses nothing would otherwise go round for ever.
const FIRST_CHECK: u32 = 64;
/// The work of queueing a label or keeping one.
const LABEL_WORK: usize = 16;

/// The last step of a walk.
#[derive(Clone, Copy)]
struct Link {
    node: u32,
    edge: u32,
    /// The kept label that it extends, or `NONE` at the root.
    parent: u32,
    length: u32,
}

/// A walk that has come back to the root.
pub(super) struct Closing<W> {
    pub weight: W,
    label: u32,
    edge: u32,
}

pub(super) enum Progress {
    Going,
    Finished,
    /// Memories have grown against a long walk, and it must begin again.
    Outdated,
    GivenUp,
}

pub(super) struct Pass<W> {
    pub is_forward: bool,
    pub table: Table<W>,
    pub closings: Vec<Closing<W>>,
    /// For the first pass, which has no table of the other direction.
    pub reach: Reach,
    kept: Vec<Link>,
    /// The labels that wait, by first amount, and those of the current amount, lightest last.
    waiting: BTreeMap<i32, Vec<(Way<W>, Link)>>,
    current: Vec<(Way<W>, Link)>,
    waiting_count: usize,
    /// The nodes that the label being extended has seen hold the current `stamp`.
    marks: Vec<u64>,
    stamp: u64,
}

impl<W: Weight> Pass<W> {
    pub fn new(node_count: usize) -> Self {
        Self {
            is_forward: false,
            table: Table::new(node_count),
            closings: Vec::new(),
            reach: Reach::default(),
            kept: Vec::new(),
            waiting: BTreeMap::new(),
            current: Vec::new(),
            waiting_count: 0,
            marks: vec![0; node_count],
            stamp: 0,
        }
    }

    pub fn begin(&mut self, scope: &Scope<W>, is_forward: bool) {
        self.table.clear();
        self.closings.clear();
        self.kept.clear();
        self.waiting.clear();
        let way = Way { weight: W::zero(), used: scope.departure(is_forward), seen: 0 };
        self.current = vec![(way, Link { node: scope.start, edge: NONE, parent: NONE, length: 0 })];
        (self.is_forward, self.waiting_count) = (is_forward, 1);
    }

    /// Takes the next label, and extends it unless it is beaten or `other` has no way to finish it.
    pub fn step(
        &mut self,
        scope: &Scope<W>,
        memories: &mut Memories,
        other: &mut Table<W>,
        work: &mut usize,
    ) -> Progress {
        let Some((way, link)) = self.current.pop() else {
            let Some((_, labels)) = self.waiting.pop_first() else { return Progress::Finished };
            self.current = labels;
            self.current
                .sort_unstable_by(|(a, _), (b, _)| (&b.weight, b.seen).cmp(&(&a.weight, a.seen)));
            return Progress::Going;
        };
        self.waiting_count -= 1;
        if self.table.of(link.node).is_some_and(|ways| ways.beat(&way, work)) {
            return Progress::Going;
        }
        // When it was queued, only its weight and first amount were held against the other table.
        let (slack, room) =
            (scope.limits.threshold.minus(&way.weight), scope.room(way.used, link.node));
        let is_stranded = |ways: &Ways<W>| ways.lightest(&slack, room, way.seen, work).is_none();
        if link.parent != NONE && other.of(link.node).is_some_and(is_stranded) {
            return Progress::Going;
        }
        self.table.keep(link.node, &way);
        self.kept.push(link);
        *work += LABEL_WORK;
        let is_too_long = link.length as usize >= self.marks.len();
        if is_too_long || (link.length >= FIRST_CHECK && link.length.is_power_of_two()) {
            *work += link.length as usize;
            match memories.forbid_repeats(&self.nodes(self.kept.len() as u32 - 1)) {
                Walk::Forbidden => return Progress::Outdated,
                _ if is_too_long => return Progress::GivenUp,
                _ => {}
            }
        }
        self.extend(scope, memories, other, &way, work);
        let is_full = self.kept.len() + self.waiting_count > MAX_LABELS;
        if is_full { Progress::GivenUp } else { Progress::Going }
    }

    /// Queues the extensions of the label that was kept last.
    fn extend(
        &mut self,
        scope: &Scope<W>,
        memories: &Memories,
        other: &mut Table<W>,
        way: &Way<W>,
        work: &mut usize,
    ) {
        let (parent, is_forward) = (self.kept.len() as u32 - 1, self.is_forward);
        let Link { node, length, .. } = self.kept[parent as usize];
        self.stamp += 1;
        // The root is at an end of every walk, so to have seen it would keep two from meeting.
        for seen in memories.nodes(node, way.seen).chain((node != scope.start).then_some(node)) {
            self.marks[seen as usize] = self.stamp;
        }
        let is_seen = |node: u32| self.marks[node as usize] == self.stamp;
        let slack = scope.limits.threshold.minus(&way.weight);
        let room = scope.capacity.first() - way.used.first();
        let steps = scope.direction(is_forward).steps.of(node);
        *work += steps.len();
        for step in steps {
            let (head, edge, slack) = (step.head, step.edge, slack.minus(&step.weight));
            if head == scope.start {
                if slack.is_positive()
                    && scope.has(step, node, is_forward)
                    && scope.can_close(way.used, step, is_forward)
                {
                    let weight = way.weight.plus(&step.weight);
                    self.closings.push(Closing { weight, label: parent, edge });
                }
                continue;
            }
            if other.is_finished {
                let back = other.of_mut(head).and_then(|ways| ways.lightest_as_room_falls(room));
                if back.is_none_or(|back| *back >= slack) {
                    continue;
                }
            }
            if is_seen(head) || !scope.has(step, node, is_forward) {
                continue;
            }
            let Some(used) = scope.after(way.used, step, is_forward) else { continue };
            if !other.is_finished && !self.reach.is_within(head, scope.room(used, head).first()) {
                continue;
            }
            let seen = memories.among(head, is_seen);
            let next = Way { weight: way.weight.plus(&step.weight), used, seen };
            *work += 2;
            if self.table.of(head).is_some_and(|ways| ways.beat(&next, work)) {
                continue;
            }
            let link = Link { node: head, edge, parent, length: length + 1 };
            self.waiting.entry(used.first()).or_default().push((next, link));
            self.waiting_count += 1;
            *work += LABEL_WORK;
        }
    }

    /// The links of a walk, from its end back to the root.
    fn links(&self, label: u32) -> impl Iterator<Item = &Link> {
        let parent = |link: &&Link| self.kept.get(link.parent as usize);
        std::iter::successors(self.kept.get(label as usize), parent)
            .take_while(|link| link.parent != NONE)
    }

    fn nodes(&self, label: u32) -> Vec<u32> {
        self.links(label).map(|link| link.node).collect()
    }

    /// The nodes of a closed walk, apart from the root.
    pub fn nodes_of(&self, closing: &Closing<W>) -> Vec<u32> {
        self.nodes(closing.label)
    }

    /// Its edges, in their own direction.
    pub fn edges_of(&self, closing: &Closing<W>) -> Vec<u32> {
        let edges = self.links(closing.label).map(|link| link.edge);
        let mut edges = Vec::from_iter([closing.edge].into_iter().chain(edges));
        if self.is_forward {
            edges.reverse();
        }
        edges
    }
}
