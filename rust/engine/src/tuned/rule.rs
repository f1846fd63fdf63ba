//! The two ways to list each cycle once: which nodes start paths, and which start owns a cycle.

use std::sync::Arc;

use crate::exact::weight::{Weight, total};
use crate::graph::NONE;
use crate::question::lead::Lead;
use crate::search::task::RuleKind;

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
#[derive(Default)]
pub(super) struct Rule<W> {
    pub kind: RuleKind,
    pub starts: Vec<u32>,
    /// The edges by which a path may leave its start, unless all may.
    pub required: Option<Arc<[bool]>>,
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
        let (kind, lightest_path) = (RuleKind::Elimination, -total(prizes));
        Self {
            kind,
            starts,
            required: None,
            deleting: (0, NONE),
            ranks,
            lost_prizes,
            lightest_path,
        }
    }

    /// Elimination of `required` edges. All edges out of the first `whole` starts are required.
    pub fn of_edges(starts: Vec<u32>, whole: usize, required: Arc<[bool]>, prizes: &[W]) -> Self {
        let required = Some(required);
        Self { required, deleting: (0, whole as u32), ..Self::elimination(starts, prizes) }
    }

    /// The gain rule. The first `prized` starts are the nodes with a prize.
    pub fn gain(starts: Vec<u32>, prized: usize, prizes: &[W]) -> Self {
        let kind = RuleKind::Gain;
        Self { kind, deleting: (prized as u32, NONE), ..Self::elimination(starts, prizes) }
    }

    /// How many starts are deleted when the one at `rank` begins.
    pub fn deleted_before(&self, rank: u32) -> u32 {
        if rank < self.deleting.0 { 0 } else { rank.min(self.deleting.1) }
    }

    /// What every prefix of a path must weigh less than, if this is the gain rule. `threshold` is
    /// the one that the search began with: a limit that moved would change who owns what.
    pub fn prefix_limit(&self, threshold: &W) -> Option<W> {
        (self.kind == RuleKind::Gain).then(|| threshold.clone().max(W::zero()))
    }

    /// A weight from which no path keeps the gain rule's `limit`.
    #[inline(always)]
    pub fn no_earlier_start(&self, limit: &W) -> W {
        self.lightest_path.minus(limit)
    }

    /// Follows the starts of lower rank that the path has passed, and from which every prefix has
    /// kept the gain rule so far. If one keeps it all the way round, it owns the cycle. The one
    /// where the path was heaviest lasts longest, so the path's weight there stands for all.
    ///
    /// Given that weight, this returns it after a step to `node`. With it most cycles need no
    /// search for their [owner](Self::owner).
    #[inline(always)]
    pub fn earlier_start_after(
        &self,
        earlier_start: &W,
        node: u32,
        weight: &W,
        rank: u32,
        limit: &W,
    ) -> W {
        let or_none = |holds, value: &W| {
            std::hint::select_unpredictable(holds, value.clone(), self.no_earlier_start(limit))
        };
        let newcomer = or_none(self.ranks[node as usize] < rank, weight);
        or_none(weight.minus(earlier_start) < *limit, earlier_start).max(newcomer)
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
        let mut best = Lead::NONE;
        let mut offer_if = |can_start: bool, at: usize, node: u32| {
            let key = Lead::new(self.ranks[node as usize], at);
            best = best.min(std::hint::select_unpredictable(can_start, key, Lead::NONE));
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
            let required = self.required.as_deref();
            for (at, (node, edge, _)) in visits.enumerate() {
                offer_if(required.is_none_or(|edges| edges[edge as usize]), at, node);
            }
        }
        debug_assert!(best.key() != NONE, "every wanted cycle has an owner");
        (best.key(), best.position())
    }
}
