//! Weights that need no Python object each.

use std::sync::Arc;

use negcycles::{Number, Weights, binary_places};
use num_bigint::BigInt;
use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::memory::make_room;

pub enum Values {
    Ints(Arc<Vec<i64>>),
    /// Integers of which some need more than 64 bits.
    Wide(Vec<i128>),
    /// Finite, or infinite for a hidden edge, and their [`binary_places`].
    Floats(Vec<f64>, u32),
    /// Integers of any size, or `None` for a hidden edge.
    Big(Vec<Option<BigInt>>),
}

impl Values {
    pub fn ints(values: Vec<i64>) -> Self {
        Self::Ints(Arc::new(values))
    }

    pub fn wide(values: Vec<i128>) -> Self {
        values
            .iter()
            .map(|&value| value.try_into())
            .collect::<Result<_, _>>()
            .map_or(Self::Wide(values), Self::ints)
    }

    pub fn floats(values: Vec<f64>) -> Self {
        let places = binary_places(&values);
        Self::Floats(values, places)
    }
}

/// One number for each edge.
#[pyclass(frozen, module = "nx_negcycles._native")]
pub struct Numbers(pub Values);

impl Numbers {
    fn len(&self) -> usize {
        match &self.0 {
            Values::Ints(values) => values.len(),
            Values::Wide(values) => values.len(),
            Values::Floats(values, _) => values.len(),
            Values::Big(values) => values.len(),
        }
    }

    /// About the most memory that one takes as an integer, in the engine or in Python.
    pub fn bytes_each(&self) -> usize {
        let bits = match &self.0 {
            Values::Ints(_) | Values::Wide(_) => 0,
            Values::Floats(values, places) => {
                let largest = values
                    .iter()
                    .filter(|value| value.is_finite())
                    .fold(1.0, |most, value| value.abs().max(most));
                *places as usize + largest.log2() as usize
            }
            Values::Big(values) => {
                values.iter().flatten().map(BigInt::bits).max().unwrap_or(0) as usize
            }
        };
        64 + bits / 7
    }

    /// Each number, where an integer counts in units of one over `denominator`. `None` stands for
    /// one that is hidden or infinite.
    pub fn exactly(&self, denominator: &BigInt) -> Vec<Option<Number>> {
        let ratio = |value: BigInt| Number::of_ratio(value, denominator.clone());
        let small = u64::try_from(denominator).ok();
        let quotient = |value: i128| match (i64::try_from(value), small) {
            (Ok(above), Some(below)) => Some(Number::Quotient(above, below)),
            _ => Some(ratio(value.into())),
        };
        match &self.0 {
            Values::Ints(values) => values.iter().map(|&value| quotient(value.into())).collect(),
            Values::Wide(values) => values.iter().copied().map(quotient).collect(),
            Values::Floats(values, _) => values
                .iter()
                .map(|&value| value.is_finite().then_some(Number::Float(value)))
                .collect(),
            Values::Big(values) => values.iter().map(|value| value.clone().map(ratio)).collect(),
        }
    }

    /// The engine's integer weights, with 0 for the hidden edges, and those edges.
    pub fn weights(&self, node_count: usize) -> (Weights, Vec<usize>) {
        match &self.0 {
            Values::Ints(values) => (Weights::from_ints(values.clone(), node_count), Vec::new()),
            Values::Wide(values) => (Weights::from_wide(values.clone(), node_count), Vec::new()),
            Values::Floats(values, places) => {
                let (shown, hidden) =
                    unhide(values.iter().map(|&value| value.is_finite().then_some(value)));
                (Weights::from_floats(shown, *places, node_count), hidden)
            }
            Values::Big(values) => {
                let (shown, hidden) = unhide(values.iter().cloned());
                (Weights::from_big(shown, node_count), hidden)
            }
        }
    }
}

fn unhide<T: Default>(values: impl Iterator<Item = Option<T>>) -> (Vec<T>, Vec<usize>) {
    let mut hidden = Vec::new();
    let show = |(edge, value): (usize, Option<T>)| {
        value.unwrap_or_else(|| {
            hidden.push(edge);
            T::default()
        })
    };
    (values.enumerate().map(show).collect(), hidden)
}

