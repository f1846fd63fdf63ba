"""Cycles as Arrow record batches, with no Python object per cycle."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ._exact import Unit
from ._extras import require
from ._native import Cycles
from ._text import brief

if TYPE_CHECKING:
    from ._search import Search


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

    def array(data: bytes, kind: Any) -> Any:
        return pa.Array.from_buffers(kind, len(data) // kind.byte_width, [None, pa.py_buffer(data)])

    def lists(offsets: Any, values: Any, positions: bytes) -> Any:
        taken = compute.take(values, array(positions, pa.uint32()), boundscheck=False)
        return pa.ListArray.from_arrays(offsets, taken)

    def batches() -> Iterator[Any]:
        while buffers := cycles._columns(size, weight_bytes):
            ends, nodes, edges, weights = buffers
            offsets = array(ends, pa.int32())
            columns = [lists(offsets, labels, nodes)]
            columns += [columns[0].value_lengths(), array(weights, weight_type)]
            if keys is not None:
                columns.append(lists(offsets, keys, edges))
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
