//! Counts, samples and witnesses by merging are those of brute force, alone and in the race.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use negcycles::{
    Algorithm, Counting, Counts, Effort, Inquiry, Item, Listing, Mechanism, Planner, Preference,
    Source, Tuning, Witnesses,
};

use crate::cases::{Case, random_tuning};
use crate::drain;

/// The mechanisms that merging brings into play.
pub const MECHANISMS: [Mechanism; 4] =
    [Mechanism::Merging, Mechanism::MergingShare, Mechanism::BreakingRoots, Mechanism::Narrowing];

/// Random settings under which merging runs alone and never gives up.
fn forced(seed: u64) -> Tuning {
    let Tuning { max_merged_bytes, .. } = Tuning::default();
    let mut tuning = Tuning { max_merged_bytes, ..random_tuning(seed) };
    tuning.off.retain(|&mechanism| mechanism != Mechanism::Merging);
    tuning.off.push(Mechanism::MergingShare);
    tuning
}

/// Each case that has few enough cycles for big integers, with its cycles. Every other one is a schedule.
fn cases(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Case, Vec<Vec<u32>>)> {
    seeds.filter_map(|seed| {
        let case = if seed % 2 == 0 { Case::small(seed / 2) } else { Case::schedule(seed) };
        let expected = case.expected();
        (expected.len() < 5000).then_some((seed, case, expected))
    })
}

fn answer(case: &Case, listing: Listing, inquiry: Inquiry) -> (Counts, Vec<Vec<u32>>, Effort) {
    let (mut counting, counts) = Counting::new(listing, inquiry);
    if !matches!(inquiry, Inquiry::Sample { .. }) {
        counting.count_only(None);
    }
    let cycles = drain(case, &mut counting);
    let counts = counts.lock().unwrap().clone();
    (counts, cycles, counting.stats().effort)
}

fn counts_of(cycles: &[Vec<u32>]) -> Counts {
    let mut uses = BTreeMap::<u32, u32>::new();
    cycles.iter().flatten().for_each(|&edge| *uses.entry(edge).or_default() += 1);
    let by_edge = uses.into_iter().map(|(edge, uses)| (edge, uses.into())).collect();
    Counts { cycles: cycles.len().into(), by_edge }
}

#[test]
fn merging_alone_counts_all_cycles_and_those_of_each_edge() {
    let (mut efforts, mut cycles) = ([Effort::default(); 3], 0);
    for (seed, case, expected) in cases(0..800) {
        let listing = || Listing::new(case.planner(Algorithm::Auto, &forced(seed)));
        let (counts, _, effort) = answer(&case, listing(), Inquiry::CountByEdge);
        assert_eq!(counts, counts_of(&expected), "seed {seed}");
        assert_eq!(effort.uses(Mechanism::Merging), 1, "seed {seed}");
        assert_eq!(answer(&case, listing(), Inquiry::Count).0.cycles, counts.cycles, "seed {seed}");
        efforts[usize::from(case.shift > 60) + usize::from(case.shift > 128)] += effort;
        cycles += expected.len();
    }
    assert!(cycles > 30_000, "{cycles}");
    for mechanism in [Mechanism::BreakingRoots, Mechanism::Narrowing] {
        assert!(efforts.iter().all(|effort| effort.uses(mechanism) > 20), "{mechanism:?}");
    }
}

#[test]
fn the_race_has_the_same_answer_whoever_wins() {
    let mut wins = [0; 2];
    for (seed, case, expected) in cases(2000..2500) {
        let planner = case.planner(Algorithm::Auto, &random_tuning(seed));
        let listing =
            || Listing::new(planner.clone()).with_workers(1 + seed as usize % 3).eagerly();
        let (counts, _, effort) = answer(&case, listing(), Inquiry::CountByEdge);
        assert_eq!(counts, counts_of(&expected), "seed {seed}");
        assert_eq!(answer(&case, listing(), Inquiry::Count).0.cycles, counts.cycles, "seed {seed}");
        wins[effort.uses(Mechanism::Merging) as usize] += usize::from(!expected.is_empty());
    }
    assert!(wins.iter().all(|&wins| wins > 20), "{wins:?}");
}

/// Merging has all the work here, so if it has not won, it has given up.
#[test]
fn the_listing_goes_on_when_merging_gives_up_halfway() {
    let mut given_up = 0;
    for (seed, case, expected) in cases(6000..6300) {
        // This is what merging reserves for the graph, and a little for its states.
        let graph_bytes = 2 * case.problem(Algorithm::Auto, &forced(seed)).working_bytes();
        let tuning = Tuning { max_merged_bytes: graph_bytes + 3000, ..forced(seed) };
        let listing = Listing::new(case.planner(Algorithm::Auto, &tuning));
        let (counts, _, effort) = answer(&case, listing, Inquiry::CountByEdge);
        assert_eq!(counts, counts_of(&expected), "seed {seed}");
        given_up += 1 - effort.uses(Mechanism::Merging);
    }
    assert!(given_up > 50, "{given_up}");
}

