//! The forward pass, which extends all paths of a state at once.
//!
//! An arc either leads to a later cluster or uses up a node of its own. So the states are taken
//! cluster by cluster, and within one by falling numbers of usable nodes. By the time that a state's
//! turn comes, all its paths have arrived.

use std::collections::{BTreeMap, hash_map};

use rustc_hash::FxHashMap;

use super::demands::{Demands, Requirements};
use super::diagram::{Diagram, END, KeptState, START, Transition};
use super::histogram::Histogram;
use super::known::KnownCycles;
use super::ledger::{Ledger, MergingError};
use super::rooted_graph::{RootedGraph, SINK};
use super::usable::{Narrower, NodeSet};
use crate::exact::weight::Weight;
use crate::search::Status;
use crate::search::effort::Effort;
use crate::search::tuning::{FRESH_BYTE_WORK, Mechanism, STATE_WORK, TRANSITION_WORK};
use crate::support::memory::discard;
use crate::support::meter::Meter;

/// What the endings of a path depend on, apart from its slack.
#[derive(PartialEq, Eq, Hash)]
struct StateKey {
    node: u32,
    demands: Demands,
    usable: NodeSet,
}

/// The paths that have arrived in a state.
struct Arrivals<W> {
    id: u32,
    /// The fewest arcs that any of them has.
    length: u32,
    histogram: Histogram<W>,
}

/// The states of one cluster that have the same number of usable nodes.
type Layer<W> = FxHashMap<StateKey, Arrivals<W>>;

/// The state whose paths are being extended.
struct Departure<W> {
    key: StateKey,
    paths: Arrivals<W>,
    /// The positions of its node's arcs that are still to be followed, once it has been narrowed.
    arcs: Option<std::ops::Range<usize>>,
    /// The prizes of the nodes that narrowing has dropped.
    dropped_prizes: W,
    /// The prizes of the nodes that it has kept, which a path misses too if it leaves the cluster now.
    kept_prizes: W,
}

/// How much of its work the pass keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keeping {
    /// Only the states that wait for their turn.
    Nothing,
    /// The diagram, with only the least slack of each state. The counts are then too low.
    LeastSlacks,
    /// The diagram, with whole histograms.
    All,
}

pub(super) struct ForwardPass<W: Weight> {
    graph: RootedGraph<W>,
    pub keeping: Keeping,
    /// The layers that wait, by the first node of their cluster and their number of usable nodes.
    /// The last is the next.
    waiting: BTreeMap<(u32, u32), Layer<W>>,
    /// What is left of the layer whose turn it is.
    layer: hash_map::IntoIter<StateKey, Arrivals<W>>,
    /// The memory of that layer's table.
    layer_bytes: usize,
    departure: Option<Departure<W>>,
    narrower: Narrower<W>,
    /// Whether a state drops the nodes that its paths cannot use.
    narrows: bool,
    pub diagram: Diagram<W>,
    /// The cycles that have closed.
    pub closed: KnownCycles,
    /// The cycles that the root is known to have, whether or not they have closed.
    pub known: KnownCycles,
}

/// About the memory of a layer's table with room for this many states.
fn table_bytes<W>(capacity: usize) -> usize {
    capacity * (size_of::<(StateKey, Arrivals<W>)>() + 1) * 8 / 7
}

impl<W: Weight> ForwardPass<W> {
    /// `None` if no path across the graph can meet the demands.
    pub fn new(
        graph: RootedGraph<W>,
        demands: Demands,
        keeping: Keeping,
        narrows: bool,
        ledger: &mut Ledger,
    ) -> Option<Self> {
        let node = graph.source();
        let demands = demands.normalised(graph.prospects(node, 0))?;
        let key = StateKey { node, demands, usable: NodeSet::full(1).without(0) };
        let paths = Arrivals { id: START, length: 0, histogram: Histogram::of_empty_path() };
        ledger.held += paths.histogram.bytes();
        let states = vec![KeptState::default(), KeptState::default()];
        Some(Self {
            keeping,
            waiting: BTreeMap::new(),
            layer: Layer::default().into_iter(),
            layer_bytes: 0,
            departure: Some(Departure::of((key, paths))),
            narrower: Narrower::default(),
            narrows,
            diagram: Diagram { states, transitions: Vec::new(), gap: graph.gap.clone() },
            closed: KnownCycles::default(),
            known: KnownCycles::default(),
            graph,
        })
    }

