"""Every way out of a search keeps the same promises. Ctrl-C loses nothing, a cut-off listing never
looks complete, and running out of memory is an error."""

import itertools
import sys
import warnings
from fractions import Fraction

import networkx as nx
import pytest

import nx_negcycles as nxn
from support import all_negative, barren, graph, posix, run_python


def as_market(G):
    return graph(((u, v, 2.0**-w) for u, v, w in G.edges(data="weight")), weight="rate")


def arbitrage(G, threshold=0, **options):
    min_profit = 2.0**-threshold - 0.5
    return nxn.arbitrage_cycles(as_market(G), min_profit=min_profit, **options)


def part(G, **options):
    return iter(nxn.split_search(G, 1, **options)[0])


LISTINGS = {
    "nodes": nxn.simple_negative_cycles,
    "edges": nxn.simple_negative_edge_cycles,
    "threads": lambda G, **options: nxn.simple_negative_cycles(G, workers=2, **options),
    "by weight": lambda G, **options: nxn.simple_negative_cycles(G, order="weight", **options),
    "by length": lambda G, **options: nxn.simple_negative_cycles(G, order="length", **options),
    "arbitrage": arbitrage,
    "part": part,
}


class Lists:
    def __init__(self, cycles):
        self.items, self.found = cycles, []

    def read_on(self):
        """No Python code runs between taking an item and keeping it."""
        self.found.extend(self.items)

    def cycles(self):
        return [repr(item) for item in self.found]


class Reader(Lists):
    def __init__(self, cycles):
        super().__init__(iter(cycles.to_arrow(batch_size=5000).read_next_batch, None))

    def cycles(self):
        return [tuple(nodes) for batch in self.found for nodes in batch["nodes"].to_pylist()]


class NewReaders(Reader):
    def __init__(self, cycles):
        self.source, self.found = cycles, []

    def read_on(self):
        size = 3000 + len(self.found)
        self.found.extend(iter(self.source.to_arrow(batch_size=size).read_next_batch, None))


every_way_out = pytest.mark.parametrize(
    ("listing", "consumer"), list(itertools.product(LISTINGS, [Lists, Reader, NewReaders]))
)


@posix
@every_way_out
def test_ctrl_c_at_any_moment_loses_nothing(on_alarm, listing, consumer):
    def interrupt(*_):
        nonlocal inside
        if inside:
            inside = False
            raise KeyboardInterrupt

    cycles = LISTINGS[listing](all_negative(9))
    reader, inside, interrupts = consumer(cycles), False, 0
    on_alarm(interrupt, 0.001, 0.0037)
    while True:
        try:
            inside = True
            reader.read_on()
            inside = False
            break
        except KeyboardInterrupt:
            interrupts += 1
        except ValueError:  # The interrupt came after the end, which closed the iterator.
            inside = False
            break
    found = reader.cycles()
    assert interrupts > 0
    assert len(set(found)) == len(found) == cycles.stats.cycles == 125664


@every_way_out
@pytest.mark.parametrize("is_barren", [False, True])
def test_a_timeout_is_raised_again_and_again(listing, consumer, is_barren):
    G, options = barren() if is_barren else (all_negative(30), {})
    cycles = LISTINGS[listing](G, timeout=0.05, **options)
    reader = consumer(cycles)
    for _ in range(3):
        with pytest.raises(TimeoutError, match="incomplete"):
            reader.read_on()
    assert len(reader.cycles()) == cycles.stats.cycles


@pytest.mark.parametrize("listing", LISTINGS)
@pytest.mark.parametrize("consumer", [Lists, Reader])
def test_nothing_comes_after_close(listing, consumer):
    cycles = LISTINGS[listing](all_negative(9))
    reader = consumer(cycles)
    next(reader.items)
    delivered = cycles.stats.cycles
    cycles.close()
    reader.read_on()
    assert (reader.found, cycles.stats.cycles) == ([], delivered)


@pytest.mark.parametrize("listing", [name for name in LISTINGS if name != "arbitrage"])
@pytest.mark.parametrize("consumer", [Lists, Reader, NewReaders])
def test_an_error_on_the_way_loses_nothing(listing, consumer):
    G = nx.compose(all_negative(6), graph([("a", "b", 0.1), ("b", "c", 0.7), ("c", "a", -0.8)]))
    reader = consumer(LISTINGS[listing](nx.relabel_nodes(G, str)))
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="noise"):
        reader.read_on()
    reader.read_on()
    assert len(set(reader.cycles())) == len(reader.cycles()) == 410


def test_lists_and_batches_can_take_turns():
    cycles = nxn.simple_negative_cycles(all_negative(7))
    reader, found = cycles.to_arrow(batch_size=99), []
    for batch in reader:
        found += [*batch["nodes"].to_pylist(), *itertools.islice(cycles, 7)]
    assert len(set(map(tuple, found))) == len(found) == 2365


