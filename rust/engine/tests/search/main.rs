//! Every algorithm, option, setting and way of running gives the cycles that brute force gives.

mod budgets;
mod cases;
mod merging;
mod pricing;
mod repair;

use std::ops::Range;
use std::sync::Arc;

use cases::Case;
use fastrand::Rng;
use negcycles::{
    Algorithm, Batch, ByLength, ByWeight, Effort, Extent, Lightest, Listing, Mechanism, Part,
    Planner, Query, Scouted, Source, Status, Stopped, Task, Tuning, split,
};
use num_bigint::BigInt;

/// Drains a source, halting it ever more rarely on the way, and checks each cycle's weight.
fn drain(case: &Case, source: &mut impl Source) -> Vec<Vec<u32>> {
    let (mut batch, mut cycles, mut polls) = (Batch::default(), Vec::new(), 0_u32);
    let mut poll = || {
        polls += 1;
        polls.is_power_of_two()
    };
    let mut outcome = Ok(Status::Paused);
    while outcome != Ok(Status::Done) {
        outcome = source.advance(&mut batch, &mut poll);
        assert!(!matches!(outcome, Err(Stopped::Failed(_))), "{outcome:?}");
        for (index, cycle) in batch.iter().enumerate() {
            let weight = BigInt::from(case.weight(cycle)) << case.shift;
            assert_eq!(BigInt::from(batch.weight(index)), weight);
            cycles.push(cycle.to_vec());
        }
    }
    cycles
}

fn tasks_of(part: &Part) -> &[Task] {
    if let Part::Searching(portion) = part { &portion.tasks } else { &[] }
}

fn sorted<T: Ord>(mut cycles: Vec<T>) -> Vec<T> {
    cycles.sort();
    cycles
}

/// Checks each case with the default tuning, with several random ones, and with the paper's search.
fn for_each_case(
    seeds: Range<u64>,
    mut check: impl FnMut(&Case, Arc<Planner>, &[Vec<u32>]) -> bool,
) {
    let mut cycles = 0;
    for seed in seeds {
        let mut case = Case::small(seed);
        let expected = case.expected();
        // Big integers and the paper's algorithms take too long on the larger cases.
        let is_large = expected.len() > 1000;
        if is_large {
            case.shift = case.shift.min(70);
        }
        cycles += expected.len();
        let tunings = (0..3).map(|draw| cases::random_tuning(3 * seed + draw));
        let mut ways: Vec<_> =
            tunings.chain([Tuning::default()]).map(|tuning| (Algorithm::Auto, tuning)).collect();
        if (seed % 8 == 0 && !is_large) || case.edges.node_count < 6 {
            ways.extend(
                [Algorithm::AllNc, Algorithm::AllNcPrime].map(|way| (way, Tuning::default())),
            );
        }
        for (algorithm, tuning) in ways {
            let planner = case.planner(algorithm, &tuning);
            assert!(check(&case, planner, &expected), "seed {seed}, {algorithm:?}, {tuning:?}");
        }
    }
    assert!(cycles > 10_000);
}

#[test]
fn one_thread_runs_every_mechanism_at_every_width() {
    let mut efforts = [Effort::default(); 3];
    for_each_case(0..640, |case, planner, expected| {
        let effort = &mut efforts[usize::from(case.shift > 60) + usize::from(case.shift > 128)];
        let listing = &mut Listing::new(planner);
        let cycles = drain(case, listing);
        *effort += listing.stats().effort;
        sorted(cycles) == expected
    });
    // These have tests of their own that count them.
    let elsewhere = [
        Mechanism::Probes,
        Mechanism::Patching,
        Mechanism::Remainder,
        Mechanism::Scout,
        Mechanism::EndingsByLength,
        Mechanism::Harvest,
        Mechanism::Census,
        Mechanism::BlockRounds,
        Mechanism::ListedParts,
        Mechanism::GivenWeights,
    ];
    let elsewhere =
        [&elsewhere[..], &budgets::MECHANISMS, &merging::MECHANISMS, &pricing::MECHANISMS].concat();
    let is_tested_here = |one: &_| !elsewhere.contains(one);
    for mechanism in Mechanism::ALL.into_iter().filter(is_tested_here) {
        let uses = efforts.map(|effort| effort.uses(mechanism));
        // The loop on bit masks is not compiled for big integers.
        let widths = if mechanism == Mechanism::LastNodes { 2 } else { 3 };
        assert!(uses[..widths].iter().all(|&uses| uses >= 5), "{mechanism:?}: {uses:?}");
    }
}

