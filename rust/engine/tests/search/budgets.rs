//! Under budgets too, every search and way of running gives the cycles that brute force gives.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use negcycles::{
    Algorithm, Budget, ByLength, ByWeight, Contender, Effort, Item, Lightest, Limit, Listing,
    Mechanism, Part, Planner, Preference, Query, Scouted, Source, Tuning, Weights, Witnesses,
    split,
};
use num_bigint::BigInt;

use crate::cases::{Case, random_tuning};
use crate::{drain, sorted};

/// The mechanisms that budgets bring into play.
pub const MECHANISMS: [Mechanism; 15] = [
    Mechanism::Labels,
    Mechanism::ImpliedLengths,
    Mechanism::Reach,
    Mechanism::Supply,
    Mechanism::CoarseAmounts,
    Mechanism::LoopChecks,
    Mechanism::LabelLimit,
    Mechanism::MergedChoices,
    Mechanism::Rescue,
    Mechanism::UnfitEdges,
    Mechanism::Groups,
    Mechanism::Requirements,
    Mechanism::Overflow,
    Mechanism::ChoiceBounds,
    Mechanism::LabelProbes,
];

/// A budget in small numbers. The engine's are these times `factor`.
#[derive(Debug)]
struct Plain {
    of_edges: Vec<i64>,
    of_nodes: Vec<i64>,
    at_least: Option<i64>,
    at_most: Option<i64>,
    windows: Option<Vec<(i64, Option<i64>)>>,
    factor: BigInt,
}

impl Plain {
    fn random(case: &Case, rng: &mut Rng) -> Self {
        let (nodes, most) = (case.edges.node_count, rng.choice([1, 4, 1 << 40]).unwrap());
        let mut amounts = |count| {
            let zeros = rng.choice([0, 50, 75, 100]).unwrap();
            Vec::from_iter(
                (0..count).map(|_| if rng.u8(..100) < zeros { 0 } else { rng.i64(0..=most) }),
            )
        };
        let (of_edges, of_nodes) = (amounts(case.weights.len()), amounts(nodes));
        let has_windows =
            case.query.through.as_ref().is_some_and(|nodes| nodes.len() == 1) && rng.bool();
        let (kind, tightness) = (rng.u8(..5), rng.choice([2, 7, 7]).unwrap());
        let window = |_| {
            let earliest = rng.i64(-most..3 * most);
            (earliest, rng.bool().then(|| earliest + rng.i64(0..6 * most)))
        };
        Self {
            windows: has_windows.then(|| (0..nodes).map(window).collect()),
            at_least: (kind < 2).then(|| rng.i64(0..=3 * most)),
            at_most: (kind > 0 && !has_windows).then(|| rng.i64(0..tightness * most)),
            factor: BigInt::from(rng.choice([1, 1_000_003]).unwrap())
                << rng.choice([0, 0, 50, 700]).unwrap(),
            of_edges,
            of_nodes,
        }
    }

    fn scaled(&self, case: &Case) -> Budget {
        let scale = |value: i64| &self.factor * value;
        let window =
            |&(earliest, latest): &(i64, Option<i64>)| (scale(earliest), latest.map(scale));
        let windows = self.windows.as_ref().zip(case.query.through.as_ref());
        let limits = [
            self.at_least.map(|least| Limit::AtLeast(scale(least))),
            self.at_most.map(|most| Limit::AtMost(scale(most))),
            windows.map(|(times, through)| Limit::Windows {
                start: through[0],
                times: times.iter().map(window).collect(),
            }),
        ];
        Budget {
            edge_amounts: Some((
                Weights::from_ints(self.of_edges.clone(), case.edges.node_count),
                self.factor.clone(),
            )),
            node_amounts: self.of_nodes.iter().copied().map(scale).collect(),
            limits: limits.into_iter().flatten().collect(),
        }
    }

    fn allows(&self, case: &Case, cycle: &[u32]) -> bool {
        let tail = |edge: u32| case.edges.tails[edge as usize] as usize;
        let amount = |edge: u32| self.of_edges[edge as usize] + self.of_nodes[tail(edge)];
        let total: i64 = cycle.iter().copied().map(amount).sum();
        if !(self.at_least.unwrap_or(0)..=self.at_most.unwrap_or(i64::MAX)).contains(&total) {
            return false;
        }
        let Some(windows) = &self.windows else { return true };
        let mut time = windows[tail(cycle[0])].0;
        cycle.iter().all(|&edge| {
            let (earliest, latest) = windows[case.edges.heads[edge as usize] as usize];
            time = earliest.max(time + amount(edge));
            latest.is_none_or(|latest| time <= latest)
        })
    }
}

