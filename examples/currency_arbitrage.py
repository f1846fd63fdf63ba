"""Which round trips end with more money, after fees? The quotes are made up."""

import networkx as nx

import nx_negcycles as nxn

# exchange, base, quote, bid, ask
QUOTES = [
    ("north", "EUR", "USD", 1.1000, 1.1004),
    ("north", "GBP", "USD", 1.2900, 1.2905),
    ("north", "EUR", "GBP", 0.8520, 0.8524),
    ("south", "EUR", "USD", 1.1040, 1.1044),
    ("south", "USD", "JPY", 150.10, 150.16),
    ("south", "GBP", "JPY", 194.90, 195.00),
]

G = nx.MultiDiGraph()
for exchange, base, quote, bid, ask in QUOTES:
    G.add_edge(base, quote, key=exchange, rate=bid)
    G.add_edge(quote, base, key=exchange, rate=1 / ask)

found = nxn.arbitrage_cycles(G, fee=0.001, through="USD", length_bound=4)
for trades, profit in sorted(found, key=lambda item: -item[1]):
    print(f"{profit:.3%}:", ", ".join(f"{u} to {v} on {where}" for u, v, where in trades))
