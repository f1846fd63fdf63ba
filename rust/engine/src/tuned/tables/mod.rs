//! What is worked out once for a view, so that a step can look it up.
//!
//! [`masks`] hold the arcs that a path can afford, [`hops`] the lightest ways back under a length
//! bound, [`walks`] the lightest ways out, and [`tails`] whole ends of cycles.

pub(super) mod hops;
pub(super) mod masks;
pub(super) mod tails;
pub(super) mod walks;
