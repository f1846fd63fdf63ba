//! Turns cycles of edge ids into Python lists and weights.

use negcycles::{Edges, Headroom, Problem, Sum};
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use wide::{CmpEq, i32x4};

use crate::memory::{make_room, memory_error};

/// Turns the engine's integers back into the user's kind of number.
pub struct Unit {
    /// Works for any sum.
    exact: Py<PyAny>,
    /// Whether a sum is itself the answer.
    is_int: bool,
    /// For floats with a power of two as their denominator: its inverse.
    factor: Option<f64>,
}

impl<'py> FromPyObject<'_, 'py> for Unit {
    type Error = PyErr;

    fn extract(unit: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (is_int, factor) =
            (unit.getattr("is_int")?.extract()?, unit.getattr("float_factor")?.extract()?);
        Ok(Self { exact: unit.to_owned().unbind(), is_int, factor })
    }
}

impl Unit {
    /// The correctly rounded float, where that needs no Python: the cast rounds to nearest, and
    /// scaling by a power of two is exact, since a subnormal sum has few enough bits.
    pub fn float(&self, sum: &Sum) -> Option<f64> {
        let Sum::Small(sum) = *sum else { return None };
        Some(i64::try_from(sum).map_or_else(|_| sum as f64, |sum| sum as f64) * self.factor?)
    }

    pub fn value<'py>(&self, py: Python<'py>, sum: Sum) -> PyResult<Bound<'py, PyAny>> {
        if let Some(float) = self.float(&sum) {
            return float.into_bound_py_any(py);
        }
        let int = match sum {
            Sum::Small(sum) if i64::try_from(sum).is_ok() => (sum as i64).into_bound_py_any(py)?,
            sum => BigInt::from(sum).into_bound_py_any(py)?,
        };
        if self.is_int { Ok(int) } else { self.exact.bind(py).call1((int,)) }
    }
}

/// Makes the items that the iterator yields.
pub struct ListMaker {
    /// Has the attributes `nodes` and `keys`, which are read when first needed.
    graph: Py<PyAny>,
    nodes: Vec<Py<PyAny>>,
    keys: Option<Py<PyAny>>,
    pub unit: Unit,
    with_weight: bool,
    pub headroom: Headroom,
    /// Cycles in a row are much alike, and those of one length and first edge line up. So for each
    /// such kind a list is kept up to date and copied, which is cheaper than filling a new one
    /// through the stable ABI.
    templates: Vec<Option<Template>>,
}

/// The lengths that have templates of their own. Longer cycles share those of the last.
const MAX_LENGTHS: usize = 128;
/// The templates for each length, among which the first edge picks.
const WAYS: usize = 16;
/// Stands for no edge.
const UNKNOWN: u32 = u32::MAX;
const BLOCK: usize = u64::BITS as usize;

struct Template {
    list: Py<PyList>,
    /// The edge that each position of the list stands for.
    edges: Vec<u32>,
}

impl Template {
    /// Makes the list begin with the items of this cycle, which are its `NODES` or else its edges.
    #[inline(always)]
    fn update<'py, const NODES: bool, T: IntoPyObject<'py>>(
        &mut self,
        py: Python<'py>,
        cycle: &[u32],
        item: impl Fn(usize) -> PyResult<T>,
    ) -> PyResult<()> {
        if cycle.len() <= BLOCK {
            return self.update_block::<NODES, T>(py, 0, cycle, &item);
        }
        for (block, edges) in cycle.chunks(BLOCK).enumerate() {
            self.update_block::<NODES, T>(py, block * BLOCK, edges, &item)?;
        }
        // What may follow in a shared template does not go on from this cycle's last edge.
        self.edges[cycle.len() - 1] = UNKNOWN;
        Ok(())
    }

    #[inline(always)]
    fn update_block<'py, const NODES: bool, T: IntoPyObject<'py>>(
        &mut self,
        py: Python<'py>,
        first: usize,
        edges: &[u32],
        item: &impl Fn(usize) -> PyResult<T>,
    ) -> PyResult<()> {
        let mut changed = overwrite(&mut self.edges[first..][..edges.len()], edges);
        if NODES {
            // A node is in place already if the edge into it is.
            changed &= changed << 1 | 1;
        }
        let list = self.list.bind(py);
        while changed != 0 {
            let at = changed.trailing_zeros() as usize;
            item(edges[at] as usize)
                .and_then(|item| list.set_item(first + at, item))
                .inspect_err(|_| self.edges.fill(UNKNOWN))?;
            changed &= changed - 1;
        }
        Ok(())
    }

