"""The DIMACS shortest path format: ``p sp NODES ARCS``, then ``a TAIL HEAD WEIGHT``.

Cycle ratio benchmarks name the graph in place of ``sp``, and add a transit time to each arc.
"""

import re

from .._graphs.snapshot import Graph
from .._text import brief, warn
from .base import Edge, Options, ReadError, build_graph, option
from .numerals import Numerals

_PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+[a-z]\S*[ \t]+[0-9]+[ \t]+[0-9]+[ \t]*$", re.IGNORECASE | re.MULTILINE
)
_COUNT = re.compile(r"[0-9]{1,18}")


def is_dimacs(text: str) -> bool:
    match = _PROBLEM.search(text[: 2**16])
    above = text[: match.start()].lower().split("\n") if match else ["?"]
    return all(line.strip()[:1] in ("", "c") for line in above)


def read_dimacs(text: str, options: Options) -> Graph:
    """Nodes are ints. One that has no arc is left out, since it lies on no cycle."""
    records = [(at, line.split()) for at, line in enumerate(text.split("\n"), 1)]
    records = [(at, words) for at, words in records if words and words[0][0] not in "cC"]
    line, problem = records[0] if records else (1, [])
    if not (_PROBLEM.fullmatch(" ".join(problem)) and all(map(_COUNT.fullmatch, problem[2:]))):
        raise ReadError(f"line {line}: expected `p sp NODES ARCS`, not {brief(' '.join(problem))}")
    node_count, arc_count = map(int, problem[2:])
    numerals = Numerals.infer(
        ((at, word) for at, words in records for word in words[3:]), options.decimal, "."
    )
    width = 5 if records[1:] and len(records[1][1]) == 5 else 4
    further = [name for _, name in options.further_numbers]
    if len(further) > width - 4 or options.key is not None or options.fee:
        raise ReadError("the arcs have no further column to read")
    if width == 5 and not further:
        warn(f"each arc's second number is not used; any name for {option('transit')} reads it")
    names = [options.attribute, *(further or ["transit"])]
    edges: list[Edge] = []
    for at, words in records[1:]:
        if (
            len(words) != width
            or words[0].lower() != "a"
            or not all(map(_COUNT.fullmatch, words[1:3]))
        ):
            raise ReadError(
                f"line {at}: expected `a TAIL HEAD WEIGHT`, not {brief(' '.join(words))}"
            )
        tail, head = int(words[1]), int(words[2])
        if not (1 <= tail <= node_count and 1 <= head <= node_count):
            raise ReadError(f"line {at}: nodes are numbered from 1 to {node_count}")
        values = (numerals.read(word, f"line {at}") for word in words[3:])
        edges.append((tail, head, dict(zip(names, values, strict=False))))
    if len(edges) != arc_count:
        raise ReadError(f"line {line} announces {arc_count} arcs, but the file has {len(edges)}")
    return build_graph(edges, sorted({end for edge in edges for end in edge[:2]}))
