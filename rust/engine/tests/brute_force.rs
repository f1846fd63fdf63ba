//! Every algorithm, option and way of running gives the cycles that brute force gives.

use std::sync::Arc;

use fastrand::Rng;
use negcycles::{
    Algorithm, Batch, Edges, Lightest, Listing, Problem, Query, Status, Stopped, Weights, split,
};
use num_bigint::BigInt;

const ALGORITHMS: [Algorithm; 5] = [
    Algorithm::Auto,
    Algorithm::GainRule,
    Algorithm::RootElimination,
    Algorithm::AllNc,
    Algorithm::AllNcPrime,
];

#[derive(Debug)]
struct Case {
    edges: Arc<Edges>,
    weights: Vec<i64>,
    /// The engine's weights are these times `2^shift`, which selects its integer type.
    shift: u32,
    threshold: i64,
    query: Query,
}

impl Case {
    /// Dense or sparse, and large enough for the tuned search to refresh several levels deep.
    fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (n, m) = match rng.u8(..4) {
            0 => (rng.u32(1..6), rng.usize(0..14)),
            1 => (rng.u32(7..10), rng.usize(40..90)),
            2 => (rng.u32(12..18), rng.usize(45..62)),
            _ => (rng.u32(25..32), rng.usize(65..80)),
        };
        let tails: Vec<u32> = (0..m as u32).map(|edge| edge % n).collect();
        let heads: Vec<u32> = (0..m).map(|_| rng.u32(..n)).collect();
        let (low, high) = rng.choice([(-1, 2), (-1, 4), (-20, 100), (-40, 100), (-9, 3)]).unwrap();
        let hidden: Vec<i64> = (0..n).map(|_| rng.i64(0..200)).collect();
        let ends = tails.iter().zip(&heads);
        let mut weights: Vec<i64> = ends
            .map(|(&u, &v)| rng.i64(low..high) + hidden[u as usize] - hidden[v as usize])
            .collect();
        if m > 0 && rng.u8(..8) == 0 {
            weights[rng.usize(..m)] -= 3 * high;
        }
        let query = Query {
            length_bound: (rng.u8(..3) == 0).then(|| rng.usize(0..=n as usize / 2 + 3)),
            through: (rng.u8(..3) == 0)
                .then(|| (0..rng.usize(0..4)).map(|_| rng.u32(..n)).collect()),
            every_parallel_edge: rng.u8(..4) == 0,
            ..Query::default()
        };
        let threshold = if rng.u8(..3) == 0 { rng.i64(2 * low..=0) } else { 0 };
        let shift = rng.choice([0, 0, 0, 38, 70, 200]).unwrap();
        Self {
            edges: Arc::new(Edges { node_count: n as usize, tails, heads }),
            weights,
            shift,
            threshold,
            query,
        }
    }

    /// A band that is cheap in one direction, closed into a ring: few prizes and many long cycles,
    /// which is where tables of tails are made. The longer ones do not fit a bit set.
    fn band(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (forks, n) = (rng.u32(11..15), rng.choice([24, 90]).unwrap());
        let mut arcs = Vec::new();
        for node in 0..n {
            arcs.push((node, (node + 1) % n, if node + 1 == n { -rng.i64(8..30) } else { 0 }));
            if node < forks {
                arcs.extend([
                    (node, node + 2, rng.i64(0..3)),
                    (node + rng.u32(1..3), node, rng.i64(0..3)),
                ]);
                arcs.extend(rng.bool().then(|| (node, node + 3, rng.i64(0..4))));
            }
        }
        // Two small negative cycles off the ring, whose prizes may not pay for a visit.
        for pocket in [n, n + 2] {
            let (door, toll) = (rng.u32(..n), rng.i64(20..40));
            arcs.extend([(pocket, pocket + 1, -20), (pocket + 1, pocket, 0)]);
            arcs.extend([(door, pocket, toll), (pocket + 1, (door + 1) % n, 20)]);
        }
        let query = Query {
            length_bound: (rng.u8(..4) == 0).then(|| (n - forks / 3) as usize),
            through: (rng.u8(..4) == 0).then(|| vec![rng.u32(..n), rng.u32(..n)]),
            ..Query::default()
        };
        Self::of_arcs(n + 4, &arcs, query)
    }

    /// The same cycles, with edges drawn out into chains until there are too many nodes for bit
    /// masks.
    fn stretched(mut self, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let Edges { node_count, tails, heads } = Arc::make_mut(&mut self.edges);
        while *node_count < 100 && !tails.is_empty() {
            let (edge, share) = (rng.usize(..tails.len()), rng.i64(-9..9));
            tails.push(*node_count as u32);
            let head = std::mem::replace(&mut heads[edge], *node_count as u32);
            heads.push(head);
            self.weights[edge] -= share;
            self.weights.push(share);
            *node_count += 1;
        }
        self.query.length_bound = self.query.length_bound.map(|bound| 2 * bound);
        self
    }

    /// A few hubs among many nodes, and a short length bound: hop tables grow in the component.
    fn hubs(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.choice([40, 90]).unwrap();
        let mut arcs = Vec::new();
        for node in 0..n {
            for other in [rng.u32(..5), rng.u32(..5), rng.u32(..n)] {
                arcs.extend([(node, other, rng.i64(-30..100)), (other, node, rng.i64(-30..100))]);
            }
        }
        Self::of_arcs(n, &arcs, Query { length_bound: Some(rng.usize(3..7)), ..Query::default() })
    }

    /// A two-way grid with a few deeply negative arcs, which is where tours are listed. The length
    /// bound keeps brute force short.
    fn scattered(seed: u64) -> Self {
        let (rng, side) = (&mut Rng::with_seed(seed), 9);
        let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
        let down = (side..side * side).map(|node| (node - side, node));
        let pairs = across.chain(down).flat_map(|(u, v)| [(u, v), (v, u)]);
        let mut weight = || if rng.u8(..20) == 0 { -rng.i64(2..12) } else { rng.i64(1..4) };
        let arcs: Vec<_> = pairs.map(|(tail, head)| (tail, head, weight())).collect();
        let query = Query { length_bound: Some(rng.usize(8..13)), ..Query::default() };
        Self { threshold: rng.i64(-4..4).min(0), ..Self::of_arcs(side * side, &arcs, query) }
    }

    /// A ring that gains a little with each jump backwards from every third node. Its negative
    /// cycles are too short for a second lap, which is where tails are listed by length.
    fn winding(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (n, unit) = (3 * rng.u32(10..13), rng.choice([1, 20]).unwrap());
        // A heavy detour comes first, so that the ring's nodes lie across 64 or 128 in the search.
        let extra = rng.choice([1, 50, 110]).unwrap();
        let detour: Vec<u32> = [0].into_iter().chain(n..n + extra).chain([1]).collect();
        let mut arcs: Vec<_> = detour.windows(2).map(|ends| (ends[0], ends[1], 9 * unit)).collect();
        for node in 0..n {
            let mut cost = || unit + rng.i64(0..=unit / 8);
            arcs.push((node, (node + n - 3) % n, if node % 3 == 0 { -cost() } else { cost() }));
            arcs.push((node, (node + 1) % n, cost()));
            // One stretch has more ways through it than a table holds.
            arcs.extend((node < 12).then(|| (node, node + 2, cost())));
        }
        let query = Query {
            length_bound: (rng.u8(..4) == 0).then(|| rng.usize(15..22)),
            through: (rng.u8(..4) == 0).then(|| vec![rng.u32(..n), rng.u32(..n)]),
            ..Query::default()
        };
        let threshold = rng.i64(-unit..4 * unit).min(0);
        Self { threshold, ..Self::of_arcs(n + extra, &arcs, query) }
    }

    /// Complete, with more cycles than the trials of a plan can list.
    fn crowded(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let pairs = (0..9).flat_map(|tail| (0..9).map(move |head| (tail, head)));
        let arcs: Vec<_> = pairs.map(|(tail, head)| (tail, head, rng.i64(-900..500))).collect();
        Self::of_arcs(9, &arcs, Query::default())
    }

    fn of_arcs(n: u32, arcs: &[(u32, u32, i64)], query: Query) -> Self {
        let (tails, heads) = arcs.iter().map(|&(tail, head, _)| (tail, head)).unzip();
        let edges = Arc::new(Edges { node_count: n as usize, tails, heads });
        let weights = arcs.iter().map(|arc| arc.2).collect();
        Self { edges, weights, shift: 0, threshold: 0, query }
    }

    fn problem(&self, algorithm: Algorithm) -> Arc<Problem> {
        let scale = |value: i64| BigInt::from(value) << self.shift;
        let weights = Weights::from_big(
            self.weights.iter().copied().map(scale).collect(),
            self.edges.node_count,
        );
        let query = Query { algorithm, threshold: scale(self.threshold), ..self.query.clone() };
        Arc::new(Problem::new(self.edges.clone(), weights, query))
    }

    fn weight(&self, cycle: &[u32]) -> i64 {
        cycle.iter().map(|&edge| self.weights[edge as usize]).sum()
    }

    fn expected(&self) -> Vec<Vec<u32>> {
        let Edges { node_count, tails, heads } = &*self.edges;
        let mut out = vec![Vec::new(); *node_count];
        for edge in 0..tails.len() {
            let parallel =
                (0..tails.len()).filter(|&e| (tails[e], heads[e]) == (tails[edge], heads[edge]));
            if self.query.every_parallel_edge
                || parallel.min_by_key(|&e| self.weights[e]) == Some(edge)
            {
                out[tails[edge] as usize].push(edge as u32);
            }
        }
        let (mut blocked, mut cycles) = (vec![false; *node_count], Vec::new());
        for start in self.query.through.clone().unwrap_or_else(|| (0..*node_count as u32).collect())
        {
            if !std::mem::replace(&mut blocked[start as usize], true) {
                self.extend(&out, start, start, &mut blocked, &mut Vec::new(), &mut cycles);
            }
        }
        cycles.sort();
        cycles
    }

    fn extend(
        &self,
        out: &[Vec<u32>],
        start: u32,
        node: u32,
        blocked: &mut [bool],
        path: &mut Vec<u32>,
        cycles: &mut Vec<Vec<u32>>,
    ) {
        if self.query.length_bound.is_some_and(|bound| path.len() >= bound) {
            return;
        }
        for &edge in &out[node as usize] {
            let head = self.edges.heads[edge as usize];
            path.push(edge);
            if head == start && self.weight(path) < self.threshold {
                cycles.push(path.clone());
            } else if !std::mem::replace(&mut blocked[head as usize], true) {
                self.extend(out, start, head, blocked, path, cycles);
                blocked[head as usize] = false;
            }
            path.pop();
        }
    }
}