/// Pearson's statistic, summed over all cases, is within five standard deviations of its mean.
#[test]
fn samples_are_uniform_by_merging_and_from_the_listing() {
    for is_merged in [true, false] {
        let (mut statistic, mut freedom) = (0.0, 0.0);
        for (seed, case, expected) in cases(3000..3400).filter(|(.., all)| all.len() < 300) {
            let off = Tuning { off: vec![Mechanism::Merging], ..Tuning::default() };
            let planner =
                case.planner(Algorithm::Auto, &if is_merged { forced(seed) } else { off });
            let size = (20 * expected.len()).max(3);
            let sample = answer(&case, Listing::new(planner), Inquiry::Sample { size, seed }).1;
            assert_eq!(sample.len(), if expected.is_empty() { 0 } else { size }, "seed {seed}");
            let mut draws = vec![0.0_f64; expected.len()];
            sample.iter().for_each(|cycle| draws[expected.binary_search(cycle).unwrap()] += 1.0);
            statistic += draws.iter().map(|draws| (draws - 20.0).powi(2) / 20.0).sum::<f64>();
            freedom += expected.len().saturating_sub(1) as f64;
        }
        let is_likely = (statistic - freedom).abs() < 5.0 * (2.0 * freedom).sqrt();
        assert!(freedom > 3000.0 && is_likely, "{statistic} for {freedom}");
    }
}

/// With fewer draws than cycles, the listing keeps only some. Every ordered pair is equally likely.
#[test]
fn the_draws_of_a_small_sample_are_independent() {
    let (_, case, expected) = cases(4000..5000)
        .find(|(_, case, all)| all.len() == 6 && case.edges.node_count < 20 && case.shift == 0)
        .unwrap();
    for off in [Mechanism::MergingShare, Mechanism::Merging] {
        let planner =
            case.planner(Algorithm::Auto, &Tuning { off: vec![off], ..Tuning::default() });
        let mut pairs = [0.0_f64; 36];
        for seed in 0..3600 {
            let inquiry = Inquiry::Sample { size: 2, seed };
            let sample = answer(&case, Listing::new(planner.clone()), inquiry).1;
            let [first, second] = [0, 1].map(|at| expected.binary_search(&sample[at]).unwrap());
            pairs[6 * first + second] += 1.0;
        }
        let statistic: f64 = pairs.iter().map(|draws| (draws - 100.0).powi(2) / 100.0).sum();
        // With 35 degrees of freedom, one fair run in 10,000 is above this.
        assert!(statistic < 75.0, "{off:?}: {pairs:?}");
    }
}

/// For each item, the rank of the witness that is found, and the best rank among the `expected` cycles.
fn witness_ranks(
    case: &Case,
    planner: Arc<Planner>,
    item: Item,
    preference: Preference,
    expected: &[Vec<u32>],
) -> [BTreeMap<u32, i64>; 2] {
    let item_of =
        |edge: u32| if item == Item::Node { case.edges.tails[edge as usize] } else { edge };
    let rank = |cycle: &[u32]| match preference {
        Preference::Any => 0,
        Preference::Shortest => cycle.len() as i64,
        Preference::Lightest => case.weight(cycle),
    };
    let (mut witnesses, settled) = Witnesses::new(Listing::new(planner), item, preference);
    let (cycles, mut found, mut best) =
        (drain(case, &mut witnesses), BTreeMap::new(), BTreeMap::new());
    assert_eq!(witnesses.stats().effort.uses(Mechanism::Merging), 1);
    for &(own, position) in settled.lock().unwrap().iter() {
        let cycle = &cycles[position as usize];
        assert!(
            expected.binary_search(cycle).is_ok() && cycle.iter().any(|&edge| item_of(edge) == own)
        );
        found.insert(own, rank(cycle));
    }
    for cycle in expected {
        for &edge in cycle {
            let known = best.entry(item_of(edge)).or_insert(i64::MAX);
            *known = rank(cycle).min(*known);
        }
    }
    [found, best]
}

#[test]
fn merging_alone_gives_each_node_and_edge_its_best_cycle() {
    let mut items = 0;
    for (seed, case, expected) in cases(5000..5600) {
        let rng = &mut Rng::with_seed(seed);
        let item = rng.choice([Item::Node, Item::Edge]).unwrap();
        let preference =
            rng.choice([Preference::Any, Preference::Shortest, Preference::Lightest]).unwrap();
        let planner = case.planner(Algorithm::Auto, &forced(seed));
        let [found, best] = witness_ranks(&case, planner, item, preference, &expected);
        assert_eq!(found, best, "seed {seed}");
        items += best.len();
    }
    assert!(items > 3000, "{items}");
}
