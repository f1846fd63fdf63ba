from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias, final

from typing_extensions import disjoint_base

from ._graphs.snapshot import Snapshot
from ._search.arrow import Layout
from ._search.progress import ProgressBar

__all__ = [
    "DEBUG",
    "VERSION",
    "Buffer",
    "Cycles",
    "Edges",
    "Numbers",
    "Problem",
    "mechanisms",
    "read_adjacency",
]

_Part: TypeAlias = tuple[tuple[int, int], list[Any]]

VERSION: str
DEBUG: bool

@final
class Buffer:
    @property
    def address(self) -> int: ...
    @property
    def size(self) -> int: ...

@final
class Edges:
    def __new__(cls, node_count: int, tails: Sequence[int], heads: Sequence[int]) -> Self: ...
    def __getnewargs__(self) -> tuple[int, list[int], list[int]]: ...
    @staticmethod
    def from_codes(
        sources: memoryview, targets: memoryview, lowest: int, count: int
    ) -> tuple[Edges, bytes]: ...
    def __len__(self) -> int: ...
    def among(self, nodes: Sequence[int]) -> list[int]: ...
    def ends(self, edge: int) -> tuple[int, int]: ...

@final
class Numbers:
    def __new__(cls, values: list[Any], floats: bool) -> Self: ...
    def __getnewargs__(self) -> tuple[list[Any], bool]: ...
    @staticmethod
    def from_buffer(buffer: memoryview) -> Numbers: ...
    @staticmethod
    def from_int128(bytes: bytes) -> Numbers: ...
    def binary_places(self) -> int | None: ...
    def take(self, edges: Sequence[int]) -> Numbers: ...
    def to_list(self) -> list[Any]: ...

@final
class Problem:
    def __new__(
        cls,
        edges: Edges,
        numbers: Numbers,
        *,
        threshold: int,
        length_bound: int | None,
        through: Sequence[int] | None,
        every_parallel_edge: bool,
        algorithm: str,
        without: Sequence[str],
    ) -> Self: ...
    def span_bits(self) -> int: ...
    def any_negative_cycle(self, source: int | None) -> list[int] | None: ...
    def split(self, count: int) -> list[_Part]: ...

@disjoint_base
class Cycles:
    def __new__(
        cls,
        problem: Problem,
        graph: Snapshot,
        *,
        with_weight: bool,
        workers: int,
        timeout: float | None,
        progress: ProgressBar | None,
        part: _Part | None,
        best: int | None,
    ) -> Self: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...
    def close(self) -> None: ...
    def _stats(self) -> tuple[int, int, int, float]: ...
    def _count(self) -> int: ...
    def _work(self) -> int: ...
    def _columns(self, size: int, layout: Layout) -> list[Buffer] | None: ...

def mechanisms() -> list[str]: ...
def read_adjacency(
    nodes: list[Any],
    adjacency: Mapping[Any, Any],
    weight: object,
    *,
    default: object,
    keyed: bool,
    numeric: bool,
) -> tuple[Edges, Numbers | list[Any], list[Any] | None, bool]: ...
