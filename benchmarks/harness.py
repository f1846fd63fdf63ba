"""Timing, checking and printing, for all sections of the benchmark."""

import ctypes
import gc
import multiprocessing
import statistics
import time
from collections import deque
from pathlib import Path

import instances
import nx_negcycles as nxn
from data import MissingData
from nx_negcycles._search.options import Run
from nx_negcycles._search.query import Query
from nx_negcycles._search.search import Search

EXPECTED = instances.expected_counts()


def median_times(*jobs, repeats=25, patience=6.0, turn=0.05):
    """The median time of each job. They take turns, so that a slow spell hits them all.

    The least time would favour the shorter job, which fits into a quick spell more often. A turn
    begins with a garbage collection, which leaves the caches cold, and lasts at least `turn`
    seconds: a shorter job is repeated, and its mean counts.
    """
    times, end = [[] for _ in jobs], time.perf_counter() + patience
    while len(times[0]) < repeats and (len(times[0]) < 3 or time.perf_counter() < end):
        for job, taken in zip(jobs, times, strict=True):
            gc.collect()
            start, runs = time.perf_counter(), 0
            while not runs or time.perf_counter() < start + turn:
                job()
                runs += 1
            taken.append((time.perf_counter() - start) / runs)
    return [statistics.median(taken) for taken in times]


def check(found, expected):
    if found != expected:
        raise SystemExit(f"wrong answer: {found}, expected {expected}")


def listing(G, expected, **options):
    """A job that delivers every cycle to Python as a list, and checks how many there were."""

    def job():
        cycles = nxn.simple_negative_cycles(G, **options)
        deque(cycles, maxlen=0)
        check(cycles.stats.cycles, expected)

    return job


def count_until(seconds, G, **query):
    """The iterator of a count, and whether it ended."""
    search = Search.of_graph(G, "weight", Query(**query))
    cycles = search.cycles(Run(timeout=seconds))
    try:
        cycles._count()
    except TimeoutError:
        return cycles, False
    return cycles, True


def in_child(job, cap=None):
    """What `job` returns in a forked process, or None if it takes more than `cap` seconds."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(job()))
    child.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(cap) else None
    finally:
        child.kill()
        child.join()


def seconds(value):
    return f"{value:.2f} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def verdict(ratio, *, at_most=None, at_least=None, prefix=""):
    """A ratio and its target, as two cells."""
    met = ratio <= at_most if at_least is None else ratio >= at_least
    target = f"<= {at_most}x" if at_least is None else f">= {at_least}x"
    figure = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.1f}"
    return f"{prefix}{figure}x", target if met else f"{target}, missed"


def table(title, header, rows):
    """Prints Markdown. Each row is a function, so that missing data skips only that row."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        try:
            cells = row()
        except MissingData as missing:
            cells = [f"skipped: {missing}"]
        print(f"| {' | '.join(f'{c:,}' if isinstance(c, int) else c for c in cells)} |", flush=True)


def named(name, length_bound=None):
    return f"`{name}`" + (f" within {length_bound}" if length_bound else "")


def peak_growth(job):
    """How far `job` raises this process's resident memory at its peak, in bytes. Linux only."""

    def resident(field):
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))

    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # Or the job would reuse freed memory unseen.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = resident("VmRSS")
    job()
    return resident("VmHWM") - before
