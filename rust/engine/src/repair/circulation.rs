//! The least rises, as the dual of a cheapest circulation.
//!
//! Let each edge carry a flow of at most its cost, at its weight for each unit. A fixed edge has no such
//! limit. Under potentials that prove a circulation cheapest, only a full edge climbs by more than its
//! weight. Raising each by the difference costs exactly what the circulation gains, so nothing cheaper
//! can exist.
//!
//! Successive shortest paths are the quicker where conflicts are few, and cost scaling where they are
//! everywhere. So the first gets a few passes over the graph, and the second takes over if that is not
//! enough.

use super::Rises;
use super::cost_scaling::scale_costs;
use super::network::RepairNetwork;
use super::shortest_paths::Flow;
use crate::exact::weight::Weight;
use crate::search::tuning::Tuning;
use crate::support::meter::{Halted, Meter};

/// The potentials of the cheapest repair so far, and its approximate cost.
struct Incumbent<W>(Option<(f64, Vec<W>)>);

impl<W: Weight> Incumbent<W> {
    fn offer(&mut self, network: &RepairNetwork<W>, potentials: Vec<W>) {
        let cost = network.rough_cost(&potentials);
        if self.0.as_ref().is_none_or(|(least, _)| cost <= *least) {
            self.0 = Some((cost, potentials));
        }
    }
}

/// See [`Problem::least_rises`](crate::Problem::least_rises).
pub(super) fn least_rises<W: Weight>(
    network: &RepairNetwork<W>,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Result<Rises, Halted> {
    let mut incumbent = Incumbent(None);
    let (potentials, is_least) = match best_potentials(network, &mut incumbent, tuning, meter) {
        Ok(Ok(potentials)) => (potentials, true),
        Ok(Err(cycle)) => return Ok(Rises::Impossible(cycle)),
        Err(halted) => {
            network.zero_potentials().into_iter().for_each(|zeros| incumbent.offer(network, zeros));
            (incumbent.0.ok_or(halted)?.1, false)
        }
    };
    // This takes only a pass or two. It is never halted, so that a repair is not lost at the last moment.
    network.repair(potentials, is_least, &mut Meter::new(0, &mut || false))
}

/// The potentials of a cheapest repair, or else a fixed negative cycle.
fn best_potentials<W: Weight>(
    network: &RepairNetwork<W>,
    incumbent: &mut Incumbent<W>,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Result<Result<Vec<W>, Vec<u32>>, Halted> {
    let mut flow = match network.first_potentials(meter)? {
        Ok(potentials) => Flow::new(network, potentials, meter)?,
        Err(cycle) => return Ok(Err(cycle)),
    };
    let allowance = tuning.path_effort.saturating_mul(network.weights.len() as u64);
    let is_balanced = flow.balance(meter.work().saturating_add(allowance), meter);
    let potentials = std::mem::take(&mut flow.potentials);
    drop(flow);
    if is_balanced == Ok(true) {
        return Ok(Ok(potentials));
    }
    incumbent.offer(network, potentials.clone());
    is_balanced?;
    scale_costs(network, &potentials, &mut |valid| incumbent.offer(network, valid), meter).map(Ok)
}
