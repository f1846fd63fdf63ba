"""Arbitrage beside the plain search, and the monitors beside a new search and an index."""

import math
import random
import statistics
import time
from collections import defaultdict, deque
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
import psutil

import instances
import nx_negcycles as nxn
from harness import check, median_times, named, peak_growth, seconds, table, verdict

#: The size of one unit of each graph's weights, as a logarithm.
UNITS = {"binance()": 1, "pools()": 1e-9}


@cache
def market(name):
    """With each edge's rate, and minus its logarithm as the weight."""
    G = instances.graph_of(name)
    for *_, data in G.edges(data=True):
        data["weight"] *= float(UNITS[name])
        data["rate"] = math.exp(-data["weight"])
    return G


def drain(items):
    deque(items, maxlen=0)


def arbitrage(name, length_bound, as_table=False):
    G = of_rates = market(name)
    if as_table:
        frame = nx.to_pandas_edgelist(G)
        G, of_rates = nxn.from_edge_table(frame), nxn.from_edge_table(frame, weight="rate")
    options = {"length_bound": length_bound}
    ours = partial(nxn.arbitrage_cycles, of_rates, **options)
    plain = partial(
        nxn.simple_negative_edge_cycles, G, threshold=-1e-9, with_weight=True, **options
    )
    check(*({tuple(cycle) for cycle, _ in job()} for job in (ours, plain)))
    taken, reference = median_times(lambda: drain(ours()), lambda: drain(plain()), patience=2)
    what = named(name, length_bound) + " as a table" * as_table
    return what, seconds(taken), seconds(reference), *verdict(taken / reference, at_most=2)


def dense_count():
    rates = nxn.read_graph(Path(__file__).parents[1] / "tests/files/dense_rates_11.csv", rates=True)
    logs = nx.DiGraph(
        (u, v, {"weight": -math.log(rate)}) for u, v, rate in rates.edges(data="rate")
    )
    taken, reference = median_times(
        lambda: check(nxn.arbitrage_cycles(rates)._count(), 10976173),
        lambda: check(nxn.count_negative_cycles(logs), 10976173),
    )
    return (
        "counting dense_rates_11.csv",
        seconds(taken),
        seconds(reference),
        *verdict(taken / reference, at_most=3),
    )


def ticks(G, count, edges=None):
    """Random edges, each within a few hundredths of a percent of its first rate."""
    rng, edges = random.Random(1), edges or list(G.edges)
    return [
        (u, v, G[u][v]["rate"] * math.exp(rng.gauss(0, 2e-4)))
        for u, v in rng.choices(edges, k=count)
    ]


def replay(update, changes):
    """The seconds that each change takes with its results consumed, and how many results it has."""
    times, counts = [], []
    for change in changes:
        start = time.perf_counter()
        found = list(update([change]))
        times.append(time.perf_counter() - start)
        counts.append(len(found))
    return times, counts


def micro(value):
    return f"{value * 1e6:,.1f} µs"


def one_edge(name, length_bound):
    G, options = market(name).copy(), {"length_bound": length_bound}
    monitor, changes = (
        nxn.ArbitrageMonitor(G, **options),
        ticks(G, 5000 if length_bound < 8 else 200),
    )
    times, counts = replay(monitor.update, changes)
    G.add_weighted_edges_from(changes, weight="rate")
    check(
        counts[-1], len(list(nxn.arbitrage_cycles(G, through_edges=[changes[-1][:2]], **options)))
    )
    (again,) = median_times(lambda: drain(nxn.arbitrage_cycles(G, **options)), patience=1)
    mean, percentiles = statistics.mean(times), statistics.quantiles(times, n=100)
    gain, target = verdict(again / mean, at_least=50)
    cells = micro(mean), micro(percentiles[49]), micro(percentiles[98]), seconds(again)
    return named(name, length_bound), *cells, gain, target if length_bound == 4 else "-"


class Index:
    """What a bot does today: all short cycles, listed in advance by edge, evaluated by NumPy."""

    def __init__(self, G, length_bound):
        self.edges = list(G.edges)
        self.ids = {edge: at for at, edge in enumerate(self.edges)}
        # The last rate is 1, and pads the shorter cycles.
        self.rates = np.array([*(rate for *_, rate in G.edges(data="rate")), 1.0])
        by_edge = defaultdict(list)
        for cycle in nxn.simple_negative_edge_cycles(
            G, threshold=math.inf, length_bound=length_bound
        ):
            row = [self.ids[edge] for edge in cycle] + [-1] * (length_bound - len(cycle))
            for at in row[: len(cycle)]:
                by_edge[at].append(row)
        self.cycles = {at: np.array(rows, dtype=np.int32) for at, rows in by_edge.items()}

    def update(self, changes):
        ((u, v, rate),) = changes
        self.rates[at := self.ids[u, v]] = rate
        profits = self.rates[self.cycles[at]].prod(axis=1) - 1
        good = profits > 1e-9
        found = zip(self.cycles[at][good].tolist(), profits[good].tolist(), strict=True)
        return [([self.edges[at] for at in row if at >= 0], profit) for row, profit in found]


