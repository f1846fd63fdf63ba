"""The examples in docstrings, the manual and examples/ do what they show."""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import nx_negcycles as nxn
from support import ROOT, run_python

PAGES = {
    page.name: page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
MODULES = [module.name for module in pkgutil.walk_packages(nxn.__path__, "nx_negcycles.")]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def passes(tests):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in tests:
        runner.run(test)
    return runner.failures == 0 and runner.tries > 0


def test_docstrings(scratch):
    names, finder = {"nx": nx, "nxn": nxn, "tmp_path": scratch}, doctest.DocTestFinder()
    tests = [
        test for name in MODULES for test in finder.find(importlib.import_module(name), globs=names)
    ]
    shown = {test.name.rpartition(".")[2] for test in tests if test.examples}
    assert shown >= {name for name in nxn.__all__ if name.islower()} - {"distributed"}
    assert passes(tests)


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "```pycon" in text])
def test_python_in_the_manual(scratch, page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGES[page], re.DOTALL))
    assert passes([doctest.DocTestParser().get_doctest(text, {}, page, page, 0)])


@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "```console" in text])
def test_commands_in_the_manual(scratch, page):
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    text = "".join(re.findall(r"```console\n(.*?)```", PAGES[page], re.DOTALL))
    for command, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        command = command.replace("./run cycles", "nx-negcycles")
        result = subprocess.run(command, shell=True, env=env, capture_output=True, text=True)
        assert result.stdout + result.stderr == output


def example_code(name):
    return (ROOT / "examples" / name).read_text()


def test_currency_arbitrage():
    text = run_python(example_code("currency_arbitrage.py"))
    assert re.findall(r"(\d+) opportunities", text) == ["0", "3", "0"]
    profit = 0.04998 * 60_020 / 2_981 * 0.999**3 - 1
    best = f"{25 * 2_981 * profit:.2f} USD at {profit:.2%}: buy ETH/USD, sell ETH/BTC, sell BTC/USD"
    assert text.splitlines()[2].strip() == best
    assert profit < max(map(float, re.findall(r"([\d.]+)%", text))) / 100 / 10


def test_schedule_conflicts(scratch):
    text = run_python(
        f"import os; os.chdir({str(scratch)!r})\n{example_code('schedule_conflicts.py')}"
    )
    assert re.findall(r"Relax '(.*)' by (.*)", text) == [
        ("digging takes 2 days", "1 days"),
        ("paint dries for 2 days", "1 days"),
        ("audit takes 9 days", "2 days"),
    ]
    assert text.splitlines()[-1].split() == ["2027-03-29", "launch"]
    assert (scratch / "conflicts.png").stat().st_size > 10_000


def test_vehicle_routing():
    """The bound is that of the linear program over every route, which the example never lists."""
    check = """
every = nxn.simple_negative_cycles(G, weight="time", through=0, budgets=BUDGETS, threshold=math.inf)
master = Master(G)
master.add(list(every))
print(f"Bound {master.solve()[0]:.2f}")
"""
    found, true = re.findall(
        r"Bound ([\d.]+)", run_python(example_code("vehicle_routing.py") + check)
    )
    assert found == true
