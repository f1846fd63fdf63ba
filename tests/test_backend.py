import collections
import math
import os
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import instances
import nx_negcycles as nxn
from support import graph, run_python

FUNCTIONS = {"simple_negative_cycles", "negative_edge_cycle", "find_negative_cycle"}


@pytest.fixture
def prioritised(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["negcycles"])


def test_it_is_registered():
    assert set(nx.utils.backends.backend_info["negcycles"]["functions"]) == FUNCTIONS
    assert (
        nx.utils.backends._registered_algorithms["simple_negative_cycles"]
        is nxn.simple_negative_cycles
    )


@pytest.mark.usefixtures("prioritised")
@pytest.mark.parametrize("backend", [None, "negcycles"])
def test_changes_in_place_are_seen_without_a_cache_warning(backend):
    G = graph([(0, 1, 1), (1, 0, "heavy")])
    with pytest.raises(TypeError, match=r"edge \(1, 0\)"):
        nx.negative_edge_cycle(G, backend=backend)
    for weight, expected in [(1, []), (-2, [[0, 1]]), (-1, [])]:
        G[1][0]["weight"] = weight
        assert nx.negative_edge_cycle(G, backend=backend) is bool(expected)
        assert list(nxn.simple_negative_cycles(G, backend=backend)) == expected


def test_it_keeps_networkxs_exceptions_and_shapes():
    G = graph([(0, 1, 1), (1, 1, -1)])
    assert nx.find_negative_cycle(G, 0, backend="negcycles") == [1, 1]
    with pytest.raises(nx.NodeNotFound, match="Source 7 not in G"):
        nx.find_negative_cycle(G, 7, backend="negcycles")


@pytest.mark.parametrize("backend", [None, "negcycles", "networkx"])
def test_a_table_is_dispatched(backend):
    table = nxn.from_edge_table({"source": [0, 1], "target": [1, 0], "weight": [1, -2]})
    assert list(nxn.simple_negative_cycles(table, backend=backend)) == [[0, 1]]
    assert nx.negative_edge_cycle(table, backend=backend)


@pytest.mark.parametrize("backend", [None, "negcycles", "networkx"])
def test_a_tables_own_column_is_its_weight_on_any_backend(backend):
    table = nxn.from_edge_table(
        {"source": [0, 1], "target": [1, 0], "cost": [1, -2]}, weight="cost"
    )
    for options in ({}, {"weight": "cost"}):
        assert list(nxn.simple_negative_cycles(table, backend=backend, **options)) == [[0, 1]]
        assert nx.negative_edge_cycle(table, backend=backend, **options)


def test_a_source_is_found_by_its_hash():
    G = graph([((0, 1), 5, 1), (5, 6, -1), (6, 5, 0)])
    assert nx.find_negative_cycle(G, np.int64(5), backend="negcycles") == [5, 6, 5]


@pytest.mark.usefixtures("prioritised")
@pytest.mark.parametrize("backend", [None, "negcycles"])
@pytest.mark.parametrize("weight", [-math.inf, math.nan])
def test_a_weight_with_no_exact_sum_is_left_to_networkx(weight, backend):
    G = graph([(0, 1, -1), (1, 0, 0), (2, 3, weight)])
    assert nx.find_negative_cycle(G, 0, backend=backend) == [0, 1, 0]
    assert nx.negative_edge_cycle(G, backend=backend) == nx.negative_edge_cycle(
        G, backend="networkx"
    )


def test_a_cycle_is_found_from_every_source_of_binance():
    G = instances.graph_of("binance()")
    assert len(G) == 194
    for source in G:
        assert (
            nx.path_weight(G, nx.find_negative_cycle(G, source, backend="negcycles"), "weight") < 0
        )


def test_importing_networkx_does_not_load_the_package():
    code = "import sys, networkx; print([name for name in sys.modules if 'negcycles' in name])"
    assert run_python(code) == "['_nx_negcycles_info']\n"


def test_importing_the_package_loads_no_extra():
    code = """
        import sys, nx_negcycles
        print({"dask", "matplotlib", "pyarrow", "tqdm"} & set(sys.modules))
    """
    assert run_python(code) == "set()\n"


@pytest.mark.parametrize("modules", ["networkx, nx_negcycles", "nx_negcycles, networkx"])
def test_either_import_order_and_a_reload(modules):
    code = f"""
        import importlib, {modules}
        G = networkx.DiGraph([(0, 0, dict(weight=-1))])
        importlib.reload(nx_negcycles._search.cycles)
        importlib.reload(nx_negcycles)
        for backend in (None, "negcycles", "networkx"):
            print(list(nx_negcycles.simple_negative_cycles(G, backend=backend)))
        print(networkx.negative_edge_cycle(G, backend="negcycles"))
    """
    assert run_python(code).split() == ["[[0]]"] * 3 + ["True"]


def test_networkxs_own_tests_pass_on_our_functions(tmp_path):
    tests = "networkx.algorithms.shortest_paths.tests.test_weighted"
    log = ["--log-file=log", "--log-file-level=DEBUG"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--pyargs", tests, *log],
        env={**os.environ, "NETWORKX_TEST_BACKEND": "negcycles", "NETWORKX_FALLBACK_TO_NX": "True"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
    assert "xfailed" not in result.stdout
    text = (tmp_path / "log").read_text()
    calls = collections.Counter(
        re.findall(r"Using backend 'negcycles' for call to [`'](\w+)", text)
    )
    assert calls["negative_edge_cycle"] > 20
    assert calls["find_negative_cycle"] >= 4
    assert not re.search(r"[Ff]alling back.*(negative_edge_cycle|find_negative_cycle)", text)
