"""Runs the benchmark, checks its answers and prints Markdown tables."""

import argparse
import importlib
import os
import platform

import networkx as nx

from nx_negcycles import _native

SECTIONS = [
    "workloads",
    "cliffs",
    "sweep",
    "counts",
    "repairs",
    "routes",
    "pricing",
    "floors",
    "rivals",
    "questions",
    "orders",
    "markets",
    "files",
    "pipelines",
    "scaling",
    "race",
    "mechanisms",
    "paper_tables",
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--cap", type=float, default=10, help="seconds allowed for a slow search")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    if _native.DEBUG:
        parser.error("this is a debug build; install with `maturin develop --release`")
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, networkx {nx.__version__}")
    for section in args.sections or SECTIONS:
        importlib.import_module(section).run(args.cap)


if __name__ == "__main__":
    main()
