"""Pairs of neighbouring questions. A small change to a question should not multiply its cost."""

import random
from collections import deque
from functools import partial
from itertools import islice

import networkx as nx

import instances
import nx_negcycles as nxn
from harness import check, median_times, seconds, table, verdict
from workloads import last_graph


def first(G, k=1, **options):
    """The first `k` cycles with their weights, each checked against the graph."""
    found = list(islice(nxn.simple_negative_cycles(G, with_weight=True, **options), k))
    for cycle, weight in found[-1:]:
        check(nx.path_weight(G, [*cycle, cycle[0]], "weight"), weight)
    return found


def counted(G, expected, **options):
    return lambda: check(nxn.count_negative_cycles(G, **options), expected)


def one_pass(G):
    return lambda: deque(G.edges(data="weight"), maxlen=0)


def first_cycle(nodes):
    G = last_graph(f"feasibility('rand5', {nodes}, 'many')")
    return partial(first, G), partial(first, G, algorithm="all_nc_prime")


def first_near_a_node():
    G = last_graph("feasibility('rand5', 163840, 'many')")
    return partial(first, G, through=7, length_bound=6), one_pass(G)


def by_weight(name, length_bound, k):
    G = last_graph(name)
    best = partial(nxn.most_negative_cycles, G, k, length_bound=length_bound)
    last = best()[-1][1]
    return lambda: check(first(G, k, order="weight", length_bound=length_bound)[-1][1], last), best


def by_length():
    G = last_graph("temporal('lanes', 200, 5)")
    return lambda: check(len(first(G, None, order="length")), 689), partial(first, G, None)


def loose_bound():
    G = last_graph("temporal('lanes', 200, 5)")
    return counted(G, 689, length_bound=60), counted(G, 689)


def first_through_nodes():
    G = last_graph("mostly_positive(1000, 10, 14)")

    def each(**options):
        check([len(first(G, through=node, **options)) for node in range(30, 40)], [1] * 10)

    return each, partial(each, order="length")


def ring_above_zero():
    G = instances.graph_of("ring(20000)")
    return counted(G, 1, threshold=1), counted(G, 1)


def dear_parallel_edge():
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from(
        (v, (v + 1) % 40, w) for v in range(40) for w in (-2, -1 if v else 1000)
    )

    def through(key, count):
        cycles = nxn.simple_negative_edge_cycles(G, through_edges=[(0, 1, key)])
        check(len(list(islice(cycles, 1))), count)

    return partial(through, 1, 0), partial(through, 0, 1)


def plateau():
    G = instances.graph_of("plateau(100, 20)")
    return counted(G, 20), one_pass(G)


def repairs(ours, theirs):
    """Each graph is given by its number of nodes, and by whether its costs are random floats."""

    def job(nodes, has_costs):
        rng, G = random.Random(1), instances.graph_of(f"sparse({nodes}, 5, -300, 1)")
        costs = {edge: rng.random() + 0.01 if has_costs else 1 for edge in G.edges}
        nx.set_edge_attributes(G, costs, "cost")
        ask = partial(nxn.repair_negative_cycles, G, cost="cost" if has_costs else None)
        repair = ask()
        at, rises = repair.potential, repair.edges
        check(
            all(at[v] - at[u] <= w + rises.get((u, v), 0) for u, v, w in G.edges(data="weight")),
            True,
        )
        return ask

    return job(*ours), job(*theirs)


#: The question, its neighbour, the most that their ratio may be, and what makes the two jobs.
PAIRS = [
    *(
        (f"The first cycle of {n:,} nodes", "The paper's search", 2, partial(first_cycle, n))
        for n in (16384, 163840)
    ),
    (
        "A repair of 20,000 nodes in conflict",
        "One of 2,000",
        25,
        partial(repairs, (20000, False), (2000, False)),
    ),
    ("A repair with float costs", "With none", 4, partial(repairs, (5000, True), (5000, False))),
    ("The first through a node, within 6", "One pass", 4, first_near_a_node),
    *(
        (
            f"The first {k:,} of `{name}` by weight",
            "The best k",
            5,
            partial(by_weight, name, bound, k),
        )
        for name, bound in (("market(40, 900, 3)", 10), ("preference(5, 1, False)", 6))
        for k in (2, 40, 130, 1000, 5000, 20000)
    ),
    ("All by length", "All", 8, by_length),
    ("A loose length bound", "None", 3, loose_bound),
    ("The first through a node", "The shortest", 4, first_through_nodes),
    ("A ring below 1", "Below 0", 4, ring_above_zero),
    ("Through a dear parallel edge", "A cheap one", 4, dear_parallel_edge),
    ("A plateau of zeros", "One pass", 8, plateau),
]


def row(question, neighbour, factor, jobs):
    ours, theirs = median_times(*jobs(), patience=1)
    return (
        question,
        seconds(ours),
        neighbour,
        seconds(theirs),
        *verdict(ours / theirs, at_most=factor),
    )


def run(cap):
    header = ["Question", "Time", "Beside", "Its time", "Ratio", "Target"]
    table("Neighbouring questions", header, [partial(row, *pair) for pair in PAIRS])
