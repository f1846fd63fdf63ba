//! One exact number.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::exact::weight::{binary_places, max_bits, odd_and_exponent};

/// A finite number, exactly.
#[derive(Clone, Debug)]
pub enum Number {
    /// This and the next are the common cases, which need no big integer.
    Float(f64),
    /// A numerator and a positive denominator.
    Quotient(i64, u64),
    /// Any other. It need not be in lowest terms.
    Ratio(Arc<BigRational>),
}

impl Number {
    /// The quotient of two integers, of which the second is positive.
    pub fn of_ratio(numerator: BigInt, denominator: BigInt) -> Self {
        Self::Ratio(Arc::new(BigRational::new_raw(numerator, denominator)))
    }

    /// As a numerator and a positive denominator.
    pub fn to_ratio(&self) -> BigRational {
        match self {
            Self::Float(value) => {
                let (odd, exponent) = odd_and_exponent(*value);
                let (up, down) = (exponent.max(0), (-exponent).max(0));
                BigRational::new_raw(BigInt::from(odd) << up, BigInt::from(1) << down)
            }
            &Self::Quotient(above, below) => BigRational::new_raw(above.into(), below.into()),
            Self::Ratio(ratio) => BigRational::clone(ratio),
        }
    }

    /// Whether it is above 0.
    pub fn is_positive(&self) -> bool {
        match self {
            Self::Float(value) => *value > 0.0,
            Self::Quotient(above, _) => *above > 0,
            Self::Ratio(ratio) => ratio.numer().is_positive(),
        }
    }

    /// The nearest float, which may be infinite.
    pub fn rounded(&self) -> f64 {
        match self {
            Self::Float(value) => *value,
            _ => self.to_ratio().to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The exact sum.
    pub fn sum<'a>(numbers: impl Iterator<Item = &'a Self>) -> BigRational {
        numbers.fold(BigRational::zero(), |sum, number| sum + number.to_ratio())
    }

    /// The correctly rounded sum.
    pub fn rounded_sum<'a>(numbers: impl Iterator<Item = &'a Self> + Clone) -> f64 {
        let as_float = |number: &Self| if let Self::Float(x) = number { Some(*x) } else { None };
        if let Some(floats) = numbers.clone().map(as_float).collect::<Option<Vec<f64>>>()
            && let places @ ..1000 = binary_places(&floats)
            && max_bits(&floats, places) + u64::from(floats.len().max(1).ilog2()) < 126
        {
            // The cast rounds to nearest, and scaling by a power of two is then exact.
            let scaled = floats.iter().map(|&value| odd_and_exponent(value));
            let shifted = scaled
                .filter(|&(odd, _)| odd != 0)
                .map(|(odd, exponent)| i128::from(odd) << (exponent + places as i32));
            return shifted.sum::<i128>() as f64 * power_of_two(-i64::from(places));
        }
        Self::sum(numbers).to_f64().unwrap_or(f64::NAN)
    }
}

/// For an exponent within the range of normal floats.
pub(crate) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}
