//! When to refresh the bounds, and for which prefix of the path.
//!
//! This is the rent-or-buy rule. A frame gets a refresh once the plain search has wasted about as
//! much below it as the refresh will cost, and each refresh is paid for with more waste before the
//! next. The *patience* scales both: it falls while refreshes cut a lot and rises while they do not,
//! within fixed limits. So the descent is never far behind one that always refreshes, or one that
//! never does.

use super::account::Account;
use crate::exact::weight::Weight;
use crate::search::tuning::{GOOD_CUT, LONG_RUN, MAX_PATIENCE, Tuning};
use crate::tuned::view::View;

pub(in crate::tuned) enum Advice {
    /// Search on until the waste reaches this.
    SearchUntil(i64),
    /// Refresh the frame at this depth.
    Refresh(usize),
}

#[derive(Default)]
pub(in crate::tuned) struct RefreshPace {
    /// Refreshes never save up, or a long calm would be followed by a run of them.
    account: Account,
    /// The debt after the last refresh. Cycles lower the waste, but must not add to the debt.
    debt: i64,
    /// It rises with each refresh that cuts little, and halves with each that cuts a lot.
    streak: u32,
}

impl RefreshPace {
    /// `forks` are the frames that may be refreshed, from the top, each with the waste at which it
    /// was entered. `price` is the waste that earns a refresh.
    pub fn advise(
        &mut self,
        waste: i64,
        price: i64,
        forks: impl Iterator<Item = (usize, i64)>,
    ) -> Advice {
        self.account.write_off(waste, self.debt);
        if let debt @ 1.. = -self.account.balance(waste) {
            return Advice::SearchUntil(waste + debt);
        }
        let price = price << self.patience();
        let (mut due, mut next) = (Vec::new(), waste + price);
        for (depth, entered_at) in forks {
            if entered_at + price <= waste {
                due.push(depth);
            } else {
                next = next.min(entered_at + price);
            }
        }
        match due.len() {
            0 => Advice::SearchUntil(next),
            // The highest refresh helps the most paths.
            1..=LONG_RUN => Advice::Refresh(due[0]),
            // Galloping finds a dead end in a logarithmic number of refreshes, however deep.
            many => Advice::Refresh(due[(many / 2).min(2_usize.saturating_pow(self.streak) - 1)]),
        }
    }

    /// Books the work of a refresh, or of its hop table.
    pub fn book(&mut self, work: u64, waste: i64, tuning: &Tuning) {
        self.account.write_off(waste, self.debt);
        self.account.spend((work << self.patience()) / tuning.bound_share);
        self.debt = -self.account.balance(waste);
    }

    /// Takes note of what a refresh has left of a view. It has cut a lot if it removed many arcs, or
    /// the last prizes, without which the bound is exact.
    pub fn judge<W: Weight>(&mut self, before: &View<W>, after: Option<&View<W>>) {
        let arcs = before.steps.items.len();
        let is_good = after.is_none_or(|after| {
            GOOD_CUT * (arcs - after.steps.items.len()) >= arcs
                || (after.total_prize.is_zero() && !before.total_prize.is_zero())
        });
        self.streak = if is_good { self.streak / 2 } else { (self.streak + 1).min(u32::BITS) };
    }

    /// How many times the price of a refresh is doubled.
    fn patience(&self) -> u32 {
        self.streak.min(MAX_PATIENCE)
    }
}
