//! Both ways to the least rises agree, and a search that is halted leaves a valid repair.

use std::sync::Arc;

use fastrand::Rng;
use negcycles::{Algorithm, Edges, Problem, Query, Rises, Standing, Tuning, Weights};
use num_bigint::BigInt;

use crate::cases::Case;

/// The cost of a repair, once its potentials are seen to hold, and whether it is said to be the least.
fn checked_cost(
    problem: &Problem,
    standings: &[Standing],
    costs: &[BigInt],
    outcome: Rises,
) -> Option<(BigInt, bool)> {
    let Rises::Found { rises, potentials, is_least } = outcome else { return None };
    let (Edges { tails, heads, .. }, mut weights) = (problem.edges(), problem.weights().to_big());
    for (edge, rise) in rises.iter().map(|(edge, rise)| (*edge as usize, rise)) {
        assert!(standings[edge] == Standing::Changeable && *rise > BigInt::ZERO);
        weights[edge] += rise;
    }
    for edge in (0..weights.len()).filter(|&edge| standings[edge] != Standing::Removed) {
        let climb = &potentials[heads[edge] as usize] - &potentials[tails[edge] as usize];
        assert!(climb <= weights[edge]);
    }
    Some((rises.iter().map(|(edge, rise)| &costs[*edge as usize] * rise).sum(), is_least))
}

#[test]
fn cost_scaling_agrees_with_shortest_paths_at_every_width() {
    let mut repairs = 0;
    for seed in 0..900 {
        let rng = &mut Rng::with_seed(seed);
        let case = if seed % 3 == 0 { Case::large(seed) } else { Case::small(seed) };
        let case = Case { query: Query::default(), ..case };
        let (fixed, shift) =
            (rng.choice([0, 20, 60]).unwrap(), rng.choice([0, 0, 50, 150]).unwrap());
        let standing = |rng: &mut Rng| match rng.u8(..100) {
            share if share < fixed => Standing::Fixed,
            95.. => Standing::Removed,
            _ => Standing::Changeable,
        };
        let standings = Vec::from_iter(case.weights.iter().map(|_| standing(rng)));
        let costs =
            case.weights.iter().map(|_| (BigInt::from(rng.u8(..9)) << shift) + rng.u8(1..9));
        let costs = Vec::from_iter(costs);
        let numbers = Weights::from_big(costs.clone(), case.edges.node_count);
        let [scaled, by_paths] = [0, u64::MAX].map(|path_effort| {
            let problem =
                case.problem(Algorithm::Auto, &Tuning { path_effort, ..Tuning::default() });
            let outcome = problem.least_rises(&standings, Some(&numbers), &mut || false).unwrap();
            checked_cost(&problem, &standings, &costs, outcome)
        });
        assert_eq!(scaled, by_paths, "seed {seed}");
        repairs +=
            usize::from(scaled.is_some_and(|(cost, is_least)| is_least && cost > BigInt::ZERO));
    }
    assert!(repairs > 400, "{repairs}");
}

/// A random graph with negative cycles everywhere. Its costs are all different, and a quarter of its positive
/// edges are fixed.
fn tangle(node_count: u32) -> (Problem, Vec<Standing>, Vec<BigInt>) {
    let (rng, edge_count) = (&mut Rng::with_seed(1), 5 * node_count);
    let tails = (0..edge_count).map(|edge| edge / 5).collect();
    let heads = (0..edge_count).map(|_| rng.u32(..node_count)).collect();
    let weights = Vec::from_iter((0..edge_count).map(|_| rng.i64(-300..1000)));
    let standing =
        |&weight: &i64| if weight % 4 == 1 { Standing::Fixed } else { Standing::Changeable };
    let standings = weights.iter().map(standing).collect();
    let costs = (0..edge_count).map(|_| rng.u64(1..1 << 53).into()).collect();
    let edges = Arc::new(Edges { node_count: node_count as usize, tails, heads });
    let weights = Weights::from_ints(weights, node_count as usize);
    (Problem::new(edges, weights, Query::default()), standings, costs)
}

/// The cost of the repair after this many polls, whether it is the least, and the polls that were made.
fn after_polls(node_count: u32, allowed: u64) -> (BigInt, bool, u64) {
    let ((problem, standings, costs), mut polls) = (tangle(node_count), 0);
    let numbers = Weights::from_big(costs.clone(), node_count as usize);
    let outcome = problem.least_rises(&standings, Some(&numbers), &mut || {
        polls += 1;
        polls > allowed
    });
    let (cost, is_least) = checked_cost(&problem, &standings, &costs, outcome.unwrap()).unwrap();
    (cost, is_least, polls)
}

#[test]
fn a_halt_leaves_a_valid_repair_that_gets_cheaper_with_time() {
    let (least, is_least, polls) = after_polls(2000, u64::MAX);
    let so_far = Vec::from_iter((0..8).map(|eighths| after_polls(2000, polls * eighths / 8)));
    assert!(is_least && so_far.iter().all(|(cost, is_least, _)| *cost >= least && !is_least));
    assert!(so_far.is_sorted_by(|earlier, later| earlier.0 >= later.0));
    assert!(&so_far[7].0 * 100 < &least * 101 && so_far[0].0 > so_far[7].0);
}

/// The engine polls at fixed intervals of counted work.
#[test]
fn the_work_is_near_linear_where_conflicts_are_everywhere() {
    let [small, large] = [2000, 20_000].map(|nodes| after_polls(nodes, u64::MAX).2);
    assert!(large < 18 * small && large < 12_000, "{small}, {large}");
}