/// In slices so short that the main search has seldom found a cycle before the scout does.
#[test]
fn no_side_search_repeats_a_cycle() {
    let mut effort = Effort::default();
    for_each_case(1100..1400, |case, planner, expected| {
        let tuning = Tuning { slice: 1, turn: 1, ..planner.problem().query().tuning.clone() };
        let listing = &mut Scouted::new(Listing::new(
            case.planner(planner.problem().query().algorithm, &tuning),
        ));
        let is_right = expected.len() > 1000 || sorted(drain(case, listing)) == expected;
        effort += listing.stats().effort;
        is_right
    });
    let uses =
        [Mechanism::Scout, Mechanism::Harvest, Mechanism::Rescue].map(|one| effort.uses(one));
    assert!(uses[0] > 200 && uses.iter().all(|&uses| uses > 50), "{uses:?}");
}

#[test]
fn one_thread_keeps_its_order() {
    for_each_case(1000..1040, |case, planner, _| {
        let mut listing = Listing::new(planner.clone());
        let (mut batch, mut cycles, mut status) = (Batch::default(), Vec::new(), Status::Paused);
        while status == Status::Paused {
            status = listing.advance(&mut batch, &mut || false).unwrap();
            cycles.extend(batch.iter().map(<[u32]>::to_vec));
        }
        let again =
            case.planner(planner.problem().query().algorithm, &planner.problem().query().tuning);
        let (mut listing, mut at, mut status) = (Listing::new(again), 0, Status::Paused);
        while status == Status::Paused {
            status = listing.advance(&mut batch, &mut || false).unwrap();
            at += batch.iter().zip(&cycles[at..]).take_while(|(new, old)| new == old).count();
        }
        at == cycles.len()
    });
}

#[test]
fn many_threads() {
    for_each_case(2000..2200, |case, planner, expected| {
        let workers = 2 + case.weights.len() % 4;
        let listing = Listing::new(planner).with_workers(workers).eagerly();
        sorted(drain(case, &mut Scouted::new(listing))) == expected
    });
}

#[test]
fn threads_that_only_count() {
    let mut counted = 0;
    for_each_case(2400..2550, |case, planner, expected| {
        let listing = &mut Listing::new(planner).with_workers(2).eagerly();
        listing.count_only(None);
        let delivered = drain(case, listing).len();
        counted += listing.stats().counted;
        delivered + listing.stats().counted as usize == expected.len()
    });
    assert!(counted > 10_000);
}

#[test]
fn parts_planned_in_one_place_run_in_another() {
    let mut divided = 0;
    for_each_case(3000..3200, |case, planner, expected| {
        let count = 1 + case.weights.len() % 9;
        let parts = split(&planner, count, &mut || false).unwrap();
        let tasks = parts.iter().flat_map(tasks_of);
        divided += tasks.filter(|task| matches!(task.extent, Extent::Race { .. })).count();
        let elsewhere =
            case.planner(planner.problem().query().algorithm, &planner.problem().query().tuning);
        let list = |part| drain(case, &mut Listing::of_part(elsewhere.clone(), part));
        parts.len() <= count && sorted(parts.into_iter().flat_map(list).collect()) == expected
    });
    assert!(divided > 1000);
}

