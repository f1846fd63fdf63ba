//! Lists every simple negative cycle of a directed graph, lazily and exactly.
//!
//! Data flows one way. [`Edges`], integer [`Weights`] and a [`Query`] make a [`Problem`], and a
//! [`Planner`] chooses how to search it. A [`Listing`] does that a slice at a time, and fills a
//! [`Batch`] with cycles of edge ids.
//! [`Lightest`] keeps the best of them, [`ByWeight`] and [`ByLength`] put them in order, and
//! [`split`] divides the search into [`Part`]s. [`Counting`] counts or samples the cycles, and a
//! [`LiveGraph`] finds short cycles as edges change.
//!
//! ```
//! use std::sync::Arc;
//! use negcycles::{Batch, Edges, Listing, Planner, Problem, Query, Source, Status, Weights};
//!
//! let edges = Edges { node_count: 3, tails: vec![0, 1, 1, 2], heads: vec![1, 0, 2, 0] };
//! let weights = Weights::from_ints(vec![1, 1, -3, 1], edges.node_count);
//! let planner = Planner::new(Problem::new(Arc::new(edges), weights, Query::default()));
//!
//! let (mut listing, mut batch, mut cycles) = (Listing::new(planner), Batch::default(), vec![]);
//! loop {
//!     let status = listing.advance(&mut batch, &mut || false).unwrap();
//!     cycles.extend(batch.iter().map(<[u32]>::to_vec));
//!     if status == Status::Done {
//!         break;
//!     }
//! }
//! assert_eq!(cycles, [[0, 2, 3]]);
//! ```
//!
//! The searches themselves are in the modules `paper` (Yamada and Kinoshita's All_NC and All_NC'),
//! `tuned` and, for a [`Budget`], `labels`. The module `merging` counts without listing.
//! `docs/algorithm.md` explains them.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod budgets;
mod exact;
mod graph;
mod labels;
mod live;
mod merging;
mod paper;
mod paths;
mod pricing;
mod question;
mod repair;
mod run;
mod search;
mod support;
mod tuned;

pub use budgets::limit::{Budget, Limit};
pub use exact::weight::{Sum, Weights, binary_places};
pub use exact::{Goal, Number, Share, Trade, profit};
pub use graph::{Edges, MAX_SIZE};
pub use live::{Candidates, LiveGraph};
pub use paths::mean::LeastMean;
pub use pricing::{Pricer, Prices, Pricing, ReducedWeights};
pub use question::inquiry::Inquiry;
pub use question::problem::Problem;
pub use question::query::{Algorithm, Query};
pub use repair::{Item, Rises, Standing};
pub use run::{
    ByLength, ByWeight, Counting, Counts, Lightest, Listing, Planner, Preference, Scouted, Settled,
    Source, Stats, Witnesses, split,
};
pub use search::batch::Batch;
pub use search::effort::Effort;
pub use search::task::{Branches, Contender, Extent, Part, Portion, RuleKind, Scope, Task};
pub use search::tuning::{LabelTuning, Mechanism, Tuning};
pub use search::{Status, Stopped};
pub use support::memory::{Headroom, OutOfMemory};
pub use support::meter::{Halted, Poll};
