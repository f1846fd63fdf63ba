"""Cycles as Arrow record batches, with no Python object per cycle."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from .._extras import require
from .._graphs.durations import MAX_TICKS, Tick
from .._graphs.exact import Unit
from .._graphs.snapshot import Snapshot
from .._native import Buffer, Cycles, Layout, Problem
from .._text import brief

#: The most edges in a record batch, and the most bytes of labels. Arrow's offsets have 32 bits.
_MAX_EDGES = 2**22
_MAX_BYTES = 2**27


class Columns(NamedTuple):
    """What the record batches of a search are made from."""

    graph: Snapshot
    problem: Problem
    as_edges: bool
    #: The name of the last column: "weight" or "profit".
    value: str


def record_batches(cycles: Cycles, columns: Columns, size: int) -> Any:
    pa = require("pyarrow", "to_arrow()")
    compute = require("pyarrow.compute", "to_arrow()")
    graph, problem, as_edges, value = columns
    labels = _labels(pa, graph.labels, "node labels")
    keys = _labels(pa, graph.keys, "edge keys") if as_edges and graph.keys is not None else None
    value_type = _weight_type(pa, graph.unit, problem.span_bits())
    duration_type, factor = _duration_type(pa, graph.unit.tick)
    fields = {
        "nodes": pa.list_(labels.type),
        "length": pa.int32(),
        value: duration_type or value_type,
    }
    schema = pa.schema(fields if keys is None else {**fields, "keys": pa.list_(keys.type)})

    # Where a table of them is small, the engine writes integer labels itself.
    is_direct = labels.type == pa.int64() and not labels.null_count and len(graph.edges) < 2**17
    widest = sum(_widest(pa, compute, array) for array in (labels, keys) if array is not None)
    layout = Layout(
        problem,
        size,
        max(1, min(_MAX_EDGES, _MAX_BYTES // widest)),
        labels.to_pylist() if is_direct else None,
        0 if value_type == pa.float64() else value_type.byte_width,
    )

    def array(buffer: Buffer, kind: Any) -> Any:
        memory = pa.foreign_buffer(buffer.address, buffer.size, base=buffer)
        return pa.Array.from_buffers(kind, buffer.size // kind.byte_width, [None, memory])

    def take(values: Any, positions: Buffer) -> Any:
        return compute.take(values, array(positions, pa.uint32()), boundscheck=False)

    def convert(buffers: list[Buffer]) -> Any:
        offsets, nodes, edges, values = buffers
        lists = partial(pa.ListArray.from_arrays, array(offsets, pa.int32()))
        arrays = [lists(array(nodes, labels.type) if is_direct else take(labels, nodes))]
        arrays += [arrays[0].value_lengths(), array(values, value_type)]
        if duration_type:
            for ticks in map(int, compute.min_max(arrays[2]).as_py().values()):
                if abs(ticks) * factor > MAX_TICKS:
                    raise Tick(duration_type.unit).too_long(ticks * factor, "Arrow's duration")
            arrays[2] = compute.multiply(arrays[2].cast(pa.int64()), factor).cast(duration_type)
        if keys is not None:
            arrays.append(lists(take(keys, edges)))
        return pa.record_batch(arrays, schema=schema)

    # A generator would end at the first error, and so look complete. This iterator goes on.
    batches = iter(partial(cycles._next_batch, layout, convert), None)
    return pa.RecordBatchReader.from_batches(schema, batches)


def _widest(pa: Any, compute: Any, labels: Any) -> int:
    """About the most bytes that one of these labels takes."""
    if pa.types.is_nested(labels.type):
        return 16 + max((int(labels.slice(at, 1).nbytes) for at in range(len(labels))), default=0)
    try:
        return 16 + int(compute.max(compute.binary_length(labels)).as_py() or 0)
    except pa.ArrowNotImplementedError:  # Their width is fixed.
        return 16


def _labels(pa: Any, labels: Any, what: str) -> Any:
    """An array that gives back exactly these labels."""
    if not isinstance(labels, Sequence):
        return labels
    try:
        if_empty = pa.int64() if isinstance(labels, range) else pa.string()
        array = pa.array(labels, type=None if labels else if_empty)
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


def _duration_type(pa: Any, tick: Tick | None) -> tuple[Any, int]:
    """Arrow's type for these durations, if they are any, and how many of its units make a tick."""
    if tick is None:
        return None, 1
    if tick.seconds < Tick("ns").seconds:
        raise TypeError(f"Arrow's durations are no finer than nanoseconds, not {tick.unit!r}")
    return (
        (pa.duration("s"), int(tick.seconds)) if tick.seconds > 1 else (pa.duration(tick.unit), 1)
    )


def _weight_type(pa: Any, unit: Unit, bits: int) -> Any:
    """The narrowest type that holds every possible sum; Arrow has none for fractions."""
    if unit.kind in (float, Fraction):
        return pa.float64()
    if unit.kind is int and bits < 64:
        return pa.int64()
    places = unit.decimal_places if unit.kind is Decimal else 0
    digits = max(math.ceil(bits * math.log10(2)), places)
    if digits > 76:
        raise OverflowError(
            f"cycle weights may need {digits} digits, and Arrow's decimals hold 76; "
            "iterate over the cycles instead, or use floats"
        )
    return pa.decimal128(38, places) if digits <= 38 else pa.decimal256(76, places)
