import gc
import signal
from dataclasses import replace

import matplotlib
import pytest

import nx_negcycles as nxn
from data import MissingData
from nx_negcycles._search.query import Query

matplotlib.use("agg")


def pytest_collection_finish():
    # Tests that make millions of lists would have the collector walk every imported library.
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except MissingData as missing:
        pytest.skip(str(missing))


@pytest.fixture
def parts_that_search(monkeypatch):
    """Keeps the parts of a short search from just holding the cycles of its trial."""
    checked = Query.checked
    monkeypatch.setattr(
        Query,
        "checked",
        lambda *args, **kwargs: replace(checked(*args, **kwargs), without=("ListedParts",)),
    )


@pytest.fixture
def on_alarm():
    """Runs a signal handler soon, and again at intervals if one is given."""

    def arm(handler, delay, interval=0):
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, delay, interval)

    yield arm
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return nxn.read_graph(tmp_path / name, **options)

    return read
