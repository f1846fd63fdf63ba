"""Threads and parts."""

import heapq
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import instances
import nx_negcycles as nxn
from harness import EXPECTED, check, median_times, named, seconds, table, verdict
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search

CASES = [
    ("market(30, 560, 1)", None),
    ("cord(60, 2)", None),
    ("lattice(8, 60)", None),
    ("bitcoin_alpha()", 5),
]


def time_parts(G, bound, count, expected):
    """The time to split, and the least time of two runs for each part."""
    start = time.perf_counter()
    parts = nxn.split_search(G, count, length_bound=bound)
    splitting, times, cycles = time.perf_counter() - start, [], 0
    for part in parts:
        runs = [iter(part), iter(part)]
        cycles += min(run._count() for run in runs)
        times.append(min(run.stats.seconds for run in runs))
    check(cycles, expected)
    return splitting, times


def makespan(times, cores):
    """When the last part ends, if each goes to the first free core."""
    ends = [0.0] * cores
    for taken in times:
        heapq.heapreplace(ends, ends[0] + taken)
    return max(ends)


def row(name, bound):
    G, count = instances.graph_of(name), EXPECTED[name, bound]

    def counting(workers):
        # Merging runs on one thread, and would answer some of these before the listing does.
        search = Search.of_graph(G, "weight", Query(bound, without=("Merging",)))
        check(search.count(Run(workers)), count)

    def side_by_side():
        """Two whole counts that share nothing: the most that the machine gives two threads."""
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(counting, [1, 1]))

    one, two, both = median_times(
        partial(counting, 1), partial(counting, 2), side_by_side, patience=30
    )
    _, times = time_parts(G, bound, 16, count)
    splitting, many = time_parts(G, bound, 256, count)
    return (
        named(name, bound),
        seconds(one),
        *verdict(one / two, at_least=1.7),
        f"{2 * one / both:.1f}x",
        *verdict(16 * max(times) / sum(times), at_most=3),
        f"{one / makespan(many, 64):.0f}x",
        seconds(splitting),
    )


def run(cap):
    header = ["Counting", "One thread", "Two", "Target", "The machine's most"]
    header += ["Largest of 16 parts, in shares", "Target"]
    header += ["Projection: 256 parts on 64 cores", "Split, not included"]
    table("Scaling", header, [partial(row, *case) for case in CASES])
