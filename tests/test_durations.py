"""Durations as weights."""

import math
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nx_negcycles as nxn
from support import graph

HOUR, DAY = timedelta(hours=1), np.timedelta64(1, "D")


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ((-3 * HOUR, HOUR, 0), -2 * HOUR),
        ((-DAY, np.timedelta64(23, "h"), np.timedelta64(59, "m")), np.timedelta64(-1, "m")),
        ((-DAY, 24 * HOUR, pd.Timedelta(-1, "ns")), pd.Timedelta(-1, "ns")),
        ((-2 * DAY, DAY, 0.0), -DAY),
        ((timedelta(-(10**8)), timedelta(10**8), -timedelta.resolution), -timedelta.resolution),
    ],
)
def test_sums_are_exact_and_come_back_as_durations(weights, total):
    G = graph([*zip(range(3), (1, 2, 0), weights, strict=True), (1, 0, math.inf)])
    ((_, weight),) = nxn.most_negative_cycles(G, 2)
    assert weight == total
    assert type(weight) is type(total)
    assert nxn.count_negative_cycles(G, threshold=total) == 0
    assert nxn.count_negative_cycles(G, threshold=-total) == 1
    repair = nxn.repair_negative_cycles(G)
    assert list(repair.edges.values()) == [-total] == [repair.cost]
    assert {type(value) for value in repair.potential.values()} == {type(total)}
    if abs(weights[0]) < 1000 * DAY:
        column = nxn.simple_negative_cycles(G).to_arrow().read_all()["weight"]
        assert pa.types.is_duration(column.type)
        assert pd.Timedelta(column[0].as_py()) == total


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_a_column_of_durations(unit):
    weights = pd.Series([-3 * HOUR, HOUR]).astype(f"timedelta64[{unit}]")
    table = nxn.from_edge_table(
        pd.DataFrame({"source": [0, 1], "target": [1, 0], "weight": weights})
    )
    assert nxn.most_negative_cycles(table, 1, threshold=-HOUR) == [([0, 1], -2 * HOUR)]
    assert nxn.minimum_mean_cycle(table) == ([0, 1], -HOUR)


def test_a_duration_over_a_duration_is_a_number():
    G = graph([(0, 1, -3 * HOUR), (1, 0, HOUR)])
    assert nxn.minimum_mean_cycle(G, transit=lambda *_: DAY)[1] == Fraction(-1, 24)


@pytest.mark.parametrize(
    ("weights", "threshold", "error", "message"),
    [
        ((HOUR, 1), 0, TypeError, r"weight 1 of .*1.*0.* is a plain number among durations"),
        ((HOUR, HOUR), -1, TypeError, "the weights are durations"),
        ((1, 1), HOUR, TypeError, "the weights are plain numbers"),
        ((DAY, np.timedelta64(1, "M")), 0, TypeError, "no fixed length"),
        ((DAY, np.timedelta64("NaT", "D")), 0, ValueError, "is not allowed"),
    ],
)
def test_what_cannot_be_added_is_refused(weights, threshold, error, message):
    with pytest.raises(error, match=message):
        nxn.simple_negative_cycles(
            graph([(0, 1, weights[0]), (1, 0, weights[1])]), threshold=threshold
        )


def table_of(**columns):
    return nxn.from_edge_table({"source": [0, 1], "target": [1, 0], "weight": [-3, 1]} | columns)


@pytest.mark.parametrize(
    "column",
    [
        lambda counts: pl.Series(counts, dtype=pl.Duration("ns")),
        lambda counts: pa.array(counts, pa.duration("ns")),
        lambda counts: pa.chunked_array([counts], pa.duration("ns")),
        lambda counts: pd.Series(counts, dtype="m8[ns]"),
        lambda counts: pd.Series(counts, dtype=pd.ArrowDtype(pa.duration("ns"))),
        lambda counts: np.array(counts, "m8[ns]"),
        lambda counts: np.array([count // 100 for count in counts], "m8[100ns]"),
    ],
)
def test_no_column_of_a_table_loses_its_nanoseconds(column):
    table, total = table_of(time=column([1500, 700])), pd.Timedelta(2200, "ns")
    for weight in ("weight", lambda u, v, keyed: min(d["weight"] for d in keyed.values())):
        counts = [
            nxn.count_negative_cycles(table, weight=weight, budgets={"time": limit})
            for limit in (total, total - pd.Timedelta(1, "ns"), (total, total))
        ]
        assert counts == [1, 0, 1]
        mean = nxn.minimum_mean_cycle(table, weight=weight, transit="time")[1]
        assert mean == Fraction(-2 * 10**9, 2200)
    assert nxn.most_negative_cycles(table_of(weight=column([-1500, 700])), 1) == [
        ([0, 1], pd.Timedelta(-800, "ns"))
    ]


def test_a_numpy_unit_with_a_factor_keeps_it():
    table = table_of(weight=np.array([-3, 1], "m8[10s]"))
    assert nxn.most_negative_cycles(table, 1) == [([0, 1], np.timedelta64(-20, "s"))]
    for kind in ("m8[10s]", "M8[15m]"):
        labels = np.array([1, 2], kind)
        table = table_of(source=labels, target=labels[::-1])
        assert list(nxn.simple_negative_cycles(table)) == [list(labels)]


@pytest.mark.parametrize(
    ("weight", "holder"),
    [
        (timedelta(days=-(10**9 - 1)), "Python's timedelta"),
        (np.timedelta64(-(2**62), "ns"), "NumPy's timedelta64"),
        (np.timedelta64(-(2**62) - 1, "ns"), "NumPy's timedelta64"),
        (pd.Timedelta(-(2**62), "ns"), "pandas' Timedelta"),
        (pd.Timedelta.min, "pandas' Timedelta"),
    ],
)
def test_a_sum_that_no_duration_holds_is_an_error_that_says_so(weight, holder):
    G = graph([(0, 1, weight), (1, 0, weight)])
    assert list(nxn.simple_negative_cycles(G)) == [[0, 1]]
    for ask in (lambda: nxn.most_negative_cycles(G, 1), lambda: nxn.repair_negative_cycles(G)):
        with pytest.raises(OverflowError, match=f"too long for {holder}.*coarser unit"):
            ask()
    with pytest.raises(OverflowError, match="too long for Arrow's duration"):
        nxn.simple_negative_cycles(G).to_arrow().read_all()
