//! Random graphs, queries and settings, and the brute force that answers them.

use std::sync::Arc;

use fastrand::Rng;
use negcycles::{
    Algorithm, Edges, LabelTuning, Mechanism, Planner, Problem, Query, Tuning, Weights,
};
use num_bigint::BigInt;

/// Random switches, and caps so tiny that small graphs take the paths meant for large ones.
pub fn random_tuning(seed: u64) -> Tuning {
    let rng = &mut Rng::with_seed(seed);
    Tuning {
        off: Mechanism::ALL.into_iter().filter(|_| rng.u8(..5) == 0).collect(),
        screen_edges: rng.usize(..40),
        turn: 1 << rng.u32(3..12),
        slice: 1 << rng.u32(6..19),
        removal_effort: rng.u64(..6),
        max_held_edges: 1 << rng.u32(4..16),
        trial_work: 1 << rng.u32(5..12),
        max_listed_edges: rng.choice([0, 0, 100]).unwrap(),
        first_price: 1 << rng.u32(..9),
        price_per_arc: rng.u64(1..4),
        bound_share: 1 << rng.u32(1..9),
        ascent_work_per_arc: 1 << rng.u32(..8),
        max_hop_entries: 1 << rng.u32(..10),
        burst: 1 << rng.u32(2..12),
        max_states: 1 << rng.u32(2..12),
        endings_per_node: rng.usize(..6),
        last_nodes: rng.usize(..6),
        max_ending_arcs: 1 << rng.u32(3..14),
        max_view_arcs: 1 << rng.u32(4..12),
        plain_choices: rng.usize(..3),
        harvest_arcs: rng.usize(..40),
        labels: LabelTuning {
            max_resources: rng.choice([0, 1, 2, 15, 15, 15]).unwrap(),
            units: 1 << rng.choice([0, 2, 5, 28, 28]).unwrap(),
            precision_step: rng.u32(1..12),
            root_scans: rng.u8(..4),
            head_start: rng.i64(0..64),
            pass_share: 1 << rng.u32(..8),
            max_labels: 1 << rng.u32(2..14),
            first_loop_check: 1 << rng.u32(1..5),
            forbidden_walks: rng.usize(..4),
            memory_size: rng.choice([0, 1, 3, 64]).unwrap(),
            max_extensions: 1 << rng.u32(..6),
        },
        max_seeds: 1 << rng.u32(..8),
        max_seed_edges: 1 << rng.u32(3..12),
        beam_degree: rng.choice([0, 0, 0, 4]).unwrap(),
        unspliced_length: rng.usize(..4),
        weight_bits: rng.choice([2, 6, 12, 48]).unwrap(),
        max_merged_bytes: 1 << rng.u32(13..24),
        path_effort: rng.u64(..3),
    }
}

fn grid_arcs(side: u32) -> impl Iterator<Item = (u32, u32)> {
    let across = (0..side * side).filter(move |node| node % side > 0).map(|node| (node - 1, node));
    let down = (side..side * side).map(move |node| (node - side, node));
    across.chain(down).flat_map(|(u, v)| [(u, v), (v, u)])
}

#[derive(Debug)]
pub struct Case {
    pub edges: Arc<Edges>,
    pub weights: Vec<i64>,
    /// The engine's weights are these times `2^shift`, which selects its integer type.
    pub shift: u32,
    pub threshold: i64,
    pub query: Query,
}

impl Case {
    /// One of the kinds below, at any integer width.
    pub fn small(seed: u64) -> Self {
        let case = match seed % 24 {
            1 => Self::band(seed),
            2 => Self::hubs(seed),
            3 if seed % 192 == 3 => Self::crowded(seed),
            4 => Self::scattered(seed),
            5..=7 | 9 => Self::random(seed).stretched(seed),
            10 if seed % 48 == 10 => Self::winding(seed),
            11 => Self::clusters(seed, 11),
            _ => Self::random(seed),
        };
        let rng = &mut Rng::with_seed(!seed);
        Self { shift: rng.choice([0, 0, 38, 70, 200]).unwrap(), ..case.with_options(rng) }
    }

    /// Now and then a least length, required edges, or a threshold above 0.
    pub fn with_options(mut self, rng: &mut Rng) -> Self {
        let edges = self.weights.len() as u32;
        if rng.u8(..5) == 0 {
            self.query.min_length = rng.usize(0..9);
        }
        if rng.u8(..5) == 0 {
            let share = rng.choice([2, 20, 90]).unwrap();
            self.query.through_edges = Some((0..edges).filter(|_| rng.u8(..100) < share).collect());
        }
        if rng.u8(..5) == 0 {
            let is_tiny = edges < 50;
            self.threshold =
                if is_tiny && rng.bool() { i64::MAX } else { rng.choice([1, 2, 9]).unwrap() };
        }
        self
    }

