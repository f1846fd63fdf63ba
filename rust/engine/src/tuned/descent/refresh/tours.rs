//! Tours of the prized nodes: where a path that keeps the gain rule can go, and still come back.
//!
//! Only the arcs out of a component's prized nodes are negative. So a cycle is a tour of some of
//! those nodes, in legs that are no lighter than shortest paths. With shortest paths in their
//! place its prefixes are still negative and it is still below the threshold, so listing such
//! tours misses no cycle. Where prizes are scattered the tours are few, and they rule out the
//! distant prizes that the cover bound counts on.

use std::collections::BTreeMap;

use super::region::{Region, Subproblem};
use crate::frontier::Frontier;
use crate::graph::{Adjacency, NONE};
use crate::meter::{Halted, Meter};
use crate::weight::Weight;

/// The work of trying a leg.
const LEG_WORK: usize = 8;

/// A prized node or the path's tip, and what lies within one leg of it.
#[derive(Default)]
struct Site<W> {
    /// The prized nodes and the root, at which legs end, and the other nodes, with their rising
    /// distances. None that is nearer than `radius` is missing.
    ends: Vec<(u32, W)>,
    passed: Vec<(u32, W)>,
    radius: Option<W>,
    is_on_tour: bool,
    /// Of all tours that close: the lightest prefix that comes here, and the least need.
    best: Option<(W, W)>,
}

/// A site on the tour under way.
struct Stop<W> {
    node: u32,
    /// The reduced weight so far.
    weight: W,
    legs_tried: usize,
    /// If the tour can close from here: a prefix must be lighter than minus this for it to do so.
    need: Option<W>,
}

impl<W: Weight> Stop<W> {
    fn closes_with(&mut self, need: W) {
        let need = need.max(W::zero());
        self.need = self.need.take().into_iter().chain([need]).min();
    }
}

pub(super) struct Tours<'a, W: Ord> {
    sub: &'a Subproblem<'a, W>,
    threshold: &'a W,
    frontier: &'a mut Frontier<W>,
    sites: BTreeMap<u32, Site<W>>,
}

impl<'a, W: Weight> Tours<'a, W> {
    /// Makes `region` the nodes that can complete the subproblem's path under the gain rule. Tours
    /// may be exponentially many, so it returns `false` if the meter reads `until` first.
    pub fn find(
        region: &mut Region,
        sub: &'a Subproblem<'a, W>,
        threshold: &'a W,
        frontier: &'a mut Frontier<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let mut tours = Self { sub, threshold, frontier, sites: BTreeMap::new() };
        let has_all = tours.list(until, meter)?;
        if has_all {
            tours.gather(region, meter)?;
        }
        Ok(has_all)
    }

    /// Goes through all tours, depth first, and returns whether it got to the end.
    fn list(&mut self, until: u64, meter: &mut Meter) -> Result<bool, Halted> {
        let mut tour = Vec::new();
        tour.extend(self.arrive(self.sub.root, self.sub.weight.clone(), until, meter)?);
        while meter.work() < until {
            meter.charge(LEG_WORK)?;
            let Some(stop) = tour.last_mut() else { return Ok(true) };
            let next = self.sites[&stop.node].ends.get(stop.legs_tried).cloned();
            stop.legs_tried += 1;
            match next.filter(|(_, leg)| stop.weight.plus(leg).is_negative()) {
                Some((end, leg)) if end != self.sub.root => {
                    let weight = stop.weight.plus(&leg);
                    tour.extend(self.arrive(end, weight, until, meter)?);
                }
                Some((_, leg)) if stop.weight.plus(&leg) < *self.threshold => {
                    stop.closes_with(leg.minus(self.threshold));
                }
                Some(_) => {}
                None => self.leave(&mut tour),
            }
        }
        Ok(false)
    }

    /// A stop at `node`, unless the tour has been there.
    fn arrive(
        &mut self,
        node: u32,
        weight: W,
        until: u64,
        meter: &mut Meter,
    ) -> Result<Option<Stop<W>>, Halted> {
        let (site, credit) = (self.sites.entry(node).or_default(), -weight.clone());
        if std::mem::replace(&mut site.is_on_tour, true) {
            return Ok(None);
        }
        let radius = match &site.radius {
            None => Some(credit),
            // With room to spare, or a credit that creeps up would repeat the work each time.
            Some(radius) => (*radius < credit).then(|| credit.clone() / W::from(4) + credit),
        };
        if let Some(radius) = radius {
            site.measure(self.sub, node, radius, self.frontier, until, meter)?;
        }
        Ok(Some(Stop { node, weight, legs_tried: 0, need: None }))
    }

