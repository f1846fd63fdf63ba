"""A line that counts the edges below it, and a row that marks their end."""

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


def check_counts(lines: list[Row], body: list[Row], options: Options) -> list[Row]:
    """The rows of edges without any end marker, if their number is the one announced."""
    if options.format == "edges" or not body:
        return body
    counts = [number for line in lines for number in whole_numbers(line) or []]
    last, rest = set(whole_numbers(body[-1]) or []), body[:-1]
    if last == {-1} or (last == {0} and counts):
        if len(rest) in counts[-1:] or (len(rest) in counts and len(body) not in counts):
            return rest
        if last == {-1} and rest and not any("-1" in row.cells[:2] for row in rest):
            warn(
                f"line {body[-1].line} is taken as an end marker; {option('format')} edges keeps it"
            )
            body = rest
    if counts and len(body) not in counts:
        advice = f"correct that line, or set {option('format')} to edges to ignore it"
        if len(counts) > 1:
            raise ReadError(
                f"line {lines[-1].line} announces {counts[1]} edges, but the file has {len(body)}; "
                f"{advice}"
            )
        if counts[0] < len({cell for row in body for cell in row.cells[:2]}):
            warn(
                f"line {lines[0].line} counts neither the nodes nor the {len(body)} edges; {advice}"
            )
    elif not counts and len(body) > 5:
        size = whole_numbers(body[0]) or []
        if size == [size and size[0]] * 2 + [len(body) - 1]:
            warn(
                f"line {body[0].line} could give a matrix's size, but is read as an edge; "
                f"{option('format')} (edges or mtx) says which"
            )
    return body
