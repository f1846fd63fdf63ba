//! Many negative cycles from one run of Bellman-Ford, for a repair that must hit them all.

use super::{Item, Standing, graph_of};
use crate::exact::weight::Weight;
use crate::graph::{Edges, Graph, NONE};
use crate::paths::detect::Detector;
use crate::support::meter::{Halted, Meter};

/// See [`Problem::conflicts`](crate::Problem::conflicts).
pub(super) fn disjoint<W: Weight>(
    edges: &Edges,
    weights: &[W],
    item: Item,
    standings: &[Standing],
    meter: &mut Meter,
) -> Result<Vec<Vec<u32>>, Halted> {
    // A cycle holds a node exactly if it holds an edge out of it.
    let owner = |edge: u32| if item == Item::Edge { edge } else { edges.tails[edge as usize] };
    let mut is_out: Vec<bool> = standings.iter().map(|&one| one == Standing::Removed).collect();
    let graph = graph_of(
        edges,
        |edge| (!is_out[owner(edge as u32) as usize]).then(|| weights[edge].clone()),
        meter,
    )?;
    let is_changeable = |edge| standings[owner(edge) as usize] == Standing::Changeable;
    let mut loops = edges.self_loops().filter(|&edge| weights[edge as usize].is_negative());
    let mut chords = Chords { graph: &graph, positions: vec![NONE; edges.node_count] };
    let (mut detector, mut conflicts) = (Detector::new(&graph), Vec::new());
    loop {
        let is_in = |edge: u32| !is_out[owner(edge) as usize];
        let allowed = |arc: usize| is_in(graph.items[arc].edge);
        let cycle = if let Some(edge) = loops.find(|&edge| is_in(edge)) {
            vec![edge]
        } else if let Some(mut arcs) = detector.next_cycle(allowed, meter)? {
            while let Some(shorter) = chords.shorten(&arcs, allowed, is_changeable, meter)? {
                arcs = shorter;
            }
            arcs.iter().map(|&arc| graph.items[arc as usize].edge).collect()
        } else {
            return Ok(conflicts);
        };
        let is_fixed = !cycle.iter().any(|&edge| is_changeable(edge));
        for &edge in cycle.iter().filter(|&&edge| is_changeable(edge)) {
            is_out[owner(edge) as usize] = true;
        }
        conflicts.push(cycle);
        if is_fixed {
            return Ok(conflicts);
        }
    }
}

/// The fewer ways there are to hit a cycle, the more it tells the solver.
struct Chords<'a, W> {
    graph: &'a Graph<W>,
    /// Where on the current cycle each node is entered, or `NONE`.
    positions: Vec<u32>,
}

impl<W: Weight> Chords<'_, W> {
    /// Among the negative cycles of one chord and a stretch of this one, that with the fewest
    /// changeable edges, if it has fewer than this one.
    fn shorten(
        &mut self,
        arcs: &[u32],
        allowed: impl Fn(usize) -> bool,
        is_changeable: impl Fn(u32) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<Vec<u32>>, Halted> {
        let (graph, length) = (self.graph, arcs.len());
        let link = |at: usize| &graph.items[arcs[at % length] as usize];
        // The weight and the changeable edges of the first arcs, for two laps.
        let mut sums = vec![(W::zero(), 0)];
        for at in 0..2 * length {
            let count = sums[at].1 + usize::from(is_changeable(link(at).edge));
            sums.push((sums[at].0.plus(&link(at).weight), count));
        }
        (0..length).for_each(|at| self.positions[link(at).head as usize] = at as u32);
        let (mut fewest, mut best) = (sums[length].1, None);
        for last in 0..length {
            let tail = link(last).head;
            meter.charge(1 + graph.of(tail).len())?;
            for (chord, arc) in graph.of(tail).iter().zip(graph.range(tail)) {
                let entered = self.positions[chord.head as usize];
                if entered == NONE || !allowed(arc) {
                    continue;
                }
                let start = entered as usize + 1;
                let end = last + 1 + if last < start { length } else { 0 };
                let count = sums[end].1 - sums[start].1 + usize::from(is_changeable(chord.edge));
                if count < fewest && sums[end].0.plus(&chord.weight) < sums[start].0 {
                    (fewest, best) = (count, Some((start..end, arc as u32)));
                }
            }
        }
        (0..length).for_each(|at| self.positions[link(at).head as usize] = NONE);
        Ok(best.map(|(stretch, arc)| stretch.map(|at| arcs[at % length]).chain([arc]).collect()))
    }
}
