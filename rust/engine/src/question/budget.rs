//! Budgets and time windows, and the exact test of whether a cycle keeps to them.

use num_bigint::BigInt;

use crate::exact::weight::{Weight, Weights, total, with_weights};
use crate::graph::Edges;

/// A limit on what a cycle uses up. All its numbers are at least 0, apart from those of a window.
#[derive(Clone, Debug)]
pub struct Budget {
    /// What each edge uses, and the factor that brings those numbers to the unit of the others.
    pub edge_amounts: Option<(Weights, BigInt)>,
    /// What leaving each node uses. It may be empty.
    pub node_amounts: Vec<BigInt>,
    /// The limit.
    pub limit: Limit,
}

/// What the amounts along a cycle must keep to.
#[derive(Clone, Debug)]
pub enum Limit {
    /// Their sum is at most this.
    Total(BigInt),
    /// For each node, the earliest and, if there is one, the latest running total on arrival. The
    /// total starts at the earliest of the cycle's first node, and is raised to each one's.
    Windows(Vec<(BigInt, Option<BigInt>)>),
}

/// A budget in a type that holds all its sums. A running total starts at 0 or above.
pub(crate) struct Resource<A> {
    /// For each edge, with that of its tail.
    pub amounts: Vec<A>,
    /// For each node. It is empty if there is only a limit.
    pub windows: Vec<(A, A)>,
    /// No running total may exceed this.
    pub limit: A,
}

impl<A: Weight> Resource<A> {
    /// `horizon` is above every running total.
    fn new(budget: &Budget, edges: &Edges, horizon: &BigInt) -> Self {
        let narrow = |value: &BigInt| A::narrow(value.min(horizon));
        let mut amounts = match &budget.edge_amounts {
            None => vec![A::zero(); edges.tails.len()],
            Some((amounts, factor)) => {
                with_weights!(amounts, amounts => scaled(amounts, &narrow(factor)))
            }
        };
        if !budget.node_amounts.is_empty() {
            let of_nodes: Vec<A> = budget.node_amounts.iter().map(narrow).collect();
            for (amount, &tail) in amounts.iter_mut().zip(&edges.tails) {
                *amount = amount.plus(&of_nodes[tail as usize]);
            }
        }
        match &budget.limit {
            Limit::Total(limit) => Self { amounts, windows: Vec::new(), limit: narrow(limit) },
            Limit::Windows(windows) => {
                let origin = windows.iter().map(|window| &window.0).min().cloned();
                let since = |time: &BigInt| narrow(&(time - origin.as_ref().unwrap_or(time)));
                let window = |(earliest, latest): &(BigInt, Option<BigInt>)| {
                    (since(earliest), latest.as_ref().map_or_else(|| narrow(horizon), since))
                };
                Self {
                    amounts,
                    windows: windows.iter().map(window).collect(),
                    limit: narrow(horizon),
                }
            }
        }
    }

    /// The running total at the first node of a cycle.
    pub fn start(&self, node: u32) -> A {
        self.windows.get(node as usize).map_or_else(A::zero, |window| window.0.clone())
    }

    /// The running total on arriving at `node` with `amount` more, if that is allowed.
    #[inline]
    pub fn arrive(&self, used: &A, amount: &A, node: u32) -> Option<A> {
        let used = used.plus(amount);
        match self.windows.get(node as usize) {
            Some((earliest, latest)) => (used <= *latest).then(|| used.max(earliest.clone())),
            None => (used <= self.limit).then_some(used),
        }
    }

