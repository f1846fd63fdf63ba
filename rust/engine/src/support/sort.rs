//! One sort for all the places where its speed does not matter.
//!
//! The standard sorts are compiled anew for each closure and integer width, which slows the build.

use std::cmp::Ordering;

/// Sorts the ids of nodes or edges by a key, and those of equal key by id.
pub(crate) fn sort_ids<K: Ord>(ids: &mut [u32], key: impl Fn(usize) -> K) {
    #[inline(never)]
    fn sort(ids: &mut [u32], compare: &dyn Fn(usize, usize) -> Ordering) {
        ids.sort_unstable_by(|&a, &b| compare(a as usize, b as usize).then(a.cmp(&b)));
    }
    sort(ids, &|a, b| key(a).cmp(&key(b)));
}
