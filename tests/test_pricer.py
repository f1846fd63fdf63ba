"""A pricer's answers, against brute force and through whole column generations."""

import math
import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nx_negcycles as nxn
import pricing
import public
from support import KINDS, as_set, edge_cycles, exact, graph, random_graph
from test_budgets import fits, limited_graph

ignores_noise = pytest.mark.filterwarnings("ignore:the lightest cycle found")


def random_call(rng, G, kind):
    def price():
        return -math.inf if rng.random() < hidden else KINDS[kind](rng.randint(-3, 4), rng)

    hidden = rng.choice([0, 0, 0.1])
    prices = {node: price() for node in G if rng.random() < 0.8}
    edges = [edge[: rng.choice([2, 3])] for edge in G.edges if rng.random() < 0.3]
    return prices, {edge: price() for edge in edges} if rng.random() < 0.5 else {}


def reduced_weights(G, cycles, prices, edge_prices):
    """The exact reduced weight of each cycle that is not hidden, written as a pricer writes it."""
    reduced = {}
    for edge, data in G.edges.items():
        terms = [prices.get(edge[0], 0), *(edge_prices.get(key, 0) for key in {edge, edge[:2]})]
        if -math.inf not in (term for term in terms if isinstance(term, float)):
            reduced[edge] = exact(data["weight"]) - sum(map(exact, terms))
    return {
        cycle if G.is_multigraph() else tuple(u for u, _ in cycle): sum(map(reduced.get, cycle))
        for cycle in cycles
        if all(edge in reduced for edge in cycle)
    }


def check_calls(rng, G, options, cycles, kind, tally, calls=8):
    """Checks many calls of one pricer. Most thresholds leave no cycle, or very few."""
    pricer = nxn.Pricer(G, **options)
    for _ in range(calls):
        prices, edge_prices = random_call(rng, G, kind)
        weights = reduced_weights(G, cycles, prices, edge_prices)
        lightest = sorted(weights.values())
        threshold = rng.choice([0, math.inf, *lightest[:1], *lightest[:3], *lightest[9:10]])
        expected = [weight for weight in lightest if weight < threshold]
        k, best = rng.choice([1, 1, 3, 50]), rng.random() < 0.4
        given = prices if rng.random() < 0.5 else [prices.get(node, 0) for node in G]
        found = pricer.cycles(given, k, edge_prices=edge_prices, threshold=threshold, best=best)

        true = [weights[tuple(cycle)] for cycle, _ in found]
        assert len(as_set(cycle for cycle, _ in found)) <= k
        assert true == sorted(true)
        assert all(weight < threshold for weight in true)
        assert bool(found) == bool(expected)
        assert not best or true == expected[:k]
        for (_, given), weight in zip(found, true, strict=True):
            assert given == (float(weight) if isinstance(given, float) else weight)
        tally["found" if found else "proved" if weights else "no cycle"] += 1


@ignores_noise
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_price_agrees_with_brute_force(kind):
    tally = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        G = random_graph(rng, rng.choice([kind, *KINDS]), multi=seed % 2)
        options = {
            "length_bound": rng.randint(1, 6),
            "min_length": rng.randint(0, 3),
            "through": rng.sample(list(G), rng.randint(1, min(2, len(G)))),
        }
        options = {name: value for name, value in options.items() if rng.random() < 0.4}
        check_calls(rng, G, options, list(edge_cycles(G, **options)), kind, tally)
    assert min(tally["found"], tally["proved"]) > 150


@ignores_noise
def test_budgets_and_windows_agree_with_brute_force():
    tally = Counter()
    for seed in range(900):
        G, options, _ = limited_graph(seed)
        budgets = options["budgets"]
        names = {"length_bound", "min_length", "through"} & set(options)
        options = {name: options[name] for name in names}
        cycles = [cycle for cycle in edge_cycles(G, **options) if fits(G, cycle, budgets)]
        kind, rng = ["int", "float", "fraction"][seed % 3], random.Random(seed)
        check_calls(rng, G, options | {"budgets": budgets}, cycles, kind, tally, calls=5)
    assert min(tally["found"], tally["proved"]) > 500


