//! Neighbourhoods: walks back to the root that remember the nodes around them.
//!
//! Where prizes lie in clusters, the hop table's walks go round the best three nodes again and
//! again. Here each node has a few *neighbours*, those with which it forms the lightest cycles of
//! two arcs. A walk remembers a node for as long as it stays among nodes that have it as a
//! neighbour, and may not enter a node that it remembers. Every path is such a walk, so they still
//! give a lower bound. These are the ng-routes of R. Baldacci, A. Mingozzi and R. Roberti ("New
//! route relaxation and pricing strategies for the vehicle routing problem", 2011).
//!
//! There are too many states to tabulate, so each is worked out when a path first asks for it.

use rustc_hash::FxHashMap;

use super::hops::HopTable;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::tuning::{NEIGHBOURS, SETTLE_WORK, STEP_WORK};
use crate::tuned::view::View;

/// Nodes of the component, with `NONE` in the places that are not in use.
type Nodes = [u32; NEIGHBOURS];

/// A walk's node in the view, the arcs that it has left, and the neighbours that it remembers.
#[derive(Clone, Copy)]
struct WalkState {
    at: u32,
    left: usize,
    memory: Nodes,
}

impl WalkState {
    /// A node's neighbours keep their places, so one bit for each tells the memory.
    #[inline(always)]
    fn key(&self) -> u64 {
        let start = u64::from(self.at) << 16 | self.left as u64;
        self.memory.iter().fold(start, |key, &node| key << 1 | u64::from(node != NONE))
    }
}

/// A weight that no way back from a state is below, and whether a second look could raise it.
struct Bound<W> {
    weight: W,
    is_final: bool,
}

/// What one question may draw on.
pub(in crate::tuned) struct Means<'a, W> {
    pub view: &'a View<W>,
    pub table: &'a mut HopTable<W>,
    /// The work so far, and the work at which it gives up. The states that it finished are kept.
    pub work: u64,
    pub max_work: u64,
}

/// It serves one hop table, for one root.
#[derive(Default)]
pub(in crate::tuned) struct Neighbourhoods<W> {
    neighbours: FxHashMap<u32, Nodes>,
    bounds: FxHashMap<u64, Bound<W>>,
}

impl<W: Weight> Neighbourhoods<W> {
    pub fn state_count(&self) -> usize {
        self.bounds.len()
    }

    /// Whether it can show that no way back from `at` has at most `left` arcs, avoids the `blocked`
    /// nodes and weighs less than `room`. It recurses `left` calls deep.
    #[inline]
    pub fn excludes(
        &mut self,
        (at, left): (u32, usize),
        room: &W,
        blocked: &[bool],
        means: &mut Means<W>,
    ) -> bool {
        let memory = self.memory(at, |node| blocked[node as usize], means);
        let bound =
            memory.and_then(|memory| self.bound(&WalkState { at, left, memory }, room, means));
        bound.is_some_and(|bound| bound >= *room)
    }

    /// Those neighbours of `at` that have been visited, or `None` if it has no neighbours.
    #[inline(always)]
    fn memory(
        &mut self,
        at: u32,
        is_visited: impl Fn(u32) -> bool,
        means: &mut Means<W>,
    ) -> Option<Nodes> {
        let neighbours = *self.neighbours.entry(at).or_insert_with(|| choose(at, means));
        let recall = |node| if node != NONE && is_visited(node) { node } else { NONE };
        (neighbours[0] != NONE).then(|| neighbours.map(recall))
    }

    /// A lower bound on the ways back, as sharp as it takes to tell whether any is below `room`.
    #[inline(always)]
    fn bound(&mut self, state: &WalkState, room: &W, means: &mut Means<W>) -> Option<W> {
        match self.bounds.get(&state.key()) {
            Some(Bound { weight, is_final }) if *is_final || weight >= room => Some(weight.clone()),
            _ if means.work >= means.max_work => None,
            _ => self.work_out(state, room, means),
        }
    }

    #[inline(never)]
    fn work_out(&mut self, state: &WalkState, room: &W, means: &mut Means<W>) -> Option<W> {
        let (view, WalkState { at, left, memory }) = (means.view, *state);
        let lesser = |known: Option<W>, new: W| known.filter(|known| *known < new).unwrap_or(new);
        let (mut lightest, mut position) = (None::<W>, 0);
        let weight = loop {
            means.work += STEP_WORK;
            // The arcs come by rising bound, and those that are left out have no room.
            let choice =
                means.table.ranked_arcs(view, at, left, room, &mut means.work).get(position);
            let bound = choice.map_or(room, |choice| &choice.bound).clone();
            let to_beat = lightest.as_ref().map_or(room, |lightest| lightest.min(room));
            let Some(choice) = choice.filter(|_| bound < *to_beat) else {
                break lesser(lightest, bound);
            };
            position += 1;
            let step = &view.steps.items[choice.step as usize];
            if memory.contains(&step.node) {
                continue;
            }
            let mut weight = bound;
            // With one arc to follow, or none, the bound is exact.
            if left > 2 && step.head != means.table.root() {
                let is_visited = |node| node == view.nodes[at as usize] || memory.contains(&node);
                if let Some(memory) = self.memory(step.head, is_visited, means) {
                    let next = WalkState { at: step.head, left: left - 1, memory };
                    let rest = self.bound(&next, &to_beat.minus(&step.weight), means)?;
                    weight = weight.max(rest.plus(&step.weight));
                }
            }
            lightest = Some(lesser(lightest, weight));
        };
        means.work += SETTLE_WORK as u64;
        self.bounds.insert(state.key(), Bound { is_final: weight < *room, weight: weight.clone() });
        Some(weight)
    }
}

/// The nodes with which `at` forms the lightest cycles of two arcs. Potentials do not change these.
#[inline(never)]
fn choose<W: Weight>(at: u32, means: &mut Means<W>) -> Nodes {
    let steps = means.view.steps.of(at);
    means.work += STEP_WORK * steps.len() as u64;
    let mut nearest: Vec<(W, u32)> = Vec::new();
    for step in steps {
        if let Some(back) = means.table.weight_between(step.head, at) {
            let trip = step.weight.plus(back);
            nearest.insert(nearest.partition_point(|(near, _)| *near <= trip), (trip, step.node));
            nearest.truncate(NEIGHBOURS);
        }
    }
    std::array::from_fn(|place| nearest.get(place).map_or(NONE, |&(_, node)| node))
}
