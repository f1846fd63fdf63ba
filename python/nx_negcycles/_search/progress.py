"""The progress bars."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._extras import require

#: tqdm works out the rate in floating point, which a larger count would overflow.
_MOST_SHOWN = 10**290


class ProgressBar:
    """Cycles, rate and time on stderr. The engine calls `show` even while it finds nothing."""

    def __init__(self) -> None:
        tqdm = require("tqdm", "progress=True").tqdm
        self._bar = tqdm(unit=" cycles", miniters=0, smoothing=0)
        #: For a search that counts cycles without delivering them, the number to show.
        self.known_count: Callable[[], int] | None = None

    def show(self, cycles: int) -> None:
        if self.known_count:
            cycles = min(self.known_count(), _MOST_SHOWN)
        self._bar.update(cycles - self._bar.n)

    def close(self, cycles: int) -> None:
        self.show(cycles)
        self._bar.close()


@contextmanager
def reading_bar() -> Iterator[Callable[[float], None]]:
    """A bar that appears if reading takes long. It is given the share of a step that is done."""
    tqdm = require("tqdm", "progress=True").tqdm
    layout = "reading {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1, bar_format=layout, miniters=0, delay=0.1, leave=False) as bar:
        yield lambda share: bar.update(share - bar.n)


@contextmanager
def rounds_bar() -> Iterator[Callable[[str], None]]:
    """A bar that counts the rounds of a repair. It is given the state after each."""
    with require("tqdm", "progress=True").tqdm(unit=" rounds", miniters=0) as bar:

        def show(state: str) -> None:
            bar.set_postfix_str(state, refresh=False)
            bar.update()

        yield show
