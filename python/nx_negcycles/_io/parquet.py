"""Parquet edge lists."""

from typing import Any

from .._extras import require
from .._graphs.input import AnyGraph
from .._graphs.table import EdgeTable, from_edge_table
from . import columns
from .base import Options, ReadError, option
from .stream import check_expansion
from .two_sided import quote_fields
from .values import read_records


def read_parquet(data: bytes, options: Options) -> AnyGraph:
    pa = require("pyarrow", "reading Parquet")
    parquet = require("pyarrow.parquet", "reading Parquet")
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        if (
            quote_fields(names, options)
            or columns.bounds(names, options)
            or options.key is not None
        ):
            _check_size(pa, parquet, data, names)
            return read_records(file.read(names).to_pylist(), options)
        extras = columns.extras(names, options, "the schema")
        source, target, value = columns.choose(
            names, options, "the schema", has_index=False, taken=extras.values()
        )
        columns.warn_of_unused(names, [source, target, value, *extras.values()], options)
        if value is None:
            raise ReadError(f"the table has no column for {option('weight')}")
        chosen = [names[source], names[target], names[value]]
        _check_size(pa, parquet, data, [*chosen, *(names[at] for at in extras.values())])
        table = from_edge_table(
            file.read(chosen), source=chosen[0], target=chosen[1], weight=chosen[2]
        )
        others = {name: file.read([names[at]])[0] for name, at in extras.items()}
    except (pa.ArrowException, OSError, TypeError, ValueError) as error:
        raise ReadError(str(error)) from error
    return EdgeTable(table._snapshot, options.attribute, others)


def _check_size(pa: Any, parquet: Any, data: bytes, names: list[str]) -> None:
    """Checks how far these columns expand, without holding them.

    The sizes in the file are of encoded values, among which one may stand for millions.
    """
    compute = require("pyarrow.compute", "reading Parquet")
    metadata = parquet.ParquetFile(pa.BufferReader(data)).metadata
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
    chunks = [
        one for one in chunks if {one.path_in_schema, one.path_in_schema.split(".")[0]} & {*names}
    ]
    size = sum(max(one.total_uncompressed_size, 8 * one.num_values) for one in chunks)
    check_expansion(size, len(data))
    for name in {one.path_in_schema for one in chunks if one.physical_type == "BYTE_ARRAY"} & {
        *names
    }:
        own = [one for one in chunks if one.path_in_schema == name]
        # Text that is stored by its prefixes has no dictionary, so it is read a little at a time.
        is_delta = any(encoding.startswith("DELTA") for one in own for encoding in one.encodings)
        file = parquet.ParquetFile(
            pa.BufferReader(data), read_dictionary=None if is_delta else [name]
        )
        for (column,) in (
            batch.columns for batch in file.iter_batches(64 if is_delta else 2**20, columns=[name])
        ):
            if pa.types.is_dictionary(column.type):
                lengths = compute.binary_length(column.dictionary.cast(pa.large_binary()))
                size += compute.sum(lengths.take(column.indices)).as_py() or 0
            else:
                size += column.nbytes
            check_expansion(size, len(data))
