//! The resources that labels have no room for. The depth-first search still tests its path against them.

use crate::budgets::resource::Resource;

/// Their running totals along the path.
#[derive(Default)]
pub(super) struct Overflow {
    /// For each leg of the path in turn, the total of each resource after it.
    totals: Vec<i64>,
}

impl Overflow {
    /// The totals after one more edge, each of which is `None` if it is not allowed.
    fn after(
        &self,
        resources: &[Resource<i64>],
        edge: u32,
        head: u32,
    ) -> impl Iterator<Item = Option<i64>> {
        let last = &self.totals[self.totals.len().saturating_sub(resources.len())..];
        let used = last.iter().chain(std::iter::repeat(&0));
        let each = resources.iter().zip(used);
        each.map(move |(one, used)| one.window(head).arrive(used, &one.amounts[edge as usize]))
    }

    /// Whether the path may go on by this edge, which stands for those parallel to it.
    #[inline]
    pub fn allows(&self, resources: &[Resource<i64>], edge: u32, head: u32) -> bool {
        resources.is_empty() || self.after(resources, edge, head).all(|total| total.is_some())
    }

    /// The path goes on by an edge that is allowed.
    pub fn push(&mut self, resources: &[Resource<i64>], edge: u32, head: u32) {
        let totals = Vec::from_iter(self.after(resources, edge, head).flatten());
        self.totals.extend(totals);
    }

    /// The path is cut back to this many legs.
    pub fn truncate(&mut self, resources: &[Resource<i64>], legs: usize) {
        self.totals.truncate(legs * resources.len());
    }
}

/// Whether a cycle's amounts sum to more than the limit of any of these resources.
pub(super) fn is_broken_by(resources: &[Resource<i64>], cycle: &[u32]) -> bool {
    let total =
        |one: &Resource<i64>| cycle.iter().map(|&edge| one.amounts[edge as usize]).sum::<i64>();
    resources.iter().any(|one| total(one) > one.limit)
}