    /// The same as [`Self::update`], for a list of `(tail, head)` or `(tail, head, key)`.
    #[inline(never)]
    fn update_edges(
        &mut self,
        py: Python<'_>,
        cycle: &[u32],
        edges: &Edges,
        nodes: &[Py<PyAny>],
        keys: Option<&Py<PyAny>>,
    ) -> PyResult<()> {
        self.update::<false, _>(py, cycle, |edge| {
            let [tail, head] = [&edges.tails, &edges.heads].map(|ends| &nodes[ends[edge] as usize]);
            match keys {
                Some(keys) => (tail, head, keys.bind(py).get_item(edge)?).into_pyobject(py),
                None => (tail, head).into_pyobject(py),
            }
        })
    }
}

/// The template at `slot`, made or lengthened to hold `length` items.
#[cold]
fn grown<'a>(
    py: Python<'_>,
    templates: &'a mut Vec<Option<Template>>,
    slot: usize,
    length: usize,
) -> PyResult<&'a mut Template> {
    templates.resize_with(templates.len().max(slot + 1), || None);
    let empty = || Template { list: PyList::empty(py).unbind(), edges: Vec::new() };
    let template = templates[slot].get_or_insert_with(empty);
    while template.edges.len() < length {
        template.list.bind(py).append(py.None())?;
        template.edges.push(UNKNOWN);
    }
    Ok(template)
}

impl ListMaker {
    pub fn new(graph: &Bound<'_, PyAny>, unit: Unit, with_weight: bool) -> Self {
        Self {
            graph: graph.clone().unbind(),
            nodes: Vec::new(),
            keys: None,
            unit,
            with_weight,
            headroom: Headroom::default(),
            templates: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn item<'py>(
        &mut self,
        py: Python<'py>,
        problem: &Problem,
        cycle: &[u32],
        weight: impl FnOnce() -> Sum,
    ) -> PyResult<Bound<'py, PyAny>> {
        // A list, its template, perhaps a tuple for each edge, and a weight.
        // PyO3 panics if one cannot be made.
        let each = if problem.query().every_parallel_edge { 112 } else { 32 };
        let bytes = 192 + each * cycle.len() + problem.weights().span_bits() as usize / 4;
        self.headroom.claim(bytes).map_err(memory_error)?;
        let slot = (cycle.len().min(MAX_LENGTHS) - 1) * WAYS + cycle[0] as usize % WAYS;
        let template = match self.templates.get_mut(slot) {
            Some(Some(template)) if template.edges.len() >= cycle.len() => template,
            _ => {
                self.read_labels(py)?;
                grown(py, &mut self.templates, slot, cycle.len())?
            }
        };
        let (nodes, edges) = (&self.nodes[..], problem.edges());
        if problem.query().every_parallel_edge {
            template.update_edges(py, cycle, edges, nodes, self.keys.as_ref())?;
        } else {
            let tails = &edges.tails[..];
            template.update::<true, _>(py, cycle, |edge| Ok(&nodes[tails[edge] as usize]))?;
        }
        let list = template.list.bind(py).get_slice(0, cycle.len()).into_any();
        if let Some(profit) = problem.profit(cycle) {
            return (list, profit).into_bound_py_any(py);
        }
        if self.with_weight {
            return (list, self.unit.value(py, weight())?).into_bound_py_any(py);
        }
        Ok(list)
    }

    #[cold]
    fn read_labels(&mut self, py: Python<'_>) -> PyResult<()> {
        if self.nodes.is_empty() {
            self.keys = self.graph.getattr(py, "keys")?.extract(py)?;
            let nodes = self.graph.bind(py).getattr("nodes")?;
            make_room(nodes.len()?, size_of::<Py<PyAny>>())?;
            self.nodes = nodes.extract()?;
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.nodes.iter().try_for_each(|node| visit.call(node))?;
        visit.call(&self.graph)?;
        visit.call(&self.keys)?;
        visit.call(&self.unit.exact)?;
        self.templates.iter().flatten().try_for_each(|template| visit.call(&template.list))
    }
}

/// Copies `new` over `old`, of a block at most, and returns a bit for each position that changed.
#[inline(always)]
fn overwrite(old: &mut [u32], new: &[u32]) -> u64 {
    let differ = |old: &[u32; 4], new: &[u32; 4]| {
        let [old, new] = [old, new].map(|edges| i32x4::new(edges.map(|edge| edge as i32)));
        (old.cmp_eq(new).move_mask() ^ 0b1111) as u64
    };
    let (Some(old_end), Some(new_end)) = (old.last_chunk(), new.last_chunk()) else {
        let replace =
            |at: usize| u64::from(std::mem::replace(&mut old[at], new[at]) != new[at]) << at;
        return (0..new.len()).map(replace).sum();
    };
    // The last four may overlap the others.
    let last = new.len() - 4;
    let (at_end, mut changed) = (differ(old_end, new_end) << last, 0);
    for (old, new) in old.as_chunks_mut().0.iter_mut().zip(new.as_chunks().0).rev() {
        changed = changed << 4 | differ(old, new);
        *old = *new;
    }
    old[last..].copy_from_slice(new_end);
    changed | at_end
}
