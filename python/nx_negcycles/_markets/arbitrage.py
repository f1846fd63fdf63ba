"""Arbitrage: the search runs on logarithms, and exact products decide."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from .._graphs.exact import Number, Unit
from .._graphs.input import AnyGraph, directed, read
from .._graphs.snapshot import Snapshot, Structure, Weight
from .._native import Numbers, Problem
from .._search.budgets import Budgets
from .._search.iterator import CycleIterator
from .._search.options import Run
from .._search.query import Query
from .._search.search import Search
from .._text import warn
from .values import MIN_PROFIT, Terms, convert

Opportunity: TypeAlias = tuple[list[tuple[Any, ...]], float]


def arbitrage_cycles(
    G: AnyGraph,
    *,
    rate: Weight = "rate",
    fee: Number | str = 0,
    min_profit: Number = MIN_PROFIT,
    length_bound: int | None = None,
    min_length: int | None = None,
    through: Any = None,
    through_edges: Iterable[Any] | None = None,
    budgets: Budgets | None = None,
    order: str | None = None,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> CycleIterator[Opportunity]:
    """Yield each cycle of trades that ends with more than it started with.

    The parameters not listed here are those of :func:`simple_negative_edge_cycles`.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
        An edge from `u` to `v` is a market in which one `u` buys `rate` of `v`.
    rate : string or function, optional (default="rate")
        An edge attribute or ``f(u, v, data)``. A zero, NaN or missing rate is no market.
    fee : number or string, optional (default=0)
        The share lost on each trade, at least 0 and below 1. Or the edge attribute or column that
        holds it, which counts as 0 where missing.
    min_profit : number, optional (default=1e-9)
        The product of ``rate * (1 - fee)`` must exceed ``1 + min_profit``. Between -1 and 0 it asks
        for near misses too.
    order : {"profit", "length"}, optional
        The highest exact profit first, or the fewest trades.

    Returns
    -------
    CycleIterator of (trades, profit)
        The trades are edges, as from :func:`simple_negative_edge_cycles`. The profit is the
        exact product less 1, correctly rounded to a float.

    Raises
    ------
    TypeError, ValueError
        If a rate is negative, infinite or not a number, or a fee is out of range.

    Warns
    -----
    UserWarning
        Once, with the number of edges that are no market, and if no edge has the attribute that
        `rate` or `fee` names.

    Examples
    --------
    >>> G = nx.DiGraph()
    >>> G.add_weighted_edges_from([("EUR", "USD", 1.25), ("USD", "EUR", 0.875)], weight="rate")
    >>> list(nxn.arbitrage_cycles(G))
    [([('EUR', 'USD'), ('USD', 'EUR')], 0.09375)]
    >>> list(nxn.arbitrage_cycles(G, fee=0.05))
    []

    Notes
    -----
    Every cycle yielded is checked exactly. None is missed either, unless `min_profit` is so small
    that the rounding of logarithms could add up to it. Then a cycle that clears it by less than
    about 1e-14 a trade counts as rounding, so that a consistent table still gives nothing.
    """
    query = Query.checked(length_bound, min_length, through, through_edges, 0, algorithm, budgets)
    run = Run.checked(workers, timeout, progress, order=order, value="profit")
    make = partial(search_of_market, G, rate, Terms.checked(fee, min_profit), query)
    return Search.in_time(make, run).cycles(run)


def search_of_market(G: AnyGraph, rate: Weight, terms: Terms, query: Query) -> Search:
    columns = [*terms.columns(rate, None), *query.columns]
    copy = read(directed(G), columns, shows_all=bool(query.budgets))
    structure, (rates, *others) = copy.structure, copy.columns
    rates.warn_if_missing("no market")
    fees = None
    if terms.fee_name:
        others[0].warn_if_missing(0)
        fees = others.pop(0).objects()
    query = replace(query, as_edges=True).located(replace(copy, columns=others))
    search, closed = market_search(structure, rates.items, fees, terms, query)
    if closed:
        total = len(structure.edges)
        warn(f"{closed} of {total} edges are no market: the rate is zero, NaN or missing")
    return search


def market_search(
    structure: Structure, rates: Any, fees: list[Any] | None, terms: Terms, query: Query
) -> tuple[Search, int]:
    """The search among these rates, and how many of them are no market."""
    if isinstance(table := rates, Snapshot):
        rates = table.numbers, table.unit.denominator, lambda edge: table.values([edge])[0]
    problem, closed = Problem.of_market(
        structure.edges,
        rates,
        fees,
        (terms.fee.as_integer_ratio(), terms.goal.as_integer_ratio()),
        lambda role, value, edge: convert(role, value, structure.edge(edge)),
        query,
    )
    # The engine works out the profits, which are floats, so the snapshot needs no weights.
    graph = structure.weighted(Numbers([], floats=True), Unit(float))
    return Search(graph, lambda: problem, as_edges=True, value="profit"), closed
