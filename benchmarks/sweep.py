"""Questions drawn at random, each against what a user could do by hand.

Options only leave cycles out, so a user can always filter the answer to the wider question: the
whole listing where that ends, and otherwise its best few hundred cycles. The package should never
do much worse. A new function goes into `QUESTIONS`, and a new option into `draw_options` and
`is_wanted`.
"""

import heapq
import math
import os
import random
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import islice, pairwise
from operator import itemgetter
from typing import NamedTuple

import networkx as nx

import instances
import nx_negcycles as nxn
import public
from harness import check, table

#: A question is a cliff past this many times the wider one, plus this many seconds.
FACTOR, GRACE = 5, 0.02
#: Where the cycles cannot all be listed, the wider question is for this many of the best.
BEST = 300
#: The size of a sample.
DRAWS = 100
GROUPS = [f"group{index}" for index in range(6)]


def star(nodes):
    spokes = (((0, v, -1 - v % 7), (v, 0, v % 5)) for v in range(1, nodes))
    return nx.DiGraph((u, v, {"weight": w}) for pair in spokes for u, v, w in pair)


def snapshots(count, seed):
    markets = (instances.graph_of(f"market(5, 900, {seed + index})") for index in range(count))
    return nx.disjoint_union_all(markets)


def priced(name, customers, seed):
    """A Solomon instance under random prices."""
    G, rng = public.solomon(name, customers), random.Random(seed)
    for v in list(G)[1:]:
        price = rng.randrange(2 * G[0][v]["weight"])
        for data in G.pred[v].values():
            data["weight"] -= price
    return G


def with_parallel_edges(G, seed):
    """One edge in five gets a twin that is a little heavier."""
    rng, multigraph = random.Random(seed), nx.MultiDiGraph(G)
    for u, v, data in G.edges(data=True):
        if rng.random() < 0.2:
            twin = data["weight"] + 1 + abs(data["weight"]) // 20
            multigraph.add_edge(u, v, **data | {"weight": twin})
    return multigraph


MAKERS = {
    "star": star,
    "snapshots": snapshots,
    "priced": priced,
    "capacitated": public.capacitated,
    "parallel": lambda name, seed: with_parallel_edges(graph_of(name), seed),
}
#: A graph, the options of its wider question, and whether all its cycles can be listed.
GRAPHS = [
    ("schedule(3000, 40, {seed})", {}, True),
    ("jobshop('ta41', 1)", {}, True),
    ("circuit('s5378', 150)", {}, True),
    ("grid(60, 60, {seed})", {}, True),
    ("market(30, 480, 4)", {}, True),
    ("market(40, 900, {seed})", {"length_bound": 4}, True),
    ("pools()", {"length_bound": 4}, True),
    ("percolation('cube', 8, 6, {seed})", {}, True),
    ("snapshots(500, {seed})", {}, True),
    ("star(3000)", {}, True),
    ("lattice(5, 22)", {}, True),
    ("priced('r105', 25, {seed})", {}, True),
    ("capacitated('B-n50-k8-40')", {}, True),
    ("parallel('grid(60, 60, {seed})', {seed})", {}, True),
    ("parallel('market(40, 900, {seed})', {seed})", {"length_bound": 4}, True),
    ("parallel(\"priced('r105', 25, {seed})\", {seed})", {}, True),
    ("jobshop('ta71', 10)", {}, False),
    ("project('ubo500_psp1', 10)", {}, False),
    ("market(40, 900, {seed})", {"length_bound": 10}, False),
    ("exchanges('ftv70')", {}, False),
    ("pricing('B-n45-k6-54')", {"through": 0, "length_bound": 8}, False),
    ("priced('r201', 50, {seed})", {}, False),
    ("capacitated('E-n76-k7-44')", {}, False),
]


def graph_of(name):
    return (
        eval(name, dict(MAKERS)) if name.partition("(")[0] in MAKERS else instances.graph_of(name)
    )


def add_amounts(G, rng):
    """An amount that every edge uses, one that few do, and a group for each node."""
    for *_, data in G.edges(data=True):
        data.update(dense=rng.randint(1, 20), rare=int(rng.random() < 0.2))
    for data in G.nodes.values():
        data.update(dict.fromkeys(GROUPS, 0) | {rng.choice(GROUPS): 1})


class Cycle(NamedTuple):
    """One choice of edges."""

    edges: list
    weight: int

    @property
    def nodes(self):
        return [edge[0] for edge in self.edges]

    def total(self, G, name):
        return sum(
            G.nodes[edge[0]].get(name, 0) + G.edges[edge].get(name, 0) for edge in self.edges
        )


