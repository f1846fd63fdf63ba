//! The tuned search. `docs/algorithm.md` explains it from the plain search upwards.
//!
//! The [`plan`] makes each strong [`component`] a [`view`], whose weights the [`bounds`] have
//! rewritten, and gives it two [`rule`]s that each list every cycle once. A [`descent`] follows one
//! rule depth first. The [`policy`] decides when a descent pays for better bounds, and the [`race`]
//! runs both descents by turns. All constants are in [`crate::search::tuning`].

mod bounds;
mod component;
mod descent;
mod plan;
mod policy;
mod race;
mod rule;
mod view;

pub(crate) use self::plan::TunedPlan;
