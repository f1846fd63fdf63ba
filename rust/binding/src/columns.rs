//! Lays cycles out as the buffers of Arrow arrays.

use std::any::Any;
use std::ops::Range;

use negcycles::{Batch, Problem, Sum};
use num_bigint::BigInt;
use pyo3::prelude::*;

use crate::lists::Unit;

/// Keeps the offsets of a record batch within 32 bits.
const MAX_EDGES: usize = 1 << 26;

/// The most items for which room is made in advance.
const MAX_RESERVED: usize = 1 << 21;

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
    fn take<T: Send + Sync + 'static>(items: &mut Vec<T>) -> Self {
        let mut items = std::mem::take(items);
        if items.len() < items.capacity() / 4 {
            items.shrink_to_fit();
        }
        let (address, size) = (items.as_ptr().expose_provenance(), size_of_val(&items[..]));
        Self { address, size, _items: Box::new(items) }
    }
}

/// What the columns hold.
#[derive(FromPyObject)]
pub struct Layout {
    /// The nodes' labels, if they are to stand for the nodes. It spares Arrow a second pass.
    labels: Option<Vec<i64>>,
    /// The width of a weight as an integer, or 0 for floats.
    weight_bytes: usize,
}

/// The cycles of one record batch.
#[derive(Default)]
pub struct Columns {
    /// The label of each edge's tail, if the layout has labels.
    label_of_edge: Option<Vec<i64>>,
    weight_bytes: usize,
    offsets: Vec<u32>,
    /// One of these two is used.
    nodes: Vec<u32>,
    labels: Vec<i64>,
    /// Empty unless edges are being listed.
    edges: Vec<u32>,
    /// One word each, or several for a decimal.
    weights: Vec<u64>,
}

impl Columns {
    pub fn new(Layout { labels, weight_bytes }: Layout, problem: &Problem) -> Self {
        let tails = &problem.edges().tails;
        let label_of_edge =
            labels.map(|labels| tails.iter().map(|&tail| labels[tail as usize]).collect());
        Self { label_of_edge, weight_bytes, offsets: vec![0], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn is_full(&self, cycles: usize) -> bool {
        self.len() >= cycles || self.offsets[self.len()] as usize >= MAX_EDGES
    }

    /// Makes room for the nodes of `cycles` cycles. It spares copying as they come, and a size that
    /// is the same each time lets the allocator hand out the same memory again.
    pub fn reserve(&mut self, cycles: usize, problem: &Problem) {
        let room = cycles.saturating_mul(problem.edges().node_count).min(MAX_RESERVED);
        match self.label_of_edge {
            Some(_) => self.labels.reserve(room.saturating_sub(self.labels.len())),
            None => self.nodes.reserve(room.saturating_sub(self.nodes.len())),
        }
    }

    /// Adds the cycles of `batch` at these `indices`, or after an error none of them.
    pub fn append(
        &mut self,
        py: Python<'_>,
        batch: &Batch,
        indices: Range<usize>,
        problem: &Problem,
        unit: &Unit,
    ) -> PyResult<()> {
        let kept = self.weights.len();
        let sums = indices.clone().map(|index| batch.weight(index));
        self.append_weights(py, sums, unit).inspect_err(|_| self.weights.truncate(kept))?;

        let (start, offset) = (batch.start(indices.start), self.offsets[self.len()]);
        let edges = &batch.edges()[start..batch.start(indices.end)];
        self.offsets.extend(indices.map(|index| offset + (batch.start(index + 1) - start) as u32));
        match &self.label_of_edge {
            Some(labels) => gather(&mut self.labels, labels, edges),
            None => gather(&mut self.nodes, &problem.edges().tails, edges),
        }
        if problem.query().every_parallel_edge {
            self.edges.extend_from_slice(edges);
        }
        Ok(())
    }

    fn append_weights(
        &mut self,
        py: Python<'_>,
        sums: impl Iterator<Item = Sum>,
        unit: &Unit,
    ) -> PyResult<()> {
        for sum in sums {
            match (self.weight_bytes, sum) {
                (8, Sum::Small(sum)) => self.weights.push(sum as u64),
                (0, sum) => {
                    let float =
                        unit.float(&sum).map_or_else(|| unit.value(py, sum)?.extract(), Ok)?;
                    self.weights.push(float.to_bits());
                }
                (width, sum) => {
                    // Every sum is negative, so its sign extends with ones.
                    let mut bytes = BigInt::from(sum).to_signed_bytes_le();
                    bytes.resize(width, u8::MAX);
                    self.weights
                        .extend(bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes));
                }
            }
        }
        Ok(())
    }

    /// Returns the offsets, nodes, edges and weights, and starts afresh.
    pub fn take(&mut self) -> [Buffer; 4] {
        let offsets = Buffer::take(&mut self.offsets);
        self.offsets.push(0);
        let nodes = match self.label_of_edge {
            Some(_) => Buffer::take(&mut self.labels),
            None => Buffer::take(&mut self.nodes),
        };
        [offsets, nodes, Buffer::take(&mut self.edges), Buffer::take(&mut self.weights)]
    }
}

#[inline(never)]
fn gather<T: Copy>(out: &mut Vec<T>, of_edge: &[T], edges: &[u32]) {
    // Eight at a time, the loop's own cost is spread thin.
    let (eights, rest) = edges.as_chunks::<8>();
    out.extend(eights.iter().flat_map(|eight| eight.map(|edge| of_edge[edge as usize])));
    out.extend(rest.iter().map(|&edge| of_edge[edge as usize]));
}
