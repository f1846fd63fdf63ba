//! When a level is due for stronger bounds, and what they may cost.
//!
//! An ancestor's duals stay valid below it, so a refresh is never needed for correctness. A frame
//! gets one when the waste below it has come to a multiple of what one costs. So refreshing takes
//! a bounded share of the time, and none where the bound is exact.

use super::refresh::Terms;
use crate::tuned::tables::hops::SHORT;
use crate::tuned::trail::Rules;
use crate::tuned::view::View;
use crate::weight::Weight;

/// The waste after which a refresh is first tried in the hope that little is in reach.
pub(super) const FIRST_PROBE: i64 = 1024;
/// The waste that earns a refresh, as a multiple of the work that the last one took.
const THRIFT: i64 = 8;
/// As `THRIFT`, for a small view under root elimination. Its refresh may leave no prize, and so
/// earn a table of tails.
const EAGER_THRIFT: i64 = 3;
/// The share of that waste that earns the table. Few views that get so far end soon after.
const TAILS_DIVISOR: i64 = 4;
/// The widths of a start's tables of tails by length, in the order in which it earns them.
const WIDTHS: [usize; 2] = [16, 64];
/// The share of the waste that a refresh may spend on each of its open-ended parts.
const BUDGET_DIVISOR: i64 = 4;
/// The work of a refresh that is not counted as it goes.
const SETUP_WORK: i64 = 256;
/// With this many arcs in the stack's views, each further view takes twice the waste to earn.
const MANY_ARCS: usize = 1 << 22;
/// Prizes are scattered if no more than one node in this many has one.
const SCATTERED: usize = 4;
/// The budget for a start's tours is halved at most this many times.
const MAX_TOUR_MISSES: u64 = 4;

#[derive(Clone, Default)]
pub(super) struct Pace {
    /// Whether the view could use a table of tails, and has none yet.
    pub awaits_tails: bool,
    /// The width of its table of tails by length, or 0.
    pub width: usize,
    /// The waste below a frame that earns it a refresh.
    pub patience: i64,
    /// The waste between two tries for a small one, and how many such tries have failed.
    pub probe: i64,
    misses: u64,
    /// How many views in a row were made from this one without tours.
    tour_misses: u64,
    /// The arcs in this view and those above, without the component's.
    arcs_held: usize,
}

impl Pace {
    /// For a start's first view, which may be far smaller than the component's `view`, and so is
    /// tried for early.
    pub fn first_terms<W>(&self, view: &View<W>, rules: &Rules<W>) -> Terms {
        let allowance = (self.probe / BUDGET_DIVISOR) as u64;
        // Tours may take all that was wasted, since without them the view can be the whole again.
        // They get less where they have failed for the last few starts.
        let budget = self.probe as u64 >> self.tour_misses.min(MAX_TOUR_MISSES);
        let tours = tours_may_pay(view, rules).then_some(budget);
        Terms { tours, allowance, budget: Some(allowance) }
    }

    /// For a refresh that has been earned in `view`.
    pub fn earned_terms<W>(&self, view: &View<W>, rules: &Rules<W>) -> Terms {
        let budget = Some((self.patience / BUDGET_DIVISOR) as u64);
        let tours = budget.filter(|_| tours_may_pay(view, rules));
        Terms { tours, allowance: u64::MAX, budget }
    }

    /// For a look for a pocket with no way out. Pockets come in all sizes, so the allowance goes
    /// 1, 2, 1, 4, 1, 2, 1, 8, and so on.
    pub fn probe_terms(&self) -> Terms {
        let allowance = (FIRST_PROBE / BUDGET_DIVISOR) << (self.misses + 1).trailing_zeros();
        Terms { tours: None, allowance: allowance as u64, budget: None }
    }

    /// A refresh was given up.
    pub fn back_off(&mut self) {
        (self.probe, self.misses) = (2 * self.probe, self.misses + 1);
    }

    /// A table of tails took this `work`. A smaller view loses it, so it must earn that too.
    pub fn add_tails(&mut self, work: u64) {
        self.patience += self.patience.max(work as i64 * THRIFT);
        self.awaits_tails = false;
    }

    /// The width of the next table of tails by length, unless it has the widest.
    pub fn next_width(&self) -> Option<usize> {
        WIDTHS.into_iter().find(|&width| width > self.width)
    }

    /// The waste that earns that table, or a view after the widest. The first is earned by about
    /// the work of its `walks`.
    pub fn table_due(&self, walks: usize) -> i64 {
        if self.width == 0 { walks as i64 / 2 } else { self.patience }
    }

    /// A table of this `width` took this `work`.
    pub fn add_table(&mut self, width: usize, work: u64) {
        (self.width, self.patience) = (width, work as i64 * THRIFT);
    }

    /// The pace of a new `view`, which took this `work`.
    pub fn below<W: Weight>(
        &mut self,
        view: &View<W>,
        rules: &Rules<W>,
        work: u64,
        on_tours: bool,
    ) -> Self {
        self.tour_misses = if on_tours { 0 } else { self.tour_misses + 1 };
        let arcs_held = self.arcs_held + view.steps.items.len();
        let is_eager = !rules.gain_rule && view.masks.is_some();
        let earned = (work as i64 + SETUP_WORK) * if is_eager { EAGER_THRIFT } else { THRIFT };
        let awaits_tails = !rules.gain_rule && view.total_prize.is_zero();
        let patience = match (arcs_held < MANY_ARCS, awaits_tails) {
            (true, true) => earned / TAILS_DIVISOR,
            (true, false) => earned,
            (false, _) => earned.max(2 * self.patience),
        };
        Self { awaits_tails, patience, probe: FIRST_PROBE, arcs_held, ..Self::default() }
    }
}

/// Tours serve the gain rule among scattered prizes, unless bit masks or a hop table make the
/// search cheap already.
fn tours_may_pay<W>(view: &View<W>, rules: &Rules<W>) -> bool {
    rules.gain_rule
        && SCATTERED * view.prized_count <= view.labels.len()
        && view.masks.is_none()
        && rules.length.is_none_or(|length| length > SHORT)
}
