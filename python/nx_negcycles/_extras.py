"""Optional dependencies, imported when first needed."""

import importlib
from typing import Any

_EXTRA_OF = {
    "dask": "dask",
    "highspy": "repair",
    "matplotlib": "plot",
    "openpyxl": "xlsx",
    "pyarrow": "arrow",
    "pydot": "dot",
    "tqdm": "progress",
}


def require(module: str, feature: str) -> Any:
    """Import `module`, or say which extra `feature` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{feature} needs {package}: install nx-negcycles[{_EXTRA_OF[package]}] "
            f"from where you installed nx-negcycles, or run `pip install {package}`",
            name=package,
        ) from error
