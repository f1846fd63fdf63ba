//! The work and the memory of a short step that cannot be halted halfway.

use std::collections::TryReserveError;

use super::memory::{Headroom, OutOfMemory};

/// A step counts its work here, and its caller charges the meter with it afterwards. Memory is
/// checked as the step takes it.
#[derive(Default)]
pub(crate) struct Outlay {
    pub work: usize,
    headroom: Headroom,
}

impl Outlay {
    /// The work since the last call. A step counts for at least 1.
    #[inline]
    pub fn take_work(&mut self) -> usize {
        1 + std::mem::take(&mut self.work)
    }

    /// Whether there is room for about this many more bytes.
    #[inline]
    pub fn claim(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.headroom.claim(bytes)
    }

    /// See [`Headroom::reserve`].
    pub fn reserve(
        &mut self,
        bytes: usize,
        try_reserve: impl FnOnce() -> Result<(), TryReserveError>,
    ) -> Result<(), OutOfMemory> {
        self.headroom.reserve(bytes, try_reserve)
    }

    /// Sees to it that the vector can take one more item.
    #[inline]
    pub fn make_room<T>(&mut self, items: &mut Vec<T>) -> Result<(), OutOfMemory> {
        if items.len() < items.capacity() {
            return Ok(());
        }
        // It doubles, and starts with room for four.
        let bytes = size_of::<T>() * items.len().max(4);
        self.reserve(bytes, || items.try_reserve(1))
    }

    #[inline]
    pub fn push<T>(&mut self, items: &mut Vec<T>, item: T) -> Result<(), OutOfMemory> {
        self.make_room(items)?;
        items.push(item);
        Ok(())
    }
}
