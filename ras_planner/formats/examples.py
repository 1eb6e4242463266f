"""The example files that are installed with the package."""

from pathlib import Path

from ras_planner.errors import InputError

_FOLDER = Path(__file__).parent.parent / "examples"


def example_files() -> list[Path]:
    return sorted(_FOLDER.glob("*.*"))


def example_names() -> list[str]:
    """Return the names of the bundled scenarios."""
    return sorted(path.stem for path in _FOLDER.glob("*.yaml"))


def example_path(name: str) -> Path:
    """Return a bundled scenario by its name, or any bundled file by its full name."""
    for path in example_files():
        if path.name in (name, f"{name}.yaml"):
            return path
    raise InputError(f"there is no example {name!r}; choose from {', '.join(example_names())}")
