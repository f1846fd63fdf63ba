import signal

import matplotlib
import pytest

from data import MissingData

matplotlib.use("agg")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except MissingData as missing:
        pytest.skip(str(missing))


@pytest.fixture
def on_alarm():
    """Runs a signal handler soon, and again at intervals if one is given."""

    def arm(handler, delay, interval=0):
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, delay, interval)

    yield arm
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