def draw_options(G, base, cycles, rng):
    """One to three options that some cycle meets, several of them only just."""
    cycle = rng.choice(cycles)
    size, total = len(cycle.edges), partial(cycle.total, G)

    def mostly(own, any_of):
        return rng.choice(own if rng.random() < 0.8 else list(any_of))

    def both_sides(name):
        slack = rng.choice([0, total(name) // 10])
        return total(name) - slack, rng.choice([total(name) + slack, math.inf])

    choices = [
        lambda: {"through_edges": [mostly(cycle.edges, G.edges)[:2]]},
        lambda: {"min_length": size},
        lambda: {"length_bound": min(size, base.get("length_bound", size))},
        lambda: {"threshold": cycle.weight + 1},
        lambda: {"budgets": {"dense": total("dense") * rng.choice([1, 1, 4])}},
        lambda: {"budgets": {"rare": total("rare") * rng.choice([1, 1, 4])}},
        lambda: {"budgets": {"dense": both_sides("dense")}},
        lambda: {"budgets": {"rare": both_sides("rare")}},
        lambda: {"budgets": {name: total(name) for name in GROUPS}},
        lambda: {"workers": 2},
    ]
    if "through" not in base:
        choices.append(
            lambda: {"through": [mostly(cycle.nodes, G) for _ in range(rng.choice([1, 3]))]}
        )
    options = {}
    for choice in rng.sample(choices, rng.randint(1, 3)):
        options = joined(options, choice())
    return options


def joined(options, more):
    budgets = options.get("budgets", {}) | more.get("budgets", {})
    return options | more | ({"budgets": budgets} if budgets else {})


def is_wanted(G, cycle, options):
    nodes, pairs = cycle.nodes, [edge[:2] for edge in cycle.edges]
    ranges = {
        name: limit if isinstance(limit, tuple) else (0, limit)
        for name, limit in options.get("budgets", {}).items()
    }
    return (
        options.get("min_length", 0) <= len(nodes) <= options.get("length_bound", math.inf)
        and cycle.weight < options.get("threshold", 0)
        and not set(nodes).isdisjoint(options.get("through", nodes))
        and not set(pairs).isdisjoint(options.get("through_edges", pairs))
        and all(low <= cycle.total(G, name) <= high for name, (low, high) in ranges.items())
    )


class Question(NamedTuple):
    #: It takes the graph and the options.
    ask: Callable
    #: What is compared of its result, and the same from the wanted `(cycle, weight)`.
    digest: Callable
    by_hand: Callable
    #: Whether its cycles are lists of edges, and whether it can be answered from the best few.
    as_edges: bool = False
    needs_only_the_best: bool = False
    takes_through_edges: bool = True


def weights(cycles):
    return [weight for _, weight in cycles]


def lengths(cycles):
    return [len(cycle) for cycle, _ in cycles]


def tally(cycles):
    return Counter((len(cycle), weight) for cycle, weight in cycles)


def listing(G, function=nxn.simple_negative_cycles, most=None, **options):
    return list(islice(function(G, with_weight=True, **options), most))


def in_parts(G, workers=1, **options):
    return [item for part in nxn.split_search(G, 2, with_weight=True, **options) for item in part]


def best(k):
    def ask(G, **options):
        return nxn.most_negative_cycles(G, k, **options)

    return Question(ask, weights, lambda cycles: sorted(weights(cycles))[:k], False, k == 1)


def by_pricer(G, best, timeout, threshold=0, workers=1, **options):
    return nxn.Pricer(G, **options).cycles({}, threshold=threshold, best=best, timeout=timeout)


def pricing(best):
    """The first call of a pricer, for one cycle."""
    digest = weights if best else len
    ask, lightest = partial(by_pricer, best=best), partial(heapq.nsmallest, 1, key=itemgetter(1))
    return Question(ask, digest, lambda all: digest(lightest(all)), False, True, False)


def witnesses(function, order):
    def rank(cycle, weight):
        return {None: 0, "weight": weight, "length": len(cycle)}[order]

    def by_hand(cycles):
        worst_first = sorted(cycles, key=lambda item: -rank(*item))
        return {part: rank(cycle, weight) for cycle, weight in worst_first for part in cycle}

    def digest(found):
        return {part: rank(*item) for part, item in found.items()}

    as_edges = function is nxn.negative_cycles_by_edge
    return Question(partial(function, order=order), digest, by_hand, as_edges)


def uses_of_edges(cycles):
    return Counter(edge for cycle, _ in cycles for edge in cycle)


class Draws(list):
    """A sample, which equals a list of cycles if it could have been drawn from that."""

    def __eq__(self, cycles):
        possible = {(frozenset(pairwise([*cycle, cycle[0]])), w) for cycle, w in cycles}
        drawn = {(frozenset(pairwise([*cycle, cycle[0]])), w) for cycle, w in self}
        return drawn <= possible and len(self) == (DRAWS if cycles else 0)

    def __ne__(self, cycles):
        return not self == cycles


QUESTIONS = {
    "first": Question(partial(listing, most=1), len, lambda all: len(all[:1]), False, True),
    "best": best(1),
    "best 50": best(50),
    "priced": pricing(best=False),
    "best priced": pricing(best=True),
    "list": Question(listing, tally, tally),
    "list edges": Question(
        partial(listing, function=nxn.simple_negative_edge_cycles), tally, tally, True
    ),
    "parts": Question(in_parts, tally, tally),
    "count": Question(nxn.count_negative_cycles, int, len),
    "count by edge": Question(nxn.count_negative_cycles_by_edge, Counter, uses_of_edges, True),
    "sample": Question(partial(nxn.sample_negative_cycles, k=DRAWS, seed=1), Draws, list),
    "by weight": Question(
        partial(listing, order="weight"), weights, lambda all: sorted(weights(all))
    ),
    "by length": Question(
        partial(listing, order="length"), lengths, lambda all: sorted(lengths(all))
    ),
    **{
        f"{function.__name__}, order {order}": witnesses(function, order)
        for function in (nxn.negative_cycles_by_node, nxn.negative_cycles_by_edge)
        for order in (None, "weight", "length")
    },
}


def node_cycles(cycles):
    """Each cycle of nodes once, at its lightest choice. The `cycles` are lightest first."""
    return list({tuple(cycle.nodes): cycle.weight for cycle in reversed(cycles)}.items())


def timed(job, enough=0.0):
    """The result, or None after a time-out, and the CPU seconds: the better of two tries, unless
    the first is short enough."""
    times = []
    while len(times) < 2 and not (times and times[0] <= enough):
        start = time.process_time()
        try:
            result = job()
        except TimeoutError:
            return None, time.process_time() - start
        times.append(time.process_time() - start)
    return result, min(times)


def wider_answer(G, base, is_listed):
    """The cycles that a user would filter, lightest first, and the seconds that they take."""
    if is_listed:
        ask = partial(listing, G, nxn.simple_negative_edge_cycles, timeout=1, **base)
    else:
        ask = partial(nxn.most_negative_cycles, G, BEST, timeout=3, **base)
    found, taken = timed(ask)
    cycles = [
        Cycle(cycle if is_listed else list(pairwise([*cycle, cycle[0]])), weight)
        for cycle, weight in found or ()
    ]
    return sorted(cycles, key=lambda cycle: cycle[::-1]), taken


def verdicts_on(name, base, is_listed, seed, count):
    """For up to `count` questions on one graph: "ok", "cliff" or "stall", and the question."""
    name = name.format(seed=seed)
    rng, G = random.Random(f"{seed} {name}"), graph_of(name)
    add_amounts(G, rng)
    base = base | (public.route_options(G) if G.graph else {})
    cycles, wider_time = wider_answer(G, base, is_listed)
    allowed = FACTOR * wider_time + GRACE
    kinds = [kind for kind, one in QUESTIONS.items() if is_listed or one.needs_only_the_best]
    for _ in range(count if 0 < len(cycles) <= 100_000 else 0):
        kind, options = rng.choice(kinds), draw_options(G, base, cycles, rng)
        if not (question := QUESTIONS[kind]).takes_through_edges:
            options.pop("through_edges", None)
        wanted = [cycle for cycle in cycles if is_wanted(G, cycle, options)]
        if not (wanted or is_listed):
            continue
        ask = partial(question.ask, G, timeout=max(1, 3 * allowed), **joined(base, options))
        found, taken = timed(ask, allowed)
        if found is not None:
            by_hand = question.by_hand(wanted if question.as_edges else node_cycles(wanted))
            check(question.digest(found), by_hand)
        verdict = "stall" if found is None else "cliff" if taken > allowed else "ok"
        yield verdict, f"{taken / wider_time:.1f}x: {kind} of {name} with {options}"


def run(cap):
    """`NX_NEGCYCLES_SEED` draws other questions."""
    seed, total, bad = int(os.environ.get("NX_NEGCYCLES_SEED", "1")), Counter(), []

    def counts(verdicts):
        return [verdicts[verdict] for verdict in ("ok", "cliff", "stall")]

    def row(name, base, is_listed):
        results = list(verdicts_on(name, base, is_listed, seed, 30))
        verdicts = Counter(verdict for verdict, _ in results)
        total.update(verdicts)
        bad.extend(f"- {verdict}, {text}" for verdict, text in results if verdict != "ok")
        wider = "all" if is_listed else f"best {BEST}"
        if not results:
            wider += ": too slow, too many or none, so nothing was asked"
        return f"`{name.format(seed=seed)}`", wider, *counts(verdicts)

    rows = [*(partial(row, *graph) for graph in GRAPHS), lambda: ("In all", "", *counts(total))]
    table(
        f"A sweep of options, seed {seed}",
        ["Graph", "Wider question", "Fine", "Cliffs", "Stalls"],
        rows,
    )
    print("", *bad, sep="\n")
