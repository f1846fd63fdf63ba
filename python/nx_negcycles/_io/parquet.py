"""Parquet edge lists."""

from .._extras import require
from .._graphs.input import AnyGraph
from .._graphs.table import EdgeTable, from_edge_table
from . import columns
from .base import Options, ReadError, option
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
            return read_records(file.read(names).to_pylist(), options)
        extras = columns.extras(names, options, "the schema")
        source, target, value = columns.choose(
            names, options, "the schema", has_index=False, taken=extras.values()
        )
        columns.warn_of_unused(names, [source, target, value, *extras.values()], options)
        if value is None:
            raise ReadError(f"the table has no column for {option('weight')}")
        chosen = [names[source], names[target], names[value]]
        table = from_edge_table(
            file.read(chosen), source=chosen[0], target=chosen[1], weight=chosen[2]
        )
        others = {name: file.read([names[at]])[0] for name, at in extras.items()}
    except (pa.ArrowException, OSError, TypeError, ValueError) as error:
        raise ReadError(str(error)) from error
    return EdgeTable(table._snapshot, options.attribute, others)
