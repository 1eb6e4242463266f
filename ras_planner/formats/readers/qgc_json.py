"""The values in QGroundControl's files, checked for their kind."""

import reprlib
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.positions import first_two
from ras_planner.model import checks

Item = dict[str, Any]


def as_object(value: Any) -> Item:
    if not isinstance(value, dict):
        raise InputError(f"an object is expected, not {reprlib.repr(value)}")
    return value


def list_in(parent: Any, key: str) -> tuple[Any, ...]:
    return checks.sequence(as_object(parent).get(key) or (), key)


def position_of(item: Item) -> tuple[Any, Any]:
    # Older versions keep the position apart from the four other parameters.
    return first_two(item.get("coordinate") or list_in(item, "params")[4:] or (0, 0))
