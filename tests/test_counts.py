"""Counts, counts by edge and samples, by merging and from the listing."""

import math
import random
import sys
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import counts
import instances
import nx_negcycles as nxn
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search
from support import (
    ALGORITHMS,
    KINDS,
    all_negative,
    brute_force,
    graph,
    posix,
    random_graph,
    random_options,
    run_python,
)

#: The mechanisms to switch off, so that one search runs alone or both race.
WAYS = {"merging": ("MergingShare",), "listing": ("Merging",), "race": ()}
QUESTIONS = {
    "count": nxn.count_negative_cycles,
    "by edge": nxn.count_negative_cycles_by_edge,
    "sample": lambda G, **options: nxn.sample_negative_cycles(G, 5, seed=1, **options),
}
every_question = pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)


@pytest.fixture(params=WAYS)
def way(request, monkeypatch):
    checked, without = Query.checked, WAYS[request.param]
    monkeypatch.setattr(
        Query, "checked", lambda *args, **kwargs: replace(checked(*args, **kwargs), without=without)
    )


def count_and_work(G, counting="all", **query):
    cycles = Search.of_graph(G, "weight", Query(**query)).cycles(Run(counting=counting, timeout=60))
    cycles._count()
    return cycles._known_count(), cycles._work()


@pytest.mark.filterwarnings("ignore:.*noise")
@pytest.mark.parametrize("kind", KINDS)
def test_counts_and_samples_agree_with_the_listing_and_brute_force(way, kind):
    total = 0
    for seed in range(100):
        rng = random.Random(seed)
        G = random_graph(rng, kind, multi=seed % 2 == 0)
        options = random_options(rng, G)
        listed = list(nxn.simple_negative_cycles(G, with_weight=True, **options))
        assert nxn.count_negative_cycles(G, **options) == len(listed)

        uses = Counter(edge for cycle in brute_force(G, edges=True, **options) for edge in cycle)
        by_edge = nxn.count_negative_cycles_by_edge(G, **options)
        assert list(by_edge.items()) == [(edge, uses[edge]) for edge in G.edges if edge in uses]
        assert list(by_edge) == list(nxn.negative_cycles_by_edge(G, **options))

        sample = nxn.sample_negative_cycles(G, 10, seed=seed, **options)
        assert len(sample) == (10 if listed else 0)
        assert all(draw in listed for draw in sample)
        total += len(listed)
    assert total > 40


@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_with_maximum_lags_agrees_with_the_listing(way, seed):
    rng, G = random.Random(seed), instances.graph_of(f"flow_shop(7, 5, 30, 12, {seed})")
    options = [{}, {"through": rng.sample(list(G), 2)}, {"threshold": 600}][seed % 3]
    cycles = list(nxn.simple_negative_edge_cycles(G, **options))
    assert nxn.count_negative_cycles(G, **options) == len(cycles) > 20
    uses = Counter(edge for cycle in cycles for edge in cycle)
    assert nxn.count_negative_cycles_by_edge(G, **options) == uses


