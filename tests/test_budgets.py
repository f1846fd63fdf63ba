"""Budgets and time windows against brute force, and the work that they take."""

import math
import pickle
import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import instances
import nx_negcycles as nxn
from showcases import forks
from support import (
    ALGORITHMS,
    all_negative,
    as_set,
    brute_force,
    exact,
    graph,
    random_graph,
    random_options,
)

HOUR = timedelta(hours=1)

AMOUNTS = [
    int,
    lambda a: a / 10,
    lambda a: Fraction(a, 3),
    lambda a: Decimal(a) / 4,
    lambda a: a * 10**30,
]


def fits(G, cycle, budgets):
    for name, limit in budgets.items():
        lowest, highest = limit if isinstance(limit, tuple) else (0, limit)
        windows = (
            dict(G.nodes(data=limit, default=(0, math.inf))) if isinstance(limit, str) else None
        )
        total = exact(windows[cycle[0][0]][0]) if windows else 0
        for edge in cycle:
            total += exact(G.nodes[edge[0]].get(name, 0)) + exact(G.edges[edge].get(name, 0))
            earliest, latest = windows[edge[1]] if windows else (0, highest)
            total = max(total, exact(earliest))
            if latest != math.inf and total > exact(latest):
                return False
        if not windows and total < exact(lowest):
            return False
    return True


def limited_graph(seed):
    rng = random.Random(seed)
    G = random_graph(rng, rng.choice(["int", "huge", "fraction"]), multi=seed % 2)
    G.add_edge(*rng.choices(list(G), k=2), weight=-1)
    options, budgets = random_options(rng, G), {}
    for name in range(rng.choice([1, 1, 2, 4])):
        amount = rng.choice(AMOUNTS)
        owners = rng.choice([[G.nodes], [G.edges], [G.nodes, G.edges]])
        for at, data in enumerate(data for owner in owners for data in owner.values()):
            data.update({name: amount(rng.randint(0, 4))} if at == 0 or rng.random() < 0.7 else {})
        budgets[name] = amount(rng.randint(0, 14))
        if rng.random() < 0.4:
            lowest = rng.randint(0, 7)
            highest = rng.choice([amount(lowest + rng.randint(0, 8)), math.inf])
            budgets[name] = amount(lowest), highest
        elif rng.random() < 0.4:
            options["through"], budgets[name] = [rng.choice(list(G))], f"window {name}"
            for node in rng.sample(list(G), rng.randint(1, len(G))):
                opens = rng.randint(-2, 6)
                closes = rng.choice([amount(opens + rng.randint(0, 12)), math.inf])
                G.nodes[node][budgets[name]] = amount(opens), closes
    cycles = brute_force(G, edges=True, **options)
    return (
        G,
        {**options, "budgets": budgets},
        {c: w for c, w in cycles.items() if fits(G, c, budgets)},
    )


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.usefixtures("parts_that_search")
def test_every_function_agrees_with_brute_force(algorithm):
    count = 0
    for seed in range(2500 if algorithm == "auto" else 400):
        G, options, choices = limited_graph(seed)
        options["algorithm"], cycles = algorithm, {}
        for choice, weight in sorted(choices.items(), key=lambda item: -item[1]):
            cycles[tuple(edge[0] for edge in choice)] = weight
        order, count = [None, "weight", "length"][seed % 3], count + len(choices)
        for ask, expected in (
            (nxn.simple_negative_cycles, cycles),
            (nxn.simple_negative_edge_cycles, choices),
        ):
            found = list(ask(G, order=order, with_weight=True, workers=1 + seed % 2, **options))
            assert len(found) == len(expected)
            assert {tuple(c): w for c, w in found} == expected
            keys = [w if order == "weight" else len(c) for c, w in found]
            assert order is None or keys == sorted(keys)
        assert nxn.count_negative_cycles(G, **options) == len(cycles)
        assert [w for _, w in nxn.most_negative_cycles(G, 3, **options)] == sorted(cycles.values())[
            :3
        ]
        parts = pickle.loads(pickle.dumps(nxn.split_search(G, 3, **options)))
        assert as_set(cycle for part in parts for cycle in part) == set(cycles)
        each = nxn.negative_cycles_by_node(G, order="weight", **options)
        lightest = {v: w for c, w in sorted(cycles.items(), key=lambda item: -item[1]) for v in c}
        assert {node: weight for node, (_, weight) in each.items()} == lightest
        assert set(nxn.negative_cycles_by_edge(G, **options)) == {e for c in choices for e in c}
    assert count > 150


