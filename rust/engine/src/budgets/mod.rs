//! Budgets, apart from any search.
//!
//! Every kind of [`limit`] is turned into [`resource`]s, which all have one form: a running total
//! that is better the lower it is. [`usage`] says how such a total is extended along an edge, tested
//! and compared, and [`front`] keeps the walks that no other dominates. The label search and the
//! exact test share those two. For a [`bundle`] of parallel edges, a [`corridor`] says which choices
//! can still fit, and [`deepening`] finds the lightest that does, helped by a [`choice_bound`].

pub(crate) mod bundle;
mod choice_bound;
pub(crate) mod corridor;
pub(crate) mod deepening;
pub(crate) mod front;
mod implied;
mod lightest_fit;
pub(crate) mod limit;
pub(crate) mod resource;
pub(crate) mod usage;
