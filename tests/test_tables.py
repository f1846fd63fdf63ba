"""Tables in, Arrow out."""

import math
import pickle
import random
import uuid
from decimal import Decimal
from fractions import Fraction

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import instances
import nx_negcycles as nxn
from support import all_negative, as_set, brute_force, graph

LIBRARIES = {
    "dict": dict,
    "numpy": lambda columns: {name: np.array(values) for name, values in columns.items()},
    "pandas": lambda columns: pd.DataFrame(columns).iloc[::-1].iloc[::-1].assign(other=object()),
    "categories": lambda columns: pd.DataFrame(columns).astype({"source": "category"}),
    "polars": pl.DataFrame,
    "arrow": lambda columns: pa.concat_tables([pa.table(columns)[:2], pa.table(columns)[2:]]),
    "stream": lambda columns: pa.table(columns).to_reader(),
}


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("label", [int, lambda n: n - 3, lambda n: n * 10**12, str])
@pytest.mark.parametrize("number", [int, lambda w: w / 4, lambda w: Decimal(w) / 10])
def test_a_table_gives_what_its_graph_gives(library, label, number):
    for rng in map(random.Random, range(5)):
        rows = [
            (label(rng.randrange(6)), label(rng.randrange(6)), number(rng.randint(-4, 6)))
            for _ in range(16)
        ]
        G = nx.MultiDiGraph((u, v, row, {"weight": w}) for row, (u, v, w) in enumerate(rows))
        columns = dict(
            zip(["source", "target", "weight"], map(list, zip(*rows, strict=True)), strict=True)
        )
        table = nxn.from_edge_table(LIBRARIES[library](columns))
        found = nxn.simple_negative_edge_cycles(table, with_weight=True)
        assert {tuple(cycle): weight for cycle, weight in found} == brute_force(G, edges=True)
        through = [rows[0][1]]
        assert as_set(nxn.simple_negative_cycles(table, through=through)) == set(
            brute_force(G, through=through)
        )


@pytest.mark.parametrize("scale", [1, 2.0**-40, 2**40])
@pytest.mark.parametrize("planted", [[], [0], [7, 3], [1, 9000, 5, 600]])
@pytest.mark.parametrize("last_row", [-1, 0])
def test_one_cycle_in_a_large_table_is_not_missed(scale, planted, last_row):
    """Every other row costs more than the planted cycle gains, under hidden potentials."""
    rng, n, rows = np.random.default_rng(len(planted)), 10_000, 50_000
    source = np.array([*rng.integers(n, size=rows), *planted])
    target = np.array([*rng.integers(n, size=rows), *planted[1:], *planted[:1]])
    cost = np.array([*rng.integers(2, 1000, size=rows), *[0] * len(planted)])
    cost[-1] += last_row
    potential = rng.integers(10**4, size=n)
    weight = (cost + potential[source] - potential[target]) * scale
    table = nxn.from_edge_table({"source": source, "target": target, "weight": weight})
    expected = [sorted(planted)] if planted and last_row else []
    assert list(map(sorted, nxn.simple_negative_cycles(table))) == expected
    assert nx.negative_edge_cycle(table) == bool(expected)


def test_every_function_accepts_a_table():
    columns = {"u": ["a", "b", "b"], "v": ["b", "a", "a"], "x": [0.5, 4.0, 1.0]}
    table = nxn.from_edge_table(columns, source="u", target="v", weight="x")
    assert (table.number_of_nodes(), table.number_of_edges()) == (2, 3)
    assert list(nxn.arbitrage_cycles(table)) == [([("a", "b", 0), ("b", "a", 1)], 1.0)]
    assert nxn.count_negative_cycles(table, weight="x") == 0
    assert nxn.most_negative_cycles(table, 1, weight=lambda u, v, edges: -len(edges)) == [
        (["a", "b"], -3)
    ]
    assert [list(part) for part in nxn.split_search(table, 2)] == [[]]
    assert nxn.draw_cycles(table, nxn.arbitrage_cycles(table)).axes
    with pytest.raises(ValueError, match="are its column 'x', not 'cost'"):
        nxn.count_negative_cycles(table, weight="cost")


def test_python_objects_and_hidden_edges_keep_their_rows():
    weights = [math.inf, Fraction(-1, 3), 0]
    table = {"source": [(0, 1), (0, 1), "b"], "target": ["b", "b", (0, 1)], "weight": weights}
    expected = [[((0, 1), "b", 1), ("b", (0, 1), 2)]]
    assert list(nxn.simple_negative_edge_cycles(nxn.from_edge_table(table))) == expected
    table["weight"] = np.array([math.inf, -1, 0])
    assert list(nxn.simple_negative_edge_cycles(nxn.from_edge_table(table))) == expected
    assert nxn.count_negative_cycles(nxn.from_edge_table({name: [] for name in table})) == 0


