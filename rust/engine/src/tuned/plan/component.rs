//! A strong component, made ready for the search.

use std::cmp::Reverse;
use std::sync::Arc;

use super::duals::Potentials;
use super::length;
use crate::components::Components;
use crate::graph::{Adjacency, NONE};
use crate::meter::{Halted, Meter};
use crate::problem::Input;
use crate::tuned::cover::is_worth_solving;
use crate::tuned::tables::masks::Masks;
use crate::tuned::view::{Label, Step, View};
use crate::weight::{Weight, total};

/// The work per arc that the first solve of the cover may take. Refreshes finish it where needed.
const COVER_EFFORT: u64 = 64;

/// How many times a dominant prize outweighs all smaller ones together.
const DOMINANCE: u8 = 8;

pub(super) struct Component<W> {
    pub view: Arc<View<W>>,
    /// The nodes with a prize, by rank. Only their arcs are negative, so they hit every cycle
    /// wanted.
    pub prized: Vec<u32>,
    /// How many of the first prizes each far outweigh all later ones together.
    pub dominant: usize,
    /// The `through` nodes in the component, hubs first, if the query has any.
    pub through: Option<Vec<u32>>,
    /// Some negative cycle, as edges.
    pub first_cycle: Vec<u32>,
}

impl<W: Weight> Component<W> {
    /// `None` if it is seen to hold no wanted cycle.
    pub fn new(
        input: &Input<W>,
        components: &Components,
        id: u32,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halted> {
        let nodes = components.nodes(id);
        let lead_key = |node: u32| input.lead_keys[nodes[node as usize] as usize];
        let is_through = |node: &u32| lead_key(*node) < input.limits.lead;
        if !(0..nodes.len() as u32).any(|node| is_through(&node)) {
            return Ok(None);
        }
        let graph = components.graph(id, input.weights, meter)?;
        let Some(mut potentials) = Potentials::find(&graph, meter)? else {
            return Ok(None);
        };
        let first_cycle =
            potentials.removal.first_cycle.iter().map(|&arc| graph.items[arc as usize].edge);
        let first_cycle = first_cycle.collect();

        let longest = length::limit(&graph, &input.limits);
        let mut cover = potentials.cover(graph, meter)?;
        let (prized_count, length) = (potentials.removal.nodes.len(), input.limits.length);
        let solves = is_worth_solving(prized_count, length);
        let until = meter.work() + COVER_EFFORT * cover.slacks.items.len() as u64;
        if solves && !cover.solve(NONE, &input.limits.threshold, until, meter)? {
            return Ok(None);
        }
        // Centring serves the gain rule, which adds little for short cycles through few nodes.
        if solves || prized_count > length {
            potentials.centre(&mut cover, meter)?;
        }

        let (slacks, prizes) = (&cover.slacks, &cover.prizes);
        let mut steps = Adjacency::with_capacity(nodes.len(), slacks.items.len());
        for (tail, prize) in slacks.nodes().zip(prizes) {
            meter.charge(slacks.of(tail).len())?;
            steps.items.extend(slacks.of(tail).iter().map(|link| Step {
                head: link.head,
                edge: link.edge,
                weight: link.weight.minus(prize),
                slack: link.weight.clone(),
            }));

            steps.pending().sort_by(|a, b| a.slack.cmp(&b.slack));
            steps.end_node();
        }

        let total_prize = total(prizes);
        let hubs_first = |node: &u32| Reverse(slacks.of(*node).len());
        let mut prized: Vec<u32> =
            slacks.nodes().filter(|&node| !prizes[node as usize].is_zero()).collect();
        prized.sort_by_key(|&node| Reverse(&prizes[node as usize]));
        let mut rest = total_prize.clone();
        let outweighs_the_rest = |node: &&u32| {
            rest = rest.minus(&prizes[**node as usize]);
            prizes[**node as usize].clone() / W::from(DOMINANCE) >= rest
        };
        let dominant = prized.iter().take_while(outweighs_the_rest).count();
        prized[dominant..].sort_by_key(hubs_first);
        let through = input.query.through.as_ref().map(|_| {
            let mut through: Vec<u32> = slacks.nodes().filter(is_through).collect();
            through.sort_by_key(hubs_first);
            through
        });

        let mut labels: Vec<Label> =
            slacks.nodes().map(|node| Label { rank: NONE, lead_key: lead_key(node) }).collect();
        for (&node, rank) in prized.iter().zip(0..) {
            labels[node as usize].rank = rank;
        }
        let mut view = View {
            steps,
            labels,
            floor: -total_prize.clone(),
            total_prize,
            prized_count: prized.len(),
            prizes: cover.prizes,
            predecessors: cover.predecessors,
            longest: None,
            masks: None,
        };
        // Eliminating dominant prizes leaves next to none, and then tails by slack serve better.
        if let Some(longest) = longest.filter(|_| dominant < prized.len())
            && length::is_telling(&view, prized[0], longest, meter)?
        {
            view.longest = Some(longest.min(length));
        }
        view.masks = Masks::new(&view, &input.limits.threshold);
        Ok(Some(Self { view: Arc::new(view), prized, dominant, through, first_cycle }))
    }
}