/// A table of endings saves most steps here, and each task needs a new one. The cycles of the tasks
/// before it must not put that off.
#[test]
fn every_task_of_a_part_earns_its_own_bounds() {
    let case = Case::lattice(7, 60);
    let planner = case.planner(Algorithm::Auto, &Tuning::default());
    let (mut cycles, mut steps) = (0, 0);
    for part in split(&planner, 2, &mut || false).unwrap() {
        assert!(tasks_of(&part).len() > 4);
        let listing = &mut Listing::of_part(planner.clone(), part);
        cycles += drain(&case, listing).len() as u64;
        steps += listing.stats().effort.subproblems;
    }
    assert_eq!(cycles, 736_281);
    assert!(steps < 4 * cycles, "{steps}");
}

#[test]
fn the_lightest_k() {
    let mut effort = Effort::default();
    for_each_case(4000..4200, |case, planner, expected| {
        let k = 1 + case.weights.len() % 12;
        let listing = Listing::new(planner).with_workers(1 + k % 2).eagerly();
        let lightest = &mut Lightest::new(listing, k);
        let found = drain(case, lightest);
        effort += lightest.stats().effort;
        let mut weights: Vec<i64> = expected.iter().map(|cycle| case.weight(cycle)).collect();
        weights.sort();
        found.iter().map(|cycle| case.weight(cycle)).eq(weights.into_iter().take(k))
            && found.iter().all(|cycle| expected.binary_search(cycle).is_ok())
            && sorted(found).windows(2).all(|pair| pair[0] != pair[1])
    });
    let uses =
        [Mechanism::Probes, Mechanism::Patching, Mechanism::Scout].map(|one| effort.uses(one));
    assert!(uses.iter().all(|&uses| uses > 20), "{uses:?}");
}

#[test]
fn in_order_of_weight_or_length() {
    let mut remainders = 0;
    for_each_case(6000..6120, |case, planner, expected| {
        let listing =
            || Listing::new(planner.clone()).with_workers(1 + case.weights.len() % 2).eagerly();
        let source = &mut ByLength::new(listing());
        let (by_weight, by_length) =
            (drain(case, &mut ByWeight::new(listing())), drain(case, source));
        remainders += source.stats().effort.uses(Mechanism::Remainder);
        by_weight.is_sorted_by_key(|cycle| case.weight(cycle))
            && by_length.is_sorted_by_key(Vec::len)
            && sorted(by_weight) == expected
            && sorted(by_length) == expected
    });
    assert!(remainders > 20, "{remainders}");
}

/// The cycles and the work of a listing, unless it takes more than `max_work`.
fn within(case: &Case, tuning: &Tuning, max_work: u64) -> Option<(Vec<Vec<u32>>, u64)> {
    let mut listing = Listing::new(case.planner(Algorithm::Auto, tuning));
    let (mut batch, mut cycles) = (Batch::default(), Vec::new());
    while listing.stats().effort.work < max_work {
        let status = listing.advance(&mut batch, &mut || false).unwrap();
        cycles.extend(batch.iter().map(<[u32]>::to_vec));
        if status == Status::Done {
            return Some((sorted(cycles), listing.stats().effort.work));
        }
    }
    None
}

#[test]
fn larger_graphs_agree_with_the_plain_search() {
    let plain = Tuning { off: Mechanism::ALL.to_vec(), ..Tuning::default() };
    let (mut compared, mut cycles) = (0, 0);
    for seed in 0..250 {
        let case = Case::large(seed);
        let Some((expected, _)) = within(&case, &plain, 1 << 22) else { continue };
        for tuning in [Tuning::default(), cases::random_tuning(seed)] {
            let found = within(&case, &tuning, u64::MAX).map(|(cycles, _)| cycles);
            assert!(found.as_ref() == Some(&expected), "seed {seed}, {tuning:?}");
        }
        (compared, cycles) =
            (compared + usize::from(!expected.is_empty()), cycles + expected.len());
    }
    assert!(compared > 100 && cycles > 1000, "{compared}, {cycles}");
}

