"""The progress bar."""

from .._extras import require


class ProgressBar:
    """Cycles, rate and time on stderr. The engine calls `show` even while it finds nothing."""

    def __init__(self) -> None:
        tqdm = require("tqdm", "progress=True").tqdm
        self._bar = tqdm(unit=" cycles", miniters=0, smoothing=0)

    def show(self, cycles: int) -> None:
        self._bar.update(cycles - self._bar.n)

    def close(self, cycles: int) -> None:
        self.show(cycles)
        self._bar.close()
