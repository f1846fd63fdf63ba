import json
import math
import warnings
from itertools import islice

import networkx as nx
import pytest

import instances
import nx_negcycles as nxn
import public
import workloads
from data import data_file
from harness import count_until
from support import ALGORITHMS, ROOT, as_set, graph

EXPECTED = instances.expected_counts()
CASES = json.loads((ROOT / "tests" / "cases.json").read_text())
#: The benchmark runs the paper's slower rows.
QUICK_PAPER_ROWS = [
    name
    for (name, _), count in EXPECTED.items()
    if name.startswith(("complete", "cord", "lattice"))
    and count < 15_000
    and name not in ("complete(13, 1.4)", "complete(14, 1.4)", "complete(17, 1.4)")
]


#: The benchmark checks these, which take seconds each.
SLOW = ("cord(66, 2)",)


@pytest.mark.parametrize(("name", "length_bound"), [key for key in EXPECTED if key[0] not in SLOW])
def test_expected_counts(name, length_bound):
    G = instances.graph_of(name)
    assert nxn.count_negative_cycles(G, length_bound=length_bound) == EXPECTED[name, length_bound]


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
@pytest.mark.parametrize("name", QUICK_PAPER_ROWS)
def test_the_papers_rows_on_its_algorithms(name, algorithm):
    G = instances.graph_of(name)
    found = as_set(nxn.simple_negative_cycles(G, algorithm=algorithm))
    assert len(found) == EXPECTED[name, None]
    assert found == as_set(nxn.simple_negative_cycles(G))


@pytest.mark.parametrize(
    ("name", "subproblems"),
    [
        # The paper's own counts.
        ("complete(10, 1.4)", [3, 3]),
        ("cord(20, 1)", [22, 22]),
        ("cord(10, 2)", [8, 8]),
        ("lattice(5, 20)", [1107, 1107]),
        ("lattice(5, 40)", [31689, 31689]),
        # These depend on how ties are broken. benchmarks/paper_tables.py has the paper's.
        ("paper_example()", [28, 22]),
        ("complete(11, 1.4)", [7020, 174]),
        ("complete(8, 2)", [1317, 1105]),
        ("complete(9, 2)", [4279, 1960]),
        ("cord(40, 1)", [2341, 2297]),
        ("cord(30, 2)", [1763, 1740]),
    ],
)
def test_the_subproblems_of_the_papers_searches(name, subproblems):
    searches = (
        count_until(100, instances.graph_of(name), algorithm=one) for one in ALGORITHMS[:0:-1]
    )
    assert [cycles.stats.subproblems for cycles, _ in searches] == subproblems


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_four_cycles_of_section_4(algorithm):
    edges = instances.paper_example()
    numbers = {(u, v): number for number, (u, v, _) in enumerate(edges, 1)}
    found = nxn.simple_negative_edge_cycles(graph(edges), algorithm=algorithm)
    assert sorted(sorted(numbers[edge] for edge in cycle) for cycle in found) == [
        [4, 6, 9, 14, 21, 23, 26, 30, 39],
        [5, 6, 8, 9, 14, 21, 23, 26, 30, 39],
        [5, 6, 11, 14],
        [19, 21, 23, 26, 30, 39],
    ]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_cases(case, algorithm):
    G, options = graph(case["edges"], nx.MultiDiGraph), {**case["options"], "algorithm": algorithm}
    with warnings.catch_warnings(action="ignore"):
        assert sorted(nxn.simple_negative_cycles(G, **options)) == sorted(case["cycles"])
        assert (
            len(as_set(nxn.simple_negative_edge_cycles(G, **options))) == case["edge_cycle_count"]
        )


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ring(100000)", 1),
        ("mixture(100)", 135 + 10348 + 3775 + 1365 + 13),
        ("plateau(100, 20)", 20),
        ("cliff(100)", 135 + 1),
        ("dead_ends(30, 30)", 1),
        ("islands(5000)", 5000),
    ],
)
def test_graphs_that_trap_a_naive_search(name, count):
    assert len(as_set(nxn.simple_negative_cycles(instances.graph_of(name), timeout=100))) == count


