"""Checks on single rates, fees and weights, for the cases that the engine does not know."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._graphs.exact import KINDS, MAX_BITS, Ratio, exact_ratio, kind_of
from .._graphs.input import Column
from .._graphs.snapshot import Weight
from .._search.options import finite
from .._text import brief, name_edge

MIN_PROFIT = 1e-9

_ALLOWED = {
    "weight": "use a finite number, or inf to hide the edge",
    "rate": "a rate is finite and not negative",
    "fee": "a fee is at least 0 and below 1",
}


@dataclass(frozen=True)
class Terms:
    """The fee on each trade, and the product that a cycle must exceed."""

    fee: Fraction
    goal: Fraction
    #: The edge attribute that holds each edge's own fee, if there is one.
    fee_name: Hashable = None

    @classmethod
    def checked(cls, fee: object, min_profit: object) -> "Terms":
        allowed = "a number of at least 0 and below 1, or the name of an edge attribute"
        share = Fraction(0) if isinstance(fee, str) else finite("fee", fee, allowed, 0, 1)
        if share == 1:
            raise ValueError(f"fee must be {allowed}, not {brief(fee)}")
        goal = 1 + finite("min_profit", min_profit, "a finite number above -1", -1, math.inf)
        if not goal:
            raise ValueError(
                f"min_profit must be a finite number above -1, not {brief(min_profit)}"
            )
        return cls(share, goal, fee if isinstance(fee, str) else None)

    def columns(self, rate: Weight, missing_rate: object) -> list[Column]:
        """The rates to read, and the fees if each edge has its own."""
        rates = Column(rate, "rate", missing_rate, is_numeric=False)
        fees = Column(self.fee_name, "fee", None, is_numeric=False)
        return [rates, fees] if self.fee_name else [rates]


def convert(role: str, value: object, edge: tuple[Any, ...]) -> tuple[Ratio, int] | None:
    """A weight, rate or fee as a ratio, with the rank of its kind. None if there is none."""
    try:
        ratio = None if value is None else exact_ratio(value)
        if isinstance(ratio, float):
            if ratio == math.inf if role == "weight" else math.isnan(ratio):
                return None
        elif ratio is None or (role == "rate" and not ratio[0]):
            return None
        elif max(part.bit_length() for part in ratio) > MAX_BITS:
            raise ValueError(f"needs more than the limit of {MAX_BITS} bits to be exact")
        elif role == "weight" or (ratio[0] >= 0 and (role == "rate" or ratio[0] < ratio[1])):
            return ratio, KINDS.index(kind_of(type(value)))
        raise ValueError(f"is not allowed; {_ALLOWED[role]}")
    except (TypeError, ValueError) as error:
        raise type(error)(f"the {role} {brief(value)} of {name_edge(edge)} {error}") from None
