//! A graph's structure, without its labels or weights.

use std::collections::HashMap;
use std::sync::Arc;

use negcycles::MAX_SIZE;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice};

use crate::memory::make_room;

const PIECE: isize = 1 << 15;

/// The ends of each edge, as positions in a list of nodes.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Edges(pub Arc<negcycles::Edges>);

impl Edges {
    pub fn checked(node_count: usize, tails: Vec<u32>, heads: Vec<u32>) -> PyResult<Self> {
        if node_count.max(tails.len()) > MAX_SIZE {
            let size = format!("the graph has {node_count} nodes and {} edges", tails.len());
            return Err(PyValueError::new_err(format!("{size}; the limit is {MAX_SIZE} of each")));
        }
        Ok(Self(Arc::new(negcycles::Edges { node_count, tails, heads })))
    }
}

#[pymethods]
impl Edges {
    #[new]
    fn new(
        node_count: usize,
        tails: &Bound<'_, PyAny>,
        heads: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        make_room(tails.len()?, 8)?;
        Self::checked(node_count, tails.extract()?, heads.extract()?)
    }

    fn __getnewargs__(&self) -> PyResult<(usize, &[u32], &[u32])> {
        self.to_lists().map(|(tails, heads)| (self.0.node_count, tails, heads))
    }

    /// The tails and the heads.
    fn to_lists(&self) -> PyResult<(&[u32], &[u32])> {
        make_room(self.0.tails.len(), 80)?;
        Ok((&self.0.tails, &self.0.heads))
    }

    /// Edges between the codes `lowest..lowest + count`, with the nodes numbered as they first
    /// appear. Also returns the code of each node, as 64-bit integers.
    #[staticmethod]
    fn from_codes<'py>(
        py: Python<'py>,
        sources: &Bound<'_, PyAny>,
        targets: &Bound<'_, PyAny>,
        lowest: i64,
        count: usize,
    ) -> PyResult<(Self, Bound<'py, PyBytes>)> {
        make_room(sources.len()? + count, 24)?;
        // A piece at a time, which spares a copy at twice the width.
        let offsets = |codes: &Bound<'_, PyAny>| -> PyResult<Vec<u32>> {
            let mut offsets = Vec::with_capacity(codes.len()?);
            for start in (0..codes.len()? as isize).step_by(PIECE as usize) {
                py.check_signals()?;
                let piece = PyBuffer::<i64>::get(&codes.get_item(PySlice::new(
                    py,
                    start,
                    start + PIECE,
                    1,
                ))?)?;
                offsets.extend(piece.to_vec(py)?.iter().map(|code| (code - lowest) as u32));
            }
            Ok(offsets)
        };
        let (tails, heads) = (offsets(sources)?, offsets(targets)?);
        let mut edges = negcycles::Edges { node_count: count, tails, heads };
        let order = py.detach(|| edges.renumber());
        let codes = PyBytes::new_with(py, order.len() * size_of::<i64>(), |bytes| {
            for (code, &offset) in bytes.as_chunks_mut().0.iter_mut().zip(&order) {
                *code = (lowest + i64::from(offset)).to_ne_bytes();
            }
            Ok(())
        })?;
        Ok((Self::checked(edges.node_count, edges.tails, edges.heads)?, codes))
    }

    fn __len__(&self) -> usize {
        self.0.tails.len()
    }

    /// For each of these pairs of nodes, the edges from the first to the second.
    fn between(&self, pairs: Vec<(u32, u32)>) -> PyResult<Vec<Vec<u32>>> {
        make_room(pairs.len(), 256)?;
        let negcycles::Edges { node_count, tails, heads } = &*self.0;
        let mut found: HashMap<_, _> = pairs.iter().map(|&pair| (pair, Vec::new())).collect();
        let mut is_tail = vec![false; *node_count];
        pairs.iter().for_each(|&(tail, _)| is_tail[tail as usize] = true);
        for ((&tail, &head), edge) in tails.iter().zip(heads).zip(0..) {
            if is_tail[tail as usize]
                && let Some(edges) = found.get_mut(&(tail, head))
            {
                edges.push(edge);
            }
        }
        Ok(pairs.iter().map(|pair| found[pair].clone()).collect())
    }

    /// For each edge, how many earlier ones join the same two nodes, or `None` if none does.
    fn parallel_ranks(&self) -> PyResult<Option<Vec<u32>>> {
        make_room(self.0.tails.len(), 32)?;
        let negcycles::Edges { tails, heads, .. } = &*self.0;
        let mut order: Vec<_> =
            tails.iter().copied().zip(heads.iter().copied()).zip(0_u32..).collect();
        order.sort_unstable();
        let mut ranks = vec![0; order.len()];
        for parallel in order.chunk_by(|a, b| a.0 == b.0) {
            parallel.iter().zip(0..).for_each(|(&(_, edge), rank)| ranks[edge as usize] = rank);
        }
        Ok(ranks.contains(&1).then_some(ranks))
    }

    /// The edges that have both ends among these `nodes`.
    fn among(&self, nodes: Vec<usize>) -> Vec<usize> {
        let negcycles::Edges { node_count, tails, heads } = &*self.0;
        let mut inside = vec![false; *node_count];
        nodes.into_iter().for_each(|node| inside[node] = true);
        let is_inside =
            |&edge: &usize| inside[tails[edge] as usize] && inside[heads[edge] as usize];
        (0..tails.len()).filter(is_inside).collect()
    }

    /// The tail and head of an edge.
    fn ends(&self, edge: usize) -> (u32, u32) {
        (self.0.tails[edge], self.0.heads[edge])
    }
}
