"""Graphs from the generators of other fields, as lists of (tail, head, integer weight)."""

import itertools
import math
import random
from collections import defaultdict

from public import Edges, lightest, with_deadline


def hidden(edges: Edges, spread: int, rng: random.Random) -> Edges:
    """The same cycles, under random node potentials."""
    potential = defaultdict(lambda: rng.randrange(spread))
    return [(u, v, w + potential[u] - potential[v]) for u, v, w in edges]


def temporal(family: str, n: int, m: int, seed: int = 1) -> Edges:
    """'dtp': Stergiou and Koubarakis's generator, as in SMT-LIB's QF_IDL/DTP: m clauses of two
    atoms x - y <= c with c in [-100, 100], of which the looser is chosen.

    'lanes': after Hunsberger and Posenato's workflows: m lanes of n tasks with a least and a
    greatest duration, links between lanes, and a time window on every event from node 0. Then three
    tasks overrun.

    'unit': precedences x < y and x <= y among n events, as in the ordering theories of memory
    models: m that agree with one order, between events at most 30 apart, and three that do not.
    """
    rng = random.Random(seed)
    if family == "dtp":

        def atom():
            return rng.randint(-100, 100), *rng.sample(range(n), 2)

        return lightest((u, v, c) for c, u, v in (max(atom(), atom()) for _ in range(m)))
    if family == "unit":

        def near():
            return (u := rng.randrange(n - 30)), u + rng.randint(1, 30)

        return lightest(
            [(*near()[::-1], -rng.randrange(2)) for _ in range(m)]
            + [(*near(), -1) for _ in range(3)]
        )
    time, edges, tasks = {}, [], []

    def between(u, v, play):
        return [
            (u, v, time[v] - time[u] + rng.randint(0, play)),
            (v, u, time[u] - time[v] + rng.randint(0, play)),
        ]

    time[0] = 0
    for lane in range(m):
        for v in range(1 + lane * n, 1 + (lane + 1) * n):
            u = v - 1 if (v - 1) % n else 0
            time[v] = time[u] + rng.randint(10, 30)
            tasks.append(len(edges) + 1)
            edges += between(u, v, 10) + between(0, v, 100)
    for u in rng.sample(range(1, n * m + 1), n * m // 3):
        v = (
            1
            + rng.choice([x for x in range(m) if x != (u - 1) // n]) * n
            + min(n - 1, (u - 1) % n + rng.randrange(3))
        )
        edges += between(u, v, 20)
    for e in rng.sample(tasks, 3):
        edges[e] = (*edges[e][:2], edges[e][2] - 60)
    return lightest(edges)


def percolation(name: str, amount: int, size: int, seed: int = 1) -> Edges:
    """'torus': directed negative-weight percolation (Norrenbrock, Melchert and Hartmann) on a torus
    of side `size`. Arcs go right or up and weigh 1, but `amount` percent are standard normal; in
    thousandths.

    'cube': the same disorder on a two-way cubic lattice with free boundaries.
    """
    rng = random.Random(seed)

    def weight():
        return round(rng.gauss(0, 1000)) if rng.random() < amount / 100 else 1000

    if name == "torus":
        cells = itertools.product(range(size), repeat=2)
        return [
            (x * size + y, a % size * size + b % size, weight())
            for x, y in cells
            for a, b in ((x + 1, y), (x, y + 1))
        ]
    pairs = [
        (v, v + step)
        for v in range(size**3)
        for step in (1, size, size**2)
        if v // step % size < size - 1
    ]
    return [(*arc, weight()) for pair in pairs for arc in (pair, pair[::-1])]


def feasibility(family: str, n: int, cycles: str, seed: int = 1) -> Edges:
    """'rand5': a Hamiltonian cycle and 4n random arcs. 'square' and 'long': grids of layers, each a
    two-way ring with arcs to the next layer. 'bad_bfct' and 'bad_gor': the worst cases of those two
    methods, made strongly connected by arcs that are too heavy to matter.

    `cycles` are planted with one arc of -1 and the rest 0: 'none'; 'one' triangle; 'short', sqrt(n)
    triangles; 'medium', cbrt(n) cycles of sqrt(n) nodes; 'all', one through every node. Under
    'many', none is planted, but the lengths of 'rand5' start at -16,000.
    """
    rng = random.Random(seed)
    if family == "rand5":
        low = -16000 if cycles == "many" else 1
        edges = [(v, (v + 1) % n, rng.randint(low, 32000)) for v in range(n)]
        edges += [
            (rng.randrange(n), rng.randrange(n), rng.randint(low, 32000)) for _ in range(4 * n)
        ]
    elif family in ("square", "long"):
        ring = math.isqrt(n) if family == "square" else 16
        n, edges = n // ring * ring, []
        for v in range(n):
            edges += [
                (v, v - v % ring + (v + step) % ring, rng.randint(1, 100)) for step in (1, -1)
            ]
            edges += [(v, v + ring, rng.randint(1000, 10000))] * (v + ring < n)
    else:
        if family == "bad_bfct":
            k = n // 4
            hub, top = 3 * k - 2, 3 * k - 3
            edges = [(v + 1, v, -1) for v in range(top)] + [(v, hub, -1) for v in range(0, hub, 3)]
        else:
            k = n // 2
            hub, top = k, 0
            edges = [(0, 1, -3 * k), (0, hub, -1)] + [(v, v + 1, 1) for v in range(1, k - 1)]
            edges += [(v, hub, 2 * (k - 1 - v)) for v in range(1, k)]
        edges += [(hub, hub + 1 + v, -1) for v in range(k)] + [
            (hub + 1 + v, top, 10 * n) for v in range(k)
        ]
        if cycles == "one":
            edges += [(hub + 1, n + 2, 0), (n + 2, n + 3, 0), (n + 3, hub + 1, -1)]
        return sorted(edges)
    count, length = {
        "none": (0, 0),
        "many": (0, 0),
        "one": (1, 3),
        "short": (math.isqrt(n), 3),
        "medium": (round(n ** (1 / 3)), math.isqrt(n)),
        "all": (1, n),
    }[cycles]
    nodes = rng.sample(range(n), count * length)
    for at in range(count):
        cycle = nodes[at * length : (at + 1) * length]
        edges += [(cycle[i - 1], cycle[i], -(i == 0)) for i in range(length)]
    return hidden(lightest(edges), 16384, rng)


def mostly_positive(n: int, degree: int, most: int, seed: int = 1) -> Edges:
    """Random arcs of -2 to `most`, like the graphs that courses give for Johnson's algorithm."""
    rng, nodes = random.Random(seed), range(1, n + 1)
    return [
        (u, v, rng.randint(-2, most))
        for u in nodes
        for v in rng.sample([x for x in nodes if x != u], degree)
    ]


def symmetric(side: int, dimensions: int, percent: int, seed: int = 1) -> Edges:
    """Negative-weight percolation on a torus (Melchert and Hartmann), with each edge running both
    ways at one weight. That is 1,000, or for this `percent` of them is drawn from a normal law."""
    rng, edges = random.Random(seed), []
    for v in range(side**dimensions):
        for step in (side**axis for axis in range(dimensions)):
            u = v + (step if v // step % side < side - 1 else -step * (side - 1))
            weight = round(rng.gauss(0, 1000)) if rng.random() < percent / 100 else 1000
            edges += [(v, u, weight), (u, v, weight)]
    return edges


def flow_shop(jobs: int, machines: int, percent: int, waits: int = 0, seed: int = 1) -> Edges:
    """Jobs pass all machines in the same order, under a deadline that is `percent` too short.

    For each of `waits` operations, the job's next must start at most 500 minutes after it ends.
    """
    rng, count = random.Random(seed), jobs * machines
    minutes = [rng.randint(1, 99) for _ in range(count)]
    edges = [(v, v + machines, -minutes[v]) for v in range(count - machines)]
    within_jobs = [v for v in range(count) if (v + 1) % machines]
    edges += [(v, v + 1, -minutes[v]) for v in within_jobs]
    limits = [(v + 1, v, minutes[v] + 500) for v in rng.sample(within_jobs, waits)]
    *edges, deadline = with_deadline([*edges, (count - 1, count, -minutes[-1])], 0, count, percent)
    return [*edges, *limits, deadline]
