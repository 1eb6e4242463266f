"""The package's version. `package.xml` holds it, and pip's metadata copies it from there."""

import os
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

_PACKAGE = "ras_planner"


def version() -> str:
    checkout = Path(__file__).resolve().parents[2]
    prefixes = [prefix for prefix in os.getenv("AMENT_PREFIX_PATH", "").split(os.pathsep) if prefix]
    if found := _in_manifest(checkout):
        return found
    try:
        return metadata.version(_PACKAGE)
    except metadata.PackageNotFoundError:  # colcon installs the manifest, and no metadata.
        installed = (_in_manifest(Path(prefix, "share", _PACKAGE)) for prefix in prefixes)
        return next(filter(None, installed), "unknown")


def _in_manifest(folder: Path) -> str | None:
    try:
        manifest = ElementTree.parse(folder / "package.xml")
    except (OSError, ElementTree.ParseError):
        return None
    return manifest.findtext("version") if manifest.findtext("name") == _PACKAGE else None
