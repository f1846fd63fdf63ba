//! Tours of the prized nodes: where a path that keeps the gain rule can go, and still come back.
//!
//! Only the arcs out of prized nodes are negative. So a cycle is a tour of some of those nodes, in
//! legs that are no lighter than shortest paths. With shortest paths in their place its prefixes
//! still keep the rule and it is still below the threshold, so listing such tours misses no cycle.
//! Where prizes are scattered the tours are few, and they rule out the distant prizes that the
//! cover bound counts on.

use rustc_hash::FxHashMap;

use super::subproblem::Subproblem;
use crate::exact::weight::Weight;
use crate::paths::frontier::Frontier;
use crate::search::tuning::SETTLE_WORK;
use crate::support::meter::{Halted, Meter};

/// A prized node or the path's tip, and what lies within one leg of it.
#[derive(Default)]
struct Site<W> {
    /// The prized nodes and the root, at which legs end, and the other nodes, each by rising
    /// distance. None that is nearer than `radius` is missing.
    ends: Vec<(u32, W)>,
    passed: Vec<(u32, W)>,
    radius: Option<W>,
    is_on_tour: bool,
    /// The longest leg that any tour which closes could afford from here.
    reach: Option<W>,
}

/// A site on the tour under way.
struct TourStop<W> {
    node: u32,
    /// The next leg must weigh less than this.
    room: W,
    legs_tried: usize,
    closes: bool,
}

/// The nodes that can complete the subproblem's path while every prefix stays below `limit`, the
/// tip first. Tours may be exponentially many, so it gives up once the meter reads `until`.
pub(super) fn region<W: Weight>(
    sub: &Subproblem<W>,
    limit: &W,
    frontier: &mut Frontier<W>,
    until: u64,
    meter: &mut Meter,
) -> Result<Option<Vec<u32>>, Halted> {
    let (mut sites, mut tour) = (FxHashMap::<u32, Site<W>>::default(), Vec::<TourStop<W>>::new());
    let mut arriving = Some((sub.tip, limit.minus(sub.weight)));
    // A tour closes if it comes back to the root with more room than this.
    let needed = limit.minus(sub.threshold);
    loop {
        if let Some((node, room)) = arriving.take() {
            let site = sites.entry(node).or_default();
            if !std::mem::replace(&mut site.is_on_tour, true) {
                site.measure(sub, node, &room, frontier, until, meter)?;
                tour.push(TourStop { node, room, legs_tried: 0, closes: false });
            }
        }
        meter.charge(SETTLE_WORK)?;
        if meter.work() >= until {
            return Ok(None);
        }
        let Some(mut stop) = tour.pop() else { break };
        let site = sites.entry(stop.node).or_default();
        if let Some((end, leg)) = site.ends.get(stop.legs_tried).filter(|end| end.1 < stop.room) {
            let left = stop.room.minus(leg);
            stop.legs_tried += 1;
            stop.closes |= *end == sub.root && left > needed;
            arriving = (*end != sub.root).then_some((*end, left));
            tour.push(stop);
        } else {
            site.is_on_tour = false;
            if stop.closes {
                site.reach = site.reach.take().max(Some(stop.room));
                tour.last_mut().into_iter().for_each(|before| before.closes = true);
            }
        }
    }
    let mut nodes = Vec::new();
    for (&node, Site { passed, reach, .. }) in &sites {
        let Some(reach) = reach else { continue };
        nodes.extend(passed.iter().take_while(|(_, leg)| leg < reach).map(|&(node, _)| node));
        nodes.push(node);
    }
    nodes.sort_unstable();
    nodes.dedup();
    nodes.retain(|&node| node != sub.tip);
    nodes.insert(0, sub.tip);
    Ok(Some(nodes))
}

impl<W: Weight> Site<W> {
    /// Finds the legs from `start` that `room` pays for, unless the meter reads `until` first.
    /// Dijkstra's method is exact here, since only a leg's first arc can be negative.
    fn measure(
        &mut self,
        sub: &Subproblem<W>,
        start: u32,
        room: &W,
        frontier: &mut Frontier<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        let radius = match &self.radius {
            None => room.clone(),
            Some(radius) if radius >= room => return Ok(()),
            // With room to spare, or a room that creeps up would repeat the work each time.
            Some(_) => room.plus(&(room.clone() / W::from(4))),
        };
        self.ends.clear();
        self.passed.clear();
        frontier.reset(sub.view.steps.node_count());
        let is_prized = |node| sub.first_prize(node).is_positive();
        let mut next = Some((start, W::zero()));
        while let Some((node, distance)) = next.take().filter(|_| meter.work() < until) {
            let arcs = sub.for_each_step(node, |_, step| {
                frontier.offer_below(&radius, step.head, distance.plus(&step.weight));
            });
            meter.charge(4 * arcs)?;
            while next.is_none()
                && let Some(settled) = frontier.settle()
            {
                meter.charge(SETTLE_WORK)?;
                if settled.0 == sub.root || is_prized(settled.0) {
                    self.ends.push(settled);
                } else {
                    self.passed.push(settled.clone());
                    next = Some(settled);
                }
            }
        }
        self.radius = Some(radius);
        Ok(())
    }
}