@ignores_noise
@pytest.mark.parametrize("has_depot", [True, False])
def test_a_dense_graph_on_which_beams_do_the_work_agrees_with_the_listing(has_depot):
    (G, options), tally, rng = pricing.routing(9, 45, 500), Counter(), random.Random(1)
    nx.set_edge_attributes(G, {edge: rng.randint(-2, 5) for edge in G.edges}, "weight")
    options = options if has_depot else {"budgets": {"demand": 30}}
    cycles = list(map(tuple, nxn.simple_negative_edge_cycles(G, threshold=math.inf, **options)))
    check_calls(rng, G, options, cycles, "float", tally, calls=60)
    assert min(tally["found"], tally["proved"]) > 5


def test_cycles_are_simple_on_a_graph_with_more_nodes_than_a_beam_has_bits():
    (G, options), rng = pricing.routing(200, 300), random.Random(1)
    pricer, worth = nxn.Pricer(G, **options), [rng.randrange(10, 30) for _ in G]
    for _ in range(10):
        prices = [value + rng.randint(-5, 5) for value in worth]
        found = pricer.cycles(prices, 100)
        assert len(found) == 100
        for cycle, weight in found:
            edges = list(nx.utils.pairwise(cycle, cyclic=True))
            assert len(set(cycle)) == len(cycle)
            assert weight == sum(G.edges[u, v]["weight"] - prices[u] for u, v in edges)
            assert fits(G, edges, options["budgets"])


TRIANGLE = [("a", "b", 2), ("b", "c", 2), ("c", "a", 2)]


@pytest.mark.parametrize(
    "prices",
    [
        {"c": 4, "a": 3},
        (3, 0, 4),
        iter([3, 0, 4]),
        np.array([3, 0, 4]),
        np.array([3, 0, 4], np.float32),
        pd.Series({"c": 4, "a": 3}),
        pl.Series([3, 0, 4]),
        pa.array([3, 0, 4]),
    ],
    ids=lambda prices: type(prices).__name__,
)
def test_forms_of_prices(prices):
    assert nxn.Pricer(graph(TRIANGLE)).cycles(prices) == [(["a", "b", "c"], -1)]


@pytest.mark.parametrize(
    ("weight", "price", "reduced"),
    [
        (1, 4, -1),
        (1, 3.5, -0.5),
        (1.0, 4, -1.0),
        (1, Fraction(10, 3), Fraction(-1, 3)),
        (Decimal("0.5"), Decimal("1.75"), Decimal("-0.25")),
        (Decimal("0.5"), Fraction(5, 3), Fraction(-1, 6)),
        (timedelta(hours=1), timedelta(hours=4), timedelta(hours=-1)),
        (timedelta(hours=-1), 0, timedelta(hours=-3)),
        (0, timedelta(hours=4), timedelta(hours=-4)),
        (np.timedelta64(1, "h"), np.timedelta64(190, "m"), np.timedelta64(-10, "m")),
    ],
)
def test_a_reduced_weight_is_of_the_highest_kind_among_weights_and_prices(weight, price, reduced):
    G = graph([*((u, v, weight) for u, v, _ in TRIANGLE), ("a", "d", weight)])
    [(_, found)] = nxn.Pricer(G).cycles({"a": price, "d": -math.inf})
    assert (found, type(found)) == (reduced, type(reduced))


def test_a_table_gives_edges_with_their_rows():
    rows = {"source": [*"aab"], "target": [*"bba"], "weight": [1, 2, 1], "load": [5, 1, 1]}
    pricer = nxn.Pricer(nxn.from_edge_table(pd.DataFrame(rows)), budgets={"load": 3})
    found = pricer.cycles([0, 3], 5, edge_prices={("a", "b", 1): 1, ("a", "b"): 1})
    assert found == [([("a", "b", 1), ("b", "a", 2)], -2)]


def test_it_keeps_a_copy_of_the_graph_and_knows_the_edges_that_their_weights_hide():
    G = graph([*TRIANGLE, ("b", "a", math.inf), ("a", "c", None)])
    pricer, prices = nxn.Pricer(G), [7, 0, -math.inf]
    G.clear()
    assert pricer.cycles(prices, edge_prices={("b", "a"): 99, ("a", "c"): 99}) == []
    assert prices == [7, 0, -math.inf]
    with pytest.raises(ValueError, match=r"nan of edge \('b', 'a'\)"):
        pricer.cycles({}, edge_prices={("b", "a"): math.nan})
    assert pricer.cycles({"a": 7}) == [(["a", "b", "c"], -1)]


