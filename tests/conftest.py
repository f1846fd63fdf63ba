import matplotlib
import pytest

import instances

matplotlib.use("agg")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except instances.MissingData as missing:
        pytest.skip(str(missing))