def test_markets_tables_files_and_hidden_edges(read):
    text = "source,target,rate,ms\na,b,2,5\nb,a,1,9\nb,a,0.75,1\nb,a,0.9,\n"
    G = read(text, rates=True, budgets=["ms"])
    assert [p for _, p in nxn.arbitrage_cycles(G, budgets={"ms": 6}, order="profit")] == [0.8, 0.5]
    assert [p for _, p in nxn.arbitrage_cycles(G, budgets={"ms": (6, 13)})] == [0.5]
    columns = {"source": [0, 1, 1, 1], "target": [1, 0, 0, 0], "ms": [5, 0, 9, 1]}
    table = nxn.from_edge_table(columns | {"weight": [-9, math.inf, 1, 2]})
    H = table._to_networkx(also=["ms"])
    for source in (table, H):
        for weight in ("weight", lambda u, v, keyed: min(d["weight"] for d in keyed.values())):
            assert nxn.most_negative_cycles(source, 2, weight=weight, budgets={"ms": 6}) == [
                ([0, 1], -7)
            ]
    H.edges[1, 0, 3]["ms"] = math.inf
    assert nxn.most_negative_cycles(H, 2, budgets={"ms": 13}) == []
    assert nxn.most_negative_cycles(H, 2, budgets={"ms": (15, math.inf)}) == []


def test_durations_as_amounts():
    G = graph([(0, 1, -2), (1, 0, 1)])
    nx.set_edge_attributes(G, timedelta(minutes=30), "time")
    assert nxn.count_negative_cycles(G, budgets={"time": timedelta(hours=1)}) == 1
    assert nxn.count_negative_cycles(G, budgets={"time": timedelta(minutes=59)}) == 0
    assert nxn.count_negative_cycles(G, budgets={"time": (HOUR, math.inf)}) == 1
    assert (
        nxn.count_negative_cycles(G, budgets={"time": (HOUR + timedelta.resolution, 2 * HOUR)}) == 0
    )
    assert nxn.count_negative_cycles(G, budgets={"time": [0, HOUR]}) == 1
    with pytest.raises(TypeError, match="mixes durations with plain numbers"):
        nxn.count_negative_cycles(G, budgets={"time": 60})


@pytest.mark.parametrize(
    ("edge", "node", "options", "message"),
    [
        ({"t": -1}, {}, {}, r"'t' amount -1 of .*'a'.*'b'.* is negative"),
        ({"t": math.nan}, {}, {}, r"'t' amount nan of .*'a'.*'b'"),
        ({}, {"t": -0.5}, {}, "'t' amount -0.5 of node 'b' is negative"),
        ({}, {"t": "1"}, {}, "'t' amount '1' of node 'b' is not a real number"),
        ({}, {}, {}, "no edge or node has the attribute 't'"),
        ({"t": 1}, {}, {"budgets": {"t": -1}}, "limit of budget 't' must be"),
        ({"t": 1}, {}, {"budgets": {"t": (2, 1)}}, r"\(2, 1\) of budget 't' are the wrong way"),
        ({"t": 1}, {}, {"budgets": {"t": (HOUR, 0)}}, "of budget 't' are the wrong way round"),
        ({"t": 1}, {}, {"budgets": {"t": (-HOUR, HOUR)}}, "limit of budget 't' is negative"),
        ({"t": 1}, {}, {"budgets": {"t": (1, HOUR)}}, "1 of budget 't' is a plain number among"),
        ({"t": 1}, {}, {"budgets": {"t": (1, 2, 3)}}, r"budget 't' must be .* a pair"),
        ({"t": 1}, {}, {"budgets": {"t": (-1, 2)}}, "lower limit of budget 't' must be"),
        ({"t": 1}, {}, {"budgets": {"t": (math.inf, math.inf)}}, "lower limit .* must be a finite"),
        ({"t": 1}, {}, {"budgets": {"t": (1, math.nan)}}, "upper limit of budget 't' must be"),
        ({"t": 1}, {}, {"budgets": {"t": (1, "w")}}, "upper limit of budget 't' must be"),
        ({"t": 1}, {}, {"budgets": ["t"]}, "must map names to limits"),
        ({"t": 1}, {"w": (0, 1)}, {"budgets": {"t": "w"}}, "exactly one node, not none"),
        (
            {"t": 1},
            {"w": (0, 1)},
            {"budgets": {"t": "w"}, "through": ["a", "b"]},
            "one node, not 2",
        ),
        (
            {"t": 1},
            {"w": (2, 1)},
            {"budgets": {"t": "w"}, "through": "a"},
            "node 'b' ends before it starts",
        ),
        ({"t": 1}, {"w": 2}, {"budgets": {"t": "w"}, "through": "a"}, "node 'b' is not a pair"),
        (
            {"t": 1},
            {"w": (0, math.nan)},
            {"budgets": {"t": "w"}, "through": "a"},
            "nan of node 'b'",
        ),
        ({"t": 1}, {}, {"budgets": {"t": "w"}, "through": "a"}, "no node has the attribute 'w'"),
    ],
)
def test_a_fault_is_named_with_its_place(edge, node, options, message):
    G = graph([("a", "b", -2), ("b", "a", 1)])
    G.edges["a", "b"].update(edge)
    G.nodes["b"].update(node)
    with pytest.raises((TypeError, ValueError), match=message):
        nxn.simple_negative_cycles(G, **{"budgets": {"t": 5}} | options)


