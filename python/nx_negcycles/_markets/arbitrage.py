"""Arbitrage: the search runs on logarithms, and exact products decide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from .._graphs.exact import Number, Ratio, divide, exact_ratio
from .._graphs.input import AnyGraph, read_rates
from .._graphs.snapshot import Structure, Weight
from .._native import Numbers
from .._search.iterator import CycleIterator, Stats
from .._search.options import Query, Run, finite
from .._search.search import Search
from .._text import brief, warn

Opportunity: TypeAlias = tuple[list[tuple[Any, ...]], float]

MIN_PROFIT = 1e-9

#: Logarithms are held as whole multiples of one over this.
_LOG_SCALE = 2**52


def arbitrage_cycles(
    G: AnyGraph,
    *,
    rate: Weight = "rate",
    fee: Number = 0,
    min_profit: Number = MIN_PROFIT,
    length_bound: int | None = None,
    through: Any = None,
    algorithm: str = "auto",
    workers: int = 1,
    timeout: float | None = None,
    progress: bool = False,
) -> "Opportunities":
    """Yield each cycle of trades that ends with more than it started with.

    The parameters not listed here are those of :func:`simple_negative_cycles`.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
        An edge from `u` to `v` is a market in which one `u` buys `rate` of `v`.
    rate : string or function, optional (default="rate")
        An edge attribute or ``f(u, v, data)``. A zero, NaN or missing rate is no market.
    fee : number, optional (default=0)
        The share lost on each trade, at least 0 and below 1.
    min_profit : number, optional (default=1e-9)
        The product of ``rate * (1 - fee)`` must exceed ``1 + min_profit``.

    Returns
    -------
    iterator of (trades, profit)
        The trades are edges, as from :func:`simple_negative_edge_cycles`. The profit is the
        exact product less 1, rounded to a float. The iterator has ``close()`` and ``stats``.

    Raises
    ------
    TypeError, ValueError
        If a rate is negative, infinite or not a number.

    Warns
    -----
    UserWarning
        Once, with the number of edges that are no market.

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
    query = Query.checked(length_bound, 0, algorithm)
    run = Run.checked(workers, timeout, progress)
    return Market(G, rate, Terms.checked(fee, min_profit), query, through).opportunities(run)


@dataclass(frozen=True)
class Terms:
    """The share that each trade keeps, and the product that a cycle must exceed."""

    kept: Fraction
    goal: Fraction

    @classmethod
    def checked(cls, fee: object, min_profit: object) -> "Terms":
        allowed = "a number of at least 0 and below 1"
        kept = 1 - finite("fee", fee, allowed, 0, 1)
        if not kept:
            raise ValueError(f"fee must be {allowed}, not {brief(fee)}")
        return cls(
            kept, 1 + finite("min_profit", min_profit, "a number of at least 0", 0, math.inf)
        )


class Market:
    """Rates after fees, and the search for their profitable cycles."""

    def __init__(self, G: AnyGraph, rate: Weight, terms: Terms, query: Query, through: Any) -> None:
        self._goal, kept = terms.goal, terms.kept
        structure, values = read_rates(G, rate)
        rates = [_net_rate(structure, edge, value, kept) for edge, value in enumerate(values)]
        if closed := rates.count(None):
            warn(f"{closed} of {len(rates)} edges are no market: the rate is zero, NaN or missing")
        self._rates = {structure.edge(edge): net for edge, net in enumerate(rates) if net}

        logs = [net and _log(*net) for net in rates]
        goal, goal_error = _log(*self._goal.as_integer_ratio())
        longest = min(len(structure.labels), query.length_bound or len(structure.labels))
        drift = longest * max((log[1] for log in logs if log), default=0) + goal_error
        # Erring towards profit misses nothing. But if the errors could reach the goal, every
        # break-even cycle would be a candidate, so then they err the other way.
        lean = 1 if 4 * drift < goal else -1
        costs = [log and -(log[0] + lean * log[1]) for log in logs]
        query = replace(query, threshold=Fraction(min(0, goal_error - goal)))
        graph = structure.weighted(Numbers(costs, floats=False))
        self._search = Search(graph, query, through, as_edges=True)

    def opportunities(self, run: Run) -> "Opportunities":
        return Opportunities(self, self._search.cycles(run))

    def best(self, run: Run, k: int) -> list[Opportunity]:
        """The `k` most profitable, as far as their logarithms tell them apart."""
        found = (self.assess(trades) for trades, _ in self._search.lightest(run, k))
        return sorted(filter(None, found), key=lambda opportunity: -opportunity[1])

    def assess(self, trades: list[tuple[Any, ...]]) -> Opportunity | None:
        """The trades with their profit, if that exceeds the minimum."""
        gained = spent = 1
        for trade in trades:
            numerator, denominator = self._rates[trade]
            gained *= numerator
            spent *= denominator
        if gained * self._goal.denominator <= spent * self._goal.numerator:
            return None
        return trades, divide(gained - spent, spent)


class Opportunities(Iterator[Opportunity]):
    """A lazy listing of ``(trades, profit)``."""

    def __init__(self, market: Market, candidates: CycleIterator[Any]) -> None:
        self._market = market
        self._candidates = candidates
        self._rejected = 0

    def __next__(self) -> Opportunity:
        while (opportunity := self._market.assess(next(self._candidates))) is None:
            self._rejected += 1
        return opportunity

    @property
    def stats(self) -> Stats:
        """As for :class:`CycleIterator`."""
        stats = self._candidates.stats
        return stats._replace(cycles=stats.cycles - self._rejected)

    def close(self) -> None:
        """Stop the search and free its threads."""
        self._candidates.close()


def _net_rate(structure: Structure, edge: int, value: object, kept: Fraction) -> Ratio | None:
    try:
        ratio = math.nan if value is None else exact_ratio(value)
        if isinstance(ratio, float) and math.isnan(ratio):
            return None
        if isinstance(ratio, float) or ratio[0] < 0:
            raise ValueError("is not allowed; a rate is finite and not negative")
    except (TypeError, ValueError) as error:
        message = f"the rate {brief(value)} of {structure.name_edge(edge)} {error}"
        raise type(error)(message) from None
    return (ratio[0] * kept.numerator, ratio[1] * kept.denominator) if ratio[0] else None


def _log(numerator: int, denominator: int) -> tuple[int, int]:
    """The scaled logarithm of a ratio of any size, and a bound on its error."""
    shift = numerator.bit_length() - denominator.bit_length()
    near_one = (numerator << max(-shift, 0)) / (denominator << max(shift, 0))
    log = math.log(near_one) + shift * math.log(2)
    return round(log * _LOG_SCALE), 4 + math.ceil(2 * abs(log))
