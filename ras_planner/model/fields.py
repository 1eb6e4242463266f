"""Checking the fields of a frozen dataclass, and storing their clean values."""

from collections.abc import Callable, Sequence
from typing import Any

from ras_planner.errors import InputError
from ras_planner.model import checks

Point = tuple[float, float]
Check = Callable[[Any, str], Any]


def clean(owner: object, label: str, check: Check, *fields: str) -> None:
    for field in fields:
        object.__setattr__(owner, field, check(getattr(owner, field), f"{label}{field}"))


def clean_optional(owner: object, label: str, check: Check, *fields: str) -> None:
    clean(owner, label, check, *(f for f in fields if getattr(owner, f) is not None))


def ring(value: Any, name: str) -> tuple[Point, ...]:
    corners = tuple(checks.point(p, f"{name} corner") for p in checks.sequence(value, name))
    if len(set(corners)) < 3:
        raise InputError(f"{name} needs at least 3 different corners")
    return corners[:-1] if corners[0] == corners[-1] else corners


def rings(value: Any, name: str) -> tuple[tuple[Point, ...], ...]:
    return tuple(ring(each, name.removesuffix("s")) for each in checks.sequence(value, name))


def require_simple(outline: Sequence[Point], holes: Sequence[Sequence[Point]], name: str) -> None:
    import shapely  # Slow to import, and most scenarios have no polygon.

    shape = shapely.Polygon(outline, holes)
    if not shape.is_valid:
        raise InputError(f"{name} is not simple: {shapely.is_valid_reason(shape)}")
