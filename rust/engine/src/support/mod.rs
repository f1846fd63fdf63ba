//! Tools that know nothing of graphs.

pub(crate) mod cache;
pub(crate) mod memory;
pub(crate) mod meter;
pub(crate) mod outlay;
pub(crate) mod quicksort;
pub(crate) mod sort;

/// The items at these positions.
pub(crate) fn select<T: Clone>(items: &[T], positions: &[u32]) -> Vec<T> {
    positions.iter().map(|&at| items[at as usize].clone()).collect()
}
