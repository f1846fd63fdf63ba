import csv
import errno
import io
import json
import os
import signal
import subprocess
import sys
from decimal import Decimal

import networkx as nx
import pytest

from data import data_file
from nx_negcycles._cli import main
from support import ROOT, all_negative, barren, posix

EDGES = "from,to,cost\na,b,0.1\nb,c,0.7\nc,a,-0.8\nb,a,-0.3\nb,a,-0.2\nc,c,-5\n"
COMMAND = [sys.executable, "-m", "nx_negcycles"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *flags, code=0):
        (tmp_path / "in.csv").write_text(content, encoding="utf-8")
        try:
            assert main([str(tmp_path / "in.csv"), *flags]) == code
        except SystemExit as stop:
            if stop.code != code:
                raise
        out, err = capsys.readouterr()
        return err if code else out

    return run


@pytest.fixture
def endless(tmp_path):
    nx.write_weighted_edgelist(all_negative(30), tmp_path / "endless.txt")
    return str(tmp_path / "endless.txt")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", "c -> c  (weight -5.0)\na -> b -> a  (weight -0.2)\n"),
        ("--count", "2\n"),
        ("--count --edges", "3\n"),
        ("--count --limit 1", "1\n"),
        ("--count --by-edge --min-length 2", "a -[0]-> b: 2\nb -[0]-> a: 1\nb -[1]-> a: 1\n"),
        ("--count --by-edge --through c --format csv", 'edge,count\n"[""c"", ""c"", 0]",1\n'),
        ("--count --by-edge --through c --format jsonl", '{"edge": ["c", "c", 0], "count": 1}\n'),
        ("--sample 2 --min-length 2", "a -> b -> a  (weight -0.2)\n" * 2),
        ("--sample 0", ""),
        ("--count --length-bound 1 --workers -1 --algorithm all_nc", "1\n"),
        ("--through b --no-with-weight", "b -> a -> b\n"),
        ("--threshold -2e-1", "c -> c  (weight -5.0)\n"),
        ("--threshold inf --min-length 3", "a -> b -> c -> a  (weight 0.0)\n"),
        ("--through-edge b a --through-edge c a --threshold 1 --count", "2\n"),
        (
            "--threshold 1 --order length --no-with-weight",
            "c -> c\na -> b -> a\na -> b -> c -> a\n",
        ),
        ("--order weight --limit 1", "c -> c  (weight -5.0)\n"),
        ("--min-mean", "c -> c  (mean -5)\n"),
        ("--top 1 --format jsonl", '{"nodes": ["c"], "weight": -5.0}\n'),
        ("--limit 1 --format csv", 'nodes,length,weight\n"[""c""]",1,-5.0\n'),
    ],
)
def test_flags(run, flags, expected):
    assert run(EDGES, *flags.split()) == expected


def test_rates(run):
    rates = "from,to,rate\na,b,2\nb,a,0.55\nb,a,0.6\n"
    assert run(rates, "--rates", "--top", "1") == "a -[0]-> b -[1]-> a  (profit 20%)\n"
    assert run(rates, "--rates", "--fee", "0.05", "--count") == "1\n"
    line = run(rates, "--rates", "--min-profit", "0.1", "--format", "jsonl")
    assert json.loads(line) == {"nodes": ["a", "b"], "profit": 0.2, "keys": [0, 1]}


def test_labels_stay_text(run):
    label = "=1+1;@x\x1b[2J\u202e"
    content = f'"{label}",b,-1\nb,"{label}",0.5\n'
    assert run(content).rstrip().isprintable()
    row = json.loads(run(content, "--format", "jsonl"), parse_float=Decimal)
    assert row == {"nodes": [label, "b"], "weight": Decimal("-0.5")}
    _, (nodes, *_) = csv.reader(io.StringIO(run(content, "--format", "csv")))
    assert (nodes[0], nodes.isprintable(), json.loads(nodes)) == ("[", True, [label, "b"])
    assert run(f"a,b,1\nb,a,\x1b{label}\n".replace(";", ""), code=1).rstrip().isprintable()


def test_exit_codes(run, endless):
    assert "line 8" in run(EDGES + "a,b,x\n", code=1)
    assert "'z' is not in G" in run(EDGES, "--through", "z", code=1)
    assert "threshold must be" in run(EDGES, "--threshold", "nan", code=2)
    assert "cannot go with --through" in run(EDGES, "--min-mean", "--through", "a", code=2)
    assert "order must be" in run(EDGES, "--order", "profit", code=2)
    assert "('a', 'c') is not in G" in run(EDGES, "--through-edge", "a", "c", code=1)
    assert "need --rates" in run(EDGES, "--fee", "0.1", code=2)
    assert main([endless, "--count", "--timeout", "0.1"]) == 3
    assert main([endless, "--count", "--by-edge", "--timeout", "0.1"]) == 3
    assert main([endless, "--sample", "1", "--timeout", "0.1"]) == 3
    assert main([endless + ".missing"]) == 1


