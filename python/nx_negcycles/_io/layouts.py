"""Rows of cells from any format: which way of reading them fits best."""

from .._graphs.snapshot import Graph
from .._text import warn
from .bare_matrix import as_bare_matrix
from .base import Fit, Options, ReadError, Row, option
from .edge_list import fit_as_edges, read_edge_list
from .matrix import Matrix, as_labelled_matrix, read_matrix


def read_rows(rows: list[Row], delimiter: str, options: Options) -> Graph:
    """`delimiter` is what separated the cells, or "" if they came apart already."""
    if matrix := find_matrix(rows, options):
        return read_matrix(matrix, delimiter, options)
    return read_edge_list(rows, delimiter, options)


def find_matrix(rows: list[Row], options: Options) -> Matrix | None:
    """The rows as a matrix, or None if they are better taken as a list of edges."""
    if options.format == "edges":
        return None
    is_told = options.format == "matrix" or options.direction is not None
    if matrix := as_labelled_matrix(rows, options, insist=False):
        return matrix
    matrix, fit = as_bare_matrix(rows, options)
    if is_told:
        if matrix := matrix or as_labelled_matrix(rows, options, insist=True):
            return matrix
        raise ReadError("the file holds no matrix")
    if matrix is None or any(name is not None for name in (options.source, options.weight)):
        return None
    rival, size = fit_as_edges(matrix.original), len(matrix.body)
    if fit == rival:
        doubt = f"the rows could be a matrix of {size} nodes, or {size} edges"
        advice = f"{option('format')} says which"
        if len(matrix.original[0].cells) > 3:
            raise ReadError(f"{doubt}; {advice}, and {option('source')} picks a column")
        if fit > Fit.NO:
            warn(f"{doubt}. They are read as edges; {advice}")
    return matrix if fit > rival else None