def test_counting_and_ranking_time_out():
    G, options = barren()
    with pytest.raises(TimeoutError):
        nxn.count_negative_cycles(G, timeout=0.05, **options)
    with pytest.raises(TimeoutError) as caught:
        nxn.count_negative_cycles(G, timeout=0.2)
    assert caught.value.best > 1000
    with pytest.raises(TimeoutError):
        nxn.minimum_mean_cycle(G, timeout=0)
    with pytest.raises(TimeoutError) as caught:
        nxn.most_negative_cycles(G, 3, timeout=0.5)
    weights = [weight for _, weight in caught.value.best]
    assert weights == sorted(weights) == [-len(cycle) for cycle, _ in caught.value.best]
    assert len(weights) == 3


def test_a_huge_ranking_gives_the_start_of_its_best_so_far():
    with pytest.raises(TimeoutError) as caught:
        nxn.most_negative_cycles(all_negative(13), 10**7, timeout=0.5)
    weights = [weight for _, weight in caught.value.best]
    assert weights == sorted(weights)
    assert weights[0] == -13


def test_a_slow_copy_ends_at_the_timeout():
    calls = itertools.count()
    cycles = nxn.simple_negative_cycles(all_negative(100), weight=lambda *_: next(calls), timeout=0)
    with pytest.raises(TimeoutError):
        next(cycles)
    assert next(calls) < 100


def test_the_timeout_counts_the_making_of_weights_and_the_copy():
    G = graph((u, v, Fraction(-1, 3)) for u, v in all_negative(30).edges)
    calls = itertools.count()
    with pytest.raises(TimeoutError):
        next(nxn.simple_negative_cycles(G, weight=lambda *_: sum(range(2000)) * -1, timeout=0.001))
    cycles = nxn.simple_negative_cycles(G, with_weight=True, timeout=0.2)
    with pytest.raises(TimeoutError):
        for _ in zip(cycles, calls, strict=False):
            pass
    # The search alone would find millions in that time.
    assert next(calls) < 500_000


@posix
@pytest.mark.parametrize(
    "read",
    [
        "duckdb.from_arrow(reader).aggregate('count(*)').fetchall()",
        "pyarrow.dataset.Scanner.from_batches(reader).to_table()",
    ],
)
def test_ctrl_c_reaches_a_search_on_another_librarys_thread(read):
    code = f"""
        import os, signal, threading, time, duckdb, pyarrow.dataset, nx_negcycles as nxn
        from support import barren
        G, options = barren()
        cycles = nxn.simple_negative_cycles(G, timeout=60, **options)
        reader = cycles.to_arrow()
        def interrupt():
            while cycles.stats.seconds < 0.2:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            try:
                {read}
            finally:
                time.sleep(0.01)
        except BaseException:
            print(cycles.stats.seconds < 60, signal.getsignal(2) is signal.default_int_handler)
    """
    assert run_python(code).split() == ["True", "True"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize(
    "hoard",
    [
        "list(nxn.simple_negative_cycles(G))",
        "list(nxn.simple_negative_cycles(G, workers=2))",
        "list(nxn.simple_negative_edge_cycles(G, with_weight=True))",
        "list(nxn.arbitrage_cycles(G, rate=lambda *_: 2))",
        "nxn.most_negative_cycles(G, 10**8)",
        "nxn.sample_negative_cycles(G, 2 * 10**6)",
        "sum(1 for _ in nxn.simple_negative_cycles(G, order='weight'))",
    ],
)
def test_running_out_of_memory_is_an_error(hoard):
    code = f"""
        import resource, psutil, networkx as nx, nx_negcycles as nxn
        G = nx.complete_graph(11, nx.DiGraph)
        nx.set_edge_attributes(G, -1, "weight")
        limit = psutil.Process().memory_info().vms + 150 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        try:
            {hoard}
        except MemoryError:
            print(nxn.count_negative_cycles(G, length_bound=2))
    """
    assert run_python(code) == "55\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize(
    "ask",
    [
        "len(list(nxn.simple_negative_edge_cycles(G)))",
        "len(nxn.most_negative_cycles(G, 2, threshold=1, workers=2))",
        "len(list(nxn.arbitrage_cycles(G, rate=lambda *_: 1.0001)))",
        "-nxn.minimum_mean_cycle(G)[1]",
        "max(nxn.count_negative_cycles_by_edge(G).values())",
    ],
)
def test_a_large_graph_ends_in_an_answer_or_an_error_under_any_cap(ask):
    code = f"""
        import resource, psutil, networkx as nx, nx_negcycles as nxn
        G = nx.DiGraph((v, (v + 1) % 300_000, {{"weight": -1}}) for v in range(300_000))
        used = psutil.Process().memory_info().vms
        for megabytes in (5, 30, 60, 90, 120, 160, 200, 260, 2000):
            resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, -1))
            try:
                print({ask})
            except MemoryError:
                print("error")
    """
    outcomes = run_python(code).split()
    assert (outcomes[0], outcomes[-1], set(outcomes)) == ("error", "1", {"error", "1"})
