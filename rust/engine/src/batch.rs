//! Cycles on their way out of the engine.

/// A flat list of cycles, each a sequence of edge ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Batch {
    edges: Vec<u32>,
    ends: Vec<usize>,
}

impl Batch {
    /// The number of cycles.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no cycles.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The edges of the cycle at `index`, if there is one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u32]> {
        let end = *self.ends.get(index)?;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        Some(&self.edges[start..end])
    }

    /// The cycles in order.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..).map_while(|index| self.get(index))
    }

    /// Appends a cycle.
    pub fn push(&mut self, cycle: &[u32]) {
        self.push_rotated(cycle, 0);
    }

    /// Appends a cycle, turned to start with its edge at position `lead`.
    #[inline(always)]
    pub(crate) fn push_rotated(&mut self, cycle: &[u32], lead: usize) {
        self.edges.extend_from_slice(&cycle[lead..]);
        self.edges.extend_from_slice(&cycle[..lead]);
        self.ends.push(self.edges.len());
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.ends.extend(other.ends.iter().map(|end| self.edges.len() + end));
        self.edges.extend_from_slice(&other.edges);
    }

    /// Forgets all cycles but keeps the memory.
    pub fn clear(&mut self) {
        self.edges.clear();
        self.ends.clear();
    }

    /// The number of edges in all cycles together.
    pub(crate) fn volume(&self) -> usize {
        self.edges.len()
    }

    /// Whether it holds `cycles` cycles, or as many edges as sit well in a processor's cache.
    #[inline]
    pub(crate) fn is_full(&self, cycles: usize) -> bool {
        self.len() >= cycles || self.volume() >= 1 << 16
    }
}