/// Drains listings, halting them ever more rarely on the way, and checks each cycle's weight.
fn drain(case: &Case, listings: impl IntoIterator<Item = Listing>) -> Vec<Vec<u32>> {
    let (mut batch, mut cycles, mut polls) = (Batch::default(), Vec::new(), 0_u32);
    let mut poll = || {
        polls += 1;
        polls.is_power_of_two()
    };
    for mut listing in listings {
        let mut outcome = Ok(Status::Paused);
        while outcome != Ok(Status::Done) {
            outcome = listing.advance(&mut batch, &mut poll);
            assert!(!matches!(outcome, Err(Stopped::Failed(_))), "{outcome:?}");
            for (index, cycle) in batch.iter().enumerate() {
                let weight = BigInt::from(case.weight(cycle)) << case.shift;
                assert_eq!(BigInt::from(batch.weight(index)), weight);
                cycles.push(cycle.to_vec());
            }
        }
    }
    cycles.sort();
    cycles
}

fn for_each_case(
    seeds: std::ops::Range<u64>,
    check: impl Fn(&Case, Arc<Problem>, &[Vec<u32>]) -> bool,
) {
    let mut cycles = 0;
    for seed in seeds {
        let case = match seed % 24 {
            1 => Case::band(seed),
            2 => Case::hubs(seed),
            3 if seed % 96 == 3 => Case::crowded(seed),
            4 => Case::scattered(seed),
            5..=7 | 9 => Case::random(seed).stretched(seed),
            10 if seed % 48 == 10 => Case::winding(seed),
            _ => Case::random(seed),
        };
        let expected = case.expected();
        cycles += expected.len();
        for algorithm in ALGORITHMS {
            // The paper's algorithms take too long on the larger cases.
            let slow =
                matches!(algorithm, Algorithm::AllNc | Algorithm::AllNcPrime) && seed % 8 != 0;
            if !slow || case.edges.node_count < 6 {
                assert!(
                    check(&case, case.problem(algorithm), &expected),
                    "seed {seed}, {algorithm:?}"
                );
            }
        }
    }
    assert!(cycles > 10_000);
}

