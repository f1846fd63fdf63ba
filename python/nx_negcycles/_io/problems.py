"""Formats that state a problem, from which a graph has yet to be modelled."""

import re

from .base import ReadError

_MARKS = {
    "a DIMACS flow problem": (
        r"(?im)^[ \t]*p[ \t]+(min|max|asn)[ \t]+\d+[ \t]+\d+[ \t]*$"
        r"(?s:.*?)^[ \t]*(n[ \t]|a([ \t]+\S+){5})"
    ),
    "an RCPSP/max project (.sch)": (
        r"\A\s*\d+([ \t]+\d+)+\s*\n([ \t]*\d+){4,}+([ \t]+\[-?\d+\])+\s*\n"
    ),
    "a PSPLIB project": r"(?m)^PRECEDENCE RELATIONS:",
    "a TSPLIB or routing instance": r"(?m)^[ \t]*(EDGE_WEIGHT|NODE_COORD)_SECTION\b",
    "an MPS linear program": r"(?m)^NAME\b.*\n(.*\n){0,9}ROWS\s*\n",
}


def refuse_problems(text: str) -> None:
    for name, mark in _MARKS.items():
        if re.search(mark, text[: 2**14]):
            raise ReadError(
                f"this is {name}, which is a problem to model first; work out its edges and their "
                "weights, and save those as an edge list"
            )
