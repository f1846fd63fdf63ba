"""Random graphs, exact brute force, and ways to run a program."""

import itertools
import math
import os
import random
import subprocess
import sys
import textwrap
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
ALGORITHMS = ["auto", "all_nc_prime", "all_nc"]

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and fork")

#: Ways to turn a small int into a weight.
KINDS = {
    "int": lambda w, rng: w,
    "huge": lambda w, rng: w * 10**40 + rng.randint(-1, 1),
    "int64 edge": lambda w, rng: w * 2**59,
    "float": lambda w, rng: w / 10,
    "wide float": lambda w, rng: w * 10.0 ** rng.choice([-320, -20, 0, 300]),
    "fraction": lambda w, rng: Fraction(w, rng.randint(1, 7)),
    "decimal": lambda w, rng: Decimal(w).scaleb(-rng.randint(0, 2)),
    "numpy": lambda w, rng: rng.choice([np.int8, np.int64, np.float32, np.longdouble])(w),
    "float32": lambda w, rng: np.float32(w / 10),
    "mixed": lambda w, rng: KINDS[rng.choice(list(KINDS))](w, rng),
}


def exact(value):
    return (
        Fraction(int(value))
        if isinstance(value, np.integer)
        else Fraction(*value.as_integer_ratio())
    )


def graph(edges, kind=nx.DiGraph, weight="weight"):
    G = kind()
    G.add_weighted_edges_from(edges, weight=weight)
    return G


def all_negative(n):
    return graph((u, v, -1) for u, v in itertools.permutations(range(n), 2))


def barren():
    """A graph and options whose search runs for ages and finds nothing.

    Three dense blocks meet at two nodes. A cycle can take in only two of them, which no bound
    sees.
    """
    blocks = [range(1 + 20 * block, 21 + 20 * block) for block in range(3)]
    edges = [(u, v, -1) for block in blocks for u, v in itertools.permutations([0, 61, *block], 2)]
    return graph(edges), {"threshold": -42}


def knapsack_ring(bits, *, spelt_out):
    """A graph and its budgets, where the lightest cycle that fits is a hard subset sum.

    Each of 44 steps offers a free edge, or one that weighs -x and uses x. The two are parallel
    edges, unless the choice is `spelt_out` by an extra node.
    """
    rng, G = random.Random(1), nx.DiGraph() if spelt_out else nx.MultiDiGraph()
    sizes = [rng.getrandbits(bits) for _ in range(44)]
    for step, size in enumerate(sizes):
        after = (step + 1) % len(sizes)
        G.add_edge(step, after, weight=0)
        G.add_edge(step, (step, "in") if spelt_out else after, weight=-size, size=size)
        if spelt_out:
            G.add_edge((step, "in"), after, weight=0)
    return G, {"size": sum(sizes) // 2}


def random_graph(rng, kind="int", multi=False):
    labels = rng.sample(
        [0, 1, 2, 3, 99, -1, "a", "b", (0, 1), frozenset([2]), 2.5], rng.randint(1, 7)
    )
    G = nx.MultiDiGraph() if multi else nx.DiGraph()
    G.add_nodes_from(labels)
    for _ in range(rng.randint(0, 4 * len(labels))):
        G.add_edge(
            rng.choice(labels), rng.choice(labels), weight=KINDS[kind](rng.randint(-5, 7), rng)
        )
    return G


def random_options(rng, G):
    options = {
        "length_bound": rng.randint(0, 6),
        "through": rng.sample(list(G), rng.randint(0, min(3, len(G)))),
        "threshold": rng.choice([-1, -0.25, Fraction(-7, 3), Decimal("-1.5"), 1, 4.5, math.inf]),
        "min_length": rng.randint(0, 4),
        "through_edges": rng.sample(list(G.edges()), rng.randint(0, min(4, G.size()))),
    }
    return {name: value for name, value in options.items() if rng.random() < 0.35}


def edge_cycles(G, min_length=0, through_edges=None, **options):
    """Every cycle that the options allow, as a tuple of edges."""
    for cycle in _edge_cycles(G, **options):
        uses = through_edges is None or any({edge, edge[:2]} & {*through_edges} for edge in cycle)
        if uses and len(cycle) >= min_length:
            yield cycle


def _edge_cycles(G, length_bound=None, through=None):
    """Every cycle as a tuple of edges, turned to start where it should."""
    order = list(G) if through is None else through
    for nodes in nx.simple_cycles(G, length_bound):
        if leads := [node for node in order if node in nodes]:
            at = nodes.index(leads[0])
            turned = nodes[at:] + nodes[:at]
            pairs = list(zip(turned, turned[1:] + turned[:1], strict=True))
            if G.is_multigraph():
                yield from itertools.product(*([(u, v, k) for k in G[u][v]] for u, v in pairs))
            else:
                yield tuple(pairs)


def brute_force(G, threshold=0, edges=False, **options):
    """The exact weight of each negative cycle."""
    found = {}
    for cycle in edge_cycles(G, **options):
        weight = sum(exact(G.edges[edge]["weight"]) for edge in cycle)
        key = cycle if edges else tuple(edge[0] for edge in cycle)
        if threshold == math.inf or weight < exact(threshold):
            found[key] = min(weight, found.get(key, weight))
    return found


def as_set(cycles):
    cycles = [tuple(cycle) for cycle in cycles]
    assert len(set(cycles)) == len(cycles), "a cycle came twice"
    return set(cycles)


def run_python(code, **env):
    """What a fresh interpreter prints; it must succeed, and say nothing on stderr."""
    paths = os.pathsep.join([str(ROOT / "tests"), str(ROOT / "benchmarks"), *sys.path])
    result = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, "PYTHONPATH": paths, **env},
        capture_output=True,
        text=True,
        timeout=120,
    )
    failure = f"exit code {result.returncode}\n{result.stderr}"
    assert (result.returncode, result.stderr) == (0, ""), failure
    return result.stdout
