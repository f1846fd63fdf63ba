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
        options["algorithm"] = algorithm

        assert as_set(nxn.simple_negative_cycles(G, **options)) == set(expected)
        assert nxn.count_negative_cycles(G, **options) == len(expected)
        found = list(nxn.simple_negative_edge_cycles(G, with_weight=True, **options))
        assert len(found) == len(by_edges)
        assert {tuple(cycle): weight for cycle, weight in found} == by_edges

        k = rng.randint(0, 6)
        best = nxn.most_negative_cycles(G, k, **options)
        assert [weight for _, weight in best] == sorted(expected.values())[:k]
        assert all(expected[tuple(cycle)] == weight for cycle, weight in best)
        assert len(as_set(cycle for cycle, _ in best)) == len(best)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_arbitrage(algorithm):
    seen = 0
    for rng in map(random.Random, range(450)):
        G = random_graph(rng, multi=rng.random() < 0.5)
        for *_, data in G.edges(data=True):
            data["rate"] = rng.choice([0.5, 1, 2, 1.25, 0.8, Fraction(1, 3), 3, Decimal("0.9")])
        fee = rng.choice([0, 0.1, Fraction(1, 5)])
        min_profit = rng.choice([1e-9, 0.25, 1, Fraction(1, 2)])
        options = random_options(rng, G)
        options.pop("threshold", None)
        expected = {}
        for cycle in edge_cycles(G, **options):
            product = math.prod(Fraction(G.edges[e]["rate"]) * (1 - Fraction(fee)) for e in cycle)
            if product - 1 > Fraction(min_profit):
                expected[cycle] = float(product - 1)
        found = list(
            nxn.arbitrage_cycles(G, fee=fee, min_profit=min_profit, algorithm=algorithm, **options)
        )
        assert len(found) == len(expected)
        assert {tuple(cycle): profit for cycle, profit in found} == expected
        seen += len(found)
    assert seen > 300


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
