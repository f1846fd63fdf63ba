//! The engine's problem, and the questions that need no iterator.

use std::sync::Arc;

use negcycles::{
    Algorithm, Item, LeastMean, Mechanism, Number, Planner, Query, Rises, Standing, Trade, Tuning,
};
use num_bigint::BigInt;
use pyo3::exceptions::{PyTimeoutError, PyValueError};
use pyo3::prelude::*;

use crate::budgets::within;
use crate::edges::Edges;
use crate::memory::make_room;
use crate::numbers::Numbers;
use crate::parts::{PlainPart, to_plain};
use crate::signals::interruptible;
use crate::values::{Reader, to_number};

type Object<'py> = Bound<'py, PyAny>;
type Ratio = (BigInt, BigInt);
/// A repair's rises by edge, its potentials, and the time-out that has cut its search short, if any. The
/// last list is empty, unless there is no repair. It then has a negative cycle that cannot be changed.
type PlainRises = (Vec<(u32, BigInt)>, Vec<BigInt>, Option<PyErr>, Vec<u32>);

/// The names of the tuned search's mechanisms, which a benchmark may switch off.
#[pyfunction]
pub fn mechanisms() -> Vec<String> {
    Mechanism::ALL.iter().map(|mechanism| format!("{mechanism:?}")).collect()
}

/// The engine's form of Python's `Query`, which has been located in its graph. The threshold is
/// left at 0, since it needs the scale of the weights.
pub fn to_query(query: &Object<'_>) -> PyResult<Query> {
    let unknown = |name: &str| PyValueError::new_err(format!("unknown name {name:?}"));
    let algorithm = match query.getattr("algorithm")?.extract()? {
        "auto" => Algorithm::Auto,
        "all_nc" => Algorithm::AllNc,
        "all_nc_prime" => Algorithm::AllNcPrime,
        other => return Err(unknown(other)),
    };
    let mechanism = |name: &String| {
        let position = mechanisms().iter().position(|known| known == name);
        position.map(|at| Mechanism::ALL[at]).ok_or_else(|| unknown(name))
    };
    let without: Vec<String> = query.getattr("without")?.extract()?;
    Ok(Query {
        threshold: BigInt::ZERO,
        length_bound: query.getattr("length_bound")?.extract()?,
        min_length: query.getattr("min_length")?.extract()?,
        through_edges: query.getattr("through_edges")?.extract()?,
        through: query.getattr("through")?.extract()?,
        every_parallel_edge: query.getattr("as_edges")?.extract()?,
        algorithm,
        tuning: Tuning {
            off: without.iter().map(mechanism).collect::<PyResult<_>>()?,
            ..Tuning::default()
        },
    })
}

fn to_standings(bytes: &[u8]) -> Vec<Standing> {
    let all = [Standing::Fixed, Standing::Changeable, Standing::Removed];
    bytes.iter().map(|&byte| all[usize::from(byte)]).collect()
}

/// A weighted graph and a query.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Problem(pub Arc<Planner>);

impl Problem {
    pub fn engine(&self) -> &Arc<negcycles::Problem> {
        self.0.problem()
    }
}

#[pymethods]
impl Problem {
    /// A `threshold` of `None` lets every cycle pass.
    #[new]
    fn new(
        py: Python<'_>,
        edges: &Edges,
        numbers: &Numbers,
        threshold: Option<BigInt>,
        query: &Object<'_>,
    ) -> PyResult<Self> {
        let mut plain = to_query(query)?;
        make_room(edges.0.tails.len() + edges.0.node_count, 16 + numbers.bytes_each())?;
        let problem = py.detach(|| {
            let (weights, hidden) = numbers.weights(edges.0.node_count);
            plain.threshold = threshold.unwrap_or_else(|| BigInt::from(1) << weights.span_bits());
            negcycles::Problem::new(edges.0.clone(), weights, plain).hiding(&hidden)
        });
        Ok(Self(Planner::new(within(problem, query)?)))
    }

