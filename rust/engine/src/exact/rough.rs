//! Positive numbers to 128 significant bits, which settle nearly every question about a product.

use num_traits::ToPrimitive;

use super::number::{Number, power_of_two};
use crate::exact::weight::odd_and_exponent;

/// `mantissa * 2^exponent`, with the mantissa's top bit set. It errs downwards only: by less than
/// 2 in the last place of a number, and 4 more for each multiplication.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rough {
    exponent: i64,
    mantissa: u128,
}

impl Rough {
    pub const ONE: Self = Self { exponent: -127, mantissa: 1 << 127 };

    pub fn new(positive: &Number) -> Self {
        match positive {
            Number::Float(value) => {
                let (odd, exponent) = odd_and_exponent(*value);
                let shift = (odd as u128).leading_zeros();
                Self {
                    exponent: i64::from(exponent) - i64::from(shift),
                    mantissa: (odd as u128) << shift,
                }
            }
            &Number::Quotient(above, below) => {
                // Long division in two digits of 64 bits, after which the first has its top bit set.
                let (up, down) = (above.leading_zeros(), below.leading_zeros());
                let (above, below) = ((above as u64) << up, below << down);
                let shift = 64 - u32::from(above >= below);
                let (above, below) = (u128::from(above) << shift, u128::from(below));
                let mantissa = ((above / below) << 64) | (((above % below) << 64) / below);
                Self { exponent: i64::from(down) - i64::from(up + shift + 64), mantissa }
            }
            Number::Ratio(ratio) => {
                let (above, below) = (ratio.numer(), ratio.denom());
                let shift = 128 + below.bits() as i64 - above.bits() as i64;
                let quotient =
                    if shift >= 0 { (above << shift) / below } else { above / (below << -shift) };
                let extra = quotient.bits() as i64 - 128;
                Self {
                    exponent: extra - shift,
                    mantissa: (quotient >> extra).to_u128().unwrap_or(0),
                }
            }
        }
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        let halves = |value: u128| (value >> 64, value & u128::from(u64::MAX));
        let ((a, b), (c, d)) = (halves(self.mantissa), halves(other.mantissa));
        let ((ad, ad_low), (bc, bc_low)) = (halves(a * d), halves(b * c));
        let high = a * c + ad + bc + ((ad_low + bc_low + ((b * d) >> 64)) >> 64);
        let shift = high.leading_zeros();
        Self {
            exponent: self.exponent + other.exponent + 128 - i64::from(shift),
            mantissa: high << shift,
        }
    }

    /// A number that is at least this many last places higher.
    pub fn raised(self, places: u128) -> Self {
        match self.mantissa.checked_add(places) {
            Some(mantissa) => Self { mantissa, ..self },
            None => Self { exponent: self.exponent + 1, mantissa: (1 << 127) + places },
        }
    }

    /// This number less 1, correctly rounded, unless it is very far from 1.
    pub fn less_one(self) -> Option<f64> {
        let (mantissa, scale) = (self.mantissa, power_of_two(self.exponent.clamp(-128, 0)));
        match self.exponent {
            -127..=0 => Some((mantissa - (1 << -self.exponent)) as f64 * scale),
            -128 => Some(-(mantissa.wrapping_neg() as f64) * scale),
            _ => None,
        }
    }

    /// The natural logarithm. It is off by less than `2^-52 * (3 + 2 * |logarithm|)`.
    pub fn ln(self) -> f64 {
        let near_one = (self.mantissa >> 64) as u64 as f64 * power_of_two(-63);
        let halve = near_one > std::f64::consts::SQRT_2;
        let exponent = (self.exponent + 127 + i64::from(halve)) as f64;
        (if halve { near_one / 2.0 } else { near_one }).ln() + exponent * std::f64::consts::LN_2
    }
}
