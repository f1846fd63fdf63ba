//! One run of a beam, from one root in one direction.

use std::cell::Cell;
use std::ops::Range;

use super::cells::{Buckets, Cells, Extension};
use super::suffixes::{Suffix, Suffixes};
use super::tree::{EMPTY_PATH, PathTree, Signature, TreePath};
use super::{Attempt, HIDDEN};
use crate::exact::weight::Sum;
use crate::labels::rooted::Rooted;
use crate::search::Stopped;
use crate::search::batch::Batch;
use crate::search::tuning::{
    LABEL_WORK, LOOKUP_WORK, MAX_BEAM_EDGES, READING_WORK, SORT_WORK, Splice,
};
use crate::support::memory::OutOfMemory;
use crate::support::meter::Meter;
use crate::support::outlay::Outlay;

/// It is above the weight of every path, and can still be added to one.
const NO_PATH: i64 = i64::MAX / 2;

/// What a run knows of one node.
#[derive(Clone)]
struct Station {
    /// In a fresh beam, the weight of the lightest path that has been kept here. Later paths have
    /// used about as much or more, so they are kept only if they are lighter.
    lightest_path: i64,
    /// In a splice, the suffixes that begin here, and the weight of the lightest.
    suffixes: Range<u32>,
    lightest_suffix: i64,
    /// It equals the `stamp` if the node is on the path that is being extended.
    mark: u64,
}

const UNREACHED: Station =
    Station { lightest_path: NO_PATH, suffixes: 0..0, lightest_suffix: NO_PATH, mark: 0 };

/// The memory that runs share, so that each takes time only for the nodes that it reaches.
#[derive(Default)]
pub(crate) struct Scratch {
    stations: Vec<Station>,
    /// The nodes whose stations have a path or a suffix.
    reached: Vec<u32>,
    stamp: u64,
    cells: Cells,
    outlay: Outlay,
}

/// A cycle: a path of the beam, one more edge, and a suffix, which may be empty.
struct Join {
    weight: i64,
    signature: Signature,
    path: u32,
    edge: u32,
    suffix: u32,
}

pub(super) struct Growth<'a, const N: usize> {
    rooted: &'a Rooted<'a, i64, N>,
    attempt: &'a Attempt<'a>,
    /// A path that has used more than this of the first amount has no room for another node.
    fullest: i32,
    tree: PathTree<N>,
    suffixes: Suffixes<N>,
    /// For each path, the lightest cycle below the threshold that begins with it, if any was found.
    joins: Vec<Join>,
    /// The path whose nodes are marked.
    marked: Option<u32>,
    work: u64,
    scratch: &'a mut Scratch,
}

impl<'a, const N: usize> Growth<'a, N> {
    /// Entering a node uses at least `least_toll` of the first amount.
    pub fn new(
        rooted: &'a Rooted<'a, i64, N>,
        attempt: &'a Attempt<'a>,
        least_toll: i32,
        is_forward: bool,
        scratch: &'a mut Scratch,
    ) -> Result<Self, OutOfMemory> {
        let Scratch { stations, reached, outlay, .. } = scratch;
        reached.drain(..).for_each(|node| stations[node as usize] = UNREACHED);
        outlay.claim(size_of::<Station>() * (rooted.network.node_count() - stations.len()))?;
        stations.resize(rooted.network.node_count(), UNREACHED);
        Ok(Self {
            rooted,
            attempt,
            fullest: rooted.capacity.first() - least_toll,
            tree: PathTree::new(rooted, is_forward),
            suffixes: Suffixes::new(PathTree::new(rooted, !is_forward)),
            joins: Vec::new(),
            marked: None,
            work: 0,
            scratch,
        })
    }

