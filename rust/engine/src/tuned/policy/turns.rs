//! Which of two rules runs next.

use crate::search::task::{ByRule, RuleKind};
use crate::search::tuning::{
    ELIMINATION_SHARE, TRIAL_TURNS, TURN_DIVISOR, USEFUL_WORK, WRITE_WORK,
};

/// Keeps the waste of elimination at [`ELIMINATION_SHARE`] times that of the gain rule. A rule
/// that wastes nothing runs alone.
#[derive(Default)]
pub(in crate::tuned) struct Turns {
    /// The rule whose turn it is.
    pub current: RuleKind,
    waste: ByRule<i64>,
    /// The waste at which its turn ends.
    end: i64,
    /// The shortest turn, and the work of all turns so far.
    pub shortest: u64,
    work: u64,
}

impl Turns {
    pub fn new(shortest: u64, first: RuleKind) -> Self {
        // A shorter turn would be lost in rounding, and then neither rule would get one.
        let shortest = shortest.max(ELIMINATION_SHARE as u64);
        Self { current: first, end: shortest as i64, shortest, ..Self::default() }
    }

    /// The work that the current rule may do for now. With none, its turn is over.
    pub fn allowance(&self) -> u64 {
        (self.end - self.waste[self.current]).max(0) as u64
    }

    /// Whether the rules have raced for long enough to show which of them leads.
    pub fn is_past_trial(&self) -> bool {
        self.work >= TRIAL_TURNS * self.shortest
    }

    /// Books work of the current rule, in which it delivered cycles with this many edges in all.
    pub fn book(&mut self, work: u64, edges: usize) {
        self.work += work;
        self.waste[self.current] +=
            work as i64 - ((WRITE_WORK + USEFUL_WORK) * edges as u64) as i64;
    }

    /// Gives the other rule a turn, in which it catches up and then goes a little ahead.
    pub fn switch(&mut self) {
        let theirs = self.waste[self.current];
        self.current = self.current.other();
        self.end = match self.current {
            RuleKind::Elimination => {
                ELIMINATION_SHARE * theirs + (self.shortest as i64).max(theirs / TURN_DIVISOR)
            }
            RuleKind::Gain => theirs / ELIMINATION_SHARE,
        };
    }
}
