//! A cheapest circulation by Goldberg and Tarjan's cost scaling, whose time hardly depends on the
//! capacities.
//!
//! Each *phase* finds a circulation and prices under which no arc with room left has a reduced weight
//! below `-epsilon`, and each has a smaller `epsilon` than the last. A phase fills every arc of negative reduced weight.
//! It then pushes the excess on along such arcs, and lowers the price of a node that has none. The
//! weights are multiplied by more than the number of nodes, so at an `epsilon` of 1 no cycle with room
//! left is negative. That often holds sooner, and Bellman-Ford tests for it after each phase.

use std::collections::VecDeque;

use num_bigint::BigInt;
use smallvec::SmallVec;

use super::network::RepairNetwork;
use crate::exact::weight::{Weight, bit_length};
use crate::graph::{Adjacency, Link};
use crate::paths::detect::Detector;
use crate::paths::frontier::Frontier;
use crate::search::tuning::{EPSILON_DIVISOR, LOWERINGS_PER_UPDATE, PUSHED_ARCS, SETTLE_WORK};
use crate::support::meter::{Halted, Meter};

/// The potentials of a cheapest repair. No fixed edge may violate the `first` potentials. After each phase
/// but the last, `offer` is given those of a valid repair.
pub(super) fn scale_costs<W: Weight>(
    network: &RepairNetwork<W>,
    first: &[W],
    offer: &mut dyn FnMut(Vec<W>),
    meter: &mut Meter,
) -> Result<Vec<W>, Halted> {
    let bits = |value: W| value.widen().bit_length();
    let weight_bits = network.arcs().map(|edge| bits(network.reduced(first, edge))).max();
    let cost_bits = network.arcs().map(|edge| bits(network.cost(edge))).max();
    let node_bits = bit_length(network.edges.node_count as u64 + 1);
    // A price falls by up to n times the worst violation at the start of a phase. That violation is at most
    // a weight, times the factor n + 1, times n more after the fixed edges have been seen to. The last bits
    // are for the sum over all phases, and for the sum of a weight and two prices.
    let price_bits = weight_bits.unwrap_or(0) + 3 * node_bits + 4;
    let flow_bits = cost_bits.unwrap_or(0) + bit_length(network.weights.len() as u64) + node_bits;
    let changed_by = |changes: Vec<BigInt>| {
        first.iter().zip(&changes).map(|(first, change)| first.plus(&W::narrow(change))).collect()
    };
    let offer = &mut |changes| offer(changed_by(changes));
    let changes = match price_bits.max(flow_bits) {
        ..64 => Scaling::<i64>::new(network, first, meter)?.run(offer, meter),
        64..128 => Scaling::<i128>::new(network, first, meter)?.run(offer, meter),
        128.. => Scaling::<BigInt>::new(network, first, meter)?.run(offer, meter),
    };
    changes.map(changed_by)
}

/// An edge, forwards or backwards.
#[derive(Clone, Default)]
struct ScaledArc<N> {
    head: u32,
    /// The position of the same edge in the other direction.
    opposite: u32,
    /// Whether it is a fixed edge, forwards. Its `room` then stays at 1, however much it carries.
    is_unlimited: bool,
    weight: N,
    room: N,
}

struct Scaling<N> {
    arcs: Adjacency<ScaledArc<N>>,
    /// What the weights have been multiplied by.
    factor: N,
    epsilon: N,
    /// No price is above 0.
    prices: Vec<N>,
    /// For each node: what comes in less what goes out.
    excess: Vec<N>,
    /// All nodes that have excess, and some that have lost it since.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// For each node, the first of its arcs that may be worth a push.
    cursors: Vec<u32>,
    frontier: Frontier<i64>,
}

impl<N: Weight> Scaling<N> {
    /// It starts with no flow. Its weights are the reduced weights under the `first` potentials.
    fn new<W: Weight>(
        network: &RepairNetwork<W>,
        first: &[W],
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let (edges, count) = (network.edges, network.edges.node_count);
        let convert = |value: W| {
            value.to_i128().and_then(N::from_i128).unwrap_or_else(|| N::narrow(&value.into()))
        };
        let ends = network.arcs().flat_map(|edge| {
            [(edges.tails[edge], (edge as u32, true)), (edges.heads[edge], (edge as u32, false))]
        });
        let (ends, factor) = (Adjacency::group(count, ends, meter)?, N::from(count as i64 + 1));
        let mut positions = vec![[0; 2]; network.weights.len()];
        for (&(edge, is_forward), at) in ends.items.iter().zip(0..) {
            positions[edge as usize][usize::from(is_forward)] = at;
        }
        let arcs = ends.map(|&(edge, is_forward), _| {
            let (edge, is_unlimited) =
                (edge as usize, is_forward && network.is_fixed(edge as usize));
            let weight = convert(network.reduced(first, edge)) * factor.clone();
            let room = if is_unlimited { N::one() } else { convert(network.cost(edge)) };
            let (head, weight, room) = match is_forward {
                true => (edges.heads[edge], weight, room),
                false => (edges.tails[edge], -weight, N::zero()),
            };
            ScaledArc {
                head,
                opposite: positions[edge][usize::from(!is_forward)],
                is_unlimited,
                weight,
                room,
            }
        });
        let open = arcs.items.iter().filter(|arc| arc.room.is_positive());
        let epsilon = open.map(|arc| -arc.weight.clone()).max().unwrap_or_default();
        Ok(Self {
            arcs,
            factor,
            epsilon,
            prices: vec![N::zero(); count],
            excess: vec![N::zero(); count],
            queue: VecDeque::new(),
            is_queued: vec![false; count],
            cursors: vec![0; count],
            frontier: Frontier::default(),
        })
    }

