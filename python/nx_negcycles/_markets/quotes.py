"""Bids and asks, as the two edges that each quote makes."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Any

import networkx as nx

from .._graphs.columns import column_names, is_null, python_values
from .._graphs.exact import UNROUNDED, exact_ratio
from .._graphs.snapshot import Graph
from .._text import brief, warn

#: Each field's usual spellings, without case or punctuation. The earlier ones are preferred.
FIELDS = {
    "symbol": "symbol pair market instrument instrumentname instid productid currencypair ticker",
    "base": "base baseasset basecurrency baseccy",
    "quote": "quote quoteasset quotecurrency quoteccy",
    "exchange": "exchange venue",
    "bid": "bid bidprice bidpx bestbid bestbidprice highestbid bid1price buy buyprice",
    "ask": "ask askprice askpx bestask bestaskprice lowestask ask1price offer bestoffer "
    "sell sellprice",
    "bid_size": "bidvolume bidsize bidqty bidquantity bidamount bidsz bestbidsize bid1size",
    "ask_size": "askvolume asksize askqty askquantity askamount asksz bestasksize ask1size",
    "fee": "fee takerfee taker",
    "time": "timestamp datetime time ts date",
    "active": "active",
    "contract": "contract",
    "kind": "type kind insttype instrumenttype",
}

_DERIVATIVE_KINDS = ("swap", "future", "futures", "option", "perpetual", "perp")
#: ccxt names the currency of settlement after a colon. Exchanges' own names have no slash: they go
#: on with an expiry or a word for a perpetual, or begin with one of Kraken's prefixes.
_DERIVATIVE = re.compile(
    r".*:.*"
    r"|[^/]+[-_](PERP|PERPETUAL|SWAP|[UDC]MCBL|[CN][WQ]|\d{4}|\d{6}|\d{8}|\d\d?[A-Z]{3}\d\d)([-_].*)?"
    r"|(P[FIV]|F[FIV])_(?!(FD|PY|RL|[BT])USD$)[A-Z0-9]+(USD|USDT|EUR|XBT)",
    re.IGNORECASE,
)


def from_quotes(quotes: Any, *, quote_first: bool = False) -> Graph:
    """Return the market that some bids and asks make, for :func:`arbitrage_cycles`.

    Each quote gives an edge from base to quote at ``rate = bid``, and one back at
    ``rate = 1 / ask``, which is not rounded.

    Parameters
    ----------
    quotes : mapping, list of records, or table
        Such as the result of ccxt's ``fetch_tickers()``. The pair is in ``base`` and ``quote``, or
        in a symbol that splits at ``/``, ``-`` or ``_``. The prices ``bid`` and ``ask`` may have
        any of their usual spellings, and be numbers or decimal text. A side that is missing, NaN
        or 0 gets the rate 0, which is no market. The last quote of a symbol and exchange counts.
    quote_first : bool, optional (default=False)
        A symbol names the quote currency first.

    Returns
    -------
    MultiDiGraph
        An edge's key is the symbol, or ``(exchange, symbol)`` if the quote names its exchange. Its
        attributes are ``rate``, ``side`` ("sell" or "buy") and, where given, ``fee`` and ``size``,
        which is in units of the edge's source.

    Raises
    ------
    TypeError, ValueError
        If a price is negative or not a number, or no symbol can be split. It is named.

    Warns
    -----
    UserWarning
        Once for each kind of quote that is left out: derivatives such as ``BTC/USDT:USDT`` or
        ``BTCUSD_PERP``, those whose ``active`` is false, and symbols that cannot be split. Also if
        a table repeats a symbol, or records hold one at several times.

    Examples
    --------
    >>> G = nxn.from_quotes({"EUR/USD": {"bid": "1.24", "ask": "1.25", "askVolume": 8}})
    >>> G["USD"]["EUR"]["EUR/USD"]
    {'rate': Fraction(4, 5), 'side': 'buy', 'size': Decimal('10.00')}
    """
    G: Graph = nx.MultiDiGraph()
    records = _table_records(quotes) if (is_table := _is_table(quotes)) else _records(quotes)
    times: dict[Any, Any] = {}
    replaced = 0
    for record, key, edges in quote_edges(records, quote_first):
        replaced += key in times and (is_table or times[key] != record.get("time"))
        times[key] = record.get("time")
        G.add_edges_from(edges)
    if replaced:
        warn(
            f"{replaced} quotes are replaced by later ones of the same symbol; pass the quotes of "
            "one moment, and name the exchange of each if there are several"
        )
    return G


@lru_cache(maxsize=64)
def fields_among(names: tuple[Any, ...]) -> dict[str, Any]:
    """Which of these names holds each field."""
    plain = {re.sub(r"[\W_]", "", str(name).casefold()): name for name in reversed(names)}
    found = {
        field: [plain[n] for n in usual.split() if n in plain] for field, usual in FIELDS.items()
    }
    return {field: matches[0] for field, matches in found.items() if matches}


def quote_edges(records: Iterable[dict[str, Any]], quote_first: bool) -> Iterator[Any]:
    """For each usable record, whose fields have the names in `FIELDS`: itself, its key, and its two
    edges as ``(u, v, key, attributes)``."""
    left_out: dict[str, list[Any]] = {}
    has_prices, count, first_unsplit = False, 0, ""
    for count, record in enumerate(records, 1):
        has_prices |= "bid" in record or "ask" in record
        symbol, base, quote, exchange = (
            None if is_null(value := record.get(field)) or value == "" else value
            for field in ("symbol", "base", "quote", "exchange")
        )
        reason = _why_unusable(record, symbol, quote_first)
        if not reason and None in (base, quote):
            if parts := _split(symbol):
                base, quote = parts[:: -1 if quote_first else 1]
            else:
                reason = "have no symbol that can be split"
                first_unsplit = first_unsplit or (
                    f"quote {count - 1} has no symbol"
                    if symbol is None
                    else f"the symbol {brief(symbol)} cannot be split"
                )
        if reason:
            left_out.setdefault(reason, []).append(symbol)
            continue
        symbol = f"{base}/{quote}" if symbol is None else symbol
        key = symbol if exchange is None else (exchange, symbol)
        sell, buy = _sides(record, key)
        yield record, key, [(base, quote, key, sell), (quote, base, key, buy)]
    if count and not has_prices:
        raise ValueError("the quotes have no bid and no ask, under any of their usual names")
    if first_unsplit and sum(map(len, left_out.values())) == count:
        raise ValueError(f"{first_unsplit}; give its currencies in the two columns base and quote")
    for reason, symbols in left_out.items():
        warn(f"{len(symbols)} of {count} quotes {reason}, and are left out: {brief(symbols)}")


def _why_unusable(record: dict[str, Any], symbol: Any, quote_first: bool) -> str | None:
    if str(record.get("active")).casefold() in ("false", "0", "0.0"):
        return "are not active"
    # With the quote currency first, a coin called PERP or SWAP comes last.
    is_coin = quote_first and re.fullmatch(r"[A-Z]{3,4}[-_](PERP|SWAP)", str(symbol))
    if (
        (isinstance(symbol, str) and _DERIVATIVE.fullmatch(symbol) and not is_coin)
        or str(record.get("contract")).casefold() == "true"
        or str(record.get("kind")).casefold() in _DERIVATIVE_KINDS
    ):
        return "are of derivatives"
    return None


def _sides(record: dict[str, Any], key: object) -> tuple[dict[str, Any], dict[str, Any]]:
    """The attributes of the edge that sells the base currency, and of the one that buys it."""
    bid, ask, bid_size, ask_size, fee = (
        _number(record.get(field), field, key)
        for field in ("bid", "ask", "bid_size", "ask_size", "fee")
    )
    sell = {"rate": bid or 0, "side": "sell"}
    buy = {"rate": 1 / _fraction(ask) if ask else 0, "side": "buy"}
    if fee is not None:
        sell["fee"] = buy["fee"] = fee
    if bid_size is not None:
        sell["size"] = bid_size
    if ask_size is not None:
        buy["size"] = _times(ask_size, ask or 0)
    return sell, buy


def _bid_of(quotes: Any) -> list[Any]:
    """The value under the name of a bid, in a list, if this is a mapping that has one."""
    name = fields_among(tuple(quotes)).get("bid") if isinstance(quotes, Mapping) else None
    return [] if name is None else [quotes[name]]


def _is_table(quotes: Any) -> bool:
    has_column = any(
        isinstance(bid, Iterable) and not isinstance(bid, str) for bid in _bid_of(quotes)
    )
    marks = ("iloc", "get_column", "__arrow_c_stream__")
    return has_column or any(hasattr(quotes, mark) for mark in marks)


def _table_records(quotes: Any) -> Iterator[dict[str, Any]]:
    """Each row, with its fields under the names in `FIELDS`."""
    table, names = column_names(quotes)
    columns = {f: python_values(table, name) for f, name in fields_among(tuple(names)).items()}
    if hasattr(table, "iloc"):
        levels = list(table.index.names)
        named = fields_among(tuple(levels))
        for field in named.keys() - columns.keys():
            columns[field] = list(table.index.get_level_values(levels.index(named[field])))
        if not columns.keys() & {"symbol", "base"}:
            columns["symbol"] = list(table.index.get_level_values(-1))
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _records(quotes: Any) -> Iterator[dict[str, Any]]:
    """The same for a single quote, a list of them, or a mapping from their symbols."""
    if isinstance(quotes, str | bytes) or not isinstance(quotes, Iterable):
        raise TypeError(
            f"quotes must be a mapping, a list of records or a table, not {brief(quotes)}"
        )
    quotes = [quotes] if _bid_of(quotes) else quotes
    named = quotes.items() if isinstance(quotes, Mapping) else ((None, one) for one in quotes)
    for symbol, quote in named:
        if not isinstance(quote, Mapping):
            raise TypeError(f"a quote must be a mapping of its fields, not {brief(quote)}")
        record = {field: quote[name] for field, name in fields_among(tuple(quote)).items()}
        yield record | {"symbol": record.get("symbol") or symbol}


def _split(symbol: object) -> list[str] | None:
    for mark in "/-_":
        if isinstance(symbol, str) and len(parts := symbol.split(mark)) == 2 and all(parts):
            return [part.strip() for part in parts]
    return None


def _number(value: Any, field: str, key: object) -> Any:
    """A number of at least 0, which is a Decimal if it was text. None if it is missing or NaN."""
    if type(value) is float and 0 <= value < math.inf:
        return value
    if is_null(value):
        return None
    problem = f"the {field.replace('_', ' ')} {brief(value)} of {brief(key)}"
    try:
        if isinstance(value, str):
            if not value.strip():
                return None
            value = Decimal(value)
        ratio = None if isinstance(value, bool) else exact_ratio(value)
    except InvalidOperation:
        ratio = None
    except (TypeError, ValueError) as error:
        raise type(error)(f"{problem} {error}") from None
    if isinstance(ratio, float) and math.isnan(ratio):
        return None
    if not isinstance(ratio, tuple):
        raise ValueError(f"{problem} is not a finite number")
    if ratio[0] < 0:
        raise ValueError(f"{problem} is negative")
    return value


def _fraction(value: Any) -> Fraction:
    ratio: Any = value.as_integer_ratio() if type(value) is float else exact_ratio(value)
    return Fraction(*ratio)


def _times(size: Any, price: Any) -> Any:
    """Their product, in the kind of number that they are."""
    if isinstance(size, float) or isinstance(price, float):
        return float(size) * float(price)
    if isinstance(size, Decimal | int) and isinstance(price, Decimal | int):
        return size * price if type(size) is type(price) is int else UNROUNDED.multiply(size, price)
    return _fraction(size) * _fraction(price)
