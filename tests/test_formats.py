"""Files as people have them: each gives its right answer, or an error that names the cause."""

import bz2
import csv
import gzip
import io
import json
import math
import random
import re
import sys
import warnings
import zipfile
from decimal import Decimal

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import nx_negcycles as nxn
from damage import damaged, outcome
from data import data_file
from nx_negcycles import _io
from nx_negcycles._cli import main
from support import ROOT, graph, run_python

FILES = ROOT / "tests" / "files"
TRIANGLE = {"AAA BBB CCC": 1.694915}
#: File, options, each cycle's weight or its profit in percent, and the warning if there is one.
ANSWERS = [
    ("bare_matrix_3x3.txt", {"rates": True}, {"1 2 3": 14}, "direction"),
    ("counted_matrix.txt", {"rates": True}, {"AAA BBB CCC": 14}, "direction"),
    (
        "counted_matrix.txt",
        {"rates": True, "input_format": "matrix"},
        {"AAA BBB CCC": 14},
        "direction",
    ),
    ("captioned_sheet.csv", {"rates": True}, {"AAA BBB CCC": 14}, None),
    ("symmetric.mtx", {}, {"1 2": -2}, None),
    ("size_line.mtx", {"rates": True}, {}, None),
    ("end_marker.input", {}, {}, None),
    ("nested.graphml", {}, {"a b": -1}, None),
    ("default_weight.graphml", {}, {"a b": -4}, None),
    ("stn_dialect.graphml", {"weight": "Value"}, {"open close": -2}, None),
    ("node_link.json", {}, {"0 1": -2}, None),
    ("min_max.csv", {}, {"start end mid": -2}, None),
    ("min_max.csv", {"weight": "max"}, {}, "'min' is not used"),
    ("base_quote_bid_ask.csv", {"rates": True}, TRIANGLE, None),
    ("symbol_bid_ask.csv", {"rates": True}, TRIANGLE, None),
    ("tickers.json", {"rates": True}, TRIANGLE, None),
    ("tickers.json", {"rates": True, "quote_first": True}, {"BBB AAA CCC": 1.694915}, None),
    ("fee_column.csv", {"rates": True, "fee": "fee"}, {}, None),
    ("fee_column.csv", {"rates": True}, {"AAA BBB CCC": 0.14}, "'fee' is not used.*--fee"),
    ("trade_size.csv", {"rates": True}, {"AAA BBB": 10, "AAA CCC": 1}, None),
]


def command(capsys, path, *flags, code=0, **options):
    """The cycles that the command prints, and what it says besides."""
    for name, value in options.items():
        flags += (f"--{name.replace('_', '-')}", *[value] * (value is not True))
    assert main([str(path), "--format", "jsonl", *flags]) == code
    out, err = capsys.readouterr()
    return [json.loads(line) for line in out.splitlines()], err


def summary(found, rates):
    return {
        " ".join(map(str, nodes)): round(100 * value, 6) if rates else value
        for nodes, value in found
    }


@pytest.mark.parametrize(("name", "options", "expected", "warning"), ANSWERS)
def test_each_file_gives_its_answer(capsys, name, options, expected, warning):
    rates = "rates" in options
    rows, said = command(capsys, FILES / name, **options)
    assert summary((list(row.values())[:2] for row in rows), rates) == expected
    warnings_said, note, _ = said.partition("nx-negcycles: note: no ")
    assert re.search(warning, warnings_said) if warning else not warnings_said
    assert bool(note) == (not expected)
    with warnings.catch_warnings(record=True, action="always") as caught:
        G = nxn.read_graph(FILES / name, **options)
    assert len(caught) == bool(warning)
    if rates:
        found = nxn.arbitrage_cycles(G, fee=options.get("fee", 0))
        assert (
            summary((([edge[0] for edge in cycle], gain) for cycle, gain in found), rates)
            == expected
        )
    else:
        assert summary(nxn.simple_negative_cycles(G, with_weight=True), rates) == expected


