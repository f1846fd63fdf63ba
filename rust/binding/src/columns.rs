//! Lays cycles out as the buffers of Arrow arrays.

use std::any::Any;
use std::ops::Range;

use negcycles::{Batch, Problem, Sum};
use num_bigint::{BigInt, Sign};
use pyo3::prelude::*;

use crate::lists::Unit;

/// Memory for `pyarrow.foreign_buffer`, which keeps this object alive while it is in use.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Buffer {
    #[pyo3(get)]
    address: usize,
    #[pyo3(get)]
    size: usize,
    _items: Box<dyn Any + Send + Sync>,
}

impl Buffer {
    fn new<T: Send + Sync + 'static>(items: Vec<T>) -> Self {
        let (address, size) = (items.as_ptr().expose_provenance(), size_of_val(&items[..]));
        Self { address, size, _items: Box::new(items) }
    }
}

/// What the columns of a record batch hold, and how many cycles.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Layout {
    pub max_cycles: usize,
    /// It stops at this many edges, which keeps its size and its offsets within bounds.
    pub max_edges: usize,
    /// The label of each edge's tail, if labels are to stand for the nodes.
    label_of_edge: Option<Vec<i64>>,
    /// The width of a weight as an integer, or 0 for floats.
    weight_bytes: usize,
}

#[pymethods]
impl Layout {
    /// Integer `labels`, if given, spare Arrow a second pass.
    #[new]
    fn new(
        problem: &crate::problem::Problem,
        max_cycles: usize,
        max_edges: usize,
        labels: Option<Vec<i64>>,
        weight_bytes: usize,
    ) -> Self {
        let label_of_edge = labels.map(|labels| gather(&labels, &problem.engine().edges().tails));
        Self { max_cycles, max_edges, label_of_edge, weight_bytes }
    }
}

impl Layout {
    /// The cycles of `batch` from `first` on that go into one record batch: at least one, if any.
    pub fn span(&self, batch: &Batch, first: usize) -> Range<usize> {
        let most = batch.len().min(first.saturating_add(self.max_cycles));
        let fits = |end: &usize| batch.start(*end) - batch.start(first) <= self.max_edges;
        first..(first + 1..=most).rev().find(fits).unwrap_or(most.min(first + 1))
    }

    /// The offsets, nodes, edges and weights of the cycles of `batch` at these `indices`.
    pub fn buffers(
        &self,
        py: Python<'_>,
        batch: &Batch,
        indices: Range<usize>,
        problem: &Problem,
        unit: &Unit,
    ) -> PyResult<[Buffer; 4]> {
        let start = batch.start(indices.start);
        let edges = &batch.edges()[start..batch.start(indices.end)];
        let offsets =
            (indices.start..=indices.end).map(|index| (batch.start(index) - start) as u32);
        let nodes = match &self.label_of_edge {
            Some(labels) => Buffer::new(gather(labels, edges)),
            None => Buffer::new(gather(&problem.edges().tails, edges)),
        };
        let keyed = if problem.query().every_parallel_edge { edges } else { &[] };
        // One word each, or several for a decimal.
        let mut weights: Vec<u64> = Vec::with_capacity(indices.len());
        for index in indices {
            match (self.weight_bytes, batch.weight(index)) {
                (8, Sum::Small(sum)) => weights.push(sum as u64),
                (0, sum) => {
                    let profit = batch.get(index).and_then(|cycle| problem.profit(cycle));
                    let float = profit.or_else(|| unit.float(&sum));
                    weights
                        .push(float.map_or_else(|| unit.value(py, sum)?.extract(), Ok)?.to_bits());
                }
                (width, sum) => {
                    let sum = BigInt::from(sum);
                    let mut bytes = sum.to_signed_bytes_le();
                    bytes.resize(width, if sum.sign() == Sign::Minus { u8::MAX } else { 0 });
                    weights.extend(bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes));
                }
            }
        }
        Ok([
            Buffer::new(offsets.collect()),
            nodes,
            Buffer::new(keyed.to_vec()),
            Buffer::new(weights),
        ])
    }
}

#[inline(never)]
fn gather<T: Copy>(values: &[T], positions: &[u32]) -> Vec<T> {
    // Eight at a time, the loop's own cost is spread thin.
    let ((eights, rest), mut out) =
        (positions.as_chunks::<8>(), Vec::with_capacity(positions.len()));
    out.extend(eights.iter().flat_map(|eight| eight.map(|at| values[at as usize])));
    out.extend(rest.iter().map(|&at| values[at as usize]));
    out
}
