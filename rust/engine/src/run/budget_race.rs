//! Under budgets, two searches race, and the first to finish ends the listing. They also race if
//! both `through` and `through_edges` are given.
//!
//! The *filtering* search disregards the budgets, and its cycles are tested afterwards. That is the
//! faster way if they leave out few. The label search prunes by them, and gets more of the work the
//! more of the other's cycles fail. While none has, it gets only a share of the work in which the
//! other finds nothing. At the first that fails, the filtering search begins again within the
//! lengths that the budgets allow. Until then those bounds would only slow it.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::delivered::Delivered;
use super::runner::{Runner, Setup};
use super::source::Source;
use super::stats::Stats;
use crate::search::batch::Batch;
use crate::search::task::Contender;
use crate::search::tuning::{
    DENSE_DEGREE, FAILURES_PER_SHARE, LABEL_PLAN_WORK, LEAST_LABEL_SHARE, MOST_LABEL_SHARE,
    Mechanism, SHORT_ROUTE_SHARE, TURN_DIVISOR, USUAL_LABEL_SHARE,
};
use crate::search::{Status, Stopped};
use crate::support::meter::Poll;

pub(super) struct BudgetRace {
    pub filtering: Runner,
    pub labels: Runner,
    /// The search whose turn it is.
    current: Contender,
    /// If that search has threads, its turn lasts at least until the race has done this much work.
    keeps_threads_until: u64,
    /// The search that goes on alone: one has finished, or too many cycles are held to go on with both.
    winner: Option<Contender>,
    /// The work of the filtering search's slices that gave no cycle.
    fruitless: u64,
    has_seen_failure: bool,
    /// Whether a wanted cycle can visit only a small share of the nodes. It is set at the first failure.
    are_cycles_short: bool,
    delivered: Delivered,
    /// Whether the filtering search can meet a cycle that has been delivered.
    may_repeat: bool,
    /// What it has counted itself, beside the two searches.
    stats: Stats,
}

impl BudgetRace {
    pub fn new(setup: Setup) -> Self {
        Self {
            filtering: Runner::new(setup.clone(), Contender::Filtering),
            labels: Runner::new(setup, Contender::Labels),
            current: Contender::Filtering,
            keeps_threads_until: 0,
            winner: None,
            fruitless: 0,
            has_seen_failure: false,
            are_cycles_short: false,
            delivered: Delivered::default(),
            may_repeat: false,
            stats: Stats::default(),
        }
    }

    /// The search that has won or is likelier to, and the lengths that it looks for.
    pub fn favourite(&self) -> (Contender, RangeInclusive<usize>) {
        match self.winner.unwrap_or_else(|| self.leader()) {
            Contender::Filtering => (Contender::Filtering, self.filtering.lengths()),
            Contender::Labels => (Contender::Labels, self.labels.lengths()),
        }
    }

    pub fn has_winner(&self) -> bool {
        self.winner.is_some()
    }

    pub fn tighten(&mut self, threshold: &BigInt) {
        self.filtering.tighten(threshold);
        self.labels.tighten(threshold);
    }

    fn runner(&mut self, contender: Contender) -> &mut Runner {
        match contender {
            Contender::Filtering => &mut self.filtering,
            Contender::Labels => &mut self.labels,
        }
    }

    /// The search that is likelier to finish first.
    fn leader(&self) -> Contender {
        let (filtering, labels) = (self.filtering.tested().kept, self.labels.tested().kept);
        let labels_lead = if self.has_seen_failure {
            // It is the one that has found more for its work.
            labels as f64 * self.filtering.work() as f64
                >= filtering as f64 * self.labels.work() as f64
        } else if filtering.max(labels) > 1 {
            // The budgets may leave nothing out, so the label search must have found more outright.
            labels > filtering
        } else {
            // There is nothing to go by but whether the budgets rule out long cycles.
            let problem = self.filtering.setup.planner.problem();
            *problem.resources().lengths(problem.edges()).end() < problem.longest() / 2
        };
        if labels_lead { Contender::Labels } else { Contender::Filtering }
    }

