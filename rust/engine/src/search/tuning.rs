//! The switches of the searches, and the constants that share out their work. None of them changes
//! which cycles are listed.
//!
//! Work is counted in units of one arc looked at, which takes a nanosecond or two.

/// The work of extending the path by one arc, beside the arcs looked at.
pub(crate) const STEP_WORK: u64 = 8;
/// The same, where there is no other arc to choose.
pub(crate) const FORCED_STEP_WORK: u64 = 5;
/// The same in the loop on bit masks, with the arcs looked at.
pub(crate) const MASK_STEP_WORK: u64 = 16;
/// The work of testing whether an ending crosses the path.
pub(crate) const ENDING_WORK: u64 = 3;
/// The work of settling a node in Dijkstra's method, beside its arcs.
pub(crate) const SETTLE_WORK: usize = 24;
/// The work of taking up a task or a start.
pub(crate) const LOAD_WORK: usize = 32;
/// The work of writing out a cycle, for each of its edges.
pub(crate) const WRITE_WORK: u64 = 6;
/// The work for each edge of a cycle that does not count as waste: a search that knew the way
/// would still take a step for each. The race's guarantee needs it to be at most twice the above.
pub(crate) const USEFUL_WORK: u64 = STEP_WORK;
/// The same for the pace of refreshes. It is less, since a table of endings saves those steps too.
pub(crate) const FRUITFUL_WORK: u64 = 2;
/// The same for ascents. It is more, since they only slow a search whose cycles come this cheaply.
pub(crate) const CHEAP_WORK: u64 = 64;

/// Root elimination may waste this many times the work that the gain rule wastes.
pub(crate) const ELIMINATION_SHARE: i64 = 2;
/// A turn in the race is at least the waste so far divided by this, so that turns grow.
pub(crate) const TURN_DIVISOR: i64 = 8;
/// The slots in a rule's record of the edges that its cycles begin with.
pub(crate) const FIRST_EDGE_SLOTS: usize = 1 << 10;
/// Before a component is divided, the rules race for this many of the shortest turns.
pub(crate) const TRIAL_TURNS: u64 = 256;
/// A search for the best cycles does this many times the work of its probes, and of its guesses.
pub(crate) const MAIN_SHARE: u64 = 8;
/// A probe may take this many times the work of the last.
pub(crate) const PROBE_OVERRUN: u64 = 8;
/// After one that takes more, the step shrinks by this factor. If it cannot, the work allowed grows by it.
pub(crate) const PROBE_GROWTH: u64 = 4;
/// From a close lower bound, the first step is the distance to the threshold divided by this.
pub(crate) const FIRST_RUNGS: u32 = 64;
/// The label search's probes get this many times the work of its depth-first search.
pub(crate) const PROBER_SHARE: i64 = 2;
/// A harvest may take this much work for each arc, which is about a fifth of that of the plan.
pub(crate) const HARVEST_EFFORT: u64 = 32;
/// The moats of one refresh may take this much work for each arc, or as much as has been wasted if that is more.
pub(crate) const MOAT_EFFORT: u64 = 64;
/// If all the cycles of a search fail, probes get this many times its work until it has found one.
pub(crate) const RESCUE_SHARE: f64 = 1.0;
/// In a search for the best cycles they get this many times its work, even after its first cycle. The
/// later rounds of `order="weight"` come ever closer to listing all cycles, and use the share above.
pub(crate) const RANKED_RESCUE_SHARE: f64 = 3.0;
/// The rounds that look for witnesses do this many times the work of the plain listing beside them.
pub(crate) const CENSUS_SHARE: u64 = 1;
/// The work of posing the problem of such a round, for each node and edge.
pub(crate) const POSING_WORK: u64 = 32;
/// Beyond this much work, a side search with a large share has it only of one worker's work.
pub(crate) const FULLY_SHARED_WORK: u64 = 1 << 28;
/// A search does this many times the work of its scout.
pub(crate) const SCOUT_SHARE: u64 = 2;
/// Once it has found a cycle itself, it does this many times as much again.
pub(crate) const LATE_SCOUT_DIVISOR: u64 = 16;
/// The scout stops when the search has found this many.
pub(crate) const SCOUTED_CYCLES: usize = 1 << 10;
/// The length bound of a scout's first search.
pub(crate) const FIRST_SCOUTED_LENGTH: usize = 4;
/// The searches for each length do this many times the work of the one for the remainder.
pub(crate) const LENGTH_SHARE: u64 = 1;
/// Patching ends after this many rounds in a row with no better guess.
pub(crate) const FRUITLESS_ROUNDS: usize = 256;

