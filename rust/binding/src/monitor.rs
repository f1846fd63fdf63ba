//! The structure behind both monitors: a graph that changes, with Python's labels and exact values.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use negcycles::{Candidates, Goal, LiveGraph, Number, Trade, profit};
use num_bigint::BigInt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use crate::edges::Edges;
use crate::memory::make_room;
use crate::news::News;
use crate::problem::to_query;
use crate::values::{FLOAT, INT, Reader, to_number};

type Object<'py> = Bound<'py, PyAny>;

/// The most memory that a new edge takes, with the doubling of all that holds it.
const CHANGE_BYTES: usize = 1 << 10;
/// The changes that are read between two looks at the free memory.
const CHANGES_PER_CHECK: usize = 1 << 14;

/// The exact value of an edge: a weight and its kind, or a trade.
enum Value {
    Weight(Number, usize),
    Trade(Trade),
}

/// What makes a cycle wanted: a threshold, which may be infinite, or a goal.
enum Test {
    Below(Option<Number>),
    Exceeds(Goal),
}

struct Record {
    /// `(u, v)` or `(u, v, key)`, and its value and own fee as they were given.
    edge: Py<PyTuple>,
    given: Py<PyAny>,
    fee: Option<Py<PyAny>>,
    value: Value,
}

/// A change that has been checked, but not yet applied.
struct Change<'py> {
    edge: Bound<'py, PyTuple>,
    id: Option<u32>,
    given: Object<'py>,
    fee: Option<Object<'py>>,
    /// `None` removes the edge.
    value: Option<Value>,
}

/// `(nodes, edges, keys, values, fees, the edges of the last update)`.
type Export<'py> = (
    Bound<'py, PyList>,
    Edges,
    Option<Vec<Object<'py>>>,
    Vec<Py<PyAny>>,
    Vec<Option<Py<PyAny>>>,
    Vec<u32>,
);

#[pyclass(module = "nx_negcycles._native")]
pub struct Monitor {
    graph: LiveGraph,
    candidates: Candidates,
    test: Test,
    reader: Reader,
    /// `total(values, kind)` adds up fractions and decimals.
    total: Py<PyAny>,
    /// The items in an edge's tuple.
    width: usize,
    nodes: Py<PyList>,
    /// From a node to its position, and from an edge to its id.
    positions: Py<PyDict>,
    ids: Py<PyDict>,
    /// The fees of the edges that are no market for now.
    waiting_fees: Py<PyDict>,
    /// By id.
    records: Vec<Option<Record>>,
    /// How many weights there are of each kind.
    kinds: [usize; 4],
    changed: Vec<u32>,
    updates: Arc<AtomicU64>,
}

#[pymethods]
impl Monitor {
    /// `limit` is the threshold, or with a `fee` the goal of a market. The graph starts empty.
    #[new]
    #[pyo3(signature = (*, keyed, query, limit, fee, convert, total))]
    fn new(
        py: Python<'_>,
        keyed: bool,
        query: &Object<'_>,
        limit: Option<(BigInt, BigInt)>,
        fee: Option<(BigInt, BigInt)>,
        convert: Py<PyAny>,
        total: Py<PyAny>,
    ) -> PyResult<Self> {
        let (limit, fee) = (limit.map(to_number), fee.map(to_number));
        let (test, limit, scale) = match (limit, &fee) {
            (Some(goal), Some(_)) => {
                let goal = Goal::new(&goal, 0);
                let cost = goal.cost();
                (Test::Exceeds(goal), cost, 1.0)
            }
            (limit, _) => {
                let rounded = limit.as_ref().map_or(f64::INFINITY, Number::rounded);
                (Test::Below(limit), rounded, f64::MIN_POSITIVE)
            }
        };
        let dict = || PyDict::new(py).unbind();
        Ok(Self {
            graph: LiveGraph::default(),
            candidates: Candidates::new(&to_query(query)?, limit, scale),
            test,
            reader: Reader::new(convert, &fee.unwrap_or(Number::Float(0.0))),
            total,
            width: 2 + usize::from(keyed),
            nodes: PyList::empty(py).unbind(),
            positions: dict(),
            ids: dict(),
            waiting_fees: dict(),
            records: Vec::new(),
            kinds: [0; 4],
            changed: Vec::new(),
            updates: Arc::default(),
        })
    }

