//! The nodes that a path may not enter: its own, other than the root, and the eliminated ones.

use super::trail::Frame;

pub(super) trait Blocked {
    fn contains(&self, node: u32) -> bool;

    /// Whether it holds any of some nodes, given both as bits modulo 64 and as a list.
    fn meets<'a>(&self, bits: u64, nodes: impl FnOnce() -> &'a [u32]) -> bool;

    /// Frees the nodes of the frames `left`, which were those below `depth`.
    fn retreat<W>(&mut self, depth: usize, left: &[Frame<W>]);

    /// Blocks `node`, which the path has entered at `depth`.
    fn enter(&mut self, depth: usize, node: u32);
}

impl Blocked for [bool] {
    #[inline(always)]
    fn meets<'a>(&self, _: u64, nodes: impl FnOnce() -> &'a [u32]) -> bool {
        nodes().iter().any(|&node| self[node as usize])
    }

    #[inline(always)]
    fn contains(&self, node: u32) -> bool {
        self[node as usize]
    }

    #[inline(always)]
    fn retreat<W>(&mut self, _: usize, left: &[Frame<W>]) {
        left.iter().for_each(|frame| self[frame.node as usize] = false);
    }

    #[inline(always)]
    fn enter(&mut self, _: usize, node: u32) {
        self[node as usize] = true;
    }
}

/// The same set in one word, for small views. Keeping a word for each depth makes a retreat free.
pub(super) struct Bits {
    current: u64,
    /// A path in such a view has no more frames than this, so their depths wrap around safely.
    by_depth: [u64; Self::CAPACITY],
}

impl Bits {
    pub const CAPACITY: usize = u64::BITS as usize;

    /// From the flags of a path that has the frames `below` after the one at `depth`.
    pub fn load<W>(flags: &mut [bool], depth: usize, below: &[Frame<W>]) -> Self {
        flags.retreat(depth, below);
        let current = flags.iter().rev().fold(0, |word, &flag| word << 1 | u64::from(flag));
        let mut bits = Self { current, by_depth: [current; Self::CAPACITY] };
        below.iter().zip(depth + 1..).for_each(|(frame, depth)| bits.enter(depth, frame.node));
        bits
    }

    pub fn store(&self, flags: &mut [bool]) {
        flags.iter_mut().zip(0..).for_each(|(flag, node)| *flag = self.contains(node));
    }
}

impl Blocked for Bits {
    #[inline(always)]
    fn meets<'a>(&self, bits: u64, _: impl FnOnce() -> &'a [u32]) -> bool {
        self.current & bits != 0
    }

    #[inline(always)]
    fn contains(&self, node: u32) -> bool {
        self.current.wrapping_shr(node) & 1 != 0
    }

    #[inline(always)]
    fn retreat<W>(&mut self, depth: usize, _: &[Frame<W>]) {
        self.current = self.by_depth[depth % Self::CAPACITY];
    }

    #[inline(always)]
    fn enter(&mut self, depth: usize, node: u32) {
        self.current |= 1_u64.wrapping_shl(node);
        self.by_depth[depth % Self::CAPACITY] = self.current;
    }
}
