"""Cycles, counts and repairs as lines of text, in which labels are only ever data."""

import csv
import io
import json
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._graphs.durations import is_duration, seconds_of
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
    #: "node" or "edge", if each line is about one.
    subject: str | None = None

    def header(self) -> str | None:
        names = [self.subject, "nodes", "length", self.value_name, "keys" if self.keyed else None]
        return ",".join(filter(None, names)) if self.format == "csv" else None

    def line(self, cycle: list[Any], value: Any, subject: Any = None) -> str:
        nodes = [edge[0] for edge in cycle] if self.as_edges else cycle
        keys = [edge[2] for edge in cycle] if self.keyed else None
        if self.format == "text":
            text = self._text(nodes, keys, value)
            return f"{self._name(subject)}: {text}" if self.subject else text
        # As JSON arrays, labels need no altering: a cell that starts with a bracket is no
        # formula, and control codes are escaped.
        fields = self._subject_field(subject) | {"nodes": self._json(nodes)}
        if self.format == "csv":
            fields["length"] = str(len(nodes))
        if self.value_name:
            fields[self.value_name] = _number(value)
        if keys:
            fields["keys"] = self._json(keys)
        return self._record(fields)

    def count_header(self) -> str | None:
        return "edge,count" if self.format == "csv" else None

    def count(self, edge: Any, count: int) -> str:
        """An edge, and the number of cycles that use it."""
        if self.format == "text":
            return f"{self._name(edge)}: {in_digits(count)}"
        return self._record(self._subject_field(edge) | {"count": in_digits(count)})

    def change_header(self) -> str | None:
        return (
            {"edge": "edge,rise"}.get(str(self.subject), "node") if self.format == "csv" else None
        )

    def change(self, subject: Any, rise: Any = None) -> str:
        """One change of a repair: an edge that rises, or a node to remove."""
        if self.format != "text":
            more = {} if rise is None else {"rise": _number(rise)}
            return self._record(self._subject_field(subject) | more)
        name = self._name(subject)
        return f"remove {name}" if rise is None else f"raise {name} by {_exactly(rise)}"

    def _name(self, subject: Any) -> str:
        if self.subject == "node":
            return printable(str(subject))
        arrow = f" -[{subject[2]}]-> " if self.keyed else " -> "
        return printable(f"{subject[0]}{arrow}{subject[1]}")

    def _subject_field(self, subject: Any) -> dict[str, str]:
        if self.subject == "edge":
            return {"edge": self._json(list(subject[: 2 + self.keyed]))}
        return {"node": self._json(subject)} if self.subject else {}

    def _record(self, fields: dict[str, str]) -> str:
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
        return f"{line}  ({self.value_name} {_exactly(value)})" if self.value_name else line

    def _json(self, labels: object) -> str:
        if self.format == "jsonl":
            return json.dumps(labels, default=str)
        text = json.dumps(labels, ensure_ascii=False, default=str)
        if not (self.is_unicode and text.isprintable()):
            text = json.dumps(labels, default=str)
        # A spreadsheet that splits cells at semicolons must not find a formula after one.
        return text.replace(";", "\\u003b")


def in_digits(number: int | Decimal) -> str:
    """Unlike `str`, it takes an int of over 4,300 digits too."""
    return str(Decimal(number))


def _exactly(value: Any) -> str:
    return str(value) if isinstance(value, Fraction) or is_duration(value) else _number(value)


def _number(value: Any) -> str:
    """A duration is in seconds."""
    value = seconds_of(value) if is_duration(value) else value
    if isinstance(value, Fraction):
        value = divide(value.numerator, value.denominator)
    if not isinstance(value, float):
        return in_digits(value)
    # JSON has no word for infinity, but every parser takes this number for too large.
    return json.dumps(value).replace("Infinity", "1e999")
