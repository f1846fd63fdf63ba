use super::dijkstra_bound::DijkstraBound;
use super::split_bound::split_bound;
use super::subgraph::{Masks, Subgraph};
use super::walk_bound::Walks;
use crate::graph::{Graph, Link};
use crate::support::meter::Meter;

/// `w(π*)`, by trying every simple path.
fn optimum(subgraph: &Subgraph<i64>, path: &mut Vec<u32>) -> Option<i64> {
    let node = path[path.len() - 1];
    if node == subgraph.initial {
        return Some(0);
    }
    let mut weights = Vec::new();
    for (_, link) in subgraph.arcs_from(node) {
        if !path.contains(&link.head) {
            path.push(link.head);
            weights.extend(optimum(subgraph, path).map(|rest| rest + link.weight));
            path.pop();
        }
    }
    weights.into_iter().min()
}

#[test]
fn walk_bound_le_split_bound_le_optimum_le_dijkstra_bound() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut never = || false;
    let meter = &mut Meter::new(0, &mut never);
    let mut strict = [0; 3];
    for _ in 0..3000 {
        let n = rng.u32(3..8);
        let mut graph = Graph::default();
        for tail in 0..n {
            for head in (0..n).filter(|&head| head != tail) {
                if (tail, head) == (0, 1) || rng.u8(..10) < 6 {
                    graph.items.push(Link { head, edge: 0, weight: rng.i64(-6..10) });
                }
            }
            graph.end_node();
        }
        let mut masks = Masks::new(&graph);
        masks.fix(&graph, 0);
        (1..graph.items.len() as u32)
            .filter(|_| rng.u8(..10) == 0)
            .for_each(|arc| masks.restrict(arc));
        let subgraph = Subgraph {
            graph: &graph,
            masks: &masks,
            initial: 0,
            terminal: 1,
            steps: n as usize - 1,
        };

        let mut walks = Walks::new(n as usize);
        let walk = walks.bound(&subgraph, meter).unwrap();
        let best = optimum(&subgraph, &mut vec![1]);
        let split = match walks.repeated_node(0) {
            Some(c) => split_bound(&mut walks, &subgraph, c, meter).unwrap(),
            None => {
                assert_eq!(walk, best, "a simple lightest walk is the optimum");
                walk
            }
        };
        let upper = DijkstraBound::new(n as usize).completion(&subgraph, meter).unwrap();
        let chain =
            [walk, split, best, upper.map(|(weight, _)| weight)].map(|w| w.unwrap_or(i64::MAX));
        assert!(chain.is_sorted(), "{chain:?}");
        (0..3).for_each(|at| strict[at] += usize::from(chain[at] < chain[at + 1]));
    }
    assert!(strict.iter().all(|&count| count > 20), "{strict:?}");
}
