//! The running totals of several resources as small integers, which a processor handles at once.

use std::array::from_fn;
use std::ops::{Add, Sub};

use crate::budgets::usage::{Dominance, Usage};

/// One *lane* for each resource. The total in the first lane never falls along a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Amounts<const N: usize>(pub [i32; N]);

/// Some of the lanes, as bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lanes(u64);

impl<const N: usize> Amounts<N> {
    pub const ZERO: Self = Self([0; N]);

    /// The amount that labels are taken in order of.
    #[inline(always)]
    pub fn first(self) -> i32 {
        self.0[0]
    }

    /// The same with 0 in the first lane, as a front wants it.
    #[inline(always)]
    pub fn without_first(mut self) -> Self {
        self.0[0] = 0;
        self
    }

    /// The lanes in which it is above `other`.
    pub fn above(self, other: Self) -> Lanes {
        Lanes((0..N).fold(0, |bits, lane| bits | u64::from(self.0[lane] > other.0[lane]) << lane))
    }
}

impl Lanes {
    pub const NONE: Self = Self(0);
    /// It stands for the resources that have no lane.
    pub const OVERFLOW: Self = Self(1 << 63);

    pub fn has(self, lane: usize) -> bool {
        self.0 >> lane & 1 == 1
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl<const N: usize> Default for Amounts<N> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> Dominance for Amounts<N> {
    #[inline(always)]
    fn is_within(&self, other: &Self) -> bool {
        (0..N).fold(true, |all, lane| all & (self.0[lane] <= other.0[lane]))
    }

    #[inline(always)]
    fn meet(&self, other: &Self) -> Self {
        Self(from_fn(|lane| self.0[lane].min(other.0[lane])))
    }
}

impl<const N: usize> Usage for Amounts<N> {
    #[inline(always)]
    fn extended(&self, amount: &Self, least: &Self) -> Self {
        Self(from_fn(|lane| (self.0[lane] + amount.0[lane]).max(least.0[lane])))
    }
}

impl<const N: usize> Add for Amounts<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }
}

impl<const N: usize> Sub for Amounts<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] - other.0[lane]))
    }
}