def test_an_empty_graph():
    assert nxn.Pricer(nx.DiGraph()).cycles([]) == []


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"prices": {"b": math.nan}}, ValueError, "price nan of node 'b'"),
        ({"prices": [0, 0, math.inf]}, ValueError, "price inf of node 'c'.*-inf to hide"),
        ({"prices": np.array([0, np.nan, 0])}, ValueError, "price nan of node 'b'"),
        ({"prices": {"a": Decimal("Infinity")}}, ValueError, "of node 'a'"),
        ({"prices": {"a": None}}, TypeError, "price None of node 'a'"),
        ({"prices": {"a": "1"}}, TypeError, "price '1' of node 'a'"),
        ({"prices": np.zeros((3, 2))}, TypeError, "of node 'a'"),
        ({"prices": {"b": timedelta(1)}}, TypeError, "plain numbers.*of node 'b'"),
        ({"prices": [1, 2]}, ValueError, "length 2, but G has 3 nodes"),
        ({"prices": {"z": 1}}, nx.NodeNotFound, "node 'z' is not in G"),
        ({"prices": {("a", "b"): 1}}, nx.NodeNotFound, "edges go in edge_prices"),
        ({"prices": pd.Series([9, 0], ["a", "a"])}, ValueError, "2 prices for 'a'"),
        ({"prices": pd.DataFrame({"dual": [1, 2, 3]})}, TypeError, "one of its columns"),
        ({"prices": 5}, TypeError, "prices must map"),
        ({"prices": "abc"}, TypeError, "prices must map"),
        ({"prices": {1, 2, 3}}, TypeError, "prices must map"),
        ({"edge_prices": {("b", "a"): 1}}, nx.NetworkXError, r"edge \('b', 'a'\) is not in G"),
        ({"edge_prices": {("a", "z"): 1}}, nx.NetworkXError, r"edge \('a', 'z'\) is not in G"),
        ({"edge_prices": {("a", "b", 0): 1}}, nx.NetworkXError, r"\('a', 'b', 0\) is not in G"),
        ({"edge_prices": {"ab": 1}}, nx.NetworkXError, "'ab' is not in G"),
        ({"edge_prices": {("a", "b"): math.nan}}, ValueError, r"nan of edge \('a', 'b'\)"),
        ({"edge_prices": {("a", "b"): math.inf}}, ValueError, r"inf of edge \('a', 'b'\)"),
        ({"edge_prices": [1, 2, 3]}, TypeError, "edge_prices must map"),
        ({"k": 0}, ValueError, "k must be a whole number of at least 1"),
        ({"threshold": math.nan}, ValueError, "threshold must be"),
        ({"threshold": timedelta(1)}, TypeError, "threshold must be one too"),
        ({"timeout": -1}, ValueError, "timeout must be"),
    ],
)
def test_a_bad_argument_is_named_and_does_no_harm(arguments, error, text):
    pricer = nxn.Pricer(graph(TRIANGLE))
    with pytest.raises(error, match=text):
        pricer.cycles(**{"prices": {}} | arguments)
    assert pricer.cycles({"a": 7}) == [(["a", "b", "c"], -1)]


@pytest.mark.parametrize("price", [0.8, 0.8 + 1e-14, np.float32(0.8)])
def test_it_warns_only_if_its_lightest_cycle_is_rounding_noise(price):
    G = graph([(0, 1, 0.1), (1, 0, 0.7), (0, 2, 1), (2, 0, 1)])
    with pytest.warns(UserWarning, match=r"\[0, 1\], is negative only within the rounding noise"):
        assert len(nxn.Pricer(G).cycles(np.array([0, price, 0], type(price)))) == 1
    assert nxn.Pricer(G).cycles({1: price}, threshold=-1e-6) == []
    assert len(nxn.Pricer(G).cycles({1: price, 2: 3}, 2)) == 2