/// Once the first potentials are rationed, each node is scanned at most this many more times.
pub(crate) const LAST_SCANS: u8 = 4;
/// The work for each arc that a component's first cover may take. Refreshes finish it if needed.
pub(crate) const COVER_EFFORT: u64 = 64;
/// The weights stay as given if their gains come to less than this share of those under the cover's
/// duals, and their prizes and their starts to at most this many times the cover's.
pub(crate) const GIVEN_GAIN_SHARE: f64 = 0.6;
pub(crate) const GIVEN_PRIZE_MARKUP: f64 = 1.2;
pub(crate) const GIVEN_START_MARKUP: usize = 4;
/// The cover counts on collecting every prize, so under a length bound it is solved only while
/// there are at most this many prizes for each arc left.
pub(crate) const PRIZES_PER_ARC: usize = 4;
/// Under a length bound a refresh needs a new hop table too, and costs this many times as much.
pub(crate) const TABLE_MARKUP: u64 = 4;
/// The search for exact distances gives up after reading each arc this many times.
pub(crate) const DISTANCE_PASSES: usize = 16;
/// Listing tours may take the waste below their frame divided by this.
pub(crate) const TOUR_DIVISOR: u64 = 2;
/// A refresh has cut a lot if it removed one arc in this many, or the last prize.
pub(crate) const GOOD_CUT: usize = 3;
/// The waste that earns a refresh doubles at most this many times while refreshes cut little.
pub(crate) const MAX_PATIENCE: u32 = 5;
/// In the cost of an ascent, a node counts for this many arcs. Its first step is half of the slack
/// that this many arcs for each node stay below.
pub(crate) const ARCS_PER_NODE: usize = 4;
/// In the course of an ascent its step is halved this many times.
pub(crate) const STEP_HALVINGS: u64 = 7;
/// A subtour may be the union of cycles from this many covers in a row.
pub(crate) const JOINED_COVERS: usize = 8;
/// If more frames than this are due for a refresh, some of the highest may be passed over.
pub(crate) const LONG_RUN: usize = 8;
/// The search for the fewest edges in a cycle first looks no further than this.
pub(crate) const FIRST_HORIZON: usize = 32;
/// A hop table keeps a node's sorted arcs for this many different numbers of arcs left.
pub(crate) const RANKINGS_PER_NODE: usize = 16;
/// The neighbours of each node. One more can double the states, and past this seldom cuts more.
pub(crate) const NEIGHBOURS: usize = 6;
/// Neighbourhoods are asked with this many arcs left. Fewer cannot go round three nodes and then
/// back, and each takes a call on the stack.
pub(crate) const NEIGHBOURHOOD_ARCS: std::ops::RangeInclusive<usize> = 4..=64;
/// After this many questions in a row that cut nothing, one more step is passed over between two,
/// up to the second number.
pub(crate) const MISSES_PER_SKIP: u32 = 16;
pub(crate) const MAX_SKIPS: u32 = 32;

