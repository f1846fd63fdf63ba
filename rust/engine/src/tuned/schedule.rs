//! The order of a component's starts, and the rule that each follows.

use std::sync::Arc;

use super::view::View;
use crate::weight::Weight;

/// The starts of a component, which between them list each cycle once.
///
/// The first few are eliminated: each lists all cycles through it, and is then deleted. The rest
/// follow the gain rule: each lists the cycles for which it is the first start that keeps every
/// prefix negative.
pub(super) struct Schedule<W> {
    pub view: Arc<View<W>>,
    pub starts: Vec<u32>,
    /// The prizes of the first `i` starts together, for `i` up to the number eliminated.
    pub lost_prizes: Vec<W>,
}

impl<W: Weight> Schedule<W> {
    pub fn new(view: &Arc<View<W>>, starts: &[u32], eliminated: usize) -> Arc<Self> {
        let mut lost_prizes = vec![W::zero()];
        for (at, &node) in starts[..eliminated].iter().enumerate() {
            lost_prizes.push(lost_prizes[at].plus(&view.prizes[node as usize]));
        }
        Arc::new(Self { view: view.clone(), starts: starts.to_vec(), lost_prizes })
    }

    pub fn eliminated(&self) -> usize {
        self.lost_prizes.len() - 1
    }
}
