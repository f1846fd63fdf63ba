//! Single weights, rates and fees, from Python's numbers to the engine's.

use std::collections::HashMap;

use negcycles::{Number, Share, Trade};
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyType};

type Object<'py> = Bound<'py, PyAny>;

/// The kinds of number, by rank: a sum is of the highest kind in the graph.
pub const INT: usize = 0;
pub const FRACTION: usize = 2;
pub const FLOAT: usize = 3;

/// Reads numbers. It knows the common ones, and asks Python about the rest and about bad ones.
pub struct Reader {
    /// `convert(role, value, edge)` gives `((numerator, denominator), kind)`, or `None` for a value
    /// that hides its edge, or raises.
    pub convert: Py<PyAny>,
    /// What a trade keeps unless it has a fee of its own, and what the fees seen lately leave.
    usual: Share,
    shares: HashMap<u64, Share>,
}

/// The fees that are remembered. A market has only a few.
const MAX_SHARES: usize = 64;

pub fn to_number((numerator, denominator): (BigInt, BigInt)) -> Number {
    Number::of_ratio(numerator, denominator)
}

/// A finite float, a small int or a fraction, with its kind.
#[inline]
fn common(value: &Object<'_>) -> PyResult<Option<(Number, usize)>> {
    static FRACTION_TYPE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    if let Ok(float) = value.cast::<PyFloat>() {
        return Ok(float.value().is_finite().then(|| (Number::Float(float.value()), FLOAT)));
    }
    if value.is_exact_instance_of::<PyInt>() {
        let small = value.extract::<i64>().ok().filter(|int| int.unsigned_abs() <= 1 << 53);
        return Ok(small.map(|int| (Number::Float(int as f64), INT)));
    }
    if !value.get_type().is(FRACTION_TYPE.import(value.py(), "fractions", "Fraction")?) {
        return Ok(None);
    }
    let ratio = value.call_method0(pyo3::intern!(value.py(), "as_integer_ratio"))?;
    let small = ratio.extract().map(|(above, below)| Number::Quotient(above, below));
    Ok(Some((small.or_else(|_| ratio.extract().map(to_number))?, FRACTION)))
}

impl Reader {
    pub fn new(convert: Py<PyAny>, usual_fee: &Number) -> Self {
        Self { convert, usual: Share::after(usual_fee), shares: HashMap::new() }
    }

    /// A number and its kind, or `None` if it hides its edge. `edge` is for the message if it is bad.
    #[inline]
    pub fn number<'py>(
        &self,
        role: &str,
        value: &Object<'py>,
        edge: impl IntoPyObject<'py>,
        is_plainly_good: impl Fn(&Number) -> bool,
    ) -> PyResult<Option<(Number, usize)>> {
        if let Some(number) = common(value)?.filter(|(number, _)| is_plainly_good(number)) {
            return Ok(Some(number));
        }
        let converted: Option<(_, usize)> =
            self.convert.bind(value.py()).call1((role, value, edge))?.extract()?;
        Ok(converted.map(|(ratio, kind)| (to_number(ratio), kind)))
    }

    /// A rate, or `None` for no market.
    #[inline]
    pub fn rate<'py>(
        &self,
        value: &Object<'py>,
        edge: impl IntoPyObject<'py>,
    ) -> PyResult<Option<Number>> {
        Ok(self.number("rate", value, edge, Number::is_positive)?.map(|(rate, _)| rate))
    }

    /// What a trade keeps under its own fee, or without one under the usual fee.
    pub fn share<'py>(
        &mut self,
        fee: Option<&Object<'py>>,
        edge: impl IntoPyObject<'py>,
    ) -> PyResult<Share> {
        let is_share = |fee: &Number| matches!(fee, Number::Float(0.0..1.0));
        Ok(match fee.map(|fee| self.number("fee", fee, edge, is_share)).transpose()?.flatten() {
            None => self.usual.clone(),
            Some((Number::Float(fee), _)) => {
                if self.shares.len() == MAX_SHARES {
                    self.shares.clear();
                }
                let after = || Share::after(&Number::Float(fee));
                self.shares.entry(fee.to_bits()).or_insert_with(after).clone()
            }
            Some((fee, _)) => Share::after(&fee),
        })
    }

    /// The trade of each edge, given its rate and perhaps its own fee.
    pub fn trades(
        &mut self,
        py: Python<'_>,
        rates: Vec<Option<Number>>,
        fees: Option<&[Object<'_>]>,
    ) -> PyResult<Vec<Option<Trade>>> {
        let mut trades = Vec::with_capacity(rates.len());
        for (edge, rate) in rates.into_iter().enumerate() {
            py.check_signals()?;
            let fee = fees.map(|fees| &fees[edge]).filter(|fee| !fee.is_none());
            let kept = self.share(fee, edge)?;
            trades.push(rate.map(|rate| Trade::new(rate, kept)));
        }
        Ok(trades)
    }
}
