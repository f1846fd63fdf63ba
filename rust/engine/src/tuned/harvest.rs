//! More cycles from Bellman-Ford, for a listing that should not wait for its plan.
//!
//! Where negative cycles are everywhere in a large graph, the plan takes a hundred times as long as
//! the first cycle. Meanwhile Bellman-Ford can go on, each time without a node of the last cycle. It
//! finds only some of the cycles, and the planned search finds those again.

use num_bigint::BigInt;

use crate::exact::weight::{Weight, total};
use crate::graph::Graph;
use crate::paths::detect::{Detector, DetectorState};
use crate::question::lead::Lead;
use crate::search::batch::Batch;
use crate::search::effort::Effort;
use crate::search::input::Limits;
use crate::search::task::Task;
use crate::search::tuning::HARVEST_EFFORT;
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::Meter;

pub(super) struct Harvest<W> {
    graph: Graph<W>,
    /// The lead key of each of the graph's nodes.
    lead_keys: Vec<u32>,
    limits: Limits<W>,
    /// How far Bellman-Ford has come, and an arc of the last cycle. A halt loses it, and ends the harvest.
    progress: Option<(DetectorState<W>, u32)>,
    work_left: u64,
}

impl<W: Weight> Harvest<W> {
    /// Bellman-Ford has reached this `state`, and has just met a cycle with this `arc`.
    pub fn new(
        graph: Graph<W>,
        lead_keys: Vec<u32>,
        limits: Limits<W>,
        state: DetectorState<W>,
        arc: u32,
    ) -> Self {
        let work_left = HARVEST_EFFORT * graph.items.len() as u64;
        Self { graph, lead_keys, limits, progress: Some((state, arc)), work_left }
    }

    fn deliver(&self, arcs: &[u32], out: &mut Batch) {
        let links = || arcs.iter().map(|&arc| &self.graph.items[arc as usize]);
        // Each arc leaves the head of the one before.
        let tails = links().cycle().skip(arcs.len() - 1).take(arcs.len()).map(|link| link.head);
        let lead = Lead::of(tails.map(|node| self.lead_keys[node as usize]));
        let edges = Vec::from_iter(links().map(|link| link.edge));
        let weight = total(links().map(|link| &link.weight));
        if self.limits.admit(&edges, &weight, lead) {
            out.push_rotated(&edges, edges.len(), lead.position(), weight.widen());
        }
    }
}

impl<W: Weight> Search for Harvest<W> {
    fn load(&mut self, _: &Task) {}

    fn run(&mut self, out: &mut Batch, slice: Slice, meter: &mut Meter) -> Result<Status, Stopped> {
        while !slice.is_over(out, meter) {
            let Some((state, arc)) = self.progress.take() else { return Ok(Status::Done) };
            let (mut detector, before) = (Detector::resume(&self.graph, state), meter.work());
            detector.remove(self.graph.items[arc as usize].head);
            detector.give_up_at(before + self.work_left);
            if let Some(cycle) = detector.next_cycle(|_| true, meter)? {
                self.progress = Some((detector.suspend(), cycle[0]));
                self.deliver(&cycle, out);
            }
            self.work_left = self.work_left.saturating_sub(meter.work() - before);
        }
        Ok(Status::Paused)
    }

    fn tighten(&mut self, threshold: &BigInt) {
        self.limits.tighten(threshold);
    }

    fn take_effort(&mut self) -> Effort {
        Effort::default()
    }
}
