"""What is pickled only travels between processes of one version, and this sees to it."""

from typing import Any

from ._native import VERSION


class SameVersion:
    """Refuses to be unpickled by another version. Put first, it is checked before the rest
    loads."""

    def __init__(self, what: str, remedy: str, version: str = VERSION) -> None:
        if version != VERSION:
            raise ValueError(
                f"this {what} was made by nx-negcycles {version} and cannot be loaded by "
                f"{VERSION}; install one version everywhere, and call {remedy} again"
            )
        self._arguments = what, remedy, version

    def __reduce__(self) -> tuple[Any, ...]:
        return SameVersion, self._arguments
