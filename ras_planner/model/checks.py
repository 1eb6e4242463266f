"""Checks of single values. Each returns the clean value or raises an error that names it."""

import math
import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from ras_planner.errors import InputError

# Doubles keep a tenth of a micrometre out to here, which covers UTM and Earth-centred frames.
MAX_COORDINATE = 1e8

_VEHICLE_ID = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,63}")
_TOPIC_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,63}")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def number(value: Any, name: str) -> float:
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{name} must be a number, not {reprlib.repr(value)}")
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value}")
    return value


def positive(value: Any, name: str) -> float:
    clean = number(value, name)
    if clean <= 0:
        raise InputError(f"{name} must be above 0, not {clean:g}")
    return clean


def not_negative(value: Any, name: str) -> float:
    clean = number(value, name)
    if clean < 0:
        raise InputError(f"{name} must be 0 or more, not {clean:g}")
    return clean


def within(value: Any, name: str, low: float, high: float) -> float:
    clean = number(value, name)
    if not low <= clean <= high:
        raise InputError(f"{name} must be between {low:g} and {high:g}, not {clean:g}")
    return clean


def coordinate(value: Any, name: str) -> float:
    return within(value, name, -MAX_COORDINATE, MAX_COORDINATE)


def distance(value: Any, name: str) -> float:
    return coordinate(not_negative(value, name), name)


def compass(value: Any, name: str) -> float:
    return within(value, name, -360, 360)


def angle(value: Any, name: str) -> float:
    """Return radians, wrapped only when so large that sums with them would lose digits."""
    clean = number(value, name)
    return clean if abs(clean) <= 100 * math.tau else math.atan2(math.sin(clean), math.cos(clean))


def sequence(value: Any, name: str) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list, not {reprlib.repr(value)}")
    return tuple(value)


def point(value: Any, name: str) -> tuple[float, float]:
    pair = sequence(value, name)
    if len(pair) != 2:
        raise InputError(f"{name} must be a pair [x, y], not {reprlib.repr(value)}")
    return coordinate(pair[0], f"{name} x"), coordinate(pair[1], f"{name} y")


def text(value: Any, name: str) -> str:
    if not isinstance(value, str) or not value or _UNSTORABLE.search(value):
        raise InputError(f"{name} must be non-empty text with no NUL, not {reprlib.repr(value)}")
    return value


def vehicle_id(value: Any) -> str:
    """An id becomes part of the names of files."""
    if not isinstance(value, str) or not _VEHICLE_ID.fullmatch(value):
        raise InputError(
            f"vehicle id {reprlib.repr(value)} must be up to 64 letters, digits, underscores and "
            "hyphens, and must not start with a hyphen"
        )
    return value


def ros_vehicle_id(value: Any) -> str:
    if not isinstance(value, str) or not _TOPIC_TOKEN.fullmatch(value):
        raise InputError(
            f"vehicle id {reprlib.repr(value)} is not a valid ROS topic name: use up to 64 "
            "letters, digits and underscores, and do not start with a digit"
        )
    return value


def distinct(ids: list[str], kind: str) -> None:
    if len(set(ids)) < len(ids):
        repeated, count = Counter(ids).most_common(1)[0]
        raise InputError(f"{kind} id {repeated!r} is repeated: it is used {count} times")
