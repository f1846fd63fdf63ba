//! The parts of a search as tuples and lists, which Python can pickle.

use negcycles::{Branches, Part, Scope, Task};

/// `(rule, (first start, end), begun, path, open)`.
type PlainScope = (u32, (u32, u32), u32, Vec<u32>, Vec<(u32, u32)>);
/// `(root, fixed_path, restricted, scopes, footprint)`.
type PlainTask = (u32, Vec<u32>, Vec<u32>, Vec<PlainScope>, Vec<u32>);
/// `((first ready, end), tasks)`.
pub type PlainPart = ((usize, usize), Vec<PlainTask>);

pub fn to_plain(Part { ready, tasks }: Part) -> PlainPart {
    let scope = |Scope { rule, starts, begun, branches }| {
        (rule, (starts.start, starts.end), begun, branches.path, branches.open)
    };
    let task = |Task { root, fixed_path, restricted, scopes, footprint }| {
        (root, fixed_path, restricted, scopes.into_iter().map(scope).collect(), footprint)
    };
    ((ready.start, ready.end), tasks.into_iter().map(task).collect())
}

pub fn to_part(((start, end), tasks): PlainPart) -> Part {
    let scope = |(rule, (start, end), begun, path, open): PlainScope| Scope {
        rule,
        starts: start..end,
        begun,
        branches: Branches { path, open },
    };
    let task = |(root, fixed_path, restricted, scopes, footprint): PlainTask| Task {
        root,
        fixed_path,
        restricted,
        scopes: scopes.into_iter().map(scope).collect(),
        footprint,
    };
    Part { ready: start..end, tasks: tasks.into_iter().map(task).collect() }
}
