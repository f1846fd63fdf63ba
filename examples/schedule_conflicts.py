"""From rules that cannot all hold to the rules to relax, times that work, and a picture.

The rule `t[v] - t[u] <= d` is an edge from u to v of weight d. Rules conflict exactly when they
form a negative cycle. This needs the extra `plot`, and writes conflicts.png.
"""

import math
from datetime import date, timedelta

import networkx as nx

import nx_negcycles as nxn

FIXED = math.inf
G = nx.MultiDiGraph()


def at_least(days, earlier, later, rule, cost=1, shortest=0):
    """However cheap it is to hurry, the time between the two never falls below `shortest` days."""
    give = timedelta(days - shortest)
    G.add_edge(later, earlier, weight=-timedelta(days), rule=rule, cost=cost, give=give)


def at_most(days, earlier, later, rule, cost=1):
    G.add_edge(earlier, later, weight=timedelta(days), rule=rule, cost=cost)


at_least(5, "start", "permit", "permit takes 5 days", FIXED)
at_least(1, "permit", "survey", "survey after permit", FIXED)
at_least(1, "survey", "dig", "mark out the site", FIXED)
at_least(2, "dig", "pour", "digging takes 2 days", 4, shortest=1)
at_least(3, "pour", "frame", "concrete sets for 3 days", FIXED)
at_least(2, "frame", "roof", "framing takes 2 days", 5, shortest=1)
at_least(1, "roof", "wire", "wiring needs a roof", FIXED)
at_least(2, "wire", "paint", "wiring takes 2 days", 6, shortest=1)
at_least(2, "paint", "fit out", "paint dries for 2 days", 3, shortest=1)
at_least(1, "fit out", "audit", "audit after fitting out", FIXED)
at_least(9, "audit", "sign off", "audit takes 9 days", 2, shortest=7)
at_least(3, "sign off", "launch", "3 days of notice", FIXED)
at_most(3, "wire", "fit out", "crew leaves 3 days after wiring", 3)
at_most(28, "start", "launch", "launch within 4 weeks", FIXED)

# The cheapest change, at each rule's cost for a day. With minimize="edges" it is the fewest rules.
repair = nxn.repair_negative_cycles(G, minimize="amount", cost="cost", max_rise="give")
for edge, rise in repair.edges.items():
    print(f"Relax {G.edges[edge]['rule']!r} by {rise.days} days")

# These are the latest dates that work.
for event, time in sorted(repair.potential.items(), key=lambda item: item[1]):
    print(date(2027, 3, 1) + time - repair.potential["start"], event)

conflicts = nxn.simple_negative_edge_cycles(G, order="length", with_weight=True)
nxn.draw_cycles(G, conflicts, label="rule", highlight=repair.edges).savefig("conflicts.png")
