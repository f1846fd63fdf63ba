"""Quotes, and the two monitors."""

import csv
import functools
import gc
import itertools
import math
import random
import warnings
import weakref
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pandas as pd
import polars as pl
import psutil
import pyarrow as pa
import pytest

import nx_negcycles as nxn
from data import data_file
from support import KINDS, all_negative, graph, posix, random_graph, random_options

QUOTES = [
    {"symbol": "AAA/BBB", "bid": 2.0, "ask": 2.5, "bidVolume": 3.0, "askVolume": 4.0},
    {"symbol": "BBB/CCC", "bid": None, "ask": 0.5, "bidVolume": None, "askVolume": None},
]
FORMS = {
    "records": list,
    "tickers": lambda quotes: {
        one["symbol"]: one | {"info": {}, "baseVolume": 9} for one in quotes
    },
    "keys only": lambda quotes: {one["symbol"]: one | {"symbol": None} for one in quotes},
    "pandas": pd.DataFrame,
    "by index": lambda quotes: pd.DataFrame(quotes).set_index("symbol"),
    "columns": lambda quotes: pd.DataFrame(quotes).to_dict("list"),
    "polars": pl.DataFrame,
    "arrow": pa.Table.from_pylist,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_quote_makes_two_edges(form):
    assert list(nxn.from_quotes(FORMS[form](QUOTES)).edges(keys=True, data=True)) == [
        ("AAA", "BBB", "AAA/BBB", {"rate": 2.0, "side": "sell", "size": 3.0}),
        ("BBB", "AAA", "AAA/BBB", {"rate": Fraction(2, 5), "side": "buy", "size": 10.0}),
        ("BBB", "CCC", "BBB/CCC", {"rate": 0, "side": "sell"}),
        ("CCC", "BBB", "BBB/CCC", {"rate": 2, "side": "buy"}),
    ]


def test_spellings_exchanges_fees_and_derivatives():
    quotes = {
        "B_A": {"highestBid": "0.3", "lowestAsk": "0.2", "exchange": "north", "fee": "0.1"},
        "A/B:B": {"bid": 1, "ask": 1},
        "AB": {"baseAsset": "A", "quoteAsset": "B", "bidPrice": "", "askPrice": "0.000"},
    }
    with pytest.warns(UserWarning, match="1 of 3 quotes are of derivatives"):
        G = nxn.from_quotes(quotes, quote_first=True)
    assert G["A"]["B"] == {
        ("north", "B_A"): {"rate": Decimal("0.3"), "side": "sell", "fee": Decimal("0.1")},
        "AB": {"rate": 0, "side": "sell"},
    }
    with pytest.warns(UserWarning, match="2 of 4 edges are no market"):
        crossed = list(nxn.arbitrage_cycles(G, fee="fee"))
    assert crossed == [([("A", "B", ("north", "B_A")), ("B", "A", ("north", "B_A"))], 0.215)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *(({"bid": bad}, "bid .* of 'A/B'") for bad in (-1, "-0.1", "x", math.inf, [1], True)),
        ({"symbol": "ETHBTC"}, "'ETHBTC' cannot be split.*base and quote"),
        ({"symbol": None}, "quote 0 has no symbol"),
    ],
)
def test_a_faulty_quote_is_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nxn.from_quotes([{"symbol": "A/B", "bid": 1, "ask": 2} | change])


def test_the_binance_us_order_book():
    with open(data_file("binance_us_orderbook.csv"), newline="") as file:
        G = nxn.from_quotes(csv.DictReader(file))
    table = nxn.arbitrage_cycles(G, order="profit").to_arrow().read_all()
    assert (len(table), round(100 * table["profit"][0].as_py(), 4)) == (974, 0.1477)


