"""Tables in and Arrow out."""

import networkx as nx
import numpy as np
import pandas as pd

import instances
import nx_negcycles as nxn
from harness import EXPECTED, check, median_times, peak_growth, seconds, table, verdict


def edge_frame(rows):
    """Like `sparse`, with positive costs hidden by potentials, so that no cycle is negative."""
    rng, n = np.random.default_rng(1), rows // 5
    source, target = np.repeat(np.arange(n), 5), rng.integers(n, size=rows)
    target[::5] = (np.arange(n) + 1) % n
    potential = rng.integers(10**4, size=n)
    weight = rng.integers(1, 1000, size=rows) + potential[source] - potential[target]
    return pd.DataFrame({"source": source, "target": target, "weight": weight})


def run(cap):
    def answer(frame, count=0):
        return lambda: check(nxn.count_negative_cycles(nxn.from_edge_table(frame)), count)

    small, large = edge_frame(10**6), edge_frame(10**7)
    million, ten_million = median_times(answer(small), answer(large), patience=25)
    per_edge = peak_growth(answer(large)) / len(large)
    # The first row and its reverse now make the one negative cycle.
    faulty = pd.concat([small, pd.DataFrame([(1, 0, -small.weight[0] - 1)], columns=small.columns)])
    clean, one_cycle = median_times(answer(small), answer(faulty, 1))
    (building,) = median_times(
        lambda: nx.from_pandas_edgelist(small, edge_attr="weight", create_using=nx.DiGraph)
    )
    G, count = instances.graph_of("complete(13, 2)"), EXPECTED["complete(13, 2)", None]
    counting, arrow = median_times(
        lambda: check(nxn.count_negative_cycles(G), count),
        lambda: check(sum(map(len, nxn.simple_negative_cycles(G).to_arrow())), count),
        patience=12,
    )
    rows = [
        (
            "a million edges",
            seconds(million),
            f"`from_pandas_edgelist`, {seconds(building)}",
            *verdict(building / million, at_least=5),
        ),
        ("the same with one cycle", seconds(one_cycle), "none", f"{one_cycle / clean:.1f}x", "-"),
        (
            "ten million edges",
            seconds(ten_million),
            "a million",
            *verdict(ten_million / million, at_most=15),
        ),
        (
            "their peak memory",
            f"{per_edge:.0f} bytes an edge",
            "100 bytes",
            *verdict(per_edge / 100, at_most=1),
        ),
        (
            "`to_arrow` on `complete(13, 2)`",
            seconds(arrow),
            f"counting, {seconds(counting)}",
            *verdict(arrow / counting, at_most=1.5),
        ),
    ]
    table(
        "Pipelines",
        ["Work", "Cost", "Beside", "Ratio", "Target"],
        [lambda row=row: row for row in rows],
    )
