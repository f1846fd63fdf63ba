//! Negative cycle detection: the paper's `An_NC(∅, R)`, and the first duals of the tuned search.

use std::collections::VecDeque;

use crate::exact::weight::Weight;
use crate::graph::{Graph, NONE};
use crate::support::cache::{LOOKAHEAD, prefetch};
use crate::support::meter::{Halted, Meter};

/// Fewer nodes than this fit the cache, and are not worth a sweep.
const MIN_SWEEP: usize = 1 << 12;

/// A node of the shortest path tree, which is threaded in preorder.
#[derive(Clone, Copy)]
struct Branch {
    parent: u32,
    /// The position in the graph of the arc from the parent.
    arc: u32,
    previous: u32,
    next: u32,
    /// `NONE` when out of the tree.
    depth: u32,
    queued: bool,
    removed: bool,
}

/// Bellman-Ford from all nodes at once, with Tarjan's subtree disassembly.
///
/// When a distance falls, those below it in the tree are out of date, so their nodes leave the
/// tree and are not scanned. That walk also meets a negative cycle the moment it forms. O(nm) per
/// cycle at worst and near O(m) in practice; O(n) space.
pub(crate) struct Detector<'a, W> {
    graph: &'a Graph<W>,
    state: DetectorState<W>,
}

/// All that a [`Detector`] knows, apart from its graph.
pub(crate) struct DetectorState<W> {
    distances: Vec<W>,
    /// One per node, and last the virtual source.
    tree: Vec<Branch>,
    queue: VecDeque<u32>,
    /// Nodes that left the tree before their turn. Their distances normally fall again; after a
    /// removal they may not, and then they must still be scanned.
    passed_over: Vec<u32>,
    unscanned: Vec<bool>,
    /// Once the meter reads `ration_from`, how many more times each node may be scanned.
    scans_left: Vec<u8>,
    ration_from: u64,
    /// The reading of the meter at which it gives up.
    deadline: u64,
}

impl<'a, W: Weight> Detector<'a, W> {
    pub fn new(graph: &'a Graph<W>) -> Self {
        let source = graph.node_count() as u32;
        let branch = |node: u32| Branch {
            parent: source,
            arc: NONE,
            previous: node.checked_sub(1).unwrap_or(source),
            next: if node == source { 0 } else { node + 1 },
            depth: u32::from(node != source),
            queued: true,
            removed: false,
        };
        let state = DetectorState {
            distances: vec![W::zero(); graph.node_count()],
            tree: (0..=source).map(branch).collect(),
            queue: graph.nodes().collect(),
            passed_over: Vec::new(),
            unscanned: vec![true; graph.node_count()],
            scans_left: Vec::new(),
            ration_from: u64::MAX,
            deadline: u64::MAX,
        };
        Self { graph, state }
    }

    /// Lets go of the graph, to be [resumed](Self::resume) later.
    pub fn suspend(self) -> DetectorState<W> {
        self.state
    }

    pub fn resume(graph: &'a Graph<W>, state: DetectorState<W>) -> Self {
        Self { graph, state }
    }

    /// Once the meter reads this, it finds no more cycles, even if there are some.
    pub fn give_up_at(&mut self, work: u64) {
        self.state.deadline = work;
    }

    /// Once the meter reads `from`, scans each node at most `scans` more times, and then removes it.
    /// So all the searches that follow take O(m) together.
    pub fn rationed(mut self, from: u64, scans: u8) -> Self {
        (self.state.scans_left, self.state.ration_from) =
            (vec![scans; self.state.distances.len()], from);
        self
    }

    /// Before the first search: lowers the distances by plain sweeps, while those converge quickly.
    /// They keep no tree, so on a large graph they miss the cache far less often.
    pub fn warmed_up(mut self, meter: &mut Meter) -> Result<Self, Halted> {
        let (graph, distances) = (self.graph, &mut self.state.distances);
        // The distance with which each node was last scanned.
        let mut scanned = vec![W::one(); distances.len()];
        let mut allowed = distances.len();
        // The allowance shrinks geometrically, so all sweeps together scan O(n) nodes.
        while allowed > MIN_SWEEP {
            let mut scans = 0;
            for tail in graph.nodes() {
                if distances[tail as usize] < scanned[tail as usize]
                    && !self.state.tree[tail as usize].removed
                {
                    let base = distances[tail as usize].clone();
                    for (link, arc) in graph.of(tail).iter().zip(graph.range(tail)) {
                        graph
                            .items
                            .get(arc + LOOKAHEAD)
                            .inspect(|link| prefetch(distances, link.head as usize));
                        let distance = &mut distances[link.head as usize];
                        *distance = base.plus(&link.weight).min(distance.clone());
                    }
                    meter.charge(1 + graph.of(tail).len())?;
                    (scanned[tail as usize], scans) = (base, scans + 1);
                }
            }
            allowed = if scans > allowed { 0 } else { (allowed / 4 * 3).min(64 * scans) };
        }
        for ((node, branch), unscanned) in
            self.state.tree.iter_mut().enumerate().zip(&mut self.state.unscanned)
        {
            *unscanned = distances[node] < scanned[node];
            branch.queued = *unscanned;
        }
        self.state.queue.retain(|&node| self.state.unscanned[node as usize]);
        Ok(self)
    }