#[test]
fn one_thread() {
    for_each_case(0..700, |case, problem, expected| {
        drain(case, [Listing::new(problem)]) == expected
    });
}

#[test]
fn many_threads() {
    for_each_case(2000..2300, |case, problem, expected| {
        let workers = 2 + case.weights.len() % 4;
        drain(case, [Listing::new(problem).with_workers(workers).eagerly()]) == expected
    });
}

#[test]
fn threads_that_only_count() {
    for_each_case(2400..2550, |_, problem, expected| {
        let mut listing = Listing::new(problem).with_workers(2).eagerly();
        listing.count_only(None);
        let (mut batch, mut delivered, mut status) = (Batch::default(), 0, Status::Paused);
        while status == Status::Paused {
            status = listing.advance(&mut batch, &mut || false).unwrap();
            delivered += batch.len();
        }
        delivered + listing.stats().counted as usize == expected.len()
    });
}

#[test]
fn parts_planned_in_one_place_run_in_another() {
    for_each_case(3000..3300, |case, problem, expected| {
        let count = 1 + case.weights.len() % 9;
        let parts = split(&problem, count, &mut || false).unwrap();
        let elsewhere = case.problem(problem.query().algorithm);
        parts.len() <= count
            && drain(case, parts.into_iter().map(|part| Listing::of_part(elsewhere.clone(), part)))
                == expected
    });
}

