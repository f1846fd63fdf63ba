//! A graph that changes, and the short cycles through the edges that just did.
//!
//! Such a cycle is a path from the edge's head back to its tail. The path grows from whichever end
//! has fewer arcs and is closed by a hash look-up, so a hub is never scanned while the other end is
//! small. Nor are its *leaves* ever scanned: the nodes with one neighbour, which no path can pass.
//! Costs are floats with a bound on their error, and the caller settles each candidate exactly.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::exact::weight::Sum;
use crate::graph::NONE;
use crate::question::lead::Lead;
use crate::question::query::Query;
use crate::search::batch::Batch;
use crate::search::input::Limits;

/// This search has no bounds. It gives up after this much work for each edge of the graph and a
/// fixed amount more, which is about what the tuned search takes to get going.
const WORK_PER_EDGE: usize = 24;
const FIXED_WORK: usize = 1 << 12;
/// It does not even start on a batch of more edges than the first and one in the second of all.
const SMALL_BATCH: usize = 64;
const BATCH_DIVISOR: usize = 16;
/// It also gives up on longer paths than this, since it is recursive.
const MAX_DEPTH: usize = 128;
/// Far more than the relative error of one cost and one addition.
const EPSILON: f64 = 1e-13;

#[derive(Clone, Copy)]
struct Edge {
    /// The tail and the head, and the edge's position in the list of each, or `NONE`.
    ends: [u32; 2],
    positions: [u32; 2],
    /// The next edge between the same nodes, or `NONE`.
    parallel: u32,
    cost: f64,
    /// Whether the search under way has listed all its cycles.
    is_done: bool,
}

/// Which cycles are candidates.
pub struct Candidates {
    /// Its threshold is about what their costs sum to less than.
    limits: Limits<f64>,
    /// The position of each `through` node in their list, if there is one.
    lead_keys: Option<FxHashMap<u32, u32>>,
    /// Costs are only known to a small fraction of this, however small they are.
    scale: f64,
}

impl Candidates {
    /// The cycles that the query's lengths and `through` nodes allow, and that may cost less than
    /// `limit`, given that costs are only known to a small fraction of `scale`.
    pub fn new(query: &Query, limit: f64, scale: f64) -> Self {
        let keys = |nodes: &Vec<u32>| nodes.iter().copied().zip(0..).collect();
        Self {
            limits: Limits::of(query, limit),
            lead_keys: query.through.as_ref().map(keys),
            scale,
        }
    }

    /// About what their costs sum to less than.
    pub fn limit(&self) -> f64 {
        self.limits.threshold
    }

    /// The most edges in one.
    pub fn length(&self) -> usize {
        self.limits.length
    }

    fn lead_key(&self, node: u32) -> u32 {
        self.lead_keys.as_ref().map_or(node, |keys| keys.get(&node).copied().unwrap_or(NONE))
    }
}

/// A multigraph that takes O(1) time for each change, and uses the ids of removed edges again.
#[derive(Default)]
pub struct LiveGraph {
    /// The `(other end, edge)` out of each node and into it, but for self-loops and leaves.
    lists: [Vec<Vec<(u32, u32)>>; 2],
    /// The number of each node's neighbours, and their exclusive or, which names a sole one.
    neighbours: Vec<(u32, u32)>,
    on_path: Vec<bool>,
    edges: Vec<Edge>,
    free: Vec<u32>,
    /// The first edge between each pair of nodes.
    between: FxHashMap<[u32; 2], u32>,
}

impl LiveGraph {
    /// Adds an edge, and any nodes up to its ends. Returns its id.
    pub fn add(&mut self, ends: [u32; 2], cost: f64) -> u32 {
        let count = self.on_path.len().max(ends[0].max(ends[1]) as usize + 1);
        self.on_path.resize(count, false);
        self.neighbours.resize(count, (0, 0));
        self.lists.iter_mut().for_each(|lists| lists.resize_with(count, Vec::new));
        let (id, was_joined) =
            (self.free.pop().unwrap_or(self.edges.len() as u32), self.joins(ends));
        let parallel = self.between.insert(ends, id).unwrap_or(NONE);
        let edge = Edge { ends, positions: [NONE; 2], parallel, cost, is_done: false };
        match self.edges.get_mut(id as usize) {
            Some(slot) => *slot = edge,
            None => self.edges.push(edge),
        }
        if !was_joined {
            self.change_neighbours(ends, 1);
        }
        self.relist(id, true);
        id
    }

