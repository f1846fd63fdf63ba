//! The tuned search.
//!
//! A [`plan`] gives each strong component a [`view`], whose weights the [`cover`] bound has
//! rewritten, and a [`schedule`] of start nodes. From each start a [`descent`] extends the path on
//! its [`trail`], with the help of [`tables`].

mod cover;
mod descent;
mod plan;
mod schedule;
mod tables;
mod trail;
mod view;

pub(crate) use self::plan::TunedPlan;