@pytest.mark.parametrize(("k", "best"), [(1, False), (1, True), (10**9, False), (10**9, True)])
@pytest.mark.parametrize("shape", [nx.complete_graph(60), nx.grid_2d_graph(12, 12)], ids=len)
def test_very_many_cycles_of_exactly_one_weight_are_no_harder_for_rounding(shape, k, best):
    """Every cycle weighs exactly 0, but for those with one edge that has a price."""
    rng, G = random.Random(1), nx.DiGraph(shape)
    prices, edge = {v: Fraction(rng.random()) for v in G}, next(iter(G.edges))
    nx.set_edge_attributes(G, {(u, v): prices[v] for u, v in G.edges}, "weight")
    pricer = nxn.Pricer(G)
    assert pricer.cycles(prices, k, best=best, timeout=60) == []
    for gain in (1, Fraction(1, 10**30)):
        [(cycle, weight)] = pricer.cycles(prices, edge_prices={edge: gain}, best=best, timeout=60)
        assert weight == -gain
        assert edge in nx.utils.pairwise(cycle, cyclic=True)
    assert pricer._engine.work() < 10**4 * G.size()


def test_long_cycles_are_not_spelt_out_by_the_thousand():
    G = nx.DiGraph()
    for v in range(1, 6000):
        G.add_weighted_edges_from([(v - 1, v, -1), (v, 0, 0)])
        G.add_weighted_edges_from((v, u, 10**6) for u in range(max(v - 8, 1), v))
    found = nxn.Pricer(G, through=0).cycles({}, 500)
    assert found[0] == (list(G), 1 - len(G))
    assert sum(len(cycle) for cycle, _ in found) < 2 * 10**6


def work_of_loop(G, options):
    """The bound, and the counted work of all pricing."""
    pricer = nxn.Pricer(G, **options)
    outcome = pricing.column_generation(
        G, lambda duals, _: pricer.cycles(duals, 100, threshold=-1e-6), options.get("through")
    )
    return outcome.bound, pricer._engine.work()


def test_a_huge_weight_that_forbids_an_edge_costs_the_others_no_precision():
    G, options = pricing.routing(40, 200, 300)
    G.remove_edge(3, 4)
    bound, usual = work_of_loop(G, options)
    G.add_edge(3, 4, weight=1e30, time=0)
    same, taken = work_of_loop(G, options)
    assert same == pytest.approx(bound)
    assert taken < 2 * usual


@pytest.mark.parametrize(
    "make",
    [
        lambda: pricing.routing(14, 60, 300),
        lambda: pricing.routing(12, 50),
        lambda: pricing.stops(12, 3),
        lambda: pricing.kidney_exchange(60, 3, 100),
    ],
    ids=["windows", "capacity", "length", "no depot"],
)
def test_a_column_generation_ends_at_the_bound_of_all_cycles(make):
    G, options = make()
    every = nxn.simple_negative_cycles(G, threshold=math.inf, **options)
    bound, _ = pricing.Master(G, options.get("through")).solve(every)
    assert work_of_loop(G, options)[0] == pytest.approx(bound)


@pytest.mark.parametrize(
    ("name", "bound", "max_work"),
    [("c101", 8273, 2e7), ("rc104", 11018, 3.5e8), ("rc205", 11476, 3e8)],
)
def test_solomons_instances_stay_under_their_ceilings(name, bound, max_work):
    G = public.solomon(name, 100)
    found, taken = work_of_loop(G, public.route_options(G))
    assert found == pytest.approx(bound, abs=1)
    assert taken < max_work


def test_a_sparse_graph_with_long_cycles_takes_little_more_than_the_exact_search():
    G = nx.cycle_graph(3000, nx.DiGraph)
    G.add_edges_from((v, (v + 2) % len(G)) for v in range(0, len(G), 3))
    pricer = nxn.Pricer(G, weight=None, through=0)
    for price in (2, 3, 2):
        assert pricer.cycles([price] * len(G), best=True) == [(list(G), (1 - price) * len(G))]
    assert pricer._engine.work() < 3000 * G.size()


def test_a_plain_call_on_a_sparse_graph_stops_soon_after_it_has_its_cycles():
    rng, G = random.Random(1), nx.DiGraph()
    for v in range(1, 3000):
        G.add_edges_from([(0, v), (v, 0)], weight=50)
        for later in rng.sample(range(v + 1, v + 60), 3):
            G.add_edge(v, later, weight=rng.randint(-60, 20), km=rng.randint(1, 60))
    pricer = nxn.Pricer(G, through=0, budgets={"km": 1000})
    assert len(pricer.cycles({}, 10)) == 10
    assert pricer._engine.work() < 500 * G.size()