#[pymethods]
impl Numbers {
    /// From a list of floats, or else of ints and `None`.
    #[new]
    fn new(values: &Bound<'_, PyList>, floats: bool) -> PyResult<Self> {
        make_room(values.len(), 80)?;
        Ok(Self(if floats {
            Values::floats(values.extract()?)
        } else {
            values.extract().map(Values::ints).or_else(|_| values.extract().map(Values::Big))?
        }))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, bool)> {
        Ok((self.to_list(py)?, self.binary_places().is_some()))
    }

    /// From a buffer of 64-bit floats or integers.
    #[staticmethod]
    fn from_buffer(buffer: &Bound<'_, PyAny>) -> PyResult<Self> {
        make_room(buffer.len()?, 8)?;
        Ok(Self(match PyBuffer::<f64>::get(buffer) {
            Ok(floats) => Values::floats(floats.to_vec(buffer.py())?),
            Err(_) => Values::ints(PyBuffer::get(buffer)?.to_vec(buffer.py())?),
        }))
    }

    /// From 128-bit integers, as Arrow stores decimals.
    #[staticmethod]
    fn from_int128(bytes: &[u8]) -> PyResult<Self> {
        make_room(bytes.len(), 2)?;
        Ok(Self(Values::wide(
            bytes.as_chunks().0.iter().copied().map(i128::from_ne_bytes).collect(),
        )))
    }

    /// For floats: the engine's weights are these numbers times 2 to this power.
    fn binary_places(&self) -> Option<u32> {
        if let Values::Floats(_, places) = self.0 { Some(places) } else { None }
    }

    /// The position of the first number below 0.
    fn first_negative(&self) -> Option<usize> {
        match &self.0 {
            Values::Ints(values) => values.iter().position(|&value| value < 0),
            Values::Wide(values) => values.iter().position(|&value| value < 0),
            Values::Floats(values, _) => values.iter().position(|&value| value < 0.0),
            Values::Big(values) => values
                .iter()
                .position(|value| value.as_ref().is_some_and(|value| *value < BigInt::ZERO)),
        }
    }

    /// Whether every number is 0 or hidden.
    fn is_blank(&self) -> bool {
        match &self.0 {
            Values::Ints(values) => values.iter().all(|&value| value == 0),
            Values::Wide(values) => values.iter().all(|&value| value == 0),
            Values::Floats(values, _) => {
                values.iter().all(|&value| value == 0.0 || value.is_infinite())
            }
            Values::Big(values) => values.iter().flatten().all(|value| *value == BigInt::ZERO),
        }
    }

    /// The numbers as the engine's integers, with `None` for a hidden one.
    fn integers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if self.binary_places().is_none() {
            return self.to_list(py);
        }
        make_room(self.len(), 2 * self.bytes_each())?;
        let (weights, hidden) = self.weights(0);
        let mut integers: Vec<_> = weights.to_big().into_iter().map(Some).collect();
        hidden.into_iter().for_each(|at| integers[at] = None);
        integers.into_bound_py_any(py)
    }

    /// The numbers of these edges.
    fn take(&self, edges: &Bound<'_, PyAny>) -> PyResult<Self> {
        fn pick<T: Clone>(values: &[T], edges: &[usize]) -> Vec<T> {
            edges.iter().map(|&edge| values[edge].clone()).collect()
        }
        make_room(edges.len()?, 80)?;
        let edges: Vec<usize> = edges.extract()?;
        Ok(Self(match &self.0 {
            Values::Ints(values) => Values::ints(pick(values, &edges)),
            Values::Wide(values) => Values::Wide(pick(values, &edges)),
            Values::Floats(values, _) => Values::floats(pick(values, &edges)),
            Values::Big(values) => Values::Big(pick(values, &edges)),
        }))
    }

    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        make_room(self.len(), self.bytes_each())?;
        match &self.0 {
            Values::Ints(values) => values.as_slice().into_bound_py_any(py),
            Values::Wide(values) => values.into_bound_py_any(py),
            Values::Floats(values, _) => values.into_bound_py_any(py),
            Values::Big(values) => values.into_bound_py_any(py),
        }
    }
}
