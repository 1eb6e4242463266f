"""A plan as it went out, with what was asked for and what is wrong with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.model import Code, Notice, Plan, Point, Target, Tour, Wind, Zone
from ras_planner.model.trajectory import Floats

# Troubles with these codes last to the end of a tour, unless they say otherwise.
OF_THE_WHOLE_TOUR = (Code.TOO_LOW, Code.TOO_HIGH, Code.ENTERS_ZONE)


@dataclass(frozen=True)
class Instructions:
    """What a request asked beyond vehicles and targets. Automatic replans keep to it."""

    options: Mapping[str, Any] = field(default_factory=dict)
    keep_out: Sequence[Zone] = ()
    geofence: Zone | None = None
    clearance: float = 0.0
    wind: Wind | None = None  # Until the vehicles measure it


@dataclass(frozen=True)
class Trouble:
    """Why a vehicle's tour is not a legal one. It is over `until` metres along the tour."""

    vehicle: str
    notice: Notice
    until: float | None = None

    @property
    def is_error(self) -> bool:
        """A vehicle that only has to stay on the ground is in no danger."""
        return self.notice.code is not Code.VEHICLE_LEFT_OUT


@dataclass(frozen=True)
class Published:
    """A plan as it went out. `live` is false if its vehicles came from a request."""

    id: str
    plan: Plan
    targets: Sequence[Target]
    time: float = 0.0
    instructions: Instructions = field(default_factory=Instructions)
    live: bool = True
    left_out: Sequence[str] = ()
    revision: int = 0
    geo_origin: Point | None = None
    own_frames: Mapping[str, tuple[OwnFrame, str]] = field(default_factory=dict)
    troubles: Sequence[Trouble] = ()
    start_heights: Mapping[str, float] = field(default_factory=dict)  # Of those in the air
    datums: Mapping[str, float] = field(default_factory=dict)  # Over terrain: where each z is 0
    lifted: Sequence[str] = ()  # The ids of the zones that its flights pass over or under

    @cached_property
    def present_tours(self) -> dict[str, Tour]:
        """Each vehicle's first sortie, which is all that it is given."""
        return {tour.vehicle: tour for tour in self.plan.tours if tour.sortie == 0}

    def later_tours(self, name: str) -> list[Tour]:
        return self._later_tours.get(name, [])

    def ends_in_refuge(self, name: str) -> bool:
        return any(t.vehicle == name and t.notice.code is Code.NO_WAY_HOME for t in self.troubles)

    def z_along(self, tour: Tour, distances: ArrayLike) -> Floats:
        """Return a tour's heights as its vehicle reports them."""
        corners = np.array(tour.profile or [(0.0, tour.altitude)])
        datum = self.datums.get(tour.vehicle, 0.0) if tour.profile else 0.0
        return np.interp(np.asarray(distances, dtype=float), *corners.T) - datum

    @cached_property
    def _later_tours(self) -> dict[str, list[Tour]]:
        later: dict[str, list[Tour]] = {}
        for tour in self.plan.tours:
            if tour.sortie:
                later.setdefault(tour.vehicle, []).append(tour)
        return later
