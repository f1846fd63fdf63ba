//! When to pay for a bound, and which rule runs. Nothing here can lose a cycle.
//!
//! All choices rest on *waste*: counted work, less an allowance for each cycle that it led to.
//! None predicts anything. Each gives its options fixed shares of the waste, so a wrong guess
//! costs a fixed factor at most.

mod account;
mod ascents;
mod neighbourhoods;
mod refreshes;
mod turns;

pub(super) use self::ascents::AscentPace;
pub(super) use self::neighbourhoods::NeighbourhoodPace;
pub(super) use self::refreshes::{Advice, RefreshPace};
pub(super) use self::turns::Turns;