/// A bound that is kept too high shows only if its state is asked for again with more room, which
/// takes a table that lasts and is free to grow.
#[test]
fn neighbourhoods_cut_often_and_lose_no_cycle() {
    let off = vec![Mechanism::GainRule, Mechanism::Refresh];
    let tuning = Tuning { off, burst: 256, bound_share: 256, ..Tuning::default() };
    let mut cuts = 0;
    for seed in 0..60 {
        let case = Case::clusters(seed, 11);
        let listing = &mut Listing::new(case.planner(Algorithm::Auto, &tuning));
        assert!(sorted(drain(&case, listing)) == case.expected(), "seed {seed}");
        cuts += listing.stats().effort.uses(Mechanism::Neighbourhoods);
    }
    assert!(cuts > 500, "{cuts}");
}

/// Narrow tables are complete for only some paths, and must know for which.
#[test]
fn endings_by_length_lose_no_cycle() {
    let mut tables = 0;
    for seed in 0..150 {
        let (rng, mut case) = (&mut Rng::with_seed(seed), Case::winding(seed));
        case.shift = rng.choice([0, 70, 200]).unwrap();
        let (off, endings_per_node) =
            (vec![Mechanism::Endings, Mechanism::HopTable], rng.usize(1..4));
        let tuning = Tuning { off, endings_per_node, ..cases::random_tuning(seed) };
        let listing = &mut Listing::new(case.planner(Algorithm::Auto, &tuning));
        assert!(sorted(drain(&case, listing)) == case.expected(), "seed {seed}");
        tables += listing.stats().effort.uses(Mechanism::EndingsByLength);
    }
    assert!(tables > 30, "{tables}");
}

/// A bound that is too high by 1 shows only on a cycle just under the threshold, so there is one.
#[test]
fn subtours_save_steps_and_lose_no_cycle() {
    let mut steps = [0; 2];
    for seed in 0..200 {
        let (rng, mut case) = (&mut Rng::with_seed(!seed), Case::clusters(seed, 9));
        case.query.length_bound = rng.bool().then(|| rng.usize(4..8));
        // The larger weights do not fit an ascent as they are, and are rounded.
        let scale = rng.choice([1, 3 << 20, 3 << 30]).unwrap();
        case.weights.iter_mut().for_each(|weight| *weight = *weight * scale - rng.i64(0..2));
        case.threshold = 0;
        let mut expected = case.expected();
        expected.sort_by_cached_key(|cycle| case.weight(cycle));
        case.threshold = expected.get(rng.usize(..30)).map_or(0, |cycle| case.weight(cycle) + 1);
        expected.retain(|cycle| case.weight(cycle) < case.threshold);
        let expected = sorted(expected);
        for (steps, off) in steps.iter_mut().zip([None, Some(Mechanism::Subtours)]) {
            let tuning = Tuning {
                off: [Mechanism::GainRule, Mechanism::HopTable, Mechanism::LastNodes]
                    .into_iter()
                    .chain(off)
                    .collect(),
                first_price: 1,
                price_per_arc: 1,
                bound_share: 256,
                ascent_work_per_arc: 8,
                ..Tuning::default()
            };
            let listing = &mut Listing::new(case.planner(Algorithm::Auto, &tuning));
            assert!(sorted(drain(&case, listing)) == expected, "seed {seed}");
            *steps += listing.stats().effort.subproblems;
        }
    }
    assert!(steps[0] < steps[1] * 9 / 10, "{steps:?}");
}

/// The subproblems that some cases take with a mechanism and without it, when `off` are off in both.
/// The threshold is just above the lightest few cycles, so that the bounds decide the work.
fn steps_with_and_without(
    mechanism: Mechanism,
    off: &[Mechanism],
    case: impl Fn(u64) -> Case,
) -> [u64; 2] {
    let mut steps = [0; 2];
    for mut case in (0..60).map(case) {
        let mut expected = case.expected();
        expected.sort_by_cached_key(|cycle| case.weight(cycle));
        case.threshold = expected.get(3).map_or(case.threshold, |cycle| case.weight(cycle) + 1);
        expected.retain(|cycle| case.weight(cycle) < case.threshold);
        let expected = sorted(expected);
        for (steps, more) in steps.iter_mut().zip([None, Some(mechanism)]) {
            let off = off.iter().copied().chain([Mechanism::LastNodes]).chain(more).collect();
            let tuning = Tuning {
                off,
                first_price: 1,
                price_per_arc: 1,
                bound_share: 256,
                ..Tuning::default()
            };
            let listing = &mut Listing::new(case.planner(Algorithm::Auto, &tuning));
            assert!(sorted(drain(&case, listing)) == expected);
            *steps += listing.stats().effort.subproblems;
        }
    }
    steps
}

