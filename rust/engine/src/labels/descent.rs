//! The depth-first search of one root, which takes the child with the lowest bound first.

use super::amounts::Amounts;
use super::network::{Scope, Step};
use super::refinement::Refinement;
use crate::exact::weight::Weight;
use crate::search::batch::Batch;

/// The work of entering a node, apart from its steps.
const NODE_WORK: usize = 16;

/// A node of the current path.
#[derive(Default)]
struct Frame<W> {
    node: u32,
    /// The weight and the amounts of each choice of parallel edges that no other beats.
    choices: Vec<(W, Amounts)>,
    /// A bound and the position of a step, lowest last.
    children: Vec<(W, u32)>,
}

pub(super) struct Descent<W> {
    /// Those from `depth` on are kept only for their memory.
    frames: Vec<Frame<W>>,
    depth: usize,
    /// The positions of the steps between the frames.
    path: Vec<u32>,
    is_on_path: Vec<bool>,
    /// The steps that every cycle of the task begins with.
    pub prefix: Vec<u32>,
    has_begun: bool,
}

impl<W: Weight> Descent<W> {
    pub fn new(node_count: usize) -> Self {
        let (frames, path, prefix) = Default::default();
        let is_on_path = vec![false; node_count];
        Self { frames, depth: 0, path, is_on_path, prefix, has_begun: false }
    }

    /// Goes back to before its first step.
    pub fn restart(&mut self) {
        while self.depth > 0 {
            self.leave();
        }
        self.has_begun = false;
    }

    pub fn is_over(&self) -> bool {
        self.has_begun && self.depth == 0
    }

    /// Enters a node, closes a cycle or leaves a node.
    pub fn step(
        &mut self,
        scope: &Scope<W>,
        labels: &Refinement<W>,
        out: &mut Batch,
        work: &mut usize,
    ) {
        if !std::mem::replace(&mut self.has_begun, true) {
            return self.enter(scope, labels, None, work);
        }
        let child = self.frames[self.depth - 1].children.pop();
        let Some((_, at)) = child.filter(|(bound, _)| *bound < scope.limits.threshold) else {
            return self.leave();
        };
        let steps = &scope.network.forward.steps.items;
        if steps[at as usize].head != scope.start {
            return self.enter(scope, labels, Some(at), work);
        }
        let cycle = self.path.iter().chain([&at]).map(|&at| steps[at as usize].edge);
        scope.network.deliver(&Vec::from_iter(cycle), scope.limits, out);
        *work += self.depth;
    }

    fn leave(&mut self) {
        self.depth -= 1;
        self.is_on_path[self.frames[self.depth].node as usize] = false;
        self.path.pop();
    }

    /// Follows the step at this position, or else begins at the root.
    fn enter(
        &mut self,
        scope: &Scope<W>,
        labels: &Refinement<W>,
        at: Option<u32>,
        work: &mut usize,
    ) {
        let steps = &scope.network.forward.steps;
        if self.frames.len() == self.depth {
            self.frames.push(Frame::default());
        }
        let mut frame = std::mem::take(&mut self.frames[self.depth]);
        frame.choices.clear();
        frame.children.clear();
        frame.node = at.map_or(scope.start, |at| steps.items[at as usize].head);
        if let Some(at) = at {
            let parent = &self.frames[self.depth - 1];
            let onward = &steps.items[at as usize..steps.range(parent.node).end];
            for step in onward.iter().take_while(|step| step.head == frame.node) {
                frame.choices.extend(parent.choices.iter().filter_map(|(weight, used)| {
                    Some((weight.plus(&step.weight), scope.after(*used, step, true)?))
                }));
            }
            drop_beaten(&mut frame.choices, work);
            self.path.push(at);
        } else {
            frame.choices.push((W::zero(), scope.departure(true)));
        }
        self.is_on_path[frame.node as usize] = true;

        *work += NODE_WORK + steps.of(frame.node).len() * frame.choices.len();
        let forced = self.prefix.get(self.depth);
        let mut at = steps.range(frame.node).start as u32;
        for parallel in steps.of(frame.node).chunk_by(|a, b| a.head == b.head) {
            if forced.is_none_or(|&forced| forced == at)
                && scope.has(&parallel[0], frame.node, true)
            {
                let mut least = scope.limits.threshold.clone();
                for step in parallel {
                    for choice in &frame.choices {
                        least =
                            self.bound(scope, labels, choice, step, &least, work).unwrap_or(least);
                    }
                }
                frame.children.extend((least < scope.limits.threshold).then_some((least, at)));
            }
            at += parallel.len() as u32;
        }
        frame.children.sort_unstable_by(|a, b| b.cmp(a));
        self.frames[self.depth] = frame;
        self.depth += 1;
    }

    /// A weight that no cycle is below which takes this step next, unless that is `limit` or more.
    #[inline(always)]
    fn bound(
        &self,
        scope: &Scope<W>,
        labels: &Refinement<W>,
        (weight, used): &(W, Amounts),
        step: &Step<W>,
        limit: &W,
        work: &mut usize,
    ) -> Option<W> {
        let (weight, head) = (weight.plus(&step.weight), step.head);
        if head == scope.start {
            return (weight < *limit && scope.can_close(*used, step, true)).then_some(weight);
        }
        if self.is_on_path[head as usize] {
            return None;
        }
        if !labels.backward.is_finished {
            scope.after(*used, step, true)?;
            return Some(weight.plus(&scope.network.lightest_path)).filter(|bound| bound < limit);
        }
        let slack = limit.minus(&weight);
        let ways = labels.backward.of(head).filter(|ways| ways.has_any_below(&slack))?;
        let room = scope.room(scope.after(*used, step, true)?, head);
        let seen = labels.memories.among(head, |node| self.is_on_path[node as usize]);
        *work += 4;
        ways.lightest(&slack, room, seen, work).map(|back| weight.plus(back))
    }

    /// Gives up the open child nearest the root, as the steps that its cycles begin with.
    pub fn share(&mut self) -> Option<Vec<u32>> {
        let is_open = |&depth: &usize| !self.frames[depth].children.is_empty();
        // The last child of the last frame is all the work that it has.
        let is_spare =
            |&depth: &usize| depth + 1 < self.depth || self.frames[depth].children.len() > 1;
        let depth = (0..self.depth).filter(is_open).find(is_spare)?;
        let (_, at) = self.frames[depth].children.pop()?;
        Some([&self.path[..depth], &[at]].concat())
    }

    /// Once it has just followed the whole prefix: the steps that can come next.
    pub fn next_steps(&self) -> Option<impl Iterator<Item = u32>> {
        let frame = self.frames[..self.depth].get(self.prefix.len())?;
        Some(frame.children.iter().map(|&(_, at)| at))
    }

    pub fn open_by_level(&self) -> Vec<u32> {
        self.frames[..self.depth].iter().map(|frame| frame.children.len() as u32).collect()
    }
}

/// Drops each choice that is no lighter than another and uses no less.
fn drop_beaten<W: Weight>(choices: &mut Vec<(W, Amounts)>, work: &mut usize) {
    choices.sort_unstable_by(|a, b| (&a.0, a.1.0).cmp(&(&b.0, b.1.0)));
    let mut kept = 0;
    for at in 0..choices.len() {
        *work += kept;
        if !choices[..kept].iter().rev().any(|lighter| lighter.1.is_within(choices[at].1)) {
            choices.swap(kept, at);
            kept += 1;
        }
    }
    choices.truncate(kept);
}
