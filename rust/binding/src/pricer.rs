//! The engine's pricer.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use negcycles::{Batch, Prices, Pricing, ReducedWeights};
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::driver::{Driver, Gauges, Run};
use crate::lists::ListMaker;
use crate::memory::make_room;
use crate::numbers::Numbers;
use crate::problem::Problem;
use crate::signals::interruptible;

/// The bits of a solver's duals that can be trusted. It has rounded them many times.
const SOLVER_PRECISION: u32 = 40;

/// Python's `ScaledPrices`.
#[derive(FromPyObject)]
struct ScaledPrices<'py> {
    /// Those of the nodes in order, and then one for each of the `edges`.
    numbers: Bound<'py, Numbers>,
    edges: Vec<u32>,
    /// The positions of the numbers that stand for minus infinity.
    hidden: Vec<usize>,
    price_factor: BigInt,
    weight_factor: BigInt,
    threshold: Option<BigInt>,
    unit: Bound<'py, PyAny>,
}

/// A problem that is searched again and again under other prices.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Pricer {
    engine: Arc<negcycles::Pricer>,
    work: AtomicU64,
}

#[pymethods]
impl Pricer {
    #[new]
    fn new(py: Python<'_>, problem: &Problem) -> PyResult<Self> {
        let problem = problem.engine();
        let engine = interruptible(py, 3 * problem.working_bytes(), None, |poll| {
            negcycles::Pricer::new(problem.clone(), poll)
        })?;
        Ok(Self { engine, work: AtomicU64::new(0) })
    }

    /// Appends up to `k` of `(cycle, reduced weight)` to `found`. After a time-out that has the best
    /// so far. The `graph` is the problem's. Returns whether the lightest is negative only within the
    /// rounding noise of floats.
    fn price(
        &self,
        graph: &Bound<'_, PyAny>,
        prices: ScaledPrices<'_>,
        k: usize,
        is_best: bool,
        run: Run,
        found: &Bound<'_, PyList>,
    ) -> PyResult<bool> {
        let (py, problem) = (graph.py(), self.engine.problem());
        let mut lists = ListMaker::new(graph, prices.unit.extract()?, true);
        let mut precision: Option<u32> = prices.unit.getattr("precision")?.extract()?;
        // With any other threshold, rounding noise around 0 decides nothing.
        precision = precision.filter(|_| prices.threshold == Some(BigInt::ZERO));
        precision = precision.map(|bits| bits.min(SOLVER_PRECISION));
        let prices = self.to_prices(prices)?;
        make_room(problem.edges().tails.len(), 32)?;
        let reduced = py.detach(|| Arc::new(ReducedWeights::new(self.engine.clone(), prices)));
        let source = Box::new(Pricing::new(reduced.clone(), k, is_best));
        let mut driver = Driver::new(problem.clone(), source, &run, None, None);
        let (gauges, mut batch, mut is_noise) = (Gauges::default(), Batch::default(), false);
        loop {
            driver.fetch(py, &gauges, &mut batch)?;
            let Some(lightest) = batch.get(0) else { break };
            is_noise |= precision.take().is_some_and(|bits| reduced.is_noise(lightest, bits));
            for (index, cycle) in batch.iter().enumerate() {
                let weight = || batch.weight(index);
                found.append(driver.timed(|problem| lists.item(py, problem, cycle, weight))?)?;
            }
        }
        self.work.fetch_add(gauges.cost().0.effort.work, Relaxed);
        Ok(is_noise)
    }

    /// The counted work of all calls that have ended, for tests and benchmarks.
    fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }
}

impl Pricer {
    fn to_prices(&self, scaled: ScaledPrices<'_>) -> PyResult<Prices> {
        let ScaledPrices { numbers, edges, hidden, price_factor, weight_factor, threshold, .. } =
            scaled;
        let (numbers, node_count) = (numbers.get(), self.engine.problem().edges().node_count);
        let bytes_each = 3 * numbers.bytes_each() + price_factor.bits() as usize / 8;
        make_room(node_count + edges.len(), bytes_each)?;
        let integers = numbers.weights(0).0.to_big().into_iter();
        let mut nodes = Vec::from_iter(integers.map(|price| Some(price * &price_factor)));
        hidden.into_iter().for_each(|at| nodes[at] = None);
        let edges = edges.into_iter().zip(nodes.split_off(node_count)).collect();
        Ok(Prices { weight_factor, nodes, edges, threshold })
    }
}
