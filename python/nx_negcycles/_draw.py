"""Pictures of cycles."""

import math
import textwrap
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

from ._extras import require
from ._graphs.durations import is_duration, seconds_of
from ._graphs.exact import divide
from ._graphs.input import AnyGraph, read_weighted, warn_of_missing
from ._graphs.snapshot import Weight
from ._graphs.table import EdgeTable
from ._text import brief, printable, warn

#: More cycles, more nodes on one ring or longer labels than this would not be readable.
MAX_CYCLES = 12
_MAX_NODES = 10
_MAX_LABEL = 16
#: The width and the most lines of an edge's label.
_NOTE_SHAPE = 14, 4
_MARK = "darkorange"

_RING_SPACING = 3.3
_RING_INCHES = 4


@dataclass
class _Ring:
    """One cycle, as text."""

    title: str
    nodes: list[str]
    #: The label of the edge out of each node.
    edges: list[str]
    is_marked: list[bool]


def draw_cycles(
    G: AnyGraph,
    cycles: Iterable[Any],
    *,
    ax: Any = None,
    weight: Weight = "weight",
    label: Hashable = None,
    highlight: Iterable[Any] = (),
) -> Any:
    """Draw each cycle as a ring, with its edges' weights and its total.

    Nothing else of `G` is drawn, so its size does not matter. A node keeps its colour from ring
    to ring, and the middle of a long cycle is left out.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
    cycles : iterable
        Lists of nodes or of edges, alone or paired with a number to show as the title, as this
        package's functions give them. The first 12 are drawn, with a warning if there are more.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new pyplot figure.
    weight : string or function, optional (default="weight")
        The number to write on each edge.
    label : string, optional
        An edge attribute to write beside it, such as the name of a rule.
    highlight : collection of edges, optional
        Edges to mark, such as those of a repair. A marked edge is never left out.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    ValueError
        If a cycle or a marked edge is not one of `G`.

    Examples
    --------
    >>> G = nx.DiGraph([("a", "b", {"weight": 1}), ("b", "a", {"weight": -3})])
    >>> figure = nxn.draw_cycles(G, nxn.most_negative_cycles(G, 3))
    >>> sorted(text.get_text() for text in figure.axes[0].texts if text.get_text())
    ['-2', '-3', '1', 'a', 'b']
    """
    palette = require("matplotlib", "draw_cycles()").colormaps["Set3"].colors
    items = list(islice(cycles, MAX_CYCLES + 1))
    if len(items) > MAX_CYCLES:
        warn(f"only the first {MAX_CYCLES} cycles are drawn")
    titled = [_with_title(item) for item in items[:MAX_CYCLES]]
    marked = _checked_edges(G, highlight)
    if isinstance(G, EdgeTable):
        # A step of a cycle is a node, or an edge that starts at one.
        steps = [step for cycle, _ in titled for step in cycle]
        tails = [step[0] for step in steps if isinstance(step, tuple) and step]
        weight = G._weight if weight == "weight" else weight
        G = G._to_networkx(among={*steps, *tails}, also=[] if label is None else [label])
    elif label is not None and titled and not any(label in d for *_, d in G.edges(data=True)):
        warn_of_missing(label, "label", "blank")
    rings = [_ring(G, cycle, title, weight, label, marked) for cycle, title in titled]
    # Labels need room around a ring, and many nodes a larger one.
    spacing = _RING_SPACING * (1 if label is None else 1.25)
    most = max([_MAX_NODES, *(len(ring.nodes) for ring in rings)])
    inches = _RING_INCHES * (1 if label is None else 1.5) * min(3, most / _MAX_NODES)

    columns = max(1, len(rings) if len(rings) <= 3 else math.ceil(math.sqrt(len(rings))))
    rows = max(1, math.ceil(len(rings) / columns))
    if ax is None:
        pyplot = require("matplotlib.pyplot", "draw_cycles()")
        figure = pyplot.figure(figsize=(inches * columns, inches * rows))
        ax = figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(0, columns * spacing), ylim=(-rows * spacing, 0), aspect="equal")
    ax.set_axis_off()
    names = dict.fromkeys(node for ring in rings for node in ring.nodes)
    colours = {name: palette[index % len(palette)] for index, name in enumerate(names)}
    for index, ring in enumerate(rings):
        row, column = divmod(index, columns)
        _draw_ring(ax, ring, complex(column + 0.5, -row - 0.5) * spacing, colours)
    if not rings:
        _write(ax, complex(0.5, -0.5) * spacing, "no cycles")
    return ax.figure


