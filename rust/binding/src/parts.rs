//! The parts of a search as tuples and lists, which Python can pickle.

use negcycles::{Branches, Contender, Extent, Part, Portion, RuleKind, Scope, Task};
use pyo3::prelude::*;

/// `(whether it is the gain rule's, (first start, end), begun, path, open)`.
type PlainScope = (bool, (u32, u32), u32, Vec<u32>, Vec<(u32, u32)>);
/// `(whether it is the label search's, (fewest edges, most), (first ready, end), [(root, extent)])`,
/// with `None` for a whole extent.
type PlainPortion = (bool, (usize, usize), (usize, usize), Vec<(u32, Option<PlainExtent>)>);

/// A [`Part`], whose type tells which kind it is.
#[derive(FromPyObject, IntoPyObject)]
pub enum PlainPart {
    Searching(PlainPortion),
    Listed(Vec<Vec<u32>>),
}

/// The fields of an [`Extent`], whose types tell which it is.
#[derive(FromPyObject, IntoPyObject)]
pub enum PlainExtent {
    Paper(Vec<u32>, Vec<u32>),
    Race(PlainScope, Option<(PlainScope, Vec<u32>)>),
    Prefix(Vec<u32>),
}

pub fn to_plain(part: Part) -> PlainPart {
    match part {
        Part::Listed(cycles) => PlainPart::Listed(cycles),
        Part::Searching(portion) => PlainPart::Searching(to_plain_portion(portion)),
    }
}

pub fn to_part(part: PlainPart) -> Part {
    match part {
        PlainPart::Listed(cycles) => Part::Listed(cycles),
        PlainPart::Searching(portion) => Part::Searching(to_portion(portion)),
    }
}

fn to_plain_portion(Portion { contender, lengths, ready, tasks }: Portion) -> PlainPortion {
    let scope = |Scope { rule, starts, begun, branches }| {
        (rule == RuleKind::Gain, (starts.start, starts.end), begun, branches.path, branches.open)
    };
    let plain = |extent| match extent {
        Extent::Whole => None,
        Extent::Prefix(steps) => Some(PlainExtent::Prefix(steps)),
        Extent::Paper { fixed_path, restricted } => {
            Some(PlainExtent::Paper(fixed_path, restricted))
        }
        Extent::Race { divided, other } => {
            Some(PlainExtent::Race(scope(divided), other.map(|(one, edges)| (scope(one), edges))))
        }
    };
    let tasks = tasks.into_iter().map(|Task { root, extent }| (root, plain(extent)));
    (
        contender == Contender::Labels,
        lengths.into_inner(),
        (ready.start, ready.end),
        tasks.collect(),
    )
}

fn to_portion((by_labels, (fewest, most), (start, end), tasks): PlainPortion) -> Portion {
    let scope = |(gains, (start, end), begun, path, open): PlainScope| Scope {
        rule: if gains { RuleKind::Gain } else { RuleKind::Elimination },
        starts: start..end,
        begun,
        branches: Branches { path, open },
    };
    let extent = |plain| match plain {
        None => Extent::Whole,
        Some(PlainExtent::Prefix(steps)) => Extent::Prefix(steps),
        Some(PlainExtent::Paper(fixed_path, restricted)) => {
            Extent::Paper { fixed_path, restricted }
        }
        Some(PlainExtent::Race(divided, other)) => Extent::Race {
            divided: scope(divided),
            other: other.map(|(one, edges)| (scope(one), edges)),
        },
    };
    let tasks = tasks.into_iter().map(|(root, plain)| Task { root, extent: extent(plain) });
    let contender = if by_labels { Contender::Labels } else { Contender::Filtering };
    Portion { contender, lengths: fewest..=most, ready: start..end, tasks: tasks.collect() }
}
