"""Column generation from start to proof, with a `Pricer` and with `most_negative_cycles`."""

import csv
import itertools
import math
import random
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import highspy
import networkx as nx

import nx_negcycles as nxn
from harness import check, peak_growth, seconds, table, verdict
from public import route_options, solomon

#: The cycles that are asked for in each round.
K = 100
#: Whole prices are the duals, rounded down to one part in this many.
SCALE = 1000
#: With float prices, a cycle must be this far below 0.
TOLERANCE = 1e-6
#: Past this many columns, the master keeps only those that are closest to being worth using.
MOST_COLUMNS, KEPT_COLUMNS = 1500, 700


class Master:
    """The linear program over the cycles so far. With a depot they cover each other node, and with
    none they use each node at most once."""

    def __init__(self, G, depot):
        self.G, self.model, self.purged_at = G, highspy.Highs(), math.inf
        for option in (("output_flag", False), ("threads", 1), ("simplex_strategy", 4)):
            self.model.setOptionValue(*option)
        for v in G:
            visits = (0, 1) if depot is None else (int(v != depot), math.inf)
            self.model.addRow(*visits, 0, [], [])

    def solve(self, cycles):
        """Its value with these cycles too, and the price of each node."""
        for cycle in cycles:
            cost = nx.path_weight(self.G, [*cycle, cycle[0]], "weight")
            self.model.addCol(cost, 0, math.inf, len(cycle), cycle, [1] * len(cycle))
        self.model.run()
        value, solution = self.model.getObjectiveValue(), self.model.getSolution()
        # It drops columns only after progress, so the loop cannot go round in a circle.
        if len(costs := solution.col_dual) > MOST_COLUMNS and value < self.purged_at - 1e-3:
            dearest = sorted(range(len(costs)), key=costs.__getitem__)[KEPT_COLUMNS:]
            dearest, self.purged_at = sorted(at for at in dearest if costs[at] > TOLERANCE), value
            self.model.deleteCols(len(dearest), dearest)
        return value, solution.row_dual


def float_prices(G, **options):
    """A function from the duals and a time-out to new cycles, as are the next two."""
    pricer = nxn.Pricer(G, **options)
    return lambda duals, timeout: pricer.cycles(duals, K, threshold=-TOLERANCE, timeout=timeout)


def rounded_down(duals):
    """Ints in which no column of the master is negative, for weights that are times `SCALE`."""
    return [math.floor(SCALE * dual - 1e-4) for dual in duals]


def whole_prices(G, **options):
    scaled = G.copy()
    for *_, data in scaled.edges(data=True):
        data["weight"] *= SCALE
    pricer = nxn.Pricer(scaled, **options)
    return lambda duals, timeout: pricer.cycles(rounded_down(duals), K, timeout=timeout)


def afresh(G, **options):
    def price(duals, timeout):
        def reduced(u, _, data):
            return data["weight"] - duals[u]

        return nxn.most_negative_cycles(
            G, K, weight=reduced, threshold=-TOLERANCE, timeout=timeout, **options
        )

    return price


class Outcome(NamedTuple):
    bound: float
    duals: list
    rounds: int
    #: The seconds of pricing, and of the whole loop.
    pricing: float
    whole: float


def column_generation(G, price, depot, cap=math.inf):
    """The outcome of the loop, or None if pricing takes more than `cap` seconds."""
    start, master, pricing = time.perf_counter(), Master(G, depot), 0.0
    first = [] if depot is None else [[depot, v] for v in G if v != depot]
    bound, duals = master.solve(first) if first else (0, [0] * len(G))
    for rounds in itertools.count(1):
        began = time.perf_counter()
        try:
            found = price(duals, max(cap - pricing, 0))
        except TimeoutError:
            return None
        pricing += time.perf_counter() - began
        if not found:
            return Outcome(bound, duals, rounds, pricing, time.perf_counter() - start)
        bound, duals = master.solve(cycle for cycle, _ in found)


def outcome_of(G, way, options, cap=math.inf):
    return column_generation(G, way(G, **options), options.get("through"), cap)


