import bz2
import gzip
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_negcycles as nxn
from damage import damaged, outcome
from support import graph

CLEAN = "source,target,weight\nNA,007,0.1\n007,Zürich,0.7\nZürich,NA,-0.8\n007,NA,-1234.5\n"
BODY = CLEAN.partition("\n")[2]
EDGES = {
    ("NA", "007"): Decimal("0.1"),
    ("007", "Zürich"): Decimal("0.7"),
    ("Zürich", "NA"): Decimal("-0.8"),
    ("007", "NA"): Decimal("-1234.5"),
}
MATRIX = "from/to,NA,007,Zürich\nNA,,0.1,\n007,-1234.5,,0.7\nZürich,-0.8,,\n"
GRAPH = graph((*edge, float(weight)) for edge, weight in EDGES.items())


def weights(G):
    return nx.get_edge_attributes(G, "weight")


SAVED = {
    "clean": lambda text: text,
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "padded": lambda text: text.replace(",", " , "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "thousands": lambda text: text.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "excel hint": lambda text: "sep=|\n" + text.replace(",", "|"),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "accounting": lambda text: text.replace("-0.8", "(0.8)"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "title": lambda text: "Costs for 2024\nExported by, finance\n\n" + text,
    "comments": lambda text: '# a "note, on 3 lines\n' + text + "# the end\n",
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.split()),
}


@pytest.mark.parametrize("text", [CLEAN, BODY, MATRIX], ids=["header", "no header", "matrix"])
@pytest.mark.parametrize("variant", SAVED)
def test_files_as_people_save_them(read, text, variant):
    assert weights(read(SAVED[variant](text))) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        "From,TO,Cost (EUR)\n" + BODY,
        "# source target weight\n" + BODY.replace(",", "  "),
        CLEAN + CLEAN.partition("\n")[0],
        nx.to_pandas_edgelist(GRAPH).to_csv(),
        nx.to_pandas_edgelist(GRAPH).to_csv(header=False),
        nx.to_pandas_edgelist(GRAPH).to_string(),
        nx.to_pandas_edgelist(GRAPH)[["weight", "target", "source"]].assign(note="x").to_csv(),
    ],
)
def test_headers_and_index_columns(read, text):
    assert weights(read(text)) == EDGES


@pytest.mark.parametrize(
    "write",
    [
        nx.write_edgelist,
        lambda G, path: nx.write_edgelist(G, path, delimiter=","),
        nx.write_weighted_edgelist,
        nx.write_graphml,
        nx.write_gml,
    ],
)
def test_what_networkx_writes(tmp_path, write):
    write(GRAPH, tmp_path / "graph")
    assert weights(nxn.read_graph(tmp_path / "graph")) == EDGES


def test_reprs_in_attribute_lists(read):
    G = graph([((0, 1), 2, np.float64(0.1)), (2, 3, Decimal("0.7")), (3, 4, Fraction(-1, 3))])
    found = weights(read("\n".join(nx.generate_edgelist(G))))
    assert found == {
        ("(0, 1)", "2"): Decimal("0.1"),
        ("2", "3"): Decimal("0.7"),
        ("3", "4"): Fraction(-1, 3),
    }


def test_dimacs_parquet_and_parallel_edges(read):
    G = read("c a road\np sp 3 3\na 1 2 5\nA 2 1 -7\na 1 2 6\n")
    assert list(G.edges(data="weight")) == [(1, 2, 5), (1, 2, 6), (2, 1, -7)]
    G = read(pd.DataFrame({"To": ["b"], "From": ["a"], "cost": [-1]}).to_parquet())
    assert list(G.edges(data="weight")) == [("a", "b", -1)]


@pytest.mark.parametrize("text", ["s,1,2\n1,2,3\n2,1,-9\n", "a,s,7\ns,1,2\n1,2,3\n2,1,-9\n"])
def test_edges_that_happen_to_fit_a_matrix_stay_edges(read, text):
    assert read(text).number_of_edges() == text.count("\n")


def test_every_small_edge_list_reads_back(read):
    for rng in map(random.Random, range(600)):
        labels = rng.choice([["0", "1", "2", "3"], ["1", "2", "s", "u", "v"], ["NA", "from", "to"]])
        edges = [(*rng.choices(labels, k=2), rng.randint(-2, 3)) for _ in range(rng.randint(1, 5))]
        separator = rng.choice(",; \t")
        text = "".join(separator.join(map(str, edge)) + "\n" for edge in edges)
        assert sorted(read(text).edges(data="weight")) == sorted(edges), text


def test_numbered_edges_are_not_taken_for_a_matrix(read):
    assert weights(read("0,1,2\n1,2,3\n2,0,-9\n")) == {("0", "1"): 2, ("1", "2"): 3, ("2", "0"): -9}


@pytest.mark.parametrize(
    "text",
    [
        "Zürich,007,NA,\n,0.1,,NA\n0.7,,-1234.5,007\n,,-0.8,Zürich\n",
        ",NA,007,Zürich,Remarks\nNA,,0.1,,new\n007,-1234.5,,0.7\nZürich,-0.8,,,old\n",
        ",na,007,ZÜRICH\nNA,-,0.1,n/a\n007,-1234.5,,0.7\nZürich,-0.8\n",
    ],
)
def test_matrix_layouts(read, text):
    assert weights(read(text, direction="row-to-column")) == EDGES


