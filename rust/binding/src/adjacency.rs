//! Copies a networkx graph, straight from its dict of dicts.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyFloat, PyInt, PyList};
use pyo3::{IntoPyObjectExt, intern};

use crate::edges::Edges;
use crate::memory::make_room;
use crate::numbers::{Numbers, Values};

type Object<'py> = Bound<'py, PyAny>;

/// The edges read between two chances for signal handlers and other threads to run.
const BREATHING_INTERVAL: usize = 1 << 15;
/// The same for a weight function, which may be slow.
const CALLS_PER_BREATH: usize = 1 << 6;

/// What to read of each edge, as Python's `Column` has it.
#[derive(FromPyObject)]
pub struct Request<'py> {
    /// An attribute name, or a function of `(u, v, data)`.
    name: Object<'py>,
    /// It stands in for a missing attribute.
    default: Object<'py>,
    /// Whether to make `Numbers`, if the values are all plain ints and finite floats. Otherwise the
    /// objects come back as they are.
    is_numeric: bool,
}

/// One column, as far as it has been read.
struct ColumnReader<'py> {
    request: Request<'py>,
    is_function: bool,
    /// Whether any edge has the attribute.
    is_found: bool,
    values: Column<'py>,
}

impl<'py> ColumnReader<'py> {
    fn new(request: Request<'py>) -> Self {
        let is_function = request.name.is_callable();
        let values =
            if request.is_numeric { Column::Ints(Vec::new()) } else { Column::Objects(Vec::new()) };
        Self { request, is_function, is_found: is_function, values }
    }

    /// The value of an edge with these `attributes`. A function gets the `arguments`.
    #[inline(always)]
    fn value(
        &mut self,
        arguments: (&Object<'py>, &Object<'py>, &Object<'py>),
        attributes: &Object<'py>,
    ) -> PyResult<Object<'py>> {
        if self.is_function {
            return self.request.name.call1(arguments);
        }
        let value = attribute(attributes, &self.request.name)?;
        self.is_found |= value.is_some();
        Ok(value.unwrap_or_else(|| self.request.default.clone()))
    }
}

/// A graph's edges, their keys if it is read as a multigraph, and for each column its values and
/// whether any edge has one.
type Copied<'py> = (Edges, Option<Vec<Object<'py>>>, Vec<(Object<'py>, bool)>);

/// Reads all the columns in one pass, since a second would take as long again.
///
/// While the `first` column holds numbers, an edge for which it is `None` or infinite is left out of
/// all. If `keyed`, each neighbor maps keys to parallel edges. `check` is called at intervals, and
/// may raise.
#[pyfunction]
#[pyo3(signature = (nodes, adjacency, first, others, *, keyed, check))]
pub fn read_adjacency<'py>(
    nodes: &Bound<'py, PyList>,
    adjacency: &Object<'py>,
    first: Request<'py>,
    others: Vec<Request<'py>>,
    keyed: bool,
    check: &Object<'py>,
) -> PyResult<Copied<'py>> {
    let py = nodes.py();
    make_room(nodes.len(), 64)?;
    let index = NodeIndex::new(nodes)?;
    let mut first = ColumnReader::new(first);
    let mut others = Vec::from_iter(others.into_iter().map(ColumnReader::new));
    let has_function = others.iter().chain([&first]).any(|column| column.is_function);
    let (mut tails, mut heads, mut keys, mut steps) = (Vec::new(), Vec::new(), Vec::new(), 0);
    let (mut rows, mut neighbors, mut parallel) = (Vec::new(), Vec::new(), Vec::new());

    copy_items(adjacency, &mut rows)?;
    for (u, row) in rows {
        let tail = index.position(&u)?;
        copy_items(&row, &mut neighbors)?;
        for (v, data) in neighbors.drain(..) {
            let head = index.position(&v)?;
            let mut add = |data: &Object<'py>, own: &Object<'py>| -> PyResult<bool> {
                let value = first.value((&u, &v, data), own)?;
                let shown = first.values.push(&value)?;
                if shown {
                    tails.push(tail);
                    heads.push(head);
                }
                for column in &mut others {
                    if shown {
                        let value = column.value((&u, &v, data), own)?;
                        column.values.push_any(&value)?;
                    } else if !column.is_found {
                        column.is_found = attribute(own, &column.request.name)?.is_some();
                    }
                }
                steps += 1;
                if has_function && steps % CALLS_PER_BREATH == 0 {
                    check.call0()?;
                }
                if steps % BREATHING_INTERVAL == 0 {
                    // Every vector may double, and the numbers may all become objects.
                    make_room(steps, 48 + 40 * others.len())?;
                    check.call0()?;
                    py.detach(|| ());
                    py.check_signals()?;
                }
                Ok(shown)
            };
            if !keyed {
                add(&data, &data)?;
                continue;
            }
            copy_items(&data, &mut parallel)?;
            for (key, own) in parallel.drain(..) {
                // On a multigraph, networkx's weight functions take a dict of parallel edges.
                let alone = has_function.then(|| [(&key, &own)].into_py_dict(py)).transpose()?;
                if add(alone.as_ref().map_or(&own, Bound::as_any), &own)? {
                    keys.push(key);
                }
            }
        }
    }
    let finish = |column: ColumnReader<'py>| Ok((column.values.finish(py)?, column.is_found));
    let columns = [first].into_iter().chain(others).map(finish).collect::<PyResult<_>>()?;
    Ok((Edges::checked(nodes.len(), tails, heads)?, keyed.then_some(keys), columns))
}

