//! The hop table: under a length bound, how lightly each node can still get back to the root.
//!
//! It is Bellman-Ford by rounds, so it bounds walks, and every path is a walk. As in the q-routes
//! of vehicle routing, each entry also keeps the lightest walk that starts differently. Then no
//! walk steps straight back, which is how most walks would go round a negative cycle.

use crate::exact::weight::Weight;
use crate::graph::{Adjacency, NONE};
use crate::search::tuning::{RANKINGS_PER_NODE, STEP_WORK};
use crate::support::meter::{Halted, Meter};
use crate::tuned::view::View;

/// The two lightest walks from a node to the root that differ in their first arc.
#[derive(Clone)]
struct HopEntry<W> {
    /// The most arcs in either.
    hops: u32,
    /// The second node of the lightest, or `NONE` if there is no walk.
    via: u32,
    best: W,
    second: W,
}

impl<W: Weight> HopEntry<W> {
    /// The lightest walk that does not go to `node` first.
    #[inline(always)]
    fn avoiding(&self, node: u32) -> &W {
        if self.via == node { &self.second } else { &self.best }
    }

    /// Takes in a walk that is lighter than the second, and returns whether that changed anything.
    #[inline(always)]
    fn offer(&mut self, weight: W, via: u32) -> bool {
        if weight < self.best {
            let former = std::mem::replace(&mut self.best, weight);
            if std::mem::replace(&mut self.via, via) != via {
                self.second = former;
            }
        } else if via != self.via {
            self.second = weight;
        } else {
            return false;
        }
        true
    }
}

/// An arc as its head sees it.
#[derive(Clone, Default)]
struct Inbound<W> {
    tail: u32,
    /// The tail as a node of the component.
    node: u32,
    weight: W,
}

/// An arc, with a lower bound on the ways back that begin with it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::tuned) struct RankedArc<W> {
    /// The weight of the arc and the lightest walk after it.
    pub bound: W,
    /// Its position in the view, and its head in the component.
    pub step: u32,
    pub node: u32,
}

/// The arcs out of one node, in order of their bounds, for one number of arcs left.
#[derive(Clone, Default)]
struct Ranked<W> {
    /// The table's `generation` plus the arcs left, when it was made.
    key: u64,
    /// It holds every arc whose bound is below this.
    room: W,
    arcs: Vec<RankedArc<W>>,
}

/// It grows a row at a time and touches only what is in reach, so one table can serve many roots.
#[derive(Default)]
pub(in crate::tuned) struct HopTable<W> {
    into: Adjacency<Inbound<W>>,
    root: u32,
    /// No walk this heavy is of use, so it also stands for no walk.
    limit: W,
    /// The rows so far, and the rows wanted.
    rows: usize,
    wanted_rows: usize,
    /// Each node's entries in the rows where they changed, and the last of them on its own.
    history: Vec<Vec<HopEntry<W>>>,
    latest: Vec<HopEntry<W>>,
    entry_count: usize,
    reached: Vec<u32>,
    /// The entries that changed in the last row. With none, it holds for any number of arcs.
    changed: Vec<(u32, HopEntry<W>)>,
    /// By arcs left, modulo their number, and then by node.
    lists: [Vec<Ranked<W>>; RANKINGS_PER_NODE],
    /// It moves past every key in use each time that the table starts afresh.
    generation: u64,
}

impl<W: Weight> HopTable<W> {
    /// Forgets the view, but keeps the memory.
    pub fn forget_view(&mut self) {
        self.into.clear();
        self.aim(NONE, 0, W::zero());
    }

    /// Starts afresh, for walks to `root` that have at most `rows` arcs and weigh under `limit`.
    pub fn aim(&mut self, root: u32, rows: usize, limit: W) {
        for node in self.reached.drain(..) {
            self.history[node as usize].clear();
            self.latest[node as usize].via = NONE;
        }
        self.changed.clear();
        self.changed
            .push((root, HopEntry { hops: 0, via: NONE, best: W::zero(), second: W::zero() }));
        (self.root, self.limit, self.wanted_rows) = (root, limit, rows);
        (self.rows, self.entry_count, self.generation) =
            (0, 0, self.generation + self.rows as u64 + 2);
    }

    /// Whether another row is wanted, would add anything, and has room.
    pub fn is_growing(&self, max_entries: usize) -> bool {
        self.rows < self.wanted_rows && !self.changed.is_empty() && self.entry_count < max_entries
    }

    /// One round of Bellman-Ford, over the nodes of the component that are not `blocked`. It takes
    /// O(m), and a halt comes only before it or after it.
    pub fn add_row(
        &mut self,
        view: &View<W>,
        blocked: &[bool],
        meter: &mut Meter,
    ) -> Result<(), Halted> {
        if self.into.node_count() == 0 {
            self.adopt(view, meter)?;
        }
        self.rows += 1;
        let (hops, mut improved, mut work) = (self.rows as u32, Vec::new(), 0);
        let (latest, limit, root) = (&mut self.latest[..], &self.limit, self.root);
        for (head, from_head) in self.changed.drain(..) {
            work += STEP_WORK as usize + 2 * self.into.of(head).len();
            for Inbound { tail, node, weight } in self.into.of(head) {
                let (rest, entry) = (from_head.avoiding(*tail), &mut latest[*tail as usize]);
                let walk = rest.plus(weight);
                let is_new = entry.via == NONE;
                if walk >= *(if is_new { limit } else { &entry.second })
                    || (rest >= limit && head != root)
                    || *tail == root
                    || blocked[*node as usize]
                {
                    continue;
                }
                if is_new {
                    *entry = HopEntry { hops, via: head, best: walk, second: limit.clone() };
                    self.reached.push(*tail);
                    improved.push(*tail);
                } else if entry.offer(walk, head) && std::mem::replace(&mut entry.hops, hops) < hops
                {
                    improved.push(*tail);
                }
            }
        }
        self.entry_count += improved.len();
        for node in improved {
            self.history[node as usize].push(latest[node as usize].clone());
            self.changed.push((node, latest[node as usize].clone()));
        }
        meter.charge(work)
    }

