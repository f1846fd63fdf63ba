//! Biconnected blocks. A simple cycle passes no node twice, so it lies within one of them.

use super::{Adjacency, Graph, Link, NONE};
use crate::support::meter::{Halted, Meter};

/// A block as a graph of its own, whose node `i` is `nodes[i]` of the graph that it came from.
pub(crate) struct Block<W> {
    pub nodes: Vec<u32>,
    pub graph: Graph<W>,
}

/// The blocks of a strongly connected graph, or `None` if it is a single one. Each is strongly
/// connected too. O(n + m).
pub(crate) fn split<W: Clone>(
    graph: &Graph<W>,
    meter: &mut Meter,
) -> Result<Option<Vec<Block<W>>>, Halted> {
    // Taking a node out of so dense a graph leaves any two others joined, at most by way of a third.
    if graph.nodes().all(|node| 2 * graph.of(node).len() >= graph.node_count()) {
        return Ok(None);
    }
    let tree = Tree::grow(graph, meter)?;
    if tree.block_count == 1 {
        return Ok(None);
    }
    let arcs = graph.nodes().flat_map(|tail| graph.range(tail).map(move |at| (tail, at as u32)));
    let placed =
        arcs.map(|(tail, at)| (tree.block_of(tail, graph.items[at as usize].head), (tail, at)));
    let by_block = Adjacency::group(tree.block_count as usize, placed, meter)?;
    let (mut blocks, mut positions) = (Vec::new(), vec![NONE; graph.node_count()]);
    for arcs in by_block.nodes().map(|block| by_block.of(block)) {
        meter.charge(arcs.len())?;
        let by_tail = || arcs.chunk_by(|a, b| a.0 == b.0);
        let nodes: Vec<u32> = by_tail().map(|arcs| arcs[0].0).collect();
        nodes.iter().zip(0..).for_each(|(&node, at)| positions[node as usize] = at);
        let mut block = Graph::with_capacity(nodes.len(), arcs.len());
        for arcs in by_tail() {
            let links = arcs.iter().map(|&(_, at)| &graph.items[at as usize]);
            block.items.extend(
                links.map(|link| Link { head: positions[link.head as usize], ..link.clone() }),
            );
            block.end_node();
        }
        blocks.push(Block { nodes, graph: block });
    }
    Ok(Some(blocks))
}

/// A depth-first tree that ignores the direction of arcs, as in Hopcroft and Tarjan's algorithm.
struct Tree {
    /// When each node was first met.
    met_at: Vec<u32>,
    /// The block of the arc between each node and its parent.
    blocks: Vec<u32>,
    block_count: u32,
}

impl Tree {
    fn grow<W>(graph: &Graph<W>, meter: &mut Meter) -> Result<Self, Halted> {
        let into = graph.reversed_as(|link| link.head, |tail, _| tail, meter)?;
        let neighbours =
            |node| graph.of(node).iter().map(|link| link.head).chain(into.of(node).iter().copied());
        let (mut met_at, mut blocks) =
            (vec![NONE; graph.node_count()], vec![NONE; graph.node_count()]);
        let (mut clock, mut block_count, mut unplaced) = (0, 0, Vec::new());
        // A node, its neighbours still to see, and the earliest node next to its subtree.
        let mut stack = vec![(0, neighbours(0), 0)];
        met_at[0] = 0;
        while let Some((node, rest, low)) = stack.last_mut() {
            let child = rest.find(|&other| {
                *low = met_at[other as usize].min(*low);
                met_at[other as usize] == NONE
            });
            if let Some(child) = child {
                meter.charge(1 + 2 * graph.of(child).len())?;
                clock += 1;
                met_at[child as usize] = clock;
                unplaced.push(child);
                stack.push((child, neighbours(child), clock));
                continue;
            }
            let (own, low) = (met_at[*node as usize], *low);
            stack.pop();
            let Some((parent, _, parent_low)) = stack.last_mut() else { break };
            *parent_low = low.min(*parent_low);
            // Nothing in the subtree leads past the parent, so the parent cuts it off.
            if low >= met_at[*parent as usize] {
                while let Some(member) = unplaced.pop_if(|last| met_at[*last as usize] >= own) {
                    blocks[member as usize] = block_count;
                }
                block_count += 1;
            }
        }
        Ok(Self { met_at, blocks, block_count })
    }

    /// An arc joins a node to an ancestor, and is in the block of the arc to that node's parent.
    fn block_of(&self, tail: u32, head: u32) -> u32 {
        let lower = std::cmp::max_by_key(tail, head, |&node| self.met_at[node as usize]);
        self.blocks[lower as usize]
    }
}
