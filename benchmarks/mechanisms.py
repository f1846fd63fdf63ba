"""What each mechanism of the tuned search buys: the same questions, with that one switched off."""

import functools
import time
from functools import partial

import instances
from data import MissingData
from harness import EXPECTED, check, seconds, table, verdict
from nx_negcycles import _native
from nx_negcycles._graphs.input import read_weights
from nx_negcycles._search.options import Query, Run
from nx_negcycles._search.search import Search
from workloads import FAMILIES, Question, questions

SYNTHETIC = [
    ("complete(13, 2)", 1629217),
    ("cord(70, 1)", 258222),
    ("lattice(7, 60)", 736281),
    ("grid(100, 200, 1)", 2467),
    ("grid(300, 500, 1)", 1354),
    ("grid(300, 0, 1)", 0),
    ("sparse(200000, 5, -40, 1)", 0),
    ("sparse(20000, 5, -90, 1)", 8),
    ("market(300, 320, 1)", 183),
    ("plateau(100, 20)", 20),
    ("binance()", EXPECTED["binance()", None]),
]


@functools.cache
def snapshot(name):
    return read_weights(instances.graph_of(name), "weight")


def time_without(question, without, cap):
    """The seconds that the search takes once the graph is copied, or `cap` if that is less."""
    graph, run = snapshot(question.graph), Run(timeout=cap)
    start = time.perf_counter()
    search = Search.posing(
        graph, Query(question.length_bound, through=question.through, without=without)
    )
    try:
        if question.kind == "best":
            best = search.best(run, question.k)
            check(best[-1][1] if len(best) == question.k else 0, question.answer)
        else:
            check(search.count(run), question.answer)
    except TimeoutError:
        return cap
    return time.perf_counter() - start


@functools.cache
def baselines(cap):
    """Each question that has its data, with its least time of three."""
    made_up = [Question(name, "count", None, None, None, count) for name, count in SYNTHETIC]
    times = {}
    for question in questions() + made_up:
        try:
            times[question] = min(time_without(question, (), cap) for _ in range(3))
        except MissingData as missing:
            print(f"skipped {question}: {missing}")
    return times


def row(mechanism, cap):
    """The largest gain on public data, and on each of two synthetic families."""
    best = {}
    for question, usual in baselines(cap).items():
        limit, family = min(cap, 20 * usual), question.graph.partition("(")[0]
        taken = time_without(question, (mechanism,), limit)
        if 1.5 * usual < taken < limit:
            taken = min(taken, time_without(question, (mechanism,), limit))
        group = "public" if family in (*FAMILIES, "binance") else family
        text = f"{'over ' * (taken == limit)}{taken / usual:.1f}x: {question}, {seconds(usual)}"
        best[group] = max(best.get(group, (0, "")), (taken / usual, text))
    public = best.pop("public", (0, "-"))
    first, second = sorted(best.values(), reverse=True)[:2]
    return mechanism, public[1], first[1], second[1], *verdict(max(public, second)[0], at_least=2)


def run(cap):
    header = ["Switched off", "Public", "One synthetic family", "Another", "Gain", "Target"]
    baselines(cap)
    table("Mechanisms", header, [partial(row, name, cap) for name in _native.mechanisms()])
