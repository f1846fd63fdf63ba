"""`auto` beside each of its two rules alone, on the usual graphs and on awkward ones."""

from functools import partial

import instances
from harness import EXPECTED, check, count_until, median_times, named, seconds, table, verdict

USUAL = [
    ("complete(10, 2)", None),
    ("complete(12, 2)", None),
    ("complete(13, 2)", None),
    ("complete(18, 1.4)", None),
    ("cord(40, 1)", None),
    ("cord(70, 1)", None),
    ("cord(50, 2)", None),
    ("cord(60, 2)", None),
    ("cord(66, 2)", None),
    ("cord(42, 3)", None),
    ("cord(54, 3)", None),
    ("lattice(7, 60)", None),
    ("lattice(8, 60)", None),
    ("grid(300, 500, 1)", None),
    ("sparse(200, 4, -190, 1)", None),
    ("market(30, 560, 1)", None),
    ("binance()", None),
    ("binance()", 4),
    ("bitcoin_alpha()", 5),
    ("market(100, 550, 1)", 5),
]
AWKWARD = [
    "ring(300000)",
    "mixture(100)",
    "plateau(100, 20)",
    "cliff(100)",
    "dead_ends(100, 30)",
    "islands(20000)",
    "sparse(20000, 5, -90, 1)",
    "market(300, 320, 1)",
    "grid(30, 30, 1)",
    "grid(100, 200, 1)",
    "grid(100, 300, 1)",
    "schedule(3000, 60, 1)",
    "schedule(3000, 100, 1)",
]

#: What is switched off for the race itself, for the gain rule, and for root elimination.
RULES = [(), ("Elimination",), ("GainRule",)]


def row(name, bound, cap):
    """Where no count is on record, the searches that end must agree with each other."""
    G, expected, jobs, work = instances.graph_of(name), EXPECTED.get((name, bound)), {}, {}
    for rule in RULES:
        job = partial(count_until, cap, G, without=rule, length_bound=bound)
        cycles, ended = job()
        work[rule] = cycles._work()
        if ended:
            expected = cycles.stats.cycles if expected is None else expected
            check(cycles.stats.cycles, expected)
            jobs[rule] = job
    times = dict(zip(jobs, median_times(*jobs.values(), patience=2), strict=True)) if jobs else {}
    cells = [seconds(times[rule]) if rule in times else f"over {cap:g} s" for rule in RULES]
    if () not in times:
        return named(name, bound), "?", *cells, "-", "-"
    better = min(work[rule] for rule in RULES[1:])
    return named(name, bound), expected, *cells, *verdict(work[()] / better, at_most=3)


def run(cap):
    header = ["Counting", "Cycles", "auto", "Gain rule", "Root elimination", "Work", "Target"]
    cap = min(cap, 5)
    table("The race between the rules", header, [partial(row, *spec, cap) for spec in USUAL])
    table("Awkward graphs", header, [partial(row, name, None, cap) for name in AWKWARD])
