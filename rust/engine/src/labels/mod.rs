//! The label search, for budgets that leave out most cycles.
//!
//! A depth-first search from each root is bounded by a table of *labels*: the ways back to the root
//! that no other beats in weight and in every amount. Those ways are ng-routes, which may repeat a
//! node unless all nodes in between remember it. Memories start empty, and grow where the lightest
//! walks repeat (Martinelli, Pecin and Poggi). Passes alternate in direction, each pruned by the
//! table of the last, and the depth-first search earns them by its work.
//!
//! Amounts are rounded so that whatever fits still does. The listing applies the exact test.

mod amounts;
mod descent;
mod memories;
mod network;
mod pass;
mod reach;
mod refinement;
mod search;
mod table;

pub(crate) use network::Network;
