"""Graphs from files: this module tells the formats apart, and each has a module of its own."""

import os
import re
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath

from .._graphs.input import AnyGraph
from .._graphs.snapshot import Graph
from .._graphs.table import EdgeTable
from .._text import brief
from .attribute_list import is_attribute_list, read_attribute_list
from .base import CHOICES, Options, ReadError
from .bulk import read_in_bulk
from .decode import decode
from .dimacs import is_dimacs, read_dimacs
from .dot import is_dot, parse_dot
from .json_forms import read_json
from .layouts import read_rows
from .markup import is_gml, parse_gexf, parse_gml, parse_graphml, read_parsed
from .matrix_market import is_matrix_market, read_matrix_market
from .pajek import is_pajek, parse_pajek
from .parquet import read_parquet
from .refusals import not_read, refuse_text
from .rows import split_rows
from .stream import is_json, is_parquet, is_xml, is_zip, read_bytes
from .workbook import workbook_rows

__all__ = ["CHOICES", "Options", "ReadError", "read", "read_graph"]

_SUFFIXES = {
    ".gr": "dimacs",
    ".json": "json",
    ".jsonl": "json",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".dot": "dot",
    ".gv": "dot",
    ".parquet": "parquet",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    input_format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    rates: bool = False,
    direction: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    quote_first: bool = False,
    key: str | int | None = None,
    fee: str | None = None,
    transit: str | None = None,
    budgets: Iterable[str] | None = None,
    max_rise: str | None = None,
    format: str | None = None,
) -> Graph:
    """Read a graph from a file, as the ``nx-negcycles`` command does.

    Decimal text is read exactly, and labels in text tables stay the strings that were typed.
    Every option is found from the file if it is not given.

    Parameters
    ----------
    path : path
        The file, which may be compressed with gzip or bzip2. ``"-"`` is standard input.
    input_format : string, optional
        One of "edges", "matrix", "dimacs", "parquet", "graphml", "gml", "json", "xlsx", "mtx",
        "dot", "gexf" and "pajek". `format` is another name for it.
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
    sheet : string or int, optional
        A workbook's sheet, by name or by number from 1. By default, the first with data.
    quote_first : bool, optional (default=False)
        As for :func:`from_quotes`, which reads any rows with a bid and an ask.
    key : string or int, optional
        The column that names parallel edges. The graph is then a MultiDiGraph with those keys.
    fee, transit, max_rise : string, optional
        Further columns of numbers, which become edge attributes of the same names.
    budgets : collection of strings, optional
        The same, for the amounts of budgets or the costs of a repair.

    Returns
    -------
    DiGraph, or MultiDiGraph if a pair of nodes comes twice
        With the values in the attribute "weight"; those of a matrix or of a column named rate
        are in "rate" too. A format that declares its kind of graph gives that kind.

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
    if None not in (input_format, format) and input_format != format:
        raise ValueError(f"input_format={brief(input_format)} and format={brief(format)} disagree")
    options = Options(
        *(input_format or format, source, target, weight, rates, direction, delimiter, decimal),
        *(encoding, sheet, quote_first, key, fee, transit),
        (budgets,) if isinstance(budgets, str) else tuple(budgets or ()),
        max_rise,
    )
    graph = read(path, options)
    if isinstance(graph, EdgeTable):
        return graph._to_networkx(also=[name for _, name in options.further_numbers])
    return graph


def read(
    path: str | os.PathLike[str], options: Options, *, compact: bool = False, keyed: bool = True
) -> AnyGraph:
    """As `read_graph`, but Parquet stays a table, and if `compact` so does a long edge list.

    Its parallel edges then get their keys only if it is to be `keyed`.
    """
    name = os.fspath(path)
    try:
        if name == "-":
            data = read_bytes(sys.stdin.buffer)
        else:
            with open(name, "rb") as file:
                data = read_bytes(file)
        format = options.format or _SUFFIXES.get(PurePath(name).suffix.lower())
        if format == "parquet" or (format is None and is_parquet(data)):
            options.describe("a Parquet table of edges")
            return read_parquet(data, options)
        if format == "xlsx" or is_zip(data):
            return read_rows(workbook_rows(data, options), "", options)
        if is_json(data):
            format = format or "json"
        text, has_tags = decode(data, options.encoding), is_xml(data)
        del data
        format = format or (_xml_format(text) if has_tags else _recognise(text))
        if format in _READERS:
            options.describe(f"a {format} file")
            return _READERS[format](text, options)
        if format != "matrix" and is_attribute_list(text):
            return read_attribute_list(text, options)
        if (graph := read_in_bulk(text, options, compact=compact, keyed=keyed)) is not None:
            return graph
        return read_rows(*split_rows(text, options.delimiter, options.progress), options)
    except ReadError as error:
        raise ReadError(f"{'stdin' if name == '-' else name}: {error}") from error.__cause__


_READERS: dict[str | None, Callable[[str, Options], Graph]] = {
    "dimacs": read_dimacs,
    "dot": partial(read_parsed, "dot", parse_dot),
    "gexf": partial(read_parsed, "gexf", parse_gexf),
    "gml": partial(read_parsed, "gml", parse_gml),
    "graphml": partial(read_parsed, "graphml", parse_graphml),
    "pajek": partial(read_parsed, "pajek", parse_pajek),
    "json": read_json,
    "mtx": read_matrix_market,
}


def _recognise(text: str) -> str | None:
    """The format that marks itself in the text, if any does. The others are rows of cells."""
    refuse_text(text)
    marks = {
        "mtx": is_matrix_market,
        "gml": is_gml,
        "dimacs": is_dimacs,
        "dot": is_dot,
        "pajek": is_pajek,
    }
    return next((format for format, is_marked in marks.items() if is_marked(text)), None)


def _xml_format(text: str) -> str:
    root = re.match(
        r"(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)", text, re.DOTALL
    )
    if root and root[1] not in ("graphml", "gexf"):
        raise not_read(f"XML with the root {brief(root[1])}")
    return root[1] if root else "graphml"