def _checked_edges(G: Any, edges: Iterable[Any]) -> set[tuple[Any, ...]]:
    checked = set()
    for edge in edges:
        is_edge = isinstance(edge, tuple | list) and len(edge) in (2, 2 + G.is_multigraph())
        if not (is_edge and (isinstance(G, EdgeTable) or G.has_edge(*edge))):
            raise ValueError(f"highlight must hold edges of G, not {brief(edge)}")
        checked.add(tuple(edge))
    return checked


def _with_title(item: Any) -> tuple[Sequence[Any], Any]:
    """A cycle, and the number that it was paired with or None."""
    is_pair = isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], list)
    cycle, title = item if is_pair else (item, None)
    if not isinstance(cycle, list | tuple) or not cycle:
        raise ValueError(f"cycles must hold lists of nodes or of edges, not {brief(item)}")
    return cycle, title


def _ring(
    G: Any,
    cycle: Sequence[Any],
    title: Any,
    weight: Weight,
    label: Hashable,
    marked: Collection[Any],
) -> _Ring:
    edges = list(cycle)
    if all(node in G for node in cycle) or not all(isinstance(edge, tuple) for edge in cycle):
        edges = list(zip(edges, edges[1:] + edges[:1], strict=True))
    for edge, following in zip(edges, edges[1:] + edges[:1], strict=True):
        if not (len(edge) in (2, 2 + G.is_multigraph()) and G.has_edge(*edge)):
            raise ValueError(f"{brief(cycle)} is not a cycle of G: it has no edge {brief(edge)}")
        if edge[1] != following[0]:
            raise ValueError(f"{brief(cycle)} is not a cycle: it breaks off after {brief(edge)}")

    nodes = [_label(edge[0]) for edge in edges]
    ring = G.subgraph(edge[0] for edge in edges)
    unweighted = not callable(weight) and all(weight not in d for *_, d in ring.edges(data=True))
    if unweighted and title is not None:
        labels = [""] * len(edges)
    else:
        edges, values, total = _weighed(ring, edges, weight)
        labels = [_number(value) for value in values]
        title = total if title is None else title
    for at, edge in enumerate(edges):
        is_named = label is not None and len(edge) == 2 + G.is_multigraph()
        if is_named and (note := G.edges[edge].get(label)) is not None:
            lines = textwrap.wrap(
                printable(str(note)), _NOTE_SHAPE[0], max_lines=_NOTE_SHAPE[1], placeholder="…"
            )
            labels[at] = "\n".join([labels[at], *lines])
    is_marked = [edge in marked or edge[:2] in marked for edge in edges]
    return _folded(_Ring(_number(title), nodes, labels, is_marked))


def _folded(ring: _Ring) -> _Ring:
    """A long ring, with one node for each stretch that is left out."""
    count = len(ring.nodes)
    if count <= _MAX_NODES:
        return ring
    shown = {(at + end) % count for at in range(count) if ring.is_marked[at] for end in (0, 1)}
    # Then come the first seven nodes and the last two, as far as there is room.
    for at in (0, 1, count - 1, 2, count - 2, 3, 4, 5, 6):
        if len(shown) + sum((one + 1) % count not in shown for one in shown) < _MAX_NODES:
            shown.add(at)
    folded = _Ring(ring.title, [], [], [])
    for is_shown, group in groupby(range(count), shown.__contains__):
        stretch = list(group)
        is_whole = is_shown or len(stretch) == 1
        folded.nodes += [ring.nodes[at] for at in stretch] if is_whole else [f"{len(stretch)} more"]
        folded.edges += [ring.edges[at] for at in stretch] if is_whole else [""]
        folded.is_marked += [ring.is_marked[at] for at in stretch] if is_whole else [False]
    return folded