    /// Whether the question suits the label search. It must be like pricing, with given nodes to start
    /// from, and windows or a dense graph. On a dense graph either its cycles must be short, or the
    /// label search's lower bound must have proved the higher.
    fn suits_labels(&self) -> bool {
        let planner = &self.filtering.setup.planner;
        let (problem, edges) = (planner.problem(), planner.problem().edges());
        let is_dense = edges.tails.len() >= DENSE_DEGREE * edges.node_count;
        let is_higher = |floor: &BigInt| planner.floor().is_none_or(|other| *floor > other);
        problem.query().through.is_some()
            && (problem.resources().has_windows()
                || (is_dense
                    && (self.are_cycles_short
                        || self.labels.floor.as_ref().is_some_and(is_higher))))
    }

    pub fn search_work(&self) -> u64 {
        self.filtering.search_work() + self.labels.search_work()
    }

    /// The search that is behind its share of the work.
    fn due(&self) -> Contender {
        let (failing, setup) = (self.filtering.tested().failing(), &self.filtering.setup);
        let failed = self.filtering.tested().failed as f64;
        let usual = USUAL_LABEL_SHARE * (1.0 + failed / FAILURES_PER_SHARE);
        let share =
            if self.suits_labels() { MOST_LABEL_SHARE } else { usual.min(MOST_LABEL_SHARE) };
        let earned = (LEAST_LABEL_SHARE * self.fruitless as f64)
            .max(share * failing * failing * self.filtering.work() as f64);
        let planning = LABEL_PLAN_WORK * setup.planner.problem().edges().tails.len() as f64;
        let labels_are_due = self.labels.work() as f64 + planning < earned;
        if labels_are_due { Contender::Labels } else { Contender::Filtering }
    }

    /// Gives the turn to the search that is due. Only one has threads at a time, so the other must
    /// first have ended its own. Starting them again takes time, so such turns grow with the work.
    fn take_turns(&mut self) {
        let (due, work) = (self.due(), self.stats().effort.work);
        if due == self.current {
            return;
        }
        if !self.runner(self.current).has_threads() {
            (self.current, self.keeps_threads_until) = (due, work + work / TURN_DIVISOR as u64);
        } else if work >= self.keeps_threads_until {
            self.runner(self.current).recall_threads();
        }
    }

    /// Restarts the filtering search within the lengths that the budgets allow. The label search gets
    /// no such bound, since counting edges would keep its labels from dominating each other.
    fn note_first_failure(&mut self) {
        self.has_seen_failure = true;
        let problem = self.filtering.setup.planner.problem().clone();
        let lengths = problem.resources().lengths(problem.edges());
        let longest = problem.longest().min(*lengths.end());
        self.are_cycles_short =
            longest as f64 <= SHORT_ROUTE_SHARE * problem.edges().node_count as f64;
        if problem.query().tuning.uses(Mechanism::ImpliedLengths)
            && self.filtering.restart_within(lengths)
        {
            self.stats.effort.count(Mechanism::ImpliedLengths);
            self.may_repeat = true;
        }
    }

    fn declare(&mut self, winner: Contender) {
        (self.winner, self.current) = (Some(winner), winner);
        self.delivered.close();
        match winner {
            Contender::Filtering => self.labels.stop(),
            Contender::Labels => self.filtering.stop(),
        }
    }
}

impl Source for BudgetRace {
    fn advance(&mut self, out: &mut Batch, poll: Poll) -> Result<Status, Stopped> {
        if self.winner.is_none() {
            if !self.has_seen_failure && self.filtering.tested().failed > 0 {
                self.note_first_failure();
            }
            self.take_turns();
        }
        let before = self.filtering.work();
        let status = self.runner(self.current).advance(out, poll)?;
        if out.is_empty() {
            self.fruitless += self.filtering.work() - before;
        } else if !self.filtering.setup.subquery.is_ranked() {
            self.may_repeat |= self.current == Contender::Labels;
            if self.may_repeat {
                self.delivered.drop_repeats(out);
            }
            self.delivered.record(out);
        }
        let max_edges = self.filtering.setup.planner.problem().query().tuning.max_held_edges;
        if status == Status::Done {
            self.declare(self.current);
        } else if self.winner.is_none() && self.delivered.exceeds(max_edges) {
            self.declare(self.leader());
        }
        Ok(status)
    }

    fn stats(&self) -> Stats {
        self.stats + self.filtering.stats() + self.labels.stats()
    }
}