def test_top_prints_the_best_so_far_when_time_runs_out(tmp_path, capsys):
    nx.write_weighted_edgelist(barren()[0], tmp_path / "blocks.txt")
    assert main([str(tmp_path / "blocks.txt"), "--top", "2", "--timeout", "0.5"]) == 3
    out, err = capsys.readouterr()
    assert (out.count("weight"), "incomplete" in err) == (2, True)


def test_plot(run, tmp_path):
    run(EDGES, "--plot", str(tmp_path / "out.png"))
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_seed_repeats_a_sample(run):
    first, again, other = (run(EDGES, "--sample", "40", "--seed", seed) for seed in "112")
    assert first == again != other
    assert set(first.splitlines()) == set(run(EDGES).splitlines())
    assert len(set(run(EDGES, "--sample", "99", "--seed", "1", "--edges").splitlines())) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--seed 1", "--seed needs --sample"),
        ("--sample -1", "--sample must be a whole number of at least 0"),
        ("--sample 0 --count", "--sample cannot go with --count"),
        ("--sample 3 --order length", "--sample cannot go with --order"),
        ("--count --by-node", "--by-node cannot go with --count"),
        ("--count --by-edge --limit 1", "--by-edge cannot go with --limit"),
    ],
)
def test_flags_that_do_not_go_with_counts_and_samples(run, flags, message):
    assert message in run(EDGES, *flags.split(), code=2)


def test_a_count_is_printed_in_full_however_many_digits_it_has(run):
    steps = (f"{step},{(step + 1) % 4400},-1\n" * 10 for step in range(4400))
    assert run("from,to,cost\n" + "".join(steps), "--count", "--edges") == f"1{'0' * 4400}\n"


def test_stdin():
    result = subprocess.run(
        [*COMMAND, "-", "--count"], input=EDGES.encode("utf-16"), capture_output=True
    )
    assert (result.returncode, result.stdout.strip(), result.stderr) == (0, b"2", b"")


@posix
@pytest.mark.parametrize(("end", "code"), [("head", 141), ("ctrl-c", 130)])
def test_it_ends_quietly(endless, end, code):
    with subprocess.Popen(
        [*COMMAND, endless], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert b"->" in process.stdout.readline()
        if end == "head":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.wait(60), process.stderr.read()) == (code, b"")


@posix
def test_progress_shows_on_a_terminal(endless):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    subprocess.run([*COMMAND, endless, "--count", "--timeout", "0.3"], stderr=theirs)
    assert b" cycles/s" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


def test_progress_shows_while_a_long_file_is_read(tmp_path, capsys):
    rows = (f"{node},{node + 1},\u22121\n" for node in range(30_000))
    (tmp_path / "long.csv").write_text("".join(rows), encoding="utf-8")
    assert main([str(tmp_path / "long.csv"), "--count", "--progress"]) == 0
    assert "reading" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "flags", "count"),
    [
        ("bitcoin_alpha.csv", "--length-bound 3", 2494),
        ("bitcoin_alpha.csv", "--length-bound 4", 60513),
        ("cryptographarb_snapshot.csv", "--rates --length-bound 3", 2),
        ("cryptographarb_snapshot.csv", "--rates --length-bound 4 --direction column-to-row", 16),
    ],
)
def test_real_files_as_they_are(capsys, name, flags, count):
    assert main([str(data_file(name)), "--count", *flags.split()]) == 0
    assert capsys.readouterr().out == f"{count}\n"


def test_csv_stays_json_on_a_stream_that_lacks_the_letters(tmp_path):
    (tmp_path / "in.csv").write_text("Zürich,🙂,1\n🙂,Zürich,-2\n", encoding="utf-8")
    command = [*COMMAND, tmp_path / "in.csv", "--format", "csv"]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    _, (nodes, *_) = csv.reader(output.decode("ascii").splitlines())
    assert json.loads(nodes) == ["Zürich", "🙂"]


def test_a_closed_pipe_on_windows_is_quiet_too(monkeypatch, capfd):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("builtins.print", refuse)
    monkeypatch.setattr("os.dup2", lambda *_: None)
    assert main([str(ROOT / "examples" / "costs.csv")]) == 141
    assert capfd.readouterr().err == ""
