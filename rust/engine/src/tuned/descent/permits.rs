//! Which mechanisms may run together, and why no cycle is lost if they do.
//!
//! This is the only place that decides it. The rest of the descent reads the answer.

use super::Descent;
use super::last_nodes::MAX_MATRIX_NODES;
use crate::exact::weight::Weight;
use crate::graph::NONE;
use crate::search::task::RuleKind;
use crate::search::tuning::Mechanism;

/// What the search may use in the last level. The cover bound needs no permit, since it holds for
/// every cycle of a view, whatever else is asked of it.
#[derive(Clone, Default)]
pub(super) struct Permits<W> {
    /// Under the gain rule, what every prefix of the path must weigh less than. The rule turns a
    /// cycle to begin elsewhere, so no other test of the path may depend on where it begins.
    pub prefix_limit: Option<W>,
    /// Whether the first arc that breaks the gain rule ends the look at a node's arcs. They are in
    /// order of slack, which only in the component's own view is that of weight too.
    pub is_ordered_by_weight: bool,
    /// Until the length bound has cut a path, the search is that of the same question without it.
    pub length_binds: bool,
    /// The hop table bounds all walks back, so it is always sound. It waits until the length binds,
    /// since it rules out dead ends and endings. The gain rule is there to stay near its start, so
    /// it does without a table of the whole component.
    pub hop_table: bool,
    /// Neighbourhoods sharpen the hop table, and are sound wherever it is.
    pub neighbourhoods: bool,
    /// A dead end has no way back within its gap. That follows from finding none only if slack was
    /// the sole test, so neither the gain rule nor the hop table may run. Where the length bound
    /// cuts a path, the trail counts that as a way back.
    pub dead_ends: bool,
    /// If no cycle is too heavy, the largest gap of any path. A dead end is then one for all paths.
    pub widest_gap: Option<W>,
    /// An ending is taken whole, so nothing may need to see each of its arcs, as the gain rule and
    /// the ownership of required edges do. Its slack must give the cycle's exact weight, so the view
    /// may have no prize and no multiplier. It must end at node 0, as in the view of a refresh.
    pub endings: bool,
    /// Endings by length are taken whole too. They go by weight, in the component's own terms, so
    /// they serve every view. Their test says nothing of slack, so it counts as a way back.
    pub endings_by_length: bool,
    /// Once only a few nodes are free, all their orders are tried in one go. That loop applies the
    /// cover bound and the gain rule like any other, and also counts as a way back. It is compiled
    /// only for machine integers, and would pass over the hop table and the endings.
    pub last_nodes: bool,
    /// A refresh is always sound. If every cycle is light enough and dead ends are marked, it helps
    /// only by finding a view too small, or without a `through` node.
    pub refresh: bool,
    /// Tours rest on every prefix keeping the gain rule.
    pub tours: bool,
    /// Multipliers are always sound, but need a solved cover. The gain rule does without them: it
    /// wins where prizes are far apart, which is where subtours do not matter.
    pub ascents: bool,
}

impl<W: Weight> Permits<W> {
    pub fn of(descent: &Descent<W>) -> Self {
        let Descent { limits, component, levels, .. } = descent;
        let uses = |mechanism| descent.tuning.uses(mechanism);
        let (level, is_whole) = (descent.level(), levels.len() == 1);
        let eliminates = descent.rule == RuleKind::Elimination;
        let length_binds = descent.trail.length_binds;
        let can_cut = limits.length - level.depth < level.view.steps.node_count();
        let hop_table =
            uses(Mechanism::HopTable) && can_cut && length_binds && (eliminates || !is_whole);
        let tests_only_slack = eliminates && !hop_table;
        let dead_ends = uses(Mechanism::DeadEnds) && tests_only_slack;
        let takes_whole_endings = tests_only_slack && limits.required.is_none();
        let is_exact = level.view.total_prize.is_zero() && level.view.multipliers.is_none();
        let all_are_light = limits.threshold > component.heaviest;
        let asks_more = limits.min_length > 3 || (limits.required.is_some() && limits.lead != NONE);
        Self {
            prefix_limit: descent.rule().prefix_limit(&descent.first_threshold),
            is_ordered_by_weight: is_whole,
            length_binds,
            hop_table,
            neighbourhoods: uses(Mechanism::Neighbourhoods) && hop_table,
            dead_ends,
            widest_gap: all_are_light.then(|| limits.threshold.minus(&component.view.floor)),
            endings: uses(Mechanism::Endings) && takes_whole_endings && is_exact && !is_whole,
            endings_by_length: uses(Mechanism::EndingsByLength)
                && takes_whole_endings
                && component.implied_length.is_some(),
            last_nodes: uses(Mechanism::LastNodes)
                && !hop_table
                && !W::IS_BIG
                && level.view.nodes.len() <= MAX_MATRIX_NODES,
            refresh: uses(Mechanism::Refresh) && (asks_more || !(all_are_light && dead_ends)),
            tours: uses(Mechanism::Tours) && !eliminates,
            ascents: uses(Mechanism::Subtours) && uses(Mechanism::Cover) && eliminates,
        }
    }
}
