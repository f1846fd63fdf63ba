//! A graph whose weights may be raised, and the repairs that potentials stand for.
//!
//! An edge *violates* some potentials if they climb along it by more than its weight. Raising each such
//! edge by the difference leaves no negative cycle. So any potentials that no fixed edge violates stand
//! for a repair.

use super::{Rises, Standing, graph_of};
use crate::exact::weight::Weight;
use crate::graph::{Edges, Graph};
use crate::paths::detect::Detector;
use crate::paths::frontier::Frontier;
use crate::search::tuning::FIRST_SCANS;
use crate::support::meter::{Halted, Meter};

pub(super) struct RepairNetwork<'a, W> {
    pub edges: &'a Edges,
    pub weights: Vec<W>,
    pub standings: &'a [Standing],
    /// What a unit of rise costs on each edge. `None` means that every cost is 1.
    pub costs: Option<Vec<W>>,
}

impl<W: Weight> RepairNetwork<'_, W> {
    pub fn cost(&self, edge: usize) -> W {
        self.costs.as_ref().map_or_else(W::one, |costs| costs[edge].clone())
    }

    #[inline]
    pub fn is_fixed(&self, edge: usize) -> bool {
        self.standings[edge] == Standing::Fixed
    }

    /// The edges that are in the graph.
    fn present(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.weights.len()).filter(|&edge| self.standings[edge] != Standing::Removed)
    }

    /// The edges that are in the graph and are not self-loops.
    pub fn arcs(&self) -> impl Iterator<Item = usize> + Clone {
        self.present().filter(|&edge| self.edges.tails[edge] != self.edges.heads[edge])
    }

    /// By how much an edge's weight exceeds its climb.
    #[inline]
    pub fn reduced(&self, potentials: &[W], edge: usize) -> W {
        let (tail, head) = (self.edges.tails[edge] as usize, self.edges.heads[edge] as usize);
        self.weights[edge].plus(&potentials[tail]).minus(&potentials[head])
    }

    /// The edges that violate the potentials, each with the rise that it needs.
    fn rises(&self, potentials: &[W]) -> impl Iterator<Item = (usize, W)> {
        let rises = self.present().map(|edge| (edge, -self.reduced(potentials, edge)));
        rises.filter(|(_, rise)| rise.is_positive())
    }

    /// About the cost of the repair that the potentials stand for.
    pub fn rough_cost(&self, potentials: &[W]) -> f64 {
        let rough = |value: W| value.to_f64().unwrap_or(f64::INFINITY);
        self.rises(potentials).map(|(edge, rise)| rough(self.cost(edge)) * rough(rise)).sum()
    }

    /// Potentials of 0, if no fixed edge violates them.
    pub fn zero_potentials(&self) -> Option<Vec<W>> {
        let potentials = vec![W::zero(); self.edges.node_count];
        let is_valid = self.rises(&potentials).all(|(edge, _)| !self.is_fixed(edge));
        is_valid.then_some(potentials)
    }

    /// Potentials that few edges violate and no fixed one does, or else a fixed negative cycle.
    pub fn first_potentials(&self, meter: &mut Meter) -> Result<Result<Vec<W>, Vec<u32>>, Halted> {
        let Self { edges, weights, standings, .. } = self;
        let mut fixed_loops = edges.self_loops().filter(|&edge| self.is_fixed(edge as usize));
        if let Some(edge) = fixed_loops.find(|&edge| weights[edge as usize].is_negative()) {
            return Ok(Err(vec![edge]));
        }
        let present =
            |edge| (standings[edge] != Standing::Removed).then(|| W::clone(&weights[edge]));
        let graph = graph_of(edges, present, meter)?;
        let mut detector = Detector::new(&graph).rationed(0, FIRST_SCANS);
        while let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            detector.remove(graph.items[cycle[0] as usize].head);
        }
        let rough = detector.into_distances(meter)?;
        drop(graph);

        let graph =
            graph_of(edges, |edge| self.is_fixed(edge).then(|| self.reduced(&rough, edge)), meter)?;
        let mut detector = Detector::new(&graph);
        if let Some(cycle) = detector.next_cycle(|_| true, meter)? {
            return Ok(Err(cycle.iter().map(|&arc| graph.items[arc as usize].edge).collect()));
        }
        let corrections = detector.into_distances(meter)?;
        Ok(Ok(rough.iter().zip(&corrections).map(|(rough, more)| rough.plus(more)).collect()))
    }

    /// The repair that the potentials stand for. It comes with new potentials, which depend on its rises
    /// alone: each is as close below the highest as the raised weights allow, and the lowest is 0.
    pub fn repair(
        &self,
        mut potentials: Vec<W>,
        is_least: bool,
        meter: &mut Meter,
    ) -> Result<Rises, Halted> {
        // Those are the distances from a node that has an edge of weight 0 to all. Under the
        // given potentials no raised edge is negative.
        let slack = |edge| self.reduced(&potentials, edge).max(W::zero());
        let present = |edge| (self.standings[edge] != Standing::Removed).then(|| slack(edge));
        let mut distances = Vec::from_iter(potentials.iter().map(|potential| -potential.clone()));
        lower_distances(&graph_of(self.edges, present, meter)?, &mut distances, meter)?;
        potentials.iter_mut().zip(&distances).for_each(|(own, more)| *own = own.plus(more));
        let lowest = potentials.iter().min().cloned().unwrap_or_default();
        Ok(Rises::Found {
            rises: self.rises(&potentials).map(|(edge, rise)| (edge as u32, rise.into())).collect(),
            potentials: potentials
                .iter()
                .map(|potential| potential.minus(&lowest).into())
                .collect(),
            is_least,
        })
    }
}

/// Lowers the distances until no arc leads to a shorter one. No arc may be negative.
///
/// Plain sweeps are far quicker than a priority queue, and go on while their work stays below an
/// allowance that shrinks geometrically. Dijkstra's method does the rest, so it takes O(m log n) at worst.
fn lower_distances<W: Weight>(
    graph: &Graph<W>,
    distances: &mut [W],
    meter: &mut Meter,
) -> Result<(), Halted> {
    let (mut has_fallen, mut allowed) = (vec![true; graph.node_count()], 2 * graph.node_count());
    while allowed > 0 {
        let mut scans = 0;
        for tail in graph.nodes() {
            if std::mem::take(&mut has_fallen[tail as usize]) {
                meter.charge(1 + graph.of(tail).len())?;
                for link in graph.of(tail) {
                    let (head, way) =
                        (link.head as usize, distances[tail as usize].plus(&link.weight));
                    if way < distances[head] {
                        (distances[head], has_fallen[head]) = (way, true);
                    }
                }
                scans += 1;
            }
        }
        allowed = if scans == 0 || scans > allowed { 0 } else { allowed * 7 / 8 };
    }
    let mut frontier = Frontier::default();
    frontier.reset(graph.node_count());
    for node in graph.nodes().filter(|&node| has_fallen[node as usize]) {
        frontier.offer(node, distances[node as usize].clone());
    }
    while let Some((node, distance)) = frontier.settle() {
        meter.charge(1 + graph.of(node).len())?;
        for link in graph.of(node) {
            frontier.offer_below(
                &distances[link.head as usize],
                link.head,
                distance.plus(&link.weight),
            );
        }
        distances[node as usize] = distance;
    }
    Ok(())
}
