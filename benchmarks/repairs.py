"""Repairs and witnesses, beside the plain ways to get them: a linear program, or a loop of
searches."""

import csv
import math
import statistics
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import optimize, sparse

import instances
import nx_negcycles as nxn
from harness import check, in_child, peak_growth, seconds, table, verdict

TARGETS = {"amount": 0.5, "edges": 0.5, "nodes": 0.5, "involved": 0.1, "each": 0.1}


def by_linear_program(G, is_soft):
    """A variable for each potential and for each rise."""
    rises = sparse.eye(G.size(), format="csc")[:, is_soft]
    rows = sparse.hstack([nx.incidence_matrix(G, oriented=True).T, -rises])
    costs = np.repeat([0, 1], [len(G), is_soft.sum()])
    bounds = [(0 if cost else None, None) for cost in costs]
    return round(
        optimize.linprog(costs, rows, [w for *_, w in G.edges(data="weight")], bounds=bounds).fun
    )


def within_limits(G, is_soft, is_whole):
    """The same with limits. A variable says which share of its limit an edge rises by."""
    limits = np.array([most for *_, most in G.edges(data="most")]) * is_soft
    rows = sparse.hstack([nx.incidence_matrix(G, oriented=True).T, -sparse.diags(limits * 1.0)])
    free, none = np.full(len(G), np.inf), np.zeros(len(G))
    result = optimize.milp(
        np.r_[none, np.ones(G.size()) if is_whole else limits],
        constraints=(rows, -np.inf, [w for *_, w in G.edges(data="weight")]),
        integrality=np.r_[none, np.full(G.size(), is_whole)],
        bounds=(np.r_[-free, 0 * limits], np.r_[free, limits > 0]),
    )
    return round(result.fun)


def by_hitting(G, is_soft, by_nodes):
    """Thirty shortest cycles at a time, and an integer program over all of them."""
    tails, heads, weights = np.array(
        list(nx.convert_node_labels_to_integers(G).edges(data="weight"))
    ).T
    is_soft = np.ones(len(G), bool) if by_nodes else is_soft
    chosen, rows = np.zeros(len(is_soft), bool), []
    while True:
        gone, known = chosen.copy(), len(rows)
        for _ in range(30):
            left = np.flatnonzero(~(gone[tails] | gone[heads] if by_nodes else gone))
            rest = nxn.from_edge_table(
                {"source": tails[left], "target": heads[left], "weight": weights[left]}
            )
            if not (cycle := next(nxn.simple_negative_edge_cycles(rest, order="length"), None)):
                break
            items = np.array([u if by_nodes else left[row] for u, _, row in cycle])
            rows.append(items[is_soft[items]])
            gone[rows[-1]] = True
        if len(rows) == known:
            return int(chosen.sum())
        starts, ones = np.cumsum([0, *map(len, rows)]), np.ones(len(is_soft))
        hits = sparse.csr_array(
            (np.ones(starts[-1]), np.concatenate(rows), starts), (len(rows), len(ones))
        )
        chosen = (
            optimize.milp(ones, constraints=(hits, 1, np.inf), integrality=ones, bounds=(0, 1)).x
            > 0.5
        )


def plain(G, question, is_soft, bound):
    if G.graph.get("max_rise"):
        return within_limits(G, is_soft, question == "edges")
    if question == "amount":
        return by_linear_program(G, is_soft)
    if question == "each":
        return sum(
            w for v in G for _, w in nxn.most_negative_cycles(G, 1, through=v, length_bound=bound)
        )
    if question != "involved":
        return by_hitting(G, is_soft, question == "nodes")
    found = set()
    for edge in (edge for edge in G.edges if edge not in found):
        found.update(
            next(nxn.simple_negative_edge_cycles(G, through_edges=[edge], length_bound=bound), ())
        )
    return len(found)


def ours(G, question, is_soft, bound):
    if question == "involved":
        return len(nxn.negative_cycles_by_edge(G, length_bound=bound))
    if question == "each":
        return sum(
            w
            for _, w in nxn.negative_cycles_by_node(G, order="weight", length_bound=bound).values()
        )
    return nxn.repair_negative_cycles(
        G,
        minimize=question,
        cost=None if is_soft.all() else "cost",
        max_rise=G.graph.get("max_rise"),
    ).cost


def row(case, ratios):
    edges, G = instances.edges_of(case["graph"]), nx.DiGraph()
    G.add_weighted_edges_from(edges)
    if case["fixed"]:
        G.edges[edges[-1][:2]]["cost"] = math.inf
    if case["fixed"] == "half":
        G.graph["max_rise"] = "most"
        nx.set_edge_attributes(G, {(u, v): abs(w) // 2 for u, v, w in edges}, "most")
    is_soft = np.array([cost is None for *_, cost in G.edges(data="cost")])
    times = []
    for way in (ours, plain):
        start = time.perf_counter()
        check(
            way(G, case["question"], is_soft, int(case["length_bound"] or 0) or None),
            int(case["answer"]),
        )
        times.append(time.perf_counter() - start)
    ratios[case["question"]].append(times[0] / times[1])
    return (
        f"`{case['graph']}`",
        case["question"] + ", each rise within half" * (case["fixed"] == "half"),
        *map(seconds, times),
        f"{times[0] / times[1]:.2f}x",
    )


def large_grid(side, faults):
    """Making the table is not timed. The check is that the potentials hold."""
    tails, heads, weights = np.array(instances.grid(side, faults, 1)).T
    edges = nxn.from_edge_table({"source": tails, "target": heads, "weight": weights})
    repairs, start = [], time.perf_counter()
    memory = peak_growth(lambda: repairs.append(nxn.repair_negative_cycles(edges)))
    taken, (repair,) = time.perf_counter() - start, repairs
    for (*_, at), rise in repair.edges.items():
        weights[at] += rise
    potential = np.array([repair.potential[node] for node in range(side * side)])
    check((potential[heads] - potential[tails] <= weights).all(), True)
    return len(weights), faults, len(repair.edges), seconds(taken), f"{memory / 2**20:.0f} MB"


def run(cap):
    with open(Path(__file__).with_name("repairs.csv"), newline="") as file:
        cases, ratios = list(csv.DictReader(file)), defaultdict(list)
    header = ["Graph", "Question", "Ours", "The plain way", "Ratio"]
    table("Repairs and witnesses", header, [partial(row, case, ratios) for case in cases])

    def mean(question):
        ratio = statistics.geometric_mean(ratios[question])
        return question, f"{ratio:.2f}x", verdict(ratio, at_most=TARGETS[question])[1]

    table("Their means", ["Question", "Ratio", "Target"], [partial(mean, one) for one in ratios])
    sizes = [partial(in_child, partial(large_grid, *size)) for size in ((158, 30), (500, 300))]
    table("The least amount on a grid", ["Edges", "Faults", "Rises", "Time", "Memory"], sizes)
