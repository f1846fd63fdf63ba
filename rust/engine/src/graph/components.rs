//! Strong components. A cycle lies within one, so each is searched on its own.

use std::collections::VecDeque;

use crate::graph::{Adjacency, Edges, Graph, Link, NONE};
use crate::support::cache::{LOOKAHEAD, prefetch};
use crate::support::meter::{Halted, Meter};

const UNSEEN: u32 = 0;
/// The position of a node that is a component by itself.
const ALONE: u32 = NONE - 1;

/// Strong components. Unless single nodes are asked for, they are those of two nodes or more.
pub(crate) struct Components {
    /// `(head, edge)` by tail.
    out: Adjacency<(u32, u32)>,
    /// The nodes of each component, in the order in which depth-first search met them.
    members: Adjacency<u32>,
    /// Each node's position in `members.items`, or `ALONE`, or `NONE` if it was not reached.
    position: Vec<u32>,
}

impl Components {
    /// Finds those reachable from `sources`, by Tarjan's algorithm without recursion: O(n + m).
    pub fn find(
        edges: &Edges,
        sources: impl Iterator<Item = u32>,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        Self::among(edges.out(meter)?, vec![UNSEEN; edges.node_count], sources, 2, meter)
    }

    /// Those of a graph that is given as `(head, edge)` by tail.
    pub fn of(out: Adjacency<(u32, u32)>, meter: &mut Meter) -> Result<Self, Halted> {
        let (marks, nodes) = (vec![UNSEEN; out.node_count()], out.nodes());
        Self::among(out, marks, nodes, 2, meter)
    }

    /// Those that the `source` reaches in such a graph, single nodes included. An arc between two of
    /// them leads to the one of lower id.
    pub fn with_single_nodes(
        out: Adjacency<(u32, u32)>,
        source: u32,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let marks = vec![UNSEEN; out.node_count()];
        Self::among(out, marks, source..source + 1, 1, meter)
    }

    /// The same, without some nodes that are on no closed walk of at most `length` edges which
    /// starts and ends at the `sources`. No cycle that short through a source can use them.
    pub fn near(
        edges: &Edges,
        sources: &[u32],
        length: usize,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let (out, count) = (edges.out(meter)?, edges.node_count);
        let there = hops(&out, sources, |_, hops| hops < length, meter)?;
        if there.iter().all(|&hops| hops as usize <= length / 2) {
            // Where all is this near, the way back seldom rules out enough to pay for its search.
            return Self::among(out, vec![UNSEEN; count], sources.iter().copied(), 2, meter);
        }
        let tails = out.nodes().filter(|&node| there[node as usize] != NONE);
        let arcs = tails
            .flat_map(|tail| out.of(tail).iter().map(move |&(head, edge)| (head, (tail, edge))));
        let is_near =
            |node: u32, back| (there[node as usize] as usize).saturating_add(back) <= length;
        let back = hops(&Adjacency::group(count, arcs, meter)?, sources, is_near, meter)?;
        let marks = back.iter().map(|&hops| if hops == NONE { NONE } else { UNSEEN }).collect();
        Self::among(out, marks, sources.iter().copied(), 2, meter)
    }

    /// `number` has `UNSEEN` for each node that counts. As the search goes on it has one more than
    /// a node's position in `open`, and `NONE` once the node's component is complete.
    fn among(
        out: Adjacency<(u32, u32)>,
        mut number: Vec<u32>,
        sources: impl Iterator<Item = u32>,
        fewest_nodes: usize,
        meter: &mut Meter,
    ) -> Result<Self, Halted> {
        let mut members = Adjacency::default();
        let (mut open, mut stack) = (Vec::new(), Vec::new());
        for source in sources {
            let mut entering = (number[source as usize] == UNSEEN).then_some(source);
            loop {
                if let Some(node) = entering.take() {
                    meter.charge(1 + out.of(node).len())?;
                    open.push(node);
                    number[node as usize] = open.len() as u32;
                    stack.push((out.of(node).iter(), open.len() as u32, open.len() as u32));
                }
                let Some((arcs, own, low)) = stack.last_mut() else { break };
                for &(head, _) in arcs {
                    if number[head as usize] == UNSEEN {
                        entering = Some(head);
                        break;
                    }
                    *low = number[head as usize].min(*low);
                }
                if entering.is_some() {
                    continue;
                }
                meter.charge(1)?;
                let (own, low) = (*own, *low);
                stack.pop();
                if low == own {
                    let component = &open[own as usize - 1..];
                    component.iter().for_each(|&node| number[node as usize] = NONE);
                    if component.len() >= fewest_nodes {
                        members.items.extend_from_slice(component);
                        members.end_node();
                    }
                    open.truncate(own as usize - 1);
                } else if let Some((_, _, parent_low)) = stack.last_mut() {
                    *parent_low = low.min(*parent_low);
                }
            }
        }
        let mut position = number;
        position.iter_mut().for_each(|at| *at = if *at == UNSEEN { NONE } else { ALONE });
        for (&node, at) in members.items.iter().zip(0..) {
            position[node as usize] = at;
        }
        Ok(Self { out, members, position })
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        self.members.nodes()
    }

