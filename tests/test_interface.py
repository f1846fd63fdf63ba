"""What the functions accept, and how they refuse the rest."""

import copy
import math
import random
import sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import instances
import nx_negcycles as nxn
from support import all_negative, as_set, brute_force, graph, run_python

TRIANGLE = [("a", "b", 1), ("b", "c", 1), ("c", "a", -3)]


def cycles(G, **options):
    return sorted(nxn.simple_negative_cycles(G, **options))


@pytest.mark.parametrize(
    ("value", "error"),
    [
        (math.nan, ValueError),
        (-math.inf, ValueError),
        (Decimal("sNaN"), ValueError),
        (np.float32("-inf"), ValueError),
        (Decimal("1e999999999"), ValueError),
        (Decimal("1e-999999999"), ValueError),
        pytest.param(1 << 2**21, ValueError, id="too long"),
        ("3", TypeError),
        (1j, TypeError),
        ([1], TypeError),
        (np.array([1.0]), TypeError),
        (np.timedelta64(1, "s"), TypeError),
    ],
)
def test_a_bad_weight_is_named_at_the_call(value, error):
    with pytest.raises(error, match=r"weight .+ of edge \('b', 'c'\)"):
        nxn.simple_negative_cycles(graph([*TRIANGLE, ("b", "c", value)]))


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"length_bound": -1}, ValueError),
        ({"length_bound": 2.5}, ValueError),
        ({"length_bound": "3"}, TypeError),
        ({"threshold": math.nan}, ValueError),
        ({"min_length": -1}, ValueError),
        ({"min_length": "3"}, TypeError),
        ({"order": "profit"}, ValueError),
        ({"order": ["weight"]}, ValueError),
        ({"through_edges": ("a", "b")}, TypeError),
        ({"through_edges": 7}, TypeError),
        ({"through_edges": [("a", "b", 0)]}, ValueError),
        ({"through_edges": [("b", "a")]}, nx.NetworkXError),
        ({"through_edges": [("a", [])]}, nx.NetworkXError),
        ({"threshold": -math.inf}, ValueError),
        ({"threshold": Decimal("-1e999999999")}, ValueError),
        ({"threshold": None}, TypeError),
        ({"algorithm": "gain_rule"}, ValueError),
        ({"workers": 0}, ValueError),
        ({"workers": -2}, ValueError),
        ({"timeout": -1}, ValueError),
        ({"timeout": math.nan}, ValueError),
        ({"through": "ab"}, nx.NodeNotFound),
        ({"through": ["a", ["b"]]}, nx.NodeNotFound),
    ],
)
def test_a_bad_option_is_named_at_the_call(options, error):
    with pytest.raises(error, match=next(iter(options))):
        nxn.simple_negative_cycles(graph(TRIANGLE), **options)


def test_other_bad_arguments():
    with pytest.raises(nx.NetworkXNotImplemented, match=r"to_directed\(\)"):
        nxn.simple_negative_cycles(nx.path_graph(2))
    with pytest.raises(TypeError, match="networkx graph"):
        nxn.count_negative_cycles(TRIANGLE)
    with pytest.raises(TypeError, match="attribute name or a function"):
        nxn.count_negative_cycles(graph(TRIANGLE), weight=["weight"])
    with pytest.raises(ValueError, match="k must be"):
        nxn.most_negative_cycles(graph(TRIANGLE), -1)


def test_extreme_options_are_fine():
    G = graph(TRIANGLE)
    assert cycles(G, length_bound=10**30, timeout=10**400, workers=-1) == [["a", "b", "c"]]
    assert cycles(G, threshold=-(10**400)) == []
    assert nxn.most_negative_cycles(G, 10**30) == [(["a", "b", "c"], -1)]
    assert cycles(nx.DiGraph()) == []


@pytest.mark.parametrize("hidden", [None, math.inf, Decimal("Infinity"), np.float32("inf")])
def test_hidden_edges(hidden):
    G = graph([*TRIANGLE, ("b", "a", hidden)])
    assert list(nxn.simple_negative_cycles(G, with_weight=True)) == [(["a", "b", "c"], -1)]
    assert cycles(G, weight=lambda u, v, data: hidden if u == "c" else -1) == [["a", "b"]]


