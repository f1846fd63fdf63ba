"""Parquet edge lists."""

from .._extras import require
from .._graphs.table import EdgeTable, from_edge_table
from . import columns
from .base import Options, ReadError, option


def read_parquet(data: bytes, options: Options) -> EdgeTable:
    pa = require("pyarrow", "reading Parquet")
    parquet = require("pyarrow.parquet", "reading Parquet")
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        source, target, value = columns.choose(names, options, "the schema", has_index=False)
        if value is None:
            raise ReadError(f"the table has no column for {option('weight')}")
        chosen = [names[source], names[target], names[value]]
        table = from_edge_table(
            file.read(chosen), source=chosen[0], target=chosen[1], weight=chosen[2]
        )
    except (pa.ArrowException, OSError, TypeError, ValueError) as error:
        raise ReadError(str(error)) from error
    return EdgeTable(table._snapshot, options.attribute)
