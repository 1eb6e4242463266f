"""What is to be visited: a point, a footprint, a line or an area."""

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import groupby
from typing import Any

from ras_planner.errors import InputError
from ras_planner.model import checks
from ras_planner.model.fields import Point, clean, clean_optional, require_simple, ring, rings

NOT_GIVEN = math.nan
_PIECE = re.compile(r"(.+)#[0-9]+", re.DOTALL)


def _polyline(value: Any, name: str) -> tuple[Point, ...]:
    given = (checks.point(p, f"{name} corner") for p in checks.sequence(value, name))
    corners = tuple(corner for corner, _ in groupby(given))
    if len(corners) < 2:
        raise InputError(f"{name} needs at least 2 different corners")
    return corners


@dataclass(frozen=True, slots=True)
class Target:
    """A point to fly over, or within `radius` of; a `line` to fly along; or an `area` to cover.

    `yaw` is a point's required heading, `vehicles` the ids of those allowed to visit. When not
    all targets can be flown, those of lowest `priority` are left out first.

    An area is covered by passes `spacing` apart, along the compass direction `direction_deg` if
    that is given. Each pass follows `run_in` metres of straight flight, and a camera takes a
    picture every `trigger_distance` metres of it. The x and y of a line or an area are its first
    corner's.
    """

    id: str
    x: float = NOT_GIVEN
    y: float = NOT_GIVEN
    _: KW_ONLY
    yaw: float | None = None
    priority: float = 0.0
    vehicles: Sequence[str] | None = None
    radius: float = 0.0
    line: Sequence[Point] | None = None
    area: Sequence[Point] | None = None
    holes: Sequence[Sequence[Point]] = ()
    spacing: float | None = None
    direction_deg: float | None = None
    run_in: float = 0.0
    trigger_distance: float | None = None

    def __post_init__(self) -> None:
        label = f"target {checks.text(self.id, 'a target id')!r}: "
        if self.line is not None or self.area is not None:
            self._check_extent(label)
        elif self.holes or self.run_in or self.spacing or self.trigger_distance:
            raise InputError(
                f"{label}holes, spacing, run_in and trigger_distance need a line or an area"
            )
        if self.area is None and self.direction_deg is not None:
            raise InputError(f"{label}direction_deg needs an area; a point takes a heading")
        clean(self, label, checks.coordinate, "x", "y")
        clean(self, label, checks.number, "priority")
        if self.radius != 0.0 or type(self.radius) is not float:
            clean(self, label, checks.distance, "radius")
        if self.yaw is not None:
            clean(self, label, checks.angle, "yaw")
        if self.vehicles is not None:
            clean(self, label, checks.sequence, "vehicles")
            if not self.vehicles:
                raise InputError(f"{label}vehicles is empty; leave it out to allow every vehicle")
            for name in self.vehicles:
                checks.text(name, label + "each of vehicles")

    @property
    def corners(self) -> Sequence[Point]:
        """Those of its line or outline, or else its one place."""
        return self.line or self.area or ((self.x, self.y),)

    @property
    def is_footprint(self) -> bool:
        return self.radius > 0 and self.line is None and self.area is None

    def _check_extent(self, label: str) -> None:
        if self.line is not None and self.area is not None:
            raise InputError(f"{label}give line or area, but not both")
        if self.yaw is not None:
            raise InputError(f"{label}only a point takes a heading; an area takes direction_deg")
        clean_optional(self, label, _polyline, "line")
        clean_optional(self, label, ring, "area")
        clean(self, label, rings, "holes")
        clean(self, label, checks.distance, "run_in")
        clean_optional(self, label, checks.positive, "spacing", "trigger_distance")
        clean_optional(self, label, checks.compass, "direction_deg")
        if self.area is not None:
            require_simple(self.area, self.holes, label + "area")
            if self.spacing is None:
                raise InputError(f"{label}an area needs spacing, the metres between its passes")
        elif self.holes:
            raise InputError(f"{label}only an area has holes")
        object.__setattr__(self, "x", self.corners[0][0])
        object.__setattr__(self, "y", self.corners[0][1])


def is_piece(target: Target) -> bool:
    """Say whether it is a line named `<id>#<n>`, which is planned as it is and never cut again."""
    return target.line is not None and _PIECE.fullmatch(target.id) is not None


def needs_cutting(target: Target) -> bool:
    return target.area is not None or (target.line is not None and not is_piece(target))


def whole_id(name: str) -> str:
    """Return the id of the line or area that a piece is part of. Other names stay as they are."""
    match = _PIECE.fullmatch(name)
    return match[1] if match else name