def test_a_missing_weight_counts_as_one():
    G = nx.DiGraph([(0, 1), (1, 0, {"cost": -1.5})])
    assert cycles(G, weight="cost", with_weight=True) == [([0, 1], -0.5)]
    with pytest.warns(UserWarning, match="no edge has the attribute 'weight'") as caught:
        assert cycles(G) == []
    assert caught[0].filename == __file__


def test_a_weight_function_on_a_multigraph_gets_parallel_edges_as_in_networkx():
    def weight(u, v, parallel):
        return min(data["weight"] for data in parallel.values())

    G = graph([(0, 1, -3), (0, 1, -2), (0, 1, 5), (1, 0, 1)], nx.MultiDiGraph)
    assert cycles(G, weight=weight, with_weight=True) == [([0, 1], -2)]
    assert len(list(nxn.simple_negative_edge_cycles(G, weight=weight))) == 2


def test_a_weight_function_may_raise_or_change_the_graph():
    G = graph(TRIANGLE)
    with pytest.raises(KeyError, match="cost"):
        nxn.simple_negative_cycles(G, weight=lambda u, v, data: data["cost"])
    with pytest.raises(RuntimeError, match="graph changed"):
        nxn.simple_negative_cycles(G, weight=lambda u, v, data: G.add_edge(v, "new") or 1)


def test_views_frozen_graphs_and_subclasses():
    class Sub(nx.DiGraph):
        pass

    G = graph([*TRIANGLE, ("b", "a", -2)])
    assert cycles(nx.freeze(Sub(G))) == [["a", "b"], ["a", "b", "c"]]
    assert cycles(G.subgraph("ab")) == [["a", "b"]]
    assert cycles(G.reverse(copy=False)) == [["a", "b"], ["a", "c", "b"]]
    assert cycles(nx.MultiDiGraph(G).edge_subgraph([(*edge[:2], 0) for edge in TRIANGLE])) == [
        ["a", "b", "c"]
    ]


def test_the_graphs_own_node_objects_come_back():
    first, second = object(), 10**6
    G = nx.DiGraph()
    G.add_nodes_from([first, second, 1])
    G.add_weighted_edges_from(
        [(float(second), np.int64(1), -1), (1.0, first, 0), (first, second, 0)]
    )
    ((a, b, c),) = nxn.simple_negative_cycles(G)
    assert (a is first, b is second, type(c)) == (True, True, int)


def test_a_value_that_is_a_node_is_not_a_collection():
    G = graph([(0, 1, -1), (1, 0, 0), ((1, 0), 2, -1), (2, (1, 0), 0)])
    assert cycles(G, through=(1, 0)) == [[(1, 0), 2]]
    assert cycles(G, through=[1, 0]) == [[1, 0]]
    assert cycles(G, through={1, 0}) == [[0, 1]]


def test_the_graph_is_copied_and_the_lists_are_the_callers_own():
    G = all_negative(5)
    before = copy.deepcopy(nx.to_dict_of_dicts(G))
    listing = nxn.simple_negative_cycles(G)
    assert nx.to_dict_of_dicts(G) == before
    G.clear()
    found = set()
    for cycle in listing:
        found.add(tuple(cycle))
        cycle.clear()
    assert len(found) == 84


@pytest.mark.parametrize("seed", range(6))
def test_long_cycles_that_are_much_alike_each_get_their_own_nodes(seed):
    """Each list is made from an earlier one, in blocks. Bypasses vary the length and the start."""
    rng, n = random.Random(seed), [70, 135, 200][seed % 3]
    bypasses = [(v, (v + rng.randint(2, 9)) % n, 0) for v in rng.sample(range(n), 7)]
    G = nx.DiGraph()
    G.add_nodes_from([(bypasses[0][0] + 1) % n, *rng.sample(range(n), n)])
    G.add_weighted_edges_from([*((v, (v + 1) % n, -1) for v in range(n)), *bypasses])
    assert as_set(nxn.simple_negative_cycles(G)) == set(brute_force(G))
    assert as_set(nxn.simple_negative_edge_cycles(G)) == set(brute_force(G, edges=True))


@pytest.mark.parametrize(
    "ask",
    [cycles, nxn.count_negative_cycles, lambda G: nxn.most_negative_cycles(G, 2)],
)
def test_rounding_noise_warns_once(ask):
    G = graph([(0, 1, 0.1), (1, 2, 0.7), (2, 0, -0.8), (1, 3, 0.7), (3, 0, -0.8)])
    with pytest.warns(UserWarning, match="rounding noise.*threshold=.*Decimal") as caught:
        assert ask(G)
    assert [warning.filename for warning in caught] == [__file__]