def test_profits_are_exact_where_logarithms_cannot_tell():
    rates = [2, Fraction(2 * 10**40 + 1, 10**40), Fraction(2 * 10**40 - 1, 10**40)]
    G = graph([(0, 0, rate) for rate in rates], nx.MultiDiGraph, "rate")
    assert [cycle[0][2] for cycle, _ in nxn.arbitrage_cycles(G, order="profit")] == [1, 0, 2]
    assert list(nxn.arbitrage_cycles(G, min_profit=1)) == [([(0, 0, 1)], 1.0)]
    G = graph(
        [(0, 1, 2), (1, 0, 2), (2, 2, 4 + Fraction(1, 10**40)), (3, 4, 2), (4, 3, 2)], weight="rate"
    )
    assert next(nxn.arbitrage_cycles(G, order="profit"))[0] == [(2, 2)]
    G = graph([(0, 1, 1e308), (1, 0, 1e308), (2, 2, 5e-324)], weight="rate")
    assert [
        profit
        for _, profit in nxn.arbitrage_cycles(
            G, min_profit=-1 + Fraction(1, 10**400), order="profit"
        )
    ] == [math.inf, -1]


@pytest.mark.parametrize("rates", [[1.01], [2, 4, 1], [1.5, 0.9]])
def test_exact_ties_do_not_hold_up_the_order(rates):
    G = graph(
        ((u, v, rates[(u + v) % len(rates)]) for u, v in all_negative(14).edges), weight="rate"
    )
    found = itertools.islice(nxn.arbitrage_cycles(G, order="profit", timeout=100), 200)
    best = nxn.most_negative_cycles(G, 1, weight=lambda u, v, data: -math.log2(data["rate"]))
    assert [profit for _, profit in found] == [pytest.approx(2 ** -best[0][1] - 1)] * 200


def random_rate(rng):
    return rng.choice([0.5, 1, 2, 1.25, 0.8, Fraction(1, 3), 3, Decimal("0.9"), 10**30, 1e-300])


def assert_same(found, expected):
    def keyed(items):
        return {tuple(cycle): (value, type(value)) for cycle, value in items}

    found = list(found)
    assert len(found) == len(expected)
    assert keyed(found) == keyed(expected)


@pytest.mark.filterwarnings(
    "ignore:the cycle .* rounding noise", "ignore:.* no market", "ignore:no edge has"
)
@pytest.mark.parametrize("kind", [*KINDS, "rate"])
def test_updates_give_what_a_fresh_search_gives(kind):
    seen = 0
    for rng in map(random.Random, range(60)):
        G = random_graph(rng, multi=rng.random() < 0.5)
        options = {"length_bound": rng.randint(1, 6)} | random_options(rng, G)
        options.pop("through_edges", None)
        if kind == "rate":
            options.pop("threshold", None)
            options |= {
                "fee": rng.choice([0, 0.1, "fee"]),
                "min_profit": rng.choice([1e-9, 0, 1, -0.2]),
            }
            for *_, data in G.edges(data=True):
                data |= {"rate": random_rate(rng), "fee": rng.choice([None, 0.25, Fraction(1, 7)])}
            name, monitor, search = "rate", nxn.ArbitrageMonitor(G, **options), nxn.arbitrage_cycles
        else:
            name, monitor = "weight", nxn.CycleMonitor(G, **options)
            options["with_weight"], search = True, nxn.simple_negative_edge_cycles
        for _ in range(12):
            changes = []
            # Many changes at once go to the tuned search, and few do not.
            for _ in range(rng.choice([1, 1, 2, 5, 5, 120 * G.is_multigraph()])):
                ends = rng.choices([*G, "new", 77], k=2)
                value = random_rate(rng) if kind == "rate" else KINDS[kind](rng.randint(-5, 7), rng)
                changes.append(
                    (
                        *ends,
                        *[rng.randrange(2)] * G.is_multigraph(),
                        rng.choice([value] * 4 + [None]),
                    )
                )
            last = {change[:-1]: change[-1] for change in changes}
            for edge, value in last.items():
                if value is not None:
                    G.add_edge(*edge, **{name: value})
                elif G.has_edge(*edge):
                    G.remove_edge(*edge)
            everything = list(search(G, **options))
            news = [item for item in everything if not last.keys().isdisjoint(item[0])]
            assert_same(monitor.update(changes), news)
            assert_same(monitor.cycles(), everything)
            seen += len(news)
            if G.size() > 30:
                break
    assert seen > 200


