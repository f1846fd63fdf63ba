//! Which nodes each node remembers. A walk may return to a node only once it has been forgotten.

use rustc_hash::FxHashMap;

/// Some of the nodes that one node remembers, as bits. Memories only grow, so bits keep their meaning.
pub(super) type Seen = u64;

/// That one node remembers another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Memory {
    pub node: u32,
    remembered: u32,
}

pub(super) struct Memories {
    of_node: Vec<Vec<u32>>,
    in_order: Vec<Memory>,
    /// The most nodes that one node remembers.
    size: usize,
}

/// Whether a walk visits a node twice, and what has become of that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    None,
    /// It does, and some memory has grown against that.
    Forbidden,
    /// It does, and no memory has grown.
    Tolerated,
}

impl Repeats {
    /// Whether a walk with these nodes repeats any, with no change to the memories. It sorts them.
    pub fn among(nodes: &mut [u32]) -> Self {
        nodes.sort_unstable();
        if nodes.is_sorted_by(|a, b| a < b) { Self::None } else { Self::Tolerated }
    }
}

impl Memories {
    pub fn new(node_count: usize, size: usize) -> Self {
        let size = size.min(Seen::BITS as usize);
        Self { of_node: vec![Vec::new(); node_count], in_order: Vec::new(), size }
    }

    /// All of them, oldest first.
    pub fn in_order(&self) -> &[Memory] {
        &self.in_order
    }

    /// Adds one, unless its node has it already or has no room. Returns whether it was added.
    pub fn add(&mut self, memory: Memory) -> bool {
        let known = &mut self.of_node[memory.node as usize];
        let is_added = known.len() < self.size && !known.contains(&memory.remembered);
        if is_added {
            known.push(memory.remembered);
            self.in_order.push(memory);
        }
        is_added
    }

    /// The nodes that `node` remembers and that pass a test.
    #[inline(always)]
    pub fn among(&self, node: u32, test: impl Fn(u32) -> bool) -> Seen {
        let memory = self.of_node[node as usize].iter().rev();
        memory.fold(0, |seen, &other| seen << 1 | Seen::from(test(other)))
    }

    /// The nodes that these bits of `node` stand for.
    pub fn nodes(&self, node: u32, seen: Seen) -> impl Iterator<Item = u32> {
        let rests = std::iter::successors(Some(seen), |rest| Some(rest & rest.wrapping_sub(1)));
        let bits = rests.take_while(|&rest| rest != 0).map(Seen::trailing_zeros);
        bits.map(move |bit| self.of_node[node as usize][bit as usize])
    }

    /// Makes the nodes between each two visits to a node remember it, unless their memories are full.
    pub fn forbid_repeats(&mut self, nodes: &[u32]) -> Repeats {
        let (mut last_visits, mut repeats) = (FxHashMap::default(), Repeats::None);
        for (at, &node) in nodes.iter().enumerate() {
            let Some(last) = last_visits.insert(node, at) else { continue };
            repeats = if repeats == Repeats::None { Repeats::Tolerated } else { repeats };
            for &between in &nodes[last + 1..at] {
                if self.add(Memory { node: between, remembered: node }) {
                    repeats = Repeats::Forbidden;
                }
            }
        }
        repeats
    }
}
