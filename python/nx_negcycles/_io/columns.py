"""Which columns of an edge list hold the source, the target and the value."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .._text import brief, warn
from .base import Options, ReadError, option

_NAMES = {
    "source": "source from src tail u origin start fromnode fromnodeid sourcenode sourceid "
    "fromid node1 fromcurrency",
    "target": "target to dst dest destination head v end tonode tonodeid targetnode targetid "
    "toid node2 tocurrency",
    "weight": "weight cost w length distance value rating score edgeweight",
    "rate": "rate price exchangerate",
    "min": "min minimum lower lowerbound lb minlag mintime minduration mindelay atleast",
    "max": "max maximum upper upperbound ub maxlag maxtime maxduration maxdelay atmost",
    "fee": "fee fees feerate takerfee commission",
    "side": "bid ask bidprice askprice bestbid bestask highestbid lowestask offer",
}
_INDEX_NAMES = ("", "index", "unnamed0", "id", "row")


class Columns(NamedTuple):
    source: int
    target: int
    #: None if the edges have no value.
    value: int | None


def plain(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"(?<=\w)\s*[(\[].*|[\W_]", "", name.casefold())


def is_header(cells: Sequence[str], options: Options) -> bool:
    """Whether these cells name the source and the target."""
    names = set(map(plain, cells))
    wanted = {"source": options.source, "target": options.target}
    return all(
        not names.isdisjoint([plain(str(given))] if _is_name(given) else _NAMES[role].split())
        for role, given in wanted.items()
    )


def names_a_value(name: str) -> bool:
    return is_rate(name) or plain(name) in _NAMES["weight"].split()


def is_rate(name: str) -> bool:
    return plain(name) in _NAMES["rate"].split()


def choose(
    header: Sequence[str],
    options: Options,
    place: str,
    *,
    has_index: bool,
    taken: Collection[int] = (),
) -> Columns:
    """The columns, by the options first, then by usual names, then by position.

    Without a header the names are empty. `has_index` says that the first column counts the rows,
    and those that are `taken` serve another purpose.
    """
    given = {"source": options.source, "target": options.target, "weight": options.weight}
    chosen = {
        role: find(header, name, role, place) for role, name in given.items() if name is not None
    }
    if len(set(chosen.values())) < len(chosen):
        raise ReadError("the source, the target and the weight must be different columns")

    def free() -> list[int]:
        return [at for at in range(has_index, len(header)) if at not in (*chosen.values(), *taken)]

    def listed(candidates: list[int]) -> str:
        return ", ".join(brief(header[at] or at + 1) for at in candidates)

    for role in [role for role in given if role not in chosen]:
        kinds = [role] if role != "weight" else ["weight", "rate"][:: -1 if options.rates else 1]
        # The name of the role itself comes before its synonyms.
        for names in (names for kind in kinds for names in ([kind], _NAMES[kind].split())):
            if matches := [at for at in free() if plain(header[at]) in names]:
                if len(matches) > 1:
                    raise ReadError(
                        f"{place}: the columns {listed(matches)} all have names for the {role}; "
                        f"choose one with {option(role)}"
                    )
                chosen[role] = matches[0]
                break
    missing = [role for role in given if role not in chosen]
    if missing and len(free()) > len(missing):
        flags = " and ".join(map(option, missing))
        raise ReadError(
            f"{place}: none of {listed(free())} is a usual name for the {missing[0]} of an "
            "edge; if "
            f"each row is one edge, give {flags}"
        )
    chosen.update(zip(missing, free(), strict=False))
    if "source" not in chosen or "target" not in chosen:
        raise ReadError(f"{place}: an edge needs a source and a target, but there is one column")
    return Columns(chosen["source"], chosen["target"], chosen.get("weight"))


def ends(header: Sequence[str], options: Options, place: str) -> tuple[int, int]:
    """The source and the target, in a header that names both."""
    source, target = (
        find(header, given, role, place) if given is not None else _named(header, role)[0]
        for role, given in (("source", options.source), ("target", options.target))
    )
    return source, target


def bounds(header: Sequence[str], options: Options) -> tuple[int, int] | None:
    """The columns of a least and a greatest difference, if those are the values."""
    least, most = _named(header, "min"), _named(header, "max")
    if options.weight is not None or options.rates or any(map(names_a_value, header)):
        return None
    return (least[0], most[0]) if len(least) == len(most) == 1 else None


def extras(header: Sequence[str], options: Options, place: str) -> dict[str, int]:
    """The further columns that the options name, by the attribute that each is to fill."""
    given = [("key", options.key), *options.further_numbers]
    return {
        role if role == "key" else str(name): find(header, name, role, place)
        for role, name in given
        if name is not None
    }


def kept_anyway(header: Sequence[str]) -> dict[str, int]:
    """The columns of fees and sizes, which a graph keeps for its user."""
    return {
        name: at
        for at, name in enumerate(header)
        if plain(name) in (*_NAMES["fee"].split(), "size")
    }


def warn_of_unused(header: Sequence[str], used: Collection[int | None], options: Options) -> None:
    """Leaving out a fee, one side of a quote or one bound of a range changes the answer."""
    other = f"without {option('weight')} and any other column of values,"
    advice = {
        "fee": f"give its name with {option('fee')}" if options.rates else None,
        "side": f"{other} {option('rates')} reads each row as a bid and an ask",
        "min": f"{other} each row is read as a range",
        "max": f"{other} each row is read as a range",
    }
    for role, cure in advice.items():
        if cure and (unused := [at for at in _named(header, role) if at not in used]):
            warn(f"the column {brief(header[unused[0]])} is not used; {cure}")


def _named(header: Sequence[str], role: str) -> list[int]:
    return [at for at, name in enumerate(header) if plain(name) in _NAMES[role].split()]


def names_an_index(name: str) -> bool:
    return plain(name) in _INDEX_NAMES


def _is_name(given: str | int | None) -> bool:
    return isinstance(given, str) and not given.isdecimal()


def find(header: Sequence[str], given: str | int, role: str, place: str) -> int:
    """A column by its name, in any case, or by its number from 1."""
    exact = [at for at, name in enumerate(header) if name == given]
    loose = [at for at, name in enumerate(header) if name and plain(name) == plain(str(given))]
    if len(matches := exact or (loose if isinstance(given, str) else [])) == 1:
        return matches[0]
    if not matches and not _is_name(given) and 1 <= int(given) <= len(header):
        return int(given) - 1
    present = brief(list(header)) if any(header) else f"{len(header)}, without names"
    problem = "more than one column" if matches else "no column"
    raise ReadError(f"{place}: {problem} {brief(given)} for {option(role)}; there are {present}")
