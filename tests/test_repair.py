"""Repairs against brute force, and one cycle for each node or edge."""

import functools
import itertools
import math
import random
import time
from contextlib import nullcontext
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import instances
import nx_negcycles as nxn
from nx_negcycles import _deadline
from nx_negcycles._cli import main
from nx_negcycles._repair.task import Task
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search
from support import (
    KINDS,
    all_negative,
    barren,
    brute_force,
    exact,
    graph,
    posix,
    random_graph,
    random_options,
    run_python,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*rounding noise")

COSTS = [[1], [1, 2, 7, math.inf], [0.1, 2.5, math.inf], [Fraction(1, 3), Decimal("0.7"), 2]]


def costly_graph(seed, kind):
    rng = random.Random(seed)
    G, costs = random_graph(rng, kind, multi=seed % 2), rng.choice(COSTS)
    for *_, data in [*G.edges(data=True), *G.nodes(data=True)]:
        data["cost"] = rng.choice(costs)
    if seed % 3 == 0 and G.size():
        G.edges[rng.choice(list(G.edges))]["weight"] = rng.choice([None, math.inf])
    shown = G.copy()
    shown.remove_edges_from([e for e in G.edges if G.edges[e]["weight"] in (None, math.inf)])
    return G, shown


def repaired(G, repair):
    H = G.copy()
    H.remove_nodes_from(repair.nodes)
    for edge, rise in repair.edges.items():
        assert rise > 0
        assert G.edges[edge]["cost"] < math.inf
        weight = H.edges[edge]["weight"]
        H.edges[edge]["weight"] = (
            weight + rise if type(weight) is float else exact(weight) + exact(rise)
        )
    return H


def cheapest_hitting_set(conflicts, cost):
    @functools.cache
    def cheapest(unhit):
        if not unhit:
            return 0
        options = (
            exact(cost(item)) + cheapest(tuple(one for one in unhit if item not in one))
            for item in unhit[0]
            if cost(item) < math.inf
        )
        return min(options, default=math.inf)

    return cheapest(tuple(sorted(conflicts, key=len)))


def least_amount(G, conflicts, cost):
    """The linear program over all negative cycles: each must rise to 0."""
    edges = list(G.edges)
    rows = [[-(edge in cycle) for edge in edges] for cycle in conflicts]
    bounds = [(0, None if cost(edge) < math.inf else 0) for edge in edges]
    costs = [float(cost(edge)) if cost(edge) < math.inf else 0 for edge in edges]
    return (
        linprog(costs, rows, list(map(float, conflicts.values())), bounds=bounds).fun if rows else 0
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("minimize", ["amount", "edges", "nodes"])
def test_a_repair_works_and_is_cheapest(minimize, kind):
    changes = 0
    for seed in range(40):
        G, shown = costly_graph(seed, kind)
        before, items = G.copy(), shown.nodes if minimize == "nodes" else shown.edges
        conflicts = brute_force(shown, edges=minimize != "nodes")

        def cost(item, items=items):
            return items[item]["cost"]

        if any(all(cost(item) == math.inf for item in cycle) for cycle in conflicts):
            with pytest.raises(nx.NetworkXUnfeasible, match="cannot be changed") as error:
                nxn.repair_negative_cycles(G, minimize=minimize, cost="cost")
            assert tuple(error.value.cycle) in brute_force(shown)
            continue
        repair = nxn.repair_negative_cycles(G, minimize=minimize, cost="cost")
        H = repaired(shown, repair)
        assert nx.utils.graphs_equal(G, before)
        assert not brute_force(H)
        assert list(repair.potential) == list(H)
        at = {node: exact(value) for node, value in repair.potential.items()}
        slack = (
            max(at.values(), default=0) / 2**51 * (float in map(type, repair.potential.values()))
        )
        assert all(at[v] - at[u] <= exact(w) + slack for u, v, w in H.edges(data="weight"))
        changes += len(repair.edges) + len(repair.nodes)
        is_plain = kind in ("int", "float", "fraction", "decimal")
        if minimize == "amount":
            spent = sum(exact(cost(edge)) * exact(rise) for edge, rise in repair.edges.items())
            assert not is_plain or float(repair.cost) == pytest.approx(float(spent))
            assert not is_plain or float(spent) == pytest.approx(
                least_amount(shown, conflicts, cost)
            )
            continue
        least = cheapest_hitting_set(list(conflicts), cost)
        assert sum(exact(cost(item)) for item in [*repair.edges, *repair.nodes]) == least
        assert float(repair.cost) == float(least)
        if minimize == "edges" and is_plain:
            total = least_amount(
                shown, conflicts, lambda e, own=repair.edges: 1 if e in own else math.inf
            )
            assert float(sum(repair.edges.values())) == pytest.approx(total)
    assert changes > 20


@pytest.mark.parametrize("seed", range(30))
def test_the_least_amount_is_what_the_cheapest_circulation_gains(seed):
    """networkx's network simplex is exact on integers of any size."""
    rng = random.Random(seed)
    G = nx.MultiDiGraph(nx.gnm_random_graph(30, 150, seed, directed=True))
    G.add_edges_from(rng.sample(list(G.edges()), 20))
    for *_, data in G.edges(data=True):
        data["weight"] = rng.randint(-30, 70) * 10 ** (seed % 3 * 20) + rng.randint(0, 9)
        data["capacity"] = rng.randint(1, 10 ** (1 + seed % 2 * 40))
    assert nxn.repair_negative_cycles(G, cost="capacity").cost == -nx.network_simplex(G)[0]


def dense_conflicts(seed, costs):
    rng = random.Random(seed)
    G = nx.gnp_random_graph(7, 0.42, seed, directed=True)
    for *_, data in [*G.edges(data=True), *G.nodes(data=True)]:
        data.update(weight=rng.randint(-5, 4), cost=costs(rng))
    return G


@pytest.mark.parametrize("minimize", ["edges", "nodes"])
@pytest.mark.parametrize(
    "costs",
    [
        lambda rng: 10**6 + rng.randrange(3),
        lambda rng: rng.randint(1, 2) * 10**9 + rng.randrange(3),
        lambda rng: 10**12 + rng.randrange(3),
        lambda rng: (10**9 + rng.randrange(3)) * 10**30,
        lambda rng: Decimal(10**9 + rng.randrange(3)) / 100,
        lambda rng: 1 + rng.randrange(3) / 10**9,
    ],
    ids=["million", "billion", "trillion", "common factor", "cents", "floats"],
)
def test_large_costs_that_differ_by_one(minimize, costs):
    for seed in range(20):
        G = dense_conflicts(seed, costs)
        items = G.nodes if minimize == "nodes" else G.edges
        conflicts = list(brute_force(G, edges=minimize == "edges"))
        least = cheapest_hitting_set(conflicts, lambda item, items=items: items[item]["cost"])
        repair = nxn.repair_negative_cycles(G, minimize=minimize, cost="cost")
        spent = sum(exact(items[item]["cost"]) for item in [*repair.edges, *repair.nodes])
        assert spent == least or (type(repair.cost) is float and spent - least < 1e-14)


@pytest.mark.parametrize(
    ("cost", "is_in_conflict"), [(1e-12, False), (1e-300, False), (10**30, True)]
)
def test_a_far_cost_that_cannot_matter_changes_nothing(cost, is_in_conflict):
    for seed in range(40):
        G = dense_conflicts(seed, lambda rng: rng.choice([6, 7]))
        G.add_node("far", cost=cost)
        G.add_weighted_edges_from([("far", 0, -9), (1, "far", -9 if is_in_conflict else 999)])
        least = cheapest_hitting_set(list(brute_force(G)), lambda v, G=G: G.nodes[v]["cost"])
        assert nxn.repair_negative_cycles(G, minimize="nodes", cost="cost").cost == least


@pytest.mark.parametrize("costs", [(1e-15, 7, 6), (10**18, 10**18 + 1, 10**18 + 3)])
def test_costs_too_far_apart_for_the_solver_get_one_warning(costs):
    G = all_negative(3)
    nx.set_node_attributes(G, dict(enumerate(costs)), "cost")
    with pytest.warns(UserWarning, match="too far apart") as caught:
        assert len(nxn.repair_negative_cycles(G, minimize="nodes", cost="cost").nodes) == 2
    assert len(caught) == 1


@pytest.mark.parametrize("can_start_threads", [True, False])
def test_a_repair_in_a_thread_that_outlives_the_main_one(can_start_threads):
    code = f"""
        import threading
        def repair():
            threading.main_thread().join()
            import networkx as nx, nx_negcycles as nxn
            def refuse(thread):
                raise RuntimeError("can't create new thread at interpreter shutdown")
            if not {can_start_threads}:
                threading.Thread.start = refuse
            G = nx.complete_graph(5, nx.DiGraph)
            nx.set_edge_attributes(G, -1, "weight")
            print(nxn.repair_negative_cycles(G, minimize="nodes").cost)
        threading.Thread(target=repair).start()
    """
    assert run_python(code) == "4\n"


@pytest.mark.parametrize("seed", range(3))
def test_conflicts_everywhere_under_float_costs(seed):
    rng, G = random.Random(seed), graph(instances.sparse(300, 5, -300, seed))
    for *_, data in G.edges(data=True):
        data["cost"] = rng.random() + 0.01
        data["capacity"] = int(data["cost"] * 2**60)
    repair = nxn.repair_negative_cycles(G, cost="cost")
    assert repair.cost == -nx.network_simplex(G)[0] / 2**60


def test_the_fewest_edges_have_a_valid_repair_before_the_first_round_has_ended(monkeypatch):
    def overdue(*_):
        raise _deadline.Overdue

    G = hard_to_hit()
    monkeypatch.setattr(Task, "conflicts", overdue)
    with pytest.raises(TimeoutError) as error:
        nxn.repair_negative_cycles(G, minimize="edges")
    assert error.value.best.cost == len(error.value.best.edges)
    assert not any(nxn.simple_negative_cycles(repaired(G, error.value.best)))


@pytest.mark.parametrize("max_rise", [None, "most"])
def test_the_least_amount_has_a_valid_repair_after_a_timeout(monkeypatch, max_rise):
    """The clock stands still until the graph has been read, and then the engine gets 5 ms."""
    G = graph(instances.sparse(8000, 5, -300, 1))
    nx.set_edge_attributes(G, 1, "cost")
    nx.set_edge_attributes(G, 20_000, "most")
    clock, least_amount = SimpleNamespace(perf_counter=lambda: -math.inf), Task.least_amount

    def with_the_clock_running(task):
        end = time.perf_counter() + 0.005
        clock.perf_counter = lambda: math.inf if time.perf_counter() > end else -math.inf
        return least_amount(task)

    monkeypatch.setattr(_deadline, "time", clock)
    monkeypatch.setattr(Task, "least_amount", with_the_clock_running)
    with pytest.raises(TimeoutError) as error:
        nxn.repair_negative_cycles(G, max_rise=max_rise, timeout=1)
    best = error.value.best
    assert best.cost == sum(best.edges.values())
    assert not any(nxn.simple_negative_cycles(repaired(G, best)))


@pytest.mark.parametrize(
    ("day", "cost", "expected"),
    [
        (pd.Timedelta(days=1).as_unit("ns"), 10**6, timedelta(days=3 * 10**6)),
        (np.timedelta64(86400 * 10**9, "ns"), 1e6, timedelta(days=3 * 10**6)),
        (timedelta(days=1), 10**12, 3 * 86400 * 10**12),
    ],
)
def test_a_cost_too_large_for_its_duration_loses_no_repair(day, cost, expected):
    G = graph([(0, 1, -4 * day), (1, 0, day)])
    nx.set_edge_attributes(G, {(0, 1): cost, (1, 0): math.inf}, "cost")
    warns = pytest.warns(UserWarning, match="number of seconds")
    with warns if isinstance(expected, int) else nullcontext():
        repair = nxn.repair_negative_cycles(G, cost="cost")
    assert (repair.edges, repair.cost) == ({(0, 1): 3 * day}, expected)


@pytest.mark.parametrize("minimize", ["amount", "edges", "nodes"])
def test_the_potentials_are_the_latest_times(minimize):
    for seed in range(30):
        G = dense_conflicts(seed, lambda rng: rng.randint(1, 5))
        repair = nxn.repair_negative_cycles(G, minimize=minimize, cost="cost")
        H, last = repaired(G, repair), max(repair.potential.values())
        H.add_weighted_edges_from(("horizon", node, last) for node in repair.potential)
        latest = nx.single_source_bellman_ford_path_length(H, "horizon")
        assert repair.potential | {"horizon": 0} == latest


def test_the_latest_times_of_a_long_chain_whose_nodes_come_last_first():
    G = nx.DiGraph()
    G.add_nodes_from(range(500))
    G.add_weighted_edges_from((v + 1, v, -2) for v in range(499))
    G.add_weighted_edges_from([(250, "spare", 7)])
    expected = {v: 2 * v for v in range(500)} | {"spare": 507}
    assert nxn.repair_negative_cycles(G).potential == expected


def test_tables_and_cost_functions():
    rows = {"source": "abb", "target": "baa", "weight": [-5, 1, 3], "c": [math.inf, 2, None]}
    table = nxn.from_edge_table({name: list(column) for name, column in rows.items()})
    expected = nxn.Repair({("b", "a", 1): 4, ("b", "a", 2): 2}, [], 10, {"a": 5, "b": 0})
    assert nxn.repair_negative_cycles(table, cost="c") == expected
    by_row = nxn.repair_negative_cycles(
        table, cost=lambda u, v, keyed: min(one["c"] or 1 for one in keyed.values())
    )
    assert by_row == expected
    by_node = nxn.repair_negative_cycles(table, minimize="nodes", cost=lambda v, _: ord(v))
    assert by_node == nxn.Repair({}, ["a"], 97, {"b": 0})
    with pytest.warns(UserWarning, match="no edge has the attribute 'slip'"):
        assert nxn.repair_negative_cycles(table, cost="slip").cost == 4


@pytest.mark.parametrize("cost", [0, -1, -math.inf, math.nan, "1", 1j, timedelta(1)])
def test_a_bad_cost_names_its_place(cost):
    G = graph([("a", "b", -2), ("b", "a", 1)])
    G.edges["a", "b"]["c"] = G.nodes["a"]["c"] = math.inf
    G.edges["b", "a"]["c"] = G.nodes["b"]["c"] = cost
    with pytest.raises((TypeError, ValueError), match=r"cost .* of .*'b'.*'a'"):
        nxn.repair_negative_cycles(G, cost="c")
    with pytest.raises((TypeError, ValueError), match=r"cost .* of node 'b'"):
        nxn.repair_negative_cycles(G, minimize="nodes", cost="c")


def hard_to_hit():
    G = nx.gnp_random_graph(150, 0.1, seed=1, directed=True)
    nx.set_edge_attributes(G, -1, "weight")
    nx.set_edge_attributes(G, 1, "cost")
    return G


def test_a_timeout_has_a_valid_repair():
    G = hard_to_hit()
    with pytest.raises(TimeoutError) as error:
        nxn.repair_negative_cycles(G, minimize="nodes", timeout=1)
    assert nx.is_directed_acyclic_graph(repaired(G, error.value.best))
    with pytest.raises(TimeoutError) as error:
        nxn.repair_negative_cycles(G, timeout=0)
    assert error.value.best is None


@posix
def test_a_timeout_from_a_signal_handler_is_never_swallowed(monkeypatch, on_alarm):
    def time_out(*_):
        raise TimeoutError("not ours")

    def with_alarm(task):
        on_alarm(time_out, 0.01)
        return least_amount(task)

    G, least_amount = graph(instances.sparse(8000, 5, -300, 1)), Task.least_amount
    monkeypatch.setattr(Task, "least_amount", with_alarm)
    with pytest.raises(TimeoutError, match="not ours"):
        nxn.repair_negative_cycles(G)


@posix
@pytest.mark.parametrize("minimize", ["amount", "edges"])
def test_a_repair_can_be_interrupted(on_alarm, minimize):
    def interrupt(*_):
        raise KeyboardInterrupt

    def repair_for_long(G, start):
        while time.perf_counter() < start + 20:
            nxn.repair_negative_cycles(G, minimize=minimize, timeout=20)

    G = hard_to_hit()
    on_alarm(interrupt, 0.5)
    with pytest.raises(KeyboardInterrupt):
        repair_for_long(G, time.perf_counter())


@pytest.mark.parametrize("order", [None, "weight", "length"])
@pytest.mark.parametrize("edges", [False, True])
def test_each_node_or_edge_gets_its_cycle(edges, order):
    ask = nxn.negative_cycles_by_edge if edges else nxn.negative_cycles_by_node
    entries = 0
    for seed in range(400):
        G, shown = costly_graph(seed, ["int", "huge", "fraction"][seed % 7 % 3])
        options = random_options(random.Random(seed), shown)
        cycles, found = brute_force(shown, edges=edges, **options), ask(G, order=order, **options)
        assert list(found) == [
            one for one in (G.edges if edges else G) if any(one in c for c in cycles)
        ]
        for item, (cycle, weight) in found.items():
            assert item in cycle
            assert cycles[tuple(cycle)] == weight
            assert order != "weight" or weight == min(w for c, w in cycles.items() if item in c)
            assert order != "length" or len(cycle) == min(len(c) for c in cycles if item in c)
        entries += len(found)
    assert entries > 300


@pytest.mark.parametrize("seed", range(6))
def test_the_lightest_through_each_node_of_a_larger_graph(seed):
    G = graph(instances.sparse(40, 3, -40, seed))
    each = {v: best[0][1] for v in G if (best := nxn.most_negative_cycles(G, 1, through=v))}
    found = nxn.negative_cycles_by_node(G, order="weight", workers=1 + seed % 2)
    assert {node: weight for node, (_, weight) in found.items()} == each


@pytest.mark.parametrize(
    ("item", "order"), [*itertools.product(["node", "edge"], [None, "weight", "length"])]
)
def test_a_ring_takes_linear_work_and_one_list(item, order):
    search = Search.of_graph(graph(instances.ring(5000)), "weight", Query(as_edges=item == "edge"))
    found = search.witnesses(Run(order=order), item)
    assert len(found) == 5000
    assert len({id(cycle) for cycle, _ in found.values()}) == 1
    cycles = search.cycles(Run(order=order, one_for_each=item))
    assert len(list(cycles)) == 1
    assert cycles._work() < 1000 * 5000


def test_a_timeout_has_the_settled_entries():
    G, options = barren()
    G.add_edge("loop", "loop", weight=-50)
    with pytest.raises(TimeoutError) as error:
        nxn.negative_cycles_by_node(G, timeout=0.3, **options)
    assert error.value.best == {"loop": (["loop"], -50)}


@pytest.mark.parametrize(
    ("flags", "output"),
    [
        ("--repair amount --cost c", "raise b -> a by 3\nraise b -> c by 1"),
        ("--repair edges --format csv", 'edge,rise\n"[""a"", ""b""]",3'),
        ("--repair edges --format jsonl", '{"edge": ["a", "b"], "rise": 3}'),
        (
            "--by-node --through c --no-with-weight",
            "\n".join(f"{v}: c -> a -> b -> c" for v in "abc"),
        ),
        ("--by-edge --length-bound 2 --no-with-weight", "a -> b: a -> b -> a\nb -> a: a -> b -> a"),
        ("--budget ms 7", "a -> b -> c -> a  (weight -1)"),
    ],
)
def test_the_flags(tmp_path, capsys, flags, output):
    path = tmp_path / "edges.csv"
    path.write_text("source,target,weight,ms,c\na,b,-4,5,inf\nb,a,1,9,2\nb,c,1,1,1\nc,a,2,1,3\n")
    assert main([str(path), *flags.split()]) == 0
    assert capsys.readouterr() == (output + "\n", "")


@pytest.mark.parametrize("minimize", ["amount", "nodes"])
def test_a_weight_function_sees_every_column_of_a_table(minimize):
    columns = {"source": [0, 1], "target": [1, 0], "weight": [1, 1], "rebate": [0, 5]}

    def weight(u, v, keyed):
        return sum(data["weight"] - data["rebate"] for data in keyed.values())

    table = nxn.from_edge_table(columns)
    repair = nxn.repair_negative_cycles(table, weight=weight, minimize=minimize)
    assert repair.cost == (3 if minimize == "amount" else 1)
    with pytest.raises(ValueError, match="'rebate' differs in length"):
        nxn.repair_negative_cycles(nxn.from_edge_table(columns | {"rebate": [0]}), weight=weight)