@pytest.mark.parametrize("changed", [1, 3, 100, 210])
@pytest.mark.parametrize("length_bound", [3, 5])
def test_large_updates_and_long_bounds_give_the_same(changed, length_bound):
    rng = random.Random(changed)
    G = graph((u, v, rng.randint(-20, 99)) for u, v in all_negative(15).edges)
    monitor = nxn.CycleMonitor(G, length_bound=length_bound)
    changes = [(*edge, rng.randint(-60, 60)) for edge in rng.sample(list(G.edges), changed)]
    G.add_weighted_edges_from(changes)
    options = {"length_bound": length_bound, "through_edges": [change[:2] for change in changes]}
    expected = nxn.simple_negative_edge_cycles(G, with_weight=True, algorithm="all_nc", **options)
    assert_same(monitor.update(changes), list(expected))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ((0, 1), r"must be \(u, v, value\)"),
        (5, r"must be \(u, v, value\)"),
        (([], 1, 2), "unhashable"),
        ((None, 1, 2), "None cannot be a node"),
        ((0, 1, math.nan), r"weight nan of edge \(0, 1\)"),
        ((0, 1, "2"), r"weight '2' of edge \(0, 1\)"),
    ],
)
def test_a_bad_change_applies_none_of_its_batch(bad, message):
    G = graph([(0, 1, 1), (1, 0, -2)])
    monitor = nxn.CycleMonitor(G, length_bound=3)
    cycles = monitor.cycles()
    with pytest.raises((TypeError, ValueError), match=message):
        monitor.update([(1, 0, 5), ("new", "new", -1), bad])
    assert list(cycles) == list(monitor.cycles()) == [([(0, 1), (1, 0)], -1)]


def test_an_unfinished_iterator_goes_stale():
    G = all_negative(4)
    monitor = nxn.CycleMonitor(G, length_bound=4)
    finished = monitor.update([(0, 1, -2)])
    assert len(list(finished)) == 5
    news, everything = monitor.update([(0, 1, -3)]), monitor.cycles()
    next(news), next(everything)
    monitor.update([])
    for stale in (news, news, everything):
        with pytest.raises(RuntimeError, match="updated"):
            next(stale)
    assert list(finished) == []
    assert G[0][1]["weight"] == -1


@pytest.mark.parametrize(
    "odd",
    [
        {"symbol": "NEWCOINUSDT"},
        {"symbol": "C/D", "active": False},
        {"symbol": "C/D", "type": "swap"},
        {"symbol": "BTC-27DEC24-60000-C", "base_currency": "BTC", "quote_currency": "USD"},
        *(
            {"symbol": one}
            for one in ("BTCUSD_PERP", "PF_XBTUSD", "BTC-PERPETUAL", "ETHUSD_241227")
        ),
        *({"symbol": one} for one in ("BTC-27DEC24", "BTC-USDT-SWAP", "FI_XBTUSD_241227")),
    ],
)
def test_a_quote_that_is_no_spot_market_is_left_out(odd):
    with pytest.warns(UserWarning, match=f"1 of 2 quotes .* left out: .*{odd['symbol']}"):
        G = nxn.from_quotes([{"symbol": "A/B", "bid": 1, "ask": 2}, {"bid": 9, "ask": 1} | odd])
    assert list(G) == ["A", "B"]


@pytest.mark.parametrize("symbol", ["PERP/USDT", "PERP-USD", "SWAP_USDT", "PI_USDT", "FF_FDUSD"])
def test_coins_with_the_names_of_derivatives_stay(symbol):
    ticker = {"symbol": symbol, "bid": 1.0, "ask": math.nan, "active": None, "info": {"bid": "x"}}
    assert [rate for *_, rate in nxn.from_quotes(ticker).edges(data="rate")] == [1, 0]


