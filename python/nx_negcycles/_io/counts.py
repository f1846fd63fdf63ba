"""A line that counts the edges below it, and a row that marks their end."""

from collections.abc import Collection

from .._text import warn
from .base import Options, ReadError, Row, option
from .rows import whole_numbers


def take_count_line(above: list[Row]) -> tuple[list[Row], list[Row]]:
    """The titles, and the lines ``NODES EDGES``, ``NODES`` or ``EDGES`` that follow them."""
    first = len(above)
    while (
        first
        and len(numbers := whole_numbers(above[first - 1]) or []) in (1, 2)
        and min(numbers) >= 0
    ):
        first -= 1
    return above[:first], above[first:]


def may_end_the_list(row: Row, lines: list[Row], options: Options) -> bool:
    """Whether a last row could be an end marker, below these lines of counts."""
    numbers = set(whole_numbers(row) or [])
    return options.format != "edges" and (numbers == {-1} or (numbers == {0} and bool(lines)))


def check_counts(
    lines: list[Row],
    first: Row,
    marker: Row | None,
    size: int,
    nodes: Collection[str],
    options: Options,
) -> bool:
    """Checks the number of edges against the one announced, and returns whether `marker` is one.

    `first` is the first row of edges. `size` and `nodes` are those of all rows but the marker.
    """
    if options.format == "edges":
        return False
    counts = [number for line in lines for number in whole_numbers(line) or []]
    is_marked = False
    if marker:
        if size in counts[-1:] or (size in counts and size + 1 not in counts):
            return True
        if is_marked := marker.cells[0] == "-1" and size > 0 and "-1" not in nodes:
            warn(f"line {marker.line} is taken as an end marker; {option('format')} edges keeps it")
        size += not is_marked
    if counts and size not in counts:
        advice = f"correct that line, or set {option('format')} to edges to ignore it"
        if len(counts) > 1:
            raise ReadError(
                f"line {lines[-1].line} announces {counts[1]} edges, but the file has "
                f"{size}; {advice}"
            )
        if counts[0] < len(nodes):
            warn(f"line {lines[0].line} counts neither the nodes nor the {size} edges; {advice}")
    elif not counts and size > 5:
        numbers = whole_numbers(first) or []
        if numbers == [numbers and numbers[0]] * 2 + [size - 1]:
            warn(
                f"line {first.line} could give a matrix's size, but is read as an edge; "
                f"{option('format')} (edges or mtx) says which"
            )
    return is_marked
