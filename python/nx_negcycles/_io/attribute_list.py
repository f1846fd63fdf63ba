"""Edge lists as ``networkx.write_edgelist`` writes them: ``u v {'weight': 0.1}``."""

import ast
import re
from typing import Any

from .._graphs.snapshot import Graph
from .._text import brief
from . import columns
from .base import Edge, Options, ReadError, build_graph, option
from .numerals import Numerals
from .rows import split_rows

_EDGE = re.compile(r"([^{]*?)([\s,;|])(\{.*\})\s*")
#: NumPy's and Decimal's reprs wrap the number's own text.
_WRAPPED = re.compile(r"(?:np\.\w+|Decimal)\('?([^']*)'?\)")
_FRACTION = re.compile(r"Fraction\((-?\d+), (\d+)\)")


def _content(text: str) -> list[tuple[int, str]]:
    lines = enumerate((line.strip() for line in text.split("\n")), 1)
    return [(at, line) for at, line in lines if line and (line[0] != "#" or line[-1] == "}")]


def is_attribute_list(text: str) -> bool:
    lines = [line for _, line in _content(text[:4096])[:20]]
    return any(
        line.endswith(" {}") or re.search(r"[\s,;|]\{'.*\}$|[\t,;|]\{\}$", line) for line in lines
    )


def read_attribute_list(text: str, options: Options) -> Graph:
    name = str(options.weight or options.attribute)
    edges: list[Edge] = []
    seen: set[str] = set()

    def read(value: str, line: int) -> Any:
        """Python writes a point. A comma can only be within a string, where it gets the usual
        check."""
        cells = [(line, value)] if "," in value else []
        return Numerals.infer(cells, options.decimal if cells else None, ".").read(
            value, f"line {line}"
        )

    options.describe("edges with attributes")
    for line, content in _content(text):
        if content.startswith("# "):
            continue
        match = _EDGE.fullmatch(content)
        rows = split_rows(match[1], match[2])[0] if match else []
        if not match or [len(row.cells) for row in rows] != [2]:
            raise ReadError(
                f"line {line}: expected `source target {{attributes}}`, not {brief(content)}"
            )
        attributes = _attributes(match[3], line)
        seen.update(attributes)
        key = name if name in attributes or options.weight else "weight"
        data: dict[str, Any] = {}
        if key in attributes:
            value = attributes[key]
            data[options.attribute] = None if value == "None" else read(value, line)
        for _, extra in options.further_numbers:
            if attributes.get(extra, "None") != "None":
                data[extra] = read(attributes[extra], line)
        if options.key is not None:
            data["key"] = attributes.get(str(options.key))
        source, target = rows[0].cells
        edges.append((source, target, data))
    if (seen or options.weight) and not any(options.attribute in data for *_, data in edges):
        raise ReadError(
            f"no edge has the attribute {name!r}; "
            f"choose one of {brief(sorted(seen))} with {option('weight')}"
        )
    names = sorted(seen)
    used = [*columns.extras(names, options, "the edge attributes").values()]
    columns.warn_of_unused(
        names, used + [at for at, one in enumerate(names) if one == name], options
    )
    return build_graph(edges, keyed=options.key is not None)


def _attributes(literal: str, line: int) -> dict[str, str]:
    """Each value's own text, so that no float is made on the way. Nothing is evaluated."""
    try:
        tree = ast.parse(literal, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise ReadError(f"line {line}: {brief(literal)} is not a dict of attributes")
    attributes, source = {}, literal.encode()
    for key, value in zip(tree.keys, tree.values, strict=True):
        text = source[value.col_offset : value.end_col_offset].decode()
        if fraction := _FRACTION.fullmatch(text):
            text = "/".join(fraction.groups())
        elif wrapped := _WRAPPED.fullmatch(text):
            text = wrapped[1]
        if isinstance(key, ast.Constant):
            attributes[str(key.value)] = text.strip("'\"")
    return attributes