    pub fn reached(&self, node: u32) -> bool {
        self.position[node as usize] != NONE
    }

    pub fn nodes(&self, component: u32) -> &[u32] {
        self.members.of(component)
    }

    /// A component's arcs as `(head, edge)`, parallel ones included, numbered as in [`Self::graph`].
    pub fn multigraph(
        &self,
        component: u32,
        meter: &mut Meter,
    ) -> Result<Adjacency<(u32, u32)>, Halted> {
        let (nodes, mut graph) = (self.nodes(component), Adjacency::default());
        for &node in nodes {
            meter.charge(self.out.of(node).len())?;
            let inside =
                |&(to, edge): &(u32, u32)| Some((self.head_within(component, node, to)?, edge));
            graph.items.extend(self.out.of(node).iter().filter_map(inside));
            graph.end_node();
        }
        Ok(graph)
    }

    /// The arcs of all components and those between them, with the nodes numbered one component after
    /// another. Single nodes must have been asked for.
    pub fn renumbered(&self, meter: &mut Meter) -> Result<Adjacency<(u32, u32)>, Halted> {
        let mut graph = Adjacency::with_capacity(self.members.items.len(), self.out.items.len());
        for arcs in self.members.items.iter().map(|&node| self.out.of(node)) {
            meter.charge(arcs.len())?;
            graph.items.extend(arcs.iter().map(|&(to, edge)| (self.position[to as usize], edge)));
            graph.end_node();
        }
        Ok(graph)
    }

    /// The number of `to` within the component, if it is there and is not `node` itself.
    #[inline]
    fn head_within(&self, component: u32, node: u32, to: u32) -> Option<u32> {
        let members = self.members.range(component);
        let position = self.position[to as usize] as usize;
        (members.contains(&position) && to != node).then(|| (position - members.start) as u32)
    }

    /// A component as a simple graph of its own, whose node `i` is `self.nodes(component)[i]`.
    pub fn graph<W: Clone + Ord>(
        &self,
        component: u32,
        weights: &[W],
        meter: &mut Meter,
    ) -> Result<Graph<W>, Halted> {
        let nodes = self.nodes(component);
        let arc_count = nodes.iter().map(|&node| self.out.range(node).len()).sum();
        let mut graph = Graph::with_capacity(nodes.len(), arc_count);
        for (at, &node) in nodes.iter().enumerate() {
            meter.charge(self.out.of(node).len())?;
            nodes
                .get(at + LOOKAHEAD)
                .inspect(|&&node| prefetch(&self.out.items, self.out.range(node).start));
            nodes.get(at + LOOKAHEAD / 4).inspect(|&&node| {
                for &(to, edge) in self.out.of(node).iter().take(LOOKAHEAD / 4) {
                    prefetch(&self.position, to as usize);
                    prefetch(weights, edge as usize);
                }
            });
            for &(to, edge) in self.out.of(node) {
                if let Some(head) = self.head_within(component, node, to) {
                    graph.items.push(Link { head, edge, weight: weights[edge as usize].clone() });
                }
            }
            graph.end_simple_node();
        }
        Ok(graph)
    }
}

/// Breadth-first search: the fewest arcs from the `sources` to each node, or `NONE`. It enters a
/// node only if `is_wanted` accepts the node and that number.
pub(crate) fn hops(
    arcs: &Adjacency<(u32, u32)>,
    sources: &[u32],
    is_wanted: impl Fn(u32, usize) -> bool,
    meter: &mut Meter,
) -> Result<Vec<u32>, Halted> {
    let (mut hops, mut queue) = (vec![NONE; arcs.node_count()], VecDeque::from(sources.to_vec()));
    sources.iter().for_each(|&node| hops[node as usize] = 0);
    while let Some(node) = queue.pop_front() {
        meter.charge(1 + arcs.of(node).len())?;
        let next = hops[node as usize] + 1;
        for &(other, _) in arcs.of(node) {
            if hops[other as usize] == NONE && is_wanted(other, next as usize) {
                hops[other as usize] = next;
                queue.push_back(other);
            }
        }
    }
    Ok(hops)
}
