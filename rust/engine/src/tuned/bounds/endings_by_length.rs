//! Endings by length: the lightest ways back of each number of arcs, in a component with prizes.
//!
//! There the cheapest ways back are mostly long ones that collect the path's own prizes again, and
//! so cross it. If wanted cycles have few enough arcs, a long path needs only the short ones. The
//! lightest endings of one length are each an arc and one of the lightest of the length before.

use std::ops::Range;

use crate::exact::weight::{Weight, total};
use crate::graph::Graph;
use crate::question::lead::Lead;
use crate::search::tuning::{STEP_WORK, Tuning};
use crate::support::meter::{Halted, Meter};
use crate::tuned::view::View;

/// The most arcs that a cycle below `threshold` can have. A cycle leaves each of its nodes once, so
/// one of `k` arcs weighs no less than the `k` lightest ways out of different nodes.
pub(in crate::tuned) fn implied_length<W: Weight>(graph: &Graph<W>, threshold: &W) -> usize {
    let lightest_out = |node| graph.of(node).iter().map(|link| &link.weight).min();
    let mut ways_out: Vec<&W> = graph.nodes().filter_map(lightest_out).collect();
    ways_out.sort_unstable();
    let mut sum = total(ways_out.iter().copied());
    while let Some(heaviest) = ways_out.pop_if(|last| sum >= *threshold && last.is_positive()) {
        sum = sum.minus(heaviest);
    }
    ways_out.len()
}

/// A simple path from some node to the root.
#[derive(Clone, Default)]
pub(in crate::tuned) struct EndingOfLength<W> {
    pub weight: W,
    /// A bit for each node between its ends.
    pub nodes: u128,
    /// That of the nodes that it leaves.
    pub lead: Lead,
    /// Where its arcs begin in the table.
    pub start: usize,
}

/// The endings of one length from one node.
#[derive(Clone, Default)]
struct Group<W> {
    length: usize,
    /// Their positions, by rising weight.
    endings: Range<usize>,
    /// No more than the weight of any that is left out though a wanted cycle may end with it.
    missing: Option<W>,
}

/// It serves one root, in every view of its component.
pub(in crate::tuned) struct EndingsByLength<W> {
    /// The most arcs in a wanted cycle.
    length: usize,
    endings: Vec<EndingOfLength<W>>,
    /// Each node's groups that hold any, by rising length.
    groups: Vec<Vec<Group<W>>>,
    /// By the number of arcs left and then by node: a weight below which no ending is missing.
    complete_below: Vec<Vec<Option<W>>>,
    /// For each arc of each ending, its position in the component's view, and its edge.
    pub steps: Vec<u32>,
    pub edges: Vec<u32>,
}

/// The lesser of two limits, where `None` is no limit.
fn lesser<W: Ord>(a: Option<W>, b: Option<W>) -> Option<W> {
    a.into_iter().chain(b).min()
}

impl<W: Weight> EndingsByLength<W> {
    /// The most nodes in its component.
    pub const MAX_NODES: usize = u128::BITS as usize;

    /// For the cycles through `root` that are below `threshold`, have at most `length` arcs, and
    /// avoid the `deleted` nodes.
    ///
    /// It is `None` if a closed walk that long is lighter than the cheapest cover. Walks then gain by
    /// passing a node twice, so the lightest endings would still cross most paths.
    pub fn new(
        (view, lead_keys): (&View<W>, &[u32]),
        (root, deleted): (u32, &[u32]),
        (threshold, length): (&W, usize),
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let count = view.nodes.len();
        let Some(walks) = lightest_walks(view, root, deleted, length, meter)? else {
            return Ok(None);
        };
        let mut table = Self {
            length,
            endings: vec![EndingOfLength { lead: Lead::NONE, ..EndingOfLength::default() }],
            groups: vec![Vec::new(); count],
            complete_below: vec![vec![None; count]],
            steps: Vec::new(),
            edges: Vec::new(),
        };
        let mut shorter = vec![Group::default(); count];
        shorter[root as usize].endings = 0..1;
        for arcs in 1..length {
            let (mut groups, mut complete) =
                (vec![Group::default(); count], table.complete_below[arcs - 1].clone());
            for (node, walk) in walks[length - arcs].iter().enumerate() {
                let Some(walk) = walk.as_ref().filter(|_| node != root as usize) else { continue };
                let (room, first) = (threshold.minus(walk), table.endings.len());
                let width = if table.steps.len() < tuning.max_ending_arcs {
                    tuning.endings_per_node
                } else {
                    0
                };
                let (lightest, missing) = table.lightest(view, node as u32, &shorter, &room, width);
                meter.charge(
                    STEP_WORK as usize * (1 + lightest.len()) * view.steps.of(node as u32).len(),
                )?;
                for (weight, step, rest) in lightest {
                    table.add(view, step, rest, (weight, arcs), lead_keys[node]);
                }
                complete[node] = lesser(complete[node].take(), missing.clone());
                groups[node] = Group { length: arcs, endings: first..table.endings.len(), missing };
                table.groups[node]
                    .extend((first < table.endings.len()).then(|| groups[node].clone()));
            }
            table.complete_below.push(complete);
            shorter = groups;
        }
        Ok(Some(table))
    }