    /// Narrows one state or follows one arc. `met_by_edge` has the requirements that each edge meets. It can
    /// go on after a halt.
    pub fn step(
        &mut self,
        met_by_edge: &[Requirements],
        ledger: &mut Ledger,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Status, MergingError> {
        let Some(mut departure) = self.departure.take().or_else(|| self.next_state(ledger)) else {
            let closed = &mut self.diagram.states[END as usize].histogram;
            closed.complete(usize::MAX, ledger)?;
            return Ok(Status::Done);
        };
        let outcome = match departure.arcs.as_mut().map(Iterator::next) {
            None => self.prepare(&mut departure, ledger, effort, meter),
            Some(Some(arc)) => self.follow(&departure, arc, met_by_edge, ledger, meter),
            Some(None) => {
                self.retire(departure, ledger);
                return Ok(Status::Paused);
            }
        };
        self.departure = Some(departure);
        outcome.map(|()| Status::Paused)
    }

    fn next_state(&mut self, ledger: &mut Ledger) -> Option<Departure<W>> {
        if self.layer.len() == 0 {
            let (_, layer) = self.waiting.pop_last()?;
            ledger.held -=
                std::mem::replace(&mut self.layer_bytes, table_bytes::<W>(layer.capacity()));
            self.layer = layer.into_iter();
        }
        let departure = Departure::of(self.layer.next()?);
        ledger.held -= departure.key.usable.heap_bytes();
        Some(departure)
    }

    /// Raises the number of known cycles by a state's paths that are sure to close. The race gives
    /// merging more of the work for each.
    ///
    /// A path that has only just entered its cluster can follow arcs of no slack to the sink. So it is
    /// sure to close if it can afford to miss every prize on the way.
    fn count_sure_paths(&mut self, key: &StateKey, paths: &Arrivals<W>) {
        let (cluster, usable_count) = (self.graph.cluster_of(key.node), key.usable.len());
        let prospects = self.graph.prospects(key.node, usable_count);
        if usable_count as usize + 1 == cluster.nodes.len() && key.demands.are_certain(prospects) {
            let sure_bins = paths.histogram.bins_below(&self.graph.gap.minus(&cluster.most_missed));
            let length = paths.length + prospects.fewest_arcs;
            let sure = KnownCycles::of(paths.histogram.paths_in(sure_bins), length);
            self.known.raise_to(sure + &self.closed);
        }
    }

    /// Completes a state's histogram, and drops the nodes that none of its paths can use.
    fn prepare(
        &mut self,
        departure: &mut Departure<W>,
        ledger: &mut Ledger,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<(), MergingError> {
        let Departure { key, paths, .. } = departure;
        let max_bins = if self.keeping == Keeping::LeastSlacks { 1 } else { usize::MAX };
        paths.histogram.complete(max_bins, ledger)?;
        self.count_sure_paths(key, paths);
        let (StateKey { node, usable, .. }, graph, histogram) =
            (key, &self.graph, &paths.histogram);
        let (cluster, usable_count) = (graph.cluster_of(*node), usable.len());
        if cluster.nodes.len() > 1 {
            // The path of least slack has the most room, so what it cannot use, no other can.
            let room = graph.gap.minus(&histogram.bins[0].slack);
            let kept = self.narrower.narrow(graph, *node, usable, &room, meter)?;
            let all_prizes = usable.prizes(cluster);
            if self.narrows && kept.len() < usable_count {
                effort.count(Mechanism::Narrowing);
                *usable = kept;
            }
            departure.kept_prizes = usable.prizes(cluster);
            departure.dropped_prizes = all_prizes.minus(&departure.kept_prizes);
        }
        effort.subproblems += 1;
        departure.arcs = Some(graph.slacks.range(*node));
        if self.keeping != Keeping::Nothing {
            let first = self.diagram.transitions.len() as u32;
            self.diagram.states[paths.id as usize].transitions = first..first;
        }
        Ok(meter.charge(STATE_WORK + cluster.prizes.len())?)
    }

    /// Extends by one arc those of a state's paths that may still close after it.
    fn follow(
        &mut self,
        departure: &Departure<W>,
        arc: usize,
        met_by_edge: &[Requirements],
        ledger: &mut Ledger,
        meter: &mut Meter,
    ) -> Result<(), MergingError> {
        let Departure { key, paths: Arrivals { id, length, histogram }, .. } = departure;
        let (graph, link) = (&self.graph, &self.graph.slacks.items[arc]);
        let nodes = &graph.cluster_of(link.head).nodes;
        let (offset, stays) = (link.head - nodes.start, nodes.contains(&key.node));
        let mut slack = link.weight.plus(&departure.dropped_prizes);
        let limit = if stays {
            let Some(way_out) = self.narrower.way_out(offset) else { return Ok(meter.charge(1)?) };
            graph.gap.minus(&slack).minus(way_out)
        } else {
            slack = slack.plus(&departure.kept_prizes);
            graph.gap.minus(&slack)
        };
        let usable_count = if stays { key.usable.len() } else { nodes.len() as u32 } - 1;
        let demands = key.demands.after_arc(met_by_edge[link.edge as usize]);
        let demands = demands.normalised(graph.prospects(link.head, usable_count));
        let bins = histogram.bins_below(&limit);
        let Some(demands) = demands.filter(|_| bins > 0) else { return Ok(meter.charge(1)?) };

        let mut work = TRANSITION_WORK + histogram.work_for(bins);
        let states = &mut self.diagram.states;
        let to = if link.head == SINK {
            self.closed = KnownCycles::of(histogram.paths_in(bins), length + 1) + &self.closed;
            self.known.raise_to(self.closed.clone());
            if self.keeping != Keeping::Nothing {
                states[END as usize].histogram.add(histogram, bins, &slack, ledger)?;
            }
            END
        } else {
            let usable = if stays { key.usable.clone() } else { NodeSet::full(nodes.len()) };
            let key = StateKey { node: link.head, demands, usable: usable.without(offset) };
            work += key.usable.heap_bytes();
            let layer = self.waiting.entry((nodes.start, usable_count)).or_default();
            let states = Some(states).filter(|_| self.keeping != Keeping::Nothing);
            let arrivals = arrivals_at(layer, key, states, ledger)?;
            arrivals.histogram.add(histogram, bins, &slack, ledger)?;
            arrivals.length = arrivals.length.min(length + 1);
            arrivals.id
        };
        if self.keeping != Keeping::Nothing {
            let transition = Transition { from: *id, to, edge: link.edge, slack };
            ledger.take(transition.slack.heap_bytes())?;
            ledger.push(&mut self.diagram.transitions, transition)?;
            self.diagram.states[*id as usize].transitions.end += 1;
            self.diagram.states[to as usize].entrances += 1;
        }
        // The first use of memory takes longer than all else here. Paths that do not merge need ever more
        // of it, so without a charge for that they would take far more than their share of the time.
        Ok(meter.charge(work + FRESH_BYTE_WORK * ledger.take_growth())?)
    }

    /// Frees the histogram of a state that has been extended, or keeps it if it is of any use.
    fn retire(&mut self, departure: Departure<W>, ledger: &mut Ledger) {
        let Arrivals { id, histogram, .. } = departure.paths;
        match self.diagram.states.get_mut(id as usize) {
            Some(state)
                if self.keeping == Keeping::All
                    && !state.transitions.is_empty()
                    && !state.is_in_chain() =>
            {
                state.histogram = histogram;
            }
            _ => ledger.held -= histogram.bytes(),
        }
    }
}

/// The paths that have arrived in a state so far. A new state gets an id only if there are `states`
/// to keep it among.
fn arrivals_at<'a, W: Weight>(
    layer: &'a mut Layer<W>,
    key: StateKey,
    states: Option<&mut Vec<KeptState<W>>>,
    ledger: &mut Ledger,
) -> Result<&'a mut Arrivals<W>, MergingError> {
    if layer.len() == layer.capacity() {
        let before = table_bytes::<W>(layer.capacity());
        ledger.admit(2 * before)?;
        layer.reserve(1);
        ledger.held += table_bytes::<W>(layer.capacity()) - before;
    }
    Ok(match layer.entry(key) {
        hash_map::Entry::Occupied(known) => known.into_mut(),
        hash_map::Entry::Vacant(new) => {
            ledger.take(new.key().usable.heap_bytes())?;
            let id = states.as_ref().map_or(START, |states| states.len() as u32);
            states.map(|states| ledger.push(states, KeptState::default())).transpose()?;
            new.insert(Arrivals { id, length: u32::MAX, histogram: Histogram::default() })
        }
    })
}

impl<W: Weight> Departure<W> {
    fn of((key, paths): (StateKey, Arrivals<W>)) -> Self {
        Self { key, paths, arcs: None, dropped_prizes: W::zero(), kept_prizes: W::zero() }
    }
}

impl<W: Weight> Drop for ForwardPass<W> {
    fn drop(&mut self) {
        let states = self.layer.len() + self.waiting.values().map(Layer::len).sum::<usize>();
        discard(states, (std::mem::take(&mut self.layer), std::mem::take(&mut self.waiting)));
    }
}
