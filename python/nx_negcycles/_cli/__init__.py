"""The ``nx-negcycles`` command."""

import errno
import io
import os
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from importlib.util import find_spec
from itertools import chain, islice, starmap
from typing import Any

import networkx as nx

from .._deadline import deadline
from .._draw import MAX_CYCLES, draw_cycles
from .._extras import require
from .._graphs.input import AnyGraph
from .._graphs.table import EdgeTable
from .._io import ReadError, read
from .._markets.arbitrage import search_of_market
from .._repair import repair_negative_cycles
from .._search.cycles import simple_negative_edge_cycles
from .._search.mean import least_mean
from .._search.options import engine_seed
from .._search.progress import reading_bar
from .._search.query import Query
from .._search.search import Search
from .._text import printable
from .arguments import parse
from .output import Formatter, in_digits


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
    except (
        ImportError,
        OSError,
        OverflowError,
        TypeError,
        ValueError,
        nx.NetworkXException,
    ) as error:
        _say("error", error)
        return 1
    return 0


def _say(kind: str, message: object) -> None:
    print(f"nx-negcycles: {kind}: {printable(str(message))}", file=sys.stderr)


@contextmanager
def _writing() -> Iterator[None]:
    """Windows reports a closed pipe as an invalid argument."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        raise BrokenPipeError if error.errno == errno.EINVAL else error from None


def _run(args: Namespace) -> None:
    if args.plot:
        require("matplotlib", "--plot").use("agg")
    args.progress = _wants_progress(args)
    layouts: list[str] = []
    with reading_bar() if args.progress else nullcontext() as progress:
        options = replace(args.options, progress=progress, describe=layouts.append)
        keyed = args.rates or args.edges or args.plot or args.by_edge or args.repair
        G = read(args.file, options, compact=True, keyed=bool(keyed))
    if not G.is_directed():
        raise ReadError(f"{args.file}: the graph is undirected; declare it as directed")
    args.layout = layouts[-1]
    if args.repair:
        first, marked = _repair(G, args)
    else:
        first, marked = _least_mean(G, args) if args.min_mean else _search(G, args), []
    if args.plot:
        draw_cycles(G, first, weight=args.options.attribute, highlight=marked).savefig(args.plot)


def _repair(G: AnyGraph, args: Namespace) -> tuple[list[Any], list[Any]]:
    """Prints the changes. For a picture, it returns some cycles that they break and the edges."""
    repair = repair_negative_cycles(
        G,
        minimize=args.repair,
        cost=args.cost,
        max_rise=args.max_rise,
        timeout=args.run.timeout,
        progress=args.progress,
    )
    formatter = _formatter(G, args, "node" if args.repair == "nodes" else "edge")
    lines = [*starmap(formatter.change, repair.edges.items()), *map(formatter.change, repair.nodes)]
    _print_lines(formatter.change_header(), lines)
    if not (repair.edges or repair.nodes):
        _say("note", f"nothing to repair; {_what_was_read(G, args)}")
    if not args.plot:
        return [], []
    places: list[Any] = [{"through_edges": [edge]} for edge in repair.edges]
    places += [{"through": [node]} for node in repair.nodes]
    shortest = (
        next(simple_negative_edge_cycles(G, order="length", with_weight=True, **place))
        for place in places[:MAX_CYCLES]
    )
    return list(shortest), list(repair.edges)


def _least_mean(G: AnyGraph, args: Namespace) -> list[Any]:
    try:
        with deadline(time.perf_counter(), args.run.timeout):
            graph, edges, mean = least_mean(G, "weight", args.transit)
    except nx.NetworkXNoCycle as error:
        raise nx.NetworkXNoCycle(f"{error}; {_what_was_read(G, args)}") from None
    cycle = [graph.edge(edge) if args.key is not None else graph.edge(edge)[0] for edge in edges]
    return _print([(cycle, mean)], G, args, beside_bar=False)


def _what_was_read(G: AnyGraph, args: Namespace) -> str:
    return f"read {args.layout}: {G.number_of_nodes()} nodes, {G.number_of_edges()} edges"


def _explain_empty(G: AnyGraph, search: Search, args: Namespace) -> None:
    """An empty answer is also what a misread file gives, so this says how it was read."""
    usual = "no profitable cycles" if args.rates else "no negative cycles"
    facts = [_what_was_read(G, args)]
    if not search.problem.has_cycle():
        facts.append("no cycle at all")
    if not search.problem.has_negative_edge():
        facts.append("no rate above 1" if args.rates else "no negative edge")
    _say(
        "note",
        f"{'no such cycles' if args.threshold or args.terms.goal < 1 else usual}; "
        f"{', '.join(facts)}",
    )


def _posed(G: AnyGraph, query: Query, args: Namespace) -> Search:
    if args.rates:
        return search_of_market(G, "rate", args.terms, query)
    return Search.of_graph(G, "weight", replace(query, as_edges=_names_edges(args)))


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
    search = _posed(G, query, args)
    first: list[Any] = []
    if args.count and args.by_edge:
        counts, formatter = search.count_by_edge(run), _formatter(G, args, "edge")
        _print_lines(formatter.count_header(), starmap(formatter.count, counts.items()))
        count = len(counts)
    elif args.sample is not None:
        sample = search.sample(run, args.sample, engine_seed(args.seed))
        first, count = _print(sample, G, args, beside_bar=False), len(sample)
    elif args.by_node or args.by_edge:
        try:
            found = search.witnesses(run, "node" if args.by_node else "edge")
        except TimeoutError as error:
            _print(_with_subjects(error.best), G, args, beside_bar=False)  # type: ignore[attr-defined]
            raise
        first, count = _print(_with_subjects(found), G, args, beside_bar=False), len(found)
    elif args.count and args.limit is None:
        count = search.count(run)
    else:
        with closing(search.cycles(replace(run, best=args.top or None))) as cycles:
            wanted = islice(cycles, 0 if args.top == 0 else args.limit)
            if not args.count:
                first = _print(wanted, G, args, beside_bar=run.progress and sys.stdout.isatty())
            count = sum(1 for _ in wanted) if args.count else len(first)
    if args.count and not args.by_edge:
        _print_lines(None, [in_digits(count)])
    if not count and 0 not in (args.limit, args.top, args.sample):
        # Budgets hide the edges that cannot fit, and the note is about the file.
        whole = _posed(G, replace(query, budgets=()), args) if query.budgets else search
        _explain_empty(G, whole, args)
    return first


def _with_subjects(witnesses: dict[Any, Any]) -> Iterator[Any]:
    return ((*witness, subject) for subject, witness in witnesses.items())


def _names_edges(args: Namespace) -> bool:
    return bool(args.rates or args.edges or args.by_edge or args.repair) or args.key is not None


def _formatter(G: AnyGraph, args: Namespace, subject: str | None) -> Formatter:
    value = "profit" if args.rates else "mean" if args.min_mean else "weight"
    is_unicode = (sys.stdout.encoding or "utf").lower().startswith("utf")
    as_edges = _names_edges(args)
    keyed = as_edges and G.is_multigraph()
    return Formatter(
        args.format, value if args.with_weight else None, as_edges, keyed, is_unicode, subject
    )


def _wants_progress(args: Namespace) -> bool:
    if args.progress is not None or not sys.stderr.isatty():
        return bool(args.progress)
    if find_spec("tqdm") is None:
        _say("note", "install nx-negcycles[progress] to see progress, or pass --no-progress")
        return False
    return True


def _print_lines(header: str | None, lines: Iterable[str]) -> None:
    with _writing():
        for line in chain([header] if header else [], lines):
            print(line)


def _print(cycles: Iterable[Any], G: AnyGraph, args: Namespace, *, beside_bar: bool) -> list[Any]:
    """Writes each cycle as soon as it comes, and returns the first few."""
    formatter = _formatter(G, args, "node" if args.by_node else "edge" if args.by_edge else None)
    # tqdm lifts its bar out of the way of a line on the same terminal.
    write = require("tqdm", "--progress").tqdm.write if beside_bar else print
    if header := formatter.header():
        with _writing():
            write(header)
    first: list[Any] = []
    for item in cycles:
        with _writing():
            write(formatter.line(*item))
        if len(first) < MAX_CYCLES and item[:2] not in first:
            first.append(item[:2])
    return first
