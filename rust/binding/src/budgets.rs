//! Budgets, as Python has scaled them.

use negcycles::Limit;
use num_bigint::BigInt;
use pyo3::prelude::*;

use crate::numbers::Numbers;

/// Python's `ScaledBudget`.
#[derive(FromPyObject)]
pub struct ScaledBudget {
    edge_amounts: Option<(Py<Numbers>, BigInt)>,
    /// `None` is infinite, as is a hidden number among the edges'.
    node_amounts: Vec<Option<BigInt>>,
    at_least: Option<BigInt>,
    at_most: Option<BigInt>,
    /// The node at which cycles start, and the window of each node.
    windows: Option<(u32, Vec<Window>)>,
}

/// The earliest time, and the latest if there is one.
type Window = (BigInt, Option<BigInt>);

/// The problem under the budgets of Python's `Query`, which has been located in its graph. An edge
/// that uses an infinite amount fits no cycle, and is hidden.
pub fn within(
    problem: negcycles::Problem,
    query: &Bound<'_, PyAny>,
) -> PyResult<negcycles::Problem> {
    let scaled: Vec<ScaledBudget> = query.getattr("scaled_budgets")?.extract()?;
    if scaled.is_empty() {
        return Ok(problem);
    }
    Ok(query.py().detach(|| {
        let (edges, mut hidden) = (problem.edges(), Vec::new());
        let convert = |ScaledBudget { edge_amounts, node_amounts, at_least, at_most, windows }| {
            let edge_amounts = edge_amounts.map(|(numbers, factor)| {
                let (amounts, infinite) = numbers.get().weights(edges.node_count);
                hidden.extend(infinite);
                (amounts, factor)
            });
            if node_amounts.contains(&None) {
                let is_infinite =
                    |&edge: &usize| node_amounts[edges.tails[edge] as usize].is_none();
                hidden.extend((0..edges.tails.len()).filter(is_infinite));
            }
            let limits = [
                at_least.map(Limit::AtLeast),
                at_most.map(Limit::AtMost),
                windows.map(|(start, times)| Limit::Windows { start, times }),
            ];
            negcycles::Budget {
                edge_amounts,
                node_amounts: node_amounts.into_iter().map(Option::unwrap_or_default).collect(),
                limits: limits.into_iter().flatten().collect(),
            }
        };
        let budgets: Vec<_> = scaled.into_iter().map(convert).collect();
        hidden.sort_unstable();
        problem.hiding(&hidden).within(&budgets)
    }))
}
