"""For each mechanism that only some options bring into play, a question that needs it.

The section `mechanisms` times each with its mechanism and without, and the tests put a ceiling on
its counted work.
"""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

import instances
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search


class Showcase(NamedTuple):
    mechanism: str
    text: str
    #: It returns the graph, the options of the query, and those of the run.
    make: Callable[[], tuple]
    #: The number of results, and the weight of the last if they are ranked.
    answer: tuple
    max_work: int

    def ask(self, made, without=(), timeout=None):
        """The answer, and the counted work."""
        G, options, how = made
        options = dict.fromkeys(("length_bound", "min_length", "through")) | options
        how = dict(how)
        limit, query = how.pop("limit", None), replace(Query.checked(**options), without=without)
        run = Run(timeout=timeout, with_weight=True, **how)
        cycles = Search.of_graph(G, "weight", query).cycles(run)
        found = list(itertools.islice(cycles, limit))
        if run.one_for_each:
            return (len(cycles._settled()),), cycles._work()
        return (len(found), *(weight for _, weight in found[-1:] if run.best)), cycles._work()


def customers(count, seed=1):
    """Pricing in the plane. Each customer has a demand, and a value that is a float."""
    rng, G = random.Random(seed), nx.DiGraph()
    places = [complex(rng.randrange(100), rng.randrange(100)) for _ in range(count)]
    for v, place in enumerate(places):
        G.add_node(v, demand=rng.randint(1, 20), value=30 * rng.random())
        prize = rng.randrange(50)
        G.add_weighted_edges_from(
            (u, v, round(abs(at - place)) - prize) for u, at in enumerate(places) if u != v
        )
    return G


def best_route(count, **budgets):
    return customers(count), {"through": 0, "budgets": budgets}, {"best": 1}


def forks(count, kind=nx.DiGraph, ways=2, names="x"):
    """A ring with several ways over each step, and the most of the first amount that it can use."""
    rng, G, most = random.Random(1), kind(), 0
    for step in range(count):
        sides = [{name: rng.randint(1, 1000) for name in names} for _ in range(ways)]
        most += max(side[names[0]] for side in sides)
        for side, amounts in enumerate(sides):
            via = (step + 1) % count if G.is_multigraph() else (step, side)
            G.add_edge(step, via, weight=-rng.randint(1, 1000), **amounts)
            if not G.is_multigraph():
                G.add_edge(via, (step + 1) % count, weight=0)
    return G, most


def two_rare_edges():
    G = instances.graph_of("complete(30, 1)")
    nx.set_edge_attributes(G, -1, "weight")
    nx.set_edge_attributes(G, dict.fromkeys([(3, 20), (9, 4), (17, 11)], 1), "rare")
    return G, {"budgets": {"rare": (2, math.inf)}}, {"limit": 10}


def short_trips(name, length, per_edge):
    G, rng = instances.graph_of(name), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.randint(*per_edge) for edge in G.edges}, "time")
    return G, {"budgets": {"time": length * sum(per_edge) // 2}}, {}


def tolls_on_a_grid():
    G, rng = instances.graph_of("grid(60, 150, 1)"), random.Random(1)
    nx.set_edge_attributes(G, {edge: int(rng.random() < 0.75) for edge in G.edges}, "toll")
    return G, {"budgets": {"toll": 5}}, {}


SHOWCASES = [
    Showcase(
        "Labels",
        "The best route within a capacity",
        lambda: best_route(40, demand=80),
        (1, -152),
        5 * 10**6,
    ),
    Showcase(
        "ImpliedLengths",
        "All short trips on a grid, whose edges take about equally long",
        lambda: short_trips("grid(100, 300, 1)", 20, (10, 11)),
        (3087,),
        42 * 10**6,
    ),
    Showcase(
        "Reach",
        "All short trips on a grid",
        lambda: short_trips("grid(100, 300, 1)", 16, (10, 30)),
        (2040,),
        5 * 10**7,
    ),
    Showcase(
        "CoarseAmounts",
        "The best route within a capacity, whose value lies in a range",
        lambda: best_route(40, demand=80, value=(100, 110)),
        (1, -139),
        10**7,
    ),
    Showcase("Supply", "Cycles with two of three rare edges", two_rare_edges, (10,), 10**6),
    Showcase(
        "LoopChecks", "All trips with few tolls on a grid", tolls_on_a_grid, (356,), 15 * 10**6
    ),
]

#: These bound the memory or the length of a step, and are not there for speed.
SAFEGUARDS = ("LabelLimit", "MergedChoices")