    /// Up to `width` of the lightest ways to put an arc out of `node` before one of the `shorter`
    /// endings, as `(weight, arc, ending)`, and the weight from which some below `room` are missing.
    fn lightest(
        &self,
        view: &View<W>,
        node: u32,
        shorter: &[Group<W>],
        room: &W,
        width: usize,
    ) -> (Vec<(W, usize, usize)>, Option<W>) {
        let (mut ways, mut missing) = (Vec::new(), None);
        for (step, at) in view.steps.of(node).iter().zip(view.steps.range(node)) {
            let group = &shorter[step.head as usize];
            missing = lesser(missing, group.missing.as_ref().map(|rest| rest.plus(&step.weight)));
            let rests =
                group.endings.clone().filter(|&rest| self.endings[rest].nodes >> node & 1 == 0);
            ways.extend(rests.map(|rest| (self.endings[rest].weight.plus(&step.weight), at, rest)));
        }
        ways.sort_unstable();
        let missing =
            lesser(missing, ways.get(width).map(|way| way.0.clone())).filter(|least| least < room);
        ways.retain(|way| way.0 < *missing.as_ref().unwrap_or(room));
        (ways, missing)
    }

    /// Adds the ending that takes the arc at `step` and goes on as the one at `rest`.
    fn add(
        &mut self,
        view: &View<W>,
        step: usize,
        rest: usize,
        (weight, arcs): (W, usize),
        key: u32,
    ) {
        let (rest, arc, start) = (&self.endings[rest], &view.steps.items[step], self.steps.len());
        for (list, first) in [(&mut self.steps, step as u32), (&mut self.edges, arc.edge)] {
            list.push(first);
            list.extend_from_within(rest.start..rest.start + arcs - 1);
        }
        let nodes = rest.nodes | u128::from(arcs > 1) << arc.head;
        self.endings.push(EndingOfLength {
            weight,
            nodes,
            lead: Lead::new(key, 0).min(rest.lead.after(1)),
            start,
        });
    }

    /// Whether it has every ending below `room` for a path of `depth` arcs to `node`.
    #[inline(always)]
    pub fn is_complete(&self, node: u32, depth: usize, room: &W) -> bool {
        let missing = &self.complete_below[self.length.saturating_sub(depth)][node as usize];
        missing.as_ref().is_none_or(|missing| room <= missing)
    }

    /// The endings that are not too long for that path: each length, with its own by rising weight.
    #[inline(always)]
    pub fn after(
        &self,
        node: u32,
        depth: usize,
    ) -> impl Iterator<Item = (usize, &[EndingOfLength<W>])> {
        let groups = self.groups[node as usize]
            .iter()
            .take_while(move |group| depth + group.length <= self.length);
        groups.map(|group| (group.length, &self.endings[group.endings.clone()]))
    }
}

/// For each number of arcs below `length`, the lightest walk from `root` to each node within as
/// many. It is `None` if one more arc closes a walk that is below the view's floor.
#[allow(clippy::type_complexity)]
fn lightest_walks<W: Weight>(
    view: &View<W>,
    root: u32,
    deleted: &[u32],
    length: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<Option<W>>>>, Halted> {
    let deleted = deleted.iter().fold(0_u128, |nodes, node| nodes | 1 << node);
    let (mut rows, mut row) = (Vec::new(), vec![None; view.nodes.len()]);
    row[root as usize] = Some(W::zero());
    for _ in 0..length {
        meter.charge(view.steps.items.len())?;
        let last = row.clone();
        for (tail, walk) in
            view.steps.nodes().filter_map(|tail| Some((tail, last[tail as usize].as_ref()?)))
        {
            for step in view.steps.of(tail).iter().filter(|step| deleted >> step.head & 1 == 0) {
                let (weight, known) = (walk.plus(&step.weight), &mut row[step.head as usize]);
                if step.head != root {
                    *known = lesser(known.take(), Some(weight));
                } else if weight < view.floor {
                    return Ok(None);
                }
            }
        }
        rows.push(last);
    }
    Ok(Some(rows))
}
