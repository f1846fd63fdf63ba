"""Formats that are recognised only to be refused by name, so that none is misread as a table."""

import re

from .base import ReadError

#: These state a problem, from which a graph has yet to be modelled.
_PROBLEMS = {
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
    "an SMT-LIB formula": r"(?m)^\s*\((set-logic|set-info|declare-fun|declare-const)\s",
    "an LP linear program": r"(?im)^(minimize|maximize)\s*\n(?s:.*?)^subject to\s*$",
}
_TEXTS = {
    "a LEMON graph": r"\A(?:\s|#.*\n)*+@(nodes|arcs|edges|red_nodes)\b",
    "a LEDA graph": r"\A(?:\s|#.*\n)*+LEDA\.GRAPH",
    "a UCINET DL file": r"(?i)\A\s*dl[\s,]+n[rc]?\s*=?\s*\d",
    "a GUESS GDF file": r"\A\s*nodedef>",
    "a Tulip graph": r"\A\s*\(tlp\b",
    "a graph6, sparse6 or digraph6 file": r"\A>>(di)?(graph|sparse)6<<",
    "a networkx adjacency list": r"\A#.*\n# GMT ",
    "a Mermaid diagram": r"\A\s*(graph|flowchart) (TD|TB|LR|RL|BT);?\s*\n",
    "a web page": r"(?i)\A\s*<(!doctype html|html)",
}
_BINARIES: dict[str, bytes | tuple[bytes, ...]] = {
    "a NumPy array": b"\x93NUMPY",
    "a Python pickle": (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    "an Arrow or Feather file": (b"ARROW1", b"FEA1"),
    "an HDF5 file": b"\x89HDF",
    "a MATLAB file": b"MATLAB ",
    "an SQLite database": b"SQLite format 3",
    "a PDF document": b"%PDF-",
    "an old or encrypted Excel workbook": b"\xd0\xcf\x11\xe0",
    "compressed with xz": b"\xfd7zXZ",
    "compressed with Zstandard": b"\x28\xb5\x2f\xfd",
}


def not_read(name: str) -> ReadError:
    return ReadError(f"this is {name}, which is not read; save its edges as CSV")


def refuse_binary(data: bytes) -> None:
    for name, marks in _BINARIES.items():
        if data.startswith(marks):
            raise not_read(name)


def refuse_text(text: str) -> None:
    for name, mark in _PROBLEMS.items():
        if re.search(mark, text[: 2**14]):
            raise ReadError(
                f"this is {name}, which is a problem to model first; work out its edges and their "
                "weights, and save those as an edge list"
            )
    for name, mark in _TEXTS.items():
        if re.search(mark, text[: 2**14]):
            raise not_read(name)
