//! A biconnected block of a strong component, made ready for the search.

use std::sync::Arc;

use super::bounds::{
    Cover, EndingsByLength, Potentials, centre, implied_length, prefer_given_weights,
};
use super::rule::Rule;
use super::starts::rules;
use super::view::{Step, View, sort_by_slack};
use crate::exact::weight::{Weight, total};
use crate::graph::{Adjacency, Graph, NONE};
use crate::search::effort::Effort;
use crate::search::input::Input;
use crate::search::task::{ByRule, RuleKind};
use crate::search::tuning::{COVER_EFFORT, Mechanism};
use crate::support::meter::{Halted, Meter};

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
    /// The most arcs in a wanted cycle, if the weights limit that and the component is small enough
    /// for endings by length.
    pub implied_length: Option<usize>,
    /// The cycle that the survey has listed already, in whichever component, or no edges.
    pub first_cycle: Arc<[u32]>,
}

impl<W: Weight> Component<W> {
    /// `None` if it is seen to hold no wanted cycle. Node `i` of the `graph` is the input's
    /// `nodes[i]`, and `known` is a negative cycle as positions of arcs, or no arcs.
    pub fn new(
        input: &Input<W>,
        (nodes, graph): (&[u32], Graph<W>),
        known: &[u32],
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let (limits, tuning) = (&input.limits, &input.query.tuning);
        if !input.has_nodes_enough(nodes)
            || !limits.is_served_by(graph.items.iter().map(|link| link.edge))
        {
            return Ok(None);
        }
        let mut potentials = Potentials::find(&graph, known, tuning, effort, meter)?;
        if potentials.removed.is_empty() && !limits.threshold.is_positive() {
            return Ok(None);
        }
        let heaviest_out = |node| graph.of(node).iter().map(|link| &link.weight).max();
        let heaviest = total(graph.nodes().filter_map(heaviest_out).filter(|w| w.is_positive()));
        let is_small = nodes.len() <= EndingsByLength::<W>::MAX_NODES;
        let implied_length = is_small.then(|| implied_length(&graph, &limits.threshold));
        let implied_length = implied_length.filter(|&length| length < nodes.len());
        let mut cover = potentials.cover(graph, meter)?;
        if tuning.uses_cover(potentials.removed.len(), limits.length) {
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
        // With a node or an edge to start from, it is elimination that usually wins.
        if tuning.uses(Mechanism::GivenWeights)
            && input.query.through.is_none()
            && limits.required.is_none()
            && prefer_given_weights(&mut cover, input.weights, meter)?
        {
            effort.count(Mechanism::GivenWeights);
        }
        let view = whole_view(cover, meter)?;

        let lead_keys = Vec::from_iter(nodes.iter().map(|&node| input.lead_keys[node as usize]));
        let rules = rules(input, &view, &lead_keys, effort, meter)?;
        let shares_starts =
            limits.required.is_none() && rules.elimination.starts == rules.gain.starts;
        // With no prize the gain rule is itself elimination.
        let sole_rule = match tuning.uses(Mechanism::GainRule) && view.total_prize.is_positive() {
            true => (!tuning.uses(Mechanism::Elimination)).then_some(RuleKind::Gain),
            false => Some(RuleKind::Elimination),
        };
        let (view, first_cycle) = (Arc::new(view), Arc::default());
        Ok(Some(Self {
            view,
            lead_keys,
            rules,
            sole_rule,
            shares_starts,
            heaviest,
            implied_length,
            first_cycle,
        }))
    }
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
