"""The promises about memory, time-outs, threads and parts hold under budgets too."""

import itertools
import random
import sys
import time

import networkx as nx
import pytest

import instances
import nx_negcycles as nxn
from support import all_negative, as_set, knapsack_ring, posix, run_python


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("spelt_out", [False, True])
@pytest.mark.parametrize(("bits", "workers"), [(40, 1), (40, 2), (200, 1)])
def test_a_knapsack_too_large_for_memory_is_an_error(spelt_out, bits, workers):
    code = f"""
        import resource, psutil, nx_negcycles as nxn
        from support import all_negative, knapsack_ring
        G, budgets = knapsack_ring({bits}, spelt_out={spelt_out})
        used = psutil.Process().memory_info().vms
        for megabytes in (70, 150, 250):
            resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, -1))
            try:
                nxn.most_negative_cycles(G, 1, budgets=budgets, workers={workers})
            except MemoryError:
                print("error")
        print(nxn.count_negative_cycles(all_negative(3)))
    """
    assert run_python(code).split() == ["error", "error", "error", "5"]


@posix
@pytest.mark.parametrize("spelt_out", [False, True])
def test_no_step_of_a_large_knapsack_holds_up_a_timeout_or_a_signal(on_alarm, spelt_out):
    """A step that grows with the knapsack, such as a sort, takes a fixed share of any run."""
    G, budgets = knapsack_ring(40, spelt_out=spelt_out)
    heard = [time.thread_time()]
    on_alarm(lambda *_: heard.append(time.thread_time()), 0.01, 0.01)
    with pytest.raises(TimeoutError):
        nxn.most_negative_cycles(G, 1, budgets=budgets, timeout=4)
    heard = [*heard, time.thread_time()]
    assert max(b - a for a, b in itertools.pairwise(heard)) < (heard[-1] - heard[0]) / 10


def test_a_weight_function_sees_one_parallel_edge_at_a_time_under_a_budget():
    G, seen = nx.MultiDiGraph(), []
    G.add_edge(0, 1, "fast", weight=-5, fuel=9)
    G.add_edge(0, 1, "slow", weight=-3, fuel=1)
    G.add_edge(1, 0, "back", weight=1, fuel=1)

    def weight(u, v, keyed):
        seen.append(list(keyed))
        return min(data["weight"] for data in keyed.values())

    assert nxn.most_negative_cycles(G, 1, weight=weight) == [([0, 1], -4)]
    assert seen == [["fast", "slow"], ["back"]]
    seen.clear()
    assert nxn.most_negative_cycles(G, 1, weight=weight, budgets={"fuel": 5}) == [([0, 1], -2)]
    assert seen == [["fast"], ["slow"], ["back"]]


def work_of_parts(G, **options):
    parts = [iter(part) for part in nxn.split_search(G, 4, timeout=20, **options)]
    return as_set(cycle for part in parts for cycle in part), sum(part._work() for part in parts)


@pytest.mark.parametrize("name", ["grid(60, 60, 1)", "schedule(3000, 40, 1)"])
@pytest.mark.usefixtures("parts_that_search")
def test_parts_under_a_budget_that_leaves_nothing_out_take_no_more_work(name):
    G = instances.graph_of(name)
    nx.set_edge_attributes(G, 1, "steps")
    cycles, plain = work_of_parts(G)
    same, limited = work_of_parts(G, budgets={"steps": len(G) - 1})
    assert same == cycles != set()
    assert limited < 1.2 * plain


@pytest.mark.usefixtures("parts_that_search")
def test_parts_under_a_tight_budget_prune_by_it():
    G, rng = all_negative(30), random.Random(1)
    nx.set_node_attributes(G, {v: rng.randint(1, 30) for v in G}, "load")
    cycles, taken = work_of_parts(G, budgets={"load": 25})
    assert cycles == as_set(nxn.simple_negative_cycles(G, budgets={"load": 25})) != set()
    assert taken < 1000 * len(cycles)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the names of threads")
def test_the_two_searches_under_a_budget_share_their_threads():
    code = """
        import pathlib, threading, nx_negcycles as nxn
        from support import knapsack_ring
        G, budgets = knapsack_ring(40, spelt_out=True)
        counts, is_over = [], threading.Event()
        def watch():
            while not is_over.wait(0.001):
                try:
                    tasks = pathlib.Path("/proc/self/task").iterdir()
                    counts.append([(t / "comm").read_text() for t in tasks].count("negcycles\\n"))
                except OSError:
                    pass
        threading.Thread(target=watch).start()
        try:
            nxn.most_negative_cycles(G, 10**5, budgets=budgets, workers=2, timeout=1.5)
        except TimeoutError:
            # A thread that has ended can stay in the list for a moment.
            print(sorted(counts)[len(counts) * 9 // 10])
        finally:
            is_over.set()
    """
    assert run_python(code) == "2\n"
