use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::{Edges, Listing, Planner, Problem, Source, Status, Weights};

/// What the tuned search finds in a copy of the graph, in terms of the live graph's ids.
fn listed(edges: &BTreeMap<u32, ([u32; 2], i64)>, changed: &[u32], query: &Query) -> Vec<Vec<u32>> {
    let ids: Vec<u32> = edges.keys().copied().collect();
    let (tails, heads) = edges.values().map(|&([tail, head], _)| (tail, head)).unzip();
    let weights: Vec<i64> = edges.values().map(|edge| edge.1).collect();
    let required = changed.iter().map(|id| ids.binary_search(id).unwrap() as u32).collect();
    let problem = Problem::new(
        Arc::new(Edges { node_count: 9, tails, heads }),
        Weights::from_ints(weights, 9),
        Query { through_edges: Some(required), every_parallel_edge: true, ..query.clone() },
    );
    let (mut listing, mut batch) = (Listing::new(Planner::new(problem)), Batch::default());
    let (mut cycles, mut status) = (Vec::new(), Status::Paused);
    while status == Status::Paused {
        status = listing.advance(&mut batch, &mut || false).unwrap();
        cycles.extend(batch.iter().map(|cycle| cycle.iter().map(|&at| ids[at as usize]).collect()));
    }
    cycles.sort();
    cycles
}

#[test]
fn every_change_brings_the_cycles_that_a_new_search_finds() {
    let (mut found, mut reused) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let query = Query {
            length_bound: Some(rng.usize(0..7)),
            min_length: rng.usize(0..4),
            through: (rng.u8(..3) == 0).then(|| vec![rng.u32(4..9), rng.u32(..4)]),
            ..Query::default()
        };
        // The costs are whole, so this limit leaves no candidate in doubt.
        let wanted = Candidates::new(&query, -0.5, 1.0);
        let (mut graph, mut edges, size) =
            (LiveGraph::default(), BTreeMap::new(), rng.usize(6..40));
        for _ in 0..100 {
            let mut changed = Vec::new();
            for _ in 0..rng.usize(1..4) {
                let (old, cost) = (rng.choice(edges.keys().copied()), rng.i64(-9..9));
                match old.filter(|_| rng.usize(..size) < edges.len()) {
                    Some(id) if rng.bool() => {
                        graph.remove(id);
                        edges.remove(&id);
                    }
                    Some(id) => {
                        graph.set_cost(id, cost as f64);
                        edges.insert(id, (graph.ends(id), cost));
                        changed.push(id);
                    }
                    None => {
                        let ends = [rng.u32(..9), rng.u32(..9)];
                        let id = graph.add(ends, cost as f64);
                        reused += u32::from((id as usize) < edges.len());
                        assert!(edges.insert(id, (ends, cost)).is_none());
                        changed.push(id);
                    }
                }
            }
            changed.retain(|id| edges.contains_key(id));
            changed.sort_unstable();
            changed.dedup();
            let batch = graph.cycles_through(&changed, &wanted).unwrap();
            let mut cycles: Vec<_> = batch.iter().map(<[u32]>::to_vec).collect();
            cycles.sort();
            assert_eq!(cycles, listed(&edges, &changed, &query), "seed {seed}");
            found += cycles.len();
        }
    }
    assert!(found > 1000 && reused > 100, "{found}, {reused}");
}

#[test]
fn it_gives_up_on_a_long_search_and_is_unharmed() {
    let mut graph = LiveGraph::default();
    for ends in (0..12).flat_map(|u| (0..12).map(move |v| [u, v])).filter(|[u, v]| u != v) {
        graph.add(ends, -1.0);
    }
    let within = |length| {
        Candidates::new(&Query { length_bound: Some(length), ..Query::default() }, 0.0, 1.0)
    };
    assert!(graph.cycles_through(&[0], &within(12)).is_none());
    assert_eq!(graph.cycles_through(&[0], &within(3)).unwrap().len(), 1 + 10);
}

#[test]
fn the_leaves_of_a_hub_are_never_scanned() {
    let mut graph = LiveGraph::default();
    for leaf in 2..1000 {
        graph.add([0, leaf], 1.0);
        graph.add([leaf, 0], 1.0);
    }
    assert!(graph.lists[0][0].is_empty());
    let bridge = graph.add([2, 3], -5.0);
    assert_eq!(graph.lists[0][0].len(), 2);
    graph.remove(bridge);
    assert!(graph.lists[0][0].is_empty());
}
