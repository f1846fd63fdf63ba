//! Among the choices of parallel edges for a cycle, the lightest that keeps to the budgets.

use crate::exact::weight::Weight;
use crate::graph::{Edges, NONE};
use crate::question::budget::Resource;
use crate::support::meter::{Halted, Meter};

/// A choice of edges for the start of the cycle.
struct Choice<W, A> {
    weight: W,
    used: Vec<A>,
    edge: u32,
    /// The choice that it extends, among those of the position before.
    parent: usize,
}

/// The edges and their weight, if any choice fits. `parallel` gives an edge and the heavier ones.
///
/// It keeps each choice for the start that no lighter one beats in every amount. That can be many,
/// since the question holds a knapsack problem.
pub(super) fn lightest_fit<W: Weight, A: Weight, I: Iterator<Item = u32>>(
    (edges, weights): (&Edges, &[W]),
    resources: &[Resource<A>],
    cycle: &[u32],
    parallel: impl Fn(u32) -> I,
    meter: &mut Meter,
) -> Result<Option<(Vec<u32>, W)>, Halted> {
    let start = resources.iter().map(|one| one.start(edges.tails[cycle[0] as usize])).collect();
    let mut front = vec![Choice { weight: W::zero(), used: start, edge: NONE, parent: 0 }];
    let mut links: Vec<Vec<(u32, usize)>> = Vec::new();
    for &lightest in cycle {
        let (head, mut longer) = (edges.heads[lightest as usize], Vec::new());
        for (parent, choice) in front.iter().enumerate() {
            for edge in parallel(lightest) {
                meter.charge(8)?;
                let arrive = |(one, used): (&Resource<A>, &A)| {
                    one.arrive(used, &one.amounts[edge as usize], head)
                };
                if let Some(used) = resources.iter().zip(&choice.used).map(arrive).collect() {
                    let weight = choice.weight.plus(&weights[edge as usize]);
                    longer.push(Choice { weight, used, edge, parent });
                }
            }
        }
        longer.sort_by(|a, b| (&a.weight, &a.used).cmp(&(&b.weight, &b.used)));
        front.clear();
        for choice in longer {
            // With one budget, the last that was kept has used the least.
            let to_compare = if resources.len() == 1 { 1 } else { front.len() };
            meter.charge(to_compare)?;
            let beats =
                |kept: &Choice<W, A>| kept.used.iter().zip(&choice.used).all(|(a, b)| a <= b);
            if !front.iter().rev().take(to_compare).any(beats) {
                front.push(choice);
            }
        }
        links.push(front.iter().map(|choice| (choice.edge, choice.parent)).collect());
    }
    Ok(front.first().map(|best| {
        let (mut chosen, mut at) = (cycle.to_vec(), 0);
        for (edge, links) in chosen.iter_mut().zip(&links).rev() {
            (*edge, at) = links[at];
        }
        (chosen, best.weight.clone())
    }))
}
