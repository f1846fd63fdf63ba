//! What may be cut, and why. Nothing here decides when a bound is worth its cost.

mod centring;
mod cover;
mod endings;
mod endings_by_length;
mod given_weights;
mod hops;
mod moats;
mod neighbourhoods;
mod potentials;
mod refresh;
mod residual;
mod subproblem;
mod subtours;
mod tours;

pub(super) use self::centring::centre;
pub(super) use self::cover::Cover;
pub(super) use self::endings::{Ending, Endings, signature};
pub(super) use self::endings_by_length::{EndingsByLength, implied_length};
pub(super) use self::given_weights::prefer_given_weights;
pub(super) use self::hops::HopTable;
pub(super) use self::neighbourhoods::{Means, Neighbourhoods};
pub(super) use self::potentials::Potentials;
pub(crate) use self::potentials::slacks_and_prizes;
pub(super) use self::refresh::{Allowance, Outcome, Refresher};
pub(super) use self::subproblem::Subproblem;
