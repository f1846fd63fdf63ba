"""The ``nx-negcycles`` command."""

import io
import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from importlib.util import find_spec
from itertools import islice
from typing import Any

import networkx as nx

from .._draw import MAX_CYCLES, draw_cycles
from .._extras import require
from .._graphs.input import AnyGraph
from .._graphs.table import EdgeTable
from .._io import ReadError, read
from .._markets.arbitrage import search_of_market
from .._search.mean import minimum_mean_cycle
from .._search.progress import reading_bar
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
    except MemoryError as error:
        _say("error", str(error) or "out of memory")
        return 1
    except (ImportError, OSError, TypeError, ValueError, nx.NetworkXException) as error:
        _say("error", error)
        return 1
    return 0


def _say(kind: str, message: object) -> None:
    print(f"nx-negcycles: {kind}: {printable(str(message))}", file=sys.stderr)


def _run(args: Namespace) -> None:
    if args.plot:
        require("matplotlib", "--plot").use("agg")
    args.progress = _wants_progress(args)
    with reading_bar() if args.progress else nullcontext() as progress:
        keyed = bool(args.rates or args.edges or args.plot)
        G = read(args.file, replace(args.options, progress=progress), compact=True, keyed=keyed)
    if not G.is_directed():
        raise ReadError(f"{args.file}: the graph is undirected; declare it as directed")
    if args.min_mean:
        first = _print([minimum_mean_cycle(G, transit=args.transit)], G, args, beside_bar=False)
    else:
        first = _search(G, args)
    if args.plot:
        draw_cycles(G, first, weight=args.options.attribute).savefig(args.plot)


def _search(G: AnyGraph, args: Namespace) -> list[Any]:
    """Prints the answer, and returns its first few cycles."""
    run = replace(args.run, progress=args.progress, started=time.perf_counter())
    query = args.query
    if args.through or args.through_edge:
        # Some formats have numbers for nodes, and a flag is always text.
        nodes = {str(node): node for node in (G._snapshot.nodes if isinstance(G, EdgeTable) else G)}
        query = replace(
            query,
            through=args.through and [nodes.get(name, name) for name in args.through],
            through_edges=args.through_edge
            and [[nodes.get(name, name) for name in edge] for edge in args.through_edge],
        )
    if args.rates:
        search = search_of_market(G, "rate", args.terms, query)
    else:
        search = Search.of_graph(
            G, "weight", replace(query, as_edges=args.edges or args.key is not None)
        )
    if args.count and args.limit is None:
        print(search.count(run), flush=True)
        return []
    with closing(search.cycles(replace(run, best=args.top or None))) as cycles:
        wanted = islice(cycles, 0 if args.top == 0 else args.limit)
        if args.count:
            print(sum(1 for _ in wanted), flush=True)
            return []
        return _print(wanted, G, args, beside_bar=run.progress and sys.stdout.isatty())


def _wants_progress(args: Namespace) -> bool:
    if args.progress is not None or not sys.stderr.isatty():
        return bool(args.progress)
    if find_spec("tqdm") is None:
        _say("note", "install nx-negcycles[progress] to see progress, or pass --no-progress")
        return False
    return True


def _print(cycles: Iterable[Any], G: AnyGraph, args: Namespace, *, beside_bar: bool) -> list[Any]:
    """Writes each cycle as soon as it comes, and returns the first few."""
    as_edges = not args.min_mean and (args.rates or args.edges or args.key is not None)
    value = "profit" if args.rates else "mean" if args.min_mean else "weight"
    value_name = value if args.with_weight else None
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
        usual = "no profitable cycles" if args.rates else "no negative cycles"
        _say("note", "no such cycles" if args.threshold or args.terms.goal < 1 else usual)
    return first
