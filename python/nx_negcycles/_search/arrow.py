"""Cycles as Arrow record batches, with no Python object per cycle."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .._extras import require
from .._graphs.exact import Unit
from .._native import Buffer, Cycles
from .._text import brief

if TYPE_CHECKING:
    from .search import Search


class Layout(NamedTuple):
    """What the engine is to put in the columns."""

    #: The nodes' labels, or None for their positions.
    labels: list[int] | None
    #: The width of a weight as an integer, or 0 for floats.
    weight_bytes: int


def record_batches(cycles: Cycles, search: "Search", size: int) -> Any:
    pa = require("pyarrow", "to_arrow()")
    compute = require("pyarrow.compute", "to_arrow()")
    graph = search.graph
    labels = _labels(pa, graph.labels, "node labels")
    keys = _labels(pa, graph.keys, "edge keys") if search.as_edges and graph.keys else None
    weight_type = _weight_type(pa, graph.unit, search.problem.span_bits())
    weight_bytes = 0 if weight_type == pa.float64() else weight_type.byte_width
    fields = {"nodes": pa.list_(labels.type), "length": pa.int32(), "weight": weight_type}
    schema = pa.schema(fields if keys is None else {**fields, "keys": pa.list_(keys.type)})

    # Where a table of them is small, the engine writes integer labels itself.
    is_direct = labels.type == pa.int64() and not labels.null_count and len(graph.edges) < 2**17
    layout = Layout(labels.to_pylist() if is_direct else None, weight_bytes)

    def array(buffer: Buffer, kind: Any) -> Any:
        memory = pa.foreign_buffer(buffer.address, buffer.size, base=buffer)
        return pa.Array.from_buffers(kind, buffer.size // kind.byte_width, [None, memory])

    def take(values: Any, positions: Buffer) -> Any:
        return compute.take(values, array(positions, pa.uint32()), boundscheck=False)

    def batches() -> Iterator[Any]:
        while buffers := cycles._columns(size, layout):
            offsets, nodes, edges, weights = buffers
            lists = partial(pa.ListArray.from_arrays, array(offsets, pa.int32()))
            columns = [lists(array(nodes, labels.type) if is_direct else take(labels, nodes))]
            columns += [columns[0].value_lengths(), array(weights, weight_type)]
            if keys is not None:
                columns.append(lists(take(keys, edges)))
            yield pa.record_batch(columns, schema=schema)

    return pa.RecordBatchReader.from_batches(schema, batches())


def _labels(pa: Any, labels: Any, what: str) -> Any:
    """An array that gives back exactly these labels."""
    if not isinstance(labels, Sequence):
        return labels
    try:
        array = pa.array(labels, type=None if labels else pa.string())
        # Arrow would quietly turn text among bytes into bytes, or a set into a list.
        if isinstance(labels, range) or all(map(_same, labels, array.to_pylist())):
            return array
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        pass
    examples = ", ".join(map(brief, {type(label): label for label in labels}.values()))
    raise TypeError(
        f"Arrow cannot hold these {what} in one column (such as {examples}); make them all "
        "text or all 64-bit integers, for instance with nx.relabel_nodes(G, str)"
    )


def _same(label: Any, stored: Any) -> bool:
    if isinstance(label, tuple):
        return isinstance(stored, list) and all(map(_same, label, stored))
    return bool(label == stored)


def _weight_type(pa: Any, unit: Unit, bits: int) -> Any:
    """The narrowest type that holds every possible sum; Arrow has none for fractions."""
    if unit.kind in (float, Fraction):
        return pa.float64()
    if unit.is_int and bits < 64:
        return pa.int64()
    places = unit.decimal_places if unit.kind is Decimal else 0
    digits = max(math.ceil(bits * math.log10(2)), places)
    if digits > 76:
        raise OverflowError(
            f"cycle weights may need {digits} digits, and Arrow's decimals hold 76; "
            "iterate over the cycles instead, or use floats"
        )
    return pa.decimal128(38, places) if digits <= 38 else pa.decimal256(76, places)
