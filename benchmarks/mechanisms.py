"""What each mechanism buys: the same questions, with that one switched off."""

import functools
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import instances
import nx_negcycles as nxn
from data import MissingData
from harness import check, median_times, seconds, table
from nx_negcycles import _native
from nx_negcycles._graphs.input import Copy, read_weighted
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search
from pipelines import edge_frame
from showcases import SAFEGUARDS, SHOWCASES
from workloads import FAMILIES, Question, questions

#: A search without a mechanism is stopped after this many times the usual time.
PATIENCE = 10


@dataclass(frozen=True)
class Unlimited(Question):
    """A question with no threshold."""

    def __str__(self):
        return f"{super().__str__()} with no threshold"


def count_of(name, answer):
    return Question(name, "count", None, None, None, answer)


#: Beside the workloads: the synthetic families, pricing with no length bound, and questions whose
#: answer is that there is none.
OTHERS = [
    count_of("circuit('s38417', 300)", 0),
    count_of("market(600, 100, 1)", 0),
    count_of("cord(70, 1)", 258222),
    count_of("cord(60, 2)", 1230221),
    count_of("lattice(7, 60)", 736281),
    count_of("diamonds(20)", 2**20),
    count_of("grid(100, 200, 1)", 2467),
    count_of("grid(300, 0, 1)", 0),
    count_of("edge_frame(1000000)", 0),
    count_of("plateau(100, 20)", 20),
    count_of("schedule(3000, 100, 1)", 548),
    count_of("binance()", 26712),
    count_of("complete(12, 2)", 699901),
    count_of("cord(54, 3)", 295924),
    Question("preference(0, 8, False)", "best", 1, None, None, -24546789),
    Question("feasibility('rand5', 16384, 'many')", "first", None, 6, 7, None),
    *(Question("mostly_positive(1000, 10, 14)", "first", None, None, v, 1) for v in range(30, 36)),
    Unlimited("ring(20000)", "count", None, None, None, 1),
    Question("pricing('B-n45-k6-54')", "best", 1, None, 0, -3574043),
    Unlimited("grid(300, 0, 1)", "best", 100, None, None, 103),
    Unlimited("sparse(20000, 5, 1, 1)", "best", 1, None, None, None),
    Unlimited("schedule(3000, 0, 1)", "best", 100, None, None, None),
    Unlimited("market(100, 370, 1)", "best", 100, None, None, None),
    Unlimited("dead_ends(100, 8)", "count", None, None, None, 25601),
    Unlimited("cord(30, 1)", "count", None, None, None, 25181),
    Unlimited("grid(30, 0, 1)", "first", 10_000, None, None, 10_000),
]


@functools.cache
def snapshot(name):
    if name.startswith("edge_frame"):
        return read_weighted(nxn.from_edge_table(edge_frame(10**6)), "weight")[0]
    return read_weighted(instances.graph_of(name), "weight")[0]


ANSWERS = {}


def time_without(question, without, cap):
    """The seconds that the search takes once the graph is copied, or `cap` if that is less.

    Where no answer is on record, the searches must agree with each other.
    """
    graph, run = snapshot(question.graph), Run(timeout=cap)
    options = {"threshold": None} if isinstance(question, Unlimited) else {}
    # Merging would answer some of the counts, and hide what the listing gains from a mechanism.
    without = (*without, "Merging")
    query = Query(question.length_bound, through=question.through, without=without, **options)
    query = query.located(Copy(graph))
    start = time.perf_counter()
    try:
        if question.kind == "best":
            best = Search.posing(graph, query).best(run, question.k)
            answer = best[-1][1] if len(best) == question.k else 0
        elif question.kind.startswith("by_"):
            run = replace(run, order=question.kind[3:], with_weight=True)
            cycles = Search.posing(graph, query).cycles(run)
            cycle, weight = next(islice(cycles, question.k - 1, None), ([], 0))
            answer = weight if run.order == "weight" else len(cycle)
        elif question.kind == "first":
            answer = len(list(islice(Search.posing(graph, query).cycles(run), question.k or 1)))
        else:
            answer = Search.posing(graph, query).count(run)
    except TimeoutError:
        return cap
    check(
        answer, ANSWERS.setdefault(question, answer if question.answer is None else question.answer)
    )
    return time.perf_counter() - start


@functools.cache
def baselines(cap):
    """Each question that has its data, with its least time of two."""
    times = {}
    for question in questions() + OTHERS:
        try:
            # On the largest graphs nearly all the time goes to detection, which has no switch.
            if "131072" not in question.graph:
                times[question] = min(time_without(question, (), cap) for _ in range(2))
        except MissingData as missing:
            print(f"skipped {question}: {missing}")
    return times


def gain(question, mechanism, cap):
    """How many times longer the question takes without the mechanism, and that as text."""
    limit = min(cap, PATIENCE * baselines(cap)[question])
    jobs = (
        partial(time_without, question, (), cap),
        partial(time_without, question, (mechanism,), limit),
    )
    usual, taken = median_times(*jobs, patience=0.5, turn=0)
    return (
        taken / usual,
        f"{'over ' * (taken >= limit)}{taken / usual:.1f}x: {question}, {seconds(usual)}",
    )


def row(mechanism, cap):
    """The largest gain on public data, and on each of two synthetic families.

    One run of each question picks the candidates, which are then measured properly.
    """
    groups = defaultdict(list)
    for question, usual in baselines(cap).items():
        family = question.graph.partition("(")[0]
        group = groups["public" if family in (*FAMILIES, "binance") else family]
        if max(group, default=(0,))[0] < PATIENCE:
            ratio = time_without(question, (mechanism,), min(cap, PATIENCE * usual)) / usual
            group.append((ratio + 1e-9, len(group), question))
    public = sorted(groups.pop("public", []))[-2:]
    synthetic = sorted(map(max, groups.values()), key=lambda one: one[0])[-3:]
    best = max((gain(one[2], mechanism, cap) for one in public), default=(0, "-"))
    *_, second, first = sorted(gain(one[2], mechanism, cap) for one in synthetic)
    return mechanism, best[1], first[1], second[1]


def showcase_row(case, cap):
    made = case.make()

    def timed(without, limit):
        with suppress(TimeoutError):
            check(case.ask(made, without, limit)[0], case.answer)

    limit = min(cap, PATIENCE * median_times(partial(timed, (), cap), patience=0)[0])
    jobs = partial(timed, (), cap), partial(timed, (case.mechanism,), limit)
    usual, taken = median_times(*jobs, patience=1)
    return (
        case.mechanism,
        case.text,
        seconds(usual),
        f"{'over ' * (taken >= limit)}{taken / usual:.1f}x",
    )


def run(cap):
    header = ["Switched off", "Question", "Time with it", "Without it"]
    table("Mechanisms for some options", header, [partial(showcase_row, c, cap) for c in SHOWCASES])
    header = ["Switched off", "Public", "One synthetic family", "Another"]
    baselines(cap)
    elsewhere = {case.mechanism for case in SHOWCASES} | set(SAFEGUARDS)
    names = [name for name in _native.mechanisms() if name not in elsewhere]
    table("Mechanisms", header, [partial(row, name, cap) for name in names])
