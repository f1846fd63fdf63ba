//! A small view as bit masks, in which the arcs that a path can afford are looked up, not scanned.

use crate::tuned::view::{Label, Step, View};
use crate::weight::Weight;

/// The most nodes in a view that has masks.
pub(in crate::tuned) const MAX_NODES: usize = u64::BITS as usize;
/// Into how many grades the slacks and the weights are each sorted.
const GRADES: usize = 32;

/// The arcs out of one node.
#[derive(Clone)]
pub(in crate::tuned) struct Row {
    /// A copy of the node's label, kept where the loop looks anyway.
    pub label: Label,
    /// For each grade, the heads of the arcs whose slack, or weight, is of that grade or lower.
    by_slack: [u64; GRADES],
    by_weight: [u64; GRADES],
    /// The position in the view of the arc to each head, and 0 where there is none.
    positions: [u16; MAX_NODES],
}

pub(in crate::tuned) struct Masks {
    rows: Vec<Row>,
    /// A number's grade is what is left of it without this many low bits.
    slack_shift: u32,
    weight_shift: u32,
}

impl Masks {
    /// For cycles below `threshold`, or `None` if the view is too large.
    pub fn new<W: Weight>(view: &View<W>, threshold: &W) -> Option<Self> {
        if view.labels.len() > MAX_NODES {
            return None;
        }
        let (steps, gap) = (&view.steps.items, &threshold.minus(&view.floor));
        let shift = |top: Option<&W>| {
            let top = top.cloned().unwrap_or_default().max(W::zero());
            (top.widen().bit_length() as u32).saturating_sub(GRADES.ilog2())
        };
        let slack_shift = shift(Some(gap));
        let weight_shift = shift(steps.iter().map(|step| &step.weight).max());
        let empty = Row {
            label: view.labels[0],
            by_slack: [0; GRADES],
            by_weight: [0; GRADES],
            positions: [0; MAX_NODES],
        };
        let mut rows = vec![empty; view.labels.len()];
        for (row, node) in rows.iter_mut().zip(0..) {
            row.label = view.labels[node as usize];
            for (step, at) in view.steps.of(node).iter().zip(view.steps.range(node)) {
                row.by_slack[grade(&step.slack, slack_shift)] |= 1 << step.head;
                row.by_weight[grade(&step.weight, weight_shift)] |= 1 << step.head;
                row.positions[step.head as usize] = at as u16;
            }
            for grade in 1..GRADES {
                row.by_slack[grade] |= row.by_slack[grade - 1];
                row.by_weight[grade] |= row.by_weight[grade - 1];
            }
        }
        Some(Self { rows, slack_shift, weight_shift })
    }

    #[inline(always)]
    pub fn row(&self, node: u32) -> &Row {
        &self.rows[node as usize]
    }

    /// The heads of a row's arcs with less slack than `limit`, and perhaps a few more. A lower
    /// number never has a higher grade, so none is missing. The limit is within the view's gap.
    #[inline(always)]
    pub fn with_slack_below<W: Weight>(&self, row: &Row, limit: &W) -> u64 {
        row.by_slack[limit.minus(&W::one()).bits_from(self.slack_shift) % GRADES]
    }

    /// The same by weight, for any positive limit.
    #[inline(always)]
    pub fn with_weight_below<W: Weight>(&self, row: &Row, limit: &W) -> u64 {
        row.by_weight[limit.minus(&W::one()).bits_from(self.weight_shift).min(GRADES - 1)]
    }
}

impl Row {
    /// The arc to `head`, which one of the masks holds.
    #[inline(always)]
    pub fn step<'a, W>(&self, view: &'a View<W>, head: u32) -> &'a Step<W> {
        &view.steps.items[self.positions[head as usize % MAX_NODES] as usize]
    }
}

#[inline(always)]
fn grade<W: Weight>(value: &W, shift: u32) -> usize {
    if value.is_negative() { 0 } else { value.bits_from(shift).min(GRADES - 1) }
}

/// The nodes in a mask.
#[inline(always)]
pub(in crate::tuned) fn members(mut mask: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let node = (mask != 0).then(|| mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
        node
    })
}
