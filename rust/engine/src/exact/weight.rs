//! One arithmetic: weights are integers of the narrowest type in which no sum can overflow.

use std::fmt::Debug;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Float, FromPrimitive, Signed, ToPrimitive, Zero};

use crate::support::select;

/// An integer type that the searches are generic over.
pub(crate) trait Weight:
    Clone
    + Debug
    + Default
    + Ord
    + Signed
    + Send
    + Sync
    + From<i64>
    + FromPrimitive
    + ToPrimitive
    + Into<BigInt>
    + TryFrom<BigInt>
    + 'static
{
    /// Whether its arithmetic is so slow that nothing around it is worth compiling twice.
    const IS_BIG: bool;

    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn widen(self) -> Sum;

    /// Weights that are known to be of this type.
    fn all_of(weights: &Weights) -> &[Self];

    /// About the memory that it takes beyond its own size.
    #[inline(always)]
    fn heap_bytes(&self) -> usize {
        if Self::IS_BIG { 32 + self.clone().widen().bit_length() as usize / 8 } else { 0 }
    }

    /// Narrows a value that is known to lie within the range of path weights.
    fn narrow(value: &BigInt) -> Self {
        Self::try_from(value.clone()).unwrap_or_else(|_| unreachable!("{value} is out of range"))
    }
}

macro_rules! impl_weight {
    ($type:ty, $column:ident, $variant:ident, $inline:ident) => {
        impl Weight for $type {
            const IS_BIG: bool = std::mem::needs_drop::<Self>();

            #[inline($inline)]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline($inline)]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            #[inline(always)]
            fn widen(self) -> Sum {
                Sum::$variant(self.into())
            }
            fn all_of(weights: &Weights) -> &[Self] {
                let Column::$column(values) = &weights.column else {
                    unreachable!("the weights are of another type")
                };
                values
            }
        }
    };
}
impl_weight!(i64, I64, Small, always);
impl_weight!(i128, I128, Small, always);
// A copy of this arithmetic at every use would only slow the build.
impl_weight!(BigInt, Big, Big, never);

/// Adds up weights.
pub(crate) fn total<'a, W: Weight>(weights: impl IntoIterator<Item = &'a W>) -> W {
    weights.into_iter().fold(W::zero(), |sum, weight| sum.plus(weight))
}

/// The exact weight of a cycle. All sums of one problem have the same variant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sum {
    /// A sum of fixed-width weights.
    Small(i128),
    /// A sum of big integers.
    Big(BigInt),
}

impl Sum {
    fn is_negative(&self) -> bool {
        match self {
            Self::Small(value) => *value < 0,
            Self::Big(value) => value.is_negative(),
        }
    }

    /// The number of bits in the absolute value.
    pub(crate) fn bit_length(&self) -> u64 {
        match self {
            Self::Small(value) => (i128::BITS - value.unsigned_abs().leading_zeros()).into(),
            Self::Big(value) => value.bits(),
        }
    }
}

