//! Turns cycles of edge ids into Python lists and weights.

use negcycles::{Problem, Sum};
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use wide::{CmpEq, i32x4};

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
    /// Cycles in a row are much alike, and those of one length line up. So for each length a list
    /// is kept up to date and copied, which is cheaper than filling a new one through the stable
    /// ABI. The longest cycles share the last template.
    templates: Vec<Template>,
}

const MAX_TEMPLATES: usize = 128;
const BLOCK: usize = u64::BITS as usize;

struct Template {
    list: Py<PyList>,
    /// The edge that each position of the list stands for.
    edges: Vec<u32>,
}

impl Template {
    /// Makes the list begin with the items of this cycle.
    #[inline(never)]
    fn update<'py, T: IntoPyObject<'py>>(
        &mut self,
        py: Python<'py>,
        cycle: &[u32],
        item: impl Fn(usize) -> PyResult<T>,
    ) -> PyResult<()> {
        let list = self.list.bind(py);
        for first in (0..cycle.len()).step_by(BLOCK) {
            let end = cycle.len().min(first + BLOCK);
            let (new, old) = (&cycle[first..end], &mut self.edges[first..end]);
            let mut changed = differences(new, old);
            while changed != 0 {
                let at = changed.trailing_zeros() as usize;
                list.set_item(first + at, item(new[at] as usize)?)?;
                old[at] = new[at];
                changed &= changed - 1;
            }
        }
        Ok(())
    }
}

impl ListMaker {
    pub fn new(graph: &Bound<'_, PyAny>, with_weight: bool) -> PyResult<Self> {
        Ok(Self {
            graph: graph.clone().unbind(),
            nodes: Vec::new(),
            keys: None,
            unit: graph.getattr("unit")?.extract()?,
            with_weight,
            templates: Vec::new(),
        })
    }

    #[inline]
    pub fn item<'py>(
        &mut self,
        py: Python<'py>,
        problem: &Problem,
        cycle: &[u32],
    ) -> PyResult<Bound<'py, PyAny>> {
        let slot = cycle.len().min(MAX_TEMPLATES) - 1;
        if self.templates.get(slot).is_none_or(|template| template.edges.len() < cycle.len()) {
            self.grow(py, slot, cycle.len())?;
        }
        let (template, edges, nodes) =
            (&mut self.templates[slot], problem.edges(), &self.nodes[..]);
        let (tails, heads) = (&edges.tails[..], &edges.heads[..]);
        let tail = |edge: usize| &nodes[tails[edge] as usize];
        let head = |edge: usize| &nodes[heads[edge] as usize];
        match (problem.query().every_parallel_edge, &self.keys) {
            (false, _) => template.update(py, cycle, |edge| Ok(tail(edge)))?,
            (true, None) => template.update(py, cycle, |edge| Ok((tail(edge), head(edge))))?,
            (true, Some(keys)) => template.update(py, cycle, |edge| {
                Ok((tail(edge), head(edge), keys.bind(py).get_item(edge)?))
            })?,
        }
        let list = template.list.bind(py).get_slice(0, cycle.len()).into_any();
        if self.with_weight {
            return (list, self.unit.value(py, problem.weights().sum(cycle))?)
                .into_bound_py_any(py);
        }
        Ok(list)
    }

    #[cold]
    fn grow(&mut self, py: Python<'_>, slot: usize, length: usize) -> PyResult<()> {
        if self.nodes.is_empty() {
            self.keys = self.graph.getattr(py, "keys")?.extract(py)?;
            self.nodes = self.graph.getattr(py, "nodes")?.extract(py)?;
        }
        while self.templates.len() <= slot {
            self.templates.push(Template { list: PyList::empty(py).unbind(), edges: Vec::new() });
        }
        let Template { list, edges } = &mut self.templates[slot];
        while edges.len() < length {
            list.bind(py).append(py.None())?;
            edges.push(u32::MAX);
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.nodes.iter().try_for_each(|node| visit.call(node))?;
        visit.call(&self.graph)?;
        visit.call(&self.keys)?;
        visit.call(&self.unit.exact)?;
        self.templates.iter().try_for_each(|template| visit.call(&template.list))
    }
}

/// A bit for each position, of a block at most, at which two slices of one length differ.
#[inline]
fn differences(new: &[u32], old: &[u32]) -> u64 {
    let Some(last) = new.len().checked_sub(4) else {
        return (0..new.len()).fold(0, |bits, at| bits | u64::from(new[at] != old[at]) << at);
    };
    let four = |at: usize| {
        let [new, old] = [new, old].map(|edges| {
            let edges = &edges[at..at + 4];
            i32x4::new(std::array::from_fn(|lane| edges[lane] as i32))
        });
        ((new.cmp_eq(old).move_mask() ^ 0b1111) as u64) << at
    };
    (0..last).step_by(4).fold(four(last), |bits, at| bits | four(at))
}