/// The work of queueing a label or keeping one.
pub(crate) const LABEL_WORK: usize = 16;
/// The work of making a label, or of looking for one that completes a path, apart from those compared.
pub(crate) const LOOKUP_WORK: usize = 3;
/// The work of reading a closed walk, for each of its nodes.
pub(crate) const READING_WORK: usize = 4;
/// The work of entering a node in the label search, apart from its arcs.
pub(crate) const ENTRY_WORK: usize = 16;
/// The work of putting one of its children in order.
pub(crate) const SORT_WORK: usize = 12;
/// A front of more walks than this gets a quick test before it is read.
pub(crate) const LONG_FRONT: usize = 32;
/// The work of extending a choice of parallel edges by one edge.
pub(crate) const CHOICE_WORK: usize = 48;
/// The subgradient steps that look for the prices of a choice's resources, and how each step shrinks.
pub(crate) const PRICE_STEPS: usize = 150;
pub(crate) const PRICE_STEP_DECAY: f64 = 0.95;
/// The first cap on a choice is above its bound by this share of the heaviest choice's surcharge. Each
/// later one is this many times as far above.
pub(crate) const FIRST_CAP_SHARE: f64 = 1.0 / 1024.0;
pub(crate) const CAP_GROWTH: f64 = 1.5;
/// A label search that lists a cycle for this much work has no need of better bounds.
pub(crate) const WORK_PER_ROUTE: i64 = 256;
/// The work of planning the label search, for each edge.
pub(crate) const LABEL_PLAN_WORK: f64 = 4.0;
/// The label search gets at least this share of the work in which the filtering search finds nothing.
pub(crate) const LEAST_LABEL_SHARE: f64 = 0.25;
/// It gets this many times the filtering search's work if all that search's cycles break a budget.
pub(crate) const USUAL_LABEL_SHARE: f64 = 1.5;
/// That share rises by as much again with each so many cycles that have failed. The more there are, the
/// less likely it is that the filtering search will come to their end.
pub(crate) const FAILURES_PER_SHARE: f64 = 50_000.0;
/// The most that it gets, and what it gets at once if it is seen to suit the question.
pub(crate) const MOST_LABEL_SHARE: f64 = 63.0;
/// Cycles count as short if none that is wanted can have more than this share of the nodes.
pub(crate) const SHORT_ROUTE_SHARE: f64 = 0.5;
/// A graph with this many edges for each node counts as dense.
pub(crate) const DENSE_DEGREE: usize = 8;
/// Before a search is divided, it runs whole for up to this many times `Tuning::trial_work`.
pub(crate) const WHOLE_TRIAL: u64 = 1 << 11;
/// The resources that labels have room for: in the form that fits a processor's register, and in
/// the wide one. One of them counts the nodes.
pub(crate) const NARROW_LANES: usize = 4;
pub(crate) const WIDE_LANES: usize = 16;
/// With at most this many upper limits, such as a time and a load, the passes keep their full share of
/// the work when the lightest walk breaks one, since the next pass will follow it.
pub(crate) const FEW_LIMITS: usize = 2;
/// The most units into which a limit can be divided, so that a sum of four amounts fits 32 bits.
pub(crate) const MAX_UNITS: i32 = 1 << 28;

/// The most buckets into which a beam divides the first amount.
pub(crate) const MAX_BUCKETS: usize = 256;
/// A beam has a cell for each node and bucket. On a large graph it takes fewer buckets, to keep to this many.
pub(crate) const MAX_CELLS: usize = 1 << 18;
/// A beam gives no more cycles once they have this many edges in all.
pub(crate) const MAX_BEAM_EDGES: usize = 1 << 19;
/// The most work that a fresh beam takes in one direction, for each edge of the graph.
pub(crate) const FRESH_EFFORT: u64 = 1 << 10;
/// The most work that a splice takes, for each edge of the graph.
pub(crate) const SPLICE_EFFORT: u64 = 1 << 12;
/// The same on a sparse graph, where cycles are long and a splice could take the square of their length.
pub(crate) const SPARSE_SPLICE_EFFORT: u64 = 1 << 6;
/// A bucket of a splice is as wide as this many of a fresh beam.
pub(crate) const SPLICE_BUCKET_WIDTH: usize = 3;
/// The beams of a pricing call, in the order in which they are tried.
pub(crate) const BEAMS: [BeamKind; 4] = [
    BeamKind::Splice(Splice { seeds: 100, steps: 2, width: 1 }),
    BeamKind::Fresh,
    BeamKind::Splice(Splice { seeds: 400, steps: 2, width: 2 }),
    BeamKind::Splice(Splice { seeds: 1600, steps: 3, width: 3 }),
];
/// No further beam is tried once there are as many candidates as the cycles asked for, divided by this.
pub(crate) const ENOUGH_DIVISOR: usize = 10;
/// In each direction, a beam gives at most this many candidates for each cycle that was asked for.
pub(crate) const CANDIDATES_PER_CYCLE: usize = 64;
/// The beams do at most this many times the work of the exact search beside them.
pub(crate) const BEAM_SHARE: u64 = 8;
/// If any cycles will do, that search stops at this many times the work that it took to find enough.
pub(crate) const OVERTIME_FACTOR: u64 = 2;
/// On rounded weights it looks for this many more cycles, in case some tie with the last.
pub(crate) const SPARE_CYCLES: usize = 8;
/// Reduced weights are not rounded to fewer bits than this, even if a search then needs 128-bit sums.
pub(crate) const LEAST_WEIGHT_BITS: u64 = 32;
/// The most memories of one node that are kept for later searches. The rest of its room is for their own.
pub(crate) const KEPT_MEMORY_SIZE: usize = 48;
/// How many of a node's kept memories are recalled after the first pass, and the factor by which that
/// number grows with each later pass.
pub(crate) const FIRST_INSTALMENT: usize = 2;
pub(crate) const INSTALMENT_GROWTH: f64 = 1.4;

