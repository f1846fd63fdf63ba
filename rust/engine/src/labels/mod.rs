//! The label search, for budgets that leave out most cycles.
//!
//! A [`depth_first`] search from each of the [`roots`] is bounded by a [`table`] of *labels*: the
//! ways back to the root that no other dominates in weight and in every amount. Those ways are
//! ng-routes, which may repeat a node unless all nodes in between remember it. The [`memories`]
//! start empty, and grow where the lightest walks repeat (Martinelli, Pecin and Poggi). That
//! [`refinement`] runs one [`pass`] after another in alternating directions, each pruned by the table
//! of the last, and the depth-first search earns them by its work. Resources that labels have no room
//! for are its [`overflow`]. In a search for the best cycles, a [`prober`] runs beside it.
//!
//! For pricing, a [`notebook`] hands the memories on to the next search, and a [`beam`] finds good
//! cycles with no proof.
//!
//! The [`rounding`] of amounts is such that whatever fits still does. The exact test comes
//! afterwards, in the sieve of `run`. The switches and shares are in [`crate::search::tuning`].

mod amounts;
pub(crate) mod beam;
mod depth_first;
mod legs;
mod memories;
mod network;
pub(crate) mod notebook;
mod overflow;
mod parallel_choices;
mod pass;
mod plan;
mod precision;
mod prober;
mod queue;
mod reach;
mod refinement;
mod rooted;
mod roots;
mod rounding;
mod search;
mod supply;
mod table;

pub(crate) use plan::{plan, plan_beams};
