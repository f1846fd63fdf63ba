//! Counts cycles without visiting them. An *ending* of a path is a way to complete it to a wanted
//! cycle, and paths that have the same endings are merged. `docs/algorithm.md` explains it.
//!
//! The [`search`] takes the graph apart into strongly connected [`pieces`]. It chooses one of a
//! piece's nodes as its root (see [`roots`]), counts the cycles through that node, and goes on with
//! what is left without it.
//!
//! Those cycles are the paths across a [`rooted_graph`]. Two paths have the same endings if they
//! stand at the same node, can still use the same nodes (see [`usable`]), and have the same
//! [`demands`] left to meet. So the [`forward`] pass keeps one *state* for all such paths, with a
//! [`histogram`] of their slacks. For more than a count, it leaves a [`diagram`] of the states. From
//! that, the [`backward`] pass gives each edge's count and the cycles for the [`sampler`], and
//! [`best_cycles`] gives each edge its witness. The [`ledger`] keeps all this within a limit on memory.

mod backward;
mod best_cycles;
mod demands;
mod diagram;
mod forward;
mod histogram;
mod known;
mod ledger;
mod pieces;
mod rooted_graph;
mod roots;
mod sampler;
mod search;
mod usable;

pub(crate) use self::known::KnownCycles;
pub(crate) use self::ledger::MergingError;
pub(crate) use self::search::{Findings, MergingSearch, Purpose, new_search};