/// Merging may do the work of the search that it races, divided by this.
pub(crate) const MERGING_SHARE: u64 = 16;
/// The work of each byte by which merging's memory grows.
pub(crate) const FRESH_BYTE_WORK: usize = 1;
/// The work of splitting the graph into its first pieces, for each node and edge.
pub(crate) const SPLIT_ARC_WORK: usize = 8;
/// The work of making and copying the arrays for one root.
pub(crate) const PIECE_WORK: usize = 4096;
/// The same for each arc of its piece.
pub(crate) const PIECE_ARC_WORK: usize = 64;
/// A step that splits the graph or prepares a root is expected to take this many times the work above.
pub(crate) const PRICE_MARKUP: u64 = 3;
/// The work of taking up a state, apart from narrowing it.
pub(crate) const STATE_WORK: usize = 128;
/// The work of an arc in narrowing a state.
pub(crate) const NARROWING_ARC_WORK: usize = 4;
/// The work of a transition between two states, apart from its bins.
pub(crate) const TRANSITION_WORK: usize = 128;
/// The work of carrying one bin of a histogram over a transition.
pub(crate) const BIN_WORK: usize = 12;
/// A histogram of more bins than this does not fit the processor's cache.
pub(crate) const CACHED_BINS: usize = 1 << 17;
/// The work of one bin of such a histogram.
pub(crate) const UNCACHED_BIN_WORK: usize = 128;
/// The work of trying one transition while a cycle is drawn.
pub(crate) const DRAW_WORK: usize = 32;
/// The number of nodes from which shortest paths are traced, to find the candidates for a root.
pub(crate) const TRAFFIC_SOURCES: usize = 4;
/// The number of those candidates that are tried.
pub(crate) const ROOT_CANDIDATES: usize = 4;
/// A root breaks a piece up if every strong component without it has less than this share of the nodes.
pub(crate) const BROKEN_SHARE: f64 = 0.75;

/// The first potentials of a repair scan each node at most this often. Any potentials would do,
/// but better ones leave less flow to send.
pub(crate) const FIRST_SCANS: u8 = 32;
/// Each phase of cost scaling divides its epsilon by this.
pub(crate) const EPSILON_DIVISOR: i64 = 8;
/// Cost scaling pushes excess along paths of up to this many arcs.
pub(crate) const PUSHED_ARCS: usize = 4;
/// Cost scaling updates all prices at once after this many single lowerings for each node. The update
/// takes about as long as those did.
pub(crate) const LOWERINGS_PER_UPDATE: usize = 3;

/// Where a beam's paths begin.
#[derive(Clone, Copy)]
pub(crate) enum BeamKind {
    /// At the root alone.
    Fresh,
    /// At the prefixes of known cycles.
    Splice(Splice),
}

/// The size of a splice.
#[derive(Clone, Copy)]
pub(crate) struct Splice {
    /// How many of the lightest known cycles it starts from.
    pub seeds: usize,
    /// The most nodes that it puts between a prefix and a suffix.
    pub steps: usize,
    /// The paths that it keeps after each step, for each node and bucket.
    pub width: usize,
}

