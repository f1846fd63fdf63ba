"""Graphs from tables of edges, read through Arrow with no Python object per edge."""

import math
from collections.abc import Container, Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import networkx as nx

from .._extras import require
from .._native import Edges, Numbers
from .._networkx.dispatch import BACKEND
from .._text import brief
from .exact import Unit
from .snapshot import Graph, Snapshot, Structure

_FEATURE = "from_edge_table()"


class EdgeTable:
    """A compact, immutable directed multigraph, as :func:`from_edge_table` makes it.

    Its edges are keyed by row number, and its nodes are in order of first appearance.
    """

    __networkx_backend__ = BACKEND

    def __init__(self, snapshot: Snapshot, weight: Hashable) -> None:
        self._snapshot = snapshot
        self._weight = weight

    def number_of_nodes(self) -> int:
        return len(self._snapshot.labels)

    def number_of_edges(self) -> int:
        return len(self._snapshot.edges)

    def is_directed(self) -> bool:
        return True

    def is_multigraph(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<EdgeTable with {self.number_of_nodes()} nodes and {self.number_of_edges()} edges>"

    def _to_networkx(self, among: Container[Any] | None = None) -> Graph:
        """The whole table, or only the rows between some nodes."""
        snapshot = self._snapshot
        rows: Sequence[int] = range(len(snapshot.edges))
        if among is not None:
            rows = snapshot.edges.among([at for at, v in enumerate(snapshot.nodes) if v in among])
        values = zip(rows, snapshot.values(rows), strict=True)
        edges: Any = ((*snapshot.edge(row), {self._weight: value}) for row, value in values)
        G: Graph = nx.MultiDiGraph()
        G.add_edges_from(edges)
        return G


def from_edge_table(
    table: Any,
    *,
    source: Hashable = "source",
    target: Hashable = "target",
    weight: Hashable = "weight",
) -> EdgeTable:
    """Return a compact graph of a table's rows, without building a networkx graph.

    Parameters
    ----------
    table : pandas or Polars DataFrame, Arrow table or stream, or dict of arrays
        One edge a row. A repeated pair is a parallel edge, keyed by row number.
    source, target, weight : column names, optional
        For :func:`arbitrage_cycles`, name the column of rates as `weight`.

    Returns
    -------
    EdgeTable
        A copy, which every function of this package accepts in place of a graph.

    Raises
    ------
    ValueError
        If a column is missing, or holds a null or NaN. Rows are numbered from 0.
    TypeError
        If the weights are not numbers, or the two columns of nodes hold different kinds.

    Examples
    --------
    >>> table = {"source": ["a", "b", "b"], "target": ["b", "a", "a"], "weight": [1, 2, -3]}
    >>> list(nxn.simple_negative_edge_cycles(nxn.from_edge_table(table)))
    [[('a', 'b', 0), ('b', 'a', 2)]]
    """
    pa = require("pyarrow", _FEATURE)
    names = (source, target, weight)
    sources, targets, weights = columns = _select(pa, table, names)
    if len({len(column) for column in columns}) > 1:
        sizes = (f"{brief(n)} has {len(c)}" for n, c in zip(names, columns, strict=True))
        raise ValueError(f"the columns differ in length: {', '.join(sizes)}")
    if len(weights) == 0:
        return EdgeTable(Structure([], Edges(0, [], []), range(0)).weighted([]), weight)
    for name, column in zip(names, columns, strict=True):
        if (row := _first_null(column)) >= 0:
            raise ValueError(f"column {brief(name)} has a null or NaN in row {row}")
    labels, edges = _number_nodes(pa, sources, targets, f"{brief(source)} and {brief(target)}")
    structure = Structure(labels, edges, range(len(edges)))
    return EdgeTable(_weigh(pa, structure, weights, brief(weight)), weight)


def _select(pa: Any, table: Any, names: tuple[Hashable, ...]) -> list[Any]:
    """Each named column as a chunked Arrow array, or as a list if it holds Python objects."""
    if hasattr(table, "collect_schema") and hasattr(table, "collect"):
        raise TypeError("table is a lazy frame; call .collect() on it first")
    if isinstance(table, Mapping) or hasattr(table, "iloc"):
        present = list(table.keys())
    elif hasattr(table, "__arrow_c_stream__"):
        table = pa.table(table)
        present = table.column_names
    else:
        raise TypeError(
            "table must be a pandas or Polars DataFrame, an Arrow table or a dict of arrays, "
            f"not {type(table).__name__}"
        )
    for name in names:
        if (count := present.count(name)) != 1:
            problem = "more than one column" if count else "no column"
            raise ValueError(f"the table has {problem} {brief(name)}; it has {brief(present)}")
    return [_column(pa, table[name], name) for name in names]


def _column(pa: Any, data: Any, name: Hashable) -> Any:
    if isinstance(data, str | bytes) or not hasattr(data, "__len__"):
        raise TypeError(f"column {brief(name)} must be an array or a list, not {brief(data)}")
    if getattr(data, "ndim", 1) != 1:
        raise TypeError(f"column {brief(name)} must have one dimension, not {data.ndim}")
    try:
        if hasattr(data, "__arrow_c_stream__") and not hasattr(data, "iloc"):
            column = pa.chunked_array(data)
        else:
            column = pa.array(data, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        return list(data)
    column = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
    holds_objects = isinstance(data, list | tuple) or getattr(data, "dtype", None) == "O"
    if holds_objects and not column.null_count:
        # Arrow would turn tuples into lists, and a mix of kinds into one of them.
        is_mixed = not pa.types.is_integer(column.type) and len(set(map(type, data))) > 1
        if is_mixed or pa.types.is_nested(column.type):
            return list(data)
    if pa.types.is_dictionary(column.type):
        kind = _plain_type(pa, column.type.value_type)
        chunks = [chunk.dictionary.cast(kind).take(chunk.indices) for chunk in column.chunks]
        return pa.chunked_array(chunks, kind)
    return column.cast(_plain_type(pa, column.type))


def _plain_type(pa: Any, kind: Any) -> Any:
    """Arrow cannot yet take from the view types, which Polars uses for text."""
    return {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(
        kind, kind
    )


def _first_null(column: Any) -> int:
    if isinstance(column, list):
        nulls = (
            item is None
            or type(item).__name__ in ("NAType", "NaTType")
            or (isinstance(item, float) and math.isnan(item))
            for item in column
        )
        return next((row for row, is_null in enumerate(nulls) if is_null), -1)
    compute = require("pyarrow.compute", _FEATURE)
    nulls = compute.is_null(column, nan_is_null=True)
    # Looking for the row takes far longer than seeing that there is none.
    return int(compute.index(nulls, True).as_py()) if compute.any(nulls).as_py() else -1


def _number_nodes(pa: Any, sources: Any, targets: Any, names: str) -> tuple[Any, Edges]:
    """The node labels in order of first appearance, and the edges between their positions."""
    if any(isinstance(ends, list) or pa.types.is_nested(ends.type) for ends in (sources, targets)):
        return _number_objects(sources, targets, names)
    compute = require("pyarrow.compute", _FEATURE)
    rows = len(sources)
    try:
        ends = [pa.table({"node": column}) for column in (sources, targets)]
        both = pa.concat_tables(ends, promote_options="permissive")["node"]
        if pa.types.is_binary(both.type) and sources.type != targets.type:
            raise TypeError("text and bytes")
    except (pa.ArrowException, TypeError):
        raise TypeError(
            f"columns {names} hold different kinds of node: {sources.type} and {targets.type}"
        ) from None

    def edges_between(codes: Any, lowest: int, count: int) -> tuple[Any, Edges]:
        halves = (_memory(half.cast(pa.int64()), "q") for half in (codes[:rows], codes[rows:]))
        edges, order = Edges.from_codes(next(halves), next(halves), lowest, count)
        return pa.Array.from_buffers(
            pa.int64(), len(order) // 8, [None, pa.py_buffer(order)]
        ), edges

    if pa.types.is_integer(both.type):
        # Integers that lie close together are their own codes, and need no hashing.
        lowest, highest = compute.min_max(both).as_py().values()
        if highest - lowest < min(4 * rows, 2**31) and highest < 2**63:
            codes, edges = edges_between(both, lowest, highest - lowest + 1)
            return codes.cast(both.type), edges
    encoded = both.dictionary_encode().combine_chunks()
    codes, edges = edges_between(pa.chunked_array([encoded.indices]), 0, len(encoded.dictionary))
    return encoded.dictionary.take(codes), edges


def _number_objects(sources: Any, targets: Any, names: str) -> tuple[list[Any], Edges]:
    index: dict[Hashable, int] = {}
    tails, heads = [], []
    columns = (ends if isinstance(ends, list) else ends.to_pylist() for ends in (sources, targets))
    for row, (u, v) in enumerate(zip(*columns, strict=True)):
        try:
            tails.append(index.setdefault(u, len(index)))
            heads.append(index.setdefault(v, len(index)))
        except TypeError:
            raise TypeError(f"columns {names} hold an unhashable node in row {row}") from None
    return list(index), Edges(len(index), tails, heads)


def _weigh(pa: Any, structure: Structure, column: Any, name: str) -> Snapshot:
    compute = require("pyarrow.compute", _FEATURE)
    kind = pa.null() if isinstance(column, list) else column.type
    if pa.types.is_floating(kind):
        floats = column.cast(pa.float64())
        if (row := compute.index(floats, -math.inf).as_py()) >= 0:
            raise ValueError(f"column {name} has -inf in row {row}")
        numbers = Numbers.from_buffer(_memory(floats, "d"))
        return structure.weighted(numbers, Unit.of(numbers, {2: 11, 4: 24, 8: 53}[kind.byte_width]))
    if pa.types.is_integer(kind) and (kind != pa.uint64() or compute.max(column).as_py() < 2**63):
        return structure.weighted(Numbers.from_buffer(_memory(column.cast(pa.int64()), "q")))
    if pa.types.is_decimal(kind) and kind.precision <= 38 and kind.scale >= 0:
        wide = column.cast(pa.decimal128(38, kind.scale))
        numbers = Numbers.from_int128(bytes(_memory(wide, "B")))
        return structure.weighted(numbers, Unit(Decimal, 10**kind.scale))
    try:
        return structure.weighted(column if isinstance(column, list) else column.to_pylist())
    except (TypeError, ValueError) as error:
        raise type(error)(f"column {name}: {error} (an edge's key is its row)") from None


def _memory(column: Any, item: Any) -> memoryview:
    """The values of a fixed-width column, as items of this `struct` format."""
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    width = array.type.byte_width
    view: memoryview = memoryview(
        array.buffers()[1].slice(array.offset * width, len(array) * width)
    )
    return view.cast(item)
