"""The iterator that listings return."""

from typing import TYPE_CHECKING, Any, Generic, NamedTuple, NoReturn, TypeVar

from .._native import Cycles
from .arrow import Columns, record_batches
from .options import whole

Item_co = TypeVar("Item_co", covariant=True)


class Stats(NamedTuple):
    """What a search has done so far."""

    #: Cycles delivered.
    cycles: int
    #: Subproblems entered: the paper's #prob for its algorithms.
    subproblems: int
    #: Bounds computed afresh.
    bounds: int
    #: Time spent inside the package, without the time that the consumer took.
    seconds: float


class CycleIterator(Cycles, Generic[Item_co]):
    """A lazy listing of cycles, as :func:`simple_negative_cycles` returns it.

    Threads may share it: each cycle goes to one of them. After Ctrl-C it can go on where it
    stopped. After a time-out, every further ``next`` raises ``TimeoutError`` again.
    """

    _columns: Columns | None = None

    if TYPE_CHECKING:

        def __next__(self) -> Item_co: ...

    @property
    def stats(self) -> Stats:
        """A snapshot of ``cycles``, ``subproblems``, ``bounds`` and ``seconds``."""
        return Stats(*self._stats())

    def close(self) -> None:
        """Stop the search and free its memory and threads. Nothing more is yielded."""
        super().close()
        self._columns = None

    def to_arrow(self, batch_size: int = 65536) -> Any:
        """Return the remaining cycles as a lazy ``pyarrow.RecordBatchReader``.

        Like the iterator, the reader can go on after Ctrl-C and raises again after a time-out.

        Parameters
        ----------
        batch_size : int, optional (default=65536)
            The most cycles in one record batch. Very long cycles or labels make for fewer.

        Returns
        -------
        pyarrow.RecordBatchReader
            With the columns ``nodes`` (a list), ``length`` and ``weight`` or ``profit``, and
            ``keys`` too for the edge cycles of a multigraph.

        Raises
        ------
        TypeError
            If Arrow cannot hold the node labels in one column.

        Examples
        --------
        >>> G = nx.DiGraph([("a", "b", {"weight": 1}), ("b", "a", {"weight": -3})])
        >>> nxn.simple_negative_cycles(G).to_arrow().read_all().to_pylist()
        [{'nodes': ['a', 'b'], 'length': 2, 'weight': -2}]
        """
        if self._columns is None:
            raise ValueError("the iterator is closed")
        return record_batches(self, self._columns, whole("batch_size", batch_size, 1))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a CycleIterator cannot be pickled or copied; split_search() makes parts")
