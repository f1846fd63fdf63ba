"""Random graphs and options against `networkx.simple_cycles` with exact sums."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import nx_negcycles as nxn
from support import (
    ALGORITHMS,
    KINDS,
    as_set,
    brute_force,
    edge_cycles,
    exact,
    random_graph,
    random_options,
)

pytestmark = pytest.mark.filterwarnings("ignore:the cycle .* rounding noise")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_weight(kind, algorithm):
    types = {"int": int, "huge": int, "float": float, "fraction": Fraction, "decimal": Decimal}
    seen = 0
    for seed in range(120):
        G = random_graph(random.Random(seed), kind, multi=seed % 3 == 0)
        expected = brute_force(G)
        found = list(nxn.simple_negative_cycles(G, algorithm=algorithm, with_weight=True))
        assert as_set(cycle for cycle, _ in found) == set(expected), seed
        for cycle, weight in found:
            assert type(weight) is types.get(kind, type(weight))
            true = expected[tuple(cycle)]
            assert weight == (float(true) if isinstance(weight, float) else true), seed
        seen += len(found)
    assert seen > 100


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(0, 600, 100))
def test_every_question_under_random_options(seed, algorithm):
    for rng in map(random.Random, range(seed, seed + 100)):
        G = random_graph(rng, rng.choice(["int", "fraction", "decimal"]), multi=rng.random() < 0.5)
        options = random_options(rng, G)
        expected, by_edges = brute_force(G, **options), brute_force(G, edges=True, **options)
        options |= {"algorithm": algorithm, "workers": rng.choice([1, 1, 3])}

        assert as_set(nxn.simple_negative_cycles(G, **options)) == set(expected)
        assert nxn.count_negative_cycles(G, **options) == len(expected)
        found = list(nxn.simple_negative_edge_cycles(G, with_weight=True, **options))
        assert len(found) == len(by_edges)
        assert {tuple(cycle): weight for cycle, weight in found} == by_edges

        for order, key in [("weight", lambda item: item[1]), ("length", lambda item: len(item[0]))]:
            for listing, weights in [
                (nxn.simple_negative_cycles, expected),
                (nxn.simple_negative_edge_cycles, by_edges),
            ]:
                found = list(listing(G, order=order, with_weight=True, **options))
                assert found == sorted(found, key=key)
                assert len(found) == len(weights)
                assert {tuple(cycle): weight for cycle, weight in found} == weights

        k = rng.randint(0, 6)
        best = nxn.most_negative_cycles(G, k, **options)
        assert [weight for _, weight in best] == sorted(expected.values())[:k]
        assert all(expected[tuple(cycle)] == weight for cycle, weight in best)
        assert len(as_set(cycle for cycle, _ in best)) == len(best)


@pytest.mark.filterwarnings("ignore:no edge has the attribute 'fee'")
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_arbitrage(algorithm):
    seen = 0
    for rng in map(random.Random, range(450)):
        G = random_graph(rng, multi=rng.random() < 0.5)
        for *_, data in G.edges(data=True):
            data["rate"] = rng.choice([0.5, 1, 2, 1.25, 0.8, Fraction(1, 3), 3, Decimal("0.9")])
            data |= rng.choice([{}, {"fee": 0.1}, {"fee": Decimal("0.25")}, {"fee": None}])
        fee = rng.choice([0, 0.1, Fraction(1, 5), "fee"])
        min_profit = rng.choice([1e-9, 0.25, 1, Fraction(1, 2), -0.25, Fraction(-1, 10**30)])
        order = rng.choice([None, "profit", "length"])
        options = random_options(rng, G)
        options.pop("threshold", None)
        expected = {}
        for cycle in edge_cycles(G, **options):
            product = 1
            for data in map(G.edges.__getitem__, cycle):
                lost = data.get("fee") or 0 if fee == "fee" else fee
                product *= Fraction(data["rate"]) * (1 - Fraction(lost))
            if product - 1 > Fraction(min_profit):
                expected[cycle] = product - 1
        options |= {"fee": fee, "min_profit": min_profit, "order": order, "algorithm": algorithm}
        found = list(nxn.arbitrage_cycles(G, **options))
        ranks = [-expected[tuple(cycle)] if order == "profit" else len(cycle) for cycle, _ in found]
        assert not order or ranks == sorted(ranks)
        assert len(found) == len(expected)
        assert {tuple(cycle): profit for cycle, profit in found} == {
            cycle: float(profit) for cycle, profit in expected.items()
        }
        seen += len(found)
    assert seen > 300


def test_required_edges_by_key_on_graphs_and_tables():
    seen = 0
    for rng in map(random.Random, range(300)):
        rows = [(rng.randrange(4), rng.randrange(4), rng.randint(-5, 6)) for _ in range(12)]
        G = nx.MultiDiGraph((u, v, row, {"weight": w}) for row, (u, v, w) in enumerate(rows))
        table = nxn.from_edge_table(
            dict(enumerate(zip(*rows, strict=True))), source=0, target=1, weight=2
        )
        options = random_options(rng, G)
        options["through_edges"] = [
            edge[: rng.choice([2, 3, 3])] for edge in rng.sample(list(G.edges), 2)
        ]
        expected = brute_force(G, edges=True, **options)
        options |= {
            "algorithm": rng.choice(ALGORITHMS),
            "order": rng.choice([None, "weight", "length"]),
        }
        for given in (G, table):
            assert as_set(nxn.simple_negative_edge_cycles(given, **options)) == set(expected)
        seen += len(expected)
    assert seen > 300


@pytest.mark.parametrize("kind", KINDS)
def test_the_least_mean(kind):
    outcomes = set()
    for rng in map(random.Random, range(200)):
        G = random_graph(rng, kind, multi=rng.random() < 0.5)
        transit = rng.choice([None, "time"])
        for *_, data in G.edges(data=True):
            data["time"] = rng.choice([0, 1, 2, 5, Fraction(1, 3)] if kind != "int" else [0, 1, 2])
        shown = G.copy()
        for edge in rng.sample(list(G.edges), min(G.size(), rng.randint(0, 1))):
            G.edges[edge][rng.choice(["weight", transit or "weight"])] = None
            shown.remove_edge(*edge)
        means = {}
        for cycle in edge_cycles(shown):
            weight = sum(exact(G.edges[edge]["weight"]) for edge in cycle)
            time = sum(G.edges[edge]["time"] for edge in cycle) if transit else len(cycle)
            if time or weight < 0:
                nodes = tuple(edge[0] for edge in cycle)
                means[nodes] = min(weight / time if time else -math.inf, means.get(nodes, math.inf))
        least = min(means.values(), default=None)
        error = {None: nx.NetworkXNoCycle, -math.inf: nx.NetworkXUnbounded}.get(least)
        outcomes.add(error)
        if error:
            with pytest.raises(error):
                nxn.minimum_mean_cycle(G, transit=transit)
            continue
        cycle, mean = nxn.minimum_mean_cycle(G, transit=transit)
        assert means[tuple(cycle)] == least
        assert mean == (float(least) if isinstance(mean, float) else least)
        assert type(mean) is {"int": Fraction, "decimal": Fraction, "float": float}.get(
            kind, type(mean)
        )
    assert len(outcomes) == 3


def test_detection_through_the_backend():
    for rng in map(random.Random, range(300)):
        G = random_graph(rng, "float", multi=rng.random() < 0.5)
        G = G.to_undirected() if rng.random() < 0.2 else G
        expected = brute_force(G.to_directed())
        assert nx.negative_edge_cycle(G, backend="negcycles") is bool(expected)
        for source in G:
            reached = nx.descendants(G, source) | {source}
            if not any(cycle[0] in reached for cycle in expected):
                with pytest.raises(nx.NetworkXError, match="No negative cycles detected"):
                    nx.find_negative_cycle(G, source, backend="negcycles")
                continue
            *cycle, last = nx.find_negative_cycle(G, source, backend="negcycles")
            assert last == cycle[0]
            assert last in reached
            assert any(tuple(cycle[at:] + cycle[:at]) in expected for at in range(len(cycle)))
