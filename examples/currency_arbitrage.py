"""Which round trips make the most money, after fees, as prices move? The quotes are made up.

With ccxt, `TICKERS` would be `exchange.fetch_tickers()`, and each tick `exchange.watch_tickers()`.
"""

import nx_negcycles as nxn

HOME, FEE = "USD", 0.001


def ticker(bid, ask, size):
    return {"bid": bid, "ask": ask, "bidVolume": size, "askVolume": size}


TICKERS = {
    "BTC/USD": ticker(60_000, 60_010, 2),
    "ETH/USD": ticker(3_000, 3_001, 40),
    "ETH/BTC": ticker(0.04998, 0.05002, 30),
    "TINY/USD": ticker(0.100, 0.101, 500),
    "TINY/ETH": ticker(0.0000332, 0.0000336, 500),
}
TICKS = [
    {"BTC/USD": ticker(60_020, 60_030, 2)},
    {"ETH/USD": ticker(2_980, 2_981, 25), "TINY/USD": ticker(0.110, 0.111, 500)},
    {"ETH/USD": ticker(3_000, 3_001, 40), "TINY/USD": ticker(0.100, 0.101, 500)},
]


def largest_stake(market, trades):
    """The most that can go into the first trade, if every trade is to fit its size."""
    stake, grown = float("inf"), 1.0
    for trade in trades:
        stake = min(stake, market.edges[trade]["size"] / grown)
        grown *= market.edges[trade]["rate"] * (1 - FEE)
    return stake


market = nxn.from_quotes(TICKERS)
monitor = nxn.ArbitrageMonitor(market, fee=FEE, through=HOME, length_bound=4)

for number, tick in enumerate(TICKS, 1):
    changes = nxn.from_quotes(tick)
    # The monitor has its own copy, which holds no sizes.
    market.add_edges_from(changes.edges(keys=True, data=True))
    found = [
        (largest_stake(market, trades) * profit, profit, trades)
        for trades, profit in monitor.update(changes)
    ]
    print(f"Tick {number}: {len(found)} opportunities")
    # The highest percentage is often in a market too thin to matter.
    for money, profit, trades in sorted(found, reverse=True):
        orders = ", ".join(f"{market.edges[trade]['side']} {trade[2]}" for trade in trades)
        print(f"  {money:7.2f} {HOME} at {profit:.2%}: {orders}")