/// What tells cycles apart, and the weight. Choices of parallel edges can tie.
type Answer = (Vec<u32>, i64);

pub struct Limited {
    pub case: Case,
    budgets: Vec<Plain>,
}

impl Limited {
    pub fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut case =
            if seed.is_multiple_of(8) { Case::clusters(seed, 8) } else { Case::random(seed) };
        // Brute force lists every choice of parallel edges, which on a dense graph are too many.
        let is_dense = case.weights.len() > 5 * case.edges.node_count && !seed.is_multiple_of(8);
        let bound = case.query.length_bound.filter(|_| !seed.is_multiple_of(16));
        case.query.length_bound = if is_dense { Some(rng.usize(3..7)) } else { bound };
        if rng.u8(..3) == 0 {
            case.query.through = Some(vec![rng.u32(..case.edges.node_count as u32)]);
        }
        let case = Case { shift: rng.choice([0, 0, 70, 200]).unwrap(), ..case.with_options(rng) };
        let budgets =
            (0..rng.choice([0, 1, 1, 1, 2, 2, 5, 5]).unwrap()).map(|_| Plain::random(&case, rng));
        Self { budgets: budgets.collect(), case }
    }

    pub fn planner(&self, algorithm: Algorithm, tuning: &Tuning) -> Arc<Planner> {
        let scaled = self.budgets.iter().map(|one| one.scaled(&self.case));
        Planner::new(self.case.problem(algorithm, tuning).within(&Vec::from_iter(scaled)))
    }

    fn answer(&self, cycle: &[u32]) -> Answer {
        assert!(self.budgets.iter().all(|one| one.allows(&self.case, cycle)));
        let tails = cycle.iter().map(|&edge| self.case.edges.tails[edge as usize]);
        let name =
            if self.case.query.every_parallel_edge { cycle.to_vec() } else { tails.collect() };
        (name, self.case.weight(cycle))
    }

    fn answers(&self, source: &mut impl Source) -> Vec<Answer> {
        drain(&self.case, source).iter().map(|cycle| self.answer(cycle)).collect()
    }

    pub fn expected(&self) -> Vec<Answer> {
        let Case { edges, weights, threshold, query, .. } = &self.case;
        let ends = |edge: u32| (edges.tails[edge as usize], edges.heads[edge as usize]);
        let stands_for =
            |edge: u32, given: &[u32]| given.iter().any(|&one| ends(one) == ends(edge));
        let through_edges = match &query.through_edges {
            Some(given) if !query.every_parallel_edge => {
                Some((0..weights.len() as u32).filter(|&edge| stands_for(edge, given)).collect())
            }
            same => same.clone(),
        };
        let query = Query { every_parallel_edge: true, through_edges, ..query.clone() };
        let all = Case {
            edges: edges.clone(),
            weights: weights.clone(),
            shift: 0,
            threshold: *threshold,
            query,
        };
        let mut lightest = BTreeMap::new();
        for cycle in all.expected() {
            if self.budgets.iter().all(|one| one.allows(&self.case, &cycle)) {
                let (name, weight) = self.answer(&cycle);
                let least = lightest.entry(name).or_insert(weight);
                *least = weight.min(*least);
            }
        }
        lightest.into_iter().collect()
    }
}

/// Checks each case with the race, with the label search alone, and at times with the paper's.
fn for_each_case(
    seeds: Range<u64>,
    mut check: impl FnMut(&Limited, &dyn Fn() -> Arc<Planner>, &[Answer]) -> bool,
) {
    let mut cycles = 0;
    for seed in seeds {
        let limited = Limited::random(seed);
        let expected = limited.expected();
        if expected.len() > 1000 {
            continue;
        }
        cycles += expected.len();
        let mut eager = Tuning { turn: 1, slice: 16, ..random_tuning(!seed) };
        eager.labels.head_start = 0;
        let mut ways = vec![
            (Algorithm::Auto, Tuning::default()),
            (Algorithm::Auto, random_tuning(seed)),
            (Algorithm::Auto, eager.clone()),
            (Algorithm::Labels, random_tuning(seed)),
            (Algorithm::Labels, eager),
        ];
        ways.extend(
            (limited.case.edges.node_count < 6).then(|| (Algorithm::AllNcPrime, Tuning::default())),
        );
        for (algorithm, tuning) in ways {
            let planner = || limited.planner(algorithm, &tuning);
            assert!(check(&limited, &planner, &expected), "seed {seed}, {algorithm:?}, {tuning:?}");
        }
    }
    assert!(cycles > 5_000, "{cycles}");
}