    /// Returns by how much each of the first potentials must change for a cheapest repair. On the way,
    /// `offer` is given such changes for valid repairs.
    fn run(
        mut self,
        offer: &mut dyn FnMut(Vec<BigInt>),
        meter: &mut Meter,
    ) -> Result<Vec<BigInt>, Halted> {
        loop {
            self.epsilon = (self.epsilon / N::from(EPSILON_DIVISOR)).max(N::one());
            self.run_phase(meter)?;
            if self.make_nonnegative(|arc| arc.room.is_positive(), meter)? {
                return Ok(self.unscaled_prices());
            }
            // A phase fills every arc of negative reduced weight, and a fixed edge can never be full.
            if self.arcs.items.iter().any(|arc| arc.is_unlimited) {
                self.make_nonnegative(|arc| arc.is_unlimited, meter)?;
            }
            offer(self.unscaled_prices());
        }
    }

    /// The prices divided by the factor. None of them is positive, so all are rounded up. The weights are
    /// multiples of the factor, so that makes no reduced weight negative.
    fn unscaled_prices(&self) -> Vec<BigInt> {
        self.prices.iter().map(|price| (price.clone() / self.factor.clone()).into()).collect()
    }

    #[inline(always)]
    fn reduced(&self, tail: u32, arc: &ScaledArc<N>) -> N {
        arc.weight.plus(&self.prices[tail as usize]).minus(&self.prices[arc.head as usize])
    }

    /// Lowers the prices until no arc that `is_chosen` has a negative reduced weight, and returns whether
    /// that is possible. If it is not, the prices stay as they are.
    fn make_nonnegative(
        &mut self,
        is_chosen: fn(&ScaledArc<N>) -> bool,
        meter: &mut Meter,
    ) -> Result<bool, Halted> {
        let mut graph = Adjacency::with_capacity(self.prices.len(), 0);
        for tail in self.arcs.nodes() {
            meter.charge(self.arcs.of(tail).len())?;
            let chosen = self.arcs.of(tail).iter().filter(|arc| is_chosen(arc));
            graph.items.extend(chosen.map(|one| Link {
                head: one.head,
                edge: 0,
                weight: self.reduced(tail, one),
            }));
            graph.end_node();
        }
        let mut detector = Detector::new(&graph);
        if detector.next_cycle(|_| true, meter)?.is_some() {
            return Ok(false);
        }
        let falls = detector.into_distances(meter)?;
        self.prices.iter_mut().zip(&falls).for_each(|(price, fall)| *price = price.plus(fall));
        Ok(true)
    }

