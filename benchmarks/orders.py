"""Cycles in order, required edges, thresholds above 0, and the least mean."""

import math
from collections import deque
from functools import partial
from itertools import islice
from operator import itemgetter

import igraph
import networkx as nx
import rustworkx

import instances
import nx_negcycles as nxn
import public
from harness import check, listing, median_times, named, seconds, table, verdict

RANKED = [
    ("pricing('A-n80-k10-14')", 8, 0),
    ("pricing('P-n55-k15-88')", 8, 0),
    ("pricing('E-n101-k14-158')", 6, None),
    ("pools()", 8, 0),
    ("pools()", 12, None),
    ("jobshop('ta41', 10)", None, None),
    ("jobshop('ta71', 5)", None, None),
]


def beside(question, ours, other, theirs, at_most):
    taken, reference = median_times(ours, theirs, patience=1.5)
    return (
        question,
        seconds(taken),
        f"{other}, {seconds(reference)}",
        *verdict(taken / reference, at_most=at_most),
    )


def one_pass(G):
    return lambda: deque(G.edges(data="weight"), maxlen=0)


def weights(items):
    return [weight for _, weight in items]


def first_k(name, length_bound, through, k):
    G, options = instances.graph_of(name), {"length_bound": length_bound, "through": through}
    best = partial(nxn.most_negative_cycles, G, k, **options)
    ordered = partial(nxn.simple_negative_cycles, G, order="weight", with_weight=True, **options)
    check(weights(islice(ordered(), k)), weights(best()))
    question = f"first {k:,} by weight of {named(name, length_bound)}"
    return beside(question, lambda: list(islice(ordered(), k)), "best k", best, 3)


def all_in_order(name, length_bound):
    G = instances.graph_of(name)
    cycles = partial(nxn.simple_negative_cycles, G, length_bound=length_bound, with_weight=True)
    jobs = lambda: list(cycles(order="weight")), lambda: sorted(cycles(), key=itemgetter(1))
    check(*(weights(job()) for job in jobs))
    return beside(f"all by weight of {named(name, length_bound)}", jobs[0], "sorting", jobs[1], 3)


def shortest():
    cycles = partial(nxn.simple_negative_cycles, instances.graph_of("jobshop('ta71', 10)"))
    return beside(
        "first by length of `jobshop('ta71', 10)`",
        lambda: check(len(next(cycles(order="length"))), 84),
        "first within 84",
        lambda: check(len(next(cycles(length_bound=84))), 84),
        3,
    )


def required_edge(name, length_bound):
    G = instances.graph_of(name)
    ((cycle, _),) = nxn.most_negative_cycles(G, 1, length_bound=length_bound)
    edge, options = tuple(cycle[:2]), {"length_bound": length_bound}
    by_tail = list(nxn.simple_negative_cycles(G, through=edge[0], **options))
    count = sum(cycle[1] == edge[1] for cycle in by_tail)
    return beside(
        f"one edge of {named(name, length_bound)}",
        listing(G, count, through_edges=[edge], **options),
        "its tail",
        listing(G, len(by_tail), through=edge[0], **options),
        1,
    )


def near_misses():
    G = instances.graph_of("grid(300, 0, 1)")
    best = partial(nxn.most_negative_cycles, G, 100, threshold=math.inf)
    # Every arc costs at least 50, so a cycle of four is no lighter than 200.
    pairs = sorted(w + G[v][u]["weight"] for u, v, w in G.edges(data="weight") if u < v)[:100]
    check(pairs[-1] < 200, True)
    return beside(
        "100 lightest of `grid(300, 0, 1)`",
        lambda: check(weights(best()), pairs),
        "one pass",
        one_pass(G),
        5,
    )


def every_cycle(name):
    G = nx.convert_node_labels_to_integers(instances.graph_of(name))
    first, second = igraph.Graph(list(G.edges), directed=True), rustworkx.PyDiGraph()
    second.extend_from_edge_list(list(G.edges))
    count = len(first.simple_cycles())
    ours, *rivals = median_times(
        listing(G, count, threshold=math.inf),
        first.simple_cycles,
        lambda: check(sum(1 for _ in rustworkx.simple_cycles(second)), count),
        patience=3,
    )
    other = f"igraph, {seconds(rivals[0])}; rustworkx, {seconds(rivals[1])}"
    return (
        f"all {count:,} cycles of {named(name)}",
        seconds(ours),
        other,
        *verdict(ours / min(rivals), at_most=1),
    )


def least_ratio():
    G = public.timed_circuit("s38417")
    return beside(
        "least cycle ratio of s38417",
        lambda: check(round(float(nxn.minimum_mean_cycle(G, transit="transit")[1]), 2), 42.15),
        "one pass",
        one_pass(G),
        3,
    )


def run(cap):
    rows = [partial(first_k, *spec, k) for spec in RANKED for k in (1, 100, 10_000)]
    rows += [
        partial(all_in_order, *spec)
        for spec in [("exchanges('ftv70')", 6), ("pools()", 5), ("pricing('B-n50-k8-40')", 3)]
    ]
    rows += [shortest]
    rows += [
        partial(required_edge, *spec)
        for spec in [("pools()", 5), ("pricing('A-n61-k9-80')", 5), ("jobshop('ta41', 10)", 38)]
    ]
    rows += [near_misses]
    rows += [
        partial(every_cycle, name)
        for name in (
            "complete(9, 2)",
            "cord(30, 1)",
            "lattice(5, 25)",
            "dead_ends(100, 5)",
            "dead_ends(10, 10)",
        )
    ]
    table(
        "Orders and options",
        ["Question", "Time", "Beside", "Ratio", "Target"],
        [*rows, least_ratio],
    )
