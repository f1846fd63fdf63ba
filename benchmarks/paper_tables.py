"""Tables 4-6 of the paper, with our subproblem counts beside its own."""

from functools import partial

import instances
from harness import EXPECTED, check, count_until, named, table

#: #prob for All_NC and All_NC', as published. It depends on how ties are broken.
PUBLISHED = {
    "complete(9, 1.4)": (3, 3),
    "complete(10, 1.4)": (3, 3),
    "complete(11, 1.4)": (54916, 134),
    "complete(12, 1.4)": (438542, 158),
    "complete(13, 1.4)": (3945802, 184),
    "complete(14, 1.4)": (254037287, 4940262),
    "complete(6, 2)": (56, 44),
    "complete(7, 2)": (112, 58),
    "complete(8, 2)": (2069, 894),
    "complete(9, 2)": (8706, 1647),
    "complete(10, 2)": (162171, 44412),
    "complete(11, 2)": (1073446, 141655),
    "complete(12, 2)": (19758440, 4009789),
    "complete(13, 2)": (175659211, 21343101),
    "cord(10, 1)": (1, 1),
    "cord(20, 1)": (22, 22),
    "cord(30, 1)": (477, 476),
    "cord(40, 1)": (2341, 2300),
    "cord(50, 1)": (18638, 17855),
    "cord(60, 1)": (301472, 300891),
    "cord(70, 1)": (1408320, 1405706),
    "cord(10, 2)": (8, 8),
    "cord(20, 2)": (49, 48),
    "cord(30, 2)": (1766, 1717),
    "cord(40, 2)": (17855, 17148),
    "cord(50, 2)": (218141, 209476),
    "cord(60, 2)": (8017428, 7874398),
    "lattice(5, 10)": (41, 41),
    "lattice(5, 20)": (1107, 1107),
    "lattice(5, 30)": (7823, 7823),
    "lattice(5, 40)": (31689, 31689),
    "lattice(5, 50)": (94205, 94205),
    "lattice(5, 60)": (229996, 229996),
}


def row(name, cap):
    G, cells = instances.graph_of(name), [named(name), EXPECTED[name, None]]
    for algorithm, published in zip(("all_nc", "all_nc_prime"), PUBLISHED[name], strict=True):
        cycles, ended = count_until(cap, G, algorithm=algorithm)
        stats = cycles.stats
        if ended:
            check(stats.cycles, EXPECTED[name, None])
        cells += [published, stats.subproblems if ended else f"over {cap:g} s"]
    return cells


def run(cap):
    header = ["Graph", "Cycles", "All_NC, paper", "ours", "All_NC', paper", "ours"]
    table(
        "Subproblems in the paper's tables", header, [partial(row, name, cap) for name in PUBLISHED]
    )