    /// Changes an edge's cost.
    pub fn set_cost(&mut self, id: u32, cost: f64) {
        self.edges[id as usize].cost = cost;
    }

    /// Removes an edge. It takes time for each edge that is parallel to it.
    pub fn remove(&mut self, id: u32) {
        let Edge { ends, parallel, .. } = self.edges[id as usize];
        self.relist(id, false);
        let before = self.parallel(ends).find(|&other| self.edges[other as usize].parallel == id);
        match (before, parallel) {
            (Some(before), _) => self.edges[before as usize].parallel = parallel,
            (None, NONE) => _ = self.between.remove(&ends),
            (None, _) => _ = self.between.insert(ends, parallel),
        }
        if !self.joins(ends) {
            self.change_neighbours(ends, -1);
        }
        self.free.push(id);
    }

    /// Whether these are the same node, or an edge joins them either way.
    fn joins(&self, [u, v]: [u32; 2]) -> bool {
        u == v || self.between.contains_key(&[u, v]) || self.between.contains_key(&[v, u])
    }

    /// Takes note that two nodes have become neighbours, or have ceased to be.
    fn change_neighbours(&mut self, [u, v]: [u32; 2], change: i32) {
        for (node, other) in [(u, v), (v, u)] {
            let before = self.neighbours[node as usize];
            let after = (before.0.wrapping_add_signed(change), before.1 ^ other);
            self.neighbours[node as usize] = after;
            if let (1, sole) = before.min(after) {
                let edges: Vec<u32> =
                    self.parallel([node, sole]).chain(self.parallel([sole, node])).collect();
                edges.into_iter().for_each(|id| self.relist(id, true));
            }
        }
    }

    /// Puts an edge on the lists of its ends or takes it off, as it now should be.
    fn relist(&mut self, id: u32, exists: bool) {
        let Edge { ends, positions, .. } = self.edges[id as usize];
        for side in [0, 1] {
            let (list, other) = (&mut self.lists[side][ends[side] as usize], ends[1 - side]);
            let belongs = exists && ends[0] != ends[1] && self.neighbours[other as usize].0 > 1;
            if belongs && positions[side] == NONE {
                self.edges[id as usize].positions[side] = list.len() as u32;
                list.push((other, id));
            } else if !belongs && positions[side] != NONE {
                list.swap_remove(positions[side] as usize);
                if let Some(&(_, moved)) = list.get(positions[side] as usize) {
                    self.edges[moved as usize].positions[side] = positions[side];
                }
                self.edges[id as usize].positions[side] = NONE;
            }
        }
    }

    /// An edge's tail and head.
    pub fn ends(&self, id: u32) -> [u32; 2] {
        self.edges[id as usize].ends
    }

    fn parallel(&self, ends: [u32; 2]) -> impl Iterator<Item = u32> {
        let next = |&id: &u32| Some(self.edges[id as usize].parallel).filter(|&id| id != NONE);
        std::iter::successors(self.between.get(&ends).copied(), next)
    }

