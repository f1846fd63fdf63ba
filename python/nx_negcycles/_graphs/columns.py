"""One column of a pandas, Polars or Arrow table, or of a dict, with its values unchanged."""

import copy
import math
import numbers
import re
import uuid
from collections.abc import Hashable, Mapping, Set
from contextlib import suppress
from typing import Any

from .._extras import require
from .._text import brief
from .durations import Tick

FEATURE = "reading a table"


def column_names(table: Any) -> tuple[Any, list[Any]]:
    """The table in a form that can be asked for one column at a time, and its columns' names."""
    if hasattr(table, "collect_schema") and hasattr(table, "collect"):
        raise TypeError("table is a lazy frame; call .collect() on it first")
    if isinstance(table, Mapping):
        return _without_index(table), list(table)
    if hasattr(table, "iloc"):
        return table, list(table.keys())
    if hasattr(table, "get_column"):
        return table, list(table.columns)
    if hasattr(table, "__arrow_c_stream__"):
        table = require("pyarrow", FEATURE).table(table)
        return table, table.column_names
    raise TypeError(
        "table must be a pandas or Polars DataFrame, an Arrow table or a dict of arrays, "
        f"not {type(table).__name__}"
    )


def _without_index(table: Mapping[Any, Any]) -> dict[Any, Any]:
    """``frame.to_dict()`` makes each column a mapping from the index to the values."""
    index = next((column.keys() for column in table.values() if isinstance(column, Mapping)), None)
    return {
        name: [column[row] for row in index or ()]
        if isinstance(column, Mapping) and column.keys() == index
        else column
        for name, column in table.items()
    }


def _data(table: Any, name: Hashable) -> Any:
    present = list(
        table.column_names
        if hasattr(table, "column_names") and not hasattr(table, "iloc")
        else getattr(table, "columns", table)
    )
    if (count := present.count(name)) != 1:
        problem = "more than one column" if count else "no column"
        raise ValueError(f"the table has {problem} {brief(name)}; it has {brief(present)}")
    data = table[name]
    if isinstance(data, Mapping):
        raise ValueError(f"column {brief(name)} is a mapping whose keys differ from the others'")
    if isinstance(data, str | bytes | Set) or not hasattr(data, "__len__"):
        raise TypeError(f"column {brief(name)} must be an array or a list, not {brief(data)}")
    if getattr(data, "ndim", 1) != 1:
        raise TypeError(f"column {brief(name)} must have one dimension, not {data.ndim}")
    return data


def copied_columns(table: Any, names: list[Any]) -> dict[Any, Any]:
    """These columns, in memory that no change to the table can reach. One that has no name of its
    own or is no array is left out."""
    pa, copies = require("pyarrow", FEATURE), {}
    for name in names:
        try:
            data = _data(table, name)
        except (TypeError, ValueError):
            continue
        if hasattr(data, "to_arrow") and data.dtype.is_numeric():  # Polars.
            with suppress(pa.ArrowException):
                data = data.to_arrow()
        # Arrow's arrays are immutable, but their numbers may lie in the memory of NumPy's.
        if isinstance(data, pa.Array | pa.ChunkedArray):
            chunks = getattr(data, "chunks", [data])
            is_shared = pa.types.is_primitive(data.type) and chunks
            copies[name] = pa.concat_arrays(chunks) if is_shared else data
        else:
            copies[name] = data.copy() if hasattr(data, "copy") else copy.copy(data)
    return copies


def is_null(item: object) -> bool:
    return (
        item is None
        or type(item).__name__ in ("NAType", "NaTType")
        or (isinstance(item, float) and math.isnan(item))
    )


def python_values(table: Any, name: Hashable, *, keep_nan: bool = False) -> list[Any]:
    """A column as a list, with None for a null, and for a NaN unless that is to be kept."""
    data = _data(table, name)
    values = _durations(data) or (data.to_pylist() if hasattr(data, "to_pylist") else data)
    if keep_nan:
        return [v if isinstance(v, int | float) or not is_null(v) else None for v in values]
    return [None if is_null(value) else value for value in values]


def _durations(data: Any) -> list[Any]:
    """The items of a Polars or Arrow column of durations. For any other column the list is empty.

    Left to themselves, both libraries would make Python's durations, which have no nanoseconds.
    """
    if unit := str(getattr(data, "dtype", "")).startswith("Duration") and data.dtype.time_unit:
        counts = data.to_physical().to_list()
    elif unit := str(getattr(data, "type", "")).startswith("duration") and data.type.unit:
        counts = data.cast("int64").to_pylist()
    else:
        return []
    if unit == "ns" and not any(count % 1000 for count in counts if count):
        unit, counts = "us", [count and count // 1000 for count in counts]
    tick = Tick.of_arrow(unit)
    return [None if count is None else tick.duration(count) for count in counts]


def arrow_values(table: Any, name: Hashable) -> Any:
    """A column as a chunked Arrow array, or as a list where Arrow would change its values."""
    pa, data = require("pyarrow", FEATURE), _data(table, name)
    if _holds_objects(data):
        return list(data)
    try:
        if hasattr(data, "__arrow_c_stream__") and not hasattr(data, "iloc"):
            column = pa.chunked_array(data)
        else:
            column = pa.array(data, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        return list(data)
    column = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
    if pa.types.is_dictionary(column.type):
        kind = _plain_type(pa, column.type.value_type)
        chunks = [chunk.dictionary.cast(kind).take(chunk.indices) for chunk in column.chunks]
        column = pa.chunked_array(chunks, kind)
    extension = getattr(column.type, "extension_name", None)
    if isinstance(table, pa.Table):  # An extension that is not loaded leaves only its name.
        metadata = table.schema.field(name).metadata or {}
        extension = extension or metadata.get(b"ARROW:extension:name", b"").decode()
    if not extension:
        return column.cast(_plain_type(pa, column.type))
    if not isinstance(data, pa.Array | pa.ChunkedArray):
        return list(data)
    if extension == "arrow.uuid":
        items = column.to_pylist()
        return [uuid.UUID(bytes=item) if isinstance(item, bytes) else item for item in items]
    if (
        extension.startswith("pandas.")
        and hasattr(column.type, "to_pandas_dtype")
        and hasattr(column.type, "extension_name")
    ):
        return list(column.to_pandas())
    raise TypeError(f"column {brief(name)} has the type {extension}; cast it to text or numbers")


def _holds_objects(data: Any) -> bool:
    """Arrow would round times, turn tuples into lists, and a mix of kinds into one of them."""
    dtype = getattr(data, "dtype", None)
    if hasattr(dtype, "categories"):
        return _holds_objects(dtype.categories)  # type: ignore[union-attr]
    if str(dtype) in ("Object", "Int128", "UInt128"):  # Polars has these, and Arrow does not.
        return True
    if re.fullmatch(r"(timedelta|datetime)64\[\d+\w+\]", str(dtype)):
        return True  # NumPy's unit has a factor, such as 10s, and Arrow would drop that.
    if (
        hasattr(data, "to_pylist")
        or isinstance(data, range)
        or str(dtype) not in ("None", "object")
    ):
        return False
    kinds = set(map(type, data))
    is_whole = bool not in kinds and all(issubclass(kind, numbers.Integral) for kind in kinds)
    return not (is_whole or (len(kinds) == 1 and kinds.pop().__name__ in _SAFE_KINDS))


_SAFE_KINDS = ("str", "bytes", "float", "float64", "float32", "float16", "Decimal")


def _plain_type(pa: Any, kind: Any) -> Any:
    """Arrow cannot yet take from the view types, which Polars uses for text."""
    views = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
    return views.get(str(kind), kind)
