//! The tuned search. `docs/algorithm.md` explains it from the plain search upwards.
//!
//! A [`survey`] finds the first cycle. The [`plan`] then makes each [`component`] a [`view`], whose
//! weights the [`bounds`] have rewritten, and gives it two [`rule`]s that each list every cycle once
//! from their [`starts`]. A [`descent`] follows one rule depth first. The [`policy`] decides when a
//! descent pays for better bounds, and the [`race`] runs both descents by turns. [`patching`] guesses
//! at the best cycle. All constants are in [`crate::search::tuning`].

mod bounds;
mod component;
mod descent;
mod harvest;
mod patching;
mod plan;
mod policy;
mod race;
mod rule;
mod starts;
mod survey;
mod view;

pub(crate) use self::bounds::slacks_and_prizes;
pub(crate) use self::plan::TunedPlan;
pub(crate) use self::survey::Survey;