    fn run_phase(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        for tail in self.arcs.nodes() {
            meter.charge(self.arcs.range(tail).len())?;
            for at in self.arcs.range(tail) {
                let arc = &self.arcs.items[at];
                if arc.room.is_positive() && self.reduced(tail, arc).is_negative() {
                    self.push(tail, at, arc.room.clone());
                }
            }
        }
        self.arcs.nodes().for_each(|node| self.note_excess(node));
        while !self.queue.is_empty() {
            self.update_prices(meter)?;
            let mut lowerings = 0;
            while lowerings < LOWERINGS_PER_UPDATE * self.prices.len()
                && let Some(node) = self.queue.pop_front()
            {
                lowerings += self.discharge(node, meter)?;
                self.is_queued[node as usize] = false;
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, tail: u32, at: usize, amount: N) {
        let arc = &mut self.arcs.items[at];
        let (head, opposite) = (arc.head as usize, arc.opposite as usize);
        if !arc.is_unlimited {
            arc.room = arc.room.minus(&amount);
        }
        let opposite = &mut self.arcs.items[opposite];
        if !opposite.is_unlimited {
            opposite.room = opposite.room.plus(&amount);
        }
        self.excess[tail as usize] = self.excess[tail as usize].minus(&amount);
        self.excess[head] = self.excess[head].plus(&amount);
    }

    /// Pushes all of a node's excess on, and returns how often a price has had to be lowered.
    ///
    /// It finds a short path before it pushes anything, and backs out of a node that leads nowhere. So
    /// excess seldom goes to a node that can only send it back (Goldberg's partial augmentation).
    fn discharge(&mut self, source: u32, meter: &mut Meter) -> Result<usize, Halted> {
        let (mut path, mut tip, mut lowerings) = (SmallVec::<[u32; PUSHED_ARCS]>::new(), source, 0);
        while self.excess[source as usize].is_positive() {
            let range = self.arcs.range(tip);
            meter.charge(range.len())?;
            let is_worth_a_push = |&at: &usize| {
                let arc = &self.arcs.items[at];
                arc.room.is_positive() && self.reduced(tip, arc).is_negative()
            };
            if let Some(at) = (self.cursors[tip as usize] as usize..range.end).find(is_worth_a_push)
            {
                self.cursors[tip as usize] = at as u32;
                path.push(at as u32);
                tip = self.arcs.items[at].head;
                if path.len() == PUSHED_ARCS || self.excess[tip as usize].is_negative() {
                    self.push_along(source, &path);
                    path.clear();
                    tip = source;
                }
                continue;
            }
            // A tip may have no arc with room, so the arc back along the path counts too. The source always
            // has one with room, since its excess could go back the way that it came.
            let back = path
                .pop()
                .map(|at| &self.arcs.items[self.arcs.items[at as usize].opposite as usize]);
            let open = self.arcs.of(tip).iter().filter(|arc| arc.room.is_positive());
            let least = open.chain(back).map(|arc| self.reduced(tip, arc)).min();
            let fall = least.unwrap_or_default().plus(&self.epsilon);
            self.prices[tip as usize] = self.prices[tip as usize].minus(&fall);
            (self.cursors[tip as usize], lowerings) = (range.start as u32, lowerings + 1);
            tip = back.map_or(source, |back| back.head);
        }
        Ok(lowerings)
    }

    /// Pushes as much as fits along each of these arcs in turn.
    fn push_along(&mut self, source: u32, path: &[u32]) {
        let mut tail = source;
        for at in path.iter().map(|&at| at as usize) {
            let (arc, excess) = (&self.arcs.items[at], &self.excess[tail as usize]);
            let amount = if arc.is_unlimited { excess } else { excess.min(&arc.room) };
            let head = arc.head;
            self.push(tail, at, amount.clone());
            self.note_excess(tail);
            tail = head;
        }
        self.note_excess(tail);
    }

    /// Queues a node if it has excess and is not queued yet.
    #[inline]
    fn note_excess(&mut self, node: u32) {
        if self.excess[node as usize].is_positive()
            && !std::mem::replace(&mut self.is_queued[node as usize], true)
        {
            self.queue.push_back(node);
        }
    }

    /// Lowers the prices by whole epsilons, until each node with excess has a path of negative arcs
    /// to a node that is short (Goldberg's global update).
    fn update_prices(&mut self, meter: &mut Meter) -> Result<(), Halted> {
        let (mut frontier, mut reach) = (std::mem::take(&mut self.frontier), 0);
        let mut unreached = self.excess.iter().filter(|excess| excess.is_positive()).count();
        frontier.reset(self.prices.len());
        let short = self.arcs.nodes().filter(|&node| self.excess[node as usize].is_negative());
        short.for_each(|node| _ = frontier.offer(node, 0));
        while let Some((head, steps)) = frontier.settle() {
            (unreached, reach) =
                (unreached - usize::from(self.excess[head as usize].is_positive()), steps);
            if unreached == 0 {
                break;
            }
            meter.charge(SETTLE_WORK + 2 * self.arcs.of(head).len())?;
            for back in self.arcs.of(head) {
                if frontier.distance(back.head).is_none()
                    && self.arcs.items[back.opposite as usize].room.is_positive()
                {
                    let reduced = -self.reduced(head, back);
                    // It is safe to cap a length, since prices then only fall by less.
                    let length = match reduced.is_negative() {
                        true => 0,
                        false => {
                            1 + i64::from(
                                (reduced / self.epsilon.clone()).to_i32().unwrap_or(i32::MAX),
                            )
                        }
                    };
                    frontier.offer(back.head, steps + length);
                }
            }
        }
        meter.charge(self.prices.len())?;
        for node in self.arcs.nodes() {
            let steps = N::from(frontier.distance(node).copied().unwrap_or(reach));
            self.prices[node as usize] =
                self.prices[node as usize].minus(&(steps * self.epsilon.clone()));
            self.cursors[node as usize] = self.arcs.range(node).start as u32;
        }
        self.frontier = frontier;
        Ok(())
    }
}