    /// Applies all the changes or none. `fees`, if given, has a fee or `None` for each, and the
    /// `nodes` are added first.
    #[pyo3(signature = (changes, fees = None, nodes = Vec::new()))]
    fn apply<'py>(
        &mut self,
        changes: &Object<'py>,
        fees: Option<Vec<Object<'py>>>,
        nodes: Vec<Object<'py>>,
    ) -> PyResult<()> {
        let py = changes.py();
        let mut checked = Vec::new();
        for (at, change) in changes.try_iter()?.enumerate() {
            py.check_signals()?;
            if at % CHANGES_PER_CHECK == CHANGES_PER_CHECK - 1 {
                make_room(at + nodes.len(), CHANGE_BYTES)?;
            }
            let fee = fees.as_ref().map(|fees| &fees[at]).filter(|fee| !fee.is_none());
            checked.push(self.check(&change?, fee.cloned())?);
        }
        if self.records.len() + checked.len() > self.records.capacity() {
            make_room(self.records.len() + checked.len() + nodes.len(), CHANGE_BYTES)?;
        }
        let checked = last_of_repeats(checked)?;
        let is_first = self.updates.fetch_add(1, Relaxed) == 0;
        self.changed.clear();
        nodes.iter().try_for_each(|node| self.position(node).map(drop))?;
        checked.into_iter().try_for_each(|change| self.commit(change, is_first))
    }

    /// The wanted cycles through the edges of the last update, or `None` if that takes a full search.
    fn news(&mut self, py: Python<'_>) -> PyResult<Option<News>> {
        let Some(candidates) = self.graph.cycles_through(&self.changed, &self.candidates) else {
            return Ok(None);
        };
        let items = PyList::empty(py);
        for cycle in candidates.iter() {
            if let Some(item) = self.item(py, cycle)? {
                items.append(item)?;
            }
        }
        self.until_next_update(&items).map(Some)
    }

    /// Whether this edge has a fee of its own.
    fn has_fee(&self, edge: &Object<'_>) -> PyResult<bool> {
        match self.ids.bind(edge.py()).get_item(edge)? {
            Some(id) => Ok(self.record(id.extract()?).fee.is_some()),
            None => self.waiting_fees.bind(edge.py()).contains(edge),
        }
    }

    /// An iterator of these items that raises once the graph has changed.
    fn until_next_update(&self, items: &Object<'_>) -> PyResult<News> {
        Ok(News::new(items.try_iter()?.unbind(), self.updates.clone()))
    }

    /// The graph as it stands, with its edges numbered afresh.
    fn export<'py>(&self, py: Python<'py>) -> PyResult<Export<'py>> {
        make_room(self.records.len(), 128)?;
        let (mut tails, mut heads, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        let (mut values, mut fees, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
        for (record, id) in self.records.iter().zip(0..) {
            numbers.push(tails.len() as u32);
            let Some(Record { edge, given, fee, .. }) = record else { continue };
            let [tail, head] = self.graph.ends(id);
            tails.push(tail);
            heads.push(head);
            keys.extend((self.width == 3).then(|| edge.bind(py).get_item(2)).transpose()?);
            values.push(given.clone_ref(py));
            fees.push(fee.as_ref().map(|fee| fee.clone_ref(py)));
        }
        let nodes = self.nodes.bind(py).get_slice(0, usize::MAX);
        let edges = Edges::checked(nodes.len(), tails, heads)?;
        let changed = self.changed.iter().map(|&id| numbers[id as usize]).collect();
        Ok((nodes, edges, (self.width == 3).then_some(keys), values, fees, changed))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        for Record { edge, given, fee, .. } in self.records.iter().flatten() {
            visit.call(edge).and(visit.call(given)).and(visit.call(fee))?;
        }
        [&self.positions, &self.ids, &self.waiting_fees]
            .into_iter()
            .try_for_each(|dict| visit.call(dict))?;
        visit.call(&self.nodes).and(visit.call(&self.total)).and(visit.call(&self.reader.convert))
    }

    fn __clear__(&mut self) {
        self.records.clear();
    }
}