    /// From 30 to 300 nodes, which is beyond brute force: a band or a random graph with some faults.
    pub fn large(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let n = rng.u32(30..=300);
        let (reach, degree) = (rng.choice([3, 8, n]).unwrap(), rng.usize(1..4));
        let mut arcs = Vec::new();
        for node in (0..n).flat_map(|node| std::iter::repeat_n(node, degree)) {
            let other = (node + rng.u32(1..reach)) % n;
            arcs.extend([(node, other, rng.i64(10..100)), (other, node, rng.i64(10..100))]);
        }
        let depth = rng.i64(60..400);
        for _ in 0..rng.usize(1..n as usize / 5) {
            let fault = rng.usize(..arcs.len());
            arcs[fault].2 = -rng.i64(depth / 2..depth);
        }
        let query = Query {
            length_bound: rng.bool().then(|| rng.usize(3..14)),
            through: (rng.u8(..4) == 0).then(|| (0..3).map(|_| rng.u32(..n)).collect()),
            ..Query::default()
        };
        let threshold = rng.i64(-depth..2 * depth).min(0);
        Self { threshold, ..Self::of_arcs(n, &arcs, query) }.with_options(rng)
    }

    /// Long cycles through one node among many small negative ones, of which none pays for a visit.
    /// It looks like a pricing problem, but only the gain rule ends soon: walks circle in the pockets,
    /// so a hop table cuts nothing.
    pub fn pockets(seed: u64) -> Self {
        let (rng, n) = (&mut Rng::with_seed(seed), 100);
        let mut arcs = Vec::new();
        for (door, pocket) in (0..n).zip((n..).step_by(3)) {
            arcs.extend((0..3).map(|at| (pocket + at, pocket + (at + 1) % 3, -rng.i64(20..40))));
            arcs.extend([(door, pocket, 150), (pocket, (door + 1) % n, 150)]);
            arcs.extend([(pocket + 1, pocket, 0), (pocket + 2, pocket + 1, 0)]);
            arcs.extend((0..3).map(|_| (door, rng.u32(..n), rng.i64(1..9))));
        }
        let query = Query {
            length_bound: Some(rng.usize(20..40)),
            through: Some(vec![rng.u32(..n)]),
            ..Query::default()
        };
        Self::of_arcs(4 * n, &arcs, query)
    }

    /// The paper's lattice: rightward and downward arcs, negative in the last row, and one back.
    pub fn lattice(rows: u32, columns: u32) -> Self {
        let (n, last_row) = (rows * columns, (rows - 1) * columns);
        let mut arcs = vec![(n - 1, 0, 1)];
        for node in (0..n).filter(|node| (node + 1) % columns != 0) {
            arcs.push((node, node + 1, if node < last_row { 1 } else { -1 }));
        }
        arcs.extend((0..last_row).map(|node| (node, node + columns, 1)));
        Self::of_arcs(n, &arcs, Query::default())
    }

    /// Dense or sparse, and large enough for the tuned search to refresh several levels deep.
    pub fn random(seed: u64) -> Self {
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
        Self {
            edges: Arc::new(Edges { node_count: n as usize, tails, heads }),
            weights,
            shift: 0,
            threshold,
            query,
        }
    }

    /// A band that is cheap in one direction, closed into a ring: few prizes and many long cycles,
    /// which is where tables of endings are made.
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

    /// The same cycles, with edges drawn out into chains in which most steps are forced.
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

