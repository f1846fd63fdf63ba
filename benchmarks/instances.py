"""Test and benchmark graphs as lists of (tail, head, weight). expected.csv has their counts."""

import ast
import csv
import math
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx

import generators
import public
from data import data_file

Edges = list[tuple[int, int, int]]


def expected_counts() -> dict[tuple[str, int | None], int]:
    """The number of negative cycles, by instance and length bound."""
    with open(Path(__file__).with_name("expected.csv"), newline="") as file:
        return {
            (name, int(bound) if bound else None): int(count)
            for name, bound, count, _ in list(csv.reader(file))[1:]
        }


def edges_of(instance: str) -> Edges:
    """The edges of an instance named as in expected.csv, such as "complete(9, 1.4)"."""
    call = ast.parse(instance, mode="eval").body
    return (vars(public) | vars(generators) | globals())[call.func.id](
        *map(ast.literal_eval, call.args)
    )


def graph_of(instance: str) -> nx.DiGraph:
    G = nx.DiGraph()
    G.add_weighted_edges_from(edges_of(instance))
    return G


def paper_example() -> Edges:
    """Table 1 of the paper; edge e_i is item i - 1."""
    return [
        (1, 2, 53), (1, 6, 180), (1, 11, 353), (3, 2, -10), (4, 2, 70), (2, 5, -30),
        (6, 2, -20), (3, 4, -104), (8, 3, 183), (5, 4, 10), (7, 4, -40), (4, 8, 172),
        (5, 6, 98), (5, 7, -20), (6, 7, 133), (6, 11, 175), (6, 12, 190), (6, 20, 162),
        (8, 7, 10), (9, 7, 159), (7, 10, 30), (7, 20, 120), (9, 8, -60), (8, 16, 338),
        (10, 9, 94), (15, 9, -90), (9, 16, 201), (12, 10, 134), (13, 10, 150), (10, 14, -50),
        (10, 15, 169), (20, 10, 40), (11, 12, 60), (11, 19, 234), (12, 13, 104), (12, 20, 104),
        (14, 13, 47), (13, 19, 86), (14, 15, 30), (19, 14, 55), (15, 16, 115), (15, 18, 92),
        (16, 17, 125), (18, 16, 137), (17, 18, 98), (19, 18, 100),
    ]  # fmt: skip


def complete(n: int, p: float) -> Edges:
    """The paper's K_n."""
    far = math.ceil(n / Fraction(str(p)))
    nodes = range(1, n + 1)
    return [(i, j, -1 if abs(i - j) > far else 1) for i in nodes for j in nodes if i != j]


def cord(n: int, k: int, p: int = 3) -> Edges:
    """The paper's C_{n,K,p}."""
    edges = []
    for i in range(1, n + 1):
        edges += [(i, (i + step - 1) % n + 1, 1) for step in range(1, k + 1)]
        edges.append((i, (i - p - 1) % n + 1, -1 if i % 3 == 0 else 1))
    return edges


def lattice(s: int, t: int) -> Edges:
    """The paper's L_{s,t}."""
    last_row = (s - 1) * t
    right = [(v, v + 1, -1 if v > last_row else 1) for v in range(1, s * t + 1) if v % t]
    down = [(v, v + t, 1) for v in range(1, last_row + 1)]
    return [*right, *down, (s * t, 1, 1)]


def grid(side: int, faults: int, seed: int) -> Edges:
    """A two-way grid with a few faulty arcs, hidden by node potentials."""
    rng = random.Random(seed)
    potential = [rng.randrange(10**4) for _ in range(side * side)]
    cost = {}
    for u in range(side * side):
        for v, inside in ((u + 1, (u + 1) % side), (u + side, u + side < side * side)):
            if inside:
                cost[u, v] = rng.randrange(50, 150)
                cost[v, u] = rng.randrange(50, 150)
    for arc in rng.sample(sorted(cost), faults):
        cost[arc] = -rng.randrange(100, 500)
    return [(u, v, w + potential[u] - potential[v]) for (u, v), w in cost.items()]


def sparse(n: int, degree: int, lowest: int, seed: int) -> Edges:
    """A strongly connected random graph with costs in [lowest, 1000), hidden by potentials."""
    rng = random.Random(seed)
    potential = [rng.randrange(10**4) for _ in range(n)]
    arcs: dict[tuple[int, int], None] = {}
    for u in range(n):
        heads = [(u + 1) % n] + [rng.randrange(n) for _ in range(degree - 1)]
        arcs.update({(u, v): None for v in heads if v != u})
    return [(u, v, rng.randrange(lowest, 1000) + potential[u] - potential[v]) for u, v in arcs]


