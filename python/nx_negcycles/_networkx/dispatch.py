"""Registration with networkx's dispatcher."""

import functools
from collections.abc import Callable
from typing import Any

import networkx as nx

BACKEND = "negcycles"


def dispatchable(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give a function of ``(G, *, weight, ...)`` the ``backend=`` argument."""
    register: Any = nx._dispatchable
    try:
        dispatcher: Callable[..., Any] = register(edge_attrs="weight")(function)
    except KeyError:
        # The name is taken, by an earlier import of this package or by networkx itself. Calls
        # meant for other backends go to whoever holds it.
        backends: Any = nx.utils.backends
        registered = backends._registered_algorithms[function.__name__]

        @functools.wraps(function)
        def dispatcher(*args: Any, backend: str | None = None, **kwargs: Any) -> Any:
            if backend in (None, BACKEND):
                return function(*args, **kwargs)
            return registered(*args, backend=backend, **kwargs)

    return dispatcher