def _weighed(G: Any, edges: list[Any], weight: Weight) -> tuple[list[Any], list[Any], Any]:
    """The edges, their exact weights and the total. Where a key is not given, the lightest edge."""
    snapshot, _ = read_weighted(G, weight, per_key=len(edges[0]) == 3)
    known: dict[tuple[Any, ...], tuple[int, tuple[Any, ...]]] = {}
    for edge, value in zip(snapshot.all_edges(), snapshot.numbers.integers(), strict=True):
        if value is not None:
            known[edge] = value, edge
            if value < known.setdefault(edge[:2], known[edge])[0]:
                known[edge[:2]] = value, edge
    if hidden := [edge for edge in edges if edge not in known]:
        raise ValueError(f"the edge {brief(hidden[0])} is hidden by its weight")
    values, unit = [known[edge][0] for edge in edges], snapshot.unit
    return [known[edge][1] for edge in edges], list(map(unit, values)), unit(sum(values))


def _label(node: object) -> str:
    text = printable(str(node))
    return text if len(text) <= _MAX_LABEL else f"{text[: _MAX_LABEL - 6]}…{text[-5:]}"


def _number(value: Any) -> str:
    if is_duration(value):
        seconds = seconds_of(value)
        sizes = {"d": 86400, "h": 3600, "min": 60, "s": 1}
        name = next((name for name, size in sizes.items() if seconds % size == 0), "s")
        return f"{_number(seconds / sizes[name])} {name}"
    return f"{value if isinstance(value, float) else divide(*value.as_integer_ratio()):.6g}"


def _write(ax: Any, at: complex, text: str, **style: Any) -> Any:
    """Labels are plain text, whatever dollar signs or backslashes they hold."""
    plain = {"parse_math": False, "usetex": False, "ha": "center", "va": "center"}
    return ax.text(at.real, at.imag, text, **plain, **style)


def _draw_ring(ax: Any, ring: _Ring, centre: complex, colours: dict[str, Any]) -> None:
    count = len(ring.nodes)

    def on_ring(step: float, radius: float = 1) -> complex:
        angle = 2 * math.pi * step / count
        return centre + radius * complex(math.sin(angle), math.cos(angle))

    _write(ax, centre, ring.title, fontsize=12, fontweight="bold")
    # A self-loop is drawn as two halves, since one arc cannot close a circle.
    pieces = max(count, 2)
    boxes = []
    for step, node in enumerate(ring.nodes):
        box = {"boxstyle": "round,pad=0.3", "facecolor": colours[node], "edgecolor": "0.4"}
        boxes.append(_write(ax, on_ring(step), node, fontsize=9, bbox=box).get_bbox_patch())
        label = ring.edges[step]
        colour = "firebrick" if label.startswith("-") else "0.25"
        style = {"fontweight": "bold", "bbox": {"facecolor": "none", "edgecolor": _MARK}}
        at = on_ring(step + 0.5, 1.5 if "\n" in label else 1.3)
        _write(ax, at, label, fontsize=8, color=colour, **(style if ring.is_marked[step] else {}))
    for piece in range(pieces):
        start, end = (on_ring(step * count / pieces) for step in (piece, piece + 1))
        last = piece == pieces - 1
        arrow = {
            "arrowstyle": "-|>" if count > 1 or last else "-",
            "color": "0.35",
            "connectionstyle": f"arc3,rad={-math.tan(math.pi / (2 * pieces))}",
            "patchA": boxes[piece] if piece < count else None,
            "patchB": boxes[(piece + 1) % count] if count > 1 or last else None,
            "shrinkA": 2 * (count > 1),
            "shrinkB": 2 * (count > 1),
        }
        arrow |= {"color": _MARK, "linewidth": 3} if ring.is_marked[piece % count] else {}
        ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow)