@pytest.mark.parametrize("flags", [[], ["--input-format", "matrix"]])
def test_a_bare_matrix_of_four(capsys, flags):
    rows, _ = command(capsys, FILES / "bare_matrix_4x4.txt", "--rates", "--order", "profit", *flags)
    assert [round(100 * row["profit"], 2) for row in rows] == [14, 7.73, 6.4, 3.36]


def test_keys_near_misses_and_a_dense_market(capsys):
    rows, _ = command(capsys, FILES / "same_pool.csv", rates=True, key="pool", order="profit")
    assert [(row["keys"], row["profit"]) for row in rows] == [
        (["north", "north"], 0.01),
        (["north", "south"], 0.00394),
    ]
    rows, _ = command(capsys, FILES / "near_miss.csv", rates=True, min_profit="-0.001")
    assert rows == [{"nodes": ["AAA", "BBB"], "profit": -0.0002}]
    assert command(capsys, FILES / "dense_rates_11.csv", rates=True, count=True)[0] == [10976173]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("matrix_typo.csv", "line 2: the matrix has no column for 'AAAA'"),
        ("two_graphs.graphml", "holds two graphs"),
        ("flow.min", "DIMACS flow problem.*model first"),
        ("lags.sch", "RCPSP/max.*model first"),
        ("symbol_bid_ask.csv", "exchange rates; give --rates"),
    ],
)
def test_each_refusal_names_the_cause(capsys, name, message):
    assert re.search(message, command(capsys, FILES / name, code=1)[1])
    with pytest.raises(nxn.ReadError, match=message):
        nxn.read_graph(FILES / name)


def test_real_files(capsys):
    assert command(capsys, data_file("binance_us_orderbook.csv"), rates=True, count=True)[0] == [
        974
    ]
    assert command(
        capsys, data_file("peregrine_multigraph.json"), "--edges", "--count", length_bound="4"
    )[0] == [25]
    (row,), _ = command(capsys, data_file("circuits/s5378.d"), min_mean=True, transit="time")
    assert round(row["mean"], 2) == 49.99
    for name in ("projects/ubo500_psp1.sch", "atsp/ftv70.atsp", "pricing/B-n45-k6-54.sppcc"):
        assert "model first" in command(capsys, data_file(name), code=1)[1]


EDGES = {("a", "b"): Decimal("0.1"), ("b", "c"): Decimal("0.7"), ("c", "a"): Decimal("-0.8")}
GRAPH = graph((*edge, float(weight)) for edge, weight in EDGES.items())
FRAME = nx.to_pandas_edgelist(GRAPH)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


