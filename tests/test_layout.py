"""The engine's modules depend on each other in one direction, and its names have one meaning."""

import re
from collections import Counter

import networkx as nx
import pytest

from support import ROOT

ENGINE = ROOT / "rust" / "engine" / "src"


def code_of(path):
    """A file without its comments and its tests."""
    return re.sub(r"//.*", "", path.read_text().partition("#[cfg(test)]\nmod tests {")[0])


@pytest.mark.parametrize("folder", ["budgets", "labels", "merging", "pricing", "run"])
def test_no_modules_import_each_other_in_a_circle(folder):
    paths = {path.stem: path for path in (ENGINE / folder).iterdir() if path.stem != "mod"}
    imports = nx.DiGraph()
    for name, path in paths.items():
        # Below the mod.rs of a subfolder, `super` is that subfolder.
        code = code_of(path / "mod.rs" if path.is_dir() else path)
        code += "".join(code_of(file).replace("super::", "") for file in path.glob("*.rs"))
        others = re.findall(rf"(?:super|crate::{folder})::(\w+|\{{)", code)
        assert set(others) <= set(paths), f"{name} imports through mod.rs"
        imports.add_edges_from((name, other) for other in others if other != name)
    assert imports.size() >= 5
    assert list(nx.simple_cycles(imports)) == []


@pytest.mark.parametrize("folder", ["budgets", "question", "search"])
def test_what_the_searches_share_imports_none_of_them(folder):
    code = "".join(map(code_of, (ENGINE / folder).glob("*.rs")))
    used = set(re.findall(r"crate::(\w+)", code))
    assert "exact" in used
    searches = {"labels", "live", "merging", "paper", "paths", "pricing", "repair", "run", "tuned"}
    assert not used & searches


def test_no_name_of_a_type_or_a_constant_is_used_twice():
    code = "\n".join(code_of(path) for path in ENGINE.rglob("*.rs") if path.stem != "tests")
    pattern = r"^(?:pub(?:\(.*?\))? )?(?:struct|enum|trait|type|const) (\w+)"
    counts = Counter(re.findall(pattern, code, re.MULTILINE))
    assert len(counts) > 100
    assert [name for name, count in counts.items() if count > 1] == []
