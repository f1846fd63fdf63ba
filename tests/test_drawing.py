import pytest
from matplotlib.figure import Figure

import instances
import nx_negcycles as nxn
from support import all_negative, graph


def texts(G, cycles):
    figure = Figure()
    assert nxn.draw_cycles(G, cycles, ax=figure.add_subplot()) is figure
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.axes[0].texts if text.get_text()]


def test_labels_are_never_math():
    G = graph([(r"$\oops{$", "\x1b", 1.5), ("\x1b", r"$\oops{$", -2)])
    assert texts(G, nxn.simple_negative_edge_cycles(G)) == [
        "-0.5",
        r"$\oops{$",
        "1.5",
        r"\x1b",
        "-2",
    ]


def test_long_cycles_and_endless_listings_stay_readable():
    G = instances.graph_of("ring(1000)")
    assert "991 more" in texts(G, nxn.simple_negative_cycles(G))
    with pytest.warns(UserWarning, match="only the first 12"):
        assert texts(all_negative(30), nxn.simple_negative_cycles(all_negative(30)))
    assert texts(G, []) == ["no cycles"]


@pytest.mark.parametrize("cycles", [[[0, 7]], [0, 1], [[(0, 1), (2, 0)]]])
def test_what_is_not_a_cycle_is_refused(cycles):
    with pytest.raises(ValueError, match=r"not a cycle|must hold lists"):
        texts(all_negative(3), cycles)


@pytest.mark.parametrize("listing", [nxn.simple_negative_cycles, nxn.simple_negative_edge_cycles])
def test_a_table_is_drawn_from_the_rows_of_its_cycles(listing):
    columns = {"source": [(0, 1), "b", "b", "c"], "target": ["b", (0, 1), (0, 1), "b"]}
    table = nxn.from_edge_table({**columns, "weight": [1, 4, -3, 9]})
    assert texts(table, listing(table)) == ["-2", "(0, 1)", "1", "b", "-3"]
    with pytest.raises(ValueError, match="not a cycle"):
        texts(table, [["b", "c"]])
