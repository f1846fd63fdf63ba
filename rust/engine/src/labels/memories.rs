//! Which nodes each node remembers. A walk may return to a node only once it has been forgotten.

use rustc_hash::FxHashMap;

/// Some of the nodes that one node remembers, as bits. Memories only grow, so bits keep their meaning.
pub(super) type Seen = u64;

pub(super) struct Memories(Vec<Vec<u32>>);

/// What [`Memories::forbid_repeats`] made of a walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Walk {
    Simple,
    /// It repeats a node, and some memory has grown against that.
    Forbidden,
    /// It repeats a node, but the memories hold that already or are full.
    Unchanged,
}

impl Memories {
    pub fn new(node_count: usize) -> Self {
        Self(vec![Vec::new(); node_count])
    }

    /// The nodes that `node` remembers and that pass a test.
    #[inline(always)]
    pub fn among(&self, node: u32, test: impl Fn(u32) -> bool) -> Seen {
        let memory = self.0[node as usize].iter().rev();
        memory.fold(0, |seen, &other| seen << 1 | Seen::from(test(other)))
    }

    /// The nodes that these bits of `node` stand for.
    pub fn nodes(&self, node: u32, seen: Seen) -> impl Iterator<Item = u32> {
        let rests = std::iter::successors(Some(seen), |rest| Some(rest & rest.wrapping_sub(1)));
        let bits = rests.take_while(|&rest| rest != 0).map(Seen::trailing_zeros);
        bits.map(move |bit| self.0[node as usize][bit as usize])
    }

    /// Makes the nodes between each two visits to a node remember it.
    pub fn forbid_repeats(&mut self, nodes: &[u32]) -> Walk {
        let (mut last_visits, mut walk) = (FxHashMap::default(), Walk::Simple);
        for (at, &node) in nodes.iter().enumerate() {
            let Some(last) = last_visits.insert(node, at) else { continue };
            walk = if walk == Walk::Simple { Walk::Unchanged } else { walk };
            for &between in &nodes[last + 1..at] {
                let memory = &mut self.0[between as usize];
                if memory.len() < Seen::BITS as usize && !memory.contains(&node) {
                    memory.push(node);
                    walk = Walk::Forbidden;
                }
            }
        }
        walk
    }
}