@pytest.mark.parametrize("library", ["dict", "pandas", "polars", "arrow"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": ["b", None, "a"]}, "column 'target' has a null or NaN in row 1"),
        ({"weight": [1.0, 2.0, math.nan]}, "column 'weight' has a null or NaN in row 2"),
        ({"weight": [-math.inf, 2.0, 3.0]}, "column 'weight' has -inf in row 0"),
        ({"weight": ["1", "2", "3"]}, "column 'weight'.* not a real number"),
        ({"target": [1, 2, 3]}, "different kinds of node"),
        ({"source": None}, "no column 'source'"),
    ],
)
def test_a_faulty_table_is_refused_by_column_and_row(library, change, message):
    columns = {"source": ["a", "b", "c"], "target": ["b", "c", "a"], "weight": [1, 2, 3], **change}
    table = LIBRARIES[library]({name: values for name, values in columns.items() if values})
    with pytest.raises((TypeError, ValueError), match=message):
        nxn.from_edge_table(table)


MOMENT = pd.Timestamp("2024-01-01")
LABELS = {
    "uuid": [uuid.UUID(int=1), uuid.UUID(int=2)],
    "nanoseconds": [MOMENT, MOMENT + pd.Timedelta(1, "ns")],
    "durations": [pd.Timedelta(1, "ns"), pd.Timedelta(2, "ns")],
    "periods": [pd.Period("2024-01"), pd.Period("2024-02")],
    "intervals": [pd.Interval(0, 1), pd.Interval(1, 2)],
    "decimals": [Decimal("0.1"), Decimal("0.25")],
    "wide": [2**70, 2**70 + 1],
    "floats": [0.5, 2.0**53],
}
HOLDERS = {
    "list": dict,
    "objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "pandas": pd.DataFrame,
    "categories": lambda columns: pd.DataFrame(columns).astype("category"),
    "to_dict": lambda columns: pd.DataFrame(columns, index=[7, 3]).to_dict(),
    "polars objects": lambda columns: pl.DataFrame(
        columns, schema=dict.fromkeys(columns, pl.Object)
    ),
}


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("kind", LABELS)
def test_labels_come_back_equal(kind, holder):
    a, b = LABELS[kind]
    table = HOLDERS[holder]({"source": [a, b], "target": [b, a], "weight": [-2, 1]})
    assert list(nxn.simple_negative_cycles(nxn.from_edge_table(table))) == [[a, b]]


@pytest.mark.parametrize("kind", ["uuid", "nanoseconds", "periods", "intervals"])
def test_labels_come_back_equal_from_parquet(kind, tmp_path):
    a, b = LABELS[kind]
    ends = (
        pa.array([a.bytes, b.bytes], pa.uuid()) if kind == "uuid" else pa.array(pd.Series([a, b]))
    )
    columns = {"source": ends, "target": ends.take([1, 0]), "weight": [-2, 1]}
    pq.write_table(pa.table(columns), tmp_path / "edges.parquet")
    assert list(nxn.simple_negative_cycles(nxn.read_graph(tmp_path / "edges.parquet"))) == [[a, b]]


def test_a_column_that_python_cannot_hold_is_refused_by_name():
    ends = pa.array([1, 2], pa.time64("ns"))
    with pytest.raises(TypeError, match="columns 'source' and 'target' hold time64"):
        nxn.from_edge_table({"source": ends, "target": ends.take([1, 0]), "weight": [1, 1]})
    with pytest.raises(ValueError, match="column 'target' is a mapping whose keys differ"):
        nxn.from_edge_table({"source": {0: "a"}, "target": {1: "b"}, "weight": [1]})


def test_only_the_columns_that_are_needed_are_touched():
    frame = pl.DataFrame(
        {"source": [0, 1], "target": [1, 0], "weight": [4.0, 1.0], "fee": [0.5, None]}
    )
    table = nxn.from_edge_table(frame.with_columns(unused=pl.lit(1, pl.Int128), time=pl.lit(2)))
    assert [profit for _, profit in nxn.arbitrage_cycles(table, fee="fee")] == [1.0]
    assert nxn.minimum_mean_cycle(table, transit="time") == ([0, 1], 1.25)
    with pytest.raises(ValueError, match="no column 'toll'"):
        nxn.arbitrage_cycles(table, fee="toll")


def test_batches_are_bounded_in_bytes():
    """At the default size, these would overflow Arrow's offsets."""
    edges = [*instances.diamonds(17)[1:], *((v, v + 1, 0) for v in range(51, 1016)), (1016, 0, -1)]
    G = nx.relabel_nodes(graph(edges), lambda node: str(uuid.UUID(int=node)))
    batch = nxn.simple_negative_cycles(G).to_arrow().read_next_batch()
    assert batch["length"][0].as_py() == 1000
    assert 2**26 < batch.nbytes < 2**28


def test_batches_are_lazy_and_go_on_from_the_iterator():
    cycles = nxn.simple_negative_cycles(all_negative(40))
    twin = nxn.simple_negative_cycles(all_negative(40), with_weight=True)
    assert next(cycles) == next(twin)[0]
    rows = cycles.to_arrow(batch_size=1000).read_next_batch().to_pylist()
    assert len(rows) == 1000
    for row, (cycle, weight) in zip(rows, twin, strict=False):
        assert row == {"nodes": cycle, "length": len(cycle), "weight": weight}


