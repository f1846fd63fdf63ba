"""Bids and asks, as the two edges that each quote makes."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Any

import networkx as nx

from .._graphs.columns import column_names, python_values
from .._graphs.exact import UNROUNDED, exact_ratio
from .._graphs.snapshot import Graph
from .._text import brief, warn

#: Each field's usual spellings, without case or punctuation. The earlier ones are preferred.
FIELDS = {
    "symbol": "symbol pair market instrument instrumentname instid productid currencypair ticker",
    "base": "base baseasset basecurrency baseccy",
    "quote": "quote quoteasset quotecurrency quoteccy",
    "exchange": "exchange venue",
    "bid": "bid bidprice bidpx bestbid bestbidprice highestbid bid1price",
    "ask": "ask askprice askpx bestask bestaskprice lowestask ask1price offer bestoffer",
    "bid_size": "bidvolume bidsize bidqty bidquantity bidamount bidsz bestbidsize bid1size",
    "ask_size": "askvolume asksize askqty askquantity askamount asksz bestasksize ask1size",
    "fee": "fee takerfee taker",
}


def from_quotes(quotes: Any, *, quote_first: bool = False) -> Graph:
    """Return the market that some bids and asks make, for :func:`arbitrage_cycles`.

    Each quote gives an edge from base to quote at ``rate = bid``, and one back at
    ``rate = 1 / ask``, which is not rounded.

    Parameters
    ----------
    quotes : mapping, list of records, or table
        Such as the result of ccxt's ``fetch_tickers()``. The pair is in ``base`` and ``quote``, or
        in a symbol that splits at ``/``, ``-`` or ``_``. The prices ``bid`` and ``ask`` may have
        any of their usual spellings, and be numbers or decimal text. A side that is missing or 0
        gets the rate 0, which is no market. The last quote of a symbol and exchange counts.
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
        If a price is negative or not a number, or a symbol cannot be split. It is named.

    Warns
    -----
    UserWarning
        Once, with the number of derivatives such as ``BTC/USDT:USDT``. They are left out.

    Examples
    --------
    >>> G = nxn.from_quotes({"EUR/USD": {"bid": "1.24", "ask": "1.25", "askVolume": 8}})
    >>> G["USD"]["EUR"]["EUR/USD"]
    {'rate': Fraction(4, 5), 'side': 'buy', 'size': Decimal('10.00')}
    """
    G: Graph = nx.MultiDiGraph()
    G.add_edges_from(quote_edges(_records(quotes), quote_first))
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
    """``(u, v, key, attributes)`` for records whose fields have the names in `FIELDS`."""
    derivatives, has_prices, count = 0, False, 0
    for count, record in enumerate(records, 1):
        has_prices |= "bid" in record or "ask" in record
        symbol, base, quote, exchange = map(record.get, ("symbol", "base", "quote", "exchange"))
        if isinstance(symbol, str) and ":" in symbol:
            derivatives += 1
            continue
        if base in (None, "") or quote in (None, ""):
            base, quote = _split(symbol, count - 1)[:: -1 if quote_first else 1]
        symbol = f"{base}/{quote}" if symbol in (None, "") else symbol
        key = symbol if exchange is None else (exchange, symbol)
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
        yield base, quote, key, sell
        yield quote, base, key, buy
    if count and not has_prices:
        raise ValueError("the quotes have no bid and no ask, under any of their usual names")
    if derivatives:
        warn(f"{derivatives} of {count} quotes are of derivatives, and are left out")


def _records(quotes: Any) -> Iterator[dict[str, Any]]:
    """Each quote, with its fields under the names in `FIELDS`."""
    is_columns = isinstance(quotes, Mapping) and "bid" in fields_among(tuple(quotes))
    if is_columns and not any(
        isinstance(v, Iterable) and not isinstance(v, str) for v in quotes.values()
    ):
        quotes, is_columns = [quotes], False  # A single quote.
    if is_columns or hasattr(quotes, "iloc") or hasattr(quotes, "__arrow_c_stream__"):
        table, names = column_names(quotes)
        columns = {f: python_values(table, name) for f, name in fields_among(tuple(names)).items()}
        if hasattr(table, "iloc") and not columns.keys() & {"symbol", "base"}:
            columns["symbol"] = list(table.index)
        yield from (
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        )
        return
    if isinstance(quotes, str | bytes) or not isinstance(quotes, Iterable):
        raise TypeError(
            f"quotes must be a mapping, a list of records or a table, not {brief(quotes)}"
        )
    named = quotes.items() if isinstance(quotes, Mapping) else ((None, one) for one in quotes)
    for symbol, quote in named:
        if not isinstance(quote, Mapping):
            raise TypeError(f"a quote must be a mapping of its fields, not {brief(quote)}")
        record = {field: quote[name] for field, name in fields_among(tuple(quote)).items()}
        yield record | {"symbol": record.get("symbol") or symbol}


def _split(symbol: object, row: int) -> list[str]:
    for mark in "/-_":
        if isinstance(symbol, str) and len(parts := symbol.split(mark)) == 2 and all(parts):
            return [part.strip() for part in parts]
    problem = (
        f"quote {row} has no symbol"
        if symbol is None
        else f"the symbol {brief(symbol)} cannot be split"
    )
    raise ValueError(f"{problem}; give its currencies in the two columns base and quote")


def _number(value: Any, field: str, key: object) -> Any:
    """A number of at least 0, which is a Decimal if it was text. None if it is missing."""
    if value is None or (type(value) is float and 0 <= value < math.inf):
        return value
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