def beside_an_index(name):
    G, cells, means, counts = market(name), [], [], []
    for make in (partial(nxn.ArbitrageMonitor, G, length_bound=4), partial(Index, G, 4)):
        size, start = peak_growth(make), time.perf_counter()
        built, building = make(), time.perf_counter() - start
        times, found = replay(built.update, ticks(G, 5000))
        means.append(statistics.mean(times))
        counts.append(found)
        cells += [micro(means[-1]), f"{seconds(building)}, {size / 1e6:.1f} MB"]
    check(*counts)
    return named(name, 4), *cells, *verdict(means[0] / means[1], at_most=1)


def every_edge(name):
    G = market(name)
    monitor, changes = nxn.ArbitrageMonitor(G, length_bound=4), list(G.edges(data="rate"))
    count = len(list(nxn.arbitrage_cycles(G, length_bound=4)))
    taken, again = median_times(
        lambda: check(len(list(monitor.update(changes))), count),
        lambda: check(len(list(nxn.arbitrage_cycles(G, length_bound=4))), count),
        patience=2,
    )
    return (
        f"every edge of {named(name, 4)}",
        seconds(taken),
        f"a new search, {seconds(again)}",
        *verdict(taken / again, at_most=2),
    )


def more_spokes():
    """Ticks on the first market's edges, once nine times as many tokens hang from its hubs."""
    small = market("pools()")
    hubs, large = sorted(small, key=small.degree)[-4:], small.copy()
    for token in range(9 * len(small)):
        large.add_weighted_edges_from(
            [(hubs[token % 4], -1 - token, 0.99), (-1 - token, hubs[token % 4], 0.99)],
            weight="rate",
        )
    changes, answers = ticks(small, 3000), []
    monitors = [nxn.ArbitrageMonitor(G, length_bound=4) for G in (large, small)]
    times = median_times(
        *(lambda one=one: answers.append(replay(one.update, changes)[1]) for one in monitors),
        turn=0,
        patience=3,
    )
    check(*answers[:2])
    taken, before = (one / len(changes) for one in times)
    return (
        "a tick on `pools()` with ten times the tokens",
        micro(taken),
        f"as it was, {micro(before)}",
        *verdict(taken / before, at_most=1.5),
    )


def churn():
    monitor, sizes = nxn.CycleMonitor(nx.MultiDiGraph([(0, 1), (1, 0)]), length_bound=3), []
    for step in range(10**7):
        drain(
            monitor.update(
                [(step % 7, step % 5, step, -0.5), ((step - 9) % 7, (step - 9) % 5, step - 9, None)]
            )
        )
        if step in (10**5, 10**7 - 1):
            sizes.append(psutil.Process().memory_info().rss)
    return (
        "memory after ten million updates",
        f"{sizes[1] / 1e6:.1f} MB",
        f"after 100,000, {sizes[0] / 1e6:.1f} MB",
        *verdict(sizes[1] / sizes[0], at_most=1.05),
    )


def run(cap):
    rows = [
        partial(arbitrage, *spec)
        for spec in [("binance()", 4), ("binance()", None), ("pools()", 4), ("pools()", 4, True)]
    ]
    table("Arbitrage", ["Market", "Rates", "Weights", "Ratio", "Target"], [*rows, dense_count])
    header = [
        "One changed edge",
        "Mean",
        "Median",
        "99th percentile",
        "Listing again",
        "Gain",
        "Target",
    ]
    table(
        "Monitors",
        header,
        [partial(one_edge, name, bound) for name in UNITS for bound in (3, 4, 5, 8)],
    )
    header = ["Market", "Monitor", "To build", "NumPy index", "To build", "Ratio", "Target"]
    table("Beside an index", header, [partial(beside_an_index, name) for name in UNITS])
    rows = [*(partial(every_edge, name) for name in UNITS), more_spokes, churn]
    table("Batches and growth", ["Work", "Cost", "Beside", "Ratio", "Target"], rows)
