"""Workers, parts and Dask."""

import itertools
import json
import multiprocessing
import os
import pickle
import random
import time
from concurrent.futures import ProcessPoolExecutor

import psutil
import pytest
from dask.distributed import Client, LocalCluster

import instances
import nx_negcycles as nxn
from support import ALGORITHMS, all_negative, as_set, graph


def large_case(seed):
    """Large enough for threads to start and for parts to divide."""
    rng = random.Random(seed)
    algorithm = ALGORITHMS[seed % 3]
    names = (
        ["complete(12, 2)", "cord(54, 2)"]
        if algorithm == "auto"
        else ["complete(9, 2)", "cord(36, 2)"]
    )
    G = instances.graph_of(rng.choice(names))
    options = {"length_bound": len(G) * 3 // 4, "through": rng.sample(list(G), 2), "threshold": -1}
    return (
        rng,
        G,
        {"algorithm": algorithm} | {k: v for k, v in options.items() if rng.random() < 0.4},
    )


@pytest.mark.parametrize("seed", range(12))
def test_any_number_of_workers_or_parts_gives_the_same_set(seed, request):
    if seed % 2:
        request.getfixturevalue("parts_that_search")
    rng, G, options = large_case(seed)
    expected, workers = as_set(nxn.simple_negative_cycles(G, **options)), rng.randint(2, 7)
    assert as_set(nxn.simple_negative_cycles(G, workers=workers, **options)) == expected
    assert nxn.count_negative_cycles(G, workers=workers, **options) == len(expected)
    alone, together = (nxn.most_negative_cycles(G, 50, workers=n, **options) for n in (1, workers))
    assert [weight for _, weight in alone] == [weight for _, weight in together]

    parts = nxn.split_search(G, count := rng.randint(1, 20), **options)
    assert 1 <= len(parts) <= count
    travelled = (pickle.loads(pickle.dumps(part)) for part in parts)
    assert as_set(itertools.chain(*travelled)) == expected
    assert list(parts[-1]) == list(parts[-1])


def test_threads_that_count_still_warn_of_rounding_noise():
    """The noisy cycle has the last start, in a component that the threads search."""
    G = instances.graph_of("complete(13, 2)")
    G.add_weighted_edges_from([("a", "b", 0.1), ("b", "c", 0.7), ("c", "a", -0.8)])
    G.add_weighted_edges_from([(1, "a", 100), ("a", 1, 100)])
    with pytest.warns(UserWarning, match="rounding noise") as caught:
        assert nxn.count_negative_cycles(G, workers=2) == 1_629_217 + 1
    assert len(caught) == 1


def test_parts_run_in_other_processes():
    G = graph((str(u), str(v), w / 4) for u, v, w in instances.cord(50, 2))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        shares = list(pool.map(list, nxn.split_search(G, 4, with_weight=True)))
    assert [bool(share) for share in shares] == [True] * 4
    assert sorted(itertools.chain(*shares)) == sorted(
        nxn.simple_negative_cycles(G, with_weight=True)
    )


def test_a_small_search_divides_too():
    runs = [iter(part) for part in nxn.split_search(all_negative(8), 4)]
    counts = [len(list(run)) for run in runs]
    assert (len(counts), sum(counts)) == (4, 16064)
    assert max(counts) < 2 * min(counts)
    assert all(run.stats.subproblems > 1000 for run in runs)


def test_a_part_from_another_version_is_refused():
    data = pickle.dumps(nxn.split_search(all_negative(3), 1)[0])
    other = "9" * len(nxn.__version__)
    with pytest.raises(ValueError, match=f"made by nx-negcycles {other}"):
        pickle.loads(data.replace(nxn.__version__.encode(), other.encode()))


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def test_a_bag_holds_the_graph_once_and_lists_on_the_workers(client):
    G = instances.graph_of("cord(50, 2)")
    bag = nxn.distributed.negative_cycles_bag(G, npartitions=6, threshold=-1)
    assert bag.npartitions == 6
    assert sum(str(key).startswith("Listing") for key in bag.dask) == 1
    partitions = client.gather(client.compute(bag.to_delayed()))
    assert {type(partition) for partition in partitions} == {list}
    assert as_set(itertools.chain(*partitions)) == as_set(
        nxn.simple_negative_cycles(G, threshold=-1)
    )


@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="reads Linux's peak memory")
def test_a_partition_streams_when_counted_or_written(client, tmp_path):
    def peak_megabytes():
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1024

    before = client.run(peak_megabytes)
    bag = nxn.distributed.negative_cycles_bag(instances.graph_of("cord(57, 2)"), npartitions=1)
    assert bag.count().compute() == 533331
    (path,) = bag.map(json.dumps).to_textfiles(str(tmp_path / "*.jsonl"))
    with open(path) as file:
        assert sum(1 for _ in file) == 533331
    # As lists they would take 160 MB, and as text 90 MB.
    assert all(peak - before[worker] < 50 for worker, peak in client.run(peak_megabytes).items())


def test_killing_a_worker_loses_and_repeats_nothing(client, tmp_path):
    def slowly(cycles):
        for count, cycle in enumerate(cycles):
            if count == 100:
                (tmp_path / str(os.getpid())).touch()
                time.sleep(0.5)
            yield cycle

    G = instances.graph_of("cord(44, 2)")
    workers = set(client.run(os.getpid).values())
    bag = nxn.distributed.negative_cycles_bag(G, npartitions=8)
    future = client.compute(bag.map_partitions(lambda cycles: list(slowly(cycles))))
    while not (busy := [int(path.name) for path in tmp_path.iterdir()]):
        assert not future.done()
        time.sleep(0.01)
    assert busy[0] in workers
    psutil.Process(busy[0]).kill()
    assert as_set(future.result(timeout=100)) == as_set(nxn.simple_negative_cycles(G))
