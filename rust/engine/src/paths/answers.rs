//! What can be said of a problem's graph in polynomial time, whatever its query.

use super::detect::negative_cycle;
use super::mean::{self, LeastMean};
use super::screen;
use crate::exact::weight::{Weight, Weights, with_weights};
use crate::graph::components::Components;
use crate::question::problem::Problem;
use crate::search::tuning::Mechanism;
use crate::support::meter::{Halted, Meter, Poll};

impl Problem {
    /// The cycle of least weight per unit of transit time, whatever the query. Times are at least 0,
    /// and without them each edge takes 1. A round takes O(m), and few are needed in practice.
    pub fn least_mean(&self, transits: Option<&Weights>, poll: Poll) -> Result<LeastMean, Halted> {
        mean::least(self.edges(), self.weights(), transits, &mut self.meter(poll))
    }

    /// Whether the graph has any cycle, whatever its weight.
    pub fn has_cycle(&self, poll: Poll) -> Result<bool, Halted> {
        let (edges, hidden) = (self.edges(), self.weights().span());
        let components =
            Components::find(edges, 0..edges.node_count as u32, &mut self.meter(poll))?;
        let has_loop = with_weights!(self.weights(), weights => {
            let hidden = Weight::narrow(&hidden);
            edges.self_loops().any(|edge| weights[edge as usize] < hidden)
        });
        Ok(has_loop || !components.ids().is_empty())
    }

    /// Some negative cycle, whatever the query, in O(nm) time at worst.
    ///
    /// Given a `source`, it is one that the source reaches, and starts where a depth-first search
    /// from there enters it.
    pub fn any_negative_cycle(
        &self,
        source: Option<u32>,
        poll: Poll,
    ) -> Result<Option<Vec<u32>>, Halted> {
        let meter = &mut self.meter(poll);
        if self.is_clear(meter)? {
            return Ok(None);
        }
        let edges = self.edges();
        let sources = source.map_or(0..edges.node_count as u32, |source| source..source + 1);
        let components = Components::find(edges, sources, meter)?;
        with_weights!(self.weights(), weights => {
            for component in components.ids() {
                let graph = components.graph(component, weights, meter)?;
                if let Some(mut arcs) = negative_cycle(&graph, meter)? {
                    let entry = (0..arcs.len()).min_by_key(|&at| arcs[at]).unwrap_or(0);
                    arcs.rotate_left(entry);
                    let edges = arcs.iter().map(|&arc| graph.items[arc as usize].edge);
                    return Ok(Some(edges.collect()));
                }
            }
            let mut loops = edges.self_loops().filter(|&edge| {
                weights[edge as usize] < Default::default()
                    && components.reached(edges.tails[edge as usize])
            });
            Ok(loops.next().map(|edge| vec![edge]))
        })
    }

    /// Whether the graph is quickly shown to have no negative cycle.
    pub(crate) fn is_clear(&self, meter: &mut Meter) -> Result<bool, Halted> {
        let tuning = &self.query().tuning;
        if self.edges().tails.len() < tuning.screen_edges.max(1) || !tuning.uses(Mechanism::Screen)
        {
            return Ok(false);
        }
        let floor = -self.weights().span();
        with_weights!(self.weights(), weights => {
            screen::is_clear(self.edges(), weights, Weight::narrow(&floor), meter)
        })
    }
}
