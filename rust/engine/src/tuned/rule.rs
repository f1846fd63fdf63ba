//! The two ways to list each cycle once: which nodes start paths, and which start owns a cycle.

use std::sync::Arc;

use crate::exact::weight::{Weight, total};
use crate::graph::NONE;
use crate::search::tuning::Mechanism;

/// A list of starts, such that every wanted cycle is owned by exactly one.
///
/// Under *root elimination* a start owns all cycles through it that pass no earlier start, so it is
/// deleted once it is done. That is best where a few nodes lie on all cycles. If some edges are
/// required, their tails are the starts, and only a required edge out of a start counts.
///
/// The *gain rule* is that of Lin and Kernighan: a negative cycle has a rotation whose prefixes are
/// all negative, and such a rotation begins at a prized node. A path stops as soon as it weighs 0,
/// which keeps the search near its start. The first start that gives such a rotation owns the
/// cycle. Under a positive threshold, that threshold takes the place of 0. The cycles with no prized
/// node then come last, by elimination.
pub(super) struct Rule<W> {
    /// [`Mechanism::Elimination`] or [`Mechanism::GainRule`].
    pub kind: Mechanism,
    pub starts: Vec<u32>,
    /// The edges by which a path may leave its start, unless all may.
    pub first_edges: Option<Arc<[bool]>>,
    /// From the first of these ranks on, the starts before the second are deleted once they are
    /// done, since they have then listed every cycle through them.
    deleting: (u32, u32),
    /// Each node's position in `starts`, or `NONE`.
    ranks: Vec<u32>,
    /// The prizes of the first `i` starts together, which no cycle collects once they are deleted.
    pub lost_prizes: Vec<W>,
    /// No path weighs less than this.
    lightest_path: W,
}

/// A node of a cycle, the edge out of it, and the reduced weight up to it.
pub(super) type Visit<'a, W> = (u32, u32, &'a W);

impl<W: Weight> Rule<W> {
    pub fn elimination(starts: Vec<u32>, prizes: &[W]) -> Self {
        let (mut ranks, mut lost_prizes) = (vec![NONE; prizes.len()], vec![W::zero()]);
        for (rank, &node) in starts.iter().enumerate() {
            ranks[node as usize] = rank as u32;
            lost_prizes.push(lost_prizes[rank].plus(&prizes[node as usize]));
        }
        let (kind, lightest_path) = (Mechanism::Elimination, -total(prizes));
        Self {
            kind,
            starts,
            first_edges: None,
            deleting: (0, NONE),
            ranks,
            lost_prizes,
            lightest_path,
        }
    }

    /// Elimination of `required` edges. All edges out of the first `whole` starts are required.
    pub fn of_edges(starts: Vec<u32>, whole: usize, required: Arc<[bool]>, prizes: &[W]) -> Self {
        let first_edges = Some(required);
        Self { first_edges, deleting: (0, whole as u32), ..Self::elimination(starts, prizes) }
    }

    /// The gain rule. The first `prized` starts are the nodes with a prize.
    pub fn gain(starts: Vec<u32>, prized: usize, prizes: &[W]) -> Self {
        let kind = Mechanism::GainRule;
        Self { kind, deleting: (prized as u32, NONE), ..Self::elimination(starts, prizes) }
    }

    /// How many starts are deleted when the one at `rank` begins.
    pub fn deleted_before(&self, rank: u32) -> u32 {
        if rank < self.deleting.0 { 0 } else { rank.min(self.deleting.1) }
    }

    /// What every prefix of a path must weigh less than, if this is the gain rule. `threshold` is
    /// the one that the search began with: a limit that moved would change who owns what.
    pub fn prefix_limit(&self, threshold: &W) -> Option<W> {
        (self.kind == Mechanism::GainRule).then(|| threshold.clone().max(W::zero()))
    }

    /// A weight from which no path keeps the gain rule's `limit`.
    #[inline(always)]
    pub fn no_rival(&self, limit: &W) -> W {
        self.lightest_path.minus(limit)
    }

    /// Mostly spares the gain rule a look for the [owner](Self::owner). A *rival* is an earlier start
    /// on the path, from which all prefixes have kept the rule so far. The one at the highest point
    /// outlasts the others, so its weight stands for all. This gives it after a step to `node`.
    #[inline(always)]
    pub fn rival_after(&self, rival: &W, node: u32, weight: &W, rank: u32, limit: &W) -> W {
        let or_none = |holds, value: &W| {
            std::hint::select_unpredictable(holds, value.clone(), self.no_rival(limit))
        };
        let newcomer = or_none(self.ranks[node as usize] < rank, weight);
        or_none(weight.minus(rival) < *limit, rival).max(newcomer)
    }

    /// The rank of the start that owns a wanted cycle, and that start's position on the cycle. The
    /// `visits` may begin at any node, and `threshold` is as for [`Self::prefix_limit`].
    #[inline]
    pub fn owner<'a>(
        &self,
        visits: impl DoubleEndedIterator<Item = Visit<'a, W>> + ExactSizeIterator + Clone,
        weight: &W,
        threshold: &W,
    ) -> (u32, usize) {
        let mut best = u64::MAX;
        let mut offer_if = |can_start: bool, at: usize, node: u32| {
            let key = u64::from(self.ranks[node as usize]) << 32 | at as u64;
            best = best.min(std::hint::select_unpredictable(can_start, key, u64::MAX));
        };
        if let Some(limit) = self.prefix_limit(threshold) {
            // `peak` is the highest point in one lap from a node. That lap holds the later nodes as
            // they are and the others with `weight` added, so the lower of the two may count for all.
            let highest = visits.clone().map(|(_, _, prefix)| prefix).max();
            let mut peak = highest.cloned().unwrap_or_default();
            if weight.is_negative() {
                peak = peak.plus(weight);
                for (at, (node, _, prefix)) in visits.enumerate().rev() {
                    offer_if(peak.minus(prefix) < limit, at, node);
                    peak = peak.max(prefix.clone());
                }
            } else {
                for (at, (node, _, prefix)) in visits.enumerate() {
                    peak = peak.max(prefix.plus(weight));
                    offer_if(peak.minus(prefix) < limit, at, node);
                }
            }
        } else {
            let first_edges = self.first_edges.as_deref();
            for (at, (node, edge, _)) in visits.enumerate() {
                offer_if(first_edges.is_none_or(|edges| edges[edge as usize]), at, node);
            }
        }
        debug_assert!((best >> 32) as u32 != NONE, "every wanted cycle has an owner");
        ((best >> 32) as u32, best as u32 as usize)
    }
}