/// A part of the search that can be switched off, and whose uses are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mechanism {
    /// The rule that lists all cycles through a node and then deletes it. It runs in any case if
    /// the gain rule is off.
    Elimination,
    /// The rule that follows only paths whose prefixes are all negative.
    GainRule,
    /// A few rounds of Bellman-Ford that clear a large graph before its components are found.
    Screen,
    /// Potentials halfway between the distances from a hub and to it.
    Centring,
    /// Optimal duals of the assignment problem, in place of merely feasible ones.
    Cover,
    /// New bounds for a path below which work is being wasted.
    Refresh,
    /// Confining the gain rule to tours of the prized nodes that can close.
    Tours,
    /// Charging for the way to each prize and back.
    Moats,
    /// Multipliers on the cycles of the cover that avoid the path.
    Subtours,
    /// The lightest walks back to the start, by number of arcs.
    HopTable,
    /// Walks back that do not return to the nodes around them.
    Neighbourhoods,
    /// Exact distances in place of prizes where the path blocks every negative cycle, and then a
    /// table of the cheapest ways back.
    Endings,
    /// Not searching again from a node that the path has walled in, unless there is more room.
    DeadEnds,
    /// Thresholds raised from below, in a search for the best cycles.
    Probes,
    /// Leaving out the nodes that are too far from `through` for the length bound.
    Trimming,
    /// Searching each biconnected block on its own.
    Blocks,
    /// A limit on the work of the first potentials.
    Rationing,
    /// Leaving out the starts that are on no cycle once the earlier ones are deleted.
    Peeling,
    /// Short searches beside a long one that has found nothing yet.
    Scout,
    /// Guesses at the best cycle, made from the cover.
    Patching,
    /// One search for all the longer cycles, beside those for each length.
    Remainder,
    /// A table of the lightest ways back of each length, where the weights limit a cycle's length.
    EndingsByLength,
    /// A loop on bit masks, for a path that has only a few nodes left to visit.
    LastNodes,
    /// Under budgets, the label search beside the tuned one.
    Labels,
    /// Beginning the tuned search again within the lengths that the budgets allow.
    ImpliedLengths,
    /// Bounding the first pass of labels by what it takes to get from the root to each node.
    Reach,
    /// Ending a path when the nodes off it cannot make up what it lacks of a lower limit.
    Supply,
    /// Labels that follow a resource only as closely as the lightest walks make necessary.
    CoarseAmounts,
    /// Looking for repeated nodes in long walks while a pass of labels is under way.
    LoopChecks,
    /// Giving up a pass that holds too many labels.
    LabelLimit,
    /// Merging a path's choices of parallel edges once they are too many.
    MergedChoices,
    /// More work for probes while a search's cycles keep failing.
    Rescue,
    /// The plain listing, beside the rounds that look for witnesses.
    Census,
    /// Hiding the edges that break a budget on their own.
    UnfitEdges,
    /// A limit on the uses of several budgets together, each of which leaves most nodes free.
    Groups,
    /// Treating `through_edges` and `min_length` as lower limits in the label search.
    Requirements,
    /// Testing a path against the resources that labels have no room for.
    Overflow,
    /// The weights as given, in place of the cover's duals, where fewer of them are negative.
    GivenWeights,
    /// More cycles from Bellman-Ford, before a large graph is planned.
    Harvest,
    /// Lagrangian multipliers in the choice of parallel edges.
    ChoiceBounds,
    /// Thresholds raised from below, within the label search.
    LabelProbes,
    /// Parts that hold their cycles, if a trial has listed them all.
    ListedParts,
    /// Looking for the witnesses of one block at a time.
    BlockRounds,
    /// In pricing, beams from the root before the exact search.
    Beams,
    /// In pricing, beams that start from parts of the cycles of earlier calls.
    Splices,
    /// In pricing, preferring cycles that share few nodes to the very lightest.
    Variety,
    /// In pricing, the memories of earlier label searches.
    Recall,
    /// In pricing, searching on weights that are rounded down, so that their sums fit 64 bits.
    RoundedWeights,
    /// Merging paths, beside the search for a count, a sample or witnesses.
    Merging,
    /// Keeping merging to a share of the work. Without it, merging runs alone until it ends or gives up.
    MergingShare,
    /// In merging, preferring a root whose removal breaks the graph up.
    BreakingRoots,
    /// In merging, forgetting the nodes that a state's paths cannot use.
    Narrowing,
}