def pricing_graph(unit):
    rng, G = random.Random(1), nx.DiGraph()
    places = [complex(rng.randrange(100), rng.randrange(100)) for _ in range(40)]
    for v, place in enumerate(places):
        G.add_node(v, demand=rng.randint(0, 20) * unit)
        prize = rng.randrange(50)
        G.add_weighted_edges_from(
            (u, v, round(abs(at - place)) - prize) for u, at in enumerate(places) if u != v
        )
    return G


def work(G, count=None, **options):
    cycles = nxn.simple_negative_cycles(G, **options)
    found = sum(1 for _ in zip(range(count or 10**9), cycles, strict=False))
    return found, cycles._work()


def test_budgets_prune_in_any_unit():
    ask = {"count": 1, "order": "weight", "through": 0}
    works = [
        work(pricing_graph(unit), budgets={"demand": 80.5 * unit}, **ask)[1]
        for unit in (1, 10**6, 0.1, 1 / 7, 2.0**900)
    ]
    assert max(works) < min(1.2 * works[0], 10**7)


@pytest.mark.parametrize("name", ["grid(100, 200, 1)", "schedule(3000, 100, 1)", "cord(40, 2)"])
def test_a_budget_that_leaves_nothing_out_adds_little(name):
    G = instances.graph_of(name)
    nx.set_edge_attributes(G, 1, "hops")
    longest = max(map(len, nxn.simple_negative_cycles(G)))
    (count, plain), (same, limited) = work(G), work(G, budgets={"hops": longest})
    assert count == same
    assert limited < 1.3 * plain


def test_a_budget_of_one_for_each_edge_is_a_length_bound():
    G = instances.graph_of("sparse(300, 4, -300, 1)")
    nx.set_edge_attributes(G, 1, "hops")
    expected = as_set(nxn.simple_negative_cycles(G, length_bound=9))
    assert as_set(nxn.simple_negative_cycles(G, budgets={"hops": 9})) == expected != set()


def test_a_budget_prunes_on_a_large_sparse_graph():
    G, rng = instances.graph_of("grid(100, 300, 1)"), random.Random(1)
    for *_, data in G.edges(data=True):
        data["time"] = rng.randint(10, 30)
    short = nxn.simple_negative_cycles(G, length_bound=20)
    expected = sum(nx.path_weight(G, [*cycle, cycle[0]], "time") <= 200 for cycle in short)
    found, taken = work(G, budgets={"time": 200})
    assert found == expected > 0
    assert taken < 3 * 10**7


@pytest.mark.parametrize("unit", [1, 0.1, 2.0**900])
def test_a_lower_limit_prunes_a_search_for_the_best(unit):
    G, ask = pricing_graph(unit), {"count": 1, "order": "weight", "through": 0}
    for v, data in G.nodes.items():
        data["value"] = v % 7 * unit
    found, taken = work(G, budgets={"demand": 60.5 * unit, "value": (38.5 * unit, math.inf)}, **ask)
    assert found == 1
    assert taken < 3 * 10**7


@pytest.mark.parametrize("options", [{}, {"order": "length"}, {"through": 0}])
def test_a_lower_limit_that_no_cycle_can_meet_ends_the_search_at_once(options):
    G = all_negative(40)
    nx.set_node_attributes(G, {v: v for v in G}, "load")
    found, taken = work(G, budgets={"load": (sum(G) + 1, math.inf)}, timeout=100, **options)
    assert found == 0
    assert taken < 10**6


def test_a_lower_limit_prunes_long_cycles_and_parallel_edges_alike():
    """Few of the 2**60 ways round the ring use nearly the most that is possible."""
    (spelt_out, most), (parallel, _) = forks(60), forks(60, nx.MultiDiGraph)
    budgets = {"x": (most - 100, math.inf)}
    choices = nxn.simple_negative_edge_cycles(parallel, budgets=budgets, timeout=100)
    found, taken = work(spelt_out, budgets=budgets, timeout=100)
    assert found == len(list(choices)) == 72
    assert max(taken, choices._work()) < 2 * 10**6
