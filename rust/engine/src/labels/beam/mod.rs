//! Good cycles through one root, found quickly and with no proof.
//!
//! A beam extends simple paths from the root as the label search does. But of the paths that reach
//! a node with about the same first amount, it keeps only the lightest few: see [`cells`].
//!
//! - A *fresh* beam grows from the root alone.
//! - A *splice* grows from every prefix of some known cycles, its *seeds*. It takes a few more steps,
//!   and then returns to the root along one of their [`suffixes`]. That inserts, removes and replaces
//!   nodes, and exchanges the tails of two cycles.
//!
//! [`growth`] does both, and holds its paths in a [`tree`]. The graph is prepared once, and the
//! weights come with each [`Attempt`].

mod cells;
mod growth;
mod suffixes;
mod tree;

use super::network::Network;
use super::rooted::Rooted;
use crate::graph::NONE;
use crate::search::Stopped;
use crate::search::batch::Batch;
use crate::search::input::Input;
use crate::search::tuning::{BeamKind, MAX_BUCKETS, MAX_CELLS, SPLICE_BUCKET_WIDTH};
use crate::support::meter::Meter;
use cells::Buckets;
use growth::Growth;
pub(crate) use growth::Scratch;

/// The most bits in the weight of a path and in a threshold.
pub(crate) const PATH_BITS: u64 = 59;
/// The weight of an edge that no path may take. It can still be added to that of a path.
pub(crate) const HIDDEN: i64 = 1 << 61;

/// What one run of a beam is to look for. Its limits hold for each direction in which it runs.
pub(crate) struct Attempt<'a> {
    pub kind: BeamKind,
    /// The position of the root among [`Beam::roots`].
    pub root: usize,
    /// For a splice, its seeds. They begin at the root.
    pub seeds: &'a [&'a [u32]],
    /// The weight of each edge, or [`HIDDEN`].
    pub weights: &'a [i64],
    pub threshold: i64,
    pub max_cycles: usize,
    /// It stops growing paths after about this much work.
    pub max_work: u64,
}

/// A graph with its budgets, prepared for beams.
pub(crate) trait Beam: Send + Sync {
    /// The nodes that beams start from. Every wanted cycle holds one, apart from self-loops.
    fn roots(&self) -> &[u32];

    /// Appends the lightest cycles that it finds to `out`, each from the root on. They are simple
    /// and below the threshold, but have been tested only against the rounded budgets.
    fn run(
        &self,
        attempt: &Attempt,
        scratch: &mut Scratch,
        out: &mut Batch,
        meter: &mut Meter,
    ) -> Result<(), Stopped>;
}

pub(super) struct BeamNetwork<const N: usize> {
    /// Its weights are not used.
    network: Network<i64, N>,
    /// For each edge, the position of its leg backwards and forwards, or `NONE` if it has none.
    positions: Vec<[u32; 2]>,
    /// The least first amount that entering any node uses.
    least_toll: i32,
    /// The number of buckets in a fresh beam.
    bucket_count: usize,
    /// Whether the query has `through` nodes.
    has_depots: bool,
}

impl<const N: usize> BeamNetwork<N> {
    pub fn new(network: Network<i64, N>, input: &Input<i64>) -> Self {
        let mut positions = vec![[NONE; 2]; input.weights.len()];
        for (side, direction) in [&network.backward, &network.forward].into_iter().enumerate() {
            for (leg, at) in direction.legs.items.iter().zip(0..) {
                positions[leg.own_edge as usize][side] = at;
            }
        }
        let (mut least_toll, mut bucket_count) = (0, 1);
        if !network.roots.is_empty() {
            let (rooted, legs) = (Rooted::new(&network, &network.limits, 0), &network.forward.legs);
            let is_depot = |node| network.roots == [node];
            let stops = legs.nodes().filter(|&node| !legs.of(node).is_empty() && !is_depot(node));
            let tolls = stops.map(|node| rooted.toll(node).first());
            least_toll = tolls.clone().min().unwrap_or(0);
            if rooted.is_first_limited() {
                // A bucket is about as wide as the shortest step, so that most steps lead to a later bucket.
                let width = tolls.filter(|&toll| toll > 0).min().unwrap_or(1);
                let most = MAX_BUCKETS.min(MAX_CELLS / network.node_count()).max(1);
                bucket_count = most.min(1 + (rooted.capacity.first() / width) as usize);
            }
        }
        Self {
            network,
            positions,
            least_toll,
            bucket_count,
            has_depots: input.query.through.is_some(),
        }
    }
}

impl<const N: usize> Beam for BeamNetwork<N> {
    fn roots(&self) -> &[u32] {
        &self.network.roots
    }

    fn run(
        &self,
        attempt: &Attempt,
        scratch: &mut Scratch,
        out: &mut Batch,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let rooted = &Rooted::new(&self.network, &self.network.limits, attempt.root as u32);
        let buckets = |count| Buckets::new(count, rooted.capacity.first());
        if let BeamKind::Splice(splice) = attempt.kind {
            let buckets = buckets(self.bucket_count.div_ceil(SPLICE_BUCKET_WIDTH));
            let mut growth = Growth::new(rooted, attempt, self.least_toll, true, scratch)?;
            growth.splice(&self.positions, splice, buckets, meter)?;
            return growth.deliver(out, meter);
        }
        // With no `through` nodes, every node is a root and the beams of the others give the variety.
        for is_forward in [true].into_iter().chain(self.has_depots.then_some(false)) {
            let mut growth = Growth::new(rooted, attempt, self.least_toll, is_forward, scratch)?;
            growth.fresh(buckets(self.bucket_count), meter)?;
            growth.deliver(out, meter)?;
        }
        Ok(())
    }
}
