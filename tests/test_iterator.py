"""Laziness, interruption, threads and memory."""

import gc
import itertools
import signal
import threading
import time
import weakref
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import instances
import nx_negcycles as nxn
from support import ALGORITHMS, all_negative, as_set, barren, graph, posix, run_python


def thread_count():
    return psutil.Process().num_threads()


@pytest.mark.parametrize("workers", [1, 2])
def test_memory_stays_flat_over_ten_million_cycles(workers):
    cycles = nxn.simple_negative_cycles(all_negative(13), workers=workers)
    deque(itertools.islice(cycles, 10**6), 0)
    before = psutil.Process().memory_info().rss
    deque(itertools.islice(cycles, 9 * 10**6), 0)
    time.sleep(0.3)  # Workers that were not held back would run ahead now.
    assert cycles.stats.cycles == 10**7
    assert psutil.Process().memory_info().rss - before < 20e6


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_first_cycle_does_not_wait_for_the_rest(algorithm):
    cycles = nxn.simple_negative_cycles(all_negative(40), algorithm=algorithm)
    assert cycles.stats == (0, 0, 0, 0)
    assert iter(cycles) is cycles
    assert len(next(cycles)) >= 2
    assert cycles.stats.cycles == 1
    assert 0 < cycles._work() < 10**6
    cycles.close()
    assert list(cycles) == []


def test_a_ring_takes_linear_work():
    """The work counted includes that of planning and of every bound."""
    for n in (10_000, 100_000):
        cycles = nxn.simple_negative_cycles(instances.graph_of(f"ring({n})"))
        assert [len(cycle) for cycle in cycles] == [n]
        assert 10 * n < cycles._work() < 200 * n


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_timeout_never_looks_like_the_end(algorithm, workers):
    (G, options), threads = barren(), thread_count()
    cycles = nxn.simple_negative_cycles(
        G, timeout=0.2, algorithm=algorithm, workers=workers, **options
    )
    for _ in range(2):
        with pytest.raises(TimeoutError, match="incomplete"):
            next(cycles)
    assert cycles.stats.seconds >= 0.2
    assert thread_count() <= threads


def test_the_consumers_time_is_not_counted():
    cycles = nxn.simple_negative_cycles(all_negative(5), timeout=0.5)
    next(cycles)
    time.sleep(0.6)
    assert len(list(cycles)) == 83


@posix
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_ctrl_c_works_while_nothing_is_found(on_alarm, algorithm, workers):
    (G, options), threads = barren(), thread_count()
    on_alarm(signal.default_int_handler, 0.2)
    with pytest.raises(KeyboardInterrupt):
        nxn.count_negative_cycles(G, algorithm=algorithm, workers=workers, timeout=60, **options)
    assert thread_count() <= threads


@posix
def test_a_listing_goes_on_after_interrupts_and_loses_nothing(on_alarm):
    def interrupt(*_):
        if inside:
            raise InterruptedError

    G, found, inside, interrupts = instances.graph_of("cord(60, 1)"), [], False, 0
    cycles = nxn.simple_negative_cycles(G, algorithm="all_nc")
    on_alarm(interrupt, 0.05, 0.05)
    while True:
        try:
            inside = True
            found.extend(cycles)
            inside = False
            break
        except InterruptedError:
            inside, interrupts = False, interrupts + 1
    assert interrupts > 0
    assert as_set(found) == as_set(nxn.simple_negative_cycles(G))


@posix
def test_a_signal_handler_cannot_deadlock_the_iterator(on_alarm):
    G, options = barren()
    cycles = nxn.simple_negative_cycles(G, **options)
    on_alarm(lambda *_: next(cycles), 0.1)
    with pytest.raises(ValueError, match="already executing"):
        next(cycles)


def test_other_threads_run_and_can_watch_and_close_it():
    G, options = barren()
    cycles = nxn.simple_negative_cycles(G, timeout=60, **options)
    with ThreadPoolExecutor() as pool:
        listing = pool.submit(list, cycles)
        while cycles.stats.subproblems < 10**6 and not listing.done():
            time.sleep(0.01)
        cycles.close()
        assert listing.result() == []


def test_threads_sharing_an_iterator_lose_and_repeat_nothing():
    G = instances.graph_of("cord(50, 2)")
    cycles, ready = nxn.simple_negative_cycles(G), threading.Barrier(4)

    def take(_):
        ready.wait()
        return list(cycles)

    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(take, range(4)))
    assert as_set(itertools.chain(*shares)) == as_set(nxn.simple_negative_cycles(G))


@pytest.mark.parametrize("started", [False, True])
def test_an_iterator_in_a_reference_cycle_is_freed(started):
    class Node:
        pass

    node = Node()
    node.cycles = nxn.simple_negative_cycles(
        graph([(node, 1, -1), (1, node, 0), (1, 1, -1), (node, node, -1)])
    )
    if started:
        next(node.cycles)
    alive = weakref.ref(node)
    del node
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("end", ["close", "drop"])
def test_ending_an_iterator_stops_its_threads(end):
    threads = thread_count()
    cycles = nxn.simple_negative_cycles(all_negative(40), workers=3)
    deque(itertools.islice(cycles, 10**6), 0)
    assert thread_count() > threads
    if end == "close":
        cycles.close()
    else:
        del cycles
    time.sleep(0.05)  # The system may list a joined thread a moment longer.
    assert thread_count() <= threads


def test_a_small_graph_starts_no_threads():
    threads = thread_count()
    assert all(
        thread_count() <= threads for _ in nxn.simple_negative_cycles(all_negative(5), workers=4)
    )


@posix
def test_fork_and_interpreter_exit_with_threads_running():
    code = """
        import itertools, os, warnings, nx_negcycles as nxn
        from support import all_negative
        warnings.simplefilter("ignore", DeprecationWarning)
        inherited = nxn.simple_negative_cycles(all_negative(40), workers=2)
        next(itertools.islice(inherited, 10**6, None))
        if os.fork() == 0:
            print(nxn.count_negative_cycles(all_negative(10), workers=2))
            try:
                list(inherited)
            except RuntimeError as error:
                print("fork" in str(error))
        else:
            print(os.wait()[1])
    """
    assert run_python(code).split() == ["1112073", "True", "0"]


@posix
def test_a_child_forked_during_next_raises():
    code = """
        import os, threading, time, warnings, nx_negcycles as nxn
        from support import barren
        warnings.simplefilter("ignore", DeprecationWarning)
        G, options = barren()
        cycles = nxn.simple_negative_cycles(G, **options)
        threading.Thread(target=list, args=[cycles]).start()
        while not cycles.stats.subproblems:
            time.sleep(0.01)
        if os.fork() == 0:
            try:
                next(cycles)
            except RuntimeError as error:
                print("fork" in str(error), cycles.stats.cycles, flush=True)
            os._exit(0)
        os.wait()
        cycles.close()
    """
    assert run_python(code).split() == ["True", "0"]


def test_progress_moves_while_nothing_is_found(capsys):
    G, options = barren()
    with pytest.raises(TimeoutError):
        nxn.count_negative_cycles(G, progress=True, timeout=1, **options)
    assert capsys.readouterr().err.count("\r0 cycles") > 3
    assert len(list(nxn.simple_negative_cycles(all_negative(5), progress=True))) == 84
    assert "84 cycles" in capsys.readouterr().err
