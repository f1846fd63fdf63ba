"""Repairs within limits on each rise, against brute force."""

import functools
import itertools
import math
import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import instances
import nx_negcycles as nxn
from nx_negcycles._cli import main
from support import brute_force, graph

MINUTE = timedelta(minutes=1)
#: Ways to write a whole number of some unit as a weight and as a limit, and to read either back.
UNITS = {
    "int": (int, int, Fraction),
    "huge": (lambda w: w * 10**30, lambda w: w * 10**30, lambda w: Fraction(w, 10**30)),
    "quarters": (lambda w: w / 4, lambda w: Fraction(w, 4), lambda w: 4 * Fraction(w)),
    "finer limits": (lambda w: w // 2, lambda w: Decimal(w) / 2, lambda w: 2 * Fraction(w)),
    "timedelta": (lambda w: w * MINUTE, lambda w: w * MINUTE, lambda w: Fraction(w / MINUTE)),
    "mixed durations": (
        lambda w: np.timedelta64(w // 2, "m"),
        lambda w: pd.Timedelta(seconds=30 * w),
        lambda w: Fraction(2 * (pd.Timedelta(w) / MINUTE)),
    ),
}


def limited_graph(seed, costs):
    """Its weights are even. Most edges have a limit, which is often less than a cycle lacks."""
    rng = random.Random(seed)
    G = nx.gnp_random_graph(6, 0.35, seed, directed=True)
    if seed % 2:
        G = nx.MultiDiGraph(G)
        G.add_edges_from([(0, 0), *rng.sample(list(G.edges()), min(2, G.size()))])
    for *_, data in G.edges(data=True):
        data.update(weight=2 * rng.randint(-3, 3), cost=rng.choice(costs))
        if rng.random() < 0.95:
            data["most"] = rng.choice([0, 1, 2, 3, 3, 4, 5, 5, 7, math.inf])
    return G


def in_unit(G, as_weight, as_limit):
    H = G.copy()
    for *_, data in H.edges(data=True):
        data["weight"] = as_weight(data["weight"])
        if data.get("most", math.inf) < math.inf:
            data["most"] = as_limit(data["most"])
    return H


def fewest_by_brute_force(conflicts, most, cost):
    """Some edge of a cycle that is still negative must be chosen too."""

    @functools.cache
    def cheapest(chosen):
        short = (c for c, w in conflicts.items() if w + sum(most[e] for e in chosen & {*c}) < 0)
        if (cycle := min(short, key=len, default=None)) is None:
            return sum(cost[edge] for edge in chosen)
        return min(cheapest(chosen | {edge}) for edge in cycle if edge not in chosen and most[edge])

    return cheapest(frozenset())


def amount_by_linear_program(conflicts, most, cost):
    rows = [[-(edge in cycle) for edge in most] for cycle in conflicts]
    prices, bounds = (
        [cost[edge] if most[edge] else 0 for edge in most],
        [(0, m) for m in most.values()],
    )
    return linprog(prices, rows, list(conflicts.values()), bounds=bounds).fun if rows else 0


@pytest.mark.filterwarnings("ignore:no edge has the attribute")
@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    ("minimize", "costs"),
    [
        ("amount", [1, 2, 7, 7, math.inf]),
        ("edges", [1, 2, 7, 7, math.inf]),
        ("edges", [10**9, 10**9 + 1, 10**9 + 2, 2 * 10**9 + 1]),
    ],
)
def test_a_repair_keeps_to_the_limits_and_is_cheapest(minimize, costs, unit):
    *writers, read = UNITS[unit]
    at_limit = unfeasible = 0
    for seed in range(36):
        G = limited_graph(seed, costs)
        H, cost = in_unit(G, *writers), nx.get_edge_attributes(G, "cost")
        most = {e: G.edges[e].get("most", math.inf) if cost[e] < math.inf else 0 for e in G.edges}
        conflicts = {cycle: int(w) for cycle, w in brute_force(G, edges=True).items()}
        hopeless = [cycle for cycle, w in conflicts.items() if w + sum(map(most.get, cycle)) < 0]
        if hopeless:
            with pytest.raises(nx.NetworkXUnfeasible, match="cannot be changed") as error:
                nxn.repair_negative_cycles(H, minimize=minimize, cost="cost", max_rise="most")
            assert error.value.cycle in [[edge[0] for edge in cycle] for cycle in hopeless]
            unfeasible += 1
            continue
        repair = nxn.repair_negative_cycles(H, minimize=minimize, cost="cost", max_rise="most")
        rises = {edge: read(rise) for edge, rise in repair.edges.items()}
        assert all(0 < rise <= most[edge] for edge, rise in rises.items())
        at_limit += sum(rise == most[edge] for edge, rise in rises.items())
        if G.size():
            time = {node: read(value) for node, value in repair.potential.items()}
            climbs = ((edge, time[edge[1]] - time[edge[0]]) for edge in G.edges)
            assert all(climb <= G.edges[e]["weight"] + rises.get(e, 0) for e, climb in climbs)
        if minimize == "edges":
            least = fewest_by_brute_force(conflicts, most, cost)
            assert repair.cost == sum(map(cost.get, rises)) == least
            most = {edge: most[edge] if edge in rises else 0 for edge in most}
            cost = dict.fromkeys(cost, 1)
        spent = sum(cost[edge] * rise for edge, rise in rises.items())
        assert spent == pytest.approx(amount_by_linear_program(conflicts, most, cost))
        assert minimize == "edges" or not rises or read(repair.cost) == spent
    assert at_limit > 8
    assert unfeasible > 3


@pytest.mark.parametrize("seed", range(6))
def test_limits_that_add_up_to_within_one_of_what_is_lacking(seed):
    """The solver counts in steps of thousands here, so only the exact check can tell."""
    rng = random.Random(seed)
    limits = [rng.randrange(10**9, 10**9 + 9) for _ in range(7)]
    lack = sum(sorted(limits)[-3:]) + seed % 2
    G = graph((at, (at + 1) % 7, -lack * (at == 0)) for at in range(7))
    repair = nxn.repair_negative_cycles(G, minimize="edges", max_rise=lambda u, v, _: limits[u])
    assert (repair.cost, sum(repair.edges.values())) == (3 + seed % 2, lack)


def test_no_float_rise_passes_its_limit():
    for tenths in itertools.product(range(1, 10), repeat=2):
        first, second = (value / 10 for value in tenths)
        G = graph([(0, 1, -3.3), (1, 2, 1.1), (2, 0, 0.7)])
        nx.set_edge_attributes(G, {(0, 1): first, (1, 2): second}, "most")
        nx.set_edge_attributes(G, {(2, 0): 2}, "cost")
        rises = nxn.repair_negative_cycles(G, cost="cost", max_rise="most").edges
        assert all(rise <= G.edges[edge].get("most", math.inf) for edge, rise in rises.items())
        assert sum(map(Fraction, [-3.3, 1.1, 0.7, *rises.values()])) >= 0
        for edge, rise in rises.items():
            G.edges[edge]["weight"] += rise
        assert not brute_force(G)


def test_a_far_larger_conflict_elsewhere_does_not_blur_the_limits():
    rng = random.Random(1)
    lengths = [rng.randint(10, 100) for _ in range(24)]
    G = nx.DiGraph((v + 1, v, {"weight": -w, "most": w // 2}) for v, w in enumerate(lengths))
    G.add_edge(0, 24, weight=sum(lengths) * 65 // 100, most=0)
    alone = nxn.repair_negative_cycles(G, minimize="edges", max_rise="most").cost
    G.add_weighted_edges_from([("x", "y", -(10**8)), ("y", "x", 0)])
    both = nxn.repair_negative_cycles(G, minimize="edges", max_rise="most", timeout=30).cost
    assert both == alone + 1 == 13


def test_whole_limits_keep_whole_rises_whatever_their_type():
    G = graph([(0, 1, -5), (1, 0, 0)])
    nx.set_edge_attributes(G, {(0, 1): 2.0, (1, 0): 3.0}, "most")
    assert repr(nxn.repair_negative_cycles(G, max_rise="most").edges) == "{(0, 1): 2, (1, 0): 3}"
    nx.set_edge_attributes(G, 2.5, "most")
    assert nxn.repair_negative_cycles(G, max_rise="most").edges == {(0, 1): 2.5, (1, 0): 2.5}


@pytest.mark.parametrize(
    ("name", "minimize", "least"),
    [
        ("jobshop('ta71', 20)", "amount", 11650),
        ("jobshop('ta41', 8)", "edges", 9),
        ("project('ubo500_psp1', 5)", "edges", 6),
    ],
)
def test_a_schedule_whose_tasks_may_be_halved(name, minimize, least):
    *tasks, deadline = instances.edges_of(name)
    G = nx.DiGraph((u, v, {"weight": w, "most": abs(w) // 2}) for u, v, w in tasks)
    G.add_edge(*deadline[:2], weight=deadline[2], most=0)
    repair = nxn.repair_negative_cycles(G, minimize=minimize, max_rise="most", timeout=60)
    assert repair.cost == least
    assert all(rise <= G.edges[edge]["most"] for edge, rise in repair.edges.items())


@pytest.mark.parametrize(
    ("unit", "limit", "message"),
    [
        (1, -1, "must be at least 0"),
        (1, -0.5, "must be at least 0"),
        (1, -math.inf, "is not allowed"),
        (1, math.nan, "is not allowed; use a finite number, or inf for no limit"),
        (1, Decimal("NaN"), "is not allowed"),
        (1, "3", "is not a real number"),
        (1, MINUTE, "is a duration, but the weights are plain numbers"),
        (MINUTE, 3, "is a plain number, but the weights are durations"),
        (MINUTE, -MINUTE, "must be at least 0"),
        (MINUTE, np.timedelta64("NaT", "s"), "is not allowed"),
    ],
)
@pytest.mark.parametrize("minimize", ["amount", "edges"])
def test_a_bad_limit_names_its_edge(minimize, unit, limit, message):
    G = graph([("a", "b", -2 * unit), ("b", "c", 0 * unit), ("c", "a", unit)])
    nx.set_edge_attributes(G, {("b", "c"): math.inf, ("c", "a"): limit}, "most")
    with pytest.raises((TypeError, ValueError), match=f"max_rise .* of .*'c'.*'a'.* {message}"):
        nxn.repair_negative_cycles(G, minimize=minimize, max_rise="most")


def test_a_limit_that_cannot_apply_is_not_passed_over():
    G = graph([(0, 1, -2), (1, 0, 1)])
    with pytest.raises(ValueError, match="max_rise cannot go with minimize='nodes'"):
        nxn.repair_negative_cycles(G, minimize="nodes", max_rise="most")
    with pytest.warns(UserWarning, match="no edge has the attribute 'most'"):
        assert nxn.repair_negative_cycles(G, max_rise="most").cost == 1
    with pytest.warns(UserWarning, match="None for every edge.*on a multigraph"):
        nxn.repair_negative_cycles(nx.MultiDiGraph(G), max_rise=lambda u, v, d: d.get("most"))
    for constant in 2, MINUTE:
        with pytest.raises(TypeError, match="for the same limit on every edge, pass a function"):
            nxn.repair_negative_cycles(G, max_rise=constant)


def test_limits_that_are_not_enough_say_by_how_much():
    G = graph([(0, 1, -9), (1, 0, 1)])
    with pytest.raises(nx.NetworkXUnfeasible, match=r"\[0, 1\] .* still lacks 2 when"):
        nxn.repair_negative_cycles(G, max_rise=lambda *_: 3)


def test_the_limits_of_a_table_may_be_a_column_or_a_function():
    rows = {"source": [0, 1, 1], "target": [1, 0, 0], "weight": [-5, 1, 3], "most": [1, None, 1]}
    table, expected = nxn.from_edge_table(rows), {(0, 1, 0): 1, (1, 0, 1): 3, (1, 0, 2): 1}
    assert nxn.repair_negative_cycles(table, max_rise="most").edges == expected

    def most(u, v, keyed):
        return next(iter(keyed.values()))["most"]

    assert nxn.repair_negative_cycles(table, max_rise=most).edges == expected


def test_the_limits_come_from_a_file(tmp_path, capsys):
    path = tmp_path / "edges.csv"
    path.write_text("source,target,weight,give,c\na,b,-4,1.5,1\nb,a,1,,2\n")
    assert main([str(path), "--repair", "amount", "--max-rise", "give", "--cost", "c"]) == 0
    assert capsys.readouterr() == ("raise a -> b by 1.5\nraise b -> a by 1.5\n", "")
    G = nxn.read_graph(path, max_rise="give")
    assert nx.get_edge_attributes(G, "give") == {("a", "b"): Decimal("1.5")}
    assert main([str(path), "--repair", "edges", "--max-rise", "most"]) == 1
    assert "--max-rise (max_rise=)" in capsys.readouterr().err
    for flags in ([], ["--repair", "nodes"]):
        with pytest.raises(SystemExit):
            main([str(path), "--max-rise", "give", *flags])
        assert "--max-rise needs --repair amount or --repair edges" in capsys.readouterr().err
