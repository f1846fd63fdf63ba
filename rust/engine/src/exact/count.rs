//! Numbers of paths and cycles, which may be of any size.

use std::ops::{AddAssign, Mul, SubAssign};

use fastrand::Rng;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// A natural number that takes no memory from the heap below `2^128`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Count {
    /// The high half, then the low half. The alignment of a `u128` would make a histogram's entries
    /// half as large again.
    Small([u64; 2]),
    /// It is at least `2^128`, so the derived order is that of the numbers.
    Big(BigUint),
}

impl Count {
    pub const ZERO: Self = Self::of(0);
    pub const ONE: Self = Self::of(1);

    #[inline(always)]
    pub const fn of(value: u128) -> Self {
        Self::Small([(value >> 64) as u64, value as u64])
    }

    /// The number, or `u64::MAX` if it is larger.
    pub fn saturated(&self) -> u64 {
        if let Self::Small([0, low]) = self { *low } else { u64::MAX }
    }

    /// The number of its binary digits.
    pub fn bits(&self) -> u64 {
        match self {
            Self::Big(value) => value.bits(),
            Self::Small(_) => {
                self.small().and_then(u128::checked_ilog2).map_or(0, |log| log + 1).into()
            }
        }
    }

    /// About the memory that it takes beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        if let Self::Big(value) = self { 32 + value.bits() as usize / 4 } else { 0 }
    }

    /// One of the numbers below this one, which is not 0. Each is equally likely.
    pub fn random_below(&self, rng: &mut Rng) -> Self {
        if let Some(bound) = self.small() {
            return Self::of(rng.u128(..bound));
        }
        let bound = BigUint::from(self);
        let digits = bound.bits().div_ceil(32);
        // The draws have as many bits as the bound, so at least half of them are below it.
        loop {
            let draw = BigUint::new((0..digits).map(|_| rng.u32(..)).collect());
            let draw = draw >> (32 * digits - bound.bits());
            if draw < bound {
                return draw.into();
            }
        }
    }

    #[inline(always)]
    fn small(&self) -> Option<u128> {
        let Self::Small([high, low]) = self else { return None };
        Some(u128::from(*high) << 64 | u128::from(*low))
    }

    #[cold]
    fn add_big(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Big(sum), Self::Big(other)) => *sum += other,
            _ => *self = Self::Big(BigUint::from(&*self) + BigUint::from(other)),
        }
    }
}

impl Default for Count {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<BigUint> for Count {
    fn from(value: BigUint) -> Self {
        value.to_u128().map_or(Self::Big(value), Self::of)
    }
}

impl From<Count> for BigUint {
    fn from(count: Count) -> Self {
        if let Count::Big(value) = count { value } else { Self::from(&count) }
    }
}

impl From<&Count> for BigUint {
    fn from(count: &Count) -> Self {
        match count {
            Count::Big(value) => value.clone(),
            Count::Small(_) => count.small().unwrap_or_default().into(),
        }
    }
}

impl AddAssign<&Self> for Count {
    #[inline(always)]
    fn add_assign(&mut self, other: &Self) {
        match self.small().zip(other.small()).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => *self = Self::of(sum),
            None => self.add_big(other),
        }
    }
}

impl SubAssign<&Self> for Count {
    fn sub_assign(&mut self, other: &Self) {
        *self = match self.small().zip(other.small()) {
            Some((a, b)) => Self::of(a - b),
            None => (BigUint::from(&*self) - BigUint::from(other)).into(),
        };
    }
}

impl Mul for &Count {
    type Output = Count;

    #[inline]
    fn mul(self, other: Self) -> Count {
        let product = self.small().zip(other.small()).and_then(|(a, b)| a.checked_mul(b));
        product.map_or_else(|| (BigUint::from(self) * BigUint::from(other)).into(), Count::of)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_and_order_hold_on_both_sides_of_128_bits() {
        let power = |bits: u32| BigUint::from(1_u8) << bits;
        let values =
            [0, 1, 64, 127, 128, 200].map(|bits| [power(bits) - 1_u8, power(bits)]).concat();
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (mut count, other) = (Count::from(a.clone()), Count::from(b.clone()));
            assert_eq!((count.cmp(&other), count.bits()), (a.cmp(b), a.bits()));
            assert_eq!(&count * &other, (a * b).into());
            count += &other;
            assert_eq!(count, (a + b).into());
            count -= &other;
            assert_eq!(count, a.clone().into());
        }
    }

    #[test]
    fn draws_below_a_big_number_fall_evenly() {
        let (rng, mut thirds) = (&mut Rng::with_seed(1), [0; 3]);
        let bound = Count::from(BigUint::from(3_u8) << 140);
        for _ in 0..3000 {
            let third: BigUint = BigUint::from(&bound.random_below(rng)) >> 140;
            thirds[third.to_usize().unwrap()] += 1;
        }
        assert!(thirds.iter().all(|draws| (900..1100).contains(draws)), "{thirds:?}");
    }
}
