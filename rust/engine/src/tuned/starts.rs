//! The nodes at which each rule starts its paths, and their order.

use std::cmp::Reverse;

use super::rule::Rule;
use super::view::View;
use crate::exact::weight::Weight;
use crate::search::effort::Effort;
use crate::search::input::Input;
use crate::search::task::ByRule;
use crate::search::tuning::Mechanism;
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

/// Both rules for a component with this view, whose nodes have these lead keys.
pub(super) fn rules<W: Weight>(
    input: &Input<W>,
    view: &View<W>,
    lead_keys: &[u32],
    effort: &mut Effort,
    meter: &mut Meter,
) -> Result<ByRule<Rule<W>>, Halted> {
    let (limits, prizes) = (&input.limits, &view.prizes[..]);
    let starts =
        |test: &dyn Fn(usize) -> bool| ordered(view, limits.length < lead_keys.len(), test);
    let mut peeled = |starts: Vec<u32>, kept: usize| {
        if starts.len() <= kept.max(1) || !input.query.tuning.uses(Mechanism::Peeling) {
            return Ok(starts);
        }
        effort.count(Mechanism::Peeling);
        still_on_cycles(view, starts, kept, meter)
    };
    // Only the arcs of prized nodes are negative, so those nodes lie on every negative cycle.
    let mut all = starts(&|node| prizes[node].is_positive());
    let prized = all.len();
    if limits.threshold.is_positive() {
        all.extend(starts(&|node| prizes[node].is_zero()));
    }
    let all = peeled(all, prized)?;
    let elimination = if let Some(required) = &limits.required {
        let arcs =
            |node| view.steps.of(node as u32).iter().map(|step| required[step.edge as usize]);
        let mut tails = peeled(starts(&|node| arcs(node).all(|is_required| is_required)), 0)?;
        let whole = tails.len();
        tails.extend(starts(&|node| arcs(node).any(|is| is) && !arcs(node).all(|is| is)));
        Rule::of_edges(tails, whole, required.clone(), prizes)
    } else if input.query.through.is_some() {
        Rule::elimination(peeled(starts(&|node| lead_keys[node] < limits.lead), 0)?, prizes)
    } else {
        Rule::elimination(all.clone(), prizes)
    };
    Ok(ByRule { elimination, gain: Rule::gain(all, prized, prizes) })
}

/// The nodes that pass a test, in the order in which deleting them helps most. A large prize lifts
/// the cover bound, but under a length bound it counts for more that a hub takes many walks with it.
fn ordered<W: Weight>(view: &View<W>, is_bounded: bool, test: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut starts: Vec<u32> = view.steps.nodes().filter(|&node| test(node as usize)).collect();
    sort_ids(&mut starts, |node| {
        let degree = view.steps.of(node as u32).len();
        Reverse((is_bounded.then_some(degree), &view.prizes[node], degree))
    });
    starts
}

/// Peeling: deletes the starts in turn, and with them each node that is left with no arc in or none
/// out. A start that is gone before its turn has an earlier start on each of its cycles, so it owns
/// none and is left out, unless it is among the first `kept`. O(n + m).
fn still_on_cycles<W: Weight>(
    view: &View<W>,
    starts: Vec<u32>,
    kept: usize,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let into = view.steps.reversed_as(|step| step.head, |tail, _| tail, meter)?;
    let sides = [view.steps.map(|step, _| step.head), into];
    let mut degrees =
        sides.each_ref().map(|side| Vec::from_iter(side.nodes().map(|node| side.of(node).len())));
    let (mut is_gone, mut needed) = (vec![false; view.nodes.len()], Vec::new());
    for (rank, start) in starts.into_iter().enumerate() {
        needed.extend((rank < kept || !is_gone[start as usize]).then_some(start));
        let mut leaving = vec![start];
        while let Some(node) = leaving.pop() {
            if std::mem::replace(&mut is_gone[node as usize], true) {
                continue;
            }
            // An arc out of this node is an arc into the other, and the other way round.
            for (side, degrees) in sides.iter().zip(degrees.iter_mut().rev()) {
                meter.charge(1 + side.of(node).len())?;
                for &other in side.of(node) {
                    degrees[other as usize] -= 1;
                    leaving.extend((degrees[other as usize] == 0).then_some(other));
                }
            }
        }
    }
    Ok(needed)
}