    /// A negative cycle among the arcs whose positions are `allowed`, as positions of arcs.
    ///
    /// Before calling it again, [`remove`](Self::remove) a node of the cycle, or stop allowing an arc.
    pub fn next_cycle(
        &mut self,
        allowed: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<Vec<u32>>, Halted> {
        let graph = self.graph;
        while meter.work() < self.state.deadline
            && let Some(tail) = self.next_to_scan()
        {
            meter.charge(1 + graph.of(tail).len())?;
            if meter.work() >= self.state.ration_from {
                let Some(left) = self.state.scans_left[tail as usize].checked_sub(1) else {
                    self.remove(tail);
                    continue;
                };
                self.state.scans_left[tail as usize] = left;
            }
            let base = self.state.distances[tail as usize].clone();
            for (link, arc) in graph.of(tail).iter().zip(graph.range(tail)) {
                let distance = base.plus(&link.weight);
                let head = link.head as usize;
                if distance >= self.state.distances[head]
                    || self.state.tree[head].removed
                    || !allowed(arc)
                {
                    continue;
                }
                self.disassemble(link.head, meter)?;
                if self.state.tree[tail as usize].depth == NONE {
                    self.state.passed_over.push(tail);
                    return Ok(Some(self.cycle(link.head, tail, arc as u32)));
                }
                self.state.distances[head] = distance;
                self.attach(link.head, tail, arc as u32);
            }
            self.state.unscanned[tail as usize] = false;
        }
        Ok(None)
    }

    /// Takes a node that has none below it in the tree out of the graph: a node of the cycle just
    /// found, or any node before the first search.
    pub fn remove(&mut self, node: u32) {
        self.state.tree[node as usize].removed = true;
    }

    pub fn removed(&self) -> Vec<u32> {
        self.graph.nodes().filter(|&node| self.state.tree[node as usize].removed).collect()
    }

    /// Distances under which no arc between the remaining nodes is negative. No negative cycle may
    /// be left among them.
    pub fn into_distances(mut self, meter: &mut Meter) -> Result<Vec<W>, Halted> {
        let cycle = self.next_cycle(|_| true, meter)?;
        debug_assert!(cycle.is_none());
        Ok(self.state.distances)
    }

    fn next_to_scan(&mut self) -> Option<u32> {
        loop {
            while let Some(node) = self.state.queue.pop_front() {
                let branch = &mut self.state.tree[node as usize];
                branch.queued = false;
                match (branch.removed, branch.depth) {
                    (true, _) => {}
                    (false, NONE) => self.state.passed_over.push(node),
                    (false, _) => return Some(node),
                }
            }
            let source = self.graph.node_count() as u32;
            for node in std::mem::take(&mut self.state.passed_over) {
                if self.state.unscanned[node as usize]
                    && self.state.tree[node as usize].depth == NONE
                {
                    self.attach(node, source, NONE);
                }
            }
            if self.state.queue.is_empty() {
                return None;
            }
        }
    }

    /// Takes `top` and all below it out of the tree.
    fn disassemble(&mut self, top: u32, meter: &mut Meter) -> Result<(), Halted> {
        let Branch { previous, mut next, depth, .. } = self.state.tree[top as usize];
        if depth == NONE {
            return Ok(());
        }
        self.state.tree[top as usize].depth = NONE;
        while self.state.tree[next as usize].depth > depth {
            meter.charge(1)?;
            self.state.tree[next as usize].depth = NONE;
            next = self.state.tree[next as usize].next;
        }
        self.state.tree[previous as usize].next = next;
        self.state.tree[next as usize].previous = previous;
        Ok(())
    }

    /// Hangs `node` below `parent` and queues it for a scan.
    fn attach(&mut self, node: u32, parent: u32, arc: u32) {
        let Branch { next, depth, .. } = self.state.tree[parent as usize];
        self.state.tree[parent as usize].next = node;
        self.state.tree[next as usize].previous = node;
        let branch = &mut self.state.tree[node as usize];
        if !branch.queued {
            self.state.queue.push_back(node);
        }
        *branch = Branch {
            parent,
            arc,
            previous: parent,
            next,
            depth: depth + 1,
            queued: true,
            ..*branch
        };
        self.state.unscanned[node as usize] = true;
    }

    /// The tree path from `top` down to `bottom`, closed by `arc`.
    fn cycle(&self, top: u32, mut bottom: u32, arc: u32) -> Vec<u32> {
        let mut arcs = vec![arc];
        while bottom != top {
            arcs.push(self.state.tree[bottom as usize].arc);
            bottom = self.state.tree[bottom as usize].parent;
        }
        arcs.reverse();
        arcs
    }
}

/// Some negative cycle of a graph, as positions of arcs.
pub(crate) fn negative_cycle<W: Weight>(
    graph: &Graph<W>,
    meter: &mut Meter,
) -> Result<Option<Vec<u32>>, Halted> {
    Detector::new(graph).warmed_up(meter)?.next_cycle(|_| true, meter)
}
