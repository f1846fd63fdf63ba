//! The memory that merging holds, and the limit at which it gives up.

use crate::search::Stopped;
use crate::support::memory::{Headroom, OutOfMemory};
use crate::support::meter::Halted;

/// Why a step of merging has not been completed.
pub(crate) enum MergingError {
    /// It would need too much memory. Merging cannot go on, but a listing can.
    TooLarge,
    /// The reason would stop any other search too.
    Stopped(Stopped),
}

impl From<Halted> for MergingError {
    fn from(halted: Halted) -> Self {
        Self::Stopped(halted.into())
    }
}

impl From<OutOfMemory> for MergingError {
    fn from(lack: OutOfMemory) -> Self {
        Self::Stopped(lack.into())
    }
}

/// All its figures are in bytes.
#[derive(Clone)]
pub(super) struct Ledger {
    pub held: usize,
    limit: usize,
    /// The memory that must stay free for the other search.
    reserved: usize,
    /// It may hold this much before it looks at the free memory again.
    checked: usize,
    /// The most that it has held at the end of a step.
    peak: usize,
}

impl Ledger {
    pub fn new(limit: usize, reserved: usize) -> Self {
        Self { held: 0, limit, reserved, checked: 0, peak: 0 }
    }

    /// By how much the peak has risen since the last call.
    #[inline]
    pub fn take_growth(&mut self) -> usize {
        let growth = self.held.saturating_sub(self.peak);
        self.peak += growth;
        growth
    }

    /// Whether a step may take this much beyond what is held.
    ///
    /// Where the process is short of memory, merging takes only about half of what is free. So it
    /// gives up well before the other search would run out.
    #[inline]
    pub fn admit(&mut self, bytes: usize) -> Result<(), MergingError> {
        let needed = self.held.saturating_add(bytes);
        if needed > self.checked {
            let wanted = needed.saturating_add(self.reserved);
            if needed > self.limit || Headroom::default().claim(wanted).is_err() {
                return Err(MergingError::TooLarge);
            }
            self.checked = self.limit.min(needed + needed / 4);
        }
        Ok(())
    }

    /// Admits this much, and holds it.
    pub fn take(&mut self, bytes: usize) -> Result<(), MergingError> {
        self.admit(bytes)?;
        self.held += bytes;
        Ok(())
    }

    /// Pushes an item, and holds the memory by which the vector grows.
    #[inline]
    pub fn push<T>(&mut self, items: &mut Vec<T>, item: T) -> Result<(), MergingError> {
        if items.len() == items.capacity() {
            let more = 4 + items.len() / 2;
            // While the items move, the old memory and the new are both in use.
            self.admit(size_of::<T>() * (items.len() + more))?;
            self.held += size_of::<T>() * more;
            items.reserve_exact(more);
        }
        items.push(item);
        Ok(())
    }
}
