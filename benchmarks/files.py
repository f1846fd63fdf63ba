"""A long CSV file, from the command to its answer. Each job is a process, start-up included."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from harness import check, median_times, seconds, table, verdict
from pipelines import edge_frame

COMMAND = "import sys; from nx_negcycles._cli import main; main([sys.argv[1], '--count'])"
ARROW = """
import sys, pyarrow.csv, nx_negcycles as nxn
print(nxn.count_negative_cycles(nxn.from_edge_table(pyarrow.csv.read_csv(sys.argv[1]))))
"""
PEAK = "\nprint(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"


def write(path, rows):
    """Text labels and two decimals, with one negative cycle."""
    frame = edge_frame(rows)
    frame = pd.concat([frame, pd.DataFrame([(1, 0, -frame.weight[0] - 1)], columns=frame.columns)])
    frame = frame.assign(
        source="n" + frame.source.astype(str), target="n" + frame.target.astype(str)
    )
    frame.assign(weight=frame.weight / 100).to_csv(path, index=False)
    return path


def answer(code, path):
    """The process's peak memory, in bytes. Linux only."""
    count, peak = subprocess.check_output([sys.executable, "-c", code + PEAK, path]).split()
    check(int(count), 1)
    return 1024 * int(peak)


def run(cap):
    with tempfile.TemporaryDirectory() as folder:
        small, large = (write(Path(folder) / f"{rows}.csv", rows) for rows in (10**6, 10**7))
        jobs = [(COMMAND, small), (ARROW, small), (COMMAND, large)]
        ours, arrow, tenfold = median_times(*(partial(answer, *job) for job in jobs), patience=0)
        peak = answer(COMMAND, small)
    rows = [
        (
            "a million rows",
            seconds(ours),
            f"through pyarrow, {seconds(arrow)}",
            *verdict(ours / arrow, at_most=3),
        ),
        ("their peak memory", f"{peak / 1e6:.0f} MB", "250 MB", *verdict(peak / 250e6, at_most=1)),
        ("ten million rows", seconds(tenfold), "a million", *verdict(tenfold / ours, at_most=13)),
    ]
    table(
        "Files",
        ["Work", "Cost", "Beside", "Ratio", "Target"],
        [lambda row=row: row for row in rows],
    )
