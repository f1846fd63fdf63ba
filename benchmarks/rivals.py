"""The tuned search beside the paper's, and beside listing all cycles and filtering them."""

import time
from functools import partial

import igraph
import networkx as nx
import rustworkx

import instances
import nx_negcycles as nxn
from harness import EXPECTED, check, in_child, listing, median_times, named, seconds, table, verdict


def count_negative(cycles, weights):
    """The filter, for cycles of nodes."""
    return sum(
        sum(map(weights.__getitem__, zip(c, c[1:] + c[:1], strict=True))) < 0 for c in cycles
    )


def with_paper(G, bound):
    return lambda: sum(
        1 for _ in nxn.simple_negative_cycles(G, length_bound=bound, algorithm="all_nc_prime")
    )


def with_networkx(G, bound):
    weights = nx.get_edge_attributes(G, "weight")
    return lambda: count_negative(nx.simple_cycles(G, bound), weights)


def with_rustworkx(G, bound):
    """It has no length bound."""
    weights = nx.get_edge_attributes(nx.convert_node_labels_to_integers(G), "weight")
    H = rustworkx.PyDiGraph()
    H.extend_from_edge_list(list(weights))
    return None if bound else lambda: count_negative(map(list, rustworkx.simple_cycles(H)), weights)


def with_igraph(G, bound):
    """Its cycles of edge ids make for the quickest filter."""
    H = igraph.Graph.from_networkx(G)
    weight = H.es["weight"].__getitem__
    return lambda: sum(
        sum(map(weight, c)) < 0 for c in H.simple_cycles(max=bound or -1, output="epath")
    )


RIVALS = {
    "all_nc_prime": with_paper,
    "networkx": with_networkx,
    "rustworkx": with_rustworkx,
    "igraph": with_igraph,
}
#: Graph, length bound, and the rival and ratio of a target.
ROWS = [
    ("complete(10, 2)", None, "igraph", 500),
    ("cord(40, 1)", None, "igraph", 1000),
    ("binance()", None, "all_nc_prime", 100),
    ("binance()", 4, "igraph", 100),
    ("bitcoin_alpha()", 3, "igraph", 1),
    ("bitcoin_alpha()", 4, "igraph", 1),
    ("bitcoin_alpha()", 5, "igraph", 1),
]


def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def row(name, bound, rival, target, cap):
    G, expected = instances.graph_of(name), EXPECTED[name, bound]
    jobs, times = {label: prepare(G, bound) for label, prepare in RIVALS.items()}, {}
    for label, job in jobs.items():
        if result := job and in_child(partial(timed, job), cap):
            check(result[0], expected)
            times[label] = result[1]
    ours = listing(G, expected, length_bound=bound)
    if rival in times and target > 1:
        time_taken, times[rival] = median_times(ours, jobs[rival], patience=25)
    else:
        (time_taken,) = median_times(ours, patience=3)
    cells = [
        seconds(times[label]) if label in times else f"over {cap:g} s" if job else "-"
        for label, job in jobs.items()
    ]
    prefix = "" if rival in times else "over "
    figure, goal = verdict(times.get(rival, cap) / time_taken, at_least=target, prefix=prefix)
    goal = goal if target > 1 else "-"
    return [named(name, bound), seconds(time_taken), *cells, f"{figure} {rival}", goal]


def cold_row(name, bound):
    """A search of a millisecond takes much longer when it is the first after other work."""
    G = instances.graph_of(name)
    ours = listing(G, EXPECTED[name, bound], length_bound=bound)
    time_taken, theirs = median_times(ours, with_igraph(G, bound), turn=0)
    cells = [f"{named(name, bound)}, cold caches", seconds(time_taken), "-", "-", "-"]
    return [*cells, seconds(theirs), f"{theirs / time_taken:.1f}x igraph", "-"]


def run(cap):
    header = ["Graph", "auto", *RIVALS, "Speed-up", "Target"]
    rows = [partial(row, *spec, cap) for spec in ROWS]
    table("Beside other ways", header, [*rows, partial(cold_row, "binance()", 4)])
