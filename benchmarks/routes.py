"""Route pricing under a capacity and time windows."""

import csv
import time
from functools import partial
from pathlib import Path

import networkx as nx

import instances
import nx_negcycles as nxn
import pricing
from harness import check, median_times, seconds, table, verdict
from public import capacitated, route_options, solomon


def best_routes(G, k, **options):
    return nxn.most_negative_cycles(G, k, **route_options(G), **options)


def bound_by_best_routes(G, k):
    """The linear bound of the routing problem, and the seconds that its searches took."""
    priced, times = G.copy(), []

    def price(duals, _):
        prices = pricing.rounded_down(duals)
        for u, v, length in G.edges(data="weight"):
            priced[u][v]["weight"] = pricing.SCALE * length - prices[v]
        start = time.perf_counter()
        best = best_routes(priced, k)
        times.append(time.perf_counter() - start)
        return best

    return pricing.column_generation(G, price, 0).bound, sum(times)


def row(case):
    G = eval(case["graph"], {"capacitated": capacitated, "solomon": solomon})
    k, answer, start = int(case["k"]), int(case["answer"]), time.perf_counter()
    if case["question"] == "bound":
        bound, taken = bound_by_best_routes(G, k)
        check(abs(bound - answer) < 1.5, True)
    else:
        best, taken = best_routes(G, k), time.perf_counter() - start
        check(best[-1][1] if len(best) == k else 0, answer)
    return f"`{case['graph']}`", case["question"], k, seconds(taken)


def other_unit(name, unit):
    G = capacitated(name)
    H = G.copy()
    nx.set_node_attributes(H, {v: unit * demand for v, demand in G.nodes(data="demand")}, "demand")
    # Half a unit more keeps the rounding of floats from deciding.
    H.graph["budgets"] = {"demand": unit * (G.graph["budgets"]["demand"] + 0.5)}
    check(best_routes(H, 100)[-1][1], best_routes(G, 100)[-1][1])
    usual, taken = median_times(
        partial(best_routes, G, 100), partial(best_routes, H, 100), patience=2
    )
    return f"`{name}`, demands times {unit:g}", *verdict(taken / usual, at_most=2)


def loose(name):
    G = instances.graph_of(name)
    nx.set_edge_attributes(G, 1, "hops")
    budgets = {"hops": max(map(len, nxn.simple_negative_cycles(G)), default=5)}
    jobs = [partial(nxn.count_negative_cycles, G, budgets=one) for one in (None, budgets)]
    check(jobs[1](), jobs[0]())
    usual, taken = median_times(*jobs, patience=2)
    return f"`{name}`, a budget that leaves nothing out", *verdict(taken / usual, at_most=2)


def run(cap):
    with open(Path(__file__).with_name("routes.csv"), newline="") as file:
        rows = [partial(row, case) for case in csv.DictReader(file)]
    table("Routes", ["Graph", "Question", "k", "Time"], rows)
    rows = [partial(other_unit, "A-n80-k10-14", unit) for unit in (10**6, 0.1, 1 / 7)]
    names = [
        "grid(100, 200, 1)",
        "grid(300, 0, 1)",
        "schedule(3000, 100, 1)",
        "sparse(20000, 5, 1, 1)",
        "cord(60, 2)",
    ]
    table(
        "What budgets cost",
        ["Question", "Ratio", "Target"],
        rows + [partial(loose, one) for one in names],
    )