def test_a_long_schedule_is_searched_near_its_faults():
    """Time gives the weights a trend. Unless centring takes it out, every fault costs a pass."""
    G = instances.graph_of("schedule(20000, 100, 1)")
    cycles = nxn.simple_negative_cycles(G)
    assert len(as_set(cycles)) == 234
    assert cycles._work() < 200 * len(G.edges)


@pytest.mark.parametrize("name", ["grid(100, 50, 1)", "schedule(3000, 100, 1)"])
def test_a_high_threshold_does_not_slow_the_best_negative_cycles(name):
    G = instances.graph_of(name)
    lightest = sorted(weight for _, weight in nxn.simple_negative_cycles(G, with_weight=True))[:10]
    work = []
    for threshold in (0, math.inf):
        cycles = nxn.simple_negative_cycles(
            G, threshold=threshold, order="weight", with_weight=True
        )
        assert [weight for _, weight in islice(cycles, 10)] == lightest
        work.append(cycles._work())
    assert work[1] < 2.5 * work[0]


def test_the_best_route_among_clustered_prizes():
    G = instances.graph_of("pricing('B-n50-k8-40')")
    cycles = nxn.simple_negative_cycles(
        G, through=0, length_bound=11, order="weight", with_weight=True
    )
    assert next(cycles)[1] == -270996
    assert cycles._work() < 10**8  # Without neighbourhoods it is billions.


@pytest.mark.parametrize(
    ("name", "weight"),
    [("B-n45-k6-54", -3574043), ("B-n50-k8-40", -676703), ("P-n50-k7-92", -123443)],
)
def test_the_best_route_of_any_length(name, weight):
    """CP-SAT proves these weights. Without subtours the search does not end in 15 s."""
    G = instances.graph_of(f"pricing('{name}')")
    assert nxn.most_negative_cycles(G, 1, through=0, timeout=100)[0][1] == weight


def test_a_search_rich_in_cycles_spends_little_on_ascents():
    G = instances.graph_of("market(30, 550, 1)")
    work = [
        count_until(100, G, without=("GainRule", *off))[0]._work() for off in ((), ("Subtours",))
    ]
    assert work[0] < 1.1 * work[1]


def test_binance_streams_distinct_negative_cycles():
    G = instances.graph_of("binance()")
    cycles = as_set(nxn.simple_negative_cycles(G))
    assert len(cycles) == 26712
    assert all(nx.path_weight(G, [*cycle, cycle[0]], "weight") < 0 for cycle in cycles)


def test_peregrine_multigraph():
    adjacency = json.loads(data_file("peregrine_multigraph.json").read_text())
    G = nx.from_dict_of_dicts(adjacency, nx.MultiDiGraph, multigraph_input=True)
    assert nxn.count_negative_cycles(G, length_bound=4) == 15
    assert len(as_set(nxn.simple_negative_edge_cycles(G, length_bound=4))) == 25


def test_spprclib():
    G = instances.graph_of("pricing('B-n45-k6-54')")
    assert nxn.count_negative_cycles(G, length_bound=3) == 26994


#: The benchmark asks about the largest graphs, which take seconds each to make.
QUESTIONS = [question for question in workloads.questions() if "131072" not in question.graph]


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_real_questions(question):
    assert question.ask(workloads.last_graph(question.graph), timeout=100) == question.answer


@pytest.mark.parametrize(
    ("name", "least", "most"), [("s5378", 49.99, 168.94), ("s38417", 42.15, 262.67)]
)
def test_the_published_cycle_ratios(name, least, most):
    G = public.timed_circuit(name)
    assert round(float(nxn.minimum_mean_cycle(G, transit="transit")[1]), 2) == least
    negated = nxn.minimum_mean_cycle(
        G, weight=lambda u, v, edges: -next(iter(edges.values()))["weight"], transit="transit"
    )
    assert round(-float(negated[1]), 2) == most


def test_the_shortest_conflict_of_a_job_shop():
    G = instances.graph_of("jobshop('ta71', 10)")
    assert len(next(nxn.simple_negative_cycles(G, order="length", timeout=100))) == 84
