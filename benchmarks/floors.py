"""The tuned search beside work that no method can avoid: making lists, and reading the graph."""

from collections import deque
from functools import partial
from itertools import repeat

import instances
import nx_negcycles as nxn
from harness import EXPECTED, listing, median_times, named, peak_growth, seconds, table, verdict

#: Graphs with so many cycles that their lists are most of the cost, each with its target.
CROWDED = {
    "complete(12, 2)": 3.5,
    "complete(13, 2)": 3.5,
    "cord(70, 1)": 5,
    "cord(60, 2)": 5,
    "cord(66, 2)": 5,
    "cord(54, 3)": 10,
    "lattice(7, 60)": 3.5,
    "lattice(8, 60)": 3.5,
}


def beside_copying(name):
    G, count = instances.graph_of(name), EXPECTED[name, None]
    model = list(G)[: round(sum(map(len, nxn.simple_negative_cycles(G))) / count)]
    floor, ours = median_times(
        lambda: deque(map(list.copy, repeat(model, count)), maxlen=0),
        listing(G, count),
        patience=10,
    )
    return (
        named(name),
        f"{count:,} lists of {len(model)}",
        seconds(floor),
        seconds(ours),
        *verdict(ours / floor, at_most=CROWDED[name]),
    )


def beside_one_pass(name, target):
    G = instances.graph_of(name)
    floor, ours = median_times(
        lambda: deque(G.edges(data="weight"), maxlen=0), listing(G, EXPECTED.get((name, None), 0))
    )
    return (
        named(name),
        "one pass over the edges",
        seconds(floor),
        seconds(ours),
        *verdict(ours / floor, at_most=target),
    )


def growth(measure, show, what, target):
    names = "grid(100, 50, 1)", "grid(316, 500, 1)"
    small, large = measure(
        *(listing(instances.graph_of(name), EXPECTED[name, None]) for name in names)
    )
    return (
        named(names[1]),
        f"{what} of {named(names[0])}",
        show(small),
        show(large),
        *verdict(large / small, at_most=target),
    )


def run(cap):
    rows = [partial(beside_copying, name) for name in CROWDED]
    rows += [
        partial(beside_one_pass, "grid(300, 500, 1)", 2),
        partial(beside_one_pass, "sparse(200000, 5, -40, 1)", 2),
        partial(growth, median_times, seconds, "time", 15),
        partial(
            growth,
            lambda *jobs: map(peak_growth, jobs),
            lambda size: f"{size / 1e6:.1f} MB",
            "memory",
            12,
        ),
    ]
    table("Beside the floor", ["Graph", "Floor", "Its cost", "auto", "Ratio", "Target"], rows)
