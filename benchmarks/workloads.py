"""Questions that users ask, on public instances. queries.csv has them, with their answers."""

import csv
import itertools
from collections import deque
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import instances
import nx_negcycles as nxn
from harness import check, median_times, named, seconds, table

CHART = Path(__file__).parents[1] / "docs" / "workloads.png"
FAMILIES = {
    "pricing": "Pricing routes",
    "jobshop": "Job shops",
    "project": "Projects",
    "exchanges": "Tour exchanges",
    "circuit": "Circuits",
    "pools": "Uniswap pools",
    "preference": "Consumer choices",
}


@dataclass(frozen=True)
class Question:
    """`count`, `first` (0 or 1), `best` or `by_weight` (the k-th lightest weight), or `by_length`
    (the k-th shortest length). The last three are 0 if there are fewer cycles."""

    graph: str
    kind: str
    k: int | None
    length_bound: int | None
    through: int | None
    answer: int

    def __str__(self):
        words = [self.kind, self.k, "of", named(self.graph, self.length_bound)]
        words += [] if self.through is None else ["through", self.through]
        return " ".join(str(word) for word in words if word is not None)

    def ask(self, G, timeout=None):
        options = {"length_bound": self.length_bound, "through": self.through, "timeout": timeout}
        if self.kind == "count":
            return nxn.count_negative_cycles(G, **options)
        if self.kind == "first":
            return len(list(itertools.islice(nxn.simple_negative_cycles(G, **options), 1)))
        if self.kind.startswith("by_"):
            cycles = nxn.simple_negative_cycles(G, order=self.kind[3:], with_weight=True, **options)
            cycle, weight = next(itertools.islice(cycles, self.k - 1, None), ([], 0))
            return weight if self.kind == "by_weight" else len(cycle)
        best = nxn.most_negative_cycles(G, self.k, **options)
        return best[-1][1] if len(best) == self.k else 0


def questions():
    with open(Path(__file__).with_name("queries.csv"), newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [Question(*row[:2], *(int(cell) if cell else None for cell in row[2:6])) for row in rows]


def with_cp_sat(G, question, cap):
    """The fewest seconds in which CP-SAT proves the best cycle on one thread, or None."""
    from ortools.sat.python import cp_model

    model, at = cp_model.CpModel(), {node: position for position, node in enumerate(G)}
    arcs = [(at[u], at[v], model.new_bool_var("")) for u, v in G.edges]
    skipped = [(at[v], at[v], model.new_bool_var("")) for v in G if v != question.through]
    model.add_circuit(arcs + skipped)
    used = [literal for _, _, literal in arcs]
    if question.length_bound:
        model.add(cp_model.LinearExpr.sum(used) <= question.length_bound)
    model.minimize(cp_model.LinearExpr.weighted_sum(used, [w for *_, w in G.edges(data="weight")]))
    times = []
    # Level 2 adds cuts against subtours, which decide some questions and only slow others.
    for linearization_level in (2, 1):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = linearization_level
        solver.parameters.max_time_in_seconds = min([cap, *times])
        if solver.solve(model) == cp_model.OPTIMAL:
            check(min(0, round(solver.objective_value)), question.answer)
            times.append(solver.wall_time)
    return min(times, default=None)


#: Questions about one graph come in a row, and some graphs take seconds to make.
last_graph = lru_cache(1)(instances.graph_of)


def row(question, cap, results):
    G = last_graph(question.graph)
    one_pass, ours = median_times(
        lambda: deque(G.edges(data="weight"), maxlen=0),
        lambda: check(question.ask(G), question.answer),
        patience=0,
        turn=0.02,
    )
    rival, cell = None, "-"
    if question.k == 1:
        rival = with_cp_sat(G, question, cap)
        rival, cell = (rival, seconds(rival)) if rival else (cap, f"over {cap:g} s")
    results.append((FAMILIES.get(question.graph.partition("(")[0], "Synthetic"), ours, rival))
    return str(question), seconds(ours), f"{ours / one_pass:,.1f}", cell


def draw(results, cap):
    from matplotlib.figure import Figure

    names = list(dict.fromkeys(family for family, _, _ in results))
    axes = Figure(figsize=(8, 3.4), layout="constrained").subplots()
    ours = [(time, names.index(family) - 0.14) for family, time, _ in results]
    theirs = [(time, names.index(family) + 0.18) for family, _, time in results if time]
    axes.scatter(*zip(*ours, strict=True), s=22, alpha=0.6, label="nx-negcycles, every question")
    label = f"CP-SAT, best cycle only, stopped at {cap:g} s"
    axes.scatter(*zip(*theirs, strict=True), s=22, alpha=0.6, marker="x", label=label)
    axes.set(xscale="log", xlabel="Seconds to the exact answer", ylim=(len(names) - 0.5, -0.5))
    axes.set_yticks(range(len(names)), names)
    axes.grid(axis="x", alpha=0.3)
    axes.figure.legend(loc="outside upper center", ncols=2, frameon=False)
    axes.figure.savefig(CHART, dpi=100)


def run(cap):
    results, asked = [], questions()
    header = ["Question", "Time", "In passes over the edges", "CP-SAT"]
    table("Real questions", header, [partial(row, one, cap, results) for one in asked])
    if len(results) == len(asked):
        times = sorted(time for _, time, _ in results)
        rivals = [rival / time for _, time, rival in results if rival]
        print(f"\nMedian {seconds(times[len(times) // 2])}, slowest {seconds(times[-1])};", end=" ")
        print(f"ahead of CP-SAT on {sum(ratio > 1 for ratio in rivals)} of {len(rivals)}.")
        draw(results, cap)
