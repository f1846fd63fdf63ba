"""Pictures of cycles."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from typing import Any

from .._extras import require
from .._graphs.input import AnyGraph, warn_of_missing
from .._graphs.snapshot import Weight
from .._graphs.table import EdgeTable
from .._text import brief, warn
from .folding import MOST_STEPS, USUAL_STEPS, folded
from .rings import Step, ring_of

#: More cycles than this would not be readable.
MAX_CYCLES = 12
_MARK = "darkorange"

_RING_SPACING = 3.3
_RING_INCHES = 4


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
    to ring. Stretches of a long cycle are folded into a dashed box with their subtotal, but the
    edges in which the cycles differ stay on show, up to 30 steps on a ring. A cycle of arbitrage
    is drawn with its rates, and with its profit as a percentage.

    Parameters
    ----------
    G : DiGraph, MultiDiGraph or EdgeTable
    cycles : iterable
        Lists of nodes or of edges, alone or paired with a number to show as the title, as this
        package's functions give them. The first 12 are drawn, with a warning if there are more.
    ax : matplotlib Axes, optional
        Where to draw. By default, a new pyplot figure.
    weight : string or function, optional (default="weight")
        The number to write on each edge. For arbitrage it is the attribute "rate", unless another
        is named here.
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
    rings = [ring_of(G, cycle, title, weight, label, marked) for cycle, title in titled]
    # Labels need room around a ring, and many nodes a larger one.
    spacing = _RING_SPACING * (1 if label is None else 1.25)
    shown = folded(rings)
    zoom = min(MOST_STEPS, max([USUAL_STEPS, *map(len, shown)])) / USUAL_STEPS
    inches = _RING_INCHES * (1 if label is None else 1.5) * zoom

    columns = max(1, len(rings) if len(rings) <= 3 else math.ceil(math.sqrt(len(rings))))
    rows = max(1, math.ceil(len(rings) / columns))
    if ax is None:
        pyplot = require("matplotlib.pyplot", "draw_cycles()")
        figure = pyplot.figure(figsize=(inches * columns, inches * rows))
        ax = figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(0, columns * spacing), ylim=(-rows * spacing, 0), aspect="equal")
    ax.set_axis_off()
    names = dict.fromkeys(step.node for steps in shown for step in steps if not step.is_folded)
    colours = {name: palette[index % len(palette)] for index, name in enumerate(names)}
    for index, (ring, steps) in enumerate(zip(rings, shown, strict=True)):
        row, column = divmod(index, columns)
        centre = complex(column + 0.5, -row - 0.5) * spacing
        _draw_ring(ax, ring.title, steps, centre, zoom, colours)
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


def _write(ax: Any, at: complex, text: str, **style: Any) -> Any:
    """Labels are plain text, whatever dollar signs or backslashes they hold."""
    plain = {"parse_math": False, "usetex": False, "ha": "center", "va": "center"}
    return ax.text(at.real, at.imag, text, **plain, **style)


def _draw_ring(
    ax: Any, title: str, steps: list[Step], centre: complex, zoom: float, colours: dict[str, Any]
) -> None:
    count = len(steps)

    def on_ring(step: float, radius: float = 1) -> complex:
        angle = 2 * math.pi * step / count
        return centre + radius * complex(math.sin(angle), math.cos(angle))

    _write(ax, centre, title, fontsize=12, fontweight="bold")
    # A self-loop is drawn as two halves, since one arc cannot close a circle.
    pieces = max(count, 2)
    boxes = []
    for position, (node, label, is_marked, is_folded) in enumerate(steps):
        box = {"boxstyle": "round,pad=0.3", "facecolor": colours.get(node), "edgecolor": "0.4"}
        font = {"fontstyle": "italic"} if is_folded else {}
        if is_folded:
            box |= {"boxstyle": "square,pad=0.3", "facecolor": "white", "linestyle": "dashed"}
        boxes.append(
            _write(ax, on_ring(position), node, fontsize=9, bbox=box, **font).get_bbox_patch()
        )
        colour = "firebrick" if label.startswith("-") else "0.25"
        style = {"fontweight": "bold", "bbox": {"facecolor": "none", "edgecolor": _MARK}}
        at = on_ring(position + 0.5, 1 + (0.5 if "\n" in label and not is_folded else 0.3) / zoom)
        _write(ax, at, label, fontsize=8, color=colour, **(style if is_marked else font))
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
        arrow |= {"color": _MARK, "linewidth": 3} if steps[piece % count].is_marked else {}
        arrow |= {"linestyle": "dashed"} if steps[piece % count].is_folded else {}
        ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow)
