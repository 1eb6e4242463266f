"""The copies in this folder say what release 0.1.0 does. Later releases may only add to that.

A test that fails here has found a break for users: mend the code, and leave the copy alone.
"""

import math
from pathlib import Path

import yaml

FOLDER = Path(__file__).parent
TOLERANCE = 1e-9


def load(name):
    return yaml.safe_load((FOLDER / name).read_text())


def changes(stored, found, where=""):
    """List what `found` has lost or changed. Its mappings and sets may have gained members."""
    if isinstance(stored, dict) and isinstance(found, dict):
        listed = [f"{where}/{key} is gone" for key in stored if key not in found]
        for key in stored:
            if key in found:
                listed += changes(stored[key], found[key], f"{where}/{key}")
        return listed
    if isinstance(stored, list) and isinstance(found, set):
        return [f"{where}/{member} is gone" for member in stored if member not in found]
    if isinstance(stored, list) and isinstance(found, list) and len(stored) == len(found):
        listed = []
        for index, member in enumerate(stored):
            listed += changes(member, found[index], f"{where}/{index}")
        return listed
    return [] if _same(stored, found) else [f"{where} was {stored!r} and is {found!r}"]


def _same(stored, found):
    if type(stored) is not type(found):
        return False
    if isinstance(stored, float):
        return math.isclose(stored, found, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return stored == found
