//! Turns cycles of edge ids into Python lists and weights.

use negcycles::{Problem, Sum};
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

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
    /// Cycles in a row are much alike. So one list is kept up to date and copied, which is cheaper
    /// than filling a new one through the stable ABI.
    template: Py<PyList>,
    /// The node or edge at each position of the template.
    shown: Vec<u32>,
}

impl ListMaker {
    pub fn new(graph: &Bound<'_, PyAny>, with_weight: bool) -> PyResult<Self> {
        Ok(Self {
            graph: graph.clone().unbind(),
            nodes: Vec::new(),
            keys: None,
            unit: graph.getattr("unit")?.extract()?,
            with_weight,
            template: PyList::empty(graph.py()).unbind(),
            shown: Vec::new(),
        })
    }

    #[inline]
    pub fn item<'py>(
        &mut self,
        py: Python<'py>,
        problem: &Problem,
        cycle: &[u32],
    ) -> PyResult<Bound<'py, PyAny>> {
        if self.shown.len() < cycle.len() {
            self.grow(py, cycle.len())?;
        }
        let (template, edges) = (self.template.bind(py), problem.edges());
        let positions = cycle.iter().zip(&mut self.shown).enumerate();
        if problem.query().every_parallel_edge {
            for (at, (&edge, shown)) in positions.filter(|(_, (edge, shown))| **edge != **shown) {
                let [u, v] = [&edges.tails, &edges.heads]
                    .map(|ends| &self.nodes[ends[edge as usize] as usize]);
                match &self.keys {
                    Some(keys) => template.set_item(at, (u, v, keys.bind(py).get_item(edge)?))?,
                    None => template.set_item(at, (u, v))?,
                }
                *shown = edge;
            }
        } else {
            for (at, (&edge, shown)) in positions {
                let node = edges.tails[edge as usize];
                if node != *shown {
                    template.set_item(at, &self.nodes[node as usize])?;
                    *shown = node;
                }
            }
        }
        let list = template.get_slice(0, cycle.len()).into_any();
        if self.with_weight {
            return (list, self.unit.value(py, problem.weights().sum(cycle))?)
                .into_bound_py_any(py);
        }
        Ok(list)
    }

    #[cold]
    fn grow(&mut self, py: Python<'_>, length: usize) -> PyResult<()> {
        if self.nodes.is_empty() {
            self.keys = self.graph.getattr(py, "keys")?.extract(py)?;
            self.nodes = self.graph.getattr(py, "nodes")?.extract(py)?;
        }
        while self.shown.len() < length {
            self.template.bind(py).append(py.None())?;
            self.shown.push(u32::MAX);
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.nodes.iter().try_for_each(|node| visit.call(node))?;
        visit.call(&self.graph)?;
        visit.call(&self.keys)?;
        visit.call(&self.unit.exact)?;
        visit.call(&self.template)
    }
}
