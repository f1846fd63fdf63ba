"""Cycles as lines of text, in which labels are only ever data."""

import csv
import io
import json
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._graphs.exact import divide
from .._text import printable


@dataclass(frozen=True)
class Formatter:
    """Writes ``(cycle, value)`` in one of the formats text, jsonl and csv."""

    format: str
    #: "weight", "profit" or "mean", or None to leave the value out.
    value_name: str | None
    as_edges: bool
    #: Whether edges have keys, which tell parallel ones apart.
    keyed: bool
    #: Whether the stream can hold any letter.
    is_unicode: bool

    def header(self) -> str | None:
        names = ["nodes", "length", self.value_name, "keys" if self.keyed else None]
        return ",".join(filter(None, names)) if self.format == "csv" else None

    def line(self, cycle: list[Any], value: Any) -> str:
        nodes = [edge[0] for edge in cycle] if self.as_edges else cycle
        keys = [edge[2] for edge in cycle] if self.keyed else None
        if self.format == "text":
            return self._text(nodes, keys, value)
        # As JSON arrays, labels need no altering: a cell that starts with a bracket is no
        # formula, and control codes are escaped.
        fields = {"nodes": self._json(nodes)}
        if self.format == "csv":
            fields["length"] = str(len(nodes))
        if self.value_name:
            fields[self.value_name] = _number(value)
        if keys:
            fields["keys"] = self._json(keys)
        if self.format == "jsonl":
            return "{" + ", ".join(f'"{name}": {text}' for name, text in fields.items()) + "}"
        row = io.StringIO()
        csv.writer(row, lineterminator="").writerow(fields.values())
        return row.getvalue()

    def _text(self, nodes: list[Any], keys: list[Any] | None, value: Any) -> str:
        arrows = [f" -[{key}]-> " for key in keys] if keys else [" -> "] * len(nodes)
        steps = (f"{node}{arrow}" for node, arrow in zip(nodes, arrows, strict=True))
        line = printable(f"{''.join(steps)}{nodes[0]}")
        if self.value_name == "profit":
            return f"{line}  (profit {100 * value:.6g}%)"
        exact = str(value) if isinstance(value, Fraction) else _number(value)
        return f"{line}  ({self.value_name} {exact})" if self.value_name else line

    def _json(self, labels: list[Any]) -> str:
        if self.format == "jsonl":
            return json.dumps(labels, default=str)
        text = json.dumps(labels, ensure_ascii=False, default=str)
        if not (self.is_unicode and text.isprintable()):
            text = json.dumps(labels, default=str)
        # A spreadsheet that splits cells at semicolons must not find a formula after one.
        return text.replace(";", "\\u003b")


def _number(value: Any) -> str:
    if isinstance(value, Fraction):
        value = divide(value.numerator, value.denominator)
    if not isinstance(value, float):
        return str(Decimal(value))
    # JSON has no word for infinity, but every parser takes this number for too large.
    return json.dumps(value).replace("Infinity", "1e999")
