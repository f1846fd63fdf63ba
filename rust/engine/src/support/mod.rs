//! Tools that know nothing of graphs.

pub(crate) mod cache;
pub(crate) mod memory;
pub(crate) mod meter;
pub(crate) mod outlay;
pub(crate) mod quicksort;
pub(crate) mod sort;
