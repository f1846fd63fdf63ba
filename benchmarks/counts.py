"""Counts that are too large to list, and what the race with merging costs where it is of no use."""

import csv
import itertools
import random
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path

import networkx as nx

import instances
import nx_negcycles as nxn
from harness import check, in_child, median_times, named, peak_growth, seconds, table, verdict
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search

DRAWS = 1000


def cases():
    """Each graph, its number of cycles, and how many edges lie on more than half of them."""
    with open(Path(__file__).with_name("counts.csv"), newline="") as file:
        rows = csv.DictReader(file)
        return [(row["graph"], int(row["answer"]), int(row["over_half"])) for row in rows]


def by_dynamic_program(tasks, deadline):
    """The count for a graph that is the acyclic `tasks` and one edge from its end to its start."""
    end, start, closing = deadline
    order, lightest_rest = list(nx.topological_sort(tasks)), {end: closing}
    for u in reversed(order):
        rests = [w + lightest_rest[v] for _, v, w in tasks.edges(u, "weight") if v in lightest_rest]
        if rests:
            lightest_rest[u] = min(rests)
    paths = {v: Counter({0: 1} if v == start else {}) for v in lightest_rest}
    for u in filter(paths.__contains__, order):
        for _, v, w in tasks.edges(u, "weight"):
            if v in paths:
                there, limit = paths[v], -w - lightest_rest[v]
                for weight, count in paths[u].items():
                    if weight < limit:
                        there[weight + w] += count
    return paths[end].total()


def check_sample(G, sample, counts, total):
    """Each draw is a negative cycle, and each edge is drawn about as often as its count says."""
    closed = [[*cycle, cycle[0]] for cycle, _ in sample]
    check([nx.path_weight(G, cycle, "weight") for cycle in closed], [w for _, w in sample])
    check(max(weight for _, weight in sample) < 0, True)
    drawn = Counter(edge for cycle in closed for edge in itertools.pairwise(cycle))
    # This is over five standard deviations of a share among 1,000 draws.
    check(max(abs(drawn[edge] / DRAWS - counts[edge] / total) for edge in counts) < 0.09, True)


def merged_row(name, total, over_half):
    G, (*others, deadline) = instances.graph_of(name), instances.edges_of(name)
    counts = nxn.count_negative_cycles_by_edge(G)
    check(sum(2 * count > total for count in counts.values()), over_half)
    check_sample(G, nxn.sample_negative_cycles(G, DRAWS, seed=1), counts, total)
    jobs = [
        lambda: check(nxn.count_negative_cycles(G), total),
        lambda: check(nxn.count_negative_cycles_by_edge(G), counts),
        partial(nxn.sample_negative_cycles, G, DRAWS, seed=1),
    ]
    tasks = nx.DiGraph((u, v, {"weight": w}) for u, v, w in others)
    if nx.is_directed_acyclic_graph(tasks):
        jobs.append(lambda: check(by_dynamic_program(tasks, deadline), total))
    times = median_times(*jobs, patience=1)
    count, by_edge, sample, *plain = times
    is_met = max(by_edge, sample) <= 10 * count + 0.2 and all(count <= t / 5 + 0.05 for t in plain)
    cells = [*map(seconds, times), "-"][:4]
    return named(name), total, *cells, "met" if is_met else "missed"


def fine_weights(name):
    """The graph with a random 40-bit weight on each edge, so that every cycle has its own."""
    rng, G = random.Random(1), instances.graph_of(name)
    nx.set_edge_attributes(G, {edge: -rng.getrandbits(40) for edge in G.edges}, "weight")
    return G


def unmerged_row(name, total, length_bound=None, through=None, is_fine=False):
    G = fine_weights(name) if is_fine else instances.graph_of(name)

    def count(without):
        query = Query(length_bound, through=through, without=without)
        check(Search.of_graph(G, "weight", query).count(Run()), total)

    racing, alone = median_times(partial(count, ()), partial(count, ("Merging",)))
    text = named(name, length_bound) + " with fine weights" * is_fine
    return text, seconds(racing), *verdict(racing / alone, at_most=1.3)


def memory_row(name, is_fine, cap):
    """Merging has all the time here, so that it soon reaches its limit."""
    G = fine_weights(name) if is_fine else instances.graph_of(name)
    search = Search.of_graph(G, "weight", Query(without=("MergingShare",)))

    def count():
        with suppress(TimeoutError):
            search.count(Run(timeout=cap))

    peak = in_child(partial(peak_growth, count))
    text = named(name) + " with fine weights" * is_fine
    return text, f"{peak / 1e6:.0f} MB", "<= 1 GB" if peak <= 1e9 else "<= 1 GB, missed"


def run(cap):
    header = ["Graph", "Cycles", "Count", "By edge", f"{DRAWS:,} draws", "Plain Python", "Targets"]
    table("Counts by merging", header, [partial(merged_row, *case) for case in cases()])
    print(
        "\nThe count may take a fifth of the plain dynamic program's time, plus 50 ms. "
        "The others may take 10 times the count's, plus 0.2 s."
    )
    rows = [
        partial(unmerged_row, "exchanges('kro124p')", 16604241, 6),
        partial(unmerged_row, "pricing('P-n55-k15-88')", 2020076, 5, 0),
        partial(unmerged_row, "binance()", 26712),
        partial(unmerged_row, "temporal('lanes', 200, 5)", 689),
        partial(unmerged_row, "cord(60, 2)", 1230221),
        partial(unmerged_row, "complete(10, 1)", 1112073, is_fine=True),
        partial(unmerged_row, "diamonds(22)", 2**22, is_fine=True),
    ]
    header = ["Graph", "Count", "Over the listing alone", "Target"]
    table("Counts where merging does not help", header, rows)
    graphs = [("complete(26, 2)", False), ("complete(14, 1)", True), ("diamonds(40)", True)]
    rows = [partial(memory_row, *graph, cap) for graph in graphs]
    table("The memory at which merging gives up", ["Graph", "Peak", "Target"], rows)
