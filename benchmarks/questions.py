"""`through`, the best k, long bounds, and detection through the backend."""

import heapq

import networkx as nx

import instances
import nx_negcycles as nxn
from harness import EXPECTED, check, listing, median_times, seconds, table, verdict


def through():
    G = instances.graph_of("grid(300, 500, 1)")
    cycles = list(nxn.simple_negative_cycles(G))
    nodes = [cycle[0] for cycle in cycles[::280]] + list(G)[::20000]
    jobs = [listing(G, sum(node in cycle for cycle in cycles), through=node) for node in nodes]
    whole, *each = median_times(listing(G, EXPECTED["grid(300, 500, 1)", None]), *jobs, patience=10)
    return (
        "`through=`, the slowest of ten nodes of `grid(300, 500, 1)`",
        seconds(max(each)),
        f"whole listing, {seconds(whole)}",
        *verdict(max(each) / whole, at_most=2),
    )


def best_of_market():
    G, answers = instances.graph_of("market(30, 560, 1)"), []
    sorting, ours = median_times(
        lambda: answers.append(
            heapq.nsmallest(10, (w for _, w in nxn.simple_negative_cycles(G, with_weight=True)))
        ),
        lambda: check([weight for _, weight in nxn.most_negative_cycles(G, 10)], answers[0]),
    )
    return (
        "best 10 of `market(30, 560, 1)`",
        seconds(ours),
        f"listing into a heap, {seconds(sorting)}",
        *verdict(sorting / ours, at_least=10),
    )


def long_bound():
    G, count = instances.graph_of("cord(60, 2)"), EXPECTED["cord(60, 2)", None]
    unbounded, ours = median_times(listing(G, count), listing(G, count, length_bound=50))
    return (
        "`cord(60, 2)` within 50",
        seconds(ours),
        f"no bound, {seconds(unbounded)}",
        f"{ours / unbounded:.1f}x",
        "-",
    )


def diamonds():
    (ours,) = median_times(listing(instances.graph_of("diamonds(200)"), 0, length_bound=400))
    return "`diamonds(200)` within 400", seconds(ours), "-", "-", "-"


def detection():
    G = instances.graph_of("sparse(200000, 5, -40, 1)")
    theirs, ours = median_times(
        lambda: check(nx.negative_edge_cycle(G), False),
        lambda: check(nx.negative_edge_cycle(G, backend="negcycles"), False),
    )
    return (
        "`negative_edge_cycle` on `sparse(200000, 5, -40, 1)`",
        seconds(ours),
        f"networkx, {seconds(theirs)}",
        *verdict(theirs / ours, at_least=8),
    )


def run(cap):
    rows = [through, best_of_market, long_bound, diamonds, detection]
    table("Other questions", ["Question", "Time", "Beside", "Ratio", "Target"], rows)