    /// A search for arbitrage, and the number of edges that are no market. The `rates` are a list, or
    /// `(Numbers, denominator, value_of_edge)`. The `terms` are the usual fee and the goal, and
    /// `convert` is as for [`Reader`].
    #[staticmethod]
    fn of_market<'py>(
        edges: &Edges,
        rates: &Object<'py>,
        fees: Option<Vec<Object<'py>>>,
        terms: (Ratio, Ratio),
        convert: Py<PyAny>,
        query: &Object<'py>,
    ) -> PyResult<(Self, usize)> {
        let py = rates.py();
        make_room(edges.0.tails.len(), 2 * size_of::<Number>() + size_of::<Trade>() + 64)?;
        let mut reader = Reader::new(convert, &to_number(terms.0));
        let mut numbers = Vec::new();
        if let Ok((column, denominator, value_of)) =
            rates.extract::<(Bound<Numbers>, BigInt, Object)>()
        {
            for (edge, rate) in column.get().exactly(&denominator).into_iter().enumerate() {
                numbers.push(match rate.filter(Number::is_positive) {
                    None => reader.rate(&value_of.call1((edge,))?, edge)?,
                    good => good,
                });
            }
        } else {
            for (edge, rate) in rates.try_iter()?.enumerate() {
                numbers.push(reader.rate(&rate?, edge)?);
            }
        }
        let closed = numbers.iter().filter(|rate| rate.is_none()).count();
        let trades = reader.trades(py, numbers, fees.as_deref())?;
        let (goal, plain) = (to_number(terms.1), to_query(query)?);
        let problem = negcycles::Problem::of_market(edges.0.clone(), trades, &goal, plain);
        Ok((Self(Planner::new(within(problem, query)?)), closed))
    }

    /// The edges, scaled weight and scaled transit time of the cycle of least mean, if there is one.
    /// A time of 0 means that the cycle is negative, and the mean unbounded. `check` is called at
    /// intervals, and may raise.
    fn least_mean(
        &self,
        py: Python<'_>,
        transits: Option<&Numbers>,
        check: Py<PyAny>,
    ) -> PyResult<Option<(Vec<u32>, BigInt, BigInt)>> {
        make_room(self.engine().edges().tails.len(), transits.map_or(0, Numbers::bytes_each))?;
        // Its arithmetic is wider than that of a search.
        let bytes = 2 * self.engine().working_bytes();
        let transits = transits.map(|numbers| numbers.weights(self.engine().edges().node_count).0);
        Ok(
            match interruptible(py, bytes, Some(&check), |poll| {
                self.engine().least_mean(transits.as_ref(), poll)
            })? {
                LeastMean::NoCycle => None,
                LeastMean::Unbounded(cycle) => Some((cycle, (-1).into(), BigInt::ZERO)),
                LeastMean::Cycle(cycle, weight, time) => Some((cycle, weight, time)),
            },
        )
    }

    /// The cheapest rises, with a byte for the standing of each edge. `check` is as above. If that
    /// raises `TimeoutError` once there is a valid repair, this returns the error with the repair.
    fn least_rises(
        &self,
        py: Python<'_>,
        standings: &[u8],
        costs: Option<&Numbers>,
        check: Py<PyAny>,
    ) -> PyResult<PlainRises> {
        make_room(standings.len(), costs.map_or(1, Numbers::bytes_each))?;
        let costs = costs.map(|numbers| numbers.weights(self.engine().edges().node_count).0);
        let mut rises = None;
        let outcome = interruptible(py, 4 * self.engine().working_bytes(), Some(&check), |poll| {
            let found = self.engine().least_rises(&to_standings(standings), costs.as_ref(), poll);
            found.map(|found| rises = Some(found))
        });
        match (outcome, rises) {
            (Err(error), None) => Err(error),
            (Err(error), _) if !error.is_instance_of::<PyTimeoutError>(py) => Err(error),
            (outcome, Some(Rises::Found { rises, potentials, .. })) => {
                Ok((rises, potentials, outcome.err(), Vec::new()))
            }
            (outcome, Some(Rises::Impossible(cycle))) => {
                outcome.map(|()| (Vec::new(), Vec::new(), None, cycle))
            }
            (Ok(()), None) => unreachable!("a search that has ended has an outcome"),
        }
    }

    /// Negative cycles of edges with no changeable edge or node in common, given a byte for the standing
    /// of each edge or node.
    fn conflicts(
        &self,
        py: Python<'_>,
        by_nodes: bool,
        standings: &[u8],
        check: Py<PyAny>,
    ) -> PyResult<Vec<Vec<u32>>> {
        let item = if by_nodes { Item::Node } else { Item::Edge };
        interruptible(py, 2 * self.engine().working_bytes(), Some(&check), |poll| {
            self.engine().conflicts(item, &to_standings(standings), poll)
        })
    }

    /// Whether the graph has any cycle, whatever its weight.
    fn has_cycle(&self, py: Python<'_>) -> PyResult<bool> {
        interruptible(py, self.engine().working_bytes(), None, |poll| self.engine().has_cycle(poll))
    }

    /// Whether any edge is negative, or in a market gains.
    fn has_negative_edge(&self) -> bool {
        self.engine().has_negative_edge()
    }

    /// A number of bits that holds the absolute weight of any cycle.
    fn span_bits(&self) -> u64 {
        self.engine().weights().span_bits()
    }

    /// The nodes of some negative cycle; one that `source` reaches, if given.
    fn any_negative_cycle(
        &self,
        py: Python<'_>,
        source: Option<u32>,
    ) -> PyResult<Option<Vec<u32>>> {
        let cycle = interruptible(py, self.engine().working_bytes(), None, |poll| {
            self.engine().any_negative_cycle(source, poll)
        })?;
        Ok(cycle.map(|edges| {
            edges.iter().map(|&edge| self.engine().edges().tails[edge as usize]).collect()
        }))
    }

    /// Up to `count` parts that list every cycle once.
    fn split(&self, py: Python<'_>, count: usize) -> PyResult<Vec<PlainPart>> {
        Ok(interruptible(py, self.engine().working_bytes(), None, |poll| {
            negcycles::split(&self.0, count, poll)
        })?
        .into_iter()
        .map(to_plain)
        .collect())
    }
}
