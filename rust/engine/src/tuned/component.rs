//! A strong component, made ready for the search.

use std::cmp::Reverse;
use std::sync::Arc;

use super::bounds::{Cover, Potentials, centre};
use super::rule::Rule;
use super::view::{Step, View, sort_by_slack};
use crate::exact::weight::{Weight, total};
use crate::graph::components::Components;
use crate::graph::{Adjacency, NONE};
use crate::question::query::Input;
use crate::search::effort::Effort;
use crate::search::task::{ByRule, RuleKind};
use crate::search::tuning::{COVER_EFFORT, Mechanism};
use crate::support::meter::{Halted, Meter};
use crate::support::sort::sort_ids;

#[derive(Default)]
pub(super) struct Component<W> {
    pub view: Arc<View<W>>,
    /// A cycle is listed from its node of lowest key.
    pub lead_keys: Vec<u32>,
    pub rules: ByRule<Rule<W>>,
    /// The rule that runs alone, unless they race.
    pub sole_rule: Option<RuleKind>,
    /// Whether the rules have the same starts, so that one deleted by elimination is gone for both.
    pub shares_starts: bool,
    /// No cycle weighs more than this.
    pub heaviest: W,
    /// A wanted cycle that the plan lists in advance, or no edges.
    pub first_cycle: Vec<u32>,
}

impl<W: Weight> Component<W> {
    /// `None` if it is seen to hold no wanted cycle. It takes polynomial time.
    pub fn new(
        input: &Input<W>,
        components: &Components,
        id: u32,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let (limits, tuning) = (&input.limits, &input.query.tuning);
        let nodes = components.nodes(id);
        let lead_keys: Vec<u32> =
            nodes.iter().map(|&node| input.lead_keys[node as usize]).collect();
        if lead_keys.iter().all(|&key| key >= limits.lead) {
            return Ok(None);
        }
        let graph = components.graph(id, input.weights, meter)?;
        if nodes.len() < limits.min_length
            || !limits.is_served_by(graph.items.iter().map(|link| link.edge))
        {
            return Ok(None);
        }
        let Some(mut potentials) = Potentials::find(&graph, limits.threshold.is_positive(), meter)?
        else {
            return Ok(None);
        };
        let first_cycle = potentials.removal.first_cycle.iter();
        let first_cycle =
            input.wanted(first_cycle.map(|&arc| graph.items[arc as usize].edge).collect());

        let heaviest_out = |node| graph.of(node).iter().map(|link| &link.weight).max();
        let heaviest = total(graph.nodes().filter_map(heaviest_out).filter(|w| w.is_positive()));
        let mut cover = potentials.cover(graph, meter)?;
        if tuning.uses_cover(potentials.removal.nodes.len(), limits.length) {
            effort.count(Mechanism::Cover);
            let until = meter.work() + COVER_EFFORT * cover.slacks.items.len() as u64;
            if !cover.solve(NONE, &limits.threshold, until, meter)? {
                return Ok(None);
            }
        }
        if tuning.uses(Mechanism::Centring) {
            effort.count(Mechanism::Centring);
            centre(&mut cover.slacks, meter)?;
        }
        let view = whole_view(cover, meter)?;

        let rules = rules(input, &view, &lead_keys);
        let shares_starts =
            limits.required.is_none() && rules.elimination.starts == rules.gain.starts;
        // With no prize the gain rule is itself elimination.
        let sole_rule = match tuning.uses(Mechanism::GainRule) && view.total_prize.is_positive() {
            true => (!tuning.uses(Mechanism::Elimination)).then_some(RuleKind::Gain),
            false => Some(RuleKind::Elimination),
        };
        let (view, first_cycle) = (Arc::new(view), first_cycle.unwrap_or_default());
        Ok(Some(Self { view, lead_keys, rules, sole_rule, shares_starts, heaviest, first_cycle }))
    }
}

fn rules<W: Weight>(input: &Input<W>, view: &View<W>, lead_keys: &[u32]) -> ByRule<Rule<W>> {
    let (limits, prizes) = (&input.limits, &view.prizes[..]);
    let starts = |test: &dyn Fn(usize) -> bool| starts(view, limits.length < lead_keys.len(), test);
    // Only the arcs of prized nodes are negative, so those nodes lie on every negative cycle.
    let mut all = starts(&|node| prizes[node].is_positive());
    let prized = all.len();
    if limits.threshold.is_positive() {
        all.extend(starts(&|node| prizes[node].is_zero()));
    }
    let elimination = if let Some(required) = &limits.required {
        let arcs =
            |node| view.steps.of(node as u32).iter().map(|step| required[step.edge as usize]);
        let mut tails = starts(&|node| arcs(node).all(|is_required| is_required));
        let whole = tails.len();
        tails.extend(starts(&|node| arcs(node).any(|is| is) && !arcs(node).all(|is| is)));
        Rule::of_edges(tails, whole, required.clone(), prizes)
    } else if input.query.through.is_some() {
        Rule::elimination(starts(&|node| lead_keys[node] < limits.lead), prizes)
    } else {
        Rule::elimination(all.clone(), prizes)
    };
    ByRule { elimination, gain: Rule::gain(all, prized, prizes) }
}

fn whole_view<W: Weight>(cover: Cover<W>, meter: &mut Meter) -> Result<View<W>, Halted> {
    let Cover { slacks, prizes, predecessors, floor, .. } = cover;
    let mut steps = Adjacency::with_capacity(prizes.len(), slacks.items.len());
    for (tail, prize) in slacks.nodes().zip(&prizes) {
        meter.charge(slacks.of(tail).len())?;
        steps.items.extend(slacks.of(tail).iter().map(|link| Step {
            head: link.head,
            node: link.head,
            edge: link.edge,
            weight: link.weight.minus(prize),
            slack: link.weight.clone(),
        }));
        sort_by_slack(steps.pending());
        steps.end_node();
    }
    let total_prize = total(&prizes);
    debug_assert!(floor.plus(&total_prize).is_zero());
    debug_assert!(steps.items.iter().all(|step| !step.slack.is_negative()));
    Ok(View {
        nodes: steps.nodes().collect(),
        steps,
        prizes,
        total_prize,
        floor,
        predecessors,
        multipliers: None,
    })
}

/// The nodes that pass a test, in the order in which deleting them helps most. A large prize lifts
/// the cover bound, but under a length bound it counts for more that a hub takes many walks with it.
fn starts<W: Weight>(view: &View<W>, is_bounded: bool, test: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut starts: Vec<u32> = view.steps.nodes().filter(|&node| test(node as usize)).collect();
    sort_ids(&mut starts, |node| {
        let degree = view.steps.of(node as u32).len();
        Reverse((is_bounded.then_some(degree), &view.prizes[node], degree))
    });
    starts
}
