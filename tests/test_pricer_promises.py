"""A pricer keeps the promises about time-outs, Ctrl-C, memory and threads, and repeats itself."""

import copy
import itertools
import pickle
import random
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import nx_negcycles as nxn
import pricing
from support import all_negative, as_set, barren, posix, run_python

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's accounts of memory")


def random_prices(G, seed):
    rng = random.Random(seed)
    return [rng.uniform(0, 45) for _ in G]


def answers(pricer, G, disturb=lambda: None):
    found = []
    for seed in range(6):
        disturb()
        found.append(pricer.cycles(random_prices(G, seed), 30))
    return found


def interrupt(*_):
    raise KeyboardInterrupt


@posix
def test_calls_that_fail_leave_no_trace_in_later_ones(on_alarm):
    G, options = pricing.routing(60, 400, 600)
    pricer, hopeless = nxn.Pricer(G, **options), [200] * len(G)

    def disturb():
        with pytest.raises(TimeoutError) as late:
            pricer.cycles(hopeless, 5, best=True, timeout=0.1)
        weights = [weight for _, weight in late.value.best]
        assert weights == sorted(weights)
        assert len(as_set(cycle for cycle, _ in late.value.best)) <= 5
        kept.append(len(weights))
        on_alarm(interrupt, 0.02)
        with pytest.raises(KeyboardInterrupt):
            pricer.cycles(hopeless, best=True)

    kept = []
    assert answers(pricer, G, disturb) == answers(nxn.Pricer(G, **options), G)
    assert max(kept) == 5


def test_another_process_gives_the_same_answers():
    code = """
        import nx_negcycles as nxn, networkx as nx, pricing
        from test_pricer_promises import answers
        G, options = pricing.routing(30, 100)
        G = nx.relabel_nodes(G, str)
        print(answers(nxn.Pricer(G, through={"0", "1"}, budgets=options["budgets"]), G))
    """
    first, second = (run_python(code, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second
    assert first.count("([") > 100


def test_reading_many_edge_prices_minds_the_timeout():
    G = nx.MultiDiGraph([(0, 1, {"weight": 2})] * 20_000 + [(1, 0, {"weight": 0})])
    prices = dict.fromkeys(G.edges, 0) | {(0, 1, 777): 3}
    with pytest.raises(TimeoutError, match="has no answer"):
        nxn.Pricer(G).cycles({}, edge_prices=prices, timeout=0)
    found = nxn.Pricer(G).cycles({}, edge_prices=prices, timeout=60)
    assert found == [([(0, 1, 777), (1, 0, 0)], -1)]


@pytest.mark.parametrize("timeout", [0, 0.05])
def test_a_search_that_has_found_nothing_times_out_and_never_looks_like_a_proof(timeout):
    G, options = barren()
    with pytest.raises(TimeoutError) as late:
        nxn.Pricer(G).cycles({}, timeout=timeout, **options)
    assert late.value.best == []


@posix
@pytest.mark.parametrize("price", [0, 0.1])
def test_no_step_of_a_call_for_millions_holds_up_a_signal(on_alarm, price):
    G, heard = all_negative(14), [time.thread_time()]

    def listen(*_):
        heard.append(time.thread_time())
        if heard[-1] - heard[0] > 1.5:
            on_alarm(signal.SIG_IGN, 0)
            raise KeyboardInterrupt

    on_alarm(listen, 0.01, 0.01)
    with pytest.raises(KeyboardInterrupt):
        nxn.Pricer(G).cycles([price] * len(G), 10**8, best=True)
    assert max(b - a for a, b in itertools.pairwise(heard)) < (heard[-1] - heard[0]) / 5


@linux
def test_a_call_too_large_for_memory_is_an_error_and_the_next_one_works():
    code = """
        import resource, psutil, nx_negcycles as nxn
        from support import all_negative, knapsack_ring
        G, budgets = knapsack_ring(40, spelt_out=True)
        calls = [(nxn.Pricer(G, budgets=budgets), 1), (nxn.Pricer(all_negative(14)), 10**9)]
        used = psutil.Process().memory_info().vms
        for megabytes in (70, 200):
            resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, -1))
            for pricer, k in calls:
                try:
                    pricer.cycles({0: 0.1}, k, best=True)
                except MemoryError:
                    print("error", len(pricer.cycles({})))
    """
    assert run_python(code).splitlines() == ["error 1"] * 4


@linux
def test_a_thousand_calls_do_not_grow_it():
    code = """
        import psutil, nx_negcycles as nxn, pricing
        from test_pricer_promises import random_prices
        G, options = pricing.routing(20, 100)
        pricer, sizes = nxn.Pricer(G, **options), []
        for seed in range(1200):
            pricer.cycles(random_prices(G, seed), 100, threshold=1000)
            sizes.append(psutil.Process().memory_info().rss)
        print(sizes[-1] - sizes[200])
    """
    assert int(run_python(code)) < 2 * 2**20


def test_threads_may_share_it():
    G, options = pricing.routing(20, 60)
    pricer, calls = nxn.Pricer(G, **options), [random_prices(G, seed) for seed in range(40)]

    def weights(pricer, prices):
        return [weight for _, weight in pricer.cycles(prices, 5, best=True)]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(weights, itertools.repeat(pricer), calls))
    assert found == [weights(nxn.Pricer(G, **options), prices) for prices in calls]
    assert any(found)


@pytest.mark.parametrize("how", [pickle.dumps, copy.copy, copy.deepcopy])
def test_it_cannot_be_stored(how):
    with pytest.raises(TypeError, match="make another from the graph"):
        how(nxn.Pricer(all_negative(2)))
