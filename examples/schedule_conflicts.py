"""Every conflict in a schedule.

The constraint `t[v] - t[u] <= d` is an edge from u to v of weight d. A set of constraints cannot
all hold exactly when it contains a negative cycle, so the cycles are the minimal conflicts.
"""

import networkx as nx

import nx_negcycles as nxn

G = nx.MultiDiGraph()


def at_most(days, earlier, later):
    G.add_edge(earlier, later, weight=days, rule=f"{later} at most {days} days after {earlier}")


def at_least(days, earlier, later):
    G.add_edge(later, earlier, weight=-days, rule=f"{later} at least {days} days after {earlier}")


at_least(10, "design", "build")
at_least(5, "build", "test")
at_least(3, "test", "launch")
at_least(9, "build", "audit")
at_least(1, "audit", "launch")
at_most(17, "design", "launch")
at_most(7, "build", "test")


def explain(title, edges):
    print(title)
    for edge in edges:
        print("   ", G.edges[edge]["rule"])


for edges, weight in nxn.simple_negative_edge_cycles(G, order="weight", with_weight=True):
    explain(f"Short by {-weight}:", edges)

# Even where conflicts are too many to list, the one with the fewest rules comes at once.
explain("The shortest explanation:", next(nxn.simple_negative_edge_cycles(G, order="length")))

_, mean = nxn.minimum_mean_cycle(G)
print(f"All conflicts go if every rule gives {-mean} of a day.")
