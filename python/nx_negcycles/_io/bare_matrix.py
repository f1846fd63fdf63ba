"""Square matrices with no row of labels, perhaps below a line that counts their nodes."""

from .base import Fit, Options, ReadError, Row, option
from .matrix import Matrix
from .numerals import BLANKS, is_numeral, value_of
from .rows import is_comment, whole_numbers


def as_bare_matrix(rows: list[Row], options: Options) -> tuple[Matrix | None, Fit]:
    """The matrix that these rows could be, with its nodes named or numbered from 1, and its fit."""
    rows = [row for row in rows if not is_comment(row)]
    while rows and len(rows[0].cells) == 1 and not is_numeral(rows[0].cells[0]):  # A title.
        rows = rows[1:]
    counts = whole_numbers(rows[0]) if len(rows) > 1 else None
    has_count = counts is not None and len(counts) <= 2 and len(set(counts)) == 1
    has_count = has_count and (
        len(rows[0].cells) < len(rows[1].cells) or counts == [len(rows) - 1] * 2
    )
    body = rows[has_count:]
    size, width = len(body), max((len(row.cells) for row in body), default=0)
    is_named = width == size + 1 and not any(_is_value(row.cells[0]) for row in body)
    if (
        size < 2
        or width != size + is_named
        or not all(_is_value(cell) for row in body for cell in row.cells[is_named:])
    ):
        return None, Fit.NO
    if counts and has_count and counts[0] != size and width > 3:
        raise ReadError(
            f"line {rows[0].line} announces {counts[0]} nodes, but the matrix has {size}; correct "
            f"that line, or set {option('format')} to edges"
        )
    labels = [row.cells[0] if is_named else str(at) for at, row in enumerate(body, 1)]
    if len(set(labels)) < size:
        return None, Fit.NO
    named = [
        Row(line, [label, *cells[is_named:]])
        for label, (line, cells) in zip(labels, body, strict=True)
    ]
    # A node costs nothing to stay at, and a currency changes into itself at 1. Some tools leave
    # the diagonal out, or make it too heavy to use.
    diagonal = {value_of("".join(cells[at : at + 1])) for at, (_, cells) in enumerate(named, 1)}
    stays = diagonal.pop() if len(diagonal) == 1 else -1
    is_usual = stays in (0, int(options.rates), None) or (stays is not None and stays >= 999)
    if not is_usual and not all(len(row.cells) == width and all(row.cells) for row in body):
        return None, Fit.NO
    fit = Fit.WELL if is_usual and width > 2 else Fit.POSSIBLY
    if is_named and not (is_usual or has_count):
        fit = Fit.NO
    return Matrix(Row(body[0].line, ["", *labels]), named, None, body), fit


def _is_value(cell: str) -> bool:
    return cell.casefold() in BLANKS or is_numeral(cell)
