"""Each way to install gives a working package. It compiles three times, so it must be asked for."""

import os
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.skipif(
    not os.environ.get("NX_NEGCYCLES_PACKAGING"), reason="set NX_NEGCYCLES_PACKAGING=1 to build"
)


def call(*command, cwd):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        command, cwd=cwd, env=env, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_it_installs_into_a_clean_environment(form, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    if form != "git":
        build = ["build", "--release"] if form == "wheel" else ["sdist"]
        call(sys.executable, "-m", "maturin", *build, "--out", tmp_path / "dist", cwd=ROOT)
        (source,) = (tmp_path / "dist").iterdir()
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    call(scripts / "pip", "install", "--quiet", source, cwd=tmp_path)
    costs = ROOT / "examples" / "costs.csv"
    assert call(scripts / "nx-negcycles", costs, cwd=tmp_path).count("\n") == 3
    code = """
import importlib.resources, networkx as nx
files = importlib.resources.files("nx_negcycles")
print(nx.negative_edge_cycle(nx.DiGraph([(0, 0, {"weight": -1})]), backend="negcycles"))
print(all(files.joinpath(name).is_file() for name in ("py.typed", "_native.pyi")))
print(len(nx.utils.backends.backend_info["negcycles"]["functions"]))
"""
    assert call(scripts / "python", "-c", code, cwd=tmp_path).split() == ["True", "True", "3"]
