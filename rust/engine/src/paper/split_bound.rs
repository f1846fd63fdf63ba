//! The split bound of section 5, equations 11 to 14.

use super::subgraph::Subgraph;
use super::walk_bound::Walks;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::support::meter::{Halted, Meter};

/// `min(d⁰, d¹)` for the node `c`, or `None` if there is no completion.
///
/// A simple path either avoids `c` or passes it once, so it is among the walks of one of the two
/// terms. Three runs of the recurrence give them for every `k`: O(nm).
pub(super) fn split_bound<W: Weight>(
    walks: &mut Walks<W>,
    subgraph: &Subgraph<W>,
    c: u32,
    meter: &mut Meter,
) -> Result<Option<W>, Halted> {
    let (from, to) = (subgraph.terminal, subgraph.initial);
    let avoiding = walks.series(subgraph, from, to, c, meter)?.pop().flatten();
    let arriving = walks.series(subgraph, from, c, NONE, meter)?;
    let leaving = walks.series(subgraph, c, to, NONE, meter)?;
    // Past the end of `arriving` the first leg is no lighter and the second has fewer steps.
    let passing = (1..subgraph.steps).zip(&arriving).filter_map(|(k, first)| {
        let second = leaving.get(subgraph.steps - k - 1).or(leaving.last())?;
        Some(first.as_ref()?.plus(second.as_ref()?))
    });
    Ok(passing.chain(avoiding).min())
}