/// With the shortest slices, threads would spend all their time on reports.
fn listing(planner: Arc<Planner>, workers: usize) -> Listing {
    let workers = if planner.problem().query().tuning.slice < 1 << 10 { 1 } else { workers };
    Listing::new(planner).with_workers(workers).eagerly()
}

#[test]
fn listing_on_one_thread_or_many_runs_every_mechanism() {
    let mut effort = Effort::default();
    for_each_case(0..1000, |limited, planner, expected| {
        let alone = &mut Scouted::new(Listing::new(planner()));
        let many = &mut listing(planner(), 3);
        let is_right = sorted(limited.answers(alone)) == expected;
        effort += alone.stats().effort;
        is_right && (expected.len() % 3 > 0 || sorted(limited.answers(many)) == expected)
    });
    let uses = MECHANISMS.map(|mechanism| effort.uses(mechanism));
    assert!(uses[0] > 1000 && uses.iter().all(|&uses| uses > 30), "{uses:?}");
}

#[test]
fn the_lightest_and_both_orders() {
    for_each_case(1000..1400, |limited, planner, expected| {
        let weights = |answers: &[Answer]| Vec::from_iter(answers.iter().map(|one| one.1));
        let (k, workers) = (1 + limited.case.weights.len().pow(2) % 23, 1 + expected.len() % 2);
        let listing = || listing(planner(), workers);
        let best = limited.answers(&mut Lightest::new(listing(), k));
        let by_weight = limited.answers(&mut ByWeight::new(listing()));
        let by_length = limited.answers(&mut ByLength::new(listing()));
        weights(&best) == sorted(weights(expected))[..k.min(expected.len())]
            && weights(&by_weight).is_sorted()
            && by_length.is_sorted_by_key(|one| one.0.len())
            && sorted(by_weight) == expected
            && sorted(by_length) == expected
    });
}

#[test]
fn parts_planned_in_one_place_run_in_another() {
    let mut kinds = [0; 3];
    for_each_case(2000..2400, |limited, planner, expected| {
        let parts = split(&planner(), 1 + limited.case.weights.len() % 9, &mut || false).unwrap();
        kinds[match &parts[0] {
            Part::Listed(_) => 0,
            Part::Searching(portion) => 1 + usize::from(portion.contender == Contender::Labels),
        }] += 1;
        let elsewhere = planner();
        let list = |part| limited.answers(&mut Listing::of_part(elsewhere.clone(), part));
        sorted(parts.into_iter().flat_map(list).collect()) == expected
    });
    assert!(kinds.iter().all(|&count| count > 30), "{kinds:?}");
}

#[test]
fn a_witness_for_each_node_or_edge() {
    let (mut endings, mut divided) = ([0; 2], 0);
    for_each_case(3000..3300, |limited, planner, expected| {
        let Case { edges, query, weights, .. } = &limited.case;
        // An answer is named by its edges if each choice of them counts, and otherwise by its nodes.
        let item = if query.every_parallel_edge { Item::Edge } else { Item::Node };
        let preference = [Preference::Any, Preference::Shortest, Preference::Lightest];
        let preference = preference[(edges.node_count + weights.len()) % 3];
        let rank = |(name, weight): &Answer| match preference {
            Preference::Any => 0,
            Preference::Shortest => name.len() as i64,
            Preference::Lightest => *weight,
        };
        let mut best = BTreeMap::new();
        for answer in expected {
            for &one in &answer.0 {
                let least = best.entry(one).or_insert(i64::MAX);
                *least = rank(answer).min(*least);
            }
        }
        let (mut source, settled) = Witnesses::new(Listing::new(planner()), item, preference);
        let cycles = limited.answers(&mut source);
        endings[source.stats().effort.uses(Mechanism::Census) as usize] += 1;
        divided += source.stats().effort.uses(Mechanism::BlockRounds);
        let settled = sorted(settled.lock().unwrap().clone());
        let witness = |&(one, at): &(u32, u32)| (one, &cycles[at as usize]);
        let is_valid = |(one, answer): (u32, &Answer)| {
            answer.0.contains(&one) && expected.binary_search(answer).is_ok()
        };
        settled.iter().map(witness).all(is_valid)
            && settled.iter().map(witness).map(|(one, answer)| (one, rank(answer))).eq(best)
    });
    assert!(endings.iter().all(|&count| count > 100) && divided > 50, "{endings:?}, {divided}");
}
