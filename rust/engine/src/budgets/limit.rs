//! The kinds of limit, and how each becomes a resource. The rest of the engine sees only those.

use num_bigint::BigInt;

use super::implied::uses_of_groups;
use super::resource::{Resource, Resources};
use super::usage::Window;
use crate::exact::weight::{Weight, Weights, with_weights};
use crate::graph::Edges;
use crate::search::tuning::{Mechanism, Tuning};

/// Limits on what a cycle uses up. All its numbers are at least 0, apart from those of a window.
#[derive(Clone, Debug)]
pub struct Budget {
    /// What each edge uses, and the factor that brings those numbers to the unit of the others.
    pub edge_amounts: Option<(Weights, BigInt)>,
    /// What leaving each node uses. It may be empty.
    pub node_amounts: Vec<BigInt>,
    /// The amounts along a cycle must keep to all of these.
    pub limits: Vec<Limit>,
}

/// What the amounts along a cycle must keep to.
#[derive(Clone, Debug)]
pub enum Limit {
    /// Their sum is at most this.
    AtMost(BigInt),
    /// Their sum is at least this.
    AtLeast(BigInt),
    /// Time windows, for cycles that begin at the node `start`.
    Windows {
        /// The running total begins at this node's earliest time.
        start: u32,
        /// For each node, the earliest and, if there is one, the latest running total on arrival. A
        /// total that is too early is raised.
        times: Vec<(BigInt, Option<BigInt>)>,
    },
}

impl Limit {
    /// The resource that holds a cycle to this limit, if each edge uses these `amounts`. No running
    /// total reaches the `horizon`.
    fn resource<A: Weight>(&self, amounts: &[A], horizon: &BigInt) -> Resource<A> {
        let narrow = |value: &BigInt| A::narrow(value.min(horizon));
        match self {
            Self::AtMost(most) => Resource::new(amounts.to_vec(), narrow(most), Vec::new()),
            Self::AtLeast(least) => {
                let negated = amounts.iter().map(|amount| -amount.clone()).collect();
                Resource::new(negated, -narrow(least), Vec::new())
            }
            Self::Windows { start, times } => {
                let origin = &times[*start as usize].0;
                let since = |time: &BigInt, floor: i8| narrow(&(time - origin).max(floor.into()));
                let window = |(earliest, latest): &(BigInt, Option<BigInt>)| Window {
                    least: since(earliest, 0),
                    most: latest.as_ref().map_or_else(|| narrow(horizon), |time| since(time, -1)),
                };
                let windows = Vec::from_iter(times.iter().map(window));
                Resource::new(amounts.to_vec(), windows[*start as usize].most.clone(), windows)
            }
        }
    }

    /// The most that waiting can add to a running total.
    fn longest_wait(&self) -> BigInt {
        let Self::Windows { start, times } = self else { return BigInt::ZERO };
        let origin = &times[*start as usize].0;
        times.iter().map(|window| &window.0).fold(origin, Ord::max) - origin
    }
}

impl Budget {
    /// A number that no running total reaches.
    fn horizon(&self, edges: &Edges) -> BigInt {
        let of_edges = self.edge_amounts.iter().map(|(amounts, factor)| {
            let most = with_weights!(amounts, all => all.iter().max().cloned().map(Weight::widen));
            most.map(BigInt::from).unwrap_or_default() * factor * edges.node_count
        });
        let waits = self.limits.iter().map(Limit::longest_wait);
        of_edges.chain(waits).sum::<BigInt>() + self.node_amounts.iter().sum::<BigInt>() + 1
    }

    /// What each edge uses together with its tail, in a type that holds the `horizon`.
    fn amounts<A: Weight>(&self, edges: &Edges, horizon: &BigInt) -> Vec<A> {
        let mut amounts = match &self.edge_amounts {
            None => vec![A::zero(); edges.tails.len()],
            Some((amounts, factor)) => {
                // Only if every amount is 0 can the factor be beyond the horizon.
                with_weights!(amounts, all => scaled(all, &A::narrow(factor.min(horizon))))
            }
        };
        if !self.node_amounts.is_empty() {
            let of_nodes = Vec::from_iter(self.node_amounts.iter().map(A::narrow));
            for (amount, &tail) in amounts.iter_mut().zip(&edges.tails) {
                *amount = amount.plus(&of_nodes[tail as usize]);
            }
        }
        amounts
    }
}

/// These amounts times a factor, in a type that is known to hold the products.
fn scaled<W: Weight, A: Weight>(amounts: &[W], factor: &A) -> Vec<A> {
    let convert = |one: &W| one.to_i64().map_or_else(|| A::narrow(&one.clone().into()), A::from);
    amounts.iter().map(|one| convert(one) * factor.clone()).collect()
}

/// The resources for those limits of the `budgets` that some cycle could break.
pub(crate) fn resources(budgets: &[Budget], edges: &Edges, tuning: &Tuning) -> Resources {
    fn all<A: Weight>(
        budgets: &[Budget],
        horizons: &[BigInt],
        edges: &Edges,
        tuning: &Tuning,
    ) -> Vec<Resource<A>> {
        let mut resources = Vec::new();
        for (budget, horizon) in budgets.iter().zip(horizons) {
            let amounts = budget.amounts(edges, horizon);
            resources.extend(budget.limits.iter().map(|limit| limit.resource(&amounts, horizon)));
        }
        resources.retain(|resource| resource.may_bind(edges));
        if tuning.uses(Mechanism::Groups) {
            resources.extend(uses_of_groups(&resources, edges));
        }
        resources
    }
    let horizons = Vec::from_iter(budgets.iter().map(|budget| budget.horizon(edges)));
    // Two bits are spare, for the sign and for the sum of two totals.
    match horizons.iter().map(BigInt::bits).max().unwrap_or(0) {
        ..62 => Resources::I64(all(budgets, &horizons, edges, tuning).into()),
        62..126 => Resources::I128(all(budgets, &horizons, edges, tuning).into()),
        126.. => Resources::Big(all(budgets, &horizons, edges, tuning).into()),
    }
}
