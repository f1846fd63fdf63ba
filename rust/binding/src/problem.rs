//! The engine's problem, and the questions that need no iterator.

use std::sync::Arc;

use negcycles::{Algorithm, Halted, Mechanism, Poll, Query, Tuning};
use num_bigint::BigInt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::driver::Pulse;
use crate::edges::Edges;
use crate::numbers::Numbers;
use crate::parts::{PlainPart, to_plain};

/// The names of the tuned search's mechanisms, which a benchmark may switch off.
#[pyfunction]
pub fn mechanisms() -> Vec<String> {
    Mechanism::ALL.iter().map(|mechanism| format!("{mechanism:?}")).collect()
}

/// A weighted graph and a query.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Problem(pub Arc<negcycles::Problem>);

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (
        edges, numbers, *, threshold, length_bound, through, every_parallel_edge, algorithm, without
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        edges: &Edges,
        numbers: &Bound<'_, Numbers>,
        threshold: BigInt,
        length_bound: Option<usize>,
        through: Option<Vec<u32>>,
        every_parallel_edge: bool,
        algorithm: &str,
        without: Vec<String>,
    ) -> PyResult<Self> {
        let algorithm = match algorithm {
            "auto" => Algorithm::Auto,
            "all_nc" => Algorithm::AllNc,
            "all_nc_prime" => Algorithm::AllNcPrime,
            _ => return Err(PyValueError::new_err(format!("unknown algorithm {algorithm:?}"))),
        };
        let mechanism = |name: &String| {
            let known =
                mechanisms().iter().position(|known| known == name).map(|at| Mechanism::ALL[at]);
            known.ok_or_else(|| PyValueError::new_err(format!("unknown mechanism {name:?}")))
        };
        let off = without.iter().map(mechanism).collect::<PyResult<_>>()?;
        let tuning = Tuning { off, ..Tuning::default() };
        let query =
            Query { threshold, length_bound, through, every_parallel_edge, algorithm, tuning };
        let (py, numbers, mut edges) = (numbers.py(), numbers.get(), edges.0.clone());
        Ok(py.detach(|| {
            let (weights, hidden) = numbers.weights(edges.node_count);
            for edge in hidden {
                // As a self-loop of weight 0 it is on no negative cycle, and all ids stay put.
                let edges = Arc::make_mut(&mut edges);
                edges.heads[edge] = edges.tails[edge];
            }
            Self(Arc::new(negcycles::Problem::new(edges, weights, query)))
        }))
    }

    /// A number of bits that holds the absolute weight of any cycle.
    fn span_bits(&self) -> u64 {
        self.0.weights().span_bits()
    }

    /// The nodes of some negative cycle; one that `source` reaches, if given.
    fn any_negative_cycle(
        &self,
        py: Python<'_>,
        source: Option<u32>,
    ) -> PyResult<Option<Vec<u32>>> {
        let cycle = interruptible(py, |poll| self.0.any_negative_cycle(source, poll))?;
        Ok(cycle
            .map(|edges| edges.iter().map(|&edge| self.0.edges().tails[edge as usize]).collect()))
    }

    /// Up to `count` parts that list every cycle once.
    fn split(&self, py: Python<'_>, count: usize) -> PyResult<Vec<PlainPart>> {
        Ok(interruptible(py, |poll| negcycles::split(&self.0, count, poll))?
            .into_iter()
            .map(to_plain)
            .collect())
    }
}

/// Runs `work` detached from the interpreter, until it ends or a signal handler raises.
fn interruptible<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(Poll) -> Result<T, Halted> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (mut pulse, mut signal) = (Pulse::default(), Ok(()));
        let outcome = work(&mut || {
            signal = pulse.beat(|_| Ok(()));
            signal.is_err()
        });
        signal?;
        Ok(outcome.unwrap_or_else(|Halted| unreachable!("only a signal halts the work")))
    })
}
