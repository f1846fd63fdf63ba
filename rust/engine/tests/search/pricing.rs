//! One pricer through many calls gives what brute force allows, whatever it has learnt on the way.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use negcycles::{
    Algorithm, Batch, Effort, Mechanism, Pricer, Prices, Pricing, ReducedWeights, Source, Status,
    Stopped, Tuning,
};
use num_bigint::BigInt;

use crate::budgets::Limited;
use crate::cases::{Case, random_tuning};
use crate::sorted;

/// The mechanisms that pricing brings into play.
pub const MECHANISMS: [Mechanism; 5] = [
    Mechanism::Beams,
    Mechanism::Splices,
    Mechanism::Variety,
    Mechanism::Recall,
    Mechanism::RoundedWeights,
];

type Weighed = (Vec<u32>, BigInt);

/// The arguments of one call.
#[derive(Clone, Debug)]
struct Call {
    prices: Prices,
    k: usize,
    is_best: bool,
}

impl Call {
    /// A price is a small number in the unit of the weights, plus a far smaller one. So many cycles tie
    /// but for their last bits, as they do under a solver's prices.
    fn random(case: &Case, cycles: &[Vec<u32>], rng: &mut Rng) -> Self {
        let weight_factor = BigInt::from(rng.u32(1..4)) << rng.choice([0, 0, 60, 1100]).unwrap();
        let (unit, most) = (&weight_factor << case.shift, rng.choice([1, 5, 60]).unwrap());
        let (noise, hidden) = (rng.i64(0..3), rng.choice([0, 0, 10]).unwrap());
        let price = |rng: &mut Rng| {
            let huge = if rng.u8(..100) == 0 { rng.choice([30, 100, 1200]).unwrap() } else { 0 };
            let price = ((&unit * rng.i64(-most..=most)) << huge) + rng.i64(-noise..=noise);
            (rng.u8(..100) >= hidden).then_some(price)
        };
        let edge_count = case.weights.len() as u32;
        let priced_edges = if rng.bool() { 0 } else { rng.u32(..=edge_count) };
        let prices = Prices {
            nodes: (0..case.edges.node_count).map(|_| price(rng)).collect(),
            edges: (0..priced_edges).map(|_| (rng.u32(..edge_count), price(rng))).collect(),
            threshold: None,
            weight_factor,
        };
        let (k, is_best) = (rng.choice([0, 1, 1, 2, 5, 30, usize::MAX]).unwrap(), rng.u8(..3) == 0);
        let mut call = Self { prices, k, is_best };
        // The hardest thresholds leave no cycle or very few.
        let weights = sorted(call.expected(case, cycles).into_values().collect());
        let rank = rng.choice([0, 0, 0, 1, 3, weights.len() / 2, weights.len()]).unwrap();
        call.prices.threshold = weights.get(rank).map(|weight| weight + rng.u8(..2));
        call
    }

    /// The reduced weight of each of the `cycles` that is not hidden and is below the threshold.
    fn expected(&self, case: &Case, cycles: &[Vec<u32>]) -> BTreeMap<Vec<u32>, BigInt> {
        let Prices { weight_factor, nodes, edges, threshold } = &self.prices;
        let ends = case.weights.iter().zip(&case.edges.tails);
        let mut reduced = Vec::from_iter(ends.map(|(&weight, &tail)| {
            Some(((weight_factor * weight) << case.shift) - nodes[tail as usize].as_ref()?)
        }));
        for (edge, price) in edges {
            let weight = &mut reduced[*edge as usize];
            *weight = weight.take().zip(price.as_ref()).map(|(weight, price)| weight - price);
        }
        let weighed = cycles.iter().filter_map(|cycle| {
            let weight: Option<BigInt> = cycle.iter().map(|&e| reduced[e as usize].as_ref()).sum();
            Some((cycle.clone(), weight?))
        });
        weighed
            .filter(|(_, weight)| threshold.as_ref().is_none_or(|limit| weight < limit))
            .collect()
    }

    /// Its cycles and its effort. It is cut short after this many slices, and is halted ever more
    /// rarely on the way.
    fn run(&self, pricer: &Arc<Pricer>, slices: usize) -> (Vec<Weighed>, Effort) {
        let reduced = ReducedWeights::new(pricer.clone(), self.prices.clone());
        let mut pricing = Pricing::new(Arc::new(reduced), self.k, self.is_best);
        let (mut batch, mut found, mut polls) = (Batch::default(), Vec::new(), 0_u32);
        let mut poll = || {
            polls += 1;
            polls.is_power_of_two()
        };
        for slice in 0.. {
            assert!(slice != slices || pricing.cut_short());
            let outcome = pricing.advance(&mut batch, &mut poll);
            assert!(matches!(outcome, Ok(_) | Err(Stopped::Halted)), "{outcome:?}");
            let weighed = |(at, cycle): (usize, &[u32])| (cycle.to_vec(), batch.weight(at).into());
            found.extend(batch.iter().enumerate().map(weighed));
            if outcome == Ok(Status::Done) {
                break;
            }
        }
        (found, pricing.stats().effort)
    }