    /// The candidates that use any of these distinct edges, each once, turned to begin where it
    /// should, and with no weight. It is `None` if the tuned search would be quicker.
    pub fn cycles_through(&mut self, changed: &[u32], wanted: &Candidates) -> Option<Batch> {
        let size = self.edges.len() - self.free.len();
        if changed.len() > SMALL_BATCH + size / BATCH_DIVISOR {
            return None;
        }
        let (mut on_path, mut found) = (std::mem::take(&mut self.on_path), Batch::default());
        let mut allowed = Some(FIXED_WORK + WORK_PER_EDGE * size);
        for &id in changed {
            let Some(work_left) = allowed else { break };
            let (on_path, found, halves) = (&mut on_path[..], &mut found, [vec![id], Vec::new()]);
            allowed = Path { graph: self, wanted, on_path, halves, found, work_left }.search(id);
            self.edges[id as usize].is_done = true;
        }
        changed.iter().for_each(|&id| self.edges[id as usize].is_done = false);
        self.on_path = on_path;
        allowed.map(|_| found)
    }
}

/// A path that holds a changed edge, and grows at both ends.
struct Path<'a> {
    graph: &'a LiveGraph,
    wanted: &'a Candidates,
    on_path: &'a mut [bool],
    /// The changed edge and those after it, and those before it from the nearest on.
    halves: [Vec<u32>; 2],
    found: &'a mut Batch,
    work_left: usize,
}

impl Path<'_> {
    /// Returns the work that is left, or `None` if there was not enough.
    fn search(mut self, id: u32) -> Option<usize> {
        let Edge { ends: [tail, head], cost, .. } = self.graph.edges[id as usize];
        if tail == head {
            self.offer(None, cost, cost.abs());
        } else if self.wanted.length() > 1 {
            (self.on_path[tail as usize], self.on_path[head as usize]) = (true, true);
            let outcome = self.extend([head, tail], cost, cost.abs());
            (self.on_path[tail as usize], self.on_path[head as usize]) = (false, false);
            outcome?;
        }
        Some(self.work_left)
    }

    fn len(&self) -> usize {
        self.halves[0].len() + self.halves[1].len()
    }

    /// Finds the cycles that join the path's last node to its first: the two `tips`. `size` is the
    /// sum of the absolute costs.
    fn extend(&mut self, tips: [u32; 2], cost: f64, size: f64) -> Option<()> {
        let graph = self.graph;
        for id in graph.parallel(tips) {
            self.work_left = self.work_left.checked_sub(1)?;
            let edge = &graph.edges[id as usize];
            if !edge.is_done {
                self.offer(Some(id), cost + edge.cost, size + edge.cost.abs());
            }
        }
        if self.len() + 2 > self.wanted.length() {
            return Some(());
        }
        let lists = [0, 1].map(|side| &graph.lists[side][tips[side] as usize]);
        let side = usize::from(lists[1].len() < lists[0].len());
        self.work_left =
            self.work_left.checked_sub(lists[side].len()).filter(|_| self.len() < MAX_DEPTH)?;
        for &(node, id) in lists[side] {
            let edge = &graph.edges[id as usize];
            if !self.on_path[node as usize] && !edge.is_done {
                let mut tips = tips;
                (tips[side], self.on_path[node as usize]) = (node, true);
                self.halves[side].push(id);
                let outcome = self.extend(tips, cost + edge.cost, size + edge.cost.abs());
                self.halves[side].pop();
                self.on_path[node as usize] = false;
                outcome?;
            }
        }
        Some(())
    }

    /// Keeps the cycle unless it surely costs too much. A sum that overflowed is never sure.
    #[inline]
    fn offer(&mut self, closing: Option<u32>, cost: f64, size: f64) {
        let (limit, scale) = (self.wanted.limit(), self.wanted.scale);
        let length = self.len() + usize::from(closing.is_some());
        let is_too_costly =
            cost - EPSILON * length as f64 * (size + scale) > limit + EPSILON * limit.abs();
        if !is_too_costly {
            let [after, before] = &self.halves;
            let cycle: Vec<u32> =
                after.iter().chain(&closing).chain(before.iter().rev()).copied().collect();
            let lead =
                Lead::of(cycle.iter().map(|&id| self.wanted.lead_key(self.graph.ends(id)[0])));
            if self.wanted.limits.admit_shape(&cycle, lead) {
                self.found.push_rotated(&cycle, length, lead.position(), Sum::Small(0));
            }
        }
    }
}
