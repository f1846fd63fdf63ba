//! The three things that a search does with what a walk has used: extend it, test it and compare it.

use crate::exact::weight::Weight;

/// Something of which less is always better.
pub(crate) trait Dominance: Clone {
    /// Whether it is at most `other` in every respect. A walk that has used this much can then go on
    /// in every way that one which has used `other` can.
    fn is_within(&self, other: &Self) -> bool;

    /// The most that is within both.
    fn meet(&self, other: &Self) -> Self;
}

/// The running total of one resource, or those of several side by side.
pub(crate) trait Usage: Dominance {
    /// The total with `amount` added, and then raised to `least` wherever it is lower.
    fn extended(&self, amount: &Self, least: &Self) -> Self;
}

/// The range of a running total on arrival at a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Window<U> {
    /// A lower total is raised to this, as a vehicle waits for a customer to open.
    pub least: U,
    /// A higher total is not allowed.
    pub most: U,
}

impl<U: Usage> Window<U> {
    /// The total after an edge that uses `amount`, if this window allows it.
    #[inline(always)]
    pub fn arrive(&self, used: &U, amount: &U) -> Option<U> {
        let used = used.extended(amount, &self.least);
        used.is_within(&self.most).then_some(used)
    }
}

impl<A: Weight> Dominance for A {
    #[inline(always)]
    fn is_within(&self, other: &Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn meet(&self, other: &Self) -> Self {
        self.min(other).clone()
    }
}

impl<A: Weight> Usage for A {
    #[inline(always)]
    fn extended(&self, amount: &Self, least: &Self) -> Self {
        let sum = self.plus(amount);
        if sum < *least { least.clone() } else { sum }
    }
}
