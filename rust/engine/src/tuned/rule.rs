//! The two ways to list each cycle once: which nodes start paths, and which start owns a cycle.

use crate::graph::NONE;
use crate::tuning::Mechanism;
use crate::weight::{Weight, total};

/// A list of starts, such that every wanted cycle is owned by exactly one.
///
/// Under *root elimination* a start owns all cycles through it that pass no earlier start, so it is
/// deleted once it is done. That is best where a few nodes lie on all cycles.
///
/// The *gain rule* is that of Lin and Kernighan: a negative cycle has a rotation whose prefixes are
/// all negative, and such a rotation begins at a prized node. A path stops as soon as it weighs 0,
/// which keeps the search near its start. The first start that gives such a rotation owns the
/// cycle.
pub(super) struct Rule<W> {
    /// [`Mechanism::Elimination`] or [`Mechanism::GainRule`].
    pub kind: Mechanism,
    pub starts: Vec<u32>,
    /// Each node's position in `starts`, or `NONE`.
    ranks: Vec<u32>,
    /// The prizes of the first `i` starts together, which no cycle collects once they are deleted.
    pub lost_prizes: Vec<W>,
    /// No path weighs less than this.
    lightest_path: W,
}

impl<W: Weight> Rule<W> {
    pub fn new(kind: Mechanism, starts: Vec<u32>, prizes: &[W]) -> Self {
        let (mut ranks, mut lost_prizes) = (vec![NONE; prizes.len()], vec![W::zero()]);
        for (rank, &node) in starts.iter().enumerate() {
            ranks[node as usize] = rank as u32;
            lost_prizes.push(lost_prizes[rank].plus(&prizes[node as usize]));
        }
        Self { kind, starts, ranks, lost_prizes, lightest_path: -total(prizes) }
    }

    /// What every prefix of a path must weigh less than, if this is the gain rule.
    pub fn prefix_limit(&self) -> Option<W> {
        (self.kind == Mechanism::GainRule).then(W::zero)
    }

    /// A weight from which no path keeps the gain rule's `limit`.
    #[inline(always)]
    pub fn no_rival(&self, limit: &W) -> W {
        self.lightest_path.minus(limit)
    }

    /// Lets the gain rule tell the [owner](Self::owner) in constant time. A *rival* is an earlier
    /// start on the path, from which all prefixes have kept the rule so far. The one at the highest
    /// point outlasts the others, so its weight stands for all. This gives it after a step to `node`.
    #[inline(always)]
    pub fn rival_after(&self, rival: &W, node: u32, weight: &W, rank: u32, limit: &W) -> W {
        let or_none = |holds, value: &W| {
            std::hint::select_unpredictable(holds, value.clone(), self.no_rival(limit))
        };
        or_none(weight.minus(rival) < *limit, rival)
            .max(or_none(self.ranks[node as usize] < rank, weight))
    }

    /// The rank of the start that owns a wanted cycle, and that start's position on the cycle.
    /// `nodes` gives each node of the cycle with the reduced weight up to it, from any first node.
    #[inline]
    pub fn owner<'a>(
        &self,
        nodes: impl DoubleEndedIterator<Item = (u32, &'a W)> + ExactSizeIterator + Clone,
        weight: &W,
    ) -> (u32, usize) {
        let key = |at: usize, node: u32| u64::from(self.ranks[node as usize]) << 32 | at as u64;
        let mut best = u64::MAX;
        if let Some(limit) = self.prefix_limit() {
            // The highest point after a node, going once more round the cycle.
            let peak = nodes.clone().map(|(_, prefix)| prefix).max();
            let mut peak = peak.map_or_else(W::zero, |peak| peak.plus(weight));
            for (at, (node, prefix)) in nodes.enumerate().rev() {
                let gains = peak.minus(prefix) < limit;
                best = best.min(std::hint::select_unpredictable(gains, key(at, node), u64::MAX));
                peak = peak.max(prefix.clone());
            }
        } else {
            best = nodes.enumerate().fold(best, |best, (at, (node, _))| best.min(key(at, node)));
        }
        debug_assert!((best >> 32) as u32 != NONE, "every wanted cycle has an owner");
        ((best >> 32) as u32, best as u32 as usize)
    }
}
