//! For one cycle of nodes, the running totals from which the rest of it can still fit.

use std::sync::Arc;

use super::resource::Resource;
use super::usage::Window;
use crate::exact::weight::Weight;
use crate::graph::Edges;
use crate::graph::parallel::ParallelEdges;

/// A window for each position of the cycle and each resource. It is the node's own, narrowed to
/// leave room for the least that the later positions use. So a choice of parallel edges that falls
/// outside it cannot be completed, and one that stays inside to the end keeps to the budgets.
pub(crate) struct Corridor<A> {
    resources: Arc<[Resource<A>]>,
    /// By position, and within that by resource.
    windows: Vec<Window<A>>,
}

impl<A: Weight> Corridor<A> {
    pub fn new(resources: Arc<[Resource<A>]>) -> Self {
        Self { resources, windows: Vec::new() }
    }

    pub fn resources(&self) -> &[Resource<A>] {
        &self.resources
    }

    /// Takes up a cycle, given by its lightest edges. Returns whether each resource has a choice
    /// of edges that keeps to it.
    pub fn follow(&mut self, edges: &Edges, parallel: &ParallelEdges, cycle: &[u32]) -> bool {
        let count = self.resources.len();
        self.windows.resize(cycle.len() * count, Window::default());
        self.resources.iter().enumerate().all(|(index, resource)| {
            let amount = |edge: u32| &resource.amounts[edge as usize];
            let mut room = resource.limit.clone();
            for (position, &edge) in cycle.iter().enumerate().rev() {
                let Window { least, most } = resource.window(edges.heads[edge as usize]).clone();
                let most = most.min(room);
                if most < least {
                    return false;
                }
                room = most.minus(parallel.upwards(edge).map(amount).fold(amount(edge), Ord::min));
                self.windows[position * count + index] = Window { least, most };
            }
            !room.is_negative()
        })
    }

    /// The running total of each resource once `edge` is chosen at `position`, after the totals
    /// `used`. It is `None` for a resource that falls outside the corridor.
    #[inline]
    pub fn arrive(
        &self,
        used: &[A],
        position: usize,
        edge: u32,
    ) -> impl Iterator<Item = Option<A>> {
        let windows = &self.windows[position * self.resources.len()..];
        let each = self.resources.iter().zip(windows).zip(used);
        each.map(move |((one, window), used)| window.arrive(used, &one.amounts[edge as usize]))
    }
}