impl Mechanism {
    /// All of them, in order of their discriminants.
    pub const ALL: [Self; 52] = [
        Self::Elimination,
        Self::GainRule,
        Self::Screen,
        Self::Centring,
        Self::Cover,
        Self::Refresh,
        Self::Tours,
        Self::Moats,
        Self::Subtours,
        Self::HopTable,
        Self::Neighbourhoods,
        Self::Endings,
        Self::DeadEnds,
        Self::Probes,
        Self::Trimming,
        Self::Blocks,
        Self::Rationing,
        Self::Peeling,
        Self::Scout,
        Self::Patching,
        Self::Remainder,
        Self::EndingsByLength,
        Self::LastNodes,
        Self::Labels,
        Self::ImpliedLengths,
        Self::Reach,
        Self::Supply,
        Self::CoarseAmounts,
        Self::LoopChecks,
        Self::LabelLimit,
        Self::MergedChoices,
        Self::Rescue,
        Self::Census,
        Self::UnfitEdges,
        Self::Groups,
        Self::Requirements,
        Self::Overflow,
        Self::GivenWeights,
        Self::Harvest,
        Self::ChoiceBounds,
        Self::LabelProbes,
        Self::ListedParts,
        Self::BlockRounds,
        Self::Beams,
        Self::Splices,
        Self::Variety,
        Self::Recall,
        Self::RoundedWeights,
        Self::Merging,
        Self::MergingShare,
        Self::BreakingRoots,
        Self::Narrowing,
    ];
}

/// The switches, and those constants that tests shrink so that small graphs reach every path.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// The mechanisms that are switched off.
    pub off: Vec<Mechanism>,
    /// The fewest edges worth a screen. With fewer, a failed try costs more than a success saves.
    pub screen_edges: usize,
    /// The shortest turn in the race between the rules. It is also the work of the first probe, and
    /// that between a worker's looks at the queue.
    pub turn: u64,
    /// The work of one slice of a listing, about a millisecond. No cycle is held back for longer.
    pub slice: u64,
    /// The work for each arc after which the first potentials are rationed.
    pub removal_effort: u64,
    /// The most edges in the cycles that a scout or a race under budgets remembers, or
    /// that a search for the remainder holds.
    pub max_held_edges: usize,
    /// The work of one trial run, by which a split estimates the size of a task.
    pub trial_work: u64,
    /// The most edges in the cycles that parts hold, in place of subproblems.
    pub max_listed_edges: usize,
    /// The waste below a start that earns its first try at a refresh.
    pub first_price: u64,
    /// The waste below a frame that earns a refresh, for each arc that the refresh will read.
    pub price_per_arc: u64,
    /// Refreshes may take this many times the work that the plain search wastes, and so may
    /// neighbourhoods. Ascents may take this many times that waste and the other work of refreshes.
    pub bound_share: u64,
    /// The work of an ascent on the multipliers of subtours, for each arc.
    pub ascent_work_per_arc: u64,
    /// The most entries in one hop table.
    pub max_hop_entries: usize,
    /// The most work on neighbourhoods at one step, and the waste that earns the first.
    pub burst: u64,
    /// The most states of neighbourhoods beside one hop table.
    pub max_states: usize,
    /// The most endings of one node, since later ones tend to cross the path.
    pub endings_per_node: usize,
    /// The most free nodes that the loop on bit masks takes on. It cannot pause, and 7 have 13,700
    /// orders.
    pub last_nodes: usize,
    /// The most arcs in one table of endings.
    pub max_ending_arcs: usize,
    /// The most arcs in the views along one path. Past that, a refresh can only drop a subproblem.
    pub max_view_arcs: usize,
    /// The choices of parallel edges that are tried for each edge of a cycle, before it gets a bound.
    pub plain_choices: usize,
    /// The fewest arcs in a component whose plan takes long enough to be worth a harvest.
    pub harvest_arcs: usize,
    /// The most cycles that a pricer keeps as seeds.
    pub max_seeds: usize,
    /// The most edges in all those cycles.
    pub max_seed_edges: usize,
    /// With fewer edges than this for each node, a pricer favours its exact search over its beams.
    pub beam_degree: usize,
    /// A pricer makes no splices if no cycle can have more edges than this.
    pub unspliced_length: usize,
    /// The most bits in a reduced weight that a pricer does not round. The size of the graph may allow fewer.
    pub weight_bits: u64,
    /// Merging gives up rather than hold more bytes than this.
    pub max_merged_bytes: usize,
    /// The work for each edge that a repair spends on shortest paths, before it turns to cost scaling.
    pub path_effort: u64,
    /// The constants of the label search.
    pub labels: LabelTuning,
}

