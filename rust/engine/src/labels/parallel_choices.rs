//! Keeps a path's choices of parallel edges few, without losing any cycle.

use super::amounts::Amounts;
use crate::budgets::front::Front;
use crate::budgets::usage::Dominance;
use crate::exact::weight::Weight;
use crate::search::effort::Effort;
use crate::search::tuning::{Mechanism, Tuning};
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// What a path weighs and uses, with one choice of parallel edges.
#[derive(Clone)]
pub(super) struct Choice<W, const N: usize> {
    pub weight: W,
    pub used: Amounts<N>,
}

/// Drops the choices that another dominates, for a path whose last node has `degree` legs out. If
/// too many are left, neighbours are merged into one that dominates them all. Such a choice may not
/// exist, but it only bounds the search, and the exact test makes the real choice.
pub(super) fn thin_out<W: Weight, const N: usize>(
    choices: &mut Vec<Choice<W, N>>,
    front: &mut Front<W, Amounts<N>>,
    degree: usize,
    tuning: &Tuning,
    effort: &mut Effort,
    outlay: &mut Outlay,
) -> Result<(), OutOfMemory> {
    let mut merge_down_to = |choices: &mut Vec<Choice<W, N>>, most: usize| {
        if choices.len() > most && tuning.uses(Mechanism::MergedChoices) {
            effort.count(Mechanism::MergedChoices);
            *choices = choices.chunks(choices.len().div_ceil(most)).map(merged).collect();
        }
    };
    outlay.work += choices.len();
    choices.sort_unstable_by(|a, b| (a.used.first(), &a.weight).cmp(&(b.used.first(), &b.weight)));
    // The front may compare every two of them.
    merge_down_to(choices, tuning.labels.max_extensions);
    front.clear();
    let mut kept = 0;
    for at in 0..choices.len() {
        let (weight, used) = (&choices[at].weight, choices[at].used.without_first());
        if !front.dominates(weight, &used, outlay) {
            front.insert(weight.clone(), used, outlay)?;
            choices.swap(kept, at);
            kept += 1;
        }
    }
    choices.truncate(kept);
    merge_down_to(choices, tuning.labels.max_extensions.div_ceil(degree.max(1)));
    Ok(())
}

/// A choice that dominates all of these, of which there is at least one.
fn merged<W: Weight, const N: usize>(choices: &[Choice<W, N>]) -> Choice<W, N> {
    choices[1..].iter().fold(choices[0].clone(), |least, other| Choice {
        weight: least.weight.min(other.weight.clone()),
        used: least.used.meet(&other.used),
    })
}
