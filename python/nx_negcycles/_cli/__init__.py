"""The ``nx-negcycles`` command."""

import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from importlib.util import find_spec
from itertools import islice
from typing import Any

import networkx as nx

from .._draw import MAX_CYCLES, draw_cycles
from .._extras import require
from .._graphs.input import AnyGraph, read_weights
from .._graphs.table import EdgeTable
from .._io import ReadError, read
from .._markets.arbitrage import Market
from .._search.search import Search
from .._text import printable
from .arguments import parse
from .output import Formatter


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            _run(parse(argv))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would flush again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except TimeoutError as error:
        _say("error", error)
        return 3
    except (ImportError, OSError, TypeError, ValueError, nx.NetworkXException) as error:
        _say("error", error)
        return 1
    return 0


def _say(kind: str, message: object) -> None:
    print(f"nx-negcycles: {kind}: {printable(str(message))}", file=sys.stderr)


def _run(args: Namespace) -> None:
    if args.plot:
        require("matplotlib", "--plot").use("agg")
    G = read(args.file, args.options)
    if not G.is_directed():
        raise ReadError(f"{args.file}: the graph is undirected; declare it as directed")
    through = args.through and _nodes_named(G, args.through)
    run = replace(args.run, progress=_wants_progress(args))
    with ExitStack() as stack:
        cycles: Iterable[Any]
        if args.rates:
            market = Market(G, "rate", args.terms, args.query, through)
            if args.top is None:
                cycles = stack.enter_context(closing(market.opportunities(run)))
            else:
                cycles = market.best(run, args.top)
        else:
            search = Search(read_weights(G, "weight"), args.query, through, as_edges=args.edges)
            if args.count and args.limit is None:
                print(search.count(run), flush=True)
                return
            if args.top is None:
                cycles = stack.enter_context(closing(search.cycles(run, with_weight=True)))
            else:
                cycles = search.lightest(run, args.top)
        cycles = islice(cycles, args.limit)
        if args.count:
            print(sum(1 for _ in cycles), flush=True)
            return
        first = _print(cycles, G, args, beside_bar=run.progress and sys.stdout.isatty())
    if args.plot:
        draw_cycles(G, first, weight=args.options.attribute).savefig(args.plot)


def _nodes_named(G: AnyGraph, names: list[str]) -> list[Any]:
    """Some formats have numbers for nodes, and a flag is always text."""
    by_name = {str(node): node for node in (G._snapshot.nodes if isinstance(G, EdgeTable) else G)}
    return [by_name.get(name, name) for name in names]


def _wants_progress(args: Namespace) -> bool:
    if args.progress is not None or not sys.stderr.isatty():
        return bool(args.progress)
    if find_spec("tqdm") is None:
        _say("note", "install nx-negcycles[progress] to see progress, or pass --no-progress")
        return False
    return True


def _print(cycles: Iterable[Any], G: AnyGraph, args: Namespace, *, beside_bar: bool) -> list[Any]:
    """Writes each cycle as soon as it comes, and returns the first few."""
    as_edges = args.rates or args.edges
    value_name = ("profit" if args.rates else "weight") if args.with_weight else None
    is_unicode = (sys.stdout.encoding or "utf").lower().startswith("utf")
    keyed = as_edges and G.is_multigraph()
    formatter = Formatter(args.format, value_name, as_edges, keyed, is_unicode)
    # tqdm lifts its bar out of the way of a line on the same terminal.
    write = require("tqdm", "--progress").tqdm.write if beside_bar else print
    if header := formatter.header():
        write(header)
    first: list[Any] = []
    for item in cycles:
        write(formatter.line(*item))
        sys.stdout.flush()
        if len(first) < MAX_CYCLES:
            first.append(item)
    sys.stdout.flush()
    if not first and args.format == "text" and 0 not in (args.limit, args.top):
        _say("note", "no profitable cycles" if args.rates else "no negative cycles")
    return first