@pytest.mark.parametrize("k", [4, 6000])
def test_samples_are_uniform(way, k):
    """The cycles differ in length, and lie in several components, of which one is a self-loop."""
    G = nx.disjoint_union_all([all_negative(4), all_negative(3), graph([(0, 0, -1)])])
    rng, drawn = random.Random(1), Counter()
    for _ in range(6000 // k):
        drawn.update(tuple(cycle) for cycle, _ in nxn.sample_negative_cycles(G, k, seed=rng))
    assert set(drawn) == set(map(tuple, nxn.simple_negative_cycles(G)))
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_counts_and_samples_are_exact_past_128_bits():
    """A cycle takes one of two parallel edges at each step, and is negative if it mostly takes the
    light ones."""
    steps = 301
    edges = [(step, (step + 1) % steps, weight) for step in range(steps) for weight in (-1, 1)]
    G = graph(edges, nx.MultiDiGraph)
    with_light = sum(math.comb(steps - 1, heavy) for heavy in range(steps // 2 + 1))
    expected = {edge: 2 ** (steps - 1) - with_light if edge[2] else with_light for edge in G.edges}
    assert nxn.count_negative_cycles_by_edge(G) == expected

    G = instances.graph_of("diamonds(200)")
    assert nxn.count_negative_cycles(G) == 2**200
    sample = nxn.sample_negative_cycles(G, 400, seed=1)
    drawn = Counter(node for cycle, _ in sample for node in cycle if node % 3)
    assert len(drawn) == 400
    assert 150 < min(drawn.values()) <= max(drawn.values()) < 250


#: These take seconds each, and are left to the benchmark.
SLOW = ("complete(16, 2)", "jobshop('bel00', 1)", "jobshop('ta71', 40)", "jobshop('ta41', 50)")


@pytest.mark.parametrize(
    ("name", "total", "over_half"),
    [case for case in counts.cases() if case[0] not in SLOW],
)
def test_the_counts_of_the_benchmark(name, total, over_half):
    G = instances.graph_of(name)
    count, work = count_and_work(G)
    assert count == total
    assert work < 5 * 10**8
    by_edge = nxn.count_negative_cycles_by_edge(G, timeout=60)
    assert sum(2 * uses > total for uses in by_edge.values()) == over_half
    assert list(by_edge) == list(nxn.negative_cycles_by_edge(G, timeout=60))
    counts.check_sample(G, nxn.sample_negative_cycles(G, counts.DRAWS, seed=1), by_edge, total)


@pytest.mark.parametrize(
    "unit", [timedelta(minutes=1), np.timedelta64(60 * 10**9, "ns"), Fraction(1, 60), 0.25, 10**9]
)
def test_the_unit_of_the_weights_makes_no_difference(unit):
    edges = instances.edges_of("flow_shop(30, 12, 20)")
    count, work = count_and_work(graph(edges))
    scaled_count, scaled_work = count_and_work(graph((u, v, w * unit) for u, v, w in edges))
    *tasks, deadline = edges
    assert scaled_count == count == counts.by_dynamic_program(graph(tasks), deadline) > 10**8
    assert scaled_work < 1.5 * work


@pytest.mark.parametrize("seed", range(4))
def test_the_root_is_found_whatever_the_order_and_the_potentials(seed):
    rng, edges = random.Random(seed), instances.edges_of("flow_shop(30, 12, 20, 60)")
    count, work = count_and_work(graph(edges))
    potential = [rng.randrange(10**5) for _ in edges]
    edges = [(u, v, w + potential[u] - potential[v]) for u, v, w in rng.sample(edges, len(edges))]
    hidden_count, hidden_work = count_and_work(graph(edges))
    assert hidden_count == count > 10**8
    assert hidden_work < 3 * work


@pytest.mark.parametrize("order", [None, "weight", "length"])
def test_the_edges_of_trillions_of_conflicts_get_their_witnesses(order):
    G = instances.graph_of("flow_shop(60, 20, 12)")
    by_edge = nxn.count_negative_cycles_by_edge(G)
    found = nxn.negative_cycles_by_edge(G, order=order, timeout=60)
    assert list(found) == list(by_edge)
    assert len(found) < G.size()
    assert all(edge in cycle and weight < 0 for edge, (cycle, weight) in found.items())


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("market(60, 4000, 1)", {"length_bound": 4}),
        ("schedule(3000, 100, 3)", {}),
        ("temporal('lanes', 200, 5)", {}),
    ],
)
def test_merging_keeps_to_its_share_where_it_does_not_help(name, query):
    G = instances.graph_of(name)
    count, work = count_and_work(G, **query)
    listed, listing_work = count_and_work(G, without=("Merging",), **query)
    assert count == listed
    assert listing_work < work < 1.07 * listing_work


def test_a_sample_costs_nothing_for_each_root_that_has_few_cycles():
    loops = ((("loop", at), ("loop", at), -1) for at in range(1000))
    edges = instances.edges_of("diamonds(60)")
    pairs = [(("pair", at), ("pair", at ^ 1), -1) for at in range(1000)]
    search = Search.of_graph(graph([*pairs, *edges, *loops]), "weight", Query())
    cycles = search.cycles(Run(sample=(10_000, 1), timeout=60))
    assert {len(cycle) for cycle in cycles} == {121}
    assert cycles._work() < 10**9


@every_question
def test_the_progress_bar_ends_at_the_count(capsys, ask):
    ask(instances.graph_of("diamonds(100)"), progress=True)
    assert capsys.readouterr().err.rpartition("\r")[2].startswith(f"{2**100} cycles")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("workers", [1, 2])
def test_budgets_and_the_other_algorithms_are_answered_from_the_listing(algorithm, workers):
    rng, G = random.Random(1), nx.MultiDiGraph(all_negative(6))
    G.add_edges_from(rng.sample(list(G.edges()), 10), weight=-2)
    nx.set_edge_attributes(G, {edge: rng.randint(1, 9) for edge in G.edges}, "time")
    options = {"budgets": {"time": 18}, "algorithm": algorithm, "workers": workers}
    uses = Counter(e for cycle in nxn.simple_negative_edge_cycles(G, **options) for e in cycle)
    assert nxn.count_negative_cycles_by_edge(G, **options) == uses
    listed = sorted(nxn.simple_negative_cycles(G, with_weight=True, **options))
    sample = nxn.sample_negative_cycles(G, 30 * len(listed), seed=1, **options)
    assert sorted({(tuple(cycle), w) for cycle, w in sample}) == [(tuple(c), w) for c, w in listed]
    assert 20 < len(listed) < nxn.count_negative_cycles(G)


@pytest.mark.parametrize("name", ["flow_shop(20, 10, 20)", "complete(8, 2)"])
@pytest.mark.parametrize(
    "seed", [int, np.int64, random.Random, np.random.default_rng, np.random.RandomState]
)
def test_a_seed_is_taken_as_in_networkx(name, seed):
    G = instances.graph_of(name)
    first, again, other = (nxn.sample_negative_cycles(G, 20, seed=seed(n)) for n in (1, 1, 2))
    assert first == again != other


def test_with_no_seed_the_global_generator_decides(monkeypatch):
    G, samples = all_negative(6), []
    for _ in range(2):
        monkeypatch.setattr(random, "_inst", random.Random(1))
        samples += [nxn.sample_negative_cycles(G, 20) for _ in range(2)]
    assert samples[0] == samples[2] != samples[1] == samples[3]


def test_the_size_and_the_seed_of_a_sample_are_checked():
    G = all_negative(3)
    assert nxn.sample_negative_cycles(G, 0) == []
    assert nxn.sample_negative_cycles(G, 10**30, threshold=-9) == []
    with pytest.raises(MemoryError):
        nxn.sample_negative_cycles(G, 10**30)
    with pytest.raises(ValueError, match="k must be a whole number of at least 0, not -1"):
        nxn.sample_negative_cycles(G, -1)
    with pytest.raises(ValueError, match=r"seed must be .*, not 'one'"):
        nxn.sample_negative_cycles(G, 1, seed="one")


@pytest.mark.parametrize("question", ["count", "by edge"])
def test_a_count_warns_once_of_rounding_noise(way, question):
    G = graph([(0, 1, 0.1), (1, 2, 0.7), (2, 3, -0.8), (3, 0, 0.0), (0, 2, 0.5), (3, 1, -1.0)])
    with pytest.warns(UserWarning, match="noise") as caught:
        QUESTIONS[question](G)
    assert len(caught) == 1
    assert QUESTIONS[question](G, threshold=-1e-12)
    assert QUESTIONS[question](G, weight=lambda u, v, data: Decimal(str(data["weight"])))


@pytest.mark.parametrize("question", ["by edge", "sample"])
@pytest.mark.parametrize("timeout", [0, 0.1])
def test_a_timeout_leaves_no_part_that_would_mislead(way, question, timeout):
    with pytest.raises(TimeoutError) as caught:
        QUESTIONS[question](all_negative(30), timeout=timeout)
    assert caught.value.best is None


def test_after_a_timeout_the_count_so_far_has_what_merging_has_counted():
    G = nx.disjoint_union(all_negative(30), instances.graph_of("diamonds(200)"))
    with pytest.raises(TimeoutError, match=r"at least 1\.60693e\+60 cycles") as caught:
        nxn.count_negative_cycles(G, timeout=0.5)
    assert 2**200 <= caught.value.best < 2**200 + math.factorial(30)


@posix
@every_question
def test_ctrl_c_ends_it(on_alarm, way, ask):
    def interrupt(*_):
        raise KeyboardInterrupt

    G = all_negative(30)
    on_alarm(interrupt, 0.05)
    with pytest.raises(KeyboardInterrupt) as caught:
        ask(G, timeout=30)
    assert not isinstance(caught.value.__context__, TimeoutError)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_under_a_memory_cap_merging_gives_up_and_the_listing_goes_on():
    code = """
        import resource, psutil, counts, instances
        from nx_negcycles._search.options import Run
        from nx_negcycles._search.query import Query
        from nx_negcycles._search.search import Search
        fine, coarse = counts.fine_weights("diamonds(22)"), instances.graph_of("diamonds(70)")
        used = psutil.Process().memory_info().vms
        for megabytes in (50, 120):
            resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, -1))
            for G in fine, coarse:
                search = Search.of_graph(G, "weight", Query(without=("MergingShare",)))
                print(max(search.count_by_edge(Run()).values()))
    """
    assert run_python(code).split() == [str(2**22), str(2**70)] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize(
    "steps",
    [
        "[[-1]] + [[0]] * 60_000 + [[0, 0]] * 30_000",
        "[[-(10**6001)], *[[0, 0]] * 40, *([0, 2**i] for i in range(18)), [0, 10**6000], [0]]",
    ],
    ids=["huge counts", "huge slacks"],
)
def test_huge_numbers_under_a_memory_cap_end_in_an_error(steps):
    """Each step of the ring has a parallel edge for each of its weights."""
    code = f"""
        import resource, psutil, networkx as nx
        from nx_negcycles._search.options import Run
        from nx_negcycles._search.query import Query
        from nx_negcycles._search.search import Search
        steps, G = {steps}, nx.MultiDiGraph()
        for at, weights in enumerate(steps):
            G.add_weighted_edges_from((at, (at + 1) % len(steps), w) for w in weights)
        search = Search.of_graph(G, "weight", Query(as_edges=True, without=("MergingShare",)))
        limit = psutil.Process().memory_info().vms + 400 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        try:
            search.count_by_edge(Run(timeout=1.5))
        except (MemoryError, TimeoutError):
            print("error")
    """
    assert run_python(code) == "error\n"
