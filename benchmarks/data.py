"""Where real data is found."""

import os
from pathlib import Path


class MissingData(Exception):
    """A file of real data is not at hand. CONTRIBUTING.md says where they come from."""


def data_file(name: str) -> Path:
    folder = os.environ.get("NX_NEGCYCLES_DATA")
    if not folder or not (Path(folder) / name).is_file():
        raise MissingData(f"set NX_NEGCYCLES_DATA to a folder that holds {name}")
    return Path(folder) / name
