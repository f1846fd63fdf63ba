"""Rows that each make two edges: a bid and an ask, or a least and a greatest difference."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from .._graphs.snapshot import Graph
from .._markets.quotes import fields_among, quote_edges
from .._text import brief, warn
from . import columns
from .base import Edge, Options, ReadError, Row, build_graph, option
from .numerals import BLANKS, Numerals

_NUMBERS = ("bid", "ask", "bid_size", "ask_size", "fee")


def quote_fields(names: Sequence[str], options: Options) -> dict[str, int] | None:
    """Where each field of a quote stands, if these are the columns of bids and asks."""
    fields = {field: names.index(name) for field, name in fields_among(tuple(names)).items()}
    is_quotes = {"bid", "ask"} <= fields.keys() and options.weight is None
    if not is_quotes or (
        columns.is_header(names, options) and any(map(columns.names_a_value, names))
    ):
        return None
    # Without a pair of currencies, columns called buy and sell may well be the ends of edges.
    is_paired = fields.keys() & {"symbol", "base"} or columns.is_header(names, options)
    if not is_paired and columns.plain(names[fields["bid"]]) == "buy":
        return None
    if columns.is_header(names, options) and (options.source or "base" not in fields):
        fields["base"], fields["quote"] = columns.ends(names, options, "the header")
    if options.fee is not None:
        fields["fee"] = columns.find(names, options.fee, "fee", "the header")
    if options.key is not None:
        fields["key"] = columns.find(names, options.key, "key", "the header")
    return fields


def read_quotes(
    header: Row, fields: dict[str, int], body: list[Row], usual_mark: str, options: Options
) -> Graph:
    if not options.rates:
        raise ReadError(
            f"line {header.line}: bids and asks are exchange rates; give {option('rates')}"
        )
    options.describe("bids and asks")
    columns.warn_of_unused(
        header.cells, [at for field, at in fields.items() if field != "fee" or options.fee], options
    )
    numeric = [fields[field] for field in _NUMBERS if field in fields]
    numerals = Numerals.infer(
        ((row.line, row.cell(at)) for row in body for at in numeric), options.decimal, usual_mark
    )
    current = header

    def records() -> Any:
        nonlocal current
        for current in body:
            record: dict[str, Any] = {
                field: str(current.cell(at)) or None for field, at in fields.items()
            }
            for field in record.keys() & _NUMBERS:
                cell = current.cell(fields[field])
                record[field] = (
                    None
                    if cell.casefold() in BLANKS
                    else numerals.read(cell, f"line {current.line}")
                )
            yield record

    edges: dict[tuple[Any, ...], Edge] = {}
    repeats = 0
    try:
        for _, _, sides in quote_edges(records(), options.quote_first):
            for u, v, key, data in sides:
                key = str(current.cell(fields["key"])) if "key" in fields else key
                if options.fee is not None and "fee" in data:
                    data[options.fee] = data["fee"]
                repeats += (u, v, key) in edges
                edges[u, v, key] = u, v, data | {"key": key}
    except ReadError:
        raise
    except (TypeError, ValueError) as error:
        raise ReadError(f"line {current.line}: {error}") from None
    if repeats:
        warn(
            f"{repeats // 2} quotes are replaced by later ones of the same symbol; {option('key')} "
            "names a column that keeps them apart"
        )
    return build_graph(list(edges.values()), keyed=True)


def range_edges(row: Row, edge: Edge, bounds: tuple[int, int], numerals: Numerals) -> list[Edge]:
    """``least <= v - u <= most`` is an edge forwards at `most`, and one back at minus `least`."""
    (u, v, data), place = edge, f"line {row.line}"
    least, most = map(row.cell, bounds)
    edges = []
    if most.casefold() not in BLANKS:
        edges.append((u, v, data | {"weight": numerals.read(most, place)}))
    if least.casefold().replace("\u2212", "-") not in {*BLANKS, "-inf", "-infinity"}:
        if (value := numerals.read(least, place)) == Decimal("inf"):
            raise ReadError(f"{place}: the minimum cannot be {brief(least)}")
        # A Decimal's minus sign would round it to the context.
        edges.append(
            (v, u, data | {"weight": value.copy_negate() if isinstance(value, Decimal) else -value})
        )
    return edges
