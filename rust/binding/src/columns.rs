//! Lays cycles out as the buffers of Arrow arrays.

use negcycles::{Problem, Sum};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::lists::Unit;

/// Keeps the offsets of a record batch within 32 bits.
const MAX_VOLUME: usize = 1 << 26;

/// The cycles of one record batch.
#[derive(Default)]
pub struct Columns {
    /// Where each cycle ends in `edges`.
    ends: Vec<u32>,
    edges: Vec<u32>,
}

impl Columns {
    pub fn push(&mut self, cycle: &[u32]) {
        self.edges.extend_from_slice(cycle);
        self.ends.push(self.edges.len() as u32);
    }

    pub fn is_full(&self, cycles: usize) -> bool {
        self.ends.len() >= cycles || self.edges.len() >= MAX_VOLUME
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns `(offsets, nodes, edges, weights)` and starts afresh. The first three are 32-bit
    /// integers, and `edges` is empty unless edges are being listed. The weights are integers of
    /// `weight_bytes` bytes, or with 0 there, floats.
    pub fn take<'py>(
        &mut self,
        py: Python<'py>,
        problem: &Problem,
        unit: &Unit,
        weight_bytes: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let tails = &problem.edges().tails;
        let offsets =
            pack(py, self.len() + 1, [0].iter().chain(&self.ends).map(|end| end.to_ne_bytes()))?;
        let nodes = pack(
            py,
            self.edges.len(),
            self.edges.iter().map(|&edge| tails[edge as usize].to_ne_bytes()),
        )?;
        let edges = if problem.query().every_parallel_edge { &self.edges[..] } else { &[] };
        let edges = pack(py, edges.len(), edges.iter().map(|edge| edge.to_ne_bytes()))?;

        let starts = [0].iter().chain(&self.ends);
        let cycles =
            starts.zip(&self.ends).map(|(&start, &end)| &self.edges[start as usize..end as usize]);
        let mut weights = Vec::with_capacity(self.len() * weight_bytes.max(8));
        for sum in cycles.map(|cycle| problem.weights().sum(cycle)) {
            match (weight_bytes, sum) {
                (0, sum) => {
                    let float =
                        unit.float(&sum).map_or_else(|| unit.value(py, sum)?.extract(), Ok)?;
                    weights.extend(float.to_ne_bytes());
                }
                (8, Sum::Small(sum)) => weights.extend((sum as i64).to_ne_bytes()),
                (_, sum) => {
                    // Every sum is negative, so its sign extends with ones.
                    let end = weights.len() + weight_bytes;
                    weights.extend(num_bigint::BigInt::from(sum).to_signed_bytes_le());
                    weights.resize(end, u8::MAX);
                }
            }
        }
        self.ends.clear();
        self.edges.clear();
        (offsets, nodes, edges, PyBytes::new(py, &weights)).into_bound_py_any(py)
    }
}

fn pack<const N: usize>(
    py: Python<'_>,
    count: usize,
    items: impl Iterator<Item = [u8; N]>,
) -> PyResult<Bound<'_, PyBytes>> {
    PyBytes::new_with(py, count * N, |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(items).for_each(|(slot, item)| *slot = item);
        Ok(())
    })
}