FORMS = {
    "edges": json.dumps(nx.node_link_data(GRAPH, edges="edges")),
    "links": json.dumps(nx.node_link_data(nx.MultiDiGraph(GRAPH), edges="links"), indent=2),
    "records": FRAME.to_json(orient="records"),
    "lines": FRAME.to_json(orient="records", lines=True),
    "columns": FRAME.to_json(),
    "lists": json.dumps(FRAME.to_dict("list")),
    "rows": FRAME.to_json(orient="values"),
    "wrapped": json.dumps({"ok": True, "data": FRAME.to_dict("records")}),
    "mappings": '{"a": {"b": 0.1, "c": null}, "b": {"c": "0.7"}, "c": {"a": -8e-1}}',
    "attributes": json.dumps(nx.to_dict_of_dicts(GRAPH)),
    "keys": json.dumps(nx.to_dict_of_dicts(nx.MultiDiGraph(GRAPH)), default=dict),
    "workbook": workbook([["Costs"], [], [None, *FRAME], *([None, *row] for row in FRAME.values)]),
    "matrix sheet": workbook(
        [["from/to", *"abc"], ["a", None, 0.1], ["b", None, None, 0.7], ["c", -0.8]]
    ),
    "counted": "3\n3\n" + FRAME.to_csv(header=False, index=False, sep=" "),
    "end marker": "3 3\n" + FRAME.to_csv(header=False, index=False, sep=" ") + "0 0 0\n",
    "gexf": "\n".join(nx.generate_gexf(GRAPH)),
    "pajek": "\n".join(nx.generate_pajek(GRAPH)),
    "dot": nx.nx_pydot.to_pydot(GRAPH).to_string(),
    "dot with defaults": """/* A note */ digraph "a b" { edge [weight=0.7, color=red]; b -> c
        subgraph cluster { edge [weight="-0.8"]; c:n -> {"a"} } a -> b [weight=0.1] }""",
    "dot with labels": "digraph{a->b[label=0.1];b->c[label=0.7];c->a[label=-0.8,style=bold]}",
    "records by id": json.dumps(dict(zip("xyz", FRAME.to_dict("records"), strict=True))),
    "wrapped twice": json.dumps({"meta": {"n": 3}, "result": {"list": FRAME.to_dict("records")}}),
    "wrapped mappings": json.dumps({"result": nx.to_dict_of_dicts(GRAPH)}),
    "ranges": "from,to,min,max\na,b,,0.1\nc,b,-0.7,\na,c,0.8,\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_exact_edges(read, form):
    assert {(u, v): w for u, v, w in read(FORMS[form]).edges(data="weight")} == EDGES


with open(ROOT / "tests" / "file_cases.csv", newline="") as file:
    CASES = list(csv.reader(file))[1:]


@pytest.mark.parametrize(("name", "flags", "count", "word"), CASES, ids=[row[0] for row in CASES])
def test_each_case_gives_its_count_or_names_its_cause(capsys, name, flags, count, word):
    code = main([str(FILES / name), *flags.split(), *["--count"] * ("--min-mean" not in flags)])
    out, err = capsys.readouterr()
    assert (code, out.strip()) == (0, count) or (word and code == 1 and word in err)


@pytest.mark.parametrize(
    ("content", "flags", "facts"),
    [
        (
            "u,v,w\na,b,-1\n",
            [],
            "edges from 'u' to 'v' with 'w': 2 nodes, 1 edges, no cycle at all",
        ),
        ("a b 1\nb a 1\n", ["--count"], "column 3: 2 nodes, 2 edges, no negative edge"),
        ("a b 2\nb a -1\n", ["--top", "2"], "column 3: 2 nodes, 2 edges"),
        ("from/to,a,b\na,1,1\nb,1,1\n", ["--rates"], "a matrix: 2 nodes, 4 edges, no rate above 1"),
        ("digraph { a -> b }", ["--format", "csv"], "1 edges, no cycle at all, no negative edge"),
    ],
)
def test_an_empty_answer_says_what_was_read(tmp_path, capsys, content, flags, facts):
    (tmp_path / "file").write_text(content)
    assert main([str(tmp_path / "file"), *flags]) == 0
    assert capsys.readouterr().err.splitlines()[-1].endswith(facts)


def test_floats_as_labels_huge_profits_and_keys_of_the_least_mean(capsys):
    assert "'2.0' and '2' look alike" in command(capsys, FILES / "float_labels.csv")[1]
    assert main([str(FILES / "huge_rates.csv"), "--rates", "--format", "jsonl"]) == 0
    assert json.loads(capsys.readouterr().out, parse_constant=str)["profit"] == math.inf
    (row,), _ = command(capsys, FILES / "same_pool.csv", min_mean=True, key="pool")
    assert row["keys"] == ["south", "south"]


def test_pajek_with_lines_of_both_kinds(read):
    G = read('*Vertices 3\n1 "a b" 0.1 0.2\n*Arcs\n1 2 -0.1\n*Edges\n2 3 c Red\n*Arcslist\n3 1\n')
    edges = [("2", "3", 1), ("3", "2", 1), ("3", "a b", 1), ("a b", "2", Decimal("-0.1"))]
    assert sorted(G.edges(data="weight")) == edges


def test_parquet_may_expand_no_more_than_other_packed_data(read):
    long = pd.Categorical.from_codes([0] * 10**4, ["x" * 10**5])
    for frame in ({"u": [0] * 10**6, "v": 1, "w": 1}, {"u": long, "v": "y", "w": 1}):
        with pytest.raises(nxn.ReadError, match="expands to more than the limit"):
            read(pd.DataFrame(frame).to_parquet())


def test_matrix_market_arrays_and_skew_symmetry(read):
    G = read("%%MatrixMarket matrix array real general\n% a note\n2 2\n0\n0.1\n-0.3\n0\n")
    assert (G[2][1]["weight"], G[1][2]["weight"]) == (Decimal("0.1"), Decimal("-0.3"))
    G = read("%%MatrixMarket matrix array integer skew-symmetric\n2 2\n5\n")
    assert list(G.edges(data="weight")) == [(1, 2, -5), (2, 1, 5)]


def test_sheets(read):
    data = workbook([["a", "b", 1]], [["c", "d", 2]])
    with pytest.warns(UserWarning, match="'Sheet1' is read.*--sheet"):
        assert list(read(data)) == ["a", "b"]
    assert list(read(data, sheet="Sheet2")) == list(read(data, sheet=3)) == ["c", "d"]


def test_two_readings_that_fit_are_announced(read):
    with pytest.warns(UserWarning, match="matrix of 3 nodes, or 3 edges.*--input-format"):
        assert read("0 2 5\n3 0 1\n4 2 0\n").size() == 3
    assert read("0 2 5\n3 0 1\n4 2 0\n", input_format="edges").size() == 3
    assert read("0 -2 5\n3 0 1\n4 2 0\n", direction="row-to-column").size() == 9
    with pytest.warns(UserWarning, match="end marker"):
        assert read("1 2 3\n2 1 4\n2 3 5\n-1 -1 -1\n").size() == 3
    assert read("2 5\n1 2 3\n2 1 4\n", format="edges").size() == 2


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("4 5\n1 2 3\n2 1 4\n", {}, "line 1 announces 5 edges, but the file has 2.*--input-format"),
        ("x 0.5 1\ny 0.25 2\n", {}, "hold values and share no label"),
        ("u,v,w,k\na,b,1,x\na,b,2,x\n", {"key": "k"}, r"key of edge \('a', 'b', 'x'\)"),
        ("u,v,w\na,b,1\n", {"fee": "toll"}, "no column 'toll' for --fee"),
        ("symbol,bid,ask\nETHBTC,1,2\n", {"rates": True}, "line 2: .*cannot be split"),
        ("symbol,bid,ask\nA/B,-1,2\n", {"rates": True}, "line 2: the bid -1 of 'A/B' is negative"),
        ('{"a": {"b": 1, "b": 2}}', {}, "'b' comes twice"),
        ('[{"u": 1, "v": 2, "w": "x"}]', {}, "record 1: 'x' is not a finite number"),
        ('{"x": {"last": 1, "n": 2}, "y": {"last": 3}}', {}, "such as .'last'., look like fields"),
        ('{"a": [[1, 2, 3]], "b": {"c": [{"u": 1}]}}', {}, r"2 tables, under .'a', 'b\.c'."),
        ('{"a": {"b": "1,234"}, "b": {"a": 1}}', {}, "'1,234' could separate decimals"),
        ("1 2 3 4 5\n2 3 4 5 6\n", {}, "2 rows of 5 cells make no square matrix"),
        ("1,2,3,4\n2,3,4,5\n1,2,3\n4,5,6,7,8\n", {}, "line 3 has 3 cells where others have 4"),
        ("u,v,when,what\na,b,2,1\n", {}, "none of 'when', 'what' is a usual name for the weight"),
        ("digraph { a -> }", {}, "not valid dot"),
        ("*Vertices 2\n*Arcs\n1 3 1\n", {}, "line 3: expected numbers of vertices up to 2"),
        ("*Vertices 2\n*Arcs\n1 2 oops\n", {}, "'oops' is not a finite number"),
        ("<?xml version='1.0'?><svg/>", {}, "XML with the root 'svg'"),
        ("LEDA.GRAPH\nvoid\n", {}, "a LEDA graph, which is not read"),
        (b"\x80\x04K\x01.", {}, "a Python pickle"),
        ('{"a": 1}', {}, "not a node-link graph"),
        ('{"a": {"b": 1}', {}, "not valid JSON"),
        pytest.param(FORMS["edges"] + "\n" + FORMS["edges"], {}, "holds 2 graphs", id="two graphs"),
        pytest.param("[" * 10**5, {}, "deeper than the limit of 100", id="deep"),
        (
            "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n",
            {},
            "announces 2 entries",
        ),
        ("%%MatrixMarket matrix coordinate real general\n2 3 0\n", {}, "square"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 0\n", {}, "only real"),
        pytest.param(workbook([["a", "b", "=1+1"]]), {}, "line 1: the formula", id="formula"),
        pytest.param(workbook([["a", "b", 1]]), {"sheet": "x"}, "no sheet 'x'", id="sheet"),
    ],
)
def test_faults_name_their_cause(read, content, options, message):
    with pytest.raises(nxn.ReadError, match=message):
        read(content, **options)


