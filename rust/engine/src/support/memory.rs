//! A margin of free memory, so that running out is an error and not an abort.
//!
//! Rust aborts when an allocation fails, and so does much of PyO3. So whatever grows with the
//! output reports its growth here, and stops while a margin is still free for all else. What grows
//! with the graph is covered by asking, again and again, for room to take one more step.

use std::cell::Cell;
use std::collections::TryReserveError;
use std::sync::mpsc::channel;
use std::time::Duration;

/// The memory that must stay free, and the growth after which that is checked again.
const MARGIN: usize = 32 << 20;
const INTERVAL: usize = 1 << 20;
/// The least that an allocation counts for. When memory is short, glibc cannot give a new thread a
/// heap, and maps a whole page for each of its allocations, however small.
const PAGE: usize = 4 << 10;
/// glibc reserves this much address space at a time for each thread's heap.
pub(crate) const THREAD_HEAP: usize = 64 << 20;
/// Before threads start, there must be room for the heaps of up to this many.
const CHECKED_HEAPS: usize = 8;
/// Freeing more items than this can take a noticeable time.
const MANY_ITEMS: usize = 1 << 19;
/// The longest that anyone waits for items to be freed.
const FREEING_WAIT: Duration = Duration::from_millis(100);

thread_local! {
    static OWN_MARGIN: Cell<usize> = const { Cell::new(MARGIN) };
}

/// Gives the calling thread a margin that is larger than a heap. A smaller one could be found within
/// its own heap while the other threads have nothing left.
pub(crate) fn widen_margin_of_worker() {
    OWN_MARGIN.set(MARGIN + THREAD_HEAP);
}

/// Whether this many workers could each take a heap, and still have their margin.
pub(crate) fn has_room_for_workers(count: usize) -> bool {
    Headroom::default().check(THREAD_HEAP * (1 + count.min(CHECKED_HEAPS))).is_ok()
}

/// The margin of free memory is used up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// Watches the growth of one consumer of memory.
#[derive(Default)]
pub struct Headroom {
    unchecked: usize,
}

impl Headroom {
    /// Whether there is room for about this many more bytes.
    #[inline]
    pub fn claim(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.unchecked = self.unchecked.saturating_add(bytes);
        if self.unchecked < INTERVAL { Ok(()) } else { self.check(bytes) }
    }

    /// Calls a collection's `try_reserve`, which takes at most `bytes` more, if the margin stays
    /// free. To check afterwards would be too late: a doubling can take all that is left.
    pub fn reserve(
        &mut self,
        bytes: usize,
        try_reserve: impl FnOnce() -> Result<(), TryReserveError>,
    ) -> Result<(), OutOfMemory> {
        self.claim(bytes.max(PAGE))?;
        try_reserve().map_err(|_| OutOfMemory)
    }

    #[cold]
    fn check(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(bytes.saturating_add(OWN_MARGIN.get())).map_err(|_| OutOfMemory)?;
        // The compiler may leave out an allocation that nothing looks at.
        std::hint::black_box(&probe);
        self.unchecked = 0;
        Ok(())
    }
}

/// Frees a collection of about `count` items. Millions take seconds, which a time-out cannot wait
/// for, so they go to a thread of their own if one can be had. It still waits a little, so that after
/// running out of memory the next call has room.
pub(crate) fn discard(count: usize, items: impl Send + 'static) {
    #[inline(never)]
    fn free_elsewhere(items: Box<dyn Send>) {
        let (unfinished, finished) = channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || drop((items, unfinished)));
        let _ = finished.recv_timeout(FREEING_WAIT);
    }
    if count > MANY_ITEMS {
        free_elsewhere(Box::new(items));
    }
}