#[test]
fn the_lightest_k() {
    for_each_case(4000..4300, |case, problem, expected| {
        let k = 1 + case.weights.len() % 12;
        let mut listing = Listing::new(problem).with_workers(1 + k % 2).eagerly();
        let (mut lightest, mut batch, mut status) =
            (Lightest::new(k), Batch::default(), Status::Paused);
        while status == Status::Paused {
            status = listing.advance(&mut batch, &mut || false).unwrap();
            lightest.absorb(&batch, &mut listing);
        }
        let mut weights: Vec<i64> = expected.iter().map(|cycle| case.weight(cycle)).collect();
        weights.sort();
        let found = lightest.into_sorted();
        found.iter().map(|cycle| case.weight(cycle)).eq(weights.into_iter().take(k))
            && found.iter().all(|cycle| expected.binary_search(&cycle.to_vec()).is_ok())
    });
}

#[test]
fn detection_finds_a_cycle_exactly_when_there_is_one() {
    for seed in 5000..5500 {
        let case = Case { threshold: 0, query: Query::default(), ..Case::random(seed) };
        let found = case.problem(Algorithm::Auto).any_negative_cycle(None, &mut || false).unwrap();
        assert_eq!(found.is_some(), !case.expected().is_empty(), "seed {seed}");
        assert!(found.is_none_or(|cycle| case.weight(&cycle) < 0), "seed {seed}");
    }
}