/// These weights as `Numbers` if they are all plain ints and finite floats, and otherwise `None`.
#[pyfunction]
pub fn read_values<'py>(values: &Bound<'py, PyList>) -> PyResult<Option<Object<'py>>> {
    make_room(values.len(), 48)?;
    let mut column = Column::Ints(Vec::with_capacity(values.len()));
    for value in values {
        if !column.push(&value)? || matches!(column, Column::Objects(_)) {
            return Ok(None);
        }
    }
    column.finish(values.py()).map(Some)
}

/// Copies a mapping's items before any Python code can run and change it.
fn copy_items<'py>(
    mapping: &Object<'py>,
    items: &mut Vec<(Object<'py>, Object<'py>)>,
) -> PyResult<()> {
    if let Ok(dict) = mapping.cast_exact::<PyDict>() {
        items.extend(dict);
        return Ok(());
    }
    for item in mapping.call_method0(intern!(mapping.py(), "items"))?.try_iter()? {
        items.push(item?.extract()?);
    }
    Ok(())
}

fn attribute<'py>(data: &Object<'py>, name: &Object<'py>) -> PyResult<Option<Object<'py>>> {
    match data.cast_exact::<PyDict>() {
        Ok(dict) => dict.get_item(name),
        Err(_) => data.contains(name)?.then(|| data.get_item(name)).transpose(),
    }
}

/// Finds a node's position in the graph's order.
struct NodeIndex<'py> {
    /// By value, for nodes that are small ints. It spares most graphs a hash table.
    small_ints: Vec<u32>,
    /// The rest.
    others: Bound<'py, PyDict>,
    nodes: Bound<'py, PyList>,
}

impl<'py> NodeIndex<'py> {
    fn new(nodes: &Bound<'py, PyList>) -> PyResult<Self> {
        let mut small_ints = vec![u32::MAX; 2 * nodes.len() + 1];
        let others = PyDict::new(nodes.py());
        for (node, position) in nodes.iter().zip(0..) {
            match small_int(&node).and_then(|value| small_ints.get_mut(value)) {
                Some(slot) => *slot = position,
                None => others.set_item(node, position)?,
            }
        }
        Ok(Self { small_ints, others, nodes: nodes.clone() })
    }

