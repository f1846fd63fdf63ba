"""Users' values as safe text, and warnings that point at their code."""

import inspect
import warnings

_LIBRARIES = ("nx_negcycles", "networkx")


def brief(value: object) -> str:
    """A repr that is short enough for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to write out very long integers.
        return f"<a very long {type(value).__name__}>"
    return text if len(text) <= 100 else f"{text[:80]}...{text[-17:]}"


def name_edge(edge: tuple[object, ...]) -> str:
    return f"edge ({', '.join(map(brief, edge))})"


def printable(text: str) -> str:
    """`text` with control codes and other invisible characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def warn(message: str) -> None:
    """Warn at the first caller outside this package and networkx's dispatcher."""
    level, frame = 1, inspect.currentframe()
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _LIBRARIES:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)