def test_exchanges_in_an_index_and_quotes_of_several_times():
    rows = [{"exchange": name, "symbol": "A/B", "bid": 1, "ask": 2} for name in "xy"]
    for index in ("exchange", ["exchange", "symbol"], ["symbol", "exchange"]):
        assert list(nxn.from_quotes(pd.DataFrame(rows).set_index(index))["A"]["B"]) == [
            ("x", "A/B"),
            ("y", "A/B"),
        ]
    history = [rows[0] | {"timestamp": time} for time in (1, 2)]
    for quotes in (history, pd.DataFrame(history)):
        with pytest.warns(UserWarning, match="1 quotes are replaced by later ones"):
            nxn.from_quotes(quotes)


def test_a_name_that_no_edge_has_gets_a_warning():
    G = nxn.from_quotes({"A/B": {"bid": 1, "ask": 2}})
    for call in (nxn.arbitrage_cycles, functools.partial(nxn.ArbitrageMonitor, length_bound=2)):
        for option in ("rate", "fee"):
            with pytest.warns(UserWarning) as caught:  # noqa: PT030
                call(G, **{option: "typo"})
            assert "no edge has the attribute 'typo'" in str(caught[0].message)
    monitor = nxn.ArbitrageMonitor(nx.MultiDiGraph(), fee="toll", length_bound=2)
    with pytest.warns(UserWarning, match="no edge has the attribute 'toll'"):
        monitor.update(G)
    with pytest.warns(UserWarning, match="no edge has the attribute 'rate'"):
        monitor.update(nx.MultiDiGraph([("A", "B", {"toll": 0})]))


@pytest.mark.parametrize(("gap", "profits"), [(0, []), (math.nan, []), (None, [0.5])])
def test_an_edge_keeps_its_fee_through_a_missing_price(gap, profits):
    G = nx.DiGraph([("a", "b", {"rate": 1, "fee": 0.5}), ("b", "a", {"rate": 1})])
    monitor = nxn.ArbitrageMonitor(G, fee="fee", length_bound=2)
    monitor.update([("a", "b", 0)])
    monitor.update([("a", "b", gap)])
    assert [profit for _, profit in monitor.update([("a", "b", 1.5)])] == profits


def test_an_edge_keeps_its_fee_unless_a_graph_brings_one():
    def profits(changes):
        with warnings.catch_warnings(action="error"):
            return [profit for _, profit in monitor.update(changes)]

    quote = {"symbol": "A/B", "bid": None, "ask": 1}
    monitor = nxn.ArbitrageMonitor(
        nxn.from_quotes([quote | {"fee": 0.5}]), fee="fee", length_bound=2
    )
    assert profits([("A", "B", "A/B", 8)]) == [1]
    assert profits(nxn.from_quotes([quote | {"bid": 12}])) == [2]
    assert profits(nxn.from_quotes([quote | {"bid": 12, "fee": 0}])) == [11]
    assert profits([("A", "B", "A/B", math.nan)]) == list(monitor.cycles()) == []
    with pytest.raises(TypeError, match="needs a key"):
        monitor.update(graph([("A", "B", 2)], weight="rate"))


def test_memory_is_flat_as_edges_come_and_go():
    monitor = nxn.CycleMonitor(nx.MultiDiGraph(all_negative(4)), length_bound=2)

    def churn(keys):
        for key in keys:
            monitor.update([(0, 1, key + 1, 5.0), (0, 1, key, None)])
        return psutil.Process().memory_info().rss

    assert churn(range(1, 10**4)) + 3e6 > churn(range(10**4, 300_000))


@posix
def test_a_long_update_can_be_interrupted(on_alarm):
    def interrupt(*_):
        raise KeyboardInterrupt

    news = nxn.CycleMonitor(all_negative(30), length_bound=30).update([(0, 1, -2)])
    on_alarm(interrupt, 0.05)
    with pytest.raises(KeyboardInterrupt):
        any(itertools.filterfalse(None, news))
    assert (0, 1) in next(news)[0]


def test_a_monitor_in_a_reference_cycle_is_freed():
    class Node:
        pass

    node = Node()
    node.monitor = nxn.CycleMonitor(graph([(node, node, -1)]), length_bound=1)
    alive = weakref.ref(node)
    del node
    gc.collect()
    assert alive() is None