/// Each edge's last change, in the place of its first.
fn last_of_repeats(changes: Vec<Change<'_>>) -> PyResult<Vec<Change<'_>>> {
    let [first, _, ..] = &changes[..] else { return Ok(changes) };
    let (new_edges, mut old_edges) =
        (PyDict::new(first.edge.py()), HashMap::with_capacity(changes.len()));
    let mut kept = Vec::with_capacity(changes.len());
    for change in changes {
        let place = match change.id {
            Some(id) => *old_edges.entry(id).or_insert(kept.len()),
            None => new_edges.call_method1("setdefault", (&change.edge, kept.len()))?.extract()?,
        };
        match kept.get_mut(place) {
            Some(earlier) => *earlier = change,
            None => kept.push(change),
        }
    }
    Ok(kept)
}

impl Monitor {
    fn record(&self, id: u32) -> &Record {
        self.records[id as usize].as_ref().unwrap_or_else(|| unreachable!("edge {id} was removed"))
    }

    fn check<'py>(
        &mut self,
        change: &Object<'py>,
        mut fee: Option<Object<'py>>,
    ) -> PyResult<Change<'py>> {
        let (py, width) = (change.py(), self.width);
        let shape = || {
            let form =
                if width == 3 { "(u, v, key, value) on a multigraph" } else { "(u, v, value)" };
            format!("each of the changes must be {form}, not {change:?}")
        };
        let items = match (change.cast::<PyTuple>(), change.cast::<PyList>()) {
            (Ok(tuple), _) => tuple.clone(),
            (_, Ok(list)) => list.to_tuple(),
            _ => return Err(PyTypeError::new_err(shape())),
        };
        if items.len() != width + 1 {
            return Err(PyValueError::new_err(shape()));
        }
        let (edge, given) = (items.get_slice(0, width), items.get_item(width)?);
        let unhashable = |error: PyErr| match error.is_instance_of::<PyTypeError>(py) {
            true => {
                PyTypeError::new_err(format!("the change {change:?} has an unhashable node or key"))
            }
            false => error,
        };
        let id: Option<u32> = self
            .ids
            .bind(py)
            .get_item(&edge)
            .map_err(unhashable)?
            .map(|id| id.extract())
            .transpose()?;
        if id.is_none() && edge.iter().any(|item| item.is_none()) {
            return Err(PyValueError::new_err(format!(
                "None cannot be a node or a key: {change:?}"
            )));
        }
        let value = if let Test::Exceeds(_) = self.test {
            let kept = match id.filter(|_| fee.is_none()).map(|id| self.record(id)) {
                Some(Record { value: Value::Trade(trade), fee: old_fee, .. }) => {
                    fee = old_fee.as_ref().map(|fee| fee.bind(py).clone());
                    trade.kept().clone()
                }
                _ => {
                    fee = fee.or(self.waiting_fees.bind(py).get_item(&edge)?);
                    self.reader.share(fee.as_ref(), &edge)?
                }
            };
            self.reader.rate(&given, &edge)?.map(|rate| Value::Trade(Trade::new(rate, kept)))
        } else {
            let weight = self.reader.number("weight", &given, &edge, |_| true)?;
            weight.map(|(number, kind)| Value::Weight(number, kind))
        };
        Ok(Change { edge, id, given, fee, value })
    }

    /// A node's position, which is the next free one if it is new.
    fn position(&self, node: &Object<'_>) -> PyResult<u32> {
        let (positions, nodes) = (self.positions.bind(node.py()), self.nodes.bind(node.py()));
        if let Some(position) = positions.get_item(node)? {
            return position.extract();
        }
        positions.set_item(node, nodes.len())?;
        nodes.append(node)?;
        Ok(nodes.len() as u32 - 1)
    }

    fn commit(&mut self, change: Change<'_>, is_first: bool) -> PyResult<()> {
        let (py, Change { edge, id, given, fee, value }) = (change.edge.py(), change);
        let old = id.and_then(|id| self.records[id as usize].take());
        if let Some(Record { value: Value::Weight(_, kind), .. }) = old {
            self.kinds[kind] -= 1;
        }
        let cost = match &value {
            Some(Value::Weight(number, kind)) => {
                self.kinds[*kind] += 1;
                number.rounded()
            }
            Some(Value::Trade(trade)) => trade.cost(),
            None => 0.0,
        };
        let (id, edge, value) = match (id.zip(old), value) {
            (Some((id, old)), Some(value)) => {
                self.graph.set_cost(id, cost);
                (id, old.edge, value)
            }
            (None, Some(value)) => {
                let (id, edge) = self.add(&edge, cost)?;
                (id, edge, value)
            }
            (old, None) => {
                if let Some((id, _)) = old {
                    self.graph.remove(id);
                    self.ids.bind(py).del_item(&edge)?;
                }
                // A rate of 0 or NaN closes a market for a while, and `None` removes it for good.
                return match fee.filter(|_| is_first || !given.is_none()) {
                    Some(fee) => self.waiting_fees.bind(py).set_item(edge, fee),
                    None => self.waiting_fees.call_method1(py, "pop", (edge, py.None())).map(drop),
                };
            }
        };
        if let (Test::Exceeds(goal), Value::Trade(trade)) = (&mut self.test, &value) {
            goal.allow_for(trade, self.candidates.length().min(self.nodes.bind(py).len()));
        }
        self.records[id as usize] =
            Some(Record { edge, given: given.unbind(), fee: fee.map(Bound::unbind), value });
        self.changed.push(id);
        Ok(())
    }

    /// Adds an edge. Returns its id, and its tuple of the graph's own node objects.
    fn add(&mut self, edge: &Bound<'_, PyTuple>, cost: f64) -> PyResult<(u32, Py<PyTuple>)> {
        let (py, mut items) = (edge.py(), edge.iter().collect::<Vec<_>>());
        let ends = [self.position(&items[0])?, self.position(&items[1])?];
        for (item, end) in items.iter_mut().zip(ends) {
            *item = self.nodes.bind(py).get_item(end as usize)?;
        }
        let (id, edge) = (self.graph.add(ends, cost), PyTuple::new(py, items)?);
        self.records.resize_with(self.records.len().max(id as usize + 1), || None);
        self.ids.bind(py).set_item(&edge, id)?;
        if self.waiting_fees.bind(py).contains(&edge)? {
            self.waiting_fees.bind(py).del_item(&edge)?;
        }
        Ok((id, edge.unbind()))
    }

    /// A candidate as `(edges, weight or profit)`, if its exact value passes the test.
    fn item<'py>(&self, py: Python<'py>, cycle: &[u32]) -> PyResult<Option<Object<'py>>> {
        let records = cycle.iter().map(|&id| self.record(id));
        let value = match &self.test {
            Test::Exceeds(goal) => {
                let trades = records.clone().filter_map(|record| match &record.value {
                    Value::Trade(trade) => Some(trade),
                    Value::Weight(..) => None,
                });
                goal.is_met(trades.clone()).then(|| profit(trades).into_bound_py_any(py))
            }
            Test::Below(threshold) => self.weigh(py, records.clone(), threshold.as_ref()),
        };
        let edges: Vec<_> = records.map(|record| &record.edge).collect();
        value.map(|value| (edges, value?).into_bound_py_any(py)).transpose()
    }

    /// The weight of a cycle, of the graph's kind, if it is below the threshold.
    fn weigh<'a, 'py>(
        &self,
        py: Python<'py>,
        records: impl Iterator<Item = &'a Record> + Clone,
        threshold: Option<&Number>,
    ) -> Option<PyResult<Object<'py>>> {
        let numbers = records.clone().filter_map(|record| match &record.value {
            Value::Weight(number, _) => Some(number),
            Value::Trade(_) => None,
        });
        // Rounding keeps the order, so only a tie of the rounded numbers needs the exact ones.
        let (rounded, limit) = (Number::rounded_sum(numbers.clone()), self.candidates.limit());
        let is_exactly_below =
            |threshold: &Number| Number::sum(numbers.clone()) < threshold.to_ratio();
        if rounded > limit || (rounded == limit && !threshold.is_none_or(is_exactly_below)) {
            return None;
        }
        Some(match self.kinds.iter().rposition(|&count| count > 0).unwrap_or(INT) {
            FLOAT => rounded.into_bound_py_any(py),
            INT if rounded.abs() < (1_u64 << 53) as f64 => (rounded as i64).into_bound_py_any(py),
            kind => self
                .total
                .bind(py)
                .call1((records.map(|record| &record.given).collect::<Vec<_>>(), kind)),
        })
    }
}
