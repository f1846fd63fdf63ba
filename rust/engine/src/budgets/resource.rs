//! The one form that every limit takes, and the exact test of a cycle.

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_bigint::BigInt;

use super::usage::Window;
use crate::exact::weight::{Weight, total};
use crate::graph::Edges;
use crate::support::select;

/// A running total along a cycle, which starts at 0 and must end at the `limit` or below.
///
/// It either *rises*, with amounts and a limit of at least 0, or *falls*, with amounts of at most 0
/// and a limit below 0. A lower limit is one that falls: the negated sum must get down to the
/// negated limit. Either way less is better, so both are extended, tested and compared alike.
pub(crate) struct Resource<A> {
    /// What each edge uses, together with its tail.
    pub amounts: Vec<A>,
    pub limit: A,
    /// The window of each node. It is empty if they all have the `usual` one.
    pub windows: Vec<Window<A>>,
    /// Whether it follows from other resources.
    pub is_implied: bool,
    /// From 0 to the limit. A total that rises can never come back from beyond the limit, and one
    /// that falls gains nothing by going further.
    usual: Window<A>,
}

impl<A: Weight> Resource<A> {
    pub fn new(amounts: Vec<A>, limit: A, windows: Vec<Window<A>>) -> Self {
        let (least, most) = (limit.clone().min(A::zero()), limit.clone().max(A::zero()));
        Self { amounts, limit, windows, is_implied: false, usual: Window { least, most } }
    }

    #[inline(always)]
    pub fn window(&self, node: u32) -> &Window<A> {
        self.windows.get(node as usize).unwrap_or(&self.usual)
    }

    /// The same for a smaller graph, whose nodes and edges stand for these.
    fn select(&self, nodes: &[u32], edges: &[u32]) -> Self {
        let windows =
            if self.windows.is_empty() { Vec::new() } else { select(&self.windows, nodes) };
        let (limit, usual) = (self.limit.clone(), self.usual.clone());
        Self { amounts: select(&self.amounts, edges), windows, limit, usual, ..*self }
    }

    /// Whether a cycle keeps to it.
    #[inline]
    pub fn allows(&self, edges: &Edges, cycle: &[u32]) -> bool {
        let amount = |&edge: &u32| &self.amounts[edge as usize];
        if self.windows.is_empty() {
            // The total moves only one way, so its end decides.
            return total(cycle.iter().map(amount)) <= self.limit;
        }
        let step = |used: A, edge: &u32| {
            self.window(edges.heads[*edge as usize]).arrive(&used, amount(edge))
        };
        cycle.iter().try_fold(A::zero(), step).is_some_and(|used| used <= self.limit)
    }

    /// For each node that has an edge out, the amount that `pick` prefers among those edges.
    fn by_tail(&self, edges: &Edges, pick: for<'a> fn(&'a A, &'a A) -> &'a A) -> Vec<&A> {
        let mut picked = vec![None; edges.node_count];
        for (amount, &tail) in self.amounts.iter().zip(&edges.tails) {
            let known = &mut picked[tail as usize];
            *known = Some(pick(known.unwrap_or(amount), amount));
        }
        picked.into_iter().flatten().collect()
    }

    /// The least that leaving each node uses, for the nodes that can be left.
    pub fn tolls(&self, edges: &Edges) -> Vec<&A> {
        self.by_tail(edges, |a, b| a.min(b))
    }

    /// Whether over a quarter of the nodes can be left without using any of it.
    pub fn is_sparse(&self, edges: &Edges) -> bool {
        let tolls = self.tolls(edges);
        4 * tolls.iter().filter(|toll| toll.is_zero()).count() > tolls.len()
    }

    /// Whether an edge breaks it even after the least that a walk to its tail can have used.
    fn rules_out(&self, edges: &Edges, edge: usize) -> bool {
        let (before, after) = (self.window(edges.tails[edge]), self.window(edges.heads[edge]));
        after.arrive(&before.least, &self.amounts[edge]).is_none()
    }

    /// Whether some cycle could break it. A cycle leaves each node at most once.
    pub fn may_bind(&self, edges: &Edges) -> bool {
        !self.windows.is_empty()
            || self.limit.is_negative()
            || total(self.by_tail(edges, |a, b| a.max(b))) > self.limit
    }

    /// The numbers of edges that a cycle which keeps to it can have. One of k edges leaves k nodes,
    /// so it uses at least the k lowest of the nodes' tolls.
    pub fn lengths(&self, edges: &Edges) -> (usize, usize) {
        let mut tolls = self.tolls(edges);
        tolls.sort_unstable();
        let (mut sum, mut fewest, mut most) = (A::zero(), usize::MAX, 0);
        for (toll, length) in tolls.into_iter().zip(1..) {
            sum = sum.plus(toll);
            if sum <= self.limit {
                (fewest, most) = (fewest.min(length), length);
            }
        }
        (fewest, most)
    }
}

/// A problem's resources, in the narrowest type that holds them all.
#[derive(Clone)]
pub(crate) enum Resources {
    I64(Arc<[Resource<i64>]>),
    I128(Arc<[Resource<i128>]>),
    Big(Arc<[Resource<BigInt>]>),
}

/// Evaluates `$body` with `$all` bound to the resources in their own type.
macro_rules! with_resources {
    ($resources:expr, $all:ident => $body:expr) => {
        match $resources {
            $crate::budgets::resource::Resources::I64($all) => $body,
            $crate::budgets::resource::Resources::I128($all) => $body,
            $crate::budgets::resource::Resources::Big($all) => $body,
        }
    };
}
pub(crate) use with_resources;

impl Default for Resources {
    fn default() -> Self {
        Self::I64(Arc::default())
    }
}

impl Resources {
    pub fn len(&self) -> usize {
        with_resources!(self, all => all.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The same for a smaller graph, whose nodes and edges stand for these.
    pub fn select(&self, nodes: &[u32], edges: &[u32]) -> Self {
        match self {
            Self::I64(all) => Self::I64(all.iter().map(|one| one.select(nodes, edges)).collect()),
            Self::I128(all) => Self::I128(all.iter().map(|one| one.select(nodes, edges)).collect()),
            Self::Big(all) => Self::Big(all.iter().map(|one| one.select(nodes, edges)).collect()),
        }
    }

    pub fn has_implied(&self) -> bool {
        with_resources!(self, all => all.iter().any(|one| one.is_implied))
    }

    pub fn has_windows(&self) -> bool {
        with_resources!(self, all => all.iter().any(|one| !one.windows.is_empty()))
    }

    /// The numbers of edges that a cycle which keeps to them all can have.
    pub fn lengths(&self, edges: &Edges) -> RangeInclusive<usize> {
        let both = |(fewest, most): (usize, usize), other: (usize, usize)| {
            (fewest.max(other.0), most.min(other.1))
        };
        let (fewest, most) = with_resources!(self, all => {
            all.iter().map(|one| one.lengths(edges)).fold((1, edges.node_count), both)
        });
        fewest.min(most + 1)..=most
    }

    /// The edges, in order, that break one of them on their own.
    pub fn unfit_edges(&self, edges: &Edges) -> Vec<usize> {
        with_resources!(self, all => {
            let is_unfit = |&edge: &usize| all.iter().any(|one| one.rules_out(edges, edge));
            (0..edges.tails.len()).filter(is_unfit).collect()
        })
    }

    /// Whether a cycle keeps to them all.
    #[inline]
    pub fn allow(&self, edges: &Edges, cycle: &[u32]) -> bool {
        with_resources!(self, all => all.iter().all(|one| one.allows(edges, cycle)))
    }
}
