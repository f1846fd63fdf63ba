//! A quick proof that a large graph has no negative cycle, straight from its list of edges.
//!
//! Finding the components and their adjacency takes several passes that each wait for memory. Most
//! graphs with no negative cycle need none of that: a few rounds of Bellman-Ford settle them.

use crate::exact::weight::Weight;
use crate::graph::Edges;
use crate::support::cache::{LOOKAHEAD, prefetch};
use crate::support::meter::{Halted, Meter};

/// The edges between two charges of the meter.
const PIECE: usize = 1 << 10;

/// Whether the graph is quickly shown to have no negative cycle; `false` says nothing. `floor` is
/// below the weight of every simple path.
pub(crate) fn is_clear<W: Weight>(
    edges: &Edges,
    weights: &[W],
    floor: W,
    meter: &mut Meter,
) -> Result<bool, Halted> {
    Sweeps::new(edges, weights, floor).settle(meter)
}

/// Bellman-Ford from all nodes at once. If a round lowers no distance, then no edge is negative under
/// the distances as potentials, and so no cycle is.
struct Sweeps<'a, W> {
    edges: &'a Edges,
    weights: &'a [W],
    floor: W,
    distances: Vec<W>,
    /// A bit for each node whose distance fell in this round.
    fallen: Vec<u64>,
}

impl<'a, W: Weight> Sweeps<'a, W> {
    fn new(edges: &'a Edges, weights: &'a [W], floor: W) -> Self {
        let distances = vec![W::zero(); edges.node_count];
        Self { edges, weights, floor, distances, fallen: vec![!0; edges.node_count.div_ceil(64)] }
    }

    /// Goes on while the rounds shrink geometrically: O(m) relaxations, in O(log m) rounds.
    fn settle(&mut self, meter: &mut Meter) -> Result<bool, Halted> {
        let mut allowed = 2 * self.weights.len();
        while self.fallen.iter().any(|&word| word != 0) {
            let relaxed = self.round(meter)?;
            if relaxed > allowed {
                return Ok(false);
            }
            // A cycle keeps a few edges busy for ever, so the allowance follows the rounds down.
            allowed = allowed.min(4 * relaxed + 256) * 3 / 4;
        }
        Ok(true)
    }

    /// Relaxes the edges out of the nodes that fell in the last round, and returns their number.
    fn round(&mut self, meter: &mut Meter) -> Result<usize, Halted> {
        let Edges { node_count, tails, heads } = self.edges;
        let stale = std::mem::replace(&mut self.fallen, vec![0; node_count.div_ceil(64)]);
        // Edges wait here while their distances are fetched. Relaxing edge 0 once more does no harm.
        let (mut waiting, mut count) = ([0; LOOKAHEAD], 0);
        for (piece, first) in tails.chunks(PIECE).zip((0..).step_by(PIECE)) {
            meter.charge(piece.len())?;
            for (&tail, edge) in piece.iter().zip(first..) {
                if stale[tail as usize / 64] >> (tail % 64) & 1 != 0 {
                    prefetch(&self.distances, tail as usize);
                    prefetch(&self.distances, heads[edge] as usize);
                    prefetch(self.weights, edge);
                    self.relax(std::mem::replace(&mut waiting[count % LOOKAHEAD], edge));
                    count += 1;
                }
            }
        }
        waiting.into_iter().for_each(|edge| self.relax(edge));
        Ok(count)
    }

    #[inline(always)]
    fn relax(&mut self, edge: usize) {
        let (tail, head) = (self.edges.tails[edge] as usize, self.edges.heads[edge] as usize);
        let (offer, distance) =
            (self.distances[tail].plus(&self.weights[edge]), &mut self.distances[head]);
        self.fallen[head / 64] |= u64::from(offer < *distance) << (head % 64);
        // Only a cycle reaches the floor. There the distance cannot overflow, and still never settles.
        *distance = offer.max(self.floor.clone()).min(distance.clone());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::{Problem, Query, Weights};

    fn settles(edges: &Edges, weights: &[i64], floor: i64) -> bool {
        Sweeps::new(edges, weights, floor).settle(&mut Meter::new(64, &mut || false)).unwrap()
    }

    #[test]
    fn only_graphs_with_no_negative_cycle_settle() {
        let mut outcomes = [[0; 2]; 2];
        for seed in 0..3000 {
            let rng = &mut Rng::with_seed(seed);
            let (n, m) = (rng.u32(1..150), rng.usize(1..400));
            let [tails, heads]: [Vec<u32>; 2] =
                [(); 2].map(|()| (0..m).map(|_| rng.u32(..n)).collect());
            let (hidden, low): (Vec<i64>, _) =
                ((0..n).map(|_| rng.i64(0..99)).collect(), rng.i64(-4..1));
            let weights: Vec<i64> = (tails.iter().zip(&heads))
                .map(|(&u, &v)| rng.i64(low..9) + hidden[u as usize] - hidden[v as usize])
                .collect();
            let edges = Edges { node_count: n as usize, tails, heads };
            let settled = settles(&edges, &weights, -(1 << 20));
            let weights = Weights::from_ints(weights, n as usize);
            let problem = Problem::new(Arc::new(edges), weights, Query::default());
            let cycle = problem.any_negative_cycle(None, &mut || false).unwrap();
            outcomes[usize::from(cycle.is_some())][usize::from(settled)] += 1;
        }
        let [[gave_up, cleared], [cyclic, wrongly_cleared]] = outcomes;
        assert_eq!(wrongly_cleared, 0);
        assert!(cyclic > 500 && cleared > 500 && cleared > 10 * gave_up, "{outcomes:?}");
    }

    #[test]
    fn many_laps_in_one_round_neither_overflow_nor_settle() {
        let (tails, heads) = (0..4000).map(|edge| (edge % 2, 1 - edge % 2)).unzip();
        assert!(!settles(&Edges { node_count: 2, tails, heads }, &[-1 << 54; 4000], -1 << 57));
    }
}