    /// A pricing problem whose prizes lie in two clusters, which is where neighbourhoods cut. Each
    /// node has more arcs than neighbours, so walks forget too.
    pub fn clusters(seed: u64, n: usize) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let places: Vec<i64> = (0..n).map(|_| 60 * rng.i64(0..2) + rng.i64(0..25)).collect();
        let prizes: Vec<i64> = (0..n).map(|_| rng.i64(0..8).pow(2)).collect();
        let mut arcs = Vec::new();
        for (u, v) in (0..n).flat_map(|u| (0..n).map(move |v| (u, v))).filter(|(u, v)| u != v) {
            let cost = (places[u] - places[v]).abs() + rng.i64(0..6) - prizes[v];
            arcs.push((u as u32, v as u32, cost));
        }
        let (length_bound, through) = (Some(rng.usize(5..8)), rng.bool().then(|| vec![0]));
        let query = Query { length_bound, through, ..Query::default() };
        let threshold = -prizes.iter().sum::<i64>() / rng.i64(3..6);
        Self { threshold, ..Self::of_arcs(n as u32, &arcs, query) }
    }

    /// A two-way grid with a few deeply negative arcs, which is where tours are listed. The length
    /// bound keeps brute force short.
    fn scattered(seed: u64) -> Self {
        let (rng, side) = (&mut Rng::with_seed(seed), 9);
        let mut weight = || if rng.u8(..20) == 0 { -rng.i64(2..12) } else { rng.i64(1..4) };
        let arcs: Vec<_> = grid_arcs(side).map(|(tail, head)| (tail, head, weight())).collect();
        let query = Query { length_bound: Some(rng.usize(8..13)), ..Query::default() };
        Self { threshold: rng.i64(-4..4).min(0), ..Self::of_arcs(side * side, &arcs, query) }
    }

    /// The same at any size, with one arc in `rarity` negative and no length bound.
    pub fn grid(seed: u64, side: u32, rarity: u32) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut weight =
            || if rng.u32(..rarity) == 0 { -rng.i64(100..500) } else { rng.i64(50..150) };
        let arcs: Vec<_> = grid_arcs(side).map(|(tail, head)| (tail, head, weight())).collect();
        Self::of_arcs(side * side, &arcs, Query::default())
    }

    /// A small grid whose edges each weigh the same both ways. A few are negative.
    pub fn symmetric(seed: u64) -> Self {
        let (rng, side) = (&mut Rng::with_seed(seed), 5);
        let (mut arcs, mut weight) = (Vec::new(), 0);
        for (tail, head) in grid_arcs(side) {
            // The two arcs of an edge come one after the other.
            if tail < head {
                weight = if rng.u8(..10) == 0 { -rng.i64(1..40) } else { rng.i64(5..12) };
            }
            arcs.push((tail, head, weight));
        }
        let (shift, threshold) = (rng.choice([0, 70, 200]).unwrap(), rng.i64(-9..9));
        let query = Query { min_length: rng.usize(..4), ..Query::default() };
        Self { shift, threshold, ..Self::of_arcs(side * side, &arcs, query) }
    }

    /// A ring that gains a little with each jump backwards from every third node. Its negative
    /// cycles are too short for a second lap, and their endings often cross the path.
    pub fn winding(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (n, unit) = (3 * rng.u32(10..13), rng.choice([1, 20]).unwrap());
        // A heavy detour adds nodes that a refresh can drop.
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

    /// Minimum lags that run forward, some of them parallel, and a deadline that is too short. Most have
    /// maximum lags too, of which some cannot be kept. Potentials hide which edges run forward.
    pub fn schedule(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let (n, unit) = (rng.u32(5..24), rng.choice([1, 7]).unwrap());
        let mut arcs = vec![(n - 1, 0, unit * (i64::from(n) - rng.i64(2..12)))];
        for node in 0..n - 1 {
            for reach in [1, rng.u32(1..5)] {
                let later = (node + reach).min(n - 1);
                arcs.push((node, later, rng.i64(0..2 * unit) - unit * i64::from(later - node)));
            }
        }
        for _ in 0..rng.choice([0, 2, n / 2]).unwrap() {
            let (later, reach) = (rng.u32(4..n), rng.u32(1..5));
            arcs.push((later, later - reach, unit * (i64::from(reach) + rng.i64(-2..5))));
        }
        let hidden: Vec<i64> = (0..n).map(|_| rng.i64(0..200)).collect();
        arcs.iter_mut()
            .for_each(|(u, v, weight)| *weight += hidden[*u as usize] - hidden[*v as usize]);
        let query = Query {
            length_bound: (rng.u8(..4) == 0).then(|| rng.usize(3..=n as usize)),
            through: (rng.u8(..4) == 0).then(|| vec![rng.u32(..n), rng.u32(..n)]),
            every_parallel_edge: rng.bool(),
            ..Query::default()
        };
        let shift = rng.choice([0, 0, 38, 70, 200]).unwrap();
        Self { shift, ..Self::of_arcs(n, &arcs, query).with_options(rng) }
    }

    /// Complete, with cycles enough to fill many batches.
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

    pub fn planner(&self, algorithm: Algorithm, tuning: &Tuning) -> Arc<Planner> {
        Planner::new(self.problem(algorithm, tuning))
    }

    pub fn problem(&self, algorithm: Algorithm, tuning: &Tuning) -> Problem {
        let scale = |value: i64| BigInt::from(value) << self.shift;
        let weights = Weights::from_big(
            self.weights.iter().copied().map(scale).collect(),
            self.edges.node_count,
        );
        let query = Query {
            algorithm,
            tuning: tuning.clone(),
            threshold: scale(self.threshold),
            ..self.query.clone()
        };
        Problem::new(self.edges.clone(), weights, query)
    }

    pub fn weight(&self, cycle: &[u32]) -> i64 {
        cycle.iter().map(|&edge| self.weights[edge as usize]).sum()
    }

    pub fn expected(&self) -> Vec<Vec<u32>> {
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
        let ends = |edge: u32| (tails[edge as usize], heads[edge as usize]);
        let stands_for = |edge, other| {
            edge == other || (!self.query.every_parallel_edge && ends(edge) == ends(other))
        };
        cycles.retain(|cycle| {
            let is_used = |&required: &u32| cycle.iter().any(|&edge| stands_for(edge, required));
            cycle.len() >= self.query.min_length
                && self.query.through_edges.as_ref().is_none_or(|edges| edges.iter().any(is_used))
        });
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
