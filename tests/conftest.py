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
