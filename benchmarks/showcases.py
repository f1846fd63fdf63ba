"""For each mechanism that only some options or graphs bring into play, a question that needs it.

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
import nx_negcycles as nxn
import pricing
import public
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search


def query_of(options, without):
    options = dict.fromkeys(("length_bound", "min_length", "through")) | options
    return replace(Query.checked(**options), without=without)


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
        how = dict(how)
        limit, query = how.pop("limit", None), query_of(options, without)
        parts, search = how.pop("parts", None), Search.of_graph(G, "weight", query)
        run = Run(timeout=timeout, with_weight=True, **how)
        if parts:
            runs = [search.cycles(replace(run, part=part)) for part in search.problem.split(parts)]
            return (sum(len(list(one)) for one in runs),), sum(one._work() for one in runs)
        cycles = search.cycles(run)
        if run.counting:
            cycles._count()
            return (cycles._known_count(),), cycles._work()
        found = list(itertools.islice(cycles, limit))
        if run.one_for_each:
            return (len(cycles._settled()),), cycles._work()
        return (len(found), *(weight for _, weight in found[-1:] if run.best)), cycles._work()


class LoopShowcase(Showcase):
    """A whole column generation, whose answer is its bound. `make` returns the graph, the options
    of the pricer, and whether each call asks for the best cycles."""

    def ask(self, made, without=(), timeout=None):
        G, options, best = made
        pricer = nxn.Pricer.__new__(nxn.Pricer)
        pricer._set_up(G, "weight", query_of(options, without))

        def price(duals, timeout):
            # A solver leaves specks like this where it means 0.
            duals = [dual or 1e-20 for dual in duals]
            return pricer.cycles(
                duals, pricing.K, threshold=-pricing.TOLERANCE, best=best, timeout=timeout
            )

        outcome = pricing.column_generation(G, price, options.get("through"), timeout or math.inf)
        if outcome is None:
            raise TimeoutError
        return (round(outcome.bound, 2),), pricer._engine.work()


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


def with_groups(G, count, limit):
    """Each node but the first is in one of `count` groups, and each group has this limit."""
    nx.set_node_attributes(G, {v: {f"group{at % count}": 1} for at, v in enumerate(G) if at})
    return {f"group{index}": limit for index in range(count)}


def one_of_each_group(nodes, groups):
    rng = random.Random(1)
    pairs = itertools.permutations(range(nodes), 2)
    G = nx.DiGraph((u, v, {"weight": rng.randint(-20, 10)}) for u, v in pairs)
    return G, {"through": 0, "budgets": with_groups(G, groups, 1)}, {"best": 1}


def one_of_each_of_many_groups():
    G, options, _ = one_of_each_group(61, 30)
    return G, options | {"min_length": 31}, {"limit": 100}


def like_a_good_cycle(G, options, rank):
    """Limits on six groups, and a least length, which the cycle of this rank only just meets."""
    with_groups(G, 6, 0)
    cycle, _ = nxn.most_negative_cycles(G, rank, **options)[-1]
    counts = {f"group{index}": 0 for index in range(6)}
    counts = {name: sum(G.nodes[v].get(name, 0) for v in cycle) for name in counts}
    budgets = options.get("budgets", {}) | counts
    return G, options | {"budgets": budgets, "min_length": len(cycle)}, {"best": 1}


def route_like_a_good_one():
    G, rng, width = customers(30, seed=3), random.Random(3), 300
    for v in G:
        ready = rng.randrange(1000 - width)
        G.add_node(v, time=10, window=(ready, ready + width) if v else (0, 1000))
        lightest = min(data["weight"] for data in G.pred[v].values())
        for data in G.pred[v].values():
            data["time"] = data["weight"] - lightest
    return like_a_good_cycle(G, {"through": 0, "budgets": {"time": "window"}}, 150)


def path_like_a_good_one():
    return like_a_good_cycle(instances.graph_of("lattice(9, 80)"), {}, 200)


def route_by_an_edge():
    G, options, how = best_route(40, demand=80)
    return G, options | {"through_edges": [(5, 9)]}, how


def without_tolls():
    G, _, how = tolls_on_a_grid()
    return G, {"budgets": {"toll": 0}}, how


def chain_of_cliques():
    rng, pairs = random.Random(1), list(itertools.permutations(range(12), 2))
    edges = ((11 * clique + u, 11 * clique + v) for clique in range(200) for u, v in pairs)
    G = nx.DiGraph((u, v, {"weight": rng.randint(-9, 5)}) for u, v in edges)
    return G, {}, {"one_for_each": "node", "order": "weight"}


def three_knapsacks():
    G, _ = forks(25, nx.MultiDiGraph, ways=3, names="abc")
    return G, {"budgets": dict.fromkeys("abc", 11000)}, {"best": 1}


def solomon_loop(name, customers):
    G = public.solomon(name, customers)
    return G, public.route_options(G), False


def plain(name, **how):
    return instances.graph_of(name), {"min_length": 3}, how


def counted(name, **options):
    return instances.graph_of(name), options, {"counting": "all"}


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
        12 * 10**7,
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
    Showcase(
        "Rescue",
        "The best cycle of a lattice under six budgets",
        path_like_a_good_one,
        (1, -62),
        3 * 10**6,
    ),
    Showcase(
        "Census",
        "The lightest cycle of each edge of a grid",
        lambda: (
            instances.graph_of("grid(60, 60, 1)"),
            {},
            {"one_for_each": "edge", "order": "weight"},
        ),
        (710,),
        3 * 10**7,
    ),
    Showcase(
        "BlockRounds",
        "The lightest cycle of each node of 200 cliques",
        chain_of_cliques,
        (2201,),
        10**8,
    ),
    Showcase("UnfitEdges", "All trips with no toll on a grid", without_tolls, (12,), 3 * 10**5),
    Showcase(
        "Groups",
        "The best route with one of each of 8 groups",
        lambda: one_of_each_group(41, 8),
        (1, -175),
        10**6,
    ),
    Showcase(
        "Requirements", "The best route by a given edge", route_by_an_edge, (1, -41), 5 * 10**6
    ),
    Showcase(
        "Overflow",
        "Routes with one of each of 30 groups",
        one_of_each_of_many_groups,
        (100,),
        15 * 10**6,
    ),
    Showcase(
        "LabelProbes",
        "The best route within windows and six budgets",
        route_like_a_good_one,
        (1, -226),
        25 * 10**6,
    ),
    Showcase(
        "ChoiceBounds",
        "Parallel edges under three budgets",
        three_knapsacks,
        (1, -14922),
        3 * 10**6,
    ),
    Showcase(
        "GivenWeights",
        "A lattice whose weights are the same both ways",
        lambda: plain("symmetric(10, 3, 6, 2)"),
        (76,),
        10**8,
    ),
    Showcase(
        "Harvest",
        "The first 10 cycles of a large random graph",
        lambda: plain("feasibility('rand5', 16384, 'many')", limit=10),
        (10,),
        3 * 10**6,
    ),
    Showcase(
        "ListedParts",
        "Four parts of a short search",
        lambda: plain("grid(60, 60, 1)", parts=4),
        (722,),
        10**5,
    ),
    Showcase(
        "Merging",
        "The number of conflicts of a flow shop",
        lambda: counted("flow_shop(40, 15, 20)"),
        (140476106736,),
        3 * 10**7,
    ),
    Showcase(
        "BreakingRoots",
        "The number of conflicts of a project with maximum lags",
        lambda: counted("project('ubo500_psp1', 10)"),
        (1652866235298,),
        4 * 10**7,
    ),
    Showcase(
        "Narrowing",
        "The same under a tighter deadline",
        lambda: counted("project('ubo500_psp1', 20)"),
        (114592439094101900,),
        12 * 10**7,
    ),
    Showcase(
        "MergingShare",
        "The number of short cycles of a noisy market",
        lambda: counted("market(60, 4000, 1)", length_bound=4),
        (927336,),
        10**8,
    ),
    LoopShowcase(
        "Beams",
        "Column generation for 40 customers with wide windows",
        lambda: (*pricing.routing(40, 200, 300), False),
        (733.33,),
        4 * 10**7,
    ),
    LoopShowcase(
        "Splices",
        "Column generation for 100 customers with windows",
        lambda: (*pricing.routing(100, 400, 200), False),
        (1355.44,),
        15 * 10**7,
    ),
    LoopShowcase(
        "Variety",
        "Column generation for a kidney exchange of 200 pairs",
        lambda: (*pricing.kidney_exchange(200, 3, 1), False),
        (-132,),
        25 * 10**6,
    ),
    LoopShowcase(
        "Recall",
        "Column generation for 70 customers of Solomon's c203",
        lambda: solomon_loop("c203", 70),
        (4983,),
        25 * 10**7,
    ),
    LoopShowcase(
        "RoundedWeights",
        "Column generation with the best routes for 30 customers, under float prices",
        lambda: (*pricing.routing(30, 100), True),
        (711.6,),
        6 * 10**7,
    ),
]

#: These bound the memory or the length of a step, and are not there for speed.
SAFEGUARDS = ("LabelLimit", "MergedChoices")
