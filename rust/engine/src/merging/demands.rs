//! What the rest of a path must do for its cycle to be wanted, apart from being light enough.

use crate::exact::weight::Weight;
use crate::search::input::Input;

/// A set of the two requirements below.
pub(super) type Requirements = u8;
/// The cycle must leave one of the query's `through` nodes.
const THROUGH_NODE: Requirements = 1;
/// The cycle must use one of the query's `through_edges`.
const THROUGH_EDGE: Requirements = 2;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Demands {
    pub fewest_arcs: u32,
    pub most_arcs: u32,
    pub unmet: Requirements,
}

/// Bounds on what the rest of a path can do.
#[derive(Clone, Copy)]
pub(super) struct Prospects {
    pub fewest_arcs: u32,
    pub most_arcs: u32,
    pub within_reach: Requirements,
}

impl Demands {
    /// The demands on a path that has no arcs yet.
    pub fn of<W: Weight>(input: &Input<W>) -> Self {
        let Input { query, limits, .. } = input;
        Self {
            fewest_arcs: u32::try_from(limits.min_length).unwrap_or(u32::MAX),
            most_arcs: limits.length as u32,
            unmet: query.through.as_ref().map_or(0, |_| THROUGH_NODE)
                | query.through_edges.as_ref().map_or(0, |_| THROUGH_EDGE),
        }
    }

    /// What is left after one more arc, which meets these requirements. `most_arcs` must not be 0.
    #[inline]
    pub fn after_arc(self, met: Requirements) -> Self {
        Self {
            fewest_arcs: self.fewest_arcs.saturating_sub(1),
            most_arcs: self.most_arcs - 1,
            unmet: self.unmet & !met,
        }
    }

    /// The same demands, or `None` if no ending with these prospects can meet them. Limits on the length
    /// that no ending could break are replaced by 0 and by the longest ending, so that states can merge.
    #[inline]
    pub fn normalised(self, prospects: Prospects) -> Option<Self> {
        let most_arcs = self.most_arcs.min(prospects.most_arcs);
        let fewest_arcs =
            if self.fewest_arcs > prospects.fewest_arcs { self.fewest_arcs } else { 0 };
        let can_be_met = fewest_arcs.max(prospects.fewest_arcs) <= most_arcs
            && self.unmet & !prospects.within_reach == 0;
        can_be_met.then_some(Self { fewest_arcs, most_arcs, ..self })
    }

    /// Whether every ending with these prospects meets them.
    pub fn are_certain(self, prospects: Prospects) -> bool {
        self.unmet == 0
            && self.fewest_arcs <= prospects.fewest_arcs
            && self.most_arcs >= prospects.most_arcs
    }
}

/// The requirements that each edge meets.
pub(super) fn requirements_met<W: Weight>(input: &Input<W>) -> Vec<Requirements> {
    let Input { edges, query, limits, lead_keys, .. } = input;
    let is_through = |node| query.through.is_some() && lead_keys[node as usize] < limits.lead;
    let through_node = |&tail: &u32| u8::from(is_through(tail)) * THROUGH_NODE;
    let mut met_by_edge = Vec::from_iter(edges.tails.iter().map(through_node));
    let mut mark = |edge: usize| met_by_edge[edge] |= THROUGH_EDGE;
    match &limits.required {
        Some(is_required) if !query.every_parallel_edge => {
            (0..is_required.len()).filter(|&edge| is_required[edge]).for_each(mark);
        }
        _ => query.through_edges.iter().flatten().for_each(|&edge| mark(edge as usize)),
    }
    met_by_edge
}
