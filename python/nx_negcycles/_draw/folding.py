"""Which edges of long cycles stay on show. Each stretch of the others becomes one step."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from .rings import Ring, Step

#: A ring with more steps than this is folded.
USUAL_STEPS = 10
#: It may keep up to this many, to show how it differs from the other rings.
MOST_STEPS = 30


def folded(rings: Sequence[Ring]) -> list[list[Step]]:
    """The steps to draw for each ring."""
    holders: defaultdict[Any, set[int]] = defaultdict(set)
    for index, ring in enumerate(rings):
        for edge in ring.edges:
            holders[edge].add(index)
    return [list(_steps(ring, [holders[edge] for edge in ring.edges])) for ring in rings]


def _steps(ring: Ring, holders: list[set[int]]) -> Iterator[Step]:
    shown = _shown(ring, holders)
    for is_shown, group in groupby(range(len(ring.steps)), shown.__contains__):
        stretch = list(group)
        if is_shown or len(stretch) == 1:
            yield from (ring.steps[at] for at in stretch)
        else:
            yield Step(f"{len(stretch)} more", ring.subtotal(stretch), is_folded=True)


def _shown(ring: Ring, holders: list[set[int]]) -> set[int]:
    """The positions of the nodes that stay. `holders` has the rings that hold each of its edges."""
    count = len(ring.steps)
    if count <= USUAL_STEPS:
        return set(range(count))
    shown = {
        (at + end) % count for at in range(count) if ring.steps[at].is_marked for end in (0, 1)
    }

    # The start always stays, and so does the edge that weighs the most either way, such as a
    # deadline.
    shown.add(0)
    if ring.values and not ring.values.are_rates:
        sizes = list(map(abs, ring.values.scaled))
        heaviest = sizes.index(max(sizes))
        shown.update((heaviest, (heaviest + 1) % count))

    def size() -> int:
        return len(shown) + sum((at + 1) % count not in shown for at in shown)

    # Only the rings that share an edge with this one are compared with it.
    related = set().union(*holders)
    differing = [at for at in range(count) if holders[at] != related]

    def rank(at: int) -> tuple[bool, int]:
        """First come the edges at which another ring turns off, then those on the fewest rings."""
        turns_off = bool(holders[at - 1] - holders[at])
        return not turns_off, len(holders[at])

    for at in sorted(differing, key=rank):
        # An edge adds its two ends, and may cut a fold in two.
        if size() + 3 > MOST_STEPS:
            break
        shown.update((at, (at + 1) % count))
    # Then come the rest of the first seven nodes and the last two, as far as there is room.
    for at in (1, count - 1, 2, count - 2, 3, 4, 5, 6):
        if size() < USUAL_STEPS:
            shown.add(at)
    return shown