    #[inline]
    fn position(&self, node: &Object<'py>) -> PyResult<u32> {
        match small_int(node).and_then(|value| self.small_ints.get(value)) {
            Some(&position) if position != u32::MAX => Ok(position),
            _ => self.hashed_position(node),
        }
    }

    fn hashed_position(&self, node: &Object<'py>) -> PyResult<u32> {
        if let Some(position) = self.others.get_item(node)? {
            return position.extract();
        }
        // An edge may name the node 1 by an equal object, such as 1.0 or NumPy's 1.
        for (node, position) in self.nodes.iter().zip(0_u32..) {
            self.others.set_item(node, position)?;
        }
        let missing = || {
            PyRuntimeError::new_err(format!(
                "the graph changed while it was read: no node {node:?}"
            ))
        };
        self.others.get_item(node)?.ok_or_else(missing)?.extract()
    }
}

#[inline]
fn small_int(node: &Object<'_>) -> Option<usize> {
    usize::try_from(node.cast_exact::<PyInt>().ok()?.extract::<i64>().ok()?).ok()
}

/// The values read so far, in the narrowest form that holds them exactly.
enum Column<'py> {
    Ints(Vec<i64>),
    Floats(Vec<f64>),
    Objects(Vec<Object<'py>>),
}

impl<'py> Column<'py> {
    /// Appends a weight, unless it is seen to hide its edge.
    #[inline]
    fn push(&mut self, value: &Object<'py>) -> PyResult<bool> {
        let is_float_exact = |int: &i64| int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
        let int = value.cast_exact::<PyInt>().ok().and_then(|int| int.extract::<i64>().ok());
        let float = if int.is_some() {
            None
        } else {
            value.cast::<PyFloat>().ok().map(|float| float.value())
        };
        match (&mut *self, int, float) {
            (Self::Objects(objects), ..) => objects.push(value.clone()),
            (Self::Ints(ints), Some(int), _) => ints.push(int),
            (Self::Floats(floats), _, Some(float)) if float.is_finite() => floats.push(float),
            (Self::Floats(floats), Some(int), _) if is_float_exact(&int) => floats.push(int as f64),
            _ if value.is_none() || float == Some(f64::INFINITY) => return Ok(false),
            (Self::Ints(ints), _, Some(float))
                if float.is_finite() && ints.iter().all(is_float_exact) =>
            {
                *self = Self::Floats(ints.iter().map(|&int| int as f64).chain([float]).collect());
            }
            _ => self.push_object(value)?,
        }
        Ok(true)
    }

    /// Appends a value, even one that would hide an edge.
    #[inline]
    fn push_any(&mut self, value: &Object<'py>) -> PyResult<()> {
        if !self.push(value)? {
            self.push_object(value)?;
        }
        Ok(())
    }

    /// Appends a value that is no plain number, and so turns the numbers before it into objects.
    #[cold]
    fn push_object(&mut self, value: &Object<'py>) -> PyResult<()> {
        match self {
            Self::Ints(ints) => *self = Self::objects(ints, value)?,
            Self::Floats(floats) => *self = Self::objects(floats, value)?,
            Self::Objects(objects) => objects.push(value.clone()),
        }
        Ok(())
    }

    fn finish(self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Self::Ints(values) => Numbers(Values::ints(values)).into_bound_py_any(py),
            Self::Floats(values) => Numbers(Values::floats(values)).into_bound_py_any(py),
            Self::Objects(values) => values.into_bound_py_any(py),
        }
    }

    fn objects<T: Copy + IntoPyObject<'py>>(numbers: &[T], last: &Object<'py>) -> PyResult<Self> {
        let objects = numbers.iter().map(|&number| number.into_bound_py_any(last.py()));
        Ok(Self::Objects(objects.chain([Ok(last.clone())]).collect::<PyResult<_>>()?))
    }
}
