//! For each edge of a diagram, a lightest or a shortest wanted cycle through it.
//!
//! The best cycle that takes a transition joins a best way to it with a best way on from it. For the
//! lightest, each state needs only its way of least slack in each direction. For the shortest, it
//! needs that for each number of arcs, since a short way may leave too little slack for the rest.

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, END, START, Transition};
use super::ledger::{Ledger, MergingError};
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::tuning::{BIN_WORK, TRANSITION_WORK};
use crate::support::meter::Meter;
use crate::support::sort::sort_ids;

/// A way from the start of the diagram to a state, or from a state to its end.
#[derive(Clone)]
struct Way<W> {
    /// Its number of arcs, or 0 if lengths do not matter.
    length: u32,
    slack: W,
    /// The position of the transition by which it touches that state, or `NONE` if it has no arcs.
    transition: u32,
    /// Without that transition it is a way of a neighbouring state. This is its position in that state's list.
    rest: u32,
}

/// For each state, the ways that no other beats in both length and slack, shortest first.
type WaysByState<W> = Vec<Vec<Way<W>>>;

/// A cycle, as a transition and the positions of a way to it and of a way on from it.
struct JoinedCycle<W> {
    /// Its length and its slack, as a [`Way`] has them. Lower is better.
    rank: (u32, W),
    transition: u32,
    way_to: u32,
    way_on: u32,
}

/// The best cycles of one diagram.
pub(super) struct BestCycles<W> {
    ways_to: WaysByState<W>,
    ways_on: WaysByState<W>,
    /// The best cycle of each edge that is on none of the cycles given so far.
    open: FxHashMap<u32, JoinedCycle<W>>,
    /// The edges, with the one that has the best cycle last.
    edges: Vec<u32>,
}

impl<W: Weight> BestCycles<W> {
    pub fn new(
        diagram: &Diagram<W>,
        by_length: bool,
        ledger: &mut Ledger,
        meter: &mut Meter,
    ) -> Result<Self, MergingError> {
        let ways_to = best_ways(diagram, START, by_length, ledger, meter)?;
        let ways_on = best_ways(diagram, END, by_length, ledger, meter)?;
        let mut open = FxHashMap::<u32, JoinedCycle<W>>::default();
        for (Transition { from, to, edge, slack }, transition) in
            diagram.transitions.iter().zip(0..)
        {
            let (before, after) = (&ways_to[*from as usize], &ways_on[*to as usize]);
            meter.charge(TRANSITION_WORK + BIN_WORK * before.len())?;
            for (first, way_to) in before.iter().zip(0..) {
                let used = first.slack.plus(slack);
                let way_on = after.partition_point(|way| used.plus(&way.slack) >= diagram.gap);
                let Some(second) = after.get(way_on) else { continue };
                let rank = (first.length + second.length, used.plus(&second.slack));
                if open.get(edge).is_none_or(|known| rank < known.rank) {
                    open.insert(
                        *edge,
                        JoinedCycle { rank, transition, way_to, way_on: way_on as u32 },
                    );
                }
            }
        }
        let joints = Vec::from_iter(&open);
        let mut order = Vec::from_iter(0..joints.len() as u32);
        sort_ids(&mut order, |at| (&joints[at].1.rank, joints[at].0));
        let edges = order.iter().rev().map(|&at| *joints[at as usize].0).collect();
        Ok(Self { ways_to, ways_on, open, edges })
    }

    /// The best cycle through any edge that is on none of the cycles so far. The cycles come best first,
    /// so the first that an edge is on is a best one for that edge.
    pub fn next(&mut self, diagram: &Diagram<W>) -> Option<Vec<u32>> {
        let joint =
            std::iter::from_fn(|| self.edges.pop()).find_map(|edge| self.open.remove(&edge))?;
        let middle = &diagram.transitions[joint.transition as usize];
        let mut cycle = Vec::new();
        trace(diagram, &self.ways_to, middle.from, joint.way_to, &mut cycle);
        cycle.reverse();
        cycle.push(middle.edge);
        trace(diagram, &self.ways_on, middle.to, joint.way_on, &mut cycle);
        cycle.iter().for_each(|edge| _ = self.open.remove(edge));
        Some(cycle)
    }
}

/// The ways between each state and the `origin`, which is the start of the diagram or its end.
fn best_ways<W: Weight>(
    diagram: &Diagram<W>,
    origin: u32,
    by_length: bool,
    ledger: &mut Ledger,
    meter: &mut Meter,
) -> Result<WaysByState<W>, MergingError> {
    let Diagram { states, transitions, gap } = diagram;
    let way_bytes = size_of::<Way<W>>() + gap.heap_bytes();
    ledger.take(states.len() * 2 * size_of::<Vec<Way<W>>>())?;
    let mut ways = vec![Vec::new(); states.len()];
    ways[origin as usize].push(Way { length: 0, slack: W::zero(), transition: NONE, rest: NONE });
    for index in 0..transitions.len() {
        let position = if origin == START { index } else { transitions.len() - 1 - index };
        let Transition { from, to, slack, .. } = &transitions[position];
        let (near, far) = if origin == START { (*from, *to) } else { (*to, *from) };
        let extended = ways[near as usize].iter().zip(0..).map(|(way, rest)| Way {
            length: way.length + u32::from(by_length),
            slack: way.slack.plus(slack),
            transition: position as u32,
            rest,
        });
        let known = &ways[far as usize];
        meter.charge(TRANSITION_WORK + BIN_WORK * (known.len() + ways[near as usize].len()))?;
        let merged = unbeaten(known.iter().cloned(), extended, gap);
        ledger.take(way_bytes * merged.len().saturating_sub(known.len()))?;
        ways[far as usize] = merged;
    }
    Ok(ways)
}

/// Merges two lists of ways, each shortest first. It keeps a way if its slack is below the gap, and
/// below the slack of every way that has as few arcs or fewer.
fn unbeaten<W: Weight>(
    one: impl Iterator<Item = Way<W>>,
    other: impl Iterator<Item = Way<W>>,
    gap: &W,
) -> Vec<Way<W>> {
    let (mut one, mut other, mut kept) = (one.peekable(), other.peekable(), Vec::<Way<W>>::new());
    while let Some(way) = one
        .next_if(|a| other.peek().is_none_or(|b| (a.length, &a.slack) <= (b.length, &b.slack)))
        .or_else(|| other.next())
    {
        if way.slack < *kept.last().map_or(gap, |last| &last.slack) {
            kept.push(way);
        }
    }
    kept.shrink_to_fit();
    kept
}

/// Appends the edges of one of a state's ways, beginning at that state.
fn trace<W: Weight>(
    diagram: &Diagram<W>,
    ways: &WaysByState<W>,
    mut state: u32,
    position: u32,
    edges: &mut Vec<u32>,
) {
    let mut way = &ways[state as usize][position as usize];
    while let Some(transition) = diagram.transitions.get(way.transition as usize) {
        edges.push(transition.edge);
        state = if transition.to == state { transition.from } else { transition.to };
        way = &ways[state as usize][way.rest as usize];
    }
}
