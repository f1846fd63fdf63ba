"""Matrix Market files. SciPy's reader is no use here, since it rounds the decimals to floats."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._graphs.exact import UNROUNDED
from .._graphs.snapshot import Graph
from .._text import brief
from .base import Options, ReadError, Row, build_graph
from .numerals import Numerals
from .rows import is_comment, split_rows, whole_numbers

_BANNER = "%%matrixmarket"
_KINDS = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric", "skew-symmetric"),
)


def is_matrix_market(text: str) -> bool:
    return text[:1024].lstrip().lower().startswith((_BANNER, _BANNER[1:]))


def read_matrix_market(text: str, options: Options) -> Graph:
    """An entry is an edge from its row to its column, and repeats add up, as in SciPy. Nodes are
    ints from 1."""
    rows, _ = split_rows(text, " ")
    words = (
        [word.lower() for word in rows[0].cells[1:]]
        if is_matrix_market(text)
        else [kinds[0] for kinds in _KINDS]
    )
    if len(words) != len(_KINDS) or any(
        word not in kinds for word, kinds in zip(words, _KINDS, strict=True)
    ):
        raise ReadError(
            f"line {rows[0].line}: only real, integer and pattern matrices are graphs, not "
            f"{brief(' '.join(words))}"
        )
    _, storage, field, symmetry = words
    head, *body = [row for row in rows if not is_comment(row)] or [Row(1, [])]
    size = whole_numbers(head) or []
    if len(size) != 2 + (storage == "coordinate") or size[0] != size[1] or min(size) < 0:
        raise ReadError(
            f"line {head.line}: expected the size of a square matrix, not "
            f"{brief(' '.join(head.cells))}"
        )
    n, skips = size[0], {"general": None, "symmetric": 0, "skew-symmetric": 1}[symmetry]
    announced = (
        size[2]
        if storage == "coordinate"
        else n * n
        if skips is None
        else (n - skips) * (n - skips + 1) // 2
    )
    if len(body) != announced:
        raise ReadError(
            f"line {head.line} announces {announced} entries, but the file has {len(body)}"
        )
    if (
        storage == "array"
    ):  # It lists the columns in turn, and of a symmetric matrix the lower half.
        places = (
            (i, j) for j in range(1, n + 1) for i in range(1 if skips is None else j + skips, n + 1)
        )
        body = [
            Row(line, [str(i), str(j), *cells])
            for (line, cells), (i, j) in zip(body, places, strict=True)
        ]

    entries: dict[tuple[int, int], Any] = {}
    numerals = Numerals.infer(((line, cells[-1]) for line, cells in body), options.decimal, ".")

    def add(ends: tuple[int, int], value: Any) -> None:
        if (known := entries.get(ends)) is None:
            entries[ends] = value
        elif Decimal in (kinds := (type(known), type(value))) and Fraction not in kinds:
            entries[ends] = UNROUNDED.add(known, value)
        elif Decimal("inf") in (known, value):
            entries[ends] = Decimal("inf")
        else:
            entries[ends] = (
                known + value if kinds == (int, int) else Fraction(known) + Fraction(value)
            )

    for line, cells in body:
        ends = whole_numbers(Row(line, cells[:2]))
        if (
            not ends
            or len(cells) != 2 + (field != "pattern")
            or not 1 <= min(ends) <= max(ends) <= n
        ):
            raise ReadError(
                f"line {line}: {brief(' '.join(cells))} is no entry of a {field} matrix of {n} rows"
            )
        u, v = ends[:: -1 if options.direction == "column-to-row" else 1]
        # Fortran writes the exponent of a double after a D.
        text = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", cells[-1])
        value = 1 if field == "pattern" else numerals.read(text, f"line {line}")
        if skips and value == Decimal("inf"):
            raise ReadError(f"line {line}: a skew-symmetric matrix cannot hold {brief(text)}")
        add((u, v), value)
        if skips is not None and u != v:
            negated = value.copy_negate() if isinstance(value, Decimal) else -value
            add((v, u), negated if skips else value)
    edges = [(u, v, {options.attribute: value}) for (u, v), value in entries.items()]
    return build_graph(edges, sorted({end for ends in entries for end in ends}))
