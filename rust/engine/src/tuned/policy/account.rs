//! The one way in which a bound pays for its work: out of what the plain search has wasted.

/// Spending against an *income*, which is a running total of waste that its owner supplies.
#[derive(Default)]
pub(super) struct Account {
    /// The income at which all spending so far is paid for.
    paid_at: i64,
}

impl Account {
    /// An account with nothing to spend until the income passes this.
    pub fn opening_at(income: i64) -> Self {
        Self { paid_at: income }
    }

    /// What is left to spend. Below 0 it is a debt.
    #[inline(always)]
    pub fn balance(&self, income: i64) -> i64 {
        income - self.paid_at
    }

    #[inline(always)]
    pub fn spend(&mut self, cost: u64) {
        self.paid_at += cost as i64;
    }

    /// Writes off all savings, and any debt beyond `max_debt`.
    pub fn write_off(&mut self, income: i64, max_debt: i64) {
        self.paid_at = self.paid_at.clamp(income, income + max_debt);
    }
}
