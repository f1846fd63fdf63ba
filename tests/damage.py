"""Files damaged at random, and what a reader makes of them."""

import random
import warnings

import networkx as nx

import nx_negcycles as nxn


def damaged(samples, pieces, options, *, count, edits, spans):
    """Yields samples with up to `edits` spans replaced by pieces, each with options to read it."""
    for rng in map(random.Random, range(count)):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, edits)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice(spans)] = rng.choice(pieces)
        yield bytes(data), rng.choice(options)


def outcome(read, data, options):
    """Whether `read` gives a graph, or "refused" for a ReadError. Any other error escapes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return isinstance(read(data, **options), nx.Graph)
    except nxn.ReadError:
        return "refused"