@pytest.mark.parametrize("label", [lambda n: 7 - 10**12 * n, str])
def test_batches_hold_the_listing_after_the_iterator_is_gone(label):
    G = nx.relabel_nodes(instances.graph_of("complete(11, 2)"), label)
    batches = list(nxn.simple_negative_cycles(G).to_arrow(batch_size=9000))
    assert [len(batch) for batch in batches] == [9000, 9000, 1720]
    expected = list(nxn.simple_negative_cycles(G, with_weight=True))
    table = pa.Table.from_batches(batches)
    table.validate(full=True)
    assert [(row["nodes"], row["weight"]) for row in table.to_pylist()] == expected


def test_duckdb_polars_and_parquet_consume_the_batches(tmp_path):
    def batches():
        return nxn.simple_negative_cycles(nx.relabel_nodes(all_negative(7), str)).to_arrow(100)

    assert duckdb.from_arrow(batches()).aggregate("count(*), min(weight)").fetchall() == [
        (2365, -7)
    ]
    assert pl.DataFrame(batches())["length"].max() == 7
    with pq.ParquetWriter(tmp_path / "cycles.parquet", batches().schema) as writer:
        for batch in batches():
            writer.write_batch(batch)
    assert len(as_set(pq.read_table(tmp_path / "cycles.parquet")["nodes"].to_pylist())) == 2365


@pytest.mark.parametrize(
    "weight",
    [-0.75, Decimal("-0.10"), -(10**30), -(10**60), Fraction(-1, 4), 10**30, Decimal("0.5")],
)
def test_the_weight_column_is_exact(weight):
    G = graph([(0, 0, weight)], nx.MultiDiGraph)
    rows = nxn.simple_negative_edge_cycles(G, threshold=math.inf).to_arrow().read_all().to_pylist()
    assert rows == [{"nodes": [0], "length": 1, "weight": weight, "keys": [0]}]


@pytest.mark.parametrize("labels", [(1, "a"), ("a", b"b"), (object(), 1), (2**70, 1)])
def test_labels_that_arrow_cannot_hold(labels):
    with pytest.raises(TypeError, match="Arrow cannot hold these node labels"):
        nxn.simple_negative_cycles(graph([(*labels, 1)])).to_arrow()


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_a_table_does_not_change_with_its_source(make):
    columns = {"source": np.array([0, 1]), "target": np.array([1, 0])}
    columns |= {"weight": np.array([2.0, 1.0]), "fee": np.array([0.25, 0.0])}
    table = nxn.from_edge_table(
        make(columns, copy=False) if make is pd.DataFrame else make(columns)
    )
    for column in columns.values():
        column[:] = 0
    for one in (table, pickle.loads(pickle.dumps(table))):
        assert list(nxn.arbitrage_cycles(one, fee="fee")) == [([(0, 1, 0), (1, 0, 1)], 0.5)]


@pytest.mark.parametrize("labels", [pa.int32(), pa.int64(), pa.string()])
@pytest.mark.parametrize("weights", [pa.int64(), pa.float32(), pa.decimal128(9, 2)])
def test_a_table_with_no_rows_has_the_usual_schema(labels, weights):
    ends = pa.array([1]).cast(labels)
    full = pa.table({"source": ends, "target": ends, "weight": pa.array([-1], weights)})
    schemas = [
        nxn.simple_negative_edge_cycles(nxn.from_edge_table(table)).to_arrow().schema
        for table in (full, full.slice(0, 0))
    ]
    assert schemas[0] == schemas[1]


def test_a_table_from_another_version_is_refused():
    data = pickle.dumps(nxn.from_edge_table({"source": [0], "target": [0], "weight": [1]}))
    version = nxn.__version__.encode()
    with pytest.raises(ValueError, match="this EdgeTable was made by nx-negcycles 9"):
        pickle.loads(data.replace(version, b"9" + version[1:]))


def test_a_transit_time_of_nan_is_refused_and_a_null_hides_its_edge():
    columns = {"source": [0, 1, 1], "target": [1, 0, 0], "weight": [-5, 1, 2]}
    table = nxn.from_edge_table(columns | {"x": [1, math.nan, 3]})
    for weight in ("weight", lambda u, v, keyed: -1):
        with pytest.raises(ValueError, match=r"the transit nan of edge \(1, 0, 1\)"):
            nxn.minimum_mean_cycle(table, weight=weight, transit="x")
    table = nxn.from_edge_table(columns | {"x": [1, None, 3]})
    assert nxn.minimum_mean_cycle(table, transit="x") == ([0, 1], -0.75)
    with pytest.raises(ValueError, match=r"no column 'y'; .* it has \['weight', 'x'\]"):
        nxn.minimum_mean_cycle(table, transit="y")
