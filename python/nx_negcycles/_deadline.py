"""A call's time-out, for the work that it does before the engine takes over."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")

#: When the current call began, and its time-out.
_limit: ContextVar[tuple[float, float] | None] = ContextVar("limit", default=None)


class Overdue(TimeoutError):
    """The call has passed its time-out. A user's function may raise a plain one of its own."""


@contextmanager
def deadline(started: float, timeout: float | None) -> Iterator[None]:
    """Within this block, `check_deadline` raises `timeout` seconds after `started`."""
    token = _limit.set(None if timeout is None else (started, timeout))
    try:
        yield
    finally:
        _limit.reset(token)


def check_deadline() -> None:
    if (limit := _limit.get()) and time.perf_counter() - limit[0] >= limit[1]:
        raise Overdue(f"the call passed its timeout of {limit[1]:g} s, so it has no answer")


def checking_deadline(items: Iterable[_Item]) -> Iterator[_Item]:
    """The same items, with a `check_deadline` after every few thousand."""
    for count, item in enumerate(items, 1):
        if count % 4096 == 0:
            check_deadline()
        yield item