def test_weights_come_back_in_their_own_kind():
    def total(*weights):
        G = graph((at, (at + 1) % len(weights), weight) for at, weight in enumerate(weights))
        return repr(nxn.most_negative_cycles(G, 1)[0][1])

    assert total(Decimal("1e-40"), -(10**10)) == f"Decimal('-9999999999.{'9' * 40}')"
    assert total(Fraction(1, 3), Decimal("-0.5")) == "Fraction(-1, 6)"
    assert total(np.int8(-100), np.int8(-100), True) == "-199"
    assert total(-1e308, -1e308) == "-inf"
    assert total(-5e-324, -5e-324) == "-1e-323"


def test_order_does_not_depend_on_the_hash_seed():
    code = """
        import networkx as nx, instances, nx_negcycles as nxn
        G = nx.relabel_nodes(instances.graph_of("complete(8, 2)"), str)
        print(list(nxn.simple_negative_cycles(G, through={"1", "2", "8"})))
    """
    assert run_python(code, PYTHONHASHSEED="1") == run_python(code, PYTHONHASHSEED="2")


def test_options_prune_inside_the_search():
    G = instances.graph_of("grid(30, 10, 1)")
    node = next(nxn.simple_negative_cycles(G))[0]
    expected = as_set(nxn.simple_negative_cycles(G, through=node))
    G.add_weighted_edges_from(instances.moved(all_negative(40).edges(data="weight"), 10**4))
    G.add_weighted_edges_from([(node, 10**4, 10**5), (10**4, node, 10**5)])
    assert as_set(nxn.simple_negative_cycles(G, through=node, timeout=100)) == expected
    assert nxn.count_negative_cycles(all_negative(40), length_bound=2, timeout=100) == 780
    assert nxn.count_negative_cycles(all_negative(40), threshold=-40, timeout=100) == 0
    assert [w for _, w in nxn.most_negative_cycles(all_negative(40), 3, timeout=100)] == [-40] * 3


@pytest.mark.parametrize("min_profit", [1e-9, 0])
def test_a_consistent_rate_table_gives_nothing(min_profit):
    prices = [1.37**n for n in range(60)]
    G = graph(((u, v, prices[u] / prices[v]) for u, v in all_negative(60).edges), weight="rate")
    assert list(nxn.arbitrage_cycles(G, min_profit=min_profit, timeout=100)) == []


def test_rates_that_are_no_market_or_wrong():
    G = graph([(0, 1, 2), (1, 0, 1), (1, 2, 0), (2, 0, math.nan)], weight="rate")
    G.add_edge(0, 2)
    with pytest.warns(UserWarning, match="3 of 5 edges are no market"):
        assert list(nxn.arbitrage_cycles(G)) == [([(0, 1), (1, 0)], 1.0)]
    for rate, error in [(-1, ValueError), (math.inf, ValueError), ("2", TypeError)]:
        with pytest.raises(error, match=r"rate .* of edge \(0, 1\)"):
            nxn.arbitrage_cycles(graph([(0, 1, rate)], weight="rate"))
    for name, value in [("fee", 1), ("fee", -0.1), ("min_profit", -1)]:
        with pytest.raises(ValueError, match=f"{name} must be"):
            nxn.arbitrage_cycles(G, **{name: value})


@pytest.mark.parametrize(
    ("module", "extra", "use"),
    [
        ("tqdm", "progress", lambda G: nxn.simple_negative_cycles(G, progress=True)),
        ("pyarrow", "arrow", lambda G: nxn.simple_negative_cycles(G).to_arrow()),
        ("matplotlib", "plot", lambda G: nxn.draw_cycles(G, [])),
        ("dask", "dask", nxn.distributed.negative_cycles_bag),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, module, extra, use):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"nx-negcycles\[{extra}\]"):
        use(graph(TRIANGLE))


def test_an_import_leaves_the_readers_for_their_first_use():
    code = """
        import sys, nx_negcycles as nxn
        print("nx_negcycles._io" in sys.modules, set(nxn.__all__) <= set(dir(nxn)))
        from nx_negcycles import *
        print(read_graph is nxn.read_graph, hasattr(nxn, "read_graphs"))
    """
    assert run_python(code).split() == ["False", "True", "True", "False"]