    /// Adds rows until a closed walk through the root is below `threshold`. Returns a number of arcs
    /// that none is below, or `None` if the rows wanted hold none.
    pub fn grow_until_closed(
        &mut self,
        view: &View<W>,
        blocked: &[bool],
        threshold: &W,
        max_entries: usize,
        meter: &mut Meter,
    ) -> Result<Option<usize>, Halted> {
        while self.is_growing(usize::MAX) {
            self.add_row(view, blocked, meter)?;
            let steps = view.steps.of(self.root);
            meter.charge(steps.len())?;
            let closes = steps.iter().any(|step| {
                let entry = &self.latest[step.head as usize];
                entry.via != NONE && step.weight.plus(&entry.best) < *threshold
            });
            if closes || self.entry_count >= max_entries {
                return Ok(Some(self.rows + 1));
            }
        }
        Ok(None)
    }

    fn adopt(&mut self, view: &View<W>, meter: &mut Meter) -> Result<(), Halted> {
        let (steps, count) = (&view.steps, view.steps.node_count());
        let inbound = |tail: u32, at: usize| Inbound {
            tail,
            node: view.nodes[tail as usize],
            weight: steps.items[at].weight.clone(),
        };
        self.into = steps.reversed_as(|step| step.head, inbound, meter)?;
        if self.latest.len() < count {
            let none = HopEntry { hops: 0, via: NONE, best: W::zero(), second: W::zero() };
            self.latest.resize(count, none);
            self.history.resize(count, Vec::new());
        }
        Ok(())
    }

    pub fn root(&self) -> u32 {
        self.root
    }

    /// The weight of the arc from `tail` to `head`, if there is one and `tail` has a way back.
    pub fn weight_between(&self, tail: u32, head: u32) -> Option<&W> {
        let arcs = self.into.of(head);
        let at = arcs.binary_search_by_key(&tail, |arc| arc.tail).ok()?;
        (self.latest[tail as usize].via != NONE).then(|| &arcs[at].weight)
    }

    pub fn has_rows(&self) -> bool {
        self.rows > 0
    }

    /// Whether the table can judge the arcs of a node from which `left` arcs are left.
    #[inline(always)]
    pub fn covers(&self, left: usize) -> bool {
        self.has_rows() && (left <= self.rows + 1 || self.changed.is_empty())
    }

    /// The arcs out of `tail` that can close a cycle for less than `room`, and perhaps more, by
    /// rising bound. The arcs looked at to find them are added to `work`.
    #[inline(always)]
    pub fn ranked_arcs(
        &mut self,
        view: &View<W>,
        tail: u32,
        left: usize,
        room: &W,
        work: &mut u64,
    ) -> &[RankedArc<W>] {
        debug_assert!(self.covers(left));
        let left = left.min(self.rows + 1);
        let is_fresh =
            |list: &Ranked<W>| list.key == self.generation + left as u64 && *room <= list.room;
        if !self.lists[left % RANKINGS_PER_NODE].get(tail as usize).is_some_and(is_fresh) {
            *work += self.rank_arcs(view, tail, left, room);
        }
        &self.lists[left % RANKINGS_PER_NODE][tail as usize].arcs
    }

    #[inline(never)]
    fn rank_arcs(&mut self, view: &View<W>, tail: u32, left: usize, room: &W) -> u64 {
        let lists = &mut self.lists[left % RANKINGS_PER_NODE];
        if lists.len() <= tail as usize {
            lists.resize(tail as usize + 1, Ranked::default());
        }
        let list = &mut lists[tail as usize];
        // A list that has proved too short once is made whole, so that none is made three times.
        let is_again = list.key == self.generation + left as u64;
        list.room = if is_again { self.limit.clone().max(room.clone()) } else { room.clone() };
        list.key = self.generation + left as u64;
        list.arcs.clear();
        // The way back may lead straight to the root, but to no other node just left.
        let behind = if tail == self.root { NONE } else { tail };
        for (step, at) in view.steps.of(tail).iter().zip(view.steps.range(tail)) {
            let bound = if step.head == self.root {
                step.weight.clone()
            } else {
                let entries = &self.history[step.head as usize];
                let within = entries.partition_point(|entry| (entry.hops as usize) < left);
                match entries[..within].last().map(|entry| entry.avoiding(behind)) {
                    Some(rest) if *rest < self.limit => rest.plus(&step.weight),
                    _ => continue,
                }
            };
            if bound < list.room {
                list.arcs.push(RankedArc { bound, step: at as u32, node: step.node });
            }
        }
        list.arcs.sort_unstable();
        STEP_WORK * list.arcs.len() as u64 + 3 * view.steps.of(tail).len() as u64
    }
}