def market(n: int, noise: int, seed: int) -> Edges:
    """Every pair quoted both ways: log prices, a spread of 1000, and Gaussian mispricing."""
    rng = random.Random(seed)
    price = [rng.randrange(10**7) for _ in range(n)]
    edges = []
    for u in range(n):
        for v in range(u):
            mid = price[u] - price[v] + int(rng.gauss(0, noise))
            edges += [(u, v, 1000 + mid), (v, u, 1000 - mid)]
    return edges


def diamonds(count: int) -> Edges:
    """2**count negative cycles, each of 2 * count + 1 arcs."""
    edges = [(3 * count, 0, -1)]
    for hub in range(0, 3 * count, 3):
        for side in (hub + 1, hub + 2):
            edges += [(hub, side, 0), (side, hub + 3, 0)]
    return edges


def binance(fee: float = 0) -> list[tuple[str, str, float]]:
    """Real quotes, as -log(rate after the fee)."""
    edges = []
    with open(data_file("binance_quotes.csv"), newline="") as file:
        for row in csv.DictReader(file):
            if row["status"] == "TRADING":
                sell, buy = float(row["bid"]), 1 / float(row["ask"])
                edges.append((row["base"], row["quote"], -math.log(sell * (1 - fee))))
                edges.append((row["quote"], row["base"], -math.log(buy * (1 - fee))))
    return edges


def bitcoin_alpha() -> Edges:
    """Real trust ratings from -10 to 10."""
    with open(data_file("bitcoin_alpha.csv"), newline="") as file:
        return [(int(u), int(v), int(w)) for u, v, w in csv.reader(file)]


def moved(edges: Edges, offset: int) -> Edges:
    return [(u + offset, v + offset, w) for u, v, w in edges]


def ring(n: int) -> Edges:
    """One negative cycle, whose arcs are listed in no helpful order."""
    edges = [(v, (v + 1) % n, 1 if v % 3 == 0 else -1) for v in range(n)]
    random.Random(n).shuffle(edges)
    return edges


def mixture(side: int) -> Edges:
    """Five families in one strong component, joined by arcs too heavy for a negative cycle."""
    families = [
        grid(side, side // 2, 1),
        complete(10, 2),
        cord(40, 2),
        lattice(5, 30),
        market(30, 500, 1),
    ]
    edges, hubs = [], []
    for index, family in enumerate(families):
        edges += moved(family, index * 10**7)
        hubs.append(index * 10**7 + 1)
    return edges + [(u, v, 10**9) for u in hubs for v in hubs if u != v]


def plateau(side: int, pits: int) -> Edges:
    """A grid of zero cycles, and `pits` negative cycles of two arcs that hang from it."""
    edges = [(u, v, 0) for u, v, _ in grid(side, 0, 1)]
    for pit, node in enumerate(random.Random(1).sample(range(side * side), pits), side * side):
        edges += [(node, pit, 5), (pit, node, -6)]
    return edges


def cliff(side: int) -> Edges:
    """One hugely negative arc, on a single cycle, from which a whole grid is in reach."""
    top, bottom, gate = range(side * side, side * side + 3)
    loop = [(top, bottom, -(10**12)), (bottom, gate, 1), (gate, top, 1)]
    return [*grid(side, side // 2, 1), *loop, (gate, 0, 10**5), (side * side - 1, gate, 10**5)]


def dead_ends(n: int, depth: int) -> Edges:
    """One negative cycle. From each node, 2**depth paths of weight 0 lead back to that node."""
    edges = [(v, (v + 1) % n, -1) for v in range(n)]
    for v in range(n):
        first = n + v * (3 * depth + 1)
        edges += [*moved(diamonds(depth)[1:], first), (v, first, 0), (first + 3 * depth, v, 0)]
    return edges


def schedule(n: int, faults: int, seed: int) -> Edges:
    """Difference constraints between nearby events on a time line, some of them too tight."""
    rng = random.Random(seed)
    times = sorted(rng.randrange(10 * n) for _ in range(n))
    limits = {}
    for u in range(n):
        for _ in range(2):
            if (v := u + rng.randint(1, 12)) < n:
                limits[u, v] = times[v] - times[u] + rng.randrange(30)
                limits[v, u] = times[u] - times[v] + rng.randrange(30)
    for arc in rng.sample(sorted(limits), faults):
        limits[arc] -= rng.randrange(20, 70)
    return [(u, v, w) for (u, v), w in limits.items()]


def islands(count: int) -> Edges:
    """Negative cycles of two arcs, each tied both ways to the next by arcs of weight 1."""
    edges = []
    for v in range(0, 2 * count, 2):
        edges += [(v, v + 1, -2), (v + 1, v, 1), (v, v + 2, 1), (v + 2, v, 1)]
    return edges
