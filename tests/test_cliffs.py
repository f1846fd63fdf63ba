"""Ceilings on counted work, where a small change to a question could multiply its cost."""

import random
from itertools import islice

import networkx as nx
import pytest

import instances
import nx_negcycles as nxn
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search
from showcases import SHOWCASES
from support import as_set, graph
from workloads import last_graph


def work(G, k=None, *, found, **options):
    """The work of listing the first `k` cycles, of which there must be `found`."""
    cycles = nxn.simple_negative_cycles(G, timeout=100, **options)
    assert sum(1 for _ in islice(cycles, k)) == found
    return cycles._work()


@pytest.mark.parametrize("nodes", [2048, 16384])
@pytest.mark.parametrize(
    ("k", "options", "passes"),
    [
        (1, {}, 15),
        (100, {}, 400),
        (1, {"min_length": 100}, 400),
        (1, {"through": 7}, 400),
        (1, {"length_bound": 4}, 300),
        (1, {"threshold": -100_000}, 400),
        (1, {"order": "length"}, 400),
    ],
)
def test_the_first_cycles_take_linear_work_where_cycles_are_everywhere(nodes, k, options, passes):
    G = last_graph(f"feasibility('rand5', {nodes}, 'many')")
    assert work(G, k, found=k, **options) < passes * G.size()


def test_a_short_question_about_one_node_reads_only_what_is_near():
    G = last_graph("feasibility('rand5', 8192, 'many')")
    assert work(G, found=0, through=7, length_bound=6) < 8 * G.size()


@pytest.mark.parametrize("k", [2, 33, 130, 700, 1600, 4700, 14000])
def test_the_first_k_by_weight_cost_a_few_searches_for_the_best_k(k):
    G = last_graph("market(40, 900, 3)")
    search = Search.of_graph(G, "weight", Query(10))
    best = search.cycles(Run(best=k))
    assert sum(1 for _ in best) == k
    assert work(G, k, found=k, order="weight", length_bound=10) < 5 * best._work()


def test_neither_an_order_by_length_nor_a_loose_bound_repeats_the_search_often():
    G = instances.graph_of("temporal('lanes', 200, 5)")
    plain = work(G, found=689)
    assert work(G, found=689, order="length") < 5 * plain
    assert work(G, found=689, length_bound=60) < 2 * plain


def test_the_first_cycle_through_a_node_comes_about_as_soon_as_the_shortest():
    G = instances.graph_of("mostly_positive(1000, 10, 14)")
    for node in range(30, 40):
        shortest = work(G, 1, found=1, through=node, order="length")
        assert work(G, 1, found=1, through=node) < 4 * shortest


@pytest.mark.parametrize("options", [{"threshold": 1}, {"through": range(20000)}])
def test_a_ring_is_walked_once(options):
    G = instances.graph_of("ring(20000)")
    assert work(G, found=1, **options) < 200 * G.size()


def test_a_plateau_of_zeros_is_left_out():
    G = instances.graph_of("plateau(100, 20)")
    assert work(G, found=20) < 30 * G.size()


@pytest.mark.parametrize(
    ("name", "count", "each"), [("complete(12, 2)", 699901, 110), ("cord(54, 3)", 295924, 300)]
)
def test_the_papers_crowded_graphs_take_little_work_for_each_cycle(name, count, each):
    assert work(instances.graph_of(name), found=count) < each * count


@pytest.mark.parametrize("dear", [[0], [0, 20]])
def test_dear_parallel_edges_are_not_found_by_trying_every_choice(dear):
    edges = [(v, (v + 1) % 40, w) for v in range(40) for w in (-2, 1000 if v in dear else -1)]
    G, required = graph(edges, nx.MultiDiGraph), [(v, v + 1, 1) for v in dear]
    assert as_set(nxn.simple_negative_edge_cycles(G, through_edges=required, timeout=100)) == set()
    monitor = nxn.CycleMonitor(G, length_bound=40)
    assert list(monitor.update([(*edge, 999) for edge in required])) == []


def test_arbitrage_through_one_parallel_edge():
    G = graph([(0, 1, 2), (0, 1, 3), (1, 0, 1)], nx.MultiDiGraph, weight="rate")
    assert list(nxn.arbitrage_cycles(G, through_edges=[(0, 1, 0)])) == [([(0, 1, 0), (1, 0, 0)], 1)]


@pytest.mark.parametrize(("seed", "lightest"), [(1, -540), (2, -290), (4, -502)])
def test_the_best_so_far_beats_the_cycles_of_an_optimal_assignment(seed, lightest):
    """SciPy's linear_sum_assignment gives these weights."""
    G = instances.graph_of(f"mostly_positive(1000, 10, 14, {seed})")
    try:
        best = nxn.most_negative_cycles(G, 1, timeout=1)
    except TimeoutError as error:
        best = error.best
    [(cycle, weight)] = best
    assert nx.path_weight(G, [*cycle, cycle[0]], "weight") == weight <= lightest


def test_a_guess_from_the_cover_settles_a_dense_graph():
    """CP-SAT proves this weight."""
    cycles = nxn.simple_negative_cycles(
        instances.graph_of("preference(0, 8, False)"), order="weight", with_weight=True, timeout=100
    )
    assert next(cycles)[1] == -24_546_789
    assert cycles._work() < 10**9


@pytest.mark.parametrize("case", SHOWCASES, ids=lambda case: case.mechanism)
def test_a_question_that_needs_a_mechanism_stays_under_its_ceiling(case):
    answer, taken = case.ask(case.make(), timeout=100)
    assert answer == case.answer
    assert taken < case.max_work


def test_a_ring_of_negative_edges_takes_linear_work():
    G = nx.cycle_graph(20_000, nx.DiGraph)
    nx.set_edge_attributes(G, -1, "weight")
    assert work(G, found=1) < 300 * len(G)


@pytest.mark.parametrize("seed", range(4, 8))
def test_a_search_that_loses_its_way_after_a_few_cycles_still_gives_short_ones(seed):
    rng, G = random.Random(seed), nx.DiGraph()
    for u, v in nx.grid_2d_graph(30, 30).edges:
        G.add_edges_from([(u, v), (v, u)], weight=rng.randint(-30, 100))
    assert work(G, 100, found=100) < 5 * 10**7


def test_moats_do_not_outweigh_the_search_on_a_large_symmetric_lattice():
    cycles = nxn.simple_negative_cycles(
        instances.graph_of("symmetric(100, 2, 10, 3)"), min_length=3
    )
    assert all(len(cycle) >= 3 for cycle in cycles)
    assert cycles._work() < 4 * 10**8