    /// Grows paths from the root alone, in order of their first amount.
    pub fn fresh(&mut self, buckets: Buckets, meter: &mut Meter) -> Result<(), Stopped> {
        let Scratch { cells, stations, outlay, .. } = self.scratch;
        cells.reset(stations.len(), buckets, 1, outlay)?;
        self.visit(EMPTY_PATH, true, meter)?;
        let (mut bucket, mut extensions) = (0, Vec::new());
        let legs = &self.rooted.direction(self.tree.is_forward).legs.items;
        while bucket < buckets.count {
            self.scratch.cells.take(bucket, &mut extensions);
            // A step that uses little ends in the same bucket, so that is emptied until it stays empty.
            bucket += usize::from(extensions.is_empty());
            for extension in extensions.drain(..) {
                let node = legs[extension.leg as usize].head;
                let Scratch { stations, reached, .. } = self.scratch;
                let lightest = &mut stations[node as usize].lightest_path;
                if extension.weight < *lightest {
                    reached.extend((*lightest == NO_PATH).then_some(node));
                    *lightest = extension.weight;
                    self.keep(extension, true, meter)?;
                }
            }
        }
        Ok(())
    }

    /// Grows paths from the prefixes of the seeds, a step at a time, and ends them by their suffixes.
    pub fn splice(
        &mut self,
        positions: &[[u32; 2]],
        Splice { steps, width, .. }: Splice,
        buckets: Buckets,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let Scratch { cells, stations, reached, outlay, .. } = self.scratch;
        cells.reset(stations.len(), buckets, width, outlay)?;
        for tree in [&mut self.tree, &mut self.suffixes.tree] {
            tree.follow(self.rooted, self.attempt.seeds, positions, self.attempt.weights, outlay)?;
        }
        outlay.work += SORT_WORK * self.suffixes.tree.paths.len();
        let note = |node, suffixes, lightest_suffix| {
            stations[node as usize] = Station { suffixes, lightest_suffix, ..UNREACHED };
            reached.push(node);
        };
        self.suffixes.sort(note, outlay)?;

        for prefix in 0..self.tree.paths.len() as u32 {
            self.visit(prefix, steps > 0, meter)?;
        }
        let mut extensions = Vec::new();
        for step in 1..=steps {
            (0..buckets.count).for_each(|bucket| self.scratch.cells.take(bucket, &mut extensions));
            for extension in extensions.drain(..) {
                self.keep(extension, step < steps, meter)?;
            }
        }
        Ok(())
    }

    /// Adds an extension to the tree, and visits it.
    fn keep(&mut self, one: Extension, goes_on: bool, meter: &mut Meter) -> Result<(), Stopped> {
        let leg = &self.rooted.direction(self.tree.is_forward).legs.items[one.leg as usize];
        let (weights, outlay) = (self.attempt.weights, &mut self.scratch.outlay);
        let path = self.tree.extend(self.rooted, one.path, leg, weights, outlay)?;
        path.map_or(Ok(()), |path| self.visit(path, goes_on, meter))
    }

    /// Looks for the lightest cycle that begins with a path. If the path `goes_on`, its extensions are
    /// offered to the cells. Once the run has used up its work, it does nothing.
    fn visit(&mut self, path: u32, goes_on: bool, meter: &mut Meter) -> Result<(), Stopped> {
        if self.work >= self.attempt.max_work {
            return Ok(());
        }
        let mut join = self.closed(path);
        if self.tree.paths[path as usize].used.first() <= self.fullest {
            let limit = join.as_ref().map_or(self.attempt.threshold, |join| join.weight);
            join = self.branch_out(path, goes_on, limit).or(join);
        }
        let outlay = &mut self.scratch.outlay;
        if let Some(join) = join {
            outlay.push(&mut self.joins, join)?;
        }
        let work = LABEL_WORK + outlay.take_work();
        self.work += work as u64;
        Ok(meter.charge(work)?)
    }

    /// The lightest cycle below the threshold that is a path and a leg straight back to the root.
    fn closed(&self, path: u32) -> Option<Join> {
        let Self { rooted, attempt, tree, .. } = self;
        let TreePath { weight, used, signature, node, .. } = tree.paths[path as usize];
        let legs = rooted.direction(tree.is_forward).legs.of(node);
        let (last, edge) = legs[legs.partition_point(|leg| leg.head < rooted.start)..]
            .iter()
            .take_while(|leg| leg.head == rooted.start)
            .filter(|leg| rooted.can_close(used, leg, tree.is_forward))
            .map(|leg| (attempt.weights[leg.own_edge as usize], leg.own_edge))
            .min()?;
        let join = Join { weight: weight + last, signature, path, edge, suffix: EMPTY_PATH };
        (last != HIDDEN && join.weight < attempt.threshold).then_some(join)
    }

