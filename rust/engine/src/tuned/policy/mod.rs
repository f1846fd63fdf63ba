//! When to pay for a bound, and which rule runs. Nothing here can lose a cycle.
//!
//! All choices rest on *waste*: counted work, less an allowance for each cycle that it led to.
//! None predicts anything. Each gives its options fixed shares of the waste, so a wrong guess
//! costs a fixed factor at most.

mod credit;
mod fund;
mod pace;
mod turns;

pub(super) use self::credit::Credit;
pub(super) use self::fund::Fund;
pub(super) use self::pace::{Advice, Pace};
pub(super) use self::turns::Turns;
