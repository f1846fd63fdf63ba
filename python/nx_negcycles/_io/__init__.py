"""Graphs from files: this module tells the formats apart, and each has a module of its own."""

import os
import re
import sys
from pathlib import PurePath

from .._graphs.input import AnyGraph
from .._graphs.snapshot import Graph
from .._graphs.table import EdgeTable
from .attribute_list import is_attribute_list, read_attribute_list
from .base import CHOICES, Options, ReadError
from .decode import decode, is_parquet, is_xml, read_bytes
from .dimacs import is_dimacs, read_dimacs
from .edge_list import read_edge_list
from .markup import is_gml, read_markup
from .matrix import find_header, labels_first, read_matrix
from .parquet import read_parquet
from .rows import is_comment, split_rows

__all__ = ["CHOICES", "Options", "ReadError", "read", "read_graph"]

_SUFFIXES = {".gr": "dimacs", ".gml": "gml", ".graphml": "graphml", ".parquet": "parquet"}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    rates: bool = False,
    direction: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph from a file, as the ``nx-negcycles`` command does.

    Decimal text is read exactly, and labels in text tables stay the strings that were typed.
    Every option is found from the file if it is not given.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip or bzip2. ``"-"`` is standard input.
    format : {"edges", "matrix", "dimacs", "parquet", "graphml", "gml"}, optional
    source, target, weight : string or int, optional
        Columns, by name or by number from 1. `weight` may name an edge attribute too.
    rates : bool, optional (default=False)
        The values are exchange rates: they go in the attribute "rate", and a blank is no market.
    direction : {"row-to-column", "column-to-row"}, optional
        Which way the edges of a matrix run.
    delimiter : string, optional
        The character between cells. A space stands for any white space.
    decimal : {".", ","}, optional
    encoding : string, optional

    Returns
    -------
    DiGraph, or MultiDiGraph if a pair of nodes comes twice
        With the values in the attribute "weight"; those of a matrix or of a column named rate
        are in "rate" too. GraphML and GML give the kind of graph that the file declares.

    Raises
    ------
    ReadError
        If the file is faulty or ambiguous. The message names the line and the option to give.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> path = tmp_path / "edges.csv"
    >>> _ = path.write_text("from;to;cost\\n007;NA;0,1\\nNA;007;-0,3\\n")
    >>> list(nxn.simple_negative_cycles(nxn.read_graph(path), with_weight=True))
    [(['007', 'NA'], Decimal('-0.2'))]
    """
    options = Options(
        format, source, target, weight, rates, direction, delimiter, decimal, encoding
    )
    graph = read(path, options)
    return graph._to_networkx() if isinstance(graph, EdgeTable) else graph


def read(path: str | os.PathLike[str], options: Options) -> AnyGraph:
    """As `read_graph`, but Parquet stays a compact table."""
    name = os.fspath(path)
    try:
        if name == "-":
            data = read_bytes(sys.stdin.buffer)
        else:
            with open(name, "rb") as file:
                data = read_bytes(file)
        return _parse(data, options.format or _SUFFIXES.get(PurePath(name).suffix.lower()), options)
    except ReadError as error:
        raise ReadError(f"{'stdin' if name == '-' else name}: {error}") from error.__cause__


def _parse(data: bytes, format: str | None, options: Options) -> AnyGraph:
    if format == "parquet" or (format is None and is_parquet(data)):
        return read_parquet(data, options)
    text = decode(data, options.encoding)
    format = format or _recognise(data, text)
    if format in ("graphml", "gml"):
        return read_markup(text, format, options)
    if format == "dimacs":
        return read_dimacs(text, options)
    if format != "matrix" and is_attribute_list(text):
        return read_attribute_list(text, options)
    rows, delimiter = split_rows(text, options.delimiter)
    rows = rows if format == "edges" else labels_first(rows)
    header = None if format == "edges" else find_header(rows, options)
    if header is None and (format == "matrix" or (format is None and options.direction)):
        wide = (at for at, row in enumerate(rows) if len(row.cells) > 1 and not is_comment(row))
        if (header := next(wide, None)) is None:
            raise ReadError("the file holds no matrix")
    if header is not None:
        return read_matrix(rows, header, delimiter, options)
    return read_edge_list(rows, delimiter, options)


def _recognise(data: bytes, text: str) -> str | None:
    if is_xml(data):
        return "graphml"
    if re.match(r'\s*[\[{]\s*["\[{]', text):
        raise ReadError("JSON is not read; load it with networkx or pandas, or save it as CSV")
    if re.match(r"#.*\n# GMT ", text):
        raise ReadError("this is an adjacency list; write it with networkx.write_edgelist instead")
    return "gml" if is_gml(text) else "dimacs" if is_dimacs(text) else None
