//! Divides a search into parts of about equal work, for other processes or machines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::budget_race::BudgetRace;
use super::listing::Listing;
use super::planner::Planner;
use super::source::Source;
use crate::search::batch::Batch;
use crate::search::input::Subquery;
use crate::search::task::{Contender, Part, Portion, Task};
use crate::search::tuning::{Mechanism, WHOLE_TRIAL};
use crate::search::{Search, Slice, Status, Stopped};
use crate::support::meter::{Meter, Poll};

/// Tasks are divided until each is estimated at under one part's share divided by this. Estimates
/// are rough, and it is the number of tasks in a part that evens out their errors.
const TASKS_PER_PART: u64 = 16;
/// Dividing stops after this many trials for each part, which bounds the cost of a split.
const TRIALS_PER_PART: usize = 256;

/// Between 1 and `count` parts that together list every cycle of the problem once.
pub fn split(planner: &Arc<Planner>, count: usize, poll: Poll) -> Result<Vec<Part>, Stopped> {
    let mut whole = Listing::new(planner.clone());
    if let Some(cycles) = trial(&mut whole, poll)? {
        let count = count.clamp(1, cycles.len().max(1));
        let share = |at: usize| at * cycles.len() / count..(at + 1) * cycles.len() / count;
        let listed = |at| share(at).filter_map(|index| cycles.get(index).map(Vec::from)).collect();
        return Ok((0..count).map(|at| Part::Listed(listed(at))).collect());
    }
    // A race cannot be divided in advance, so the parts are those of the search that leads it.
    let (contender, lengths) =
        whole.race().map_or((Contender::Filtering, 0..=usize::MAX), BudgetRace::favourite);
    drop(whole);
    let portions = divide(planner, contender, lengths, count, poll)?;
    Ok(portions.into_iter().map(Part::Searching).collect())
}

/// Runs the whole listing for a while, and returns its cycles if it ends with only a few. Parts would
/// each work out again the bounds that have made it end so soon, and so take much longer.
fn trial(whole: &mut Listing, poll: Poll) -> Result<Option<Batch>, Stopped> {
    let tuning = whole.problem().query().tuning.clone();
    let mut held = tuning.uses(Mechanism::ListedParts).then(Batch::default);
    let mut found = Batch::default();
    while whole.all_search_work() < WHOLE_TRIAL * tuning.trial_work
        && (held.is_some() || whole.race().is_some_and(|race| !race.has_winner()))
    {
        // A search that is halted with cycles in hand leaves the halt to be seen here.
        if poll() {
            return Err(Stopped::Halted);
        }
        let status = whole.advance(&mut found, poll)?;
        held.iter_mut().for_each(|held| held.append(&found, 0..found.len()));
        held.take_if(|held| held.edges().len() > tuning.max_listed_edges);
        if status == Status::Done {
            return Ok(held);
        }
    }
    Ok(None)
}

/// Divides one search, which looks for cycles of these `lengths`, into portions of about equal work.
fn divide(
    planner: &Planner,
    contender: Contender,
    lengths: RangeInclusive<usize>,
    count: usize,
    poll: Poll,
) -> Result<Vec<Portion>, Stopped> {
    let (problem, subquery) =
        (planner.problem(), Subquery::of_lengths(*lengths.start(), *lengths.end()));
    let part = |ready, tasks| Portion { contender, lengths: lengths.clone(), ready, tasks };
    let meter = &mut problem.meter(poll);
    let (plan, ready) = (planner.plan(contender, meter)?, planner.ready(contender, meter)?);
    let mut fresh = plan.roots();
    if count <= 1 {
        return Ok(vec![part(0..ready.len(), fresh)]);
    }
    let (search, trial_work) = (&mut *plan.search(&subquery), problem.query().tuning.trial_work);

    // `(estimated work, index in tasks)`. A task that a trial finished is not worth dividing.
    let (mut tasks, mut divisible, mut small) = (Vec::new(), BinaryHeap::new(), Vec::new());
    let mut total: u128 = 0;
    let trial_limit = count.saturating_mul(TRIALS_PER_PART).saturating_add(fresh.len());
    loop {
        for task in fresh {
            let Some((work, status)) = estimate(search, &task, trial_work, meter)? else {
                continue;
            };
            total += u128::from(work);
            match status {
                Status::Paused => divisible.push((work, tasks.len())),
                Status::Done => small.push((work, tasks.len())),
            }
            tasks.push(task);
        }
        let share = total / count as u128 / u128::from(TASKS_PER_PART);
        let Some(&(work, index)) = divisible.peek() else { break };
        if u128::from(work) <= share || tasks.len() >= trial_limit {
            break;
        }
        divisible.pop();
        total -= u128::from(work);
        let task = std::mem::take(&mut tasks[index]);
        search.load(&task);
        fresh = search.branch(&task, meter)?;
        // A task that cannot be divided stays as it is.
        if let [_] = fresh[..] {
            total += u128::from(work);
            small.push((work, index));
            tasks[index] = fresh.remove(0);
        }
    }

    // Largest first, each to the part with the least work so far.
    small.extend(divisible);
    small.sort_unstable_by_key(|&task| Reverse(task));
    let count = count.min(small.len().max(ready.len())).max(1);
    let share_of_ready = |part| ready.len() * part / count..ready.len() * (part + 1) / count;
    let mut parts = Vec::from_iter((0..count).map(|at| part(share_of_ready(at), Vec::new())));
    let mut loads: BinaryHeap<_> = (0..parts.len()).map(|part| Reverse((0_u128, part))).collect();
    for (work, index) in small {
        if let Some(mut lightest) = loads.peek_mut() {
            let Reverse((load, part)) = &mut *lightest;
            *load += u128::from(work);
            parts[*part].tasks.push(std::mem::take(&mut tasks[index]));
        }
    }
    parts.iter_mut().for_each(|part| part.tasks.sort_by_key(|task| task.root));
    Ok(parts)
}

/// The work that a task will take and whether a trial finished it, or `None` if it holds no cycle.
///
/// It takes each subproblem still open to be as large as the sibling that was being searched.
fn estimate(
    search: &mut dyn Search,
    task: &Task,
    trial_work: u64,
    meter: &mut Meter,
) -> Result<Option<(u64, Status)>, Stopped> {
    let start = meter.work();
    let (mut batch, mut found) = (Batch::default(), false);
    let mut snapshots = Vec::new();
    search.load(task);
    for work in [trial_work / 8, trial_work] {
        let slice = Slice { cycles: usize::MAX, until: start + work };
        while meter.work() < slice.until {
            batch.clear();
            let status = search.run(&mut batch, slice, meter)?;
            found |= !batch.is_empty();
            if status == Status::Done {
                return Ok(found.then_some((meter.work() - start, Status::Done)));
            }
        }
        snapshots.push(search.open_by_level());
    }
    let mut work = (meter.work() - start) as f64;
    for (&before, &after) in snapshots[0].iter().zip(&snapshots[1]) {
        let finished = f64::from(before.saturating_sub(after));
        work *= 1.0 + f64::from(after) / (finished + 1.0);
        if before != after {
            break;
        }
    }
    Ok(Some((work as u64, Status::Paused)))
}