/// The constants of the label search that tests shrink.
#[derive(Clone, Debug)]
pub struct LabelTuning {
    /// The most resources that labels keep track of, if they have room. The exact test has the rest.
    pub max_resources: usize,
    /// The most units into which a limit is divided.
    pub units: i32,
    /// The bits of precision that labels gain in a resource each time that walks break it.
    pub precision_step: u32,
    /// In the search for roots, a node that is scanned more often than this becomes one.
    pub root_scans: u8,
    /// The work of the depth-first search before a root gets its first pass. Most roots end sooner.
    pub head_start: i64,
    /// Until the table is a good bound, the passes get this many times the work of the depth-first search.
    /// After that they get as much.
    pub pass_share: i64,
    /// A pass is given up beyond this many labels, which by default take one to three gigabytes.
    pub max_labels: usize,
    /// A walk is looked at for repeats each time that its length doubles from this power of two. A
    /// negative loop that uses nothing would otherwise go round until the walk had every node.
    pub first_loop_check: u32,
    /// After a pass, memories grow against this many of the lightest walks.
    pub forbidden_walks: usize,
    /// The most nodes that one node remembers. There is room for 64.
    pub memory_size: usize,
    /// The most ways to extend a path by one edge: its choices of parallel edges so far, times the
    /// edges out of its last node.
    pub max_extensions: usize,
}

impl Default for LabelTuning {
    fn default() -> Self {
        Self {
            max_resources: WIDE_LANES - 1,
            units: MAX_UNITS,
            precision_step: 5,
            root_scans: 64,
            head_start: 1 << 12,
            pass_share: 15,
            max_labels: 1 << 24,
            first_loop_check: 64,
            forbidden_walks: 10,
            memory_size: 64,
            max_extensions: 1 << 13,
        }
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            off: Vec::new(),
            screen_edges: 1 << 15,
            turn: 1 << 14,
            slice: 1 << 18,
            removal_effort: 64,
            max_held_edges: 1 << 20,
            trial_work: 1 << 14,
            max_listed_edges: 1 << 16,
            first_price: 1 << 10,
            price_per_arc: 16,
            bound_share: 2,
            ascent_work_per_arc: 1 << 10,
            max_hop_entries: 1 << 21,
            burst: 1 << 14,
            max_states: 1 << 18,
            endings_per_node: 16,
            last_nodes: 7,
            max_ending_arcs: 1 << 18,
            max_view_arcs: 1 << 22,
            plain_choices: 16,
            harvest_arcs: 1 << 15,
            max_seeds: 1 << 12,
            max_seed_edges: 1 << 18,
            beam_degree: DENSE_DEGREE,
            unspliced_length: 6,
            weight_bits: 48,
            max_merged_bytes: 700_000_000,
            path_effort: 16,
            labels: LabelTuning::default(),
        }
    }
}

impl Tuning {
    pub(crate) fn uses(&self, mechanism: Mechanism) -> bool {
        !self.off.contains(&mechanism)
    }

    /// Whether the cover is worth solving for cycles with at most `length` more arcs.
    pub(crate) fn uses_cover(&self, prizes: usize, length: usize) -> bool {
        self.uses(Mechanism::Cover) && prizes / PRIZES_PER_ARC <= length
    }
}