def test_damaged_files_only_ever_raise_read_errors(read):
    samples = [path.read_bytes() for path in sorted(FILES.iterdir())]
    samples += [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
    pieces = [
        *(bytes([byte]) for byte in b'\n,; "#{}[]:<-.e09'),
        b"",
        b"",
        b"null",
        b"[]",
        b"{}",
        b"inf",
        b"1e999",
    ]
    choices = [
        {},
        {"rates": True},
        {"rates": True},
        {"format": "matrix"},
        {"key": 1},
        {"fee": "fee"},
    ]
    files = damaged(samples, pieces, choices, count=1200, edits=3, spans=[0, 1, 1, 3, 12])
    outcomes = {outcome(read, data, flags) for data, flags in files}
    assert outcomes == {True, "refused"}


def long_list(rng):
    """Over a thousand rows in one style, perhaps with an odd one far down."""
    mark, delimiter = rng.choice([(".", ","), (".", " "), (".", "\t"), (",", ";")])
    label = rng.choice(
        ["{}", "node number {}".replace(" ", "_"), '"n{}"' if delimiter != " " else "é{}"]
    )
    numbers = rng.choice(
        [
            ["{}"],
            ["{}.50", "{}", "{}e-3", "0.000"],
            ["{}.1234567890123456789", "{}E2"],
            ["{}e-60", "{}"],
        ]
    )
    rows = [
        [
            label.format(rng.randrange(300)),
            label.format(rng.randrange(300)),
            rng.choice(numbers).format(rng.randint(-9, 99)).replace(".", mark),
        ]
        for _ in range(1200)
    ]
    odd = [
        ["1", "2", "x"],
        ["1", "2"],
        ["# note"],
        ["\xa01", "2", "3"],
        ["1", "2", "\u22123"],
        [""],
        ["1", "2", "3", "4"],
        ["-1"] * 3,
        ['"1', "2", "3"],
        ["#1", "2", "-30"],
        ["1", "1", "-1/3"],
        ["1", "1", "inf"],
        ["1", "1", "-" + "9" * 50],
    ]
    if delimiter != " ":
        odd.append(['"two\nlines"', "2", "3"])
    if rng.random() < 0.8:
        rows.insert(rng.choice([1100, 1200]), rng.choice(odd))
    head = rng.choice(
        [[], [["from", "to", "cost"]], [["Title"], ["u", "v", "w"]], [["300", "1200"]]]
    )
    return "\n".join(map(delimiter.join, head + rows)) + rng.choice(["", "\n"])


def test_a_long_list_reads_the_same_in_bulk(tmp_path, monkeypatch):
    def outcome(compact):
        try:
            with warnings.catch_warnings(action="ignore"):
                G = _io.read(tmp_path / "edges", _io.Options(), compact=compact)
        except nxn.ReadError as error:
            # Where a count and a row are both wrong, either may be reported first.
            return "refused" if text.startswith("300") else str(error), None
        if compact:
            assert isinstance(G, nxn.EdgeTable), "an odd row has sent the file down the slow path"
        found = nxn.simple_negative_edge_cycles(
            G, length_bound=2, threshold=10**9, with_weight=True
        )
        answer = sorted(found), G.number_of_edges(), G.number_of_nodes()
        return answer, None if compact else repr(list(G.edges(data=True)))

    read = 0
    for seed in range(80):
        text = long_list(random.Random(seed))
        (tmp_path / "edges").write_text(text, encoding="utf-8")
        with monkeypatch.context() as patch:
            patch.setattr(_io, "read_in_bulk", lambda *_, **__: None)
            answer, edges = outcome(compact=False)
        assert outcome(compact=False) == (answer, edges), seed
        assert outcome(compact=True)[0] == answer, seed
        read += edges is not None
    assert read > 40


def test_a_late_cell_may_show_the_decimal_mark(read):
    rows = "".join(f"a{at};b;1;2\n" for at in range(1200))
    G = read(f"from;to;cost;fee\n{rows}b;a0;-2.5;x\n")
    assert (G["b"]["a0"], G["a0"]["b"]) == ({"weight": Decimal("-2.5")}, {"weight": 1, "fee": 2})
    with pytest.raises(nxn.ReadError, match=r"line 1202: the mark in '1\.500'"):
        read(f"from;to;cost;time\n{rows}b;a0;-2;1.500\n", transit="time")


def test_a_long_list_of_rates_with_keys_and_fees(tmp_path, capsys):
    filler = "".join(f"x{at},x{at + 1},1.5,0,p\n" for at in range(1200))
    (tmp_path / "long.csv").write_text(
        f"from,to,rate,fee,pool\n{filler}a,b,4,0.5,p\nb,a,1,,p\nb,a,0.1,0,q\n"
    )
    rows, said = command(capsys, tmp_path / "long.csv", rates=True, fee="fee", key="pool")
    assert (rows, said) == ([{"nodes": ["a", "b"], "profit": 1.0, "keys": ["p", "p"]}], "")


def test_quotes_in_parquet(read):
    G = read(pd.read_csv(FILES / "symbol_bid_ask.csv").to_parquet(), rates=True)
    assert [round(100 * profit, 6) for _, profit in nxn.arbitrage_cycles(G)] == [1.694915]


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", data)
    return file.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="needs limits on memory and processor time")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b"\n" * 2**24) * 128, "expands to more than the limit"),
        (lambda: bz2.compress(b"\n" * 2**24) * 128, "expands to more than the limit"),
        (lambda: zipped(b" " * 2**26), "expands to more than the limit"),
        (lambda: gzip.compress(b"\n" * 2**23 + b"a,b,x\n"), f"line {2**23 + 1}: 'x'"),
        (lambda: b'{"a":' * 10**6, "deeper than the limit"),
    ],
)
def test_limits_hold_under_caps_on_memory_and_time(tmp_path, make, message):
    (tmp_path / "file").write_bytes(make())
    code = f"""
        import resource, psutil, nx_negcycles as nxn
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
        try:
            nxn.read_graph({str(tmp_path / "file")!r})
        except nxn.ReadError as error:
            print(error)
    """
    assert message in run_python(code)