    /// Whether a cycle keeps to it, if the edge at each position uses this `amount`.
    #[inline]
    pub fn allows<'a>(
        &self,
        edges: &Edges,
        cycle: &[u32],
        amount: impl Fn(usize) -> &'a A,
    ) -> bool {
        if self.windows.is_empty() {
            return total((0..cycle.len()).map(amount)) <= self.limit;
        }
        let start = self.start(edges.tails[cycle[0] as usize]);
        let step = |used: A, (at, &edge): (usize, &u32)| {
            self.arrive(&used, amount(at), edges.heads[edge as usize])
        };
        cycle.iter().enumerate().try_fold(start, step).is_some()
    }

    /// The most edges of a cycle that keeps to it, which uses at least the least out of each node.
    fn most_edges(&self, edges: &Edges) -> usize {
        let mut least = vec![&self.limit; edges.node_count];
        for (amount, &tail) in self.amounts.iter().zip(&edges.tails) {
            least[tail as usize] = amount.min(least[tail as usize]);
        }
        least.sort_unstable();
        let sums = least.into_iter().scan(A::zero(), |sum, amount| {
            *sum = sum.plus(amount);
            (*sum <= self.limit).then_some(())
        });
        sums.count()
    }

    /// Whether some cycle could break it: a cycle leaves each node at most once.
    fn may_bind(&self, edges: &Edges) -> bool {
        let zero = A::zero();
        let mut most = vec![&zero; edges.node_count];
        for (amount, &tail) in self.amounts.iter().zip(&edges.tails) {
            most[tail as usize] = amount.max(most[tail as usize]);
        }
        !self.windows.is_empty() || total(most) > self.limit
    }
}

/// A problem's budgets, in the narrowest type that holds them all.
pub(crate) enum Resources {
    I64(Vec<Resource<i64>>),
    I128(Vec<Resource<i128>>),
    Big(Vec<Resource<BigInt>>),
}

/// Evaluates `$body` with `$all` bound to the resources in their own type.
macro_rules! with_resources {
    ($resources:expr, $all:ident => $body:expr) => {
        match $resources {
            $crate::question::budget::Resources::I64($all) => $body,
            $crate::question::budget::Resources::I128($all) => $body,
            $crate::question::budget::Resources::Big($all) => $body,
        }
    };
}
pub(crate) use with_resources;

impl Resources {
    /// Those of these budgets that a cycle could break, if there are any.
    pub fn new(budgets: &[Budget], edges: &Edges) -> Option<Self> {
        fn all<A: Weight>(budgets: &[Budget], edges: &Edges) -> Option<Vec<Resource<A>>> {
            let each = budgets.iter().map(|one| Resource::new(one, edges, &horizon(one, edges)));
            Some(Vec::from_iter(each.filter(|one| one.may_bind(edges))))
                .filter(|all| !all.is_empty())
        }
        match budgets.iter().map(|one| horizon(one, edges).bits()).max()? {
            ..62 => all(budgets, edges).map(Self::I64),
            62..126 => all(budgets, edges).map(Self::I128),
            126.. => all(budgets, edges).map(Self::Big),
        }
    }

    /// A number of edges that no cycle which keeps to them exceeds.
    pub fn most_edges(&self, edges: &Edges) -> usize {
        let bounds =
            with_resources!(self, all => all.iter().map(|one| one.most_edges(edges)).min());
        bounds.unwrap_or(edges.node_count)
    }

    /// Whether a cycle keeps to them all.
    #[inline]
    pub fn allow(&self, edges: &Edges, cycle: &[u32]) -> bool {
        with_resources!(self, all => {
            all.iter().all(|one| one.allows(edges, cycle, |at| &one.amounts[cycle[at] as usize]))
        })
    }
}

/// These amounts times a factor, in a type that is known to hold the products.
fn scaled<W: Weight, A: Weight>(amounts: &[W], factor: &A) -> Vec<A> {
    let convert = |one: &W| one.to_i64().map_or_else(|| A::narrow(&one.clone().into()), A::from);
    amounts.iter().map(|one| convert(one) * factor.clone()).collect()
}

/// A number that no running total reaches, counted from the earliest window.
fn horizon(budget: &Budget, edges: &Edges) -> BigInt {
    let of_edges = budget.edge_amounts.iter().map(|(amounts, factor)| {
        let most = with_weights!(amounts, all => all.iter().max().cloned().map(Weight::widen));
        let most = most.map(BigInt::from);
        most.unwrap_or_default() * factor * edges.node_count
    });
    let waiting = match &budget.limit {
        Limit::Total(_) => None,
        Limit::Windows(windows) => {
            let earliest = || windows.iter().map(|window| &window.0);
            earliest().max().zip(earliest().min()).map(|(last, first)| last - first)
        }
    };
    of_edges.chain(waiting).sum::<BigInt>() + budget.node_amounts.iter().sum::<BigInt>() + 1
}
