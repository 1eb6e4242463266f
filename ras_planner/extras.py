"""Importing the heavy libraries that few need, or saying how to install them."""

import importlib
from types import ModuleType

from ras_planner.errors import InputError


def import_extra(library: str, purpose: str) -> ModuleType:
    """Return one of the libraries in requirements/extras.txt. `purpose` is what needs it."""
    try:
        return importlib.import_module(library)
    except ImportError:
        raise InputError(
            f"{purpose} needs {library}, which is not installed (pip install {library})"
        ) from None
