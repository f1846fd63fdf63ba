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
    limit: ScaledLimit,
}

#[derive(FromPyObject)]
enum ScaledLimit {
    Total(BigInt),
    Windows(Vec<(BigInt, Option<BigInt>)>),
}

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
        let convert = |ScaledBudget { edge_amounts, node_amounts, limit }| {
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
            negcycles::Budget {
                edge_amounts,
                node_amounts: node_amounts.into_iter().map(Option::unwrap_or_default).collect(),
                limit: match limit {
                    ScaledLimit::Total(total) => Limit::Total(total),
                    ScaledLimit::Windows(windows) => Limit::Windows(windows),
                },
            }
        };
        let budgets: Vec<_> = scaled.into_iter().map(convert).collect();
        hidden.sort_unstable();
        problem.hiding(&hidden).within(&budgets)
    }))
}
