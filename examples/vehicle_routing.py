"""The linear relaxation of a routing problem with time windows, by column generation.

The master chooses a mix of routes that visits every customer. A route through the depot improves it
if its length is less than the dual prices of its customers. This needs highspy.
"""

import math
import random

import highspy
import networkx as nx

import nx_negcycles as nxn

BUDGETS = {"demand": 50, "time": "window"}


def instance(customers=20):
    """The depot is node 0. A node's time is its service, and an edge's is the drive."""
    rng, G = random.Random(1), nx.DiGraph()
    G.add_node(0, place=(50, 50), window=(0, 600))
    for v in range(1, customers + 1):
        place, opens = (rng.randrange(100), rng.randrange(100)), rng.randrange(70, 400)
        G.add_node(v, place=place, demand=rng.randint(5, 15), time=10, window=(opens, opens + 60))
    for u, v in nx.complete_graph(G.nodes, nx.DiGraph).edges:
        G.add_edge(u, v, time=math.dist(G.nodes[u]["place"], G.nodes[v]["place"]))
    return G


class Master:
    def __init__(self, G):
        self.G, self.model = G, highspy.Highs()
        self.model.silent()
        for _ in range(len(G) - 1):
            self.model.addRow(1, highspy.kHighsInf, 0, [], [])

    def add(self, routes):
        for route in routes:
            length, rows = nx.path_weight(self.G, [*route, 0], "time"), [v - 1 for v in route[1:]]
            self.model.addCol(length, 0, highspy.kHighsInf, len(rows), rows, [1] * len(rows))

    def solve(self):
        """The least length, and the price of each node."""
        self.model.run()
        return self.model.getObjectiveValue(), [0, *self.model.getSolution().row_dual]


G = instance()
pricer = nxn.Pricer(G, weight="time", through=0, budgets=BUDGETS)
master, routes = Master(G), [[0, v] for v in G if v]
while routes:
    master.add(routes)
    bound, prices = master.solve()
    routes = [route for route, _ in pricer.cycles(prices, 50, threshold=-1e-6)]
    print(f"{bound:8.2f}, {len(routes)} new routes")
print(f"Bound {bound:.2f}")