impl From<Sum> for BigInt {
    fn from(sum: Sum) -> Self {
        match sum {
            Sum::Small(value) => value.into(),
            Sum::Big(value) => value,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Column {
    I64(Arc<Vec<i64>>),
    I128(Vec<i128>),
    Big(Vec<BigInt>),
}

/// Evaluates `$body` with `$values` bound to the weights in their own type.
macro_rules! with_weights {
    ($weights:expr, $values:ident => $body:expr) => {
        match &$weights.column {
            $crate::exact::weight::Column::I64($values) => $body,
            $crate::exact::weight::Column::I128($values) => $body,
            $crate::exact::weight::Column::Big($values) => $body,
        }
    };
}
pub(crate) use with_weights;

/// The integer weight of each edge.
#[derive(Clone, Debug)]
pub struct Weights {
    pub(crate) column: Column,
    /// Every simple path or cycle weighs less than `2^span_bits` in absolute value.
    span_bits: u64,
}

impl Weights {
    /// Weights that are 64-bit integers, on a graph of `node_count` nodes. They are shared, not
    /// copied, unless they need a wider type.
    pub fn from_ints(values: impl Into<Arc<Vec<i64>>>, node_count: usize) -> Self {
        let values = values.into();
        let bits = bit_length(values.iter().fold(0, |bits, value| bits | value.unsigned_abs()));
        if sum_bits(bits, node_count) < 64 {
            return Self::of(Column::I64(values), bits, node_count);
        }
        Self::fit(bits, node_count, values.iter().copied(), i128::from, BigInt::from)
    }

    /// Weights that are integers of any size.
    pub fn from_big(values: Vec<BigInt>, node_count: usize) -> Self {
        let bits = values.iter().map(BigInt::bits).max().unwrap_or(0);
        Self::fit(bits, node_count, values, |value| i128::narrow(&value), |value| value)
    }

    /// Weights that are 128-bit integers.
    pub fn from_wide(values: Vec<i128>, node_count: usize) -> Self {
        let all = values.iter().fold(0, |bits, value| bits | value.unsigned_abs());
        Self::fit(
            (u128::BITS - all.leading_zeros()).into(),
            node_count,
            values,
            |value| value,
            BigInt::from,
        )
    }

    /// The weights of these edges, in the same type.
    pub(crate) fn select(&self, edges: &[u32]) -> Self {
        let column = match &self.column {
            Column::I64(values) => Column::I64(Arc::new(select(values, edges))),
            Column::I128(values) => Column::I128(select(values, edges)),
            Column::Big(values) => Column::Big(select(values, edges)),
        };
        Self { column, ..*self }
    }

    /// Makes these edges weigh more than any threshold allows.
    pub(crate) fn make_prohibitive(&mut self, edges: &[usize]) {
        fn fill<W: Weight>(values: &mut [W], edges: &[usize], weight: &BigInt) {
            edges.iter().for_each(|&edge| values[edge] = W::narrow(weight));
        }
        let span = self.span();
        match &mut self.column {
            Column::I64(_) if edges.is_empty() => {}
            Column::I64(values) => fill(&mut Arc::make_mut(values)[..], edges, &span),
            Column::I128(values) => fill(values, edges, &span),
            Column::Big(values) => fill(values, edges, &span),
        }
    }

    /// Whether an edge has been made to weigh more than any threshold allows.
    pub(crate) fn is_prohibitive(&self, edge: usize) -> bool {
        with_weights!(self, values => values[edge].to_owned().widen().bit_length() > self.span_bits)
    }

    /// The weights in a type that is known to hold them.
    pub(crate) fn converted<W: Weight>(&self) -> Vec<W> {
        let convert = |sum| match sum {
            Sum::Small(value) => W::from_i128(value).unwrap_or_else(|| W::narrow(&value.into())),
            Sum::Big(value) => W::narrow(&value),
        };
        with_weights!(self, values => values.iter().cloned().map(Weight::widen).map(convert).collect())
    }

    /// The weights as big integers.
    pub fn to_big(&self) -> Vec<BigInt> {
        self.converted()
    }

    /// Finite floats, multiplied by `2^places`, where `places` is their [`binary_places`].
    pub fn from_floats(values: Vec<f64>, places: u32, node_count: usize) -> Self {
        let decode = |value: f64| {
            let (odd, exponent) = odd_and_exponent(value);
            (odd, (exponent + places as i32).unsigned_abs())
        };
        Self::fit(
            max_bits(&values, places),
            node_count,
            values,
            |value| {
                let (odd, shift) = decode(value);
                if odd == 0 { 0 } else { i128::from(odd) << shift }
            },
            |value| {
                let (odd, shift) = decode(value);
                BigInt::from(odd) << shift
            },
        )
    }

    /// Picks the integer type for weights of `bits` bits.
    fn fit<T>(
        bits: u64,
        node_count: usize,
        values: impl IntoIterator<Item = T>,
        small: impl Fn(T) -> i128,
        big: impl Fn(T) -> BigInt,
    ) -> Self {
        let values = values.into_iter();
        let column = match sum_bits(bits, node_count) {
            ..64 => Column::I64(Arc::new(values.map(|value| small(value) as i64).collect())),
            64..128 => Column::I128(values.map(small).collect()),
            128.. => Column::Big(values.map(big).collect()),
        };
        Self::of(column, bits, node_count)
    }

    fn of(column: Column, bits: u64, node_count: usize) -> Self {
        Self { column, span_bits: bits + bit_length(node_count as u64) }
    }

    /// A number of bits that holds the absolute weight of any simple cycle.
    pub fn span_bits(&self) -> u64 {
        self.span_bits
    }

    /// About the memory that one weight or sum takes.
    pub(crate) fn bytes_each(&self) -> usize {
        match self.column {
            Column::I64(_) => size_of::<i64>(),
            Column::I128(_) => size_of::<i128>(),
            Column::Big(_) => 2 * size_of::<BigInt>() + self.span_bits as usize / 8,
        }
    }

    pub(crate) fn span(&self) -> BigInt {
        BigInt::from(1) << self.span_bits
    }

    /// Whether the weights have so many bits that any cycle could pass [`Self::is_noise`].
    pub(crate) fn may_be_noise(&self, precision: u32) -> bool {
        u64::from(precision) <= self.span_bits
    }

    /// Whether a cycle's `weight` is so near 0 that its sign could come from rounding the weight of
    /// each edge to `precision` significant bits.
    #[inline]
    pub(crate) fn is_noise(&self, cycle: &[u32], weight: &Sum, precision: u32) -> bool {
        weight.is_negative()
            && weight.bit_length() + u64::from(precision) <= self.span_bits + 1
            && with_weights!(self, values => {
                let sizes = cycle.iter().map(|&edge| values[edge as usize].abs());
                let size = sizes.reduce(|sum, size| sum + size).unwrap_or_default();
                *weight >= (-(size >> (precision - 1))).widen()
            })
    }
}

/// The bits that hold anything computed from weights of `bits` bits.
///
/// With `n` nodes, a simple path weighs under `S = n * 2^bits`. Bellman-Ford's distances and the
/// paper's walks stay within `2 * n * S`. The prizes start at under `3 * S` each and their total
/// only falls, which bounds every dual and slack, so nothing reaches `32 * n * S`.
pub(crate) fn sum_bits(bits: u64, node_count: usize) -> u64 {
    bits + 2 * bit_length(node_count as u64) + 5
}

/// The fewest binary places after the point that write all these floats exactly, infinities apart.
pub fn binary_places(values: &[f64]) -> u32 {
    let lowest = values.iter().map(|&value| odd_and_exponent(value).1).min();
    lowest.unwrap_or(0).min(0).unsigned_abs()
}

/// The bits of the largest of these floats, once multiplied by `2^places`.
pub(crate) fn max_bits(values: &[f64], places: u32) -> u64 {
    let (odd, exponent) =
        odd_and_exponent(values.iter().fold(0.0, |max, value| value.abs().max(max)));
    bit_length(odd.unsigned_abs()).saturating_add_signed(i64::from(exponent) + i64::from(places))
}

/// Writes a float as `odd * 2^exponent`, and zero as `(0, 0)`.
pub(crate) fn odd_and_exponent(value: f64) -> (i64, i32) {
    if value.is_zero() {
        return (0, 0);
    }
    let (mantissa, exponent, sign) = value.integer_decode();
    let zeros = mantissa.trailing_zeros();
    (i64::from(sign) * (mantissa >> zeros) as i64, i32::from(exponent) + zeros as i32)
}

pub(crate) fn bit_length(value: u64) -> u64 {
    (u64::BITS - value.leading_zeros()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_type_widens_before_sums_can_overflow() {
        assert!(matches!(Weights::from_ints(vec![-1000], 1000).column, Column::I64(_)));
        assert!(matches!(Weights::from_ints(vec![i64::MIN], 2).column, Column::I128(_)));
        assert!(matches!(Weights::from_big(vec![i128::MAX.into()], 2).column, Column::Big(_)));
    }

    /// A triangle of these weights, and their sum.
    fn triangle(values: [f64; 3]) -> (Weights, Sum) {
        let weights = Weights::from_floats(values.to_vec(), binary_places(&values), 3);
        let sum = with_weights!(weights, values => total(values.iter()).widen());
        (weights, sum)
    }

    #[test]
    fn floats_are_scaled_exactly() {
        assert_eq!(triangle([0.75, -2.0, 0.0]).1, Sum::Small(-5));
        assert_eq!(triangle([1e308, -5e-324, -1e308]).1, Sum::Big((-1).into()));
    }

    #[test]
    fn only_a_sum_within_rounding_is_noise() {
        for (values, is_noise) in [
            ([0.1, 0.7, -0.8], true),
            ([0.1, 0.7, -0.800001], false),
            ([1e308, -5e-324, -1e308], true),
            ([1.0, 1.0, -3.0], false),
        ] {
            let (weights, sum) = triangle(values);
            assert_eq!(weights.is_noise(&[0, 1, 2], &sum, 53), is_noise, "{values:?}");
        }
    }
}