#[test]
fn moats_save_steps_and_lose_no_cycle() {
    let unbounded = |seed| {
        let mut case = Case { threshold: 0, ..Case::clusters(seed, 9) };
        case.query.length_bound = None;
        case
    };
    let steps = steps_with_and_without(
        Mechanism::Moats,
        &[Mechanism::GainRule, Mechanism::Subtours],
        unbounded,
    );
    assert!(steps[0] < steps[1] * 9 / 10, "{steps:?}");
}

/// Tours are listed only with work that has been wasted, so this takes graphs beyond brute force.
#[test]
fn tours_save_work_and_lose_no_cycle() {
    let mut work = [0; 2];
    for case in (0..4).map(|seed| Case::grid(seed, 70, 250)) {
        let [with, without] = [vec![], vec![Mechanism::Tours]].map(|mut off| {
            off.push(Mechanism::Elimination);
            within(&case, &Tuning { off, ..Tuning::default() }, 1 << 28).unwrap()
        });
        assert!(with.0 == without.0 && !with.0.is_empty());
        work = [work[0] + with.1, work[1] + without.1];
    }
    assert!(work[0] < work[1] * 9 / 10, "{work:?}");
}

#[test]
fn the_race_takes_about_three_times_the_work_of_the_better_rule_at_most() {
    let mut wins = [0; 2];
    for seed in 0..155 {
        let case = if seed < 150 { Case::large(seed) } else { Case::pockets(seed) };
        let [eliminating, gaining] = [Mechanism::GainRule, Mechanism::Elimination].map(|off| {
            let tuning = Tuning { off: vec![off], ..Tuning::default() };
            within(&case, &tuning, 1 << 22).map_or(u64::MAX, |(_, work)| work)
        });
        let better = eliminating.min(gaining);
        if better < u64::MAX {
            // A turn may run ahead by an eighth, and the first is not earned.
            let allowed = better * 7 / 2 + 2 * Tuning::default().turn;
            let work = within(&case, &Tuning::default(), allowed).map(|(_, work)| work);
            assert!(work.is_some_and(|work| work <= allowed), "seed {seed}: {work:?}, {better}");
            wins[0] += usize::from(eliminating < gaining / 4);
            wins[1] += usize::from(gaining < eliminating / 4);
        }
    }
    assert!(wins.iter().all(|&wins| wins >= 3), "{wins:?}");
}

#[test]
fn weights_that_are_the_same_both_ways_stay_as_given_and_lose_no_cycle() {
    let mut uses = 0;
    for seed in 0..120 {
        let case = Case::symmetric(seed);
        let expected = case.expected();
        for tuning in [Tuning::default(), cases::random_tuning(seed)] {
            let listing = &mut Listing::new(case.planner(Algorithm::Auto, &tuning));
            assert!(sorted(drain(&case, listing)) == expected, "seed {seed}, {tuning:?}");
            uses += listing.stats().effort.uses(Mechanism::GivenWeights);
        }
    }
    assert!(uses > 50, "{uses}");
}

#[test]
fn detection_finds_a_cycle_exactly_when_there_is_one() {
    for seed in 5000..5500 {
        let case = Case { threshold: 0, query: Query::default(), ..Case::random(seed) };
        let found = case
            .problem(Algorithm::Auto, &Tuning::default())
            .any_negative_cycle(None, &mut || false)
            .unwrap();
        assert_eq!(found.is_some(), !case.expected().is_empty(), "seed {seed}");
        assert!(found.is_none_or(|cycle| case.weight(&cycle) < 0), "seed {seed}");
    }
}