    /// Marks the nodes of a path, and no others.
    fn mark(&mut self, path: u32) {
        let Scratch { stations, stamp, outlay, .. } = self.scratch;
        // Most prefixes of a seed come right after their parent, whose marks can then stay.
        let is_child = self.marked.replace(path) == Some(self.tree.paths[path as usize].parent);
        *stamp += u64::from(!is_child);
        let new = self.tree.back_from(path).take(if is_child { 1 } else { usize::MAX });
        for node in new.map(|part| part.node).chain([self.rooted.start]) {
            stations[node as usize].mark = *stamp;
            outlay.work += 1;
        }
    }

    /// Follows each leg from a path to a node that is not on it. Returns the lightest cycle below the
    /// `limit` that a suffix makes of any of those.
    fn branch_out(&mut self, path: u32, goes_on: bool, mut limit: i64) -> Option<Join> {
        self.mark(path);
        let Self { rooted, attempt, tree, suffixes, scratch, .. } = self;
        let Scratch { stations, stamp, cells, outlay, .. } = &mut **scratch;
        let (stations, stamp, weights) = (&stations[..], *stamp, attempt.weights);
        let (from, is_forward) = (tree.paths[path as usize], tree.is_forward);
        let looked_at = Cell::new(0);
        let is_off_path = |part: &TreePath<N>| {
            looked_at.set(looked_at.get() + 1);
            stations[part.node as usize].mark != stamp
        };
        let is_disjoint = |suffix: &Suffix<N>| {
            suffix.signature & from.signature == 0
                || (stations.len() > Signature::BITS as usize
                    && suffixes.tree.back_from(suffix.path).all(is_off_path))
        };
        let (legs, mut join) = (&rooted.direction(is_forward).legs, None);
        outlay.work += legs.of(from.node).len();
        for (leg, position) in legs.of(from.node).iter().zip(legs.range(from.node).start as u32..) {
            let (station, last) = (&stations[leg.head as usize], weights[leg.own_edge as usize]);
            let weight = from.weight + last;
            let may_join = weight + station.lightest_suffix < limit;
            let may_go_on = goes_on & (weight < station.lightest_path);
            if !((may_join | may_go_on) & (station.mark != stamp) & (last != HIDDEN)) {
                continue;
            }
            let Some(used) = rooted.after(from.used, leg, is_forward) else { continue };
            outlay.work += LOOKUP_WORK;
            if may_go_on {
                cells.offer(leg.head, used.first(), Extension { weight, path, leg: position });
            }
            let (slack, room) = (limit - weight, rooted.room(used, leg.head));
            if may_join
                && let Some(suffix) =
                    suffixes.lightest(&station.suffixes, slack, room, is_disjoint, outlay)
            {
                limit = weight + suffix.weight;
                let (signature, edge) = (from.signature | suffix.signature, leg.own_edge);
                join = Some(Join { weight: limit, signature, path, edge, suffix: suffix.path });
            }
        }
        outlay.work += looked_at.get();
        join
    }

    /// Appends the lightest of its cycles to `out`.
    pub fn deliver(mut self, out: &mut Batch, meter: &mut Meter) -> Result<(), Stopped> {
        meter.charge(SORT_WORK * self.joins.len())?;
        // A splice finds a cycle once for each place at which it can be cut.
        self.joins.sort_unstable_by_key(|join| (join.weight, join.signature));
        self.joins.dedup_by_key(|join| (join.weight, join.signature));
        let (mut cycle, edge_limit) = (Vec::new(), out.edges().len() + MAX_BEAM_EDGES);
        for join in self.joins.iter().take(self.attempt.max_cycles) {
            if out.edges().len() >= edge_limit {
                break;
            }
            cycle.clear();
            cycle.extend(self.tree.back_from(join.path).map(|part| part.edge));
            cycle.reverse();
            cycle.push(join.edge);
            cycle.extend(self.suffixes.tree.back_from(join.suffix).map(|part| part.edge));
            if !self.tree.is_forward {
                cycle.reverse();
            }
            meter.charge(READING_WORK * cycle.len())?;
            self.scratch.outlay.claim(2 * (size_of_val(&cycle[..]) + size_of::<Join>()))?;
            out.push(&cycle, Sum::Small(join.weight.into()));
        }
        Ok(())
    }
}
