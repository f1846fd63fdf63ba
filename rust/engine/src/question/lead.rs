//! Where a cycle begins when it is written out: at its node of lowest key.

/// The lowest key on a path, and the position of the node that has it. Both are in one word, so
/// that `min` takes one instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lead(u64);

impl Lead {
    /// That of a path with no node. It is above every other.
    pub const NONE: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn new(key: u32, position: usize) -> Self {
        Self(u64::from(key) << u32::BITS | position as u64)
    }

    /// That of a path whose nodes have these keys.
    pub fn of(keys: impl Iterator<Item = u32>) -> Self {
        keys.enumerate().map(|(position, key)| Self::new(key, position)).fold(Self::NONE, Ord::min)
    }

    /// That of a cycle of edges, given the tail of each edge and the key of each node.
    pub fn of_cycle(cycle: &[u32], tails: &[u32], keys: &[u32]) -> Self {
        Self::of(cycle.iter().map(|&edge| keys[tails[edge as usize] as usize]))
    }

    #[inline(always)]
    pub fn key(self) -> u32 {
        (self.0 >> u32::BITS) as u32
    }

    #[inline(always)]
    pub fn position(self) -> usize {
        self.0 as u32 as usize
    }

    /// The same node, once `count` others are put in front of the path.
    #[inline(always)]
    pub fn after(self, count: usize) -> Self {
        Self(self.0.saturating_add(count as u64))
    }
}
