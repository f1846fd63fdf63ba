//! Counted work. Every choice the engine makes rests on it, never on the clock.

/// Asked now and then during long work; returns `true` to halt it.
pub type Poll<'a> = &'a mut dyn FnMut() -> bool;

/// The [`Poll`] asked for a halt. The step under way is dropped, and is done again on resuming.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halted;

/// Counts work, in units of about one arc looked at, and polls at intervals.
pub(crate) struct Meter<'a> {
    work: u64,
    next_poll: u64,
    interval: u64,
    /// From this reading on, every poll counts as a halt.
    limit: u64,
    poll: Poll<'a>,
}

impl<'a> Meter<'a> {
    /// A meter for arithmetic on numbers of `bits` bits: the wider, the sooner it polls.
    pub fn new(bits: u64, poll: Poll<'a>) -> Self {
        let interval = (1 << 14) / (1 + bits / 256);
        Self { work: 0, next_poll: interval, interval, limit: u64::MAX, poll }
    }

    /// The same, but it halts by itself soon after this much work.
    pub fn limited_to(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// How much work may be done between two charges.
    pub fn interval(&self) -> u64 {
        self.interval
    }

    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<(), Halted> {
        self.work += work as u64;
        if self.work < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.work + self.interval;
        if self.work >= self.limit || (self.poll)() { Err(Halted) } else { Ok(()) }
    }
}
