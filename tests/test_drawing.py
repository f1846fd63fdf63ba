import networkx as nx
import pytest
from matplotlib.figure import Figure

import instances
import nx_negcycles as nxn
from support import all_negative, graph


def texts(G, cycles, **options):
    figure = Figure()
    assert nxn.draw_cycles(G, cycles, ax=figure.add_subplot(), **options) is figure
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


def test_a_marked_edge_is_never_folded_away():
    G = graph(instances.ring(40))
    G.edges[20, 21]["rule"] = "the fault"
    figure = nxn.draw_cycles(G, nxn.simple_negative_cycles(G), label="rule", highlight=[(20, 21)])
    texts = [text.get_text() for text in figure.axes[0].texts]
    assert {"20", "21"} <= set(texts)
    assert any(text.endswith("\nthe fault") for text in texts)
    folded = [int(text.split()[0]) for text in texts if text.endswith(" more")]
    assert len(folded) == 2
    assert sum(folded) + 8 == 40
    with pytest.raises(ValueError, match=r"edges of G, not \(20, 22\)"):
        nxn.draw_cycles(G, [], highlight=[(20, 22)])


def test_a_fold_looks_unlike_a_node_and_the_numbers_add_up():
    G = graph((v, (v + 1) % 50, v % 7 - 4) for v in range(50))
    ((_, weight),) = cycles = nxn.most_negative_cycles(G, 1)
    axes = nxn.draw_cycles(G, cycles, ax=Figure().add_subplot()).axes[0]
    title, *others = [text for text in axes.texts if text.get_text()]
    nodes, labels = others[::2], others[1::2]
    is_dashed = [text.get_bbox_patch().get_linestyle() == "dashed" for text in nodes]
    assert sum(is_dashed) == 1
    assert is_dashed == [text.get_text() == "41 more" for text in nodes]
    assert is_dashed == [text.get_text().endswith("\nin all") for text in labels]
    assert (
        sum(int(text.get_text().split()[0]) for text in labels) == int(title.get_text()) == weight
    )


def test_the_edges_in_which_cycles_differ_stay_on_show():
    G = graph((v, (v + 1) % 200, -1) for v in range(200))
    G.add_weighted_edges_from([(60, "left", 0), ("left", 62, 0), (140, 143, 0)])
    G.add_weighted_edges_from((f"far{v}", f"far{(v + 1) % 90}", -1) for v in range(90))
    shown = texts(G, nxn.most_negative_cycles(G, 5))
    times = {"60": 4, "61": 2, "left": 2, "62": 4, "140": 4, "141": 2, "142": 2, "143": 4, "100": 0}
    assert {node: shown.count(node) for node in times} == times
    assert "81 more" in shown


def test_where_cycles_differ_everywhere_the_places_at_which_they_part_come_first():
    G = graph([("hub", "b0", -1), ("b0", "b1", 0), ("b99", "hub", 0)])
    G.add_weighted_edges_from((f"b{v}", f"b{v + 1}", 0) for v in range(99))
    for start in (10, 80):
        nx.add_path(
            G, [f"b{start}", *(f"c{start}.{v}" for v in range(60)), f"b{start + 9}"], weight=0
        )
    shown = texts(G, nxn.simple_negative_cycles(G))
    assert shown.count("c10.0") == shown.count("c80.0") == shown.count("b11") == 2
    assert len(shown) <= 4 * (1 + 2 * 30)


def test_arbitrage_is_drawn_with_its_rates_and_as_a_percentage():
    G = graph([("a", "b", 2), ("b", "a", 0.51)], weight="rate")
    expected = ["2%", "a", "2", "b", "0.51"]
    assert texts(G, nxn.arbitrage_cycles(G)) == texts(G, [["a", "b"]]) == expected
    assert texts(G, nxn.arbitrage_cycles(G, fee=0.005))[0] == "0.9826%"
    table = nxn.from_edge_table(nx.to_pandas_edgelist(G), weight="rate")
    assert texts(table, nxn.arbitrage_cycles(table)) == expected
    priced = graph(G.edges(data="rate"), weight="price")
    assert texts(priced, nxn.arbitrage_cycles(priced, rate="price"), weight="price") == expected
    ring = graph(((v, (v + 1) % 12, 2) for v in range(12)), weight="rate")
    assert "\N{MULTIPLICATION SIGN}8\nin all" in texts(ring, nxn.arbitrage_cycles(ring))


def test_a_weight_or_a_mean_is_no_profit_although_the_graph_has_rates():
    G = graph([("a", "b", 2), ("b", "a", 0.51)], weight="rate")
    assert (
        texts(G, nxn.most_negative_cycles(G, 1, weight="rate", threshold=9), weight="rate")[0]
        == "2.51"
    )
    nx.set_edge_attributes(G, {("a", "b"): -3, ("b", "a"): 1}, "weight")
    assert texts(G, nxn.most_negative_cycles(G, 1)) == ["-2", "a", "-3", "b", "1"]
    assert texts(G, [nxn.minimum_mean_cycle(G)]) == ["-1", "a", "-3", "b", "1"]
    assert texts(G, nxn.arbitrage_cycles(G)) == ["2%", "a", "2", "b", "0.51"]


@pytest.mark.parametrize("rate", [40, "high", None])
@pytest.mark.parametrize("title", [-0.4, 7])
def test_an_attribute_that_is_only_called_rate_makes_no_arbitrage(rate, title):
    G = graph([("a", "b", -3), ("b", "a", 1)])
    nx.set_edge_attributes(G, rate, "rate")
    assert texts(G, [(["a", "b"], title)]) == [str(title), "a", "-3", "b", "1"]


def test_a_deadline_stays_on_show():
    G = graph((v, (v + 1) % 60, 50 if v == 30 else -1) for v in range(60))
    assert {"30", "50", "31"} <= set(texts(G, nxn.simple_negative_cycles(G)))
