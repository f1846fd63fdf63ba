//! The memories of one search, handed on to the next search of the same graph under other weights.
//!
//! Any memories are sound, whatever the weights. The ones that earlier searches needed spare this one
//! some of its passes. But its first pass has no table to prune it, and with all of them that pass
//! would take longer than all the rest. So they are recalled in instalments, one before each pass.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::memories::{Memories, Memory};
use crate::search::tuning::{FIRST_INSTALMENT, INSTALMENT_GROWTH, KEPT_MEMORY_SIZE};

/// What earlier searches have learnt. The memories of each node are numbered from 0, the most useful
/// first. That number is a memory's *rank*, and the list is in order of rank.
#[derive(Clone, Default)]
pub(crate) struct KeptMemories(Arc<[(usize, Memory)]>);

/// The kept memories that the searches of one problem read, and the new ones that they write.
pub(crate) struct Notebook {
    kept: KeptMemories,
    /// Those that the searches have used, recalled or new, in the order in which they took them up.
    used: Mutex<Vec<Memory>>,
}

impl Notebook {
    pub fn new(kept: KeptMemories) -> Arc<Self> {
        Arc::new(Self { kept, used: Mutex::default() })
    }

    /// The memories to keep for the next problem: those that were used, and then the other old ones.
    pub fn to_keep(&self) -> KeptMemories {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        if used.is_empty() {
            return self.kept.clone();
        }
        let (mut known, mut counts) = (FxHashSet::default(), FxHashMap::default());
        let mut kept = Vec::new();
        for &memory in used.iter().chain(self.kept.0.iter().map(|(_, memory)| memory)) {
            let count = counts.entry(memory.node).or_insert(0);
            if *count < KEPT_MEMORY_SIZE && known.insert(memory) {
                kept.push((*count, memory));
                *count += 1;
            }
        }
        kept.sort_by_key(|&(rank, _)| rank);
        KeptMemories(kept.into())
    }
}

/// One search's place in a notebook.
pub(super) struct Bookmark {
    notebook: Arc<Notebook>,
    /// How many kept memories it has recalled.
    recalled: usize,
    /// The next instalment has the ranks below this.
    next_rank: usize,
    /// How many of the search's memories it has written down.
    written: usize,
}

impl Bookmark {
    pub fn new(notebook: Arc<Notebook>) -> Self {
        Self { notebook, recalled: 0, next_rank: FIRST_INSTALMENT, written: 0 }
    }

    /// Writes down what is new among the `memories`, and adds the next instalment to them. Returns
    /// the size of that.
    pub fn exchange(&mut self, memories: &mut Memories) -> usize {
        let new = &memories.in_order()[self.written..];
        self.notebook.used.lock().unwrap_or_else(PoisonError::into_inner).extend(new);
        self.written += new.len();

        let rest = &self.notebook.kept.0[self.recalled..];
        let due = &rest[..rest.partition_point(|&(rank, _)| rank < self.next_rank)];
        for &(_, memory) in due {
            memories.add(memory);
        }
        self.recalled += due.len();
        self.next_rank =
            1 + (self.next_rank.min(KEPT_MEMORY_SIZE) as f64 * INSTALMENT_GROWTH) as usize;
        due.len()
    }
}