def test_a_matrix_of_numbered_nodes(read):
    assert weights(read("from/to,1,2\n1,,5\n2,-6,\n")) == {("1", "2"): 5, ("2", "1"): -6}


def test_labels_that_look_alike_stay_apart_with_a_warning(read):
    with pytest.warns(UserWarning, match="'usd' and 'USD' look alike"):
        assert len(read("usd,eur,1\neur,USD,1\n")) == 3


def test_labels_that_look_like_comments(read):
    found = weights(read("#a,b,3\na,#1,1\n#not,an,edge\n#1,a,-2\n"))
    assert found == {("#a", "b"): 3, ("a", "#1"): 1, ("#1", "a"): -2}
    assert weights(read("% 2 3\n1 2 3\n# 4 5\n")) == {("1", "2"): 3}


def test_guesses_are_announced_and_can_be_settled(read):
    with pytest.warns(UserWarning, match="line 3 is not valid UTF-8.*--encoding"):
        assert weights(read(CLEAN.encode("cp1252"))) == EDGES
    assert list(read("Я,ю,1".encode("cp1251"), encoding="cp1251")) == ["Я", "ю"]
    with pytest.warns(UserWarning, match="taken as a header"):
        assert weights(read("payer,payee,due\n" + BODY)) == EDGES
    with pytest.warns(UserWarning, match="--direction"):
        assert weights(read(MATRIX.replace("from/to", ""))) == EDGES
    assert weights(read(MATRIX, direction="column-to-row").reverse()) == EDGES
    assert weights(read("a\tb\t1,234\n", decimal=",")) == {("a", "b"): Decimal("1.234")}
    assert weights(read("1,2,3,4\n", source=2, target=1, weight=4)) == {("2", "1"): 4}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("to,cost\na,1\n", "line 1: the source or target is missing"),
        (CLEAN + "a,b,oops\n", "line 6: 'oops' is not a finite number"),
        (CLEAN + "a,b,nan\n", "line 6: 'nan'"),
        (CLEAN + "a,b\n", "line 6: the weight is missing"),
        (CLEAN + ",b,1\n", "line 6: the source is missing"),
        (CLEAN + "a,b,1,5\n", "line 6: expected 3 cells"),
        (CLEAN + "a,b,1e999999999\n", "line 6: .* limit"),
        (CLEAN + '"a,b,1\nc,d,2\n', "line 6: a quote"),
        ("NA,007,oops\n" + BODY, "line 1"),
        ("NA,007\n" + BODY, "line 1"),
        ("x,y,1..5\n" + BODY, "line 1"),
        ("a\tb\t1,234\n", "line 1: .*--decimal"),
        ("a;b;1,5\nb;a;2.5\n", "line 2: .*as on line 1"),
        ("1,2,3,4\n2,1,3,4\n", "--source"),
        ("from,to,cost,length\na,b,1,2\n", "--weight"),
        (
            MATRIX.replace("\nZürich", "\nZurich").replace("from/to", ""),
            "line 4: .*no column for 'Zurich'",
        ),
        ("p sp 2 2\na 1 2 1\n", "announces 2 arcs"),
        ("p sp 2 1\na 1 3 1\n", "line 2: nodes are numbered"),
        ("<graphml><graph>", "not valid graphml"),
        ("a b {'cost': 1, 'time': 2}\n", "--weight"),
        (CLEAN.encode() + b"\xff,a,1\n", "line 6 .*--encoding"),
        pytest.param("a,b,1\n" + "x" * 2**21, "line 2 is longer than the limit", id="long line"),
    ],
)
def test_faults_are_reported_by_line(read, content, message):
    with pytest.raises(nxn.ReadError, match=f"graph.txt: .*{message}"):
        read(content)


def test_it_only_ever_returns_a_graph_or_raises_its_own_error(read):
    texts = [CLEAN, BODY, MATRIX, "c\np sp 2 2\na 1 2 1\na 2 1 -3\n"]
    texts += [
        "\n".join(lines(GRAPH))
        for lines in (nx.generate_edgelist, nx.generate_gml, nx.generate_graphml)
    ]
    samples = [text.encode() for text in texts] + [
        gzip.compress(CLEAN.encode()),
        CLEAN.encode("utf-16"),
    ]
    samples.append(nx.to_pandas_edgelist(GRAPH).to_parquet())
    pieces = [bytes([byte]) for byte in b'\n\n,,;\t "#{}[]<-.e09\0\xff'] + [
        b"",
        b"",
        b"from",
        b"inf",
        b"1/0",
    ]
    options = [{}, {}, {}, {"rates": True}, {"format": "matrix"}, {"weight": 3}, {"delimiter": ","}]
    files = damaged(samples, pieces, options, count=1200, edits=5, spans=[0, 1, 1, 4, 30])
    outcomes = {outcome(read, data, flags) for data, flags in files}
    assert outcomes == {True, "refused"}
