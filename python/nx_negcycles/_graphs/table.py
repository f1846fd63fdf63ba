"""Graphs from tables of edges, read through Arrow with no Python object per edge."""

import math
from collections.abc import Container, Hashable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

import networkx as nx

from .._extras import require
from .._native import Edges, Numbers
from .._networkx.dispatch import BACKEND
from .._text import brief
from .._version import SameVersion
from .columns import arrow_values, column_names, copied_columns, is_null, python_values
from .durations import Tick
from .exact import Unit
from .snapshot import Graph, Snapshot, Structure

_FEATURE = "from_edge_table()"


class EdgeTable:
    """A compact, immutable directed multigraph, as :func:`from_edge_table` makes it.

    Its edges are keyed by row number, and its nodes are in order of first appearance.
    """

    __networkx_backend__ = BACKEND

    def __init__(self, snapshot: Snapshot, weight: Hashable, columns: Any = None) -> None:
        self._snapshot = snapshot
        self._weight = weight
        #: Its other columns by name, for when a fee, a cost or the like names one.
        self._columns = {} if columns is None else columns

    def __reduce__(self) -> tuple[Any, ...]:
        version = SameVersion("EdgeTable", "from_edge_table()")
        return _unpickle, (version, self._snapshot, self._weight, self._columns)

    def number_of_nodes(self) -> int:
        return len(self._snapshot.labels)

    def number_of_edges(self) -> int:
        return len(self._snapshot.edges)

    def is_directed(self) -> bool:
        return True

    def is_multigraph(self) -> bool:
        return self._snapshot.keys is not None

    def __repr__(self) -> str:
        return f"<EdgeTable with {self.number_of_nodes()} nodes and {self.number_of_edges()} edges>"

    def _own_column(self, name: Hashable, default: str = "weight") -> Hashable:
        """The name of its column of values, which is what `name` must mean."""
        if name not in (default, self._weight):
            raise ValueError(
                f"the {default}s of this EdgeTable are its column {brief(self._weight)}, not "
                f"{brief(name)}; "
                "choose the column in from_edge_table(weight=...)"
            )
        return self._weight

    def _has(self, name: Hashable) -> bool:
        return name == self._weight or name in self._columns

    def _values(self, name: Hashable, *, keep_nan: bool = False) -> list[Any]:
        """Any column, with None for a null."""
        if name == self._weight:
            return self._snapshot.values()
        if name not in self._columns:
            present = brief([self._weight, *self._columns])
            raise ValueError(
                f"the table has no column {brief(name)}; beside its nodes it has {present}"
            )
        values = python_values(self._columns, name, keep_nan=keep_nan)
        if len(values) != self.number_of_edges():
            raise ValueError(f"column {brief(name)} differs in length from the others")
        return values

    def _to_networkx(
        self,
        among: Container[Any] | None = None,
        also: Sequence[Hashable] = (),
        keep_nan: Container[Hashable] = (),
    ) -> Graph:
        """The whole table or only the rows between some nodes, `also` with some other columns.
        In those a NaN becomes None, except in the columns of `keep_nan`."""
        snapshot = self._snapshot
        rows: Sequence[int] = range(len(snapshot.edges))
        if among is not None:
            rows = snapshot.edges.among([at for at, v in enumerate(snapshot.nodes) if v in among])
        others = {name: self._values(name, keep_nan=name in keep_nan) for name in also}
        edges: Any = (
            (
                *snapshot.edge(row),
                {name: column[row] for name, column in others.items()} | {self._weight: value},
            )
            for row, value in zip(rows, snapshot.values(rows), strict=True)
        )
        G: Graph = nx.MultiDiGraph() if self.is_multigraph() else nx.DiGraph()
        G.add_edges_from(edges)
        return G