    /// Whether these are at most `k` different ones of the `expected` cycles, lightest first.
    fn may_hold(&self, found: &[Weighed], expected: &BTreeMap<Vec<u32>, BigInt>) -> bool {
        found.len() <= self.k
            && found.iter().all(|(cycle, weight)| expected.get(cycle) == Some(weight))
            && found.is_sorted_by_key(|(_, weight)| weight)
            && BTreeMap::from_iter(found.iter().cloned()).len() == found.len()
    }
}

/// A random graph with budgets, and all the cycles that keep to them, unless those are too many.
fn limited_with_cycles(seed: u64) -> Option<(Limited, Vec<Vec<u32>>)> {
    let mut limited = Limited::random(seed);
    let Case { threshold, query, weights, .. } = &mut limited.case;
    (*threshold, query.through_edges, query.every_parallel_edge) = (i64::MAX, None, true);
    if weights.len() > 45 {
        query.length_bound = Some(query.length_bound.unwrap_or(9).min(9));
    }
    let cycles = Vec::from_iter(limited.expected().into_iter().map(|(cycle, _)| cycle));
    (cycles.len() < 1500).then_some((limited, cycles))
}

fn pricer(limited: &Limited, algorithm: Algorithm, tuning: &Tuning) -> Arc<Pricer> {
    Pricer::new(limited.planner(algorithm, tuning).problem().clone(), &mut || false).unwrap()
}

#[test]
fn no_cycle_is_a_proof_and_the_best_are_the_lightest() {
    let (mut effort, mut proofs) = (Effort::default(), 0);
    for seed in 0..700 {
        let Some((limited, cycles)) = limited_with_cycles(seed) else { continue };
        let mut eager = Tuning { turn: 1, slice: 16, ..random_tuning(!seed) };
        eager.labels.head_start = 0;
        let ways = [
            (Algorithm::Auto, Tuning::default()),
            (Algorithm::Auto, random_tuning(seed)),
            (Algorithm::Labels, eager),
        ];
        let pricers = ways.map(|(algorithm, tuning)| pricer(&limited, algorithm, &tuning));
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..if cycles.is_empty() { 1 } else { 12 } {
            let call = Call::random(&limited.case, &cycles, rng);
            let expected = call.expected(&limited.case, &cycles);
            let lightest = sorted(expected.values().collect());
            proofs += usize::from(expected.is_empty() && !cycles.is_empty());
            for (way, pricer) in pricers.iter().enumerate() {
                let (found, spent) = call.run(pricer, usize::MAX);
                effort += spent;
                let weights = found.iter().map(|(_, weight)| weight);
                let is_right = call.may_hold(&found, &expected)
                    && found.is_empty() == (expected.is_empty() || call.k == 0)
                    && (!call.is_best || weights.eq(lightest.iter().copied().take(call.k)));
                assert!(is_right, "seed {seed}, way {way}, {call:?}");
            }
        }
    }
    let uses = MECHANISMS.map(|mechanism| effort.uses(mechanism));
    assert!(proofs > 500 && uses.iter().all(|&uses| uses > 200), "{proofs}, {uses:?}");
}

#[test]
fn a_call_that_is_cut_short_gives_wanted_cycles_and_changes_nothing() {
    let mut partial = 0;
    for seed in 1000..1200 {
        let Some((limited, cycles)) = limited_with_cycles(seed) else { continue };
        let [steady, disturbed] =
            [(); 2].map(|()| pricer(&limited, Algorithm::Auto, &random_tuning(seed)));
        let rng = &mut Rng::with_seed(seed);
        for _ in 0..8 {
            let [call, other] = [(); 2].map(|()| Call::random(&limited.case, &cycles, rng));
            // A call for at least one cycle never ends within four slices.
            let other = Call { k: other.k.max(1), ..other };
            let (found, _) = other.run(&disturbed, rng.usize(..4));
            let expected = other.expected(&limited.case, &cycles);
            assert!(other.may_hold(&found, &expected), "seed {seed}");
            partial += usize::from(!found.is_empty());
            let [first, second] = [&steady, &disturbed].map(|one| call.run(one, usize::MAX).0);
            assert_eq!(first, second, "seed {seed}");
        }
    }
    assert!(partial > 100, "{partial}");
}
