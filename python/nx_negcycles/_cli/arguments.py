"""The command's flags."""

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from decimal import Decimal
from typing import NoReturn

from .._io import CHOICES, Options
from .._markets.values import MIN_PROFIT, Terms
from .._native import VERSION
from .._repair import MINIMIZE
from .._search.options import Run, whole
from .._search.query import ALGORITHMS, Query
from .._text import printable

_EXIT_CODES = """\
exit codes:
  0    the answer is complete, with or without cycles
  1    the file or a node in --through is faulty, an extra is missing, or no repair exists
  2    the flags are wrong
  3    --timeout ran out, so the output is incomplete
  130  interrupted with Ctrl-C
  141  the output was closed early, as by `| head`
"""
_LISTING = ("limit", "count", "top", "sample", "min_mean", "repair", "by_node", "by_edge")
_CHOOSING = (
    *("length_bound", "min_length", "through", "through_edge", "budget", "threshold"),
    *("edges", "rates", "order"),
)
#: The flags that ask another question, and those that each cannot go with.
_NOT_WITH = {
    "min_mean": (*_CHOOSING, *_LISTING),
    "repair": (*_CHOOSING, *_LISTING),
    "by_node": _LISTING,
    "by_edge": tuple(name for name in _LISTING if name != "count"),
    "sample": (*_LISTING, "order"),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        super().__init__(
            prog="nx-negcycles",
            usage="%(prog)s FILE [options]",
            description="List the negative cycles of a directed graph, or its arbitrage.",
            epilog=_EXIT_CODES,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        # Before Python 3.14, argparse takes -1e-9 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _number(text: str) -> Decimal:
    try:
        return Decimal(text.replace("\u2212", "-"))
    except ArithmeticError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _fee(text: str) -> Decimal | str:
    """A column's name begins with a letter."""
    return text if text[:1].isalpha() else _number(text)


def _delimiter(text: str) -> str:
    return {"\\t": "\t", "tab": "\t", "space": " "}.get(text, text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser()
    parser.add_argument("file", metavar="FILE", help="edges, quotes or a matrix; - is stdin")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")

    def group(title: str) -> Callable[..., object]:
        return parser.add_argument_group(title).add_argument

    add = group("reading (found from the file if not given)")
    add("--input-format", choices=CHOICES["format"])
    add("--source", metavar="COLUMN", help="a name, or a number from 1")
    add("--target", metavar="COLUMN")
    add("--weight", metavar="COLUMN", help="the weights, or the rates with --rates")
    add("--direction", choices=CHOICES["direction"], help="which way a matrix's edges run")
    add("--delimiter", metavar="CHAR", type=_delimiter, help="also `tab` or `space`")
    add("--decimal", metavar="MARK", choices=CHOICES["decimal"], help="a point or a comma")
    add("--encoding")
    add("--sheet", help="of a workbook: a name, or a number from 1")
    add("--key", metavar="COLUMN", help="names parallel edges, and lists each choice of them")
    add("--quote-first", action="store_true", help="symbols name the quote currency first")

    add = group("which cycles")
    add("--length-bound", metavar="N", type=int, help="at most N edges")
    add("--min-length", metavar="N", type=int, help="at least N edges")
    add(
        "--through",
        metavar="NODE",
        action="append",
        help="through this node; repeat for any of several",
    )
    add("--through-edge", metavar=("U", "V"), nargs=2, action="append", help="the same for an edge")
    add(
        "--budget",
        metavar=("COLUMN", "LIMIT"),
        nargs=2,
        action="append",
        help="this column totals at most LIMIT; repeat for several",
    )
    add("--threshold", metavar="W", type=_number, help="lighter than W (default 0; inf is all)")
    add("--edges", action="store_true", help="list each choice of parallel edges")
    add("--rates", action="store_true", help="values are exchange rates: list arbitrage")
    add("--fee", metavar="SHARE", type=_fee, help="lost on each trade, such as 0.001, or a column")
    add("--min-profit", metavar="SHARE", type=_number, help="default 1e-9")

    add = group("output")
    add("--format", choices=("text", "jsonl", "csv"), default="text")
    add(
        "--with-weight",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="show each cycle's weight",
    )
    add("--order", choices=("weight", "profit", "length"), help="the best or the shortest first")
    add("--limit", metavar="N", type=int, help="stop after N cycles")
    add("--count", action="store_true", help="print only how many there are")
    add("--top", metavar="K", type=int, help="only the K lightest, or most profitable")
    add("--sample", metavar="K", type=int, help="K cycles drawn at random, each equally likely")
    add("--seed", metavar="N", type=int, help="with --sample and one worker: draw the same ones")
    add("--min-mean", action="store_true", help="only the cycle of least weight per edge")
    add("--transit", metavar="COLUMN", help="with --min-mean: per unit of this column")
    add("--by-node", action="store_true", help="each node that is on a cycle, with one such cycle")
    add("--by-edge", action="store_true", help="the same for each edge; with --count, its count")
    add("--repair", choices=MINIMIZE, help="the cheapest changes that leave no negative cycle")
    add("--cost", metavar="COLUMN", help="with --repair: what each costs; inf is fixed")
    add("--max-rise", metavar="COLUMN", help="with --repair: the most that each edge may rise")
    add("--plot", metavar="PNG", help="also draw the first cycles")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")

    add = group("searching")
    add("--algorithm", choices=ALGORITHMS, default="auto")
    add("--workers", metavar="N", type=int, default=1, help="threads; -1 is all cores")
    add("--timeout", metavar="SECONDS", type=float)
    return parser


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The flags, and `query`, `run`, `terms` and `options`, checked before any file is read."""
    parser = _parser()
    args = parser.parse_args(argv)
    if args.rates and args.threshold is not None:
        parser.error("--threshold is for weights; with --rates use --min-profit")
    if not args.rates and (args.fee is not None or args.min_profit is not None):
        parser.error("--fee and --min-profit need --rates")
    if args.count and (args.top is not None or args.plot):
        parser.error("--count lists no cycles, so it cannot go with --top or --plot")
    if args.order and (args.count or args.top is not None):
        parser.error("--order cannot go with --count or --top")
    if args.transit is not None and not args.min_mean:
        parser.error("--transit needs --min-mean")
    if args.seed is not None and args.sample is None:
        parser.error("--seed needs --sample")
    if args.cost is not None and not args.repair:
        parser.error("--cost needs --repair")
    if args.max_rise is not None and args.repair not in ("amount", "edges"):
        parser.error("--max-rise needs --repair amount or --repair edges")
    if args.order == "profit" and (args.by_node or args.by_edge):
        parser.error("--order profit cannot go with --by-node or --by-edge")
    used = {name for name, value in vars(args).items() if value is not parser.get_default(name)}
    for flag, others in _NOT_WITH.items():
        for name in others if flag in used else ():
            if name != flag and name in used:
                parser.error(f"--{flag} cannot go with --{name}".replace("_", "-"))
    try:
        for flag in ("limit", "top", "sample"):
            if (value := getattr(args, flag)) is not None:
                setattr(args, flag, whole(f"--{flag}", value, 0))
        threshold = 0 if args.threshold is None else args.threshold
        budgets = {name: _number(limit) for name, limit in args.budget or ()}
        if len(budgets) < len(args.budget or ()):
            parser.error("--budget names one column twice")
        args.budgets = tuple(budgets)
        args.query = Query.checked(
            args.length_bound, args.min_length, None, None, threshold, args.algorithm, budgets
        )
        args.run = Run.checked(
            args.workers,
            args.timeout,
            False,
            True,
            args.order,
            "profit" if args.rates else "weight",
        )
        min_profit = MIN_PROFIT if args.min_profit is None else args.min_profit
        args.terms = Terms.checked(0 if args.fee is None else args.fee, min_profit)
        own = {"format": args.input_format, "fee": args.terms.fee_name}
        # The costs of nodes are no column of edges. A format that has node attributes keeps them.
        own |= {"cost": None} if args.repair == "nodes" else {}
        given = {
            field.name: getattr(args, field.name) for field in fields(Options) if field.compare
        }
        args.options = Options(**given | own)
    except (ValueError, argparse.ArgumentTypeError) as error:
        parser.error(str(error))
    return args