def _unpickle(version: SameVersion, *arguments: Any) -> EdgeTable:
    return EdgeTable(*arguments)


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
        A copy of the table, which every function of this package accepts in place of a graph. An
        option such as `fee` may name any of its other columns. It can be pickled to travel between
        processes of one version of this package, which is checked on loading.

    Raises
    ------
    ValueError
        If a column is missing, or holds a null or NaN. Rows are numbered from 0.
    TypeError
        If the weights are not numbers, the two columns of nodes hold different kinds, or their
        labels would not come back unchanged.

    Examples
    --------
    >>> table = {"source": ["a", "b", "b"], "target": ["b", "a", "a"], "weight": [1, 2, -3]}
    >>> list(nxn.simple_negative_edge_cycles(nxn.from_edge_table(table)))
    [[('a', 'b', 0), ('b', 'a', 2)]]
    """
    pa = require("pyarrow", _FEATURE)
    names = (source, target, weight)
    table, present = column_names(table)
    others = copied_columns(table, [name for name in present if name not in names])
    sources, targets, weights = columns = [arrow_values(table, name) for name in names]
    if len({len(column) for column in columns}) > 1:
        sizes = (f"{brief(n)} has {len(c)}" for n, c in zip(names, columns, strict=True))
        raise ValueError(f"the columns differ in length: {', '.join(sizes)}")
    if len(weights) == 0:
        return EdgeTable(_without_rows(pa, sources, targets, weights), weight, others)
    for name, column in zip(names, columns, strict=True):
        if (row := _first_null(column)) >= 0:
            raise ValueError(f"column {brief(name)} has a null or NaN in row {row}")
    labels, edges = _number_nodes(pa, sources, targets, f"{brief(source)} and {brief(target)}")
    structure = Structure(labels, edges, range(len(edges)))
    return EdgeTable(_weigh(pa, structure, weights, brief(weight)), weight, others)


def _without_rows(pa: Any, sources: Any, targets: Any, weights: Any) -> Snapshot:
    """It keeps the types of its columns, so that its cycles have the usual Arrow schema."""
    labels: Any = []
    if not any(isinstance(ends, list) for ends in (sources, targets)):
        with suppress(pa.ArrowException):
            schemas = [pa.schema({"node": ends.type}) for ends in (sources, targets)]
            kind = pa.unify_schemas(schemas, promote_options="permissive").types[0]
            labels = [] if pa.types.is_null(kind) else pa.array([], kind)
    structure = Structure(labels, Edges(0, [], []), range(0))
    kind = getattr(weights, "type", pa.null())
    if pa.types.is_floating(kind):
        return structure.weighted(Numbers([], floats=True))
    if pa.types.is_duration(kind):
        return structure.weighted(Numbers([], floats=False), Unit(tick=Tick.of_arrow(kind.unit)))
    if pa.types.is_decimal(kind):
        return structure.weighted(
            Numbers([], floats=False), Unit(Decimal, 10 ** max(kind.scale, 0))
        )
    return structure.weighted([])


def _first_null(column: Any) -> int:
    if isinstance(column, list):
        return next((row for row, item in enumerate(column) if is_null(item)), -1)
    compute = require("pyarrow.compute", _FEATURE)
    nulls = compute.is_null(column, nan_is_null=True)
    # Looking for the row takes far longer than seeing that there is none.
    return int(compute.index(nulls, True).as_py()) if compute.any(nulls).as_py() else -1


def _number_nodes(pa: Any, sources: Any, targets: Any, names: str) -> tuple[Any, Edges]:
    """The node labels in order of first appearance, and the edges between their positions."""
    if any(isinstance(ends, list) or pa.types.is_nested(ends.type) for ends in (sources, targets)):
        return _number_objects(_labels(pa, sources, names), _labels(pa, targets, names), names)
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

    kinds = sources.type, targets.type
    if not any(all(map(test, kinds)) for test in (pa.types.is_integer, partial(_is_text, pa))):
        # For other kinds, Arrow's promotion and equality may differ from Python's.
        if kinds[0] != kinds[1] or pa.types.is_floating(kinds[0]):
            return _number_objects(_labels(pa, sources, names), _labels(pa, targets, names), names)
        _labels(pa, pa.chunked_array([both.unique()]), names)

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


def _is_text(pa: Any, kind: Any) -> bool:
    return kind in (pa.string(), pa.large_string())


def _labels(pa: Any, column: Any, names: str) -> list[Any]:
    """A column as Python objects, which must say all that it says."""
    if isinstance(column, list):
        return column
    try:
        labels: list[Any] = column.to_pylist()
        if not pa.types.is_temporal(column.type) or pa.chunked_array([labels], column.type).equals(
            column
        ):
            return labels
    except (pa.ArrowException, OverflowError, ValueError):
        pass
    raise TypeError(
        f"columns {names} hold {column.type}, which Python cannot hold exactly; cast them to "
        "integers or text"
    )


def _number_objects(sources: list[Any], targets: list[Any], names: str) -> tuple[list[Any], Edges]:
    index: dict[Hashable, int] = {}
    tails, heads = [], []
    for row, (u, v) in enumerate(zip(sources, targets, strict=True)):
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
    if pa.types.is_duration(kind):
        numbers = Numbers.from_buffer(_memory(column.cast(pa.int64()), "q"))
        return structure.weighted(numbers, Unit(tick=Tick.of_arrow(kind.unit)))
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