def routing(customers, capacity=None, window=None):
    """Customers around the depot 0, and the options of a route. `window` is the width of each."""
    rng, G = random.Random(1), nx.DiGraph()
    places = [50 + 50j, *(complex(*rng.choices(range(100), k=2)) for _ in range(customers))]
    G.add_node(0, window=(0, 1000))
    for v in range(1, len(places)):
        opens = rng.randrange(75, 900 - (window or 0))
        G.add_node(v, demand=rng.randint(1, 25), time=10, window=(opens, opens + (window or 0)))
    for u, v in itertools.permutations(G, 2):
        distance = round(abs(places[u] - places[v]))
        G.add_edge(u, v, weight=distance, time=distance)
    budgets = {"demand": capacity, "time": window and "window"}
    return G, {"through": 0, "budgets": {name: one for name, one in budgets.items() if one}}


def kidney_exchange(pairs, longest, most_value):
    """An edge goes from a donor to a compatible patient, and weighs minus its value."""
    rng, G, people = random.Random(1), nx.empty_graph(pairs, nx.DiGraph), []

    def fits(donor, patient, risk):
        return set(donor) <= set(patient) and rng.random() > risk

    while len(people) < pairs:
        donor, patient = rng.choices(["", "A", "B", "AB"], [48, 34, 14, 4], k=2)
        if not fits(donor, patient, risk := rng.choices([0.05, 0.45, 0.9], [7, 2, 1])[0]):
            people.append((donor, patient, risk))
    for u, v in itertools.permutations(G, 2):
        if fits(people[u][0], *people[v][1:]):
            G.add_edge(u, v, weight=-rng.randint(1, most_value))
    return G, {"length_bound": longest}


def stops(customers, most):
    G, options = routing(customers)
    return G, options | {"length_bound": most + 1}


OTHERS = {
    "100 customers, a capacity for about 8": partial(routing, 100, capacity=100),
    "80 customers, at most 11 on a route": partial(stops, 80, 11),
    "500 pairs, exchanges of up to 3, all of one value": partial(kidney_exchange, 500, 3, 1),
    "300 pairs, exchanges of up to 4, of many values": partial(kidney_exchange, 300, 4, 100),
}


def beside_afresh(G, options, ours, cap):
    """The time of the whole loop with `most_negative_cycles` in place of a pricer."""
    if (theirs := outcome_of(G, afresh, options, cap)) is None:
        return f"over {cap:g} s"
    check(round(theirs.bound - ours.bound, 2), 0)
    return f"{seconds(theirs.whole)}, {theirs.whole / ours.whole:.1f}x"


def solomon_row(case, cap):
    G, outcomes = solomon(case["instance"], int(case["customers"])), []
    options = route_options(G)
    memory = peak_growth(lambda: outcomes.append(outcome_of(G, whole_prices, options)))
    ints, floats = *outcomes, outcome_of(G, float_prices, options)
    for outcome in (ints, floats):
        check(abs(outcome.bound - int(case["bound"])) < 1.5, True)
    return (
        f"{case['instance']}, {case['customers']} customers",
        ints.rounds,
        seconds(ints.pricing),
        seconds(ints.whole),
        f"{memory / 1e6:.0f} MB",
        *verdict(floats.pricing / ints.pricing, at_most=2),
        beside_afresh(G, options, floats, cap),
    )


def other_row(text, make, cap):
    G, options = make()
    ours = outcome_of(G, float_prices, options)
    check(afresh(G, **options)(ours.duals, None), [])
    times = map(seconds, (ours.pricing, ours.whole))
    return text, ours.rounds, *times, beside_afresh(G, options, ours, cap)


def run(cap):
    with open(Path(__file__).with_suffix(".csv"), newline="") as file:
        rows = [partial(solomon_row, case, cap) for case in csv.DictReader(file)]
    header, last = ["Instance", "Rounds", "Pricing", "Whole loop"], "With `most_negative_cycles`"
    table("Solomon's instances", [*header, "Memory", "Float prices", "Target", last], rows)
    table(
        "Other pricing", [*header, last], [partial(other_row, *one, cap) for one in OTHERS.items()]
    )