    fn leave(&mut self, tour: &mut Vec<Stop<W>>) {
        let Some(Stop { node, weight, need, .. }) = tour.pop() else { return };
        let site = self.sites.entry(node).or_default();
        site.is_on_tour = false;
        let Some(need) = need else { return };
        if let Some(before) = tour.last_mut() {
            before.closes_with(weight.minus(&before.weight).plus(&need));
        }
        site.best = Some(match site.best.take() {
            Some((lightest, least)) => (lightest.min(weight), least.min(need)),
            None => (weight, need),
        });
    }

    /// Keeps the sites of the tours that close, and each node at which the lightest prefix can pay
    /// for the way on to one of them.
    fn gather(self, region: &mut Region, meter: &mut Meter) -> Result<(), Halted> {
        let Self { sub, threshold, frontier, sites } = self;
        // First the region is all that such a tour can reach, with the lightest prefix at each.
        region.begin(sub);
        frontier.reset(sub.view.labels.len());
        let mut prefixes = vec![W::zero()];
        for (site, Site { passed, best, .. }) in sites {
            let Some((lightest, need)) = best else { continue };
            let sums = passed.into_iter().map(|(node, leg)| (node, lightest.plus(&leg)));
            // A way back is not followed through a site, which a prefix of 0 sees to.
            for (node, prefix) in
                sums.take_while(|(_, sum)| sum.is_negative()).chain([(site, W::zero())])
            {
                meter.charge(1)?;
                let at = region.include(node) as usize;
                prefixes.resize(region.nodes.len(), W::zero());
                prefixes[at] = prefix.min(prefixes[at].clone());
            }
            let need = if site == sub.root { -threshold.clone() } else { need };
            frontier.offer(region.include(site), need);
        }

        let mut arcs = Vec::new();
        for ((&node, prefix), tail) in region.nodes.iter().zip(&prefixes).zip(0..) {
            let looked_at = sub.for_each_step(node, |_, step| {
                let head = region.positions[step.head as usize];
                if head != NONE && prefix.is_negative() {
                    arcs.push((head, (tail, step.weight.clone())));
                }
            });
            meter.charge(4 + looked_at)?;
        }
        let into = Adjacency::<(u32, W)>::group(prefixes.len(), arcs.iter().cloned(), meter)?;
        let mut kept = Vec::new();
        while let Some((head, need)) = frontier.settle() {
            meter.charge(4 + into.of(head).len())?;
            kept.push(region.nodes[head as usize]);
            for (tail, weight) in into.of(head) {
                let need = need.plus(weight);
                if prefixes[*tail as usize].plus(&need).is_negative() {
                    frontier.offer(*tail, need);
                }
            }
        }
        region.begin(sub);
        for node in kept {
            region.include(node);
        }
        Ok(())
    }
}

impl<W: Weight> Site<W> {
    /// Finds the legs from `start` by Dijkstra's method, which is exact since only their first
    /// arcs can be negative. They are incomplete if the meter reads `until` afterwards.
    fn measure(
        &mut self,
        sub: &Subproblem<W>,
        start: u32,
        radius: W,
        frontier: &mut Frontier<W>,
        until: u64,
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        self.ends.clear();
        self.passed.clear();
        frontier.reset(sub.view.labels.len());
        let mut scan = |node: u32, distance: &W, frontier: &mut Frontier<W>| {
            let looked_at = sub.for_each_step(node, |_, step| {
                frontier.offer_below(&radius, step.head, distance.plus(&step.weight));
            });
            meter.charge(4 + looked_at).map(|()| meter.work() < until)
        };
        let mut has_time = scan(start, &W::zero(), frontier)?;
        while has_time && let Some((node, distance)) = frontier.settle() {
            if node == sub.root || sub.view.labels[node as usize].rank != NONE {
                self.ends.push((node, distance));
            } else {
                has_time = scan(node, &distance, frontier)?;
                self.passed.push((node, distance));
            }
        }
        self.radius = Some(radius);
        Ok(())
    }
}
